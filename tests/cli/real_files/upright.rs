//! A lopsided model through every pair of formats, and into other programs.

use std::process::Command;

use glam::{DVec3, dvec3};
use serde_json::Value;

use super::centroid;
use crate::exports::read_with_trimesh;
use crate::support::models::{Faces, obj, prism};
use crate::support::{Outcome, Sandbox, Stl, require_program};

pub const FORMATS: [&str; 5] = ["obj", "ply", "glb", "stl", "3mf"];

/// An L that stands 60 high along Y. Its foot points right, and has a toe that points forward.
pub fn boot() -> Faces {
    let outline = [
        [0.0, 0.0],
        [30.0, 0.0],
        [30.0, 10.0],
        [10.0, 10.0],
        [10.0, 60.0],
        [0.0, 60.0],
    ];
    [
        prism(&outline, [0.0, 10.0]),
        prism(
            &[[20.0, 0.0], [30.0, 0.0], [30.0, 10.0], [20.0, 10.0]],
            [9.0, 20.0],
        ),
    ]
    .concat()
}

/// Of its leg, its foot and its toe, by their volumes.
pub const CENTROID: DVec3 = dvec3(
    (6.0 * 5.0 + 2.0 * 20.0 + 25.0) / 9.0,
    (6.0 * 30.0 + 3.0 * 5.0) / 9.0,
    (8.0 * 5.0 + 15.0) / 9.0,
);

/// Where a point of the studio is in a format that has Z up, and the front toward -Y.
pub fn with_z_up(point: DVec3) -> DVec3 {
    dvec3(point.x, -point.z, point.y)
}

/// Writes the boot upright in each format, with assimp and prusa-slicer. Returns whether those are installed.
pub fn write_boots(sandbox: &Sandbox) -> bool {
    if !require_program("assimp") || !require_program("prusa-slicer") {
        return false;
    }
    let mapped = |map: fn(DVec3) -> DVec3| {
        obj(&boot()
            .into_iter()
            .map(|face| face.into_iter().map(map).collect())
            .collect())
    };
    sandbox.write("boot.obj", mapped(|point| point));
    sandbox.write("metres.obj", mapped(|point| point / 1000.0));
    sandbox.write("z.obj", mapped(with_z_up));
    for (program, arguments) in [
        ("assimp", "export boot.obj boot.ply -tri"),
        ("assimp", "export metres.obj boot.glb -tri"),
        ("assimp", "export z.obj boot.stl -tri"),
        (
            "prusa-slicer",
            "--datadir slicer --export-3mf --dont-arrange -o boot.3mf boot.stl",
        ),
    ] {
        Outcome::of(
            Command::new(program)
                .args(arguments.split(' '))
                .current_dir(sandbox.path("")),
        )
        .assert_success();
    }
    true
}

/// As prusa-slicer has it on its bed.
#[track_caller]
pub fn assert_upright_in_a_slicer(sandbox: &Sandbox, file: &str) {
    let mut slicer = Command::new("prusa-slicer");
    slicer.args([
        "--datadir",
        "slicer",
        "--export-stl",
        "--dont-arrange",
        "-o",
        "sliced.stl",
        file,
    ]);
    Outcome::of(slicer.current_dir(sandbox.path(""))).assert_success();
    let solid = Stl::read(&sandbox.path("sliced.stl"));
    let ([low, high], right) = (solid.bounds(), with_z_up(CENTROID) - dvec3(0.0, -20.0, 0.0));
    assert!(
        (high - low).abs_diff_eq(dvec3(30.0, 20.0, 60.0), 0.1),
        "{file}: {}",
        high - low
    );
    assert!(
        (centroid(&solid) - low).abs_diff_eq(right, 0.2),
        "{file}: {}",
        centroid(&solid) - low
    );
}

#[track_caller]
pub fn assert_upright_in_gltf(sandbox: &Sandbox, file: &str) {
    if let Some(found) = read_with_trimesh(sandbox, &[file.into()]) {
        let in_mm =
            |value: &Value| serde_json::from_value::<DVec3>(value.clone()).unwrap() * 1000.0;
        let from_corner = in_mm(&found[0]["centroid"]) - in_mm(&found[0]["bounds"][0]);
        assert!(
            from_corner.abs_diff_eq(CENTROID, 0.2),
            "{file}: {from_corner}"
        );
    }
}

#[test]
fn with_upright_a_model_stands_unmirrored_from_every_format_to_a_slicer_and_to_gltf() {
    let sandbox = Sandbox::new();
    if !write_boots(&sandbox) {
        return;
    }
    let convert = |input: &str, output: &str, option: &str| {
        let outcome = sandbox.run(&["convert", input, output, "--resolution=64", option]);
        outcome
            .assert_success()
            .stderr
            .contains("--upright turns it")
    };
    for (format, for_slicer) in FORMATS
        .into_iter()
        .zip(["out.3mf", "out.stl"].into_iter().cycle())
    {
        let input = format!("boot.{format}");
        assert!(
            !convert(&input, for_slicer, "--upright") && !convert(&input, "out.glb", "--upright")
        );
        assert_upright_in_a_slicer(&sandbox, for_slicer);
        assert_upright_in_gltf(&sandbox, "out.glb");
        assert_eq!(
            convert(&input, "kept.stl", "--json"),
            !matches!(format, "stl" | "3mf"),
            "{format}"
        );
    }
    // A file that lies otherwise than its format says, and a document that was made from it as it lay.
    convert("z.obj", "lying.barro", "--json");
    for input in ["z.obj", "lying.barro"] {
        convert(input, "out.glb", "--up=z");
        assert_upright_in_gltf(&sandbox, "out.glb");
    }
    convert("boot.obj", "kept.stl", "--json");
    assert!(centroid(&Stl::read(&sandbox.path("kept.stl"))).abs_diff_eq(CENTROID, 0.2));
    convert("boot.obj", "turned.stl", "--up=x");
    let turned = with_z_up(dvec3(-CENTROID.y, CENTROID.x, CENTROID.z));
    assert!(centroid(&Stl::read(&sandbox.path("turned.stl"))).abs_diff_eq(turned, 0.2));
}

#[test]
fn a_script_turns_its_stock_and_its_exports() {
    let sandbox = Sandbox::new();
    if write_boots(&sandbox) {
        let exports = "[[export]]\nfile = 'a.glb'\n[[export]]\nfile = 'a.3mf'\nupright = true\n";
        sandbox.write("a.toml", format!("[stock]\nfile = 'boot.stl'\nresolution = 64\nupright = true\nunit = 'mm'\n{exports}"));
        sandbox
            .run(&["play", "a.toml", "--out", "out", "--no-picture"])
            .assert_success();
        assert_upright_in_gltf(&sandbox, "out/a.glb");
        assert_upright_in_a_slicer(&sandbox, "out/a.3mf");
    }
}
