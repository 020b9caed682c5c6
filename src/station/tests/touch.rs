use barro_haptics::PointerDevice;
use glam::{DVec3, vec3};

use super::*;
use crate::clay::{Bounds, Edit, Fill, Lattice, Node};
use crate::station::mouse::{Intent, Mouse};
use crate::testing::{carve, count_allocations, random_point};
use crate::ui::Ray;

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
    let surface = Surface::<barro_haptics::SphereTree>::placed(&clay, 0, Vec3::ZERO);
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
        stroke(
            Action::Cut,
            0.4,
            10.0,
            &[vec3(9.0, 21.0, 12.0), vec3(14.0, 19.5, 12.0)],
            Hand::FIRM,
        ),
    ];
    let (mut station, _front) = station(Clay::cube(40.0, 100), strokes, Settings::default());
    let stock = station.volume.bench.document().clone();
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
    assert!(now > Duration::from_secs(3) && *station.volume.bench.document() != stock);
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
        outcome.scenery.bounds(),
        poses[1].last()
    );
    assert_eq!(outcome.scenery.triangle_count(), 0);
    assert!(poses[2].iter().all(|pose| pose.force_n == Vec3::ZERO));
}

#[test]
fn the_mouse_carves_a_groove_under_its_path_and_does_not_dig_while_it_rests() {
    drag_a_groove(Duration::ZERO, 100);
}

#[test]
fn the_mouse_waits_for_clay_that_answers_late() {
    drag_a_groove(Duration::from_millis(250), 5000);
}

fn drag_a_groove(volume_delay: Duration, ticks_after_release: u32) {
    let (device, pointer) = PointerDevice::new(Vec3::ZERO);
    let stylus = Stylus {
        mouse: Some(device),
        ..Stylus::default()
    };
    let (mut station, mut front) = Station::new(
        Document::of("ball", Clay::sphere(100.0, 128)),
        stylus,
        Settings {
            volume_delay,
            ..Settings::default()
        },
    );
    let tool = Task::plain(ToolKind::Carve, 5.0).tool(0.8, 1.0).unwrap();
    front.controls.set_tool(tool);
    let mut mouse = Mouse::new(pointer);
    let down = |x: f32| Ray {
        origin: vec3(x, 200.0, 0.0),
        direction: Vec3::NEG_Y,
    };
    let mut drag = |xs: &[f32], is_sculpting: bool, ticks: u32| {
        let surface = front.geometry.snapshot().scenery.tree(|_| true);
        for ray in xs.iter().map(|&x| down(x)) {
            let intent = Intent {
                ray,
                fallback_mm: Vec3::ZERO,
                eye_to_world: glam::Quat::from_rotation_x(-std::f32::consts::FRAC_PI_2),
                is_sculpting,
                tool,
                pressure: 1.0,
            };
            mouse.steer(intent, TICK * ticks / xs.len() as u32, surface.as_ref());
        }
        (0..ticks).for_each(|_| assert!(station.step()));
    };
    // A slow picture hands over many moves at once; the tool must still go round, not through.
    drag(&[-30.0], true, 200);
    for first in [-30, -10, 10] {
        drag(
            &(first..=first + 20).map(|x| x as f32).collect::<Vec<_>>(),
            true,
            250,
        );
    }
    for _ in 0..20 {
        drag(&[30.0], true, 50);
    }
    drag(&[30.0], false, ticks_after_release);

    let surface = front.geometry.snapshot().scenery.tree(|_| true);
    for x in -30..=30 {
        let toward = vec3(x as f32, (2500.0 - (x * x) as f32).sqrt(), 0.0);
        let floor = surface
            .as_ref()
            .unwrap()
            .cast_ray(Vec3::ZERO, toward)
            .unwrap();
        let depth_mm = 50.0 - floor.distance_mm;
        assert!(
            (1.5..3.9).contains(&depth_mm),
            "{depth_mm} mm deep at x = {x}"
        );
    }
}

#[test]
fn a_pen_cuts_as_deep_as_it_is_pressed() {
    for pressure in [0.5, 1.0] {
        let (device, pointer) = PointerDevice::new(Vec3::ZERO);
        let stylus = Stylus {
            mouse: Some(device),
            ..Stylus::default()
        };
        let (mut station, mut front) = Station::new(
            Document::of("cube", Clay::cube(40.0, 64)),
            stylus,
            Settings::default(),
        );
        let tool = Task::plain(ToolKind::Carve, 5.0).tool(0.7, 1.0).unwrap();
        front.controls.set_tool(tool);
        let ray = Ray {
            origin: Vec3::Z * 100.0,
            direction: Vec3::NEG_Z,
        };
        let intent = Intent {
            ray,
            eye_to_world: Quat::IDENTITY,
            fallback_mm: Vec3::ZERO,
            is_sculpting: true,
            tool,
            pressure,
        };
        let surface = || front.geometry.snapshot().scenery.tree(|_| true).unwrap();
        let mut mouse = Mouse::new(pointer);
        mouse.steer(intent, TICK, Some(&surface()));
        (0..400).for_each(|_| assert!(station.step()));
        // Three quarters of a radius at half strength, less the 0.6 mm at which clay stops yielding.
        let depth_mm = surface()
            .cast_ray(ray.origin, ray.direction)
            .unwrap()
            .distance_mm
            - 80.0;
        assert!(
            (depth_mm - (3.75 * pressure - 0.6)).abs() < 0.2,
            "{depth_mm} at {pressure}"
        );
    }
}
