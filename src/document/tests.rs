//! Changes to whole pieces, against the volumes that geometry gives.

use std::f64::consts::PI;

use glam::{DQuat, DVec3, Mat3, Vec3};

use super::*;
use crate::clay::{
    Boolean, MaskChange, Outline, Placement, Primitive, Progress, Sampler, Symmetry,
};
use crate::surface::Surface;
use crate::testing::{add, carve, random_point};
use crate::tools::{self, Dab, HeldTool, Motion};

#[track_caller]
fn assert_volume(clay: &Clay, expected_mm3: f64, share: f64) {
    clay.check_invariants();
    let mesh = Surface::new(clay).to_mesh();
    mesh.assert_sound();
    assert!(
        (mesh.volume_mm3() / expected_mm3 - 1.0).abs() <= share,
        "{} of {expected_mm3}",
        mesh.volume_mm3()
    );
}

fn random_placement(random: &mut fastrand::Rng, reach_mm: f32) -> Placement {
    Placement {
        position_mm: (random_point(random) * reach_mm).as_dvec3(),
        rotation: DQuat::from_scaled_axis(random_point(random).as_dvec3() * 2.0),
        scale: 0.6 + random.f64(),
        is_flipped: random.bool(),
    }
}

/// The document after `operation`, which must be one step of undo.
fn after(document: &Document, operation: Operation) -> Document {
    let mut editor = Editor::new(document.clone(), usize::MAX);
    editor.change(operation.run(document, &Progress::default()).unwrap());
    let result = editor.document().clone();
    editor.change(Change::Undo);
    assert!(editor.document() == document && result != *document);
    result
}

fn mask(clay: &mut Clay, centre_mm: Vec3, radius_mm: f32) {
    let dab = Dab {
        centre_mm,
        normal: Vec3::Y,
        shape: barro_haptics::Shape::BALL,
        orientation: Mat3::IDENTITY,
        radius_mm,
        amount: 1.0,
        strength: 1.0,
        travel_mm: Vec3::ZERO,
        travelled_mm: 0.0,
        early_way_mm: None,
        tip: None,
        inverted: false,
        colour: [0; 3],
        detail_mm: clay.lattice().spacing_at_mm(0),
        symmetry: Symmetry::default(),
    };
    tools::MASK.dab(clay, &dab);
}

/// Where [`mask`] has half its strength, as a share of its radius: 1.5 (1 − r²)² is ½ there.
const MASK_EDGE: f32 = 0.6501;

#[test]
fn each_solid_fills_its_box_with_its_own_volume() {
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..5 {
        let sides @ DVec3 { x, y, z } = DVec3::new(40.0, 14.0, 40.0)
            + random_point(&mut random).as_dvec3() * DVec3::new(12.0, 4.0, 12.0);
        // Ramanujan's length of an ellipse.
        let (a, b) = ((x - y) / 2.0, (z - y) / 2.0);
        let ring_mm = PI * (3.0 * (a + b) - ((3.0 * a + b) * (a + 3.0 * b)).sqrt());
        for (kind, volume_mm3) in [
            (Primitive::Cube, x * y * z),
            (Primitive::Sphere, PI / 6.0 * x * y * z),
            (Primitive::Cylinder, PI / 4.0 * x * y * z),
            (Primitive::Torus, PI / 4.0 * y * y * ring_mm),
        ] {
            if kind == Primitive::Torus && y > 0.4 * x.min(z) {
                continue;
            }
            let clay = Clay::primitive(kind, sides, 96);
            assert_volume(&clay, volume_mm3, 0.005);
            let bounds = Surface::new(&clay).bounds().unwrap();
            assert!(
                Vec3::from(bounds.high - bounds.low).abs_diff_eq(sides.as_vec3(), 0.1),
                "{kind:?}"
            );
        }
    }
}

