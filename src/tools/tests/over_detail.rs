//! A large brush over detail eight times finer does to the form what it does on plain clay, and takes the detail along.

use std::sync::LazyLock;
use std::time::Duration;

use glam::DVec3;

use super::symmetry::assert_mirrored;
use super::*;
use crate::clay::{MASK as MASK_PART, PendingSummaries};
use crate::tools::over_detail::OverDetail;

const RADIUS: f32 = 20.0;
/// The pores lie in a square grid about the middle, so far apart. They are too narrow for the stock's samples to hold.
const PITCH: f32 = 2.0;
const PORE_RADIUS: f32 = 0.8;
const PORE_DEPTH: f32 = 0.4;

static MIRROR: LazyLock<Symmetry> = LazyLock::new(|| Symmetry {
    mirror: [true, false, false],
    ..Symmetry::default()
});

fn slab() -> Clay {
    Clay::primitive(Primitive::Cube, DVec3::new(56.0, 44.0, 44.0), 56)
}

fn with_pores(mut clay: Clay, top: f32) -> Clay {
    for (x, z) in (0..=12).flat_map(|x| (-9..=9).map(move |z| (x, z))) {
        let centre = Vec3::new(
            x as f32 * PITCH,
            top + PORE_RADIUS - PORE_DEPTH,
            z as f32 * PITCH,
        );
        sweep([centre; 2], Shape::BALL, PORE_RADIUS, Fill::Air).apply(&mut clay, 0.125, *MIRROR);
    }
    clay
}

static POROUS: LazyLock<Clay> = LazyLock::new(|| with_pores(slab(), TOP));

/// The clay after a stroke from `from` to `to`, which are on its top; and whether that was made on a stand-in.
fn stroked(start: &Clay, held: HeldTool, [from, to]: [Vec3; 2]) -> (Clay, bool) {
    let (mut clay, mut work) = (start.clone(), held.tool.start_stroke().unwrap());
    // The tool goes by the first surface, and so goes the same way whatever the clay does.
    let (tree, mut last_worked) = (tree_of(start), start.clone());
    for step in 0..12 {
        let path_mm =
            [step, step + 1].map(|at| from.lerp(to, at as f32 / 12.0) + Vec3::Y * held.radius_mm);
        let motion = Motion {
            pressure_n: 1.0,
            duration: Duration::from_millis(30),
            ..Motion::instant(held, path_mm, Quat::IDENTITY, 1.0)
        };
        let target = Target {
            clay: &mut clay,
            before: start,
            surface: PieceSurface(Some(&tree)),
            masked: None,
            split_off: &mut None,
        };
        let had_stand_in = work.stand_in().is_some();
        work.follow(&motion, target);
        // What is saved or journalled meanwhile has all its detail.
        assert!(!had_stand_in || clay.root().is(last_worked.root()));
        last_worked = clay.clone();
    }
    let has_stood_in = work.stand_in().is_some();
    work.finish(&mut clay);
    clay.merge_since(start, 0.01);
    (clay, has_stood_in)
}

/// How far `clay` lies under `plain`, on a fine grid of places within `half` of the middle: the least, and the greatest.
fn depths(clay: &SphereTree, plain: &SphereTree, half: f32) -> [f32; 2] {
    let steps = (half / 0.2) as i32;
    let places = (-steps..=steps).flat_map(|x| (-steps..=steps).map(move |z| (x, z)));
    places.fold([f32::MAX, f32::MIN], |[least, most], (x, z)| {
        let above = Vec3::new(x as f32 * 0.2 + 0.01, 60.0, z as f32 * 0.2 + 0.01);
        let point = clay.cast_ray(above, Vec3::NEG_Y).unwrap().position_mm;
        let near = plain.nearest(point, 9.0).unwrap();
        let depth = (near.position_mm - point).dot(near.normal);
        [least.min(depth), most.max(depth)]
    })
}

