//! Every format that Barro writes, judged by outside readers; decimation and hollowing.

use std::collections::HashMap;
use std::f64::consts::PI;
use std::fs;
use std::process::Command;

use glam::{DVec3, I64Vec3, dvec3};
use serde_json::Value;

use crate::convert::convert_file;
use crate::support::models::{ball, obj, prism};
use crate::support::{
    Admesh, Outcome, Sandbox, Stl, assert_within, bounds_of, corpus, python, require_program,
};

const FORMATS: [&str; 5] = ["stl", "obj", "ply", "glb", "3mf"];
/// An L that is unlike its mirror image and lies off the origin, red at its low X and blue at its high.
const OUTLINE: [[f64; 2]; 6] = [
    [140., 20.],
    [140., 30.],
    [110., 30.],
    [110., 45.],
    [100., 45.],
    [100., 20.],
];
const BOUNDS: [DVec3; 2] = [dvec3(100.0, 20.0, 5.0), dvec3(140.0, 45.0, 17.0)];
const VOLUME: f64 = 550.0 * 12.0;
const COLOURS: [DVec3; 2] = [dvec3(204.0, 51.0, 0.0), dvec3(0.0, 102.0, 255.0)];
const NAME: &str = "a<b>&\"c' #1\\";

/// Writes `out.EXTENSION` in each format, and returns the number of triangles.
fn exported(sandbox: &Sandbox) -> u64 {
    let tint = |line: &str| match line.strip_prefix("v ") {
        Some(rest) => format!(
            "{line} {}\n",
            if rest.starts_with("140") {
                "0 0.4 1"
            } else {
                "0.8 0.2 0"
            }
        ),
        None => format!("{line}\n"),
    };
    let input = format!("{NAME}.obj");
    sandbox.write(
        &input,
        obj(&prism(&OUTLINE, [5.0, 17.0]))
            .lines()
            .map(tint)
            .collect::<String>(),
    );
    let convert = |extension| {
        sandbox
            .run(&[
                "convert",
                &input,
                &format!("out.{extension}"),
                "--resolution",
                "64",
                "--json",
            ])
            .json()
    };
    FORMATS.map(convert)[0]["triangles"].as_u64().unwrap()
}

/// glTF is in metres, and its colours are linear.
fn expected(format: &str) -> (f64, [DVec3; 2]) {
    let linear = |level: f64| {
        if level == 0.0 {
            0.0
        } else {
            255.0 * ((level / 255.0 + 0.055) / 1.055).powf(2.4)
        }
    };
    if format == "glb" {
        (1000.0, COLOURS.map(|colour| colour.map(linear)))
    } else {
        (1.0, COLOURS)
    }
}

#[track_caller]
fn assert_near(found: [DVec3; 2], expected: [DVec3; 2], tolerance: f64, format: &str) {
    assert!(
        (0..2).all(|end| found[end].abs_diff_eq(expected[end], tolerance)),
        "{format}: {found:?} is not {expected:?}"
    );
}

fn pair(value: &Value) -> [DVec3; 2] {
    serde_json::from_value::<[[f64; 3]; 2]>(value.clone())
        .unwrap()
        .map(DVec3::from)
}

/// What it finds in each of the files, unless it is not installed.
pub fn read_with_trimesh(sandbox: &Sandbox, files: &[String]) -> Option<Value> {
    let mut trimesh = python("tests/cli/read_with_trimesh.py", "trimesh, lib3mf")?;
    Some(Outcome::of(trimesh.args(files.iter().map(|file| sandbox.path(file)))).json())
}

#[test]
fn trimesh_finds_the_same_solid_in_every_format() {
    let sandbox = Sandbox::new();
    let triangles = exported(&sandbox);
    let Some(found) = read_with_trimesh(&sandbox, &FORMATS.map(|format| format!("out.{format}")))
    else {
        return;
    };
    for (format, found) in FORMATS.into_iter().zip(found.as_array().unwrap()) {
        let (unit_mm, colours) = expected(format);
        assert!(
            found["is_solid"] == true && found["triangles"] == triangles,
            "{format}: {found}"
        );
        assert_within(
            found["volume"].as_f64().unwrap() * unit_mm.powi(3),
            VOLUME,
            0.01,
        );
        assert_near(
            pair(&found["bounds"]).map(|corner| corner * unit_mm),
            BOUNDS,
            0.05,
            format,
        );
        if format != "stl" {
            assert_near(pair(&found["colours"]), colours, 4.0, format);
        }
    }
}