#[test]
fn a_turned_and_scaled_cylinder_leaves_a_hole_of_its_own_volume_in_a_block_however_that_stands() {
    for seed in 0..8 {
        let mut random = fastrand::Rng::with_seed(seed);
        let (outer, inner) = (
            random_placement(&mut random, 300.0),
            random_placement(&mut random, 3.0),
        );
        let mut document = Document::of("block", Clay::cube(100.0, 64).placed(outer));
        let cylinder = Clay::primitive(Primitive::Cylinder, DVec3::new(16.0, 24.0, 16.0), 48);
        document.add(Piece::new(
            "cylinder",
            cylinder.placed(inner.moved(outer.position_mm)),
        ));
        document.active = PieceId(0);
        let before_mm3 = Surface::new(&document.active_piece().clay).volume_mm3();
        let result = after(&document, Operation::Combine(Boolean::Subtract, PieceId(1)));
        let hole_mm3 = before_mm3 - Surface::new(&result.pieces[0].clay).volume_mm3();
        let expected_mm3 = PI * 64.0 * 24.0 * inner.scale.powi(3);
        assert!(
            (hole_mm3 / expected_mm3 - 1.0).abs() < 0.01,
            "seed {seed}: {hole_mm3} of {expected_mm3}"
        );
        assert_eq!(
            (result.pieces.len(), result.pieces[0].clay.placement()),
            (1, outer)
        );
        assert_volume(
            &result.pieces[0].clay,
            1e6 * outer.scale.powi(3) - expected_mm3,
            0.002,
        );
    }
}

#[test]
fn a_piece_is_not_combined_with_itself_which_would_use_it_up() {
    let document = Document::of("block", Clay::cube(10.0, 16));
    let unite = Operation::Combine(Boolean::Unite, document.active);
    let refusal = unite.run(&document, &Progress::default()).unwrap_err();
    assert!(refusal.to_string().contains("itself"), "{refusal}");
}

#[test]
fn a_flip_reflects_along_the_models_axis_and_a_turned_piece_has_the_box_of_its_vertices() {
    for seed in 0..12 {
        let placement = random_placement(&mut fastrand::Rng::with_seed(seed), 0.0);
        let (axis, point) = (seed as usize % 3, DVec3::new(1.0, 2.0, 3.0));
        let [before, flipped] = [placement, placement.flipped(axis)]
            .map(|placement| placement.to_model().transform_point3(point));
        assert!(flipped.abs_diff_eq(before.reflect(DVec3::AXES[axis]), 1e-9));
        assert!(
            placement
                .with_angles_deg(placement.angles_deg())
                .to_model()
                .abs_diff_eq(placement.to_model(), 1e-9)
        );

        let surface = Surface::new(
            &Clay::primitive(Primitive::Cylinder, DVec3::new(20.0, 40.0, 30.0), 32)
                .placed(placement),
        );
        let (bounds, (low, high)) = (
            surface.bounds().unwrap(),
            surface.to_mesh().bounds().unwrap(),
        );
        assert!(
            low.as_vec3().abs_diff_eq(bounds.low.into(), 0.01)
                && high.as_vec3().abs_diff_eq(bounds.high.into(), 0.01)
        );
    }
}

fn cap_mm3(radius: f64, height: f64) -> f64 {
    PI * height * height * (3.0 * radius - height) / 3.0
}

#[test]
fn a_split_keeps_both_caps_and_the_mask_and_is_one_step() {
    for seed in 0..4 {
        let mut random = fastrand::Rng::with_seed(seed);
        let (placement, normal) = (
            random_placement(&mut random, 0.0),
            random_point(&mut random).normalize(),
        );
        let mut clay = Clay::sphere(40.0, 64);
        mask(&mut clay, Vec3::ZERO, 30.0);
        let document = Document::of("ball", clay.placed(placement));
        let mut editor = Editor::new(document.clone(), usize::MAX);
        let held = HeldTool::new(tools::named("split").unwrap(), 1.0);
        editor.follow(
            &Motion::instant(
                held,
                [normal * 4.0; 2],
                glam::Quat::from_rotation_arc(Vec3::Z, normal),
                1.0,
            ),
            Trees::default(),
        );
        editor.end_stroke(None);
        let (pieces, radius) = (&editor.document().pieces, 20.0 * placement.scale);
        assert_volume(&pieces[0].clay, cap_mm3(radius, radius + 4.0), 0.005);
        assert_volume(&pieces[1].clay, cap_mm3(radius, radius - 4.0), 0.005);
        assert!(Sampler::new(&pieces[0].clay).at(Vec3::ZERO).mask() > 250.0);
        editor.change(Change::Undo);
        assert!(*editor.document() == document);
    }
}

