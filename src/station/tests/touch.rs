use glam::{DVec3, vec3};

use super::*;
use crate::clay::{Bounds, Edit, Fill, Lattice, Node};

use crate::testing::{carve, count_allocations, random_point};

/// Adds the points within `half_size` of the origin along each of the `axes`.
struct Slab {
    axes: glam::Quat,
    half_size: Vec3,
}

impl Edit for Slab {
    fn bounds(&self) -> Bounds {
        Bounds::new(Vec3::ZERO, Vec3::ZERO).grown(self.half_size.length())
    }

    fn reach(&self, position: Vec3) -> f32 {
        ((self.axes.inverse() * position).abs() - self.half_size).max_element()
    }

    fn core(&self) -> Option<Fill> {
        Some(Fill::Clay)
    }

    fn value(&self, position: Vec3, old: f32) -> f32 {
        old.min(self.reach(position))
    }
}

#[test]
fn a_small_fast_ball_never_crosses_a_thin_wall() {
    let mut random = fastrand::Rng::with_seed(5);
    for axes in [
        glam::Quat::IDENTITY,
        glam::Quat::from_scaled_axis(vec3(0.4, 0.7, 0.2)),
    ] {
        let mut clay = Clay::empty(Lattice {
            origin_mm: DVec3::ZERO,
            spacing_mm: 0.25,
        });
        clay.apply(
            &Slab {
                axes,
                half_size: vec3(30.0, 30.0, 0.5),
            },
            0.25,
        );
        clay.merge_since(&Clay::empty(clay.lattice()), 0.002);
        let throws = (0..60).map(|throw| {
            let [from, to] = [25.0, -25.0].map(|z| random_point(&mut random) * 12.0 + Vec3::Z * z);
            let hand = [Hand::EXACT, Hand::FIRM][throw % 2];
            stroke(
                Action::Touch,
                0.5 + (throw / 2 % 2) as f32 * 0.5,
                2000.0,
                &[axes * from, axes * to],
                hand,
            )
        });
        for poses in perform(clay, throws.collect(), Settings::default()).1 {
            let clearance = |pose: &Pose| (axes.inverse() * pose.proxy_mm).z - 0.5 - pose.radius_mm;
            assert!(poses.iter().all(|pose| clearance(pose) > -0.02));
            let last = poses.last().unwrap();
            assert!(clearance(last) < 0.05 && (axes.inverse() * last.stylus_mm).z < -5.0);
        }
    }
}

#[test]
fn a_ball_slides_over_seams_and_level_changes_without_sticking_or_sinking() {
    // Hairline scratches leave five levels on the ball, and nothing that a 1 mm ball fits into.
    let mut clay = Clay::sphere(40.0, 48);
    for x in [-6.0f32, 0.0, 7.0] {
        let top = vec3(x, (400.0 - x * x).sqrt(), 0.0);
        clay.apply(&carve(top - Vec3::Z, top + Vec3::Z, 0.08), 0.04);
    }
    assert!(clay.brick_levels().len() >= 5);
    let arc = |z: f32| -> Vec<Vec3> {
        let at =
            |angle: f32, radius: f32| vec3(angle.sin(), angle.cos(), z / 20.0).normalize() * radius;
        let along = (-30..=30).map(|step| at(step as f32 * 0.02, 20.0));
        [at(-0.6, 23.0)].into_iter().chain(along).collect()
    };
    let slides =
        [0.0, 0.3, -1.1, 2.0].map(|z| stroke(Action::Touch, 1.0, 30.0, &arc(z), Hand::EXACT));
    for poses in perform(clay, slides.to_vec(), Settings::default()).1 {
        for pose in &poses[150..] {
            assert!((pose.proxy_mm.length() - 21.0).abs() < 0.03, "{pose:?}");
            // Friction of 0.3 holds the tool 0.3 mm behind a stylus that is 1 mm deep.
            assert!(pose.proxy_mm.distance(pose.stylus_mm) < 1.15, "{pose:?}");
        }
    }
}

