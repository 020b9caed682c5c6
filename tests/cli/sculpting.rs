//! The tools from a stroke script, through the stylus and the servo.

use std::fs;

use glam::DVec3;

use crate::play::play;
use crate::support::{Sandbox, Stl, assert_within};

const CUBE: &str = "[stock]\nshape = 'cube'\nsize_mm = 40\nresolution = 64\n";
/// An 8 mm tool, pressed 2 mm into the top face, goes along X and back.
const RUB: &str =
    "radius_mm = 8\nspeed_mm_s = 40\npath_mm = [[-8, 34, 0], [-8, 26, 0], [8, 26, 0], [-8, 26, 0]]";
/// A ridge 1.5 mm high across the top face, along Z.
const RIDGE: &str = "radius_mm = 2\nspeed_mm_s = 100\nhand = 'exact'\ndetail_mm = 0.625\npath_mm = [[0, 19.5, -15], [0, 19.5, 15]]";

/// The model after strokes on a 40 mm cube, each a tool and its other keys.
fn sculpt(strokes: &[(&str, &str)]) -> Stl {
    let sandbox = Sandbox::new();
    play(&sandbox, &script(strokes), &[]);
    let model = Stl::read(&sandbox.path("out/model.stl"));
    model.assert_closed_manifold();
    model
}

fn script(strokes: &[(&str, &str)]) -> String {
    strokes.iter().fold(CUBE.into(), |script, (tool, keys)| {
        format!("{script}[[stroke]]\ntool = '{tool}'\n{keys}\n")
    })
}

/// The lowest and highest point of the top face within `within` of (x, z).
fn heights(model: &Stl, [x, z]: [f64; 2], within: f64) -> (f64, f64) {
    let near = model
        .vertices()
        .filter(|at| at.y > 0.0 && (at.x - x).hypot(at.z - z) < within);
    near.fold((f64::MAX, f64::MIN), |(low, high), at| {
        (low.min(at.y), high.max(at.y))
    })
}

#[test]
fn inflate_and_crease_move_the_surface_under_the_stroke_and_invert() {
    for (tool, rises) in [("inflate", true), ("crease", false)] {
        for invert in [false, true] {
            let model = sculpt(&[(tool, &format!("invert = {invert}\n{RUB}"))]);
            let (low, high) = heights(&model, [0.0, 0.0], 0.7);
            assert!(
                if rises != invert {
                    low > 20.3
                } else {
                    high < 19.7
                },
                "{tool} {invert}: {low} to {high}"
            );
            let (low, high) = heights(&model, [0.0, 14.0], 3.0);
            assert!(low > 19.99 && high < 20.01);
        }
    }
}

#[test]
fn smooth_and_flatten_take_a_ridge_down() {
    let before = sculpt(&[("add", RIDGE)]);
    assert_within(heights(&before, [0.0, 0.0], 1.0).1, 21.5, 0.003);
    for tool in ["smooth", "flatten"] {
        let after = sculpt(&[("add", RIDGE), (tool, &format!("strength = 1\n{RUB}"))]);
        let top = heights(&after, [0.0, 0.0], 1.0).1;
        assert!((19.8..21.2).contains(&top), "{tool}: {top}");
        assert_within(heights(&after, [0.0, 13.0], 1.0).1, 21.5, 0.003);
        assert_within(after.volume(), before.volume(), 0.01);
    }
}

#[test]
fn a_tug_pulls_the_clay_out_and_the_hand_back() {
    let tug = [(
        "tug",
        "radius_mm = 8\nspeed_mm_s = 40\nhand = 'exact'\npath_mm = [[0, 28, 0], [0, 38, 0]]",
    )];
    assert_within(sculpt(&tug).bounds()[1].y, 30.0, 0.02);
    // The spring is 0.15 of clay's 0.5 N/mm.
    let (_, rows) = play(&Sandbox::new(), &script(&tug), &[]);
    assert_within(
        rows.iter().map(|row| -row.force.y).fold(0.0, f64::max),
        0.75,
        0.05,
    );
}

