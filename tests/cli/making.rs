//! Lettering, inspecting and mending, as a jeweller or a model maker would use them.

use std::f64::consts::PI;
use std::process::Command;

use glam::{DQuat, DVec3};

use crate::blocking::{made, script};
use crate::exports::read_with_trimesh;
use crate::forms::example;
use crate::play::play;
use crate::support::models::{ball, obj};
use crate::support::{Outcome, Sandbox, Stl, assert_within, require_program};

const PLATE: &str = "[stock]\nshape = 'cube'\nsize_mm = [30, 20, 1]\nresolution = 120\n";
const LETTERS: &str = "height_mm = 5; depth_mm = 0.5; path_mm = [[0, 0, 9]]";

fn played(name: &str) -> Stl {
    let sandbox = Sandbox::new();
    sandbox
        .run(&["play", &example(name), "--out", "out", "--no-picture"])
        .assert_success();
    let model = Stl::read(&sandbox.path("out/model.stl"));
    model.assert_closed_manifold();
    model
}

#[test]
fn the_coin_has_its_letters_and_a_flat_back() {
    let lying = Vec::from_iter(
        played("coin.toml")
            .vertices()
            .map(|vertex| DQuat::from_rotation_x(-PI / 3.0) * vertex),
    );
    let within = |low: f64, high: f64| {
        lying
            .iter()
            .filter(move |at| (low..high).contains(&at.x.hypot(at.z)))
    };
    assert!(
        within(0.0, 10.4)
            .filter(|at| at.y < 0.9)
            .all(|at| (at.y + 1.0).abs() < 0.01)
    );
    // The legend's capitals reach from 6.7 to 8.7 mm out.
    let tops = |low, high| {
        within(low, high)
            .filter(|at| (at.y - 1.25).abs() < 0.01)
            .count()
    };
    assert!(tops(6.7, 6.8) > 100 && tops(8.6, 8.7) > 100 && tops(5.6, 6.6) + tops(8.85, 9.5) == 0);
}

#[test]
fn the_ring_has_its_letters_and_a_true_bore() {
    let radii = Vec::from_iter(
        played("ring.toml")
            .vertices()
            .filter(|at| at.y.abs() < 2.99)
            .map(|at| at.x.hypot(at.z)),
    );
    assert!(
        radii
            .iter()
            .all(|&radius| (radius - 8.5).abs() < 0.02 || radius > 10.13)
    );
    assert!(
        radii
            .iter()
            .filter(|&radius| (radius - 10.15).abs() < 0.01)
            .count()
            > 1000
    );
}

#[test]
fn a_drawing_adds_its_own_area_times_its_depth() {
    let sandbox = Sandbox::new();
    sandbox.write("ring.svg", "<svg xmlns='http://www.w3.org/2000/svg'><circle r='4' fill='none' stroke='red' stroke-width='2'/></svg>");
    play(
        &sandbox,
        &script(PLATE, &[&format!("svg; file = 'ring.svg'; {LETTERS}")]),
        &[],
    );
    assert_within(
        Stl::read(&sandbox.path("out/model.stl")).volume() - made(PLATE, &[]).volume(),
        PI * (2.5 * 2.5 - 1.5 * 1.5) * 0.5,
        0.01,
    );
}

#[test]
fn letters_that_cannot_be_made_say_why_and_write_nothing() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "broken.svg",
        "<svg xmlns='http://www.w3.org/2000/svg'><path d=",
    );
    sandbox.write("fake.ttf", "no font");
    for (keys, words) in [
        ("text; text = ' '", &["line 7", "no text"][..]),
        ("text; text = 'a猫'", &["default font", "U+732B"]),
        (
            "text; text = 'a'; font = 'gone.ttf'",
            &["gone.ttf", "no such file"],
        ),
        (
            "text; text = 'a'; font = 'fake.ttf'",
            &["fake.ttf", "no TrueType"],
        ),
        ("svg; file = 'broken.svg'", &["broken.svg", "no whole SVG"]),
        (
            "text; text = 'a'; direction = [0, 0, 1]",
            &["miss the piece"],
        ),
    ] {
        sandbox.write("a.toml", script(PLATE, &[&format!("{keys}; {LETTERS}")]));
        sandbox
            .run(&["play", "a.toml", "--out", "out", "--no-picture"])
            .assert_failure(words);
        assert!(!sandbox.path("out/model.stl").exists());
    }
}

