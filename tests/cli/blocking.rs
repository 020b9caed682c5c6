//! Blocking out from a script: pieces, their placement, and the tools that build up form.

use std::f64::consts::PI;

use glam::DVec3;

use crate::forms::{euler_number, example};
use crate::play::play;
use crate::support::{Sandbox, Stl, assert_within};

const BLOCK: &str = "[stock]\nshape = 'cube'\nsize_mm = 50\nresolution = 100\n";
const BALL: &str = "[stock]\nshape = 'sphere'\nsize_mm = 50\nresolution = 100\n";

/// Each stroke is its tool, and then its other keys, with `;` between them.
pub fn script(stock: &str, strokes: &[&str]) -> String {
    strokes.iter().fold(stock.into(), |script, stroke| {
        let (tool, keys) = stroke.split_once(';').unwrap_or((stroke, ""));
        format!(
            "{script}[[stroke]]\ntool = '{tool}'\n{}\n",
            keys.replace(';', "\n")
        )
    })
}

pub fn made(stock: &str, strokes: &[&str]) -> Stl {
    let sandbox = Sandbox::new();
    play(&sandbox, &script(stock, strokes), &[]);
    Stl::read(&sandbox.path("out/model.stl"))
}

/// How far the clay stands above the top of [`BLOCK`].
fn rise(model: &Stl, x: f64, z: f64) -> f64 {
    // A ray through a vertex could slip between the triangles.
    75.0 - model.distance_along(DVec3::new(x + 1e-3, 100.0, z + 2e-3), DVec3::NEG_Y)
}

fn span(values: impl Iterator<Item = f64>) -> (f64, f64) {
    values.fold((f64::MAX, f64::MIN), |(low, high), value| {
        (low.min(value), high.max(value))
    })
}

#[test]
fn a_piece_is_added_placed_and_subtracted_and_each_is_one_step_of_undo() {
    let mut strokes = vec![
        "piece; shape = 'cylinder'; size_mm = [10, 60, 10]; resolution = 128",
        "place; scale = 1.5; rotation_deg = [0, 0, 90]; move_mm = [0, 5, 0]",
        "combine; operation = 'subtract'",
    ];
    let model = made(BLOCK, &strokes);
    model.assert_closed_manifold();
    assert_within(
        made(BLOCK, &[]).volume() - model.volume(),
        PI * 7.5 * 7.5 * 50.0,
        0.01,
    );
    assert_within(
        model.distance_along(DVec3::new(0.01, 5.0, 0.02), DVec3::Z),
        7.5,
        0.01,
    );
    strokes.push("undo");
    assert_within(made(BLOCK, &strokes).bounds()[1].x, 45.0, 0.001);
    strokes.push("undo");
    assert_within(made(BLOCK, &strokes).bounds()[1].y, 30.0, 0.001);
}

#[test]
fn a_placement_scales_then_flips_then_turns_then_moves_and_a_later_stroke_finds_the_piece() {
    let model = made(
        BALL,
        &[
            "add; radius_mm = 4; speed_mm_s = 99; hand = 'free'; path_mm = [[24, 0, 0], [31, 0, 0]]",
            "place; scale = 2; flip = 'x'; rotation_deg = [0, 0, 90]; move_mm = [100, 0, 0]",
            "carve; radius_mm = 5; speed_mm_s = 30; path_mm = [[100, 60, 0], [100, 50, 0]]; hand = 'free'",
        ],
    );
    model.assert_closed_manifold();
    assert!(
        model.bounds()[0].abs_diff_eq(DVec3::new(50.0, -70.0, -50.0), 0.1),
        "{:?}",
        model.bounds()
    );
    assert_within(rise(&model, 100.0, 0.0), 20.0, 0.005);
    assert!(model.volume() > 0.0);
}

#[test]
fn a_command_that_cannot_be_carried_out_names_its_line_and_writes_nothing() {
    for (stroke, words) in [
        ("combine; operation = 'unite'", "no piece before"),
        ("shell; thickness_mm = 2", "Mask"),
        (
            "symmetrize; path_mm = [[-40, 0, 0]]; normal = [1, 0, 0]",
            "no clay on the side",
        ),
        ("place; move_mm = [1e8, 0, 0]", "lose its detail"),
        (
            "piece; shape = 'torus'; size_mm = [50, 0.1, 50]",
            "too thin",
        ),
    ] {
        let sandbox = Sandbox::new();
        sandbox.write("a.toml", script(BLOCK, &[stroke]));
        sandbox
            .run(&["play", "a.toml", "--out", "out", "--no-picture"])
            .assert_failure(&["a.toml, line 5", words]);
        assert!(!sandbox.path("out/model.stl").exists());
    }
}