#[test]
fn a_plane_cuts_off_its_side_and_move_carries_the_piece() {
    let model = sculpt(&[("plane", "path_mm = [[0, 10, 0]]\nnormal = [0, 1, 0]")]);
    assert_within(model.volume(), 48_000.0, 0.002);
    let model = sculpt(&[(
        "move",
        "radius_mm = 2\nspeed_mm_s = 200\nhand = 'exact'\npath_mm = [[0, 22, 0], [7, 30, -3]]",
    )]);
    assert!(model.bounds()[0].distance(DVec3::new(-13.0, -12.0, -23.0)) < 0.01);
}

#[test]
fn a_mask_holds_against_a_tool_that_would_bury_it() {
    let mask = format!("strength = 1\n{}", RUB.replace("40", "10"));
    let slice = ("plane", "path_mm = [[0, 18.5, 0]]\nnormal = [0, 1, 0]");
    let model = sculpt(&[("mask", &mask), slice]);
    assert!(heights(&model, [0.0, 0.0], 1.5).0 > 19.95);
    assert!(heights(&model, [0.0, 15.0], 3.0).1 < 18.55);
}

#[test]
fn paint_changes_the_document_and_not_the_shape() {
    let [bare, painted] = [
        vec![],
        vec![("paint", format!("colour = '#2040ff'\n{RUB}"))],
    ]
    .map(|strokes| {
        let sandbox = Sandbox::new();
        let strokes: Vec<_> = strokes
            .iter()
            .map(|(tool, keys)| (*tool, keys.as_str()))
            .collect();
        let (report, _) = play(&sandbox, &script(&strokes), &[]);
        let blue = crate::pictures::draw(
            &sandbox,
            &["render", "out/model.barro", "view.png", "--plain"],
        )
        .then(|| {
            let picture = crate::pictures::Image::read_png(&sandbox.path("view.png"));
            picture
                .pixels
                .iter()
                .filter(|[red, _, blue]| *blue > red.saturating_add(20))
                .count()
        });
        (report["volume_mm3"].as_f64().unwrap(), blue)
    });
    assert_within(painted.0, bare.0, 1e-4);
    assert!(
        bare.1.is_none_or(|blue| blue == 0) && painted.1.is_none_or(|blue| blue > 2000),
        "{painted:?}"
    );
}

#[test]
fn a_mirrored_stroke_is_the_exact_mirror_image() {
    let off_centre = "symmetry = 'x'\nradius_mm = 4\nspeed_mm_s = 40\npath_mm = [[12, 26, -9], [9, 21, 0], [1, 21, 9]]";
    let model = sculpt(&[
        ("carve", off_centre),
        ("inflate", off_centre),
        ("smooth", off_centre),
    ]);
    assert!(heights(&model, [-9.0, 0.0], 1.0).1 < 19.5);
    let mut both = [1.0, -1.0].map(|side| {
        model
            .vertices()
            .map(|at| [at.x * side, at.y, at.z].map(|part| (part * 1e4).round() as i64))
            .collect::<Vec<_>>()
    });
    for side in &mut both {
        side.sort_unstable();
        side.dedup();
    }
    let strays = both[0]
        .iter()
        .filter(|at| both[1].binary_search(at).is_err());
    // Rounding may move a vertex by the last digit, and so across a step of this comparison.
    for stray in strays {
        assert!(
            both[1]
                .iter()
                .any(|other| (0..3).all(|axis| (other[axis] - stray[axis]).abs() <= 1)),
            "{stray:?}"
        );
    }
}