#[test]
fn the_form_is_that_of_plain_clay_and_the_detail_is_kept_unless_the_brush_removes_it() {
    let mut random = fastrand::Rng::with_seed(8);
    for (name, keeps) in [
        ("inflate", true),
        ("pinch", true),
        ("smudge", true),
        ("paint", true),
        ("smooth", false),
        ("build", false),
    ] {
        // Paint takes one step whatever the detail, and so needs a stand-in only when it is larger.
        let radius_mm = if name == "paint" { 26.0 } else { RADIUS };
        let held = HeldTool {
            strength: 0.8 + 0.2 * random.f32(),
            inverted: name == "inflate" && random.bool(),
            ..HeldTool::new(named(name).unwrap(), radius_mm)
        };
        let path = [-2.0, 2.0].map(|x| on_top(x + random.f32(), random.f32()));
        let ((clay, has_stood_in), (plain, _)) =
            (stroked(&POROUS, held, path), stroked(&slab(), held, path));
        assert!(has_stood_in, "{name}");
        assert_eq!(euler_characteristic(&sound_mesh(&clay)), 2, "{name}");
        let [least, most] = depths(&tree_of(&clay), &tree_of(&plain), 3.5);
        let expected = if keeps { PORE_DEPTH } else { 0.0 };
        // The pores take a twentieth of a sample from the mean surface, and a stretched pore is a little shallower.
        assert!(
            least.abs() < 0.15 && (most - expected).abs() < 0.15,
            "{name}: {least} to {most}"
        );
        // A pore that is beyond the brush stays exactly as it was.
        let far = Region::of_sample(
            -3,
            (Vec3::new(24.0, TOP - PORE_DEPTH, 18.0) * 8.0).as_ivec3(),
        );
        assert!(matches!(clay.find(far).0, crate::clay::Node::Brick(_)));
        assert_eq!(clay.find(far), POROUS.find(far), "{name}");
    }
}

#[test]
fn a_mirror_stays_exact_over_detail() {
    for tool in [&CREASE, &FLATTEN, named("smudge").unwrap()] {
        let held = HeldTool {
            symmetry: *MIRROR,
            ..HeldTool::new(tool, RADIUS)
        };
        let (clay, has_stood_in) = stroked(&POROUS, held, [on_top(3.0, -2.0), on_top(6.0, 2.0)]);
        assert!(has_stood_in && clay != *POROUS);
        assert_mirrored(&clay, 0, &tool);
    }
}

#[test]
fn paint_rides_on_the_detail_and_masked_detail_stays() {
    let (mut start, fine) = (POROUS.clone(), |dab| Dab {
        detail_mm: 0.125,
        ..dab
    });
    let (painted, masked) = (on_top(-1.0, 1.0), on_top(10.0, 0.0));
    PAINT.dab(&mut start, &fine(dab(painted, 1.2, 1.0)));
    MASK.dab(&mut start, &fine(dab(masked, 6.0, 1.0)));
    let (clay, has_stood_in) = stroked(
        &start,
        HeldTool::new(&INFLATE, RADIUS),
        [on_top(-3.0, 0.0), on_top(0.0, 0.0)],
    );
    assert!(has_stood_in);
    assert_eq!(euler_characteristic(&sound_mesh(&clay)), 2);
    let within = |clay: &Clay, centre: Vec3, radius: f32| {
        let mut near = vertices(clay);
        near.retain(|vertex| vertex.position.distance(centre) < radius);
        assert!(near.len() > 4);
        near
    };
    let risen = painted.with_y(height(&clay, painted.x, painted.z));
    assert!(risen.y > TOP + 1.0);
    for vertex in within(&clay, risen, 0.3) {
        assert_near(vertex.colour[1], RED[1], 12.0);
    }
    assert!(
        within(&clay, risen + Vec3::X * 3.0, 0.5)
            .iter()
            .all(|vertex| vertex.colour == BARE)
    );
    let kept = within(&clay, masked, 1.5);
    assert!(kept == within(&start, masked, 1.5) && kept[0].colour[MASK_PART] == 255);
}

#[test]
fn both_faces_of_a_thin_wall_swell_with_their_detail() {
    let wall = Clay::primitive(Primitive::Cube, DVec3::new(56.0, 3.0, 44.0), 56);
    let (held, path) = (
        HeldTool::new(&INFLATE, RADIUS),
        [-1.0, 1.0].map(|x| Vec3::new(x, 1.5, 0.0)),
    );
    let ((clay, has_stood_in), (plain, _)) = (
        stroked(&with_pores(wall.clone(), 1.5), held, path),
        stroked(&wall, held, path),
    );
    assert!(has_stood_in && height(&plain, 0.0, 0.0) > 2.5);
    assert_eq!(euler_characteristic(&sound_mesh(&clay)), 2);
    let (tree, plain) = (tree_of(&clay), tree_of(&plain));
    let [least, most] = depths(&tree, &plain, 3.5);
    assert!(
        least.abs() < 0.15 && (most - PORE_DEPTH).abs() < 0.15,
        "{least} to {most}"
    );
    let [under, expected] = [&tree, &plain].map(|tree| {
        tree.cast_ray(Vec3::new(0.1, -TOP, 0.1), Vec3::Y)
            .unwrap()
            .position_mm
            .y
    });
    assert_near(under, expected, 0.15);
}