#[test]
fn a_split_part_is_the_active_piece_and_a_side_is_copied() {
    let split = made(
        BLOCK,
        &[
            "split; path_mm = [[0, 10, 0]]; normal = [0, 1, 0]",
            "place; move_mm = [0, 7, 0]",
        ],
    );
    assert_within(split.volume(), 125_000.0, 0.002);
    assert_within(rise(&split, 0.0, 0.0), 7.0, 0.01);
    assert_within(
        made(
            BLOCK,
            &["symmetrize; path_mm = [[0, 10, 0]]; normal = [0, 1, 0]"],
        )
        .volume(),
        175_000.0,
        0.002,
    );
}

#[test]
fn a_tug_twists_about_its_direction() {
    let ridge =
        "add; radius_mm = 1.5; speed_mm_s = 99; hand = 'free'; path_mm = [[-3, 25, 0], [3, 25, 0]]";
    let tug = "tug; radius_mm = 22; speed_mm_s = 50; hand = 'free'; direction = [0, -1, 0]; twist_deg = 45; path_mm = [[0, 48.5, 0], [0, 53.5, 0]]";
    let model = made(BLOCK, &[ridge, tug]);
    assert_within(rise(&model, 2.0, 2.0), 6.5, 0.03);
    assert_within(rise(&model, 2.0, -2.0), 5.0, 0.03);
}

#[test]
fn a_steadied_tool_ends_a_string_short_and_leaves_out_a_zigzag() {
    let path =
        Vec::from_iter((-10..=10).map(|step| [2 * step, 25, if step % 2 == 0 { -1 } else { 1 }]));
    let model = made(
        BLOCK,
        &[&format!(
            "carve; radius_mm = 1; speed_mm_s = 60; hand = 'free'; steady_mm = 8; path_mm = {path:?}"
        )],
    );
    let groove = || {
        model
            .vertices()
            .filter(|at| at.y > 20.0 && at.y < 24.7 && at.x.abs().max(at.z.abs()) < 24.0)
    };
    assert!((span(groove().map(|at| at.x)).1 - 13.0).abs() < 0.2);
    let (low, high) = span(groove().filter(|at| at.x > 0.0).map(|at| at.z));
    assert!(high - low < 2.5, "{low} to {high}");
}

#[test]
fn a_curve_makes_a_round_tube_through_its_points() {
    let points = Vec::from_iter(
        (0..=6)
            .map(|step| (f64::from(step) * PI / 6.0).sin_cos())
            .map(|(sin, cos)| [20.0 * cos, 25.0 + 20.0 * sin, 0.0]),
    );
    let model = made(
        BLOCK,
        &[&format!(
            "add; radius_mm = 2; speed_mm_s = 200; hand = 'free'; curved = true; path_mm = {points:?}"
        )],
    );
    // Straight legs would miss the circle by 0.68 mm.
    for vertex in model.vertices().filter(|at| at.y > 37.0) {
        let from_circle = (vertex.truncate().distance([0.0, 25.0].into()) - 20.0).hypot(vertex.z);
        assert!((from_circle - 2.0).abs() < 0.1, "{vertex}");
    }
}

/// Across the top of [`BLOCK`] along Z, with the tool's centre where a mouse would have it.
fn rub(tool: &str, radius: f64, speed_mm_s: f64, keys: &str) -> String {
    let y = 25.0 + radius / 2.0;
    format!(
        "{tool}; radius_mm = {radius}; speed_mm_s = {speed_mm_s}; hand = 'free'; path_mm = [[0, {y}, -22], [0, {y}, 22]]; {keys}"
    )
}

#[test]
fn build_lays_a_flat_layer_of_one_thickness_at_any_speed_and_fills_a_groove() {
    let groove = "carve; radius_mm = 2; speed_mm_s = 99; hand = 'free'; path_mm = [[-20, 26, 0], [20, 26, 0]]";
    for speed_mm_s in [10.0, 500.0] {
        let model = made(BLOCK, &[groove, &rub("build", 10.0, speed_mm_s, "")]);
        model.assert_closed_manifold();
        let (low, high) = span(
            (-4..=4).flat_map(|z| [-3.0, 0.0, 3.0].map(|x| rise(&model, x, 2.0 * f64::from(z)))),
        );
        // Half of 0.3 radii.
        assert!(
            low > 1.1 && high < 1.55,
            "{speed_mm_s} mm/s: {low} to {high}"
        );
        assert!(rise(&model, 11.0, 8.0).abs() < 0.02 && rise(&model, 8.5, 8.0) < 0.9);
    }
}

#[test]
fn smudge_drags_a_bump_along() {
    let bump = "add; radius_mm = 3; speed_mm_s = 99; hand = 'free'; path_mm = [[0, 24, 0]]";
    let model = made(BLOCK, &[bump, &rub("smudge", 8.0, 60.0, "strength = 0.3")]);
    let top = model.vertices().max_by(|a, b| a.y.total_cmp(&b.y)).unwrap();
    assert!(top.z > 2.0 && top.x.abs() < 1.0 && top.y > 26.2, "{top}");
    assert!(rise(&model, 0.0, -12.0).abs() < 0.05);
}