#[test]
fn copying_a_side_doubles_that_side_about_any_plane() {
    for seed in 0..4 {
        let mut random = fastrand::Rng::with_seed(seed);
        let (placement, normal) = (
            random_placement(&mut random, 0.0),
            random_point(&mut random).normalize(),
        );
        let document = Document::of("ball", Clay::sphere(40.0, 64).placed(placement));
        let height = [-6.0, 5.0][seed as usize % 2];
        let result = after(
            &document,
            Operation::Symmetrize {
                through_mm: normal.as_dvec3() * height,
                normal,
            },
        );
        assert_volume(
            &result.pieces[0].clay,
            2.0 * cap_mm3(20.0 * placement.scale, 20.0 * placement.scale + height),
            0.005,
        );
    }
}

#[test]
fn copying_a_side_across_the_middle_gives_its_very_detail() {
    let mut clay = Clay::sphere(40.0, 40);
    clay.apply(&carve([-14.0, 14.0, -3.0], [-12.0, 16.0, 3.0], 1.0), 0.25);
    let mut expected = clay.clone();
    expected.apply(&carve([14.0, 14.0, -3.0], [12.0, 16.0, 3.0], 1.0), 0.25);
    clay.apply(&add([19.0, -6.0, 0.0], [25.0, -9.0, 0.0], 2.0), 0.125);
    let result = after(
        &Document::of("ball", clay),
        Operation::Symmetrize {
            through_mm: DVec3::ZERO,
            normal: Vec3::X,
        },
    );
    let [found, expected] =
        [&result.pieces[0].clay, &expected].map(|clay| Surface::new(clay).to_mesh());
    assert!(
        (found.volume_mm3() - expected.volume_mm3()).abs() < 0.1,
        "{} of {}",
        found.volume_mm3(),
        expected.volume_mm3()
    );
    assert_eq!(result.pieces[0].clay.brick_levels(), [-2, -1, 0]);
}

#[test]
fn a_trim_takes_a_prism_or_a_frustum_or_all_else() {
    let document = Document::of("block", Clay::cube(40.0, 64));
    // An L of 300 mm².
    let corners = [[-10, -10], [10, -10], [10, 0], [0, 0], [0, 10], [-10, 10]]
        .map(|[x, y]| Vec3::new(x as f32, y as f32, 0.0));
    let frustum_mm3 = 300.0 / 1e4 * (120.0_f64.powi(3) - 80.0_f64.powi(3)) / 3.0;
    for (eye_mm, inside_mm3) in [(None, 12_000.0), (Some(Vec3::Z * 100.0), frustum_mm3)] {
        for keeps_inside in [false, true] {
            let outline = Outline {
                points_mm: corners.into(),
                sight: Vec3::NEG_Z,
                eye_mm,
            };
            let result = after(
                &document,
                Operation::Trim {
                    outline,
                    origin_mm: DVec3::ZERO,
                    keeps_inside,
                    symmetry: Symmetry::default(),
                },
            );
            assert_volume(
                &result.pieces[0].clay,
                if keeps_inside {
                    inside_mm3
                } else {
                    64_000.0 - inside_mm3
                },
                0.006,
            );
        }
    }
}

#[test]
fn loose_parts_of_any_detail_become_pieces_and_a_cavity_stays_with_its_part() {
    let mut clay = Clay::sphere(40.0, 40);
    clay.apply(&carve(Vec3::ZERO, Vec3::ZERO, 12.0), 1.0);
    clay.apply(&add(Vec3::ZERO, Vec3::ZERO, 6.0), 0.5);
    clay.apply(&add([24.5, 0.0, 0.0], [24.5, 0.0, 0.0], 3.0), 0.25);
    // Joined across a change of level.
    clay.apply(&add([0.0, 19.0, 0.0], [0.0, 24.0, 0.0], 0.5), 0.125);
    let result = after(&Document::of("balls", clay), Operation::Separate);
    assert_eq!(result.pieces.len(), 3);
    for (piece, cubed_mm3) in result.pieces.iter().zip([8000.0 - 1728.0, 216.0, 27.0]) {
        assert_volume(&piece.clay, 4.0 / 3.0 * PI * cubed_mm3, 0.01);
    }
}