#[test]
fn a_bulb_that_swells_far_out_of_the_detail_has_no_ragged_flanks() {
    let Edit::Dabs(brush) = INFLATE.edit else {
        panic!("Inflate is a brush")
    };
    for (rounds, drift) in [(12, 0.0), (30, 0.0), (50, 0.1)] {
        let mut clay = POROUS.clone();
        let mut work =
            OverDetail::if_needed(brush, &clay, &dab(on_top(0.0, 0.0), 11.0, 0.2)).unwrap();
        for round in 0..rounds {
            let x = drift * round as f32;
            work.dab(&dab(
                Vec3::new(x, height(work.stand_in(), x, 0.3), 0.3),
                11.0,
                0.2,
            ));
        }
        let form = tree_of(work.stand_in());
        work.finish(&mut clay);
        assert_eq!(euler_characteristic(&sound_mesh(&clay)), 2, "{rounds}");
        let apart = (vertices(&clay).into_iter())
            .filter(|vertex| vertex.position.y > TOP + 1.0)
            .map(|vertex| form.nearest(vertex.position, 9.0).unwrap().distance_mm)
            .fold(0.0, f32::max);
        assert!(apart < PORE_DEPTH + 0.15, "{rounds}: {apart}");
    }
}

#[test]
fn a_stroke_is_the_same_whether_or_not_the_clay_was_prepared_for_it() {
    let (held, path) = (
        HeldTool::new(&SMOOTH, RADIUS),
        [on_top(-3.0, 1.0), on_top(2.0, 0.0)],
    );
    let [fresh, prepared] = [(); 2].map(|()| with_pores(slab(), TOP));
    let (mut pending, mut branches) = (PendingSummaries::default(), 0);
    while pending.work_on(&prepared) {
        branches += 1;
    }
    // The pores cover 7 by 6 leaves of the stock.
    assert!(branches >= 42, "{branches}");
    // With no other owner, the dab changes branches in place. They must then forget what they remember.
    drop(pending);
    let results = [fresh, prepared].map(|mut clay| {
        let small = Dab {
            detail_mm: 0.125,
            ..dab(on_top(18.0, 0.0), 2.0, 1.0)
        };
        INFLATE.dab(&mut clay, &small);
        stroked(&clay, held, path)
    });
    assert!(results[0].1 && results[0] == results[1]);
}

/// Strokes of any brush, one over the other, leave one closed piece.
fn work_at_random(seeds: impl IntoIterator<Item = u64>) {
    let brushes = Vec::from_iter(
        TOOLS
            .iter()
            .filter(|tool| matches!(tool.edit, Edit::Dabs(_))),
    );
    for seed in seeds {
        let (mut random, mut clay, mut stand_ins) =
            (fastrand::Rng::with_seed(seed), POROUS.clone(), 0);
        for _ in 0..3 {
            let held = HeldTool {
                strength: 0.2 + 0.8 * random.f32(),
                inverted: random.u8(..3) == 0,
                symmetry: if random.u8(..4) == 0 {
                    *MIRROR
                } else {
                    Symmetry::default()
                },
                ..HeldTool::new(random.choice(&brushes).unwrap(), RADIUS)
            };
            let path = [(); 2].map(|()| {
                let place = crate::testing::random_point(&mut random) * Vec3::new(14.0, 0.0, 10.0);
                place.with_y(height(&clay, place.x, place.z))
            });
            let has_stood_in;
            (clay, has_stood_in) = stroked(&clay, held, path);
            stand_ins += u32::from(has_stood_in);
            assert_eq!(
                euler_characteristic(&sound_mesh(&clay)),
                2,
                "seed {seed}: {held:?}"
            );
        }
        assert!(stand_ins > 0, "seed {seed}");
    }
}

#[test]
fn random_strokes_over_detail_leave_one_closed_piece() {
    // Seed 2 scoops beside the block's edge, and seed 9 pinches where the swelling just enters a coarse leaf.
    work_at_random([2, 9]);
}

#[test]
#[ignore = "takes many minutes; scripts/soak runs it"]
fn three_hundred_large_strokes_over_detail() {
    work_at_random(0..100);
}