#[test]
fn embossing_a_thin_plate_either_way_leaves_its_back_flat_and_no_cavity() {
    for (keys, top) in [
        ("strength = 1", 1.5..2.8),
        // The top is then the plate's own edge, which is true to a tenth of a sample.
        ("strength = 0.25; invert = true", 0.475..0.525),
    ] {
        let sandbox = Sandbox::new();
        let stroke = format!(
            "emboss; radius_mm = 9; speed_mm_s = 30; path_mm = [[0, 0, 14], [0, 0, 9]]; {keys}"
        );
        play(&sandbox, &script(PLATE, &[&stroke]), &[]);
        let model = Stl::read(&sandbox.path("out/model.stl"));
        assert!(
            top.contains(&model.bounds()[1].z) && (model.volume() - 600.0).abs() > 10.0,
            "{keys}"
        );
        let back = model
            .vertices()
            .filter(|at| at.z < -0.2 && at.x.abs() < 14.0 && at.y.abs() < 9.0);
        assert!(
            back.into_iter().all(|at| (at.z + 0.5).abs() < 0.01),
            "{keys}"
        );
        assert_eq!(
            sandbox
                .run(&["inspect", "out/model.barro", "--json"])
                .json()["cavities"],
            0
        );
    }
}

#[test]
fn what_is_clear_in_a_picture_is_not_embossed() {
    // White with a clear left half, and black ink on the right of a clear ground.
    for ink in [255, 0] {
        let sandbox = Sandbox::new();
        let mut png = Vec::new();
        let mut encoder = png::Encoder::new(&mut png, 40, 30);
        encoder.set_color(png::ColorType::GrayscaleAlpha);
        let pixels =
            Vec::from_iter((0..1200).flat_map(|at| [ink, if at % 40 < 20 { 0 } else { 255 }]));
        encoder
            .write_header()
            .unwrap()
            .write_image_data(&pixels)
            .unwrap();
        sandbox.write("half.png", png);
        play(
            &sandbox,
            &script(
                PLATE,
                &[
                    "emboss; image = 'half.png'; strength = 0.5; radius_mm = 8; speed_mm_s = 30; path_mm = [[0, 0, 14], [0, 0, 8]]",
                ],
            ),
            &[],
        );
        let model = Stl::read(&sandbox.path("out/model.stl"));
        let tops = [-3.0, 3.0]
            .map(|x| 9.0 - model.distance_along(DVec3::new(x + 1e-3, 2e-3, 9.0), DVec3::NEG_Z));
        assert!(
            (tops[0] - 0.5).abs() < 0.01 && (tops[1] - 1.5).abs() < 0.03,
            "{tops:?}"
        );
    }
}