#[test]
fn assimp_finds_the_same_solid_and_barro_reads_what_assimp_writes() {
    if !require_program("assimp") {
        return;
    }
    let sandbox = Sandbox::new();
    let triangles = exported(&sandbox);
    let assimp = |arguments: &[&str]| {
        Outcome::of(
            Command::new("assimp")
                .args(arguments)
                .current_dir(sandbox.path("")),
        )
        .assert_success()
        .stdout
        .clone()
    };
    for format in FORMATS {
        let ((unit_mm, colours), file) = (expected(format), format!("out.{format}"));
        assimp(&["export", &file, "assimp.stl", "-fstlb"]);
        let stl = Stl::read(&sandbox.path("assimp.stl"));
        assert_eq!(stl.triangles.len() as u64, triangles);
        assert_within(stl.volume() * unit_mm.powi(3), VOLUME, 0.01);
        assert_near(
            stl.bounds().map(|corner| corner * unit_mm),
            BOUNDS,
            0.05,
            format,
        );
        if !["stl", "3mf"].contains(&format) {
            assimp(&["export", &file, "assimp.obj"]);
            let numbers = |line: &str| {
                Vec::from_iter(line.split(' ').filter_map(|word| word.parse::<f64>().ok()))
            };
            let mut vertices = Vec::from_iter(
                sandbox
                    .read("assimp.obj")
                    .lines()
                    .filter(|line| line.starts_with("v "))
                    .map(numbers),
            );
            vertices.sort_by(|a, b| a[0].total_cmp(&b[0]));
            assert_near(
                [0, vertices.len() - 1].map(|end| DVec3::from_slice(&vertices[end][3..]) * 255.0),
                colours,
                4.0,
                format,
            );
        }
    }
    for (file, id, unit_mm) in [
        ("a.ply", "-fply", 1.0),
        ("b.PLY", "-fplyb", 1.0),
        ("c.gltf", "-fgltf2", 1000.0),
        ("d.stl", "-fglb2", 1000.0_f64),
        ("e.3mf", "-f3mf", 1.0),
    ] {
        // With colours, assimp 5.2 writes a binary PLY that belies its own header. From a PLY it writes an empty 3MF.
        assimp(&[
            "export",
            if ["-fplyb", "-f3mf"].contains(&id) {
                "assimp.stl"
            } else {
                "out.ply"
            },
            file,
            id,
        ]);
        assert_within(
            convert_file(&sandbox, file, &["--resolution", "64"])
                .0
                .volume(),
            VOLUME * unit_mm.powi(3),
            0.02,
        );
    }
}

#[test]
fn a_slicer_calls_the_stl_and_the_3mf_manifold() {
    let sandbox = Sandbox::new();
    exported(&sandbox);
    if let Some(report) = Admesh::inspect(&sandbox.path("out.stl")) {
        report.assert_nothing_to_repair();
    }
    if !require_program("prusa-slicer") {
        return;
    }
    sandbox.write("ball.obj", obj(&ball(DVec3::ZERO, 20.0)));
    let thin = [
        "convert",
        "ball.obj",
        "thin.3mf",
        "--resolution",
        "64",
        "--hollow-mm",
        "2",
        "--max-triangles",
        "5000",
    ];
    sandbox.run(&thin).assert_success();
    sandbox
        .run(&[&thin[..8], &["20"]].concat())
        .assert_failure(&["to keep its wall"]);
    for (file, volume) in [
        ("out.stl", VOLUME),
        ("out.3mf", VOLUME),
        ("thin.3mf", 4.0 / 3.0 * PI * (8000.0 - 5832.0)),
    ] {
        let mut slicer = Command::new("prusa-slicer");
        let info = Outcome::of(
            slicer
                .args(["--datadir", "slicer", "--info", file])
                .current_dir(sandbox.path("")),
        );
        assert!(
            info.assert_success().stdout.contains("manifold = yes"),
            "{info:?}"
        );
        let found = info
            .stdout
            .lines()
            .find_map(|line| line.strip_prefix("volume = "))
            .unwrap();
        assert_within(found.trim().parse().unwrap(), volume, 0.02);
    }
}

/// The farthest that any of the `points` is from the mesh, if that is less than `reach`.
fn farthest(points: impl Iterator<Item = DVec3>, mesh: &Stl, reach: f64) -> f64 {
    let (cell, mut cells) = (
        |point: DVec3| (point / (4.0 * reach)).floor().as_i64vec3(),
        HashMap::<_, Vec<_>>::new(),
    );
    for triangle in &mesh.triangles {
        let [low, high] = bounds_of(triangle.iter().copied());
        let (low, high) = (cell(low - reach), cell(high + reach));
        for (x, y) in (low.x..=high.x).flat_map(|x| (low.y..=high.y).map(move |y| (x, y))) {
            (low.z..=high.z).for_each(|z| {
                cells
                    .entry(I64Vec3::new(x, y, z))
                    .or_default()
                    .push(triangle)
            });
        }
    }
    let distance = |point: DVec3, &[a, b, c]: &[DVec3; 3]| {
        let (normal, edges) = ((b - a).cross(c - a).normalize(), [(a, b), (b, c), (c, a)]);
        if edges
            .iter()
            .all(|&(from, to)| (to - from).cross(point - from).dot(normal) > 0.0)
        {
            return (point - a).dot(normal).abs();
        }
        let to_edge = |(from, to): (DVec3, DVec3)| {
            point.distance(from.lerp(
                to,
                ((point - from).dot(to - from) / from.distance_squared(to)).clamp(0.0, 1.0),
            ))
        };
        edges.map(to_edge).into_iter().fold(f64::MAX, f64::min)
    };
    let nearest = |point| {
        cells
            .get(&cell(point))
            .into_iter()
            .flatten()
            .map(|triangle| distance(point, triangle))
            .fold(f64::MAX, f64::min)
    };
    points.map(nearest).fold(0.0, f64::max)
}