#[test]
fn a_ball_follows_a_crease_and_comes_out_of_it() {
    let mut clay = Clay::cube(40.0, 80);
    // Two round grooves that meet in a sharp ridge, and a third across them.
    clay.apply(&carve([-30.0, 20.0, 2.5], [30.0, 20.0, 2.5], 3.0), 0.5);
    clay.apply(&carve([-30.0, 20.0, -2.5], [30.0, 20.0, -2.5], 3.0), 0.12);
    clay.apply(
        &crate::testing::add([-15.0, 20.0, 7.0], [15.0, 20.0, 7.0], 3.0),
        0.25,
    );
    let surface =
        Surface::<barro_haptics::SphereTree>::of_piece(&clay, 0, clay.lattice().origin_mm);
    let slides = [(-2.5, 16.5), (9.9, 19.5), (0.0, 18.5), (4.5, 18.0)].map(|(z, y)| {
        let path = [
            vec3(-12.0, 26.0, z),
            vec3(-12.0, y, z),
            vec3(12.0, y, z),
            vec3(12.0, 30.0, z),
        ];
        stroke(Action::Touch, 1.0, 40.0, &path, Hand::FIRM)
    });
    for poses in perform(clay, slides.to_vec(), Settings::default()).1 {
        let tree = surface.companion().unwrap();
        for pose in &poses {
            // Wedged between two walls, the ball gives by up to 5% of its radius.
            let too_near = tree.nearest(pose.proxy_mm, 0.95);
            assert!(
                too_near.is_none() && !tree.contains(pose.proxy_mm),
                "{too_near:?} {pose:?}"
            );
            assert!(
                (pose.proxy_mm.x - pose.stylus_mm.x).abs() < 2.0,
                "stuck: {pose:?}"
            );
        }
        assert!(poses.iter().any(|pose| pose.force_n.length() > 0.2));
        assert_eq!(poses.last().unwrap().force_n, Vec3::ZERO);
    }
}

#[test]
fn ticks_neither_allocate_nor_free_while_carving_and_adding() {
    let strokes = vec![
        stroke(
            Action::Cut,
            5.0,
            30.0,
            &[vec3(-30.0, 19.0, 0.0), vec3(30.0, 19.0, 0.0)],
            Hand::FIRM,
        ),
        stroke(
            Action::Add,
            2.0,
            60.0,
            &[vec3(0.0, 20.0, -15.0), vec3(0.0, 60.0, 15.0)],
            Hand::LIGHT,
        ),
        shaped(
            tools::named("press").unwrap(),
            barro_haptics::Shape::CONE,
            3.0,
            30.0,
            &[vec3(-9.0, 25.0, 9.0), vec3(-5.0, 19.0, 12.0)],
            Hand::FIRM,
        ),
        stroke(
            Action::Cut,
            2.0,
            900.0,
            &[
                vec3(-30.0, 9.0, 19.0),
                vec3(0.0, 0.0, 19.0),
                vec3(30.0, 9.0, 19.0),
            ],
            Hand::FREE,
        ),
        stroke(
            Action::Cut,
            0.4,
            10.0,
            &[vec3(9.0, 21.0, 12.0), vec3(14.0, 19.5, 12.0)],
            Hand::FIRM,
        ),
    ];
    let (mut station, _links) = station(Clay::cube(40.0, 100), strokes, Settings::default());
    let stock = station.volume.editor.document().clone();
    let mut now = Duration::ZERO;
    loop {
        let (busy, calls) = count_allocations(|| station.haptic.tick());
        assert_eq!(calls, 0, "at {now:?}");
        if !busy {
            break;
        }
        now += TICK;
        station.volume.step(now);
    }
    assert!(now > Duration::from_secs(3) && *station.volume.editor.document() != stock);
    assert!(count_allocations(|| drop(std::hint::black_box(Box::new(1)))).1 == 2);
}

#[test]
fn carving_everything_away_by_hand_leaves_one_leaf() {
    let path = [vec3(-45.0, 0.0, 0.0), vec3(45.0, 0.0, 0.0)];
    let strokes = vec![
        stroke(
            Action::Cut,
            0.4,
            10.0,
            &[vec3(0.0, 6.0, 0.0), vec3(1.0, 4.0, 0.0)],
            Hand::FIRM,
        ),
        stroke(Action::Cut, 20.0, 30.0, &path, Hand::FIRM),
        stroke(Action::Touch, 2.0, 100.0, &path, Hand::FIRM),
    ];
    let (outcome, poses) = perform(Clay::sphere(10.0, 32), strokes, Settings::default());
    assert!(
        outcome.document.pieces[0].clay.root().is(&Node::AIR),
        "{:?} is left; {:?}",
        outcome.surfaces.bounds(),
        poses[1].last()
    );
    assert_eq!(outcome.surfaces.triangle_count(), 0);
    assert!(poses[2].iter().all(|pose| pose.force_n == Vec3::ZERO));
}