#[test]
fn a_crease_shows_at_its_usual_strength_and_is_even_at_any_speed() {
    for speed_mm_s in [40.0, 300.0, 2000.0] {
        let model = made(BLOCK, &[&rub("crease", 5.0, speed_mm_s, "")]);
        let (deepest, shallowest) =
            span((-40..=40).map(|step| rise(&model, 0.0, f64::from(step) / 4.0)));
        assert!(
            shallowest < -0.5 && deepest > 1.1 * shallowest,
            "{speed_mm_s} mm/s: {deepest} to {shallowest}"
        );
    }
}

#[test]
fn flatten_raises_no_lip_on_a_round_form() {
    for (stock, path) in [
        (
            BALL,
            "[[0, 31, 0], [-3, 30, 0], [3, 30, 0], [-3, 29, 1], [3, 28, -1]]",
        ),
        (BALL, "[[0, 31, 0], [0, 26, 0]]"),
    ] {
        let model = made(
            stock,
            &[&format!(
                "flatten; radius_mm = 12; strength = 1; speed_mm_s = 6; hand = 'free'; path_mm = {path}"
            )],
        );
        let (nearest, furthest) = span(model.vertices().map(DVec3::length));
        assert!(
            nearest < 24.5 && furthest < 25.03,
            "{nearest} to {furthest}"
        );
    }
}

#[test]
fn a_rolled_tip_leaves_its_pattern_at_its_own_pitch_and_a_repeated_one_at_the_brushs() {
    for (mode, pitch_mm) in [("rolled", 12.0), ("repeated", 9.6)] {
        let model = made(
            BLOCK,
            &[&rub(
                "inflate",
                6.0,
                100.0,
                &format!("tip = 'pores'; invert = true; tip_mode = '{mode}'"),
            )],
        );
        let places = || {
            (0..40).flat_map(|z| {
                (-4..=4).map(move |x| (f64::from(x) / 2.0, f64::from(z) * 0.3 - 12.0))
            })
        };
        let (deepest, highest) = span(places().map(|(x, z)| rise(&model, x, z)));
        assert!(
            deepest < -0.4 && highest > -0.05,
            "{mode}: {deepest} to {highest}"
        );
        let unlike = |shift: f64| {
            places()
                .map(|(x, z)| (rise(&model, x, z) - rise(&model, x, z + shift)).abs())
                .sum::<f64>()
        };
        assert!(
            unlike(pitch_mm) < 0.6 * unlike(pitch_mm + 1.0).min(unlike(pitch_mm - 1.0)),
            "{mode}"
        );
    }
}

#[test]
fn adding_leaves_a_masked_stripe_open_to_the_air_however_often_it_passes() {
    let mask = "mask; radius_mm = 5; strength = 1; speed_mm_s = 30; path_mm = [[0, 35, -15], [0, 29, -15], [0, 29, 15]]";
    let add = |y: u32| {
        format!(
            "add; radius_mm = 9; speed_mm_s = 60; hand = 'free'; path_mm = [[-18, {y}, 0], [18, {y}, 0]]"
        )
    };
    let model = made(BLOCK, &[mask, &add(22), &add(28), &add(34)]);
    model.assert_closed_manifold();
    for z in -8..=8 {
        assert!(
            [-2.0, 0.0, 2.0]
                .iter()
                .all(|&x| rise(&model, x, z.into()).abs() < 0.02),
            "at {z}"
        );
    }
    assert_within(rise(&model, 9.0, 0.0), 18.0, 0.01);
    // The wall stands upright and has no teeth.
    let walls = (0..30).flat_map(|y| {
        (-3..=3).map(move |z| DVec3::new(0.0, 26.01 + f64::from(y) / 2.0, f64::from(z) + 0.01))
    });
    let (nearest, furthest) = span(walls.map(|from| model.distance_along(from, DVec3::X)));
    assert!(furthest - nearest < 0.5, "{nearest} to {furthest}");
}

#[test]
fn the_example_head_is_one_closed_and_symmetric_body_with_a_nose_and_ears() {
    let script = std::fs::read_to_string(example("head.toml")).unwrap();
    let head = made(&script.replace("resolution = 160", "resolution = 80"), &[]);
    head.assert_closed_manifold();
    assert_eq!(euler_number(&head), 2);
    let from_middle = |y: f64, way: DVec3| {
        200.0 - head.distance_along(DVec3::new(1e-3, y, -9.0) + way * 200.0, -way)
    };
    let [right, left] = [DVec3::X, DVec3::NEG_X].map(|way| from_middle(-9.0, way));
    assert!(
        right > 44.0 && (right - left).abs() < 0.05,
        "{right}, {left}"
    );
    assert!(from_middle(-28.0, DVec3::Z) > from_middle(-37.0, DVec3::Z) + 6.0);
}