#[test]
fn spot_decimated_to_a_tenth_stays_closed_and_within_a_sample() {
    let Some(spot) = corpus("models/spot.obj") else {
        return;
    };
    let (sandbox, options) = (Sandbox::new(), ["--resolution", "160", "--size-mm", "160"]);
    let (full, _) = convert_file(&sandbox, &spot, &options);
    let tenth = full.triangles.len() / 10;
    for (limit, reach_mm) in [
        (["--max-triangles", &tenth.to_string()], 1.0),
        (["--max-error-mm", "0.1"], 0.1001),
    ] {
        let (small, _) = convert_file(&sandbox, &spot, &[&options[..], &limit].concat());
        assert!(small.triangles.len() <= tenth, "{}", small.triangles.len());
        assert_within(small.volume(), full.volume(), 0.005);
        let middles = small.triangles.iter().map(|[a, b, c]| (a + b + c) / 3.0);
        let apart_mm = [
            farthest(full.vertices(), &small, 1.0),
            farthest(small.vertices().chain(middles), &full, 1.0),
        ];
        assert!(apart_mm[0] < reach_mm && apart_mm[1] < 1.0, "{apart_mm:?}");
    }
}

#[test]
fn a_hollow_ball_has_its_wall_and_stays_hollow_when_read_again() {
    let sandbox = Sandbox::new();
    sandbox.write("ball.obj", obj(&ball(DVec3::ZERO, 30.0)));
    let (shell, _) = convert_file(
        &sandbox,
        "ball.obj",
        &["--resolution", "64", "--hollow-mm", "4"],
    );
    // The model's own facets lie up to 0.13 mm inside the ball.
    assert!(shell.vertices().all(|point| {
        [30.0, 26.0]
            .iter()
            .any(|radius| (point.length() - radius + 0.07).abs() < 0.12)
    }));
    assert_within(
        shell.volume(),
        4.0 / 3.0 * PI * (30_f64.powi(3) - 26_f64.powi(3)),
        0.01,
    );
    fs::rename(sandbox.path("out.stl"), sandbox.path("shell.stl")).unwrap();
    assert_within(
        convert_file(&sandbox, "shell.stl", &["--resolution", "64"])
            .0
            .volume(),
        shell.volume(),
        0.01,
    );
    assert!(
        convert_file(
            &sandbox,
            "ball.obj",
            &["--resolution", "32", "--hollow-mm", "31"]
        )
        .1
        .contains("stays solid")
    );
    sandbox
        .run(&[
            "convert",
            "shell.stl",
            "few.stl",
            "--resolution",
            "32",
            "--max-triangles",
            "4",
        ])
        .assert_failure(&["few.stl", "triangles to keep"]);
    sandbox
        .run(&["convert", "ball.obj", "a.barro", "--hollow-mm", "4"])
        .assert_failure(&["only a mesh"]);
}

#[test]
fn a_script_reads_a_scan_and_writes_its_own_exports() {
    let sandbox = Sandbox::new();
    sandbox.write("scan.bin", [[9; 32], [200; 32]].concat());
    let stock = "[stock]\nfile = 'scan.bin'\nresolution = 64\nraw_size = [4, 4, 4]\nraw_type = 'u8'\nspacing_mm = [10, 10, 5]\nthreshold = 104.5\n";
    sandbox.write(
        "s.toml",
        format!("{stock}[[export]]\nfile = 'small.ply'\nmax_triangles = 200\n"),
    );
    sandbox
        .run(&["play", "s.toml", "--out", "out", "--no-picture"])
        .assert_success();
    assert_within(
        Stl::read(&sandbox.path("out/model.stl")).volume(),
        16_000.0,
        0.01,
    );
    assert!(sandbox.read("out/small.ply").contains("element face 200\n"));
    sandbox.write("s.toml", format!("{stock}[[export]]\nfile = '../up.stl'\n"));
    sandbox
        .run(&["play", "s.toml", "--out", "out", "--no-picture"])
        .assert_failure(&["line 9", "without a folder"]);
}

#[test]
fn a_long_job_shows_a_bar_on_a_terminal_and_only_there() {
    if !require_program("script") {
        return;
    }
    let sandbox = Sandbox::new();
    sandbox.write("ball.obj", obj(&ball(DVec3::ZERO, 30.0)));
    let arguments = ["convert", "ball.obj", "out.stl", "--max-triangles", "999"];
    assert_eq!(sandbox.run(&arguments).notes(), "");
    let mut terminal = Command::new("script");
    terminal.args([
        "-qec",
        &format!("'{}' {}", env!("CARGO_BIN_EXE_barro"), arguments.join(" ")),
        "/dev/null",
    ]);
    let shown = Outcome::of(terminal.env("TERM", "xterm").current_dir(sandbox.path("")));
    assert!(
        shown.assert_success().stdout.contains("Decimating ["),
        "{shown:?}"
    );
}