#[test]
fn inspect_measures_a_hollow_ball_and_a_slicer_prints_it_once_it_is_drained() {
    let sandbox = Sandbox::new();
    sandbox.write("ball.obj", obj(&ball(DVec3::ZERO, 15.0)));
    let hollow = |file: &str, more: &[&str]| {
        sandbox
            .run(
                &[
                    &[
                        "convert",
                        "ball.obj",
                        file,
                        "--resolution",
                        "80",
                        "--hollow-mm",
                        "2",
                    ],
                    more,
                ]
                .concat(),
            )
            .assert_success();
        sandbox
            .run(&[
                "inspect",
                file,
                "--resolution",
                "80",
                "--min-wall-mm",
                "2.2",
                "--pull",
                "-1,2,0",
                "--json",
            ])
            .json()
    };
    let sealed = hollow("sealed.stl", &[]);
    let figure = |key: &str| sealed[key].as_f64().unwrap();
    assert_within(
        figure("volume_mm3"),
        4.0 / 3.0 * PI * (3375.0 - 2197.0),
        0.01,
    );
    assert_within(figure("area_mm2"), 4.0 * PI * (225.0 + 169.0), 0.01);
    assert_within(figure("thin_area_mm2"), figure("area_mm2"), 0.001);
    assert_within(figure("undercut_area_mm2"), 4.0 * PI * 169.0, 0.01);
    assert_within(
        sealed["weight_g"]["sterling_silver"].as_f64().unwrap(),
        51.1,
        0.02,
    );
    assert_eq!((figure("parts"), figure("cavities")), (1.0, 1.0));
    assert!(
        sandbox
            .run(&["inspect", "sealed.stl", "--resolution", "40"])
            .assert_success()
            .stdout
            .contains("Sealed cavities: 1")
    );
    assert_eq!(
        sandbox
            .run(&["inspect", "sealed.stl", "--pull", "0,0,0"])
            .status,
        Some(2)
    );
    assert_eq!(
        sandbox
            .run(&["convert", "ball.obj", "a.stl", "--drain-mm", "3"])
            .status,
        Some(2)
    );

    assert_eq!(hollow("drained.stl", &["--drain-mm", "3"])["cavities"], 0);
    if !require_program("prusa-slicer") {
        return;
    }
    let slice = |options: &[&str]| {
        Outcome::of(
            Command::new("prusa-slicer")
                .args(["--datadir", "slicer"])
                .args(options)
                .arg("drained.stl")
                .current_dir(sandbox.path("")),
        )
    };
    let info = slice(&["--info"]).assert_success().stdout.clone();
    assert!(
        info.contains("manifold = yes") && info.contains("number_of_parts =  1"),
        "{info}"
    );
    assert!(
        ["fixed", "removed", "reversed", "degenerate", "backwards"]
            .iter()
            .all(|repair| !info.contains(repair)),
        "{info}"
    );
    slice(&[
        "--export-gcode",
        "--center",
        "100,100",
        "--output",
        "ball.gcode",
    ])
    .assert_success();
    // A ball of 30 mm, in its default layers of 0.3 mm.
    assert!((98..=101).contains(&sandbox.read("ball.gcode").matches(";LAYER_CHANGE").count()));
}

#[test]
fn random_sharp_cuts_are_solid_and_unfolded_to_an_outside_reader() {
    let mut random = fastrand::Rng::with_seed(15);
    let strokes = Vec::from_iter((0..24).map(|at| {
        let mut point = || DVec3::from([(); 3].map(|()| random.f64() - 0.5)).normalize() * 17.0;
        let (from, to, direction) = (point(), point(), point());
        let (tool, shape) = (["carve", "carve", "add"][at % 3], ["ball", "cylinder", "cone", "scraper"][at % 4]);
        let path = [from, from.lerp(to, 0.3)].map(|point| point.to_array());
        format!("{tool}; shape = '{shape}'; radius_mm = {}; hand = 'free'; speed_mm_s = 200; direction = {direction}; path_mm = {path:?}", 3 + at % 5)
    }));
    let sandbox = Sandbox::new();
    play(
        &sandbox,
        &script(
            "[stock]\nshape = 'cube'\nsize_mm = 28\nresolution = 56\n",
            &Vec::from_iter(strokes.iter().map(String::as_str)),
        ),
        &[],
    );
    Stl::read(&sandbox.path("out/model.stl")).assert_closed_manifold();
    if let Some(found) = read_with_trimesh(&sandbox, &["out/model.stl".into()]) {
        assert!(
            found[0]["is_solid"] == true && found[0]["sharpest_turn_deg"].as_f64().unwrap() < 175.0,
            "{found}"
        );
    }
}

#[test]
fn a_script_mends_a_piece_and_keeps_a_minimum_wall() {
    let mended = made(
        PLATE,
        &[
            "thicken; min_wall_mm = 3",
            "offset; distance_mm = -0.5",
            "fill_undercuts; pull = [0, 0, 1]",
            "drop_crumbs",
        ],
    );
    assert!((mended.bounds()[1].z - 1.045).abs() < 0.03);
    let block = "[stock]\nshape = 'cube'\nsize_mm = 30\nresolution = 60\n";
    let carved = made(
        block,
        &[
            "hollow; wall_mm = 4",
            "carve; radius_mm = 5; min_wall_mm = 1.5; speed_mm_s = 30; path_mm = [[0, 25, 0], [0, 5, 0]]",
        ],
    );
    assert!((carved.distance_along(DVec3::new(1e-3, 30.0, 2e-3), DVec3::NEG_Y) - 17.5).abs() < 0.1);
}
