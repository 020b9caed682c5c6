//! What each release wrote and accepted, which every later one must too. The files in `tests/fixtures/released` never change.

use std::f64::consts::PI;
use std::fs;
use std::path::Path;

use crate::support::{Sandbox, Stl, assert_within};

/// Each release's folder, and the volume of its strokes. The first is as the release reported it. The second is a 40 mm cube with a
/// bore of 4 mm radius and 12 mm depth, and a placed block of 12 × 20 × 8 mm.
const RELEASES: [(&str, f64); 2] = [
    ("753a1b8", 64_898.0),
    ("33786d2", 64_000.0 - PI * 16.0 * 12.0 + 1920.0),
];
const FORMS_MM3: [(&str, f64); 4] = [
    ("blobs", 54_036.0),
    ("patches", 92_507.0),
    ("lathe", 19_228.0),
    ("relief", 50_720.0),
];
/// For clay that is read as it was stored. A later mesher may place its vertices a little differently.
const STORED: f64 = 0.001;

fn released(release: &str, name: &str) -> String {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/released");
    folder.join(release).join(name).to_str().unwrap().to_owned()
}

fn volume_of(sandbox: &Sandbox, model: &str) -> f64 {
    let outcome = sandbox.run(&["convert", model, "out.stl"]);
    assert_eq!(outcome.notes(), "");
    let stl = Stl::read(&sandbox.path("out.stl"));
    stl.assert_closed_manifold();
    stl.volume()
}

/// The volume is the release's, the paint is there, and the mask still protects the clay under it.
fn assert_holds_the_strokes(sandbox: &Sandbox, document: &str, volume_mm3: f64) {
    assert_within(volume_of(sandbox, document), volume_mm3, STORED);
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
    for (release, volume_mm3) in RELEASES {
        assert_holds_the_strokes(
            &Sandbox::new(),
            &released(release, "strokes.barro"),
            volume_mm3,
        );
    }
}

#[test]
fn its_journal_is_recovered_whole() {
    for (release, volume_mm3) in RELEASES {
        let sandbox = Sandbox::new();
        for name in ["journal-released/log", "journal-released/lock"] {
            sandbox.write(
                &format!(".home/barro/{name}"),
                fs::read(released(release, name)).unwrap(),
            );
        }
        sandbox.run(&["recover", "found.barro"]).assert_success();
        assert_holds_the_strokes(&sandbox, "found.barro", volume_mm3);
    }
}

#[test]
fn its_recording_replays_whole() {
    for (release, volume_mm3) in RELEASES {
        let sandbox = Sandbox::new();
        sandbox
            .run(&[
                "replay",
                &released(release, "strokes.sitting"),
                "--out",
                "again",
            ])
            .assert_success();
        assert_holds_the_strokes(&sandbox, "again/model.barro", volume_mm3);
        assert!(sandbox.read("again/trace.csv").lines().count() > 5000);
    }
}

#[test]
fn its_script_gives_its_volume() {
    for (release, volume_mm3) in RELEASES {
        let script = released(release, "strokes.toml");
        let report = Sandbox::new()
            .run(&["play", &script, "--out", "out", "--no-picture", "--json"])
            .json();
        assert_within(report["volume_mm3"].as_f64().unwrap(), volume_mm3, STORED);
    }
}

#[test]
fn its_forms_keep_their_volumes_and_stay_forms() {
    let sandbox = Sandbox::new();
    for (name, volume_mm3) in FORMS_MM3 {
        assert_within(
            volume_of(&sandbox, &released(RELEASES[0].0, &format!("{name}.barro"))),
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
            .run(&[
                "convert",
                &released(RELEASES[0].0, &format!("{name}.barro")),
                source,
            ])
            .assert_success();
    }
}

#[test]
fn its_rig_profile_draws() {
    for (release, _) in RELEASES {
        let [model, rig] = ["lathe.barro", "rig.toml"].map(|name| released(release, name));
        Sandbox::new()
            .run(&["render", &model, "rig.png", "--rig", &rig])
            .assert_success();
    }
}

#[test]
fn each_of_its_options_is_accepted() {
    let sandbox = Sandbox::new();
    let lists =
        RELEASES.map(|(release, _)| fs::read_to_string(released(release, "flags.txt")).unwrap());
    for line in lists.iter().flat_map(|list| list.lines()) {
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