#[test]
fn radial_symmetry_repeats_a_dab_around_its_axis() {
    let dab = "radius_mm = 2\nspeed_mm_s = 40\nhand = 'exact'\npath_mm = [[12, 20, 0]]\nsymmetry = { radial = 5, axis = 'y' }";
    let model = sculpt(&[("add", dab)]);
    for copy in 0..5 {
        let (sin, cos) = (f64::from(copy) * std::f64::consts::TAU / 5.0).sin_cos();
        assert_within(
            heights(&model, [12.0 * cos, 12.0 * sin], 0.5).1,
            22.0,
            0.002,
        );
    }
}

#[test]
fn undo_and_redo_give_the_earlier_models_byte_for_byte() {
    let bytes = |strokes: &[(&str, &str)]| {
        let sandbox = Sandbox::new();
        play(&sandbox, &script(strokes), &[]);
        fs::read(sandbox.path("out/model.stl")).unwrap()
    };
    let (ridge, rub, undo, redo) = (("add", RIDGE), ("inflate", RUB), ("undo", ""), ("redo", ""));
    assert!(bytes(&[ridge, rub, undo]) == bytes(&[ridge]));
    assert!(bytes(&[ridge, rub, undo, undo, undo]) == bytes(&[]));
    assert!(bytes(&[ridge, rub, undo, undo, redo, redo, redo]) == bytes(&[ridge, rub]));
    assert!(bytes(&[ridge, rub]) != bytes(&[ridge]));
}

#[test]
fn a_sitting_on_real_threads_replays_to_the_same_model() {
    let sandbox = Sandbox::new();
    let tug = (
        "tug",
        "radius_mm = 6\nspeed_mm_s = 60\npath_mm = [[26, 0, 0], [31, 3, 0]]",
    );
    let knife = (
        "carve",
        "shape = 'knife'\nradius_mm = 4\nspeed_mm_s = 40\npath_mm = [[9, 0, 26], [9, 0, 21]]\nsymmetry = 'x'",
    );
    let paint = format!("colour = '#123456'\n{RUB}");
    sandbox.write(
        "script.toml",
        script(&[
            ("add", RIDGE),
            ("smooth", RUB),
            ("undo", ""),
            tug,
            knife,
            ("paint", &paint),
        ]),
    );
    let arguments =
        "--device sim --display none --play script.toml --record work.sitting --trace live.csv";
    sandbox
        .run(&arguments.split(' ').collect::<Vec<_>>())
        .assert_success();
    // The work was not saved, so the journal has it.
    sandbox.run(&["recover", "live.barro"]).assert_success();
    sandbox
        .run(&["convert", "live.barro", "live.stl"])
        .assert_success();
    let replay = sandbox.run(&["replay", "work.sitting", "--out", "again"]);
    assert_eq!(replay.assert_success().stderr, "");
    let read = |name: &str| fs::read(sandbox.path(name)).unwrap();
    assert!(
        read("again/model.stl") == read("live.stl") && read("again/trace.csv") == read("live.csv")
    );
    assert!(Stl::read(&sandbox.path("live.stl")).bounds()[1].x > 23.0);

    if crate::pictures::draw(
        &sandbox,
        &["replay", "work.sitting", "--out", "film", "--time-lapse"],
    ) {
        // The stock, then six steps.
        assert_eq!(
            sandbox
                .listing("film")
                .iter()
                .filter(|name| name.ends_with(".png"))
                .count(),
            7
        );
    }
    let whole = read("work.sitting");
    sandbox.write("cut.sitting", &whole[..whole.len() - 9]);
    assert!(
        sandbox
            .run(&["replay", "cut.sitting", "--out", "part"])
            .assert_success()
            .stderr
            .contains("as far as")
    );
    sandbox
        .run(&["replay", "script.toml", "--out", "none"])
        .assert_failure(&["script.toml", "--record"]);
    let before = read("live.barro");
    sandbox
        .run(&[
            "--display",
            "none",
            "--resolution",
            "16",
            "--record",
            "live.barro",
        ])
        .assert_failure(&["live.barro"]);
    assert!(read("live.barro") == before);
}
