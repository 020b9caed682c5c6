//! What each release wrote and accepted, which every later one must too. The files in `tests/fixtures/released` never change.

use std::fs;
use std::path::Path;

use crate::support::{Sandbox, Stl, assert_within};

/// As the release reported it.
const STROKES_MM3: f64 = 64_898.0;
const FORMS_MM3: [(&str, f64); 4] = [
    ("blobs", 54_036.0),
    ("patches", 92_507.0),
    ("lathe", 19_228.0),
    ("relief", 50_720.0),
];
/// For clay that is read as it was stored. A later mesher may place its vertices a little differently.
const STORED: f64 = 0.001;

fn released(name: &str) -> String {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/released/753a1b8");
    folder.join(name).to_str().unwrap().to_owned()
}

fn volume_of(sandbox: &Sandbox, model: &str) -> f64 {
    let outcome = sandbox.run(&["convert", model, "out.stl"]);
    assert_eq!(outcome.notes(), "");
    let stl = Stl::read(&sandbox.path("out.stl"));
    stl.assert_closed_manifold();
    stl.volume()
}

/// The volume is the release's, the paint is there, and the mask still protects the clay under it.
fn assert_holds_the_strokes(sandbox: &Sandbox, document: &str) {
    assert_within(volume_of(sandbox, document), STROKES_MM3, STORED);
    sandbox
        .run(&["convert", document, "out.obj"])
        .assert_success();
    let is_blue = |line: &str| {
        let numbers = Vec::from_iter(line.split(' ').filter_map(|word| word.parse::<f64>().ok()));
        matches!(numbers[..], [x, _, z, red, _, blue] if x < -6.0 && z > 19.0 && red < 0.2 && blue > 0.7)
    };
    assert!(sandbox.read("out.obj").lines().any(is_blue));

    let slice = "[[stroke]]\ntool = 'plane'\npath_mm = [[0, 0, -15]]\nnormal = [0, 0, -1]";
    sandbox.write(
        "slice.toml",
        format!("[stock]\nfile = '{document}'\n{slice}"),
    );
    sandbox
        .run(&["play", "slice.toml", "--out", "sliced", "--no-picture"])
        .assert_success();
    let sliced = Stl::read(&sandbox.path("sliced/model.stl"));
    let back_at = |x: f64| sliced.distance_along([x, 0.0, -50.0].into(), glam::DVec3::Z) - 50.0;
    assert!((back_at(0.0) + 20.0).abs() < 0.2 && (back_at(12.0) + 15.0).abs() < 0.2);
}

#[test]
fn its_document_opens_whole() {
    assert_holds_the_strokes(&Sandbox::new(), &released("strokes.barro"));
}

#[test]
fn its_journal_is_recovered_whole() {
    let sandbox = Sandbox::new();
    for name in ["journal-released/log", "journal-released/lock"] {
        sandbox.write(
            &format!(".home/barro/{name}"),
            fs::read(released(name)).unwrap(),
        );
    }
    sandbox.run(&["recover", "found.barro"]).assert_success();
    assert_holds_the_strokes(&sandbox, "found.barro");
}

#[test]
fn its_recording_replays_whole() {
    let sandbox = Sandbox::new();
    sandbox
        .run(&["replay", &released("strokes.sitting"), "--out", "again"])
        .assert_success();
    assert_holds_the_strokes(&sandbox, "again/model.barro");
    assert!(sandbox.read("again/trace.csv").lines().count() > 5000);
}

#[test]
fn its_script_gives_its_volume() {
    let sandbox = Sandbox::new();
    let report = sandbox
        .run(&[
            "play",
            &released("strokes.toml"),
            "--out",
            "out",
            "--no-picture",
            "--json",
        ])
        .json();
    assert_within(report["volume_mm3"].as_f64().unwrap(), STROKES_MM3, STORED);
}

#[test]
fn its_forms_keep_their_volumes_and_stay_forms() {
    let sandbox = Sandbox::new();
    for (name, volume_mm3) in FORMS_MM3 {
        assert_within(
            volume_of(&sandbox, &released(&format!("{name}.barro"))),
            volume_mm3,
            STORED,
        );
    }
    for (name, source) in [
        ("blobs", "a.blobs.toml"),
        ("patches", "a.bpt"),
        ("lathe", "a.lathe.toml"),
    ] {
        sandbox
            .run(&["convert", &released(&format!("{name}.barro")), source])
            .assert_success();
    }
}

#[test]
fn its_rig_profile_draws() {
    let sandbox = Sandbox::new();
    sandbox
        .run(&[
            "render",
            &released("lathe.barro"),
            "rig.png",
            "--rig",
            &released("rig.toml"),
        ])
        .assert_success();
}

#[test]
fn each_of_its_options_is_accepted() {
    let sandbox = Sandbox::new();
    for line in fs::read_to_string(released("flags.txt")).unwrap().lines() {
        let (command, options) = line.split_once(':').unwrap();
        for option in options.split_whitespace() {
            // An unknown option is refused before the one after it is looked at.
            let arguments = Vec::from_iter(
                [command, option, "--no-such-option"]
                    .into_iter()
                    .filter(|word| !word.is_empty()),
            );
            let outcome = sandbox.run(&arguments);
            assert!(
                !outcome
                    .stderr
                    .contains(&format!("unexpected argument '{option}'")),
                "{command}: {}",
                outcome.stderr
            );
            assert!(outcome.status == Some(0) || !outcome.stderr.is_empty());
        }
    }
    let unknown = sandbox.run(&["demo", "--outt", "--no-such-option"]);
    assert!(unknown.stderr.contains("unexpected argument '--outt'"));
}