#[test]
fn a_shell_covers_the_masked_area_to_its_thickness() {
    let mut clay = Clay::cube(44.0, 88);
    mask(&mut clay, Vec3::Y * 22.0, 16.0);
    let placement = Placement {
        scale: 2.0,
        ..random_placement(&mut fastrand::Rng::with_seed(3), 9.0)
    };
    let document = Document::of("block", clay.placed(placement));
    let result = after(&document, Operation::Shell(5.0));
    assert_volume(
        &result.pieces[1].clay,
        PI * f64::from(32.0 * MASK_EDGE).powi(2) * 5.0,
        0.03,
    );
    assert!(
        result.pieces[0] == document.pieces[0] && result.pieces[1].clay.placement() == placement
    );
    let bare = Document::of("block", Clay::cube(44.0, 16));
    assert!(
        Operation::Shell(5.0)
            .run(&bare, &Progress::default())
            .unwrap_err()
            .to_string()
            .contains("Mask")
    );
}

#[test]
fn a_mask_is_inverted_blurred_grown_and_shrunk() {
    let mut clay = Clay::cube(44.0, 88);
    mask(&mut clay, Vec3::Y * 22.0, 10.0);
    let document = Document::of("block", clay);
    // Along the top face, at every tenth of a millimetre from the middle.
    let profile = |document: &Document| {
        let mut sampler = Sampler::new(&document.pieces[0].clay);
        Vec::from_iter((0..200).map(|step| {
            sampler
                .at(Vec3::new(step as f32 / 10.0, 22.0, 0.0) * 2.0)
                .mask()
        }))
    };
    let changed = |change| profile(&after(&document, Operation::Mask(change)));
    let edge_mm =
        |profile: &[f32]| profile.iter().position(|&mask| mask < 127.5).unwrap() as f32 / 10.0;
    let steepest = |profile: &[f32]| {
        profile
            .windows(11)
            .map(|run| run[0] - run[10])
            .fold(0.0, f32::max)
    };
    let before = profile(&document);
    for width_mm in [2.0, -2.0] {
        let grown = changed(MaskChange::Grow(width_mm));
        assert!(
            (edge_mm(&grown) - 10.0 * MASK_EDGE - width_mm).abs() < 0.3,
            "{}",
            edge_mm(&grown)
        );
    }
    let blurred = changed(MaskChange::Blur(6.0));
    assert!(
        steepest(&blurred) < 0.8 * steepest(&before) && blurred[100] > before[100] + 5.0,
        "{blurred:?}"
    );
    assert!(
        changed(MaskChange::Invert)
            .iter()
            .zip(&before)
            .all(|(new, old)| (new + old - 255.0).abs() < 1.0)
    );

    // What an inverted mask protects is solid, and no mere skin.
    let mut inverted = after(&document, Operation::Mask(MaskChange::Invert)).pieces[0]
        .clay
        .clone();
    inverted.cut(Vec3::ZERO, Vec3::NEG_Y, 0.5, Symmetry::default());
    assert_volume(&inverted, 44.0_f64.powi(3), 0.001);
}

#[test]
fn a_drag_is_one_step_even_if_it_passes_its_start_and_measurements_go_with_their_piece() {
    let mut document = Document::of("ball", Clay::sphere(10.0, 8));
    document.add(Piece::new("other", Clay::sphere(10.0, 8)));
    let ends = [DVec3::X, DVec3::Y * 3.0].map(|end| Anchor::new(&document, Some(PieceId(1)), end));
    let (mut editor, gesture) = (Editor::new(document, usize::MAX), Gesture::default());
    editor.change(Change::Measure(Measurement { ends }));
    for scale in [1.5, 1.0, 3.0, 2.0] {
        editor.adjust(
            Change::Place(PieceId(1), Placement::at(DVec3::ZERO).scaled(scale)),
            gesture,
        );
    }
    assert_eq!(editor.history.steps(), (2, 0));
    for change in [
        Change::Select(PieceId(0)),
        Change::Delete(PieceId(1)),
        Change::Duplicate(PieceId(0)),
    ] {
        editor.change(change);
        let document = editor.document();
        assert!(
            (document.aids.measurements[0].length_mm(document) - 2.0 * 10.0_f64.sqrt()).abs()
                < 1e-9
        );
    }
}
