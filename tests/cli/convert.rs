//! `barro convert`: models through clay and back, judged by geometry and by an outside reader.

use std::f64::consts::PI;
use std::fs;

use glam::{DQuat, DVec3, dvec3};

use crate::support::models::{ascii_stl, binary_stl, cube, obj, prism, reversed, torus};
use crate::support::{Admesh, Sandbox, Stl, assert_within, bounds_of, corpus};

/// Converts to `out.stl`, which must be a sound solid, and returns it with the notes printed.
#[track_caller]
pub fn convert_file(sandbox: &Sandbox, input: &str, options: &[&str]) -> (Stl, String) {
    let outcome = sandbox.run(&[&["convert", input, "out.stl"], options].concat());
    outcome.assert_success();
    let stl = Stl::read(&sandbox.path("out.stl"));
    stl.assert_closed_manifold();
    (stl, outcome.notes())
}

#[track_caller]
fn convert(content: impl AsRef<[u8]>, options: &[&str]) -> (Stl, String) {
    let sandbox = Sandbox::new();
    sandbox.write("in.obj", content);
    convert_file(&sandbox, "in.obj", options)
}

const COARSE: &[&str] = &["--resolution", "64"];

#[track_caller]
pub fn assert_bounds(stl: &Stl, expected: [DVec3; 2], tolerance: f64) {
    let found = stl.bounds();
    let matches = (0..2).all(|end| found[end].abs_diff_eq(expected[end], tolerance));
    assert!(matches, "{found:?} is not {expected:?}");
}

#[track_caller]
fn assert_admesh_agrees(sandbox: &Sandbox, stl: &Stl, volume: f64) {
    let Some(report) = Admesh::inspect(&sandbox.path("out.stl")) else {
        return;
    };
    report.assert_nothing_to_repair();
    assert_eq!(
        report.figure("Number of facets"),
        stl.triangles.len() as f64
    );
    assert_eq!(report.figure("Number of parts"), 1.0);
    assert_within(report.figure("Volume"), volume, 0.01);
}

#[test]
fn real_models_keep_their_volume_and_coordinates() {
    for (name, volume) in [
        ("spot", 0.7183),
        ("fandisk", 20.24),
        ("rocker-arm", 0.04251),
    ] {
        let Some(path) = corpus(&format!("models/{name}.obj")) else {
            return;
        };
        let sandbox = Sandbox::new();
        let (stl, _) = convert_file(&sandbox, &path, &["--resolution", "160"]);
        assert_within(stl.volume(), volume, 0.01);
        assert_admesh_agrees(&sandbox, &stl, volume);

        let text = fs::read_to_string(path).unwrap();
        let vertices = text
            .lines()
            .filter_map(|line| line.strip_prefix("v "))
            .map(|line| {
                let numbers: Vec<f64> = line
                    .split_whitespace()
                    .map(|word| word.parse().unwrap())
                    .collect();
                DVec3::from_slice(&numbers)
            });
        let [low, high] = bounds_of(vertices);
        assert_bounds(&stl, [low, high], (high - low).max_element() / 160.0);
    }
}

#[test]
fn files_from_other_programs_give_their_known_volumes() {
    for (name, volume) in [
        ("formats/box_UTF16BE.obj", 1.0),
        ("formats/box_longline.obj", 1.0),
        ("formats/box_without_lineending.obj", 1.0),
        ("formats/cube_usemtl.obj", 1.0),
        ("formats/cube_with_vertexcolors.obj", 1.0),
        ("formats/cube.ply", 1.0),
        ("formats/cube_binary.ply", 1.0),
        ("formats/box.3mf", 6000.0),
        ("formats/BallBinary30x30x30.nhdr", 14_328.0),
        ("formats/BallBinary30x30x30.raw", 14_328.0),
        ("formats/BallBinary30x30x30_gz.nrrd", 14_328.0),
        ("models/igea.ply", 2.785e-4),
        ("formats/3DSMaxExport.STL", 969.0),
        ("formats/sphereWithHole.stl", 13.6),
        ("models/stanford-bunny.obj", 7.55e-4),
        ("models/suzanne.obj", 2.16),
        ("models/teapot.obj", 25.8),
    ] {
        let Some(path) = corpus(name) else { return };
        let (stl, _) = convert_file(&Sandbox::new(), &path, &["--resolution", "160"]);
        assert_within(stl.volume(), volume, 0.03);
    }
}

#[test]
fn real_files_without_a_solid_are_named_for_what_they_are() {
    for (name, cause) in [
        ("models/alligator.obj", "is flat"),
        ("formats/triangle_with_two_solids.stl", "is flat"),
        ("formats/point_cloud.obj", "points but no faces"),
        ("formats/points.ply", "points but no faces"),
        ("models/alligator.obj", "--thickness-mm"),
    ] {
        let Some(path) = corpus(name) else { return };
        Sandbox::new()
            .run(&["convert", &path, "out.stl"])
            .assert_failure(&[name, cause]);
    }
}

#[test]
fn a_tilted_torus_far_from_the_origin_comes_back_in_place() {
    let (tilt, centre) = (
        DQuat::from_scaled_axis(dvec3(0.5, 0.9, -0.2)),
        dvec3(300.0, -120.0, 45.0),
    );
    let sandbox = Sandbox::new();
    sandbox.write(
        "torus.obj",
        obj(&torus(30.0, 10.0, |point| centre + tilt * point)),
    );
    let (stl, notes) = convert_file(&sandbox, "torus.obj", &["--resolution", "160"]);
    assert_eq!(notes, "");
    let volume = 2.0 * PI * PI * 30.0 * 10.0 * 10.0;
    assert_within(stl.volume(), volume, 0.01);
    assert_admesh_agrees(&sandbox, &stl, volume);
    for vertex in stl.vertices() {
        let local = tilt.inverse() * (vertex - centre);
        let off_surface = (local.truncate().length() - 30.0).hypot(local.z) - 10.0;
        // A tenth of a sample.
        assert!(off_surface.abs() < 0.05, "{vertex} is {off_surface} mm off");
    }
}

#[test]
fn a_concave_part_keeps_its_shape_and_handedness() {
    let outline = [
        [40., 0.],
        [40., 10.],
        [10., 10.],
        [10., 25.],
        [0., 25.],
        [0., 0.],
    ];
    let (stl, _) = convert(obj(&prism(&outline, [5.0, 17.0])), &["--resolution", "80"]);
    assert_within(stl.volume(), (40.0 * 10.0 + 10.0 * 15.0) * 12.0, 0.01);
    assert_bounds(&stl, [dvec3(0.0, 0.0, 5.0), dvec3(40.0, 25.0, 17.0)], 0.05);
    assert!(
        stl.vertices()
            .all(|vertex| vertex.x < 10.5 || vertex.y < 10.5)
    );
}

#[test]
fn faces_that_lie_exactly_on_samples_stay_closed_and_in_place() {
    let (stl, _) = convert(obj(&cube(0.0, 33.0)), &["--resolution", "33"]);
    assert_bounds(&stl, [DVec3::ZERO, DVec3::splat(33.0)], 0.1);
    assert_within(stl.volume(), 33_f64.powi(3), 0.02);
}

#[test]
fn content_decides_the_format_and_the_encoding() {
    let faces = cube(2.0, 12.0);
    let (expected, _) = convert(obj(&faces), COARSE);
    assert_within(expected.volume(), 1000.0, 0.01);
    let windows = format!("\u{FEFF}{}", ascii_stl(&faces).replace('\n', "\r\n"));
    for content in [
        binary_stl(&faces),
        ascii_stl(&faces).into_bytes(),
        ascii_stl(&faces)
            .chars()
            .map(|latin_1| latin_1 as u8)
            .collect(),
        windows.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        obj(&faces).replace('\n', "\r").into_bytes(),
    ] {
        let (stl, _) = convert(content, COARSE);
        assert_within(stl.volume(), expected.volume(), 1e-4);
        assert_bounds(&stl, expected.bounds(), 1e-3);
    }
}

#[test]
fn winding_decides_what_is_solid() {
    let hollow = [cube(0.0, 20.0), reversed(cube(5.0, 15.0))].concat();
    let overlapping = [cube(0.0, 20.0), cube(10.0, 30.0)].concat();
    for (faces, volume) in [
        (reversed(cube(0.0, 20.0)), 8000.0),
        (reversed(hollow.clone()), 7000.0),
        (hollow, 7000.0),
        (overlapping, 15_000.0),
    ] {
        assert_within(convert(obj(&faces), COARSE).0.volume(), volume, 0.01);
    }
}

#[test]
fn repairs_are_made_and_reported() {
    let sound = cube(0.0, 10.0);
    let flipped = [reversed(sound[..1].to_vec()), sound[1..].to_vec()].concat();
    for (faces, note) in [
        (sound[1..].to_vec(), "closed 1 hole"),
        (flipped, "turned over 2 triangles"),
        (
            [&sound[..], &sound[3..4]].concat(),
            "removed 2 duplicate triangles",
        ),
    ] {
        let (stl, notes) = convert(obj(&faces), COARSE);
        assert_within(stl.volume(), 1000.0, 0.01);
        assert!(notes.contains(note), "{notes}");
    }
}

#[test]
fn a_sheet_is_named_and_can_be_given_a_thickness() {
    let corner = |x: i32, z: i32| dvec3(x.into(), 3.0 * (f64::from(x) / 8.0).sin(), z.into());
    let strip = |x| {
        vec![
            corner(x, 0),
            corner(x, 60),
            corner(x + 1, 60),
            corner(x + 1, 0),
        ]
    };
    let sandbox = Sandbox::new();
    sandbox.write("wave.obj", obj(&(0..100).map(strip).collect()));
    sandbox
        .run(&["convert", "wave.obj", "out.stl"])
        .assert_failure(&["open sheet", "--thickness-mm"]);
    let (stl, notes) = convert_file(
        &sandbox,
        "wave.obj",
        &["--thickness-mm", "2", "--resolution", "32"],
    );
    let length: f64 = (0..100)
        .map(|x| corner(x, 0).distance(corner(x + 1, 0)))
        .sum();
    // The slab, and half a tube round its rim.
    assert_within(
        stl.volume(),
        2.0 * 60.0 * length + PI * (60.0 + length),
        0.02,
    );
    assert!(notes.contains("resolution is raised to 100"), "{notes}");
}

#[test]
fn a_tiny_model_gets_a_note_on_metres_and_inches_and_keeps_its_size() {
    let (stl, notes) = convert(obj(&cube(0.0, 0.25)), COARSE);
    assert!(
        notes.contains("be 250 mm") && notes.contains("inches 6.35 mm; --unit"),
        "{notes}"
    );
    assert_within(stl.volume(), 0.25_f64.powi(3), 0.01);
}

#[test]
fn a_header_that_claims_more_than_the_file_holds_is_refused_at_once() {
    let ply = "ply\nformat binary_little_endian 1.0\nelement vertex 4000000000\nproperty float x\nend_header\n0000";
    let nrrd = |encoding| {
        format!("NRRD0004\ntype: short\nsizes: 2000 2000 2000\nencoding: {encoding}\n\n0000")
    };
    for (content, words) in [
        (ply.into(), "declares 4000000000"),
        (nrrd("raw"), "declares 16000000000"),
        (nrrd("gzip"), "declares 16000000000"),
    ] {
        let sandbox = Sandbox::new();
        sandbox.write("in", content);
        sandbox
            .run(&["convert", "in", "out.stl"])
            .assert_failure(&[words]);
    }
}

#[test]
fn size_scales_the_longest_side_and_centres() {
    let brick = prism(&[[1., 1.], [5., 1.], [5., 3.], [1., 3.]], [7.0, 8.0]);
    let (stl, _) = convert(obj(&brick), &["--size-mm", "100", "--resolution", "64"]);
    let corner = dvec3(50.0, 25.0, 12.5);
    assert_bounds(&stl, [-corner, corner], 0.1);
}

#[test]
fn json_describes_the_file_that_was_written() {
    let sandbox = Sandbox::new();
    sandbox.write("cube.obj", obj(&cube(0.0, 64.0)));
    let report = sandbox
        .run(&["convert", "cube.obj", "OUT.STL", "--json"])
        .json();
    let stl = Stl::read(&sandbox.path("OUT.STL"));
    assert_eq!(report["resolution"], 256);
    assert_eq!(report["spacing_mm"], 0.25);
    assert_eq!(report["triangles"], stl.triangles.len());
    assert_within(report["volume_mm3"].as_f64().unwrap(), stl.volume(), 1e-6);
    assert_within(report["max_mm"][1].as_f64().unwrap(), 64.0, 1e-3);
}

#[test]
fn vertices_closer_than_stl_can_tell_apart_stay_separate() {
    // Here STL's numbers are a sixtieth of a sample apart.
    let ring = torus(3.0, 1.0, |point| point + 20_000.0);
    let (stl, _) = convert(obj(&ring), COARSE);
    assert_within(stl.volume(), 2.0 * PI * PI * 3.0, 0.01);
}

#[test]
fn a_model_too_far_out_for_stl_is_refused_until_it_is_centred() {
    let sandbox = Sandbox::new();
    sandbox.write("far.obj", obj(&cube(4e6, 4e6 + 1.0)));
    let outcome = sandbox.run(&["convert", "far.obj", "out.stl", "--resolution", "64"]);
    outcome.assert_failure(&["out.stl", "far from the origin", "--size-mm"]);
    assert_eq!(sandbox.listing("."), ["far.obj"]);
    let (stl, _) = convert_file(
        &sandbox,
        "far.obj",
        &["--size-mm", "1", "--resolution", "64"],
    );
    assert_within(stl.volume(), 1.0, 0.01);
}

#[test]
fn bad_models_get_one_clear_message_and_harm_nothing() {
    let sound = cube(0.0, 10.0);
    let mut with_nan = sound.clone();
    with_nan[0][1].y = f64::NAN;
    let tilted_sheet = vec![vec![DVec3::X, DVec3::Y, DVec3::Z]];
    let foil = prism(
        &[[0., 0.], [100., 0.], [100., 100.], [0., 100.]],
        [0.0, 0.01],
    );
    let ascii = ascii_stl(&sound);
    let cases: [(Vec<u8>, &[&str]); 13] = [
        (
            obj(&with_nan).into(),
            &["line 2", "`NaN` is not a finite number"],
        ),
        (
            ascii_stl(&with_nan).into(),
            &["line 5", "`NaN` is not a finite number"],
        ),
        (
            binary_stl(&with_nan),
            &["triangle 1 ", "not a finite number"],
        ),
        (
            binary_stl(&sound)[..400].into(),
            &["cut short", "declares 12 triangles but holds 6"],
        ),
        (
            ascii.replace("endloop\nendfacet\nendsolid\n", "").into(),
            &["line 83", "cut short"],
        ),
        (
            "v 0 0 0\nv 1 0 0\nf 1 2 3\n".into(),
            &["line 3", "vertex 3"],
        ),
        ("v 0 0 0\nv 1 0 0\n".into(), &["points but no faces"]),
        (obj(&tilted_sheet).into(), &["is flat"]),
        (obj(&foil).into(), &["encloses nothing", "resolution"]),
        (obj(&cube(-1e300, 1e300)).into(), &["longest side"]),
        ("ply\nformat ascii 1.0\n".into(), &["PLY header has no end"]),
        (
            "<html>Not found</html>".into(),
            &["no model that Barro reads"],
        ),
        (Vec::new(), &["is empty"]),
    ];
    for (content, words) in cases {
        let sandbox = Sandbox::new();
        sandbox.write("model.obj", content);
        sandbox.write("out.stl", "earlier work");
        let outcome = sandbox.run(&["convert", "model.obj", "out.stl", "--json"]);
        outcome.assert_failure(&[&["model.obj"], words].concat());
        assert_eq!(sandbox.listing("."), ["model.obj", "out.stl"]);
        assert_eq!(fs::read(sandbox.path("out.stl")).unwrap(), b"earlier work");
    }
}

#[test]
fn bad_requests_get_one_clear_message_and_write_nothing() {
    let sandbox = Sandbox::new();
    sandbox.write("cube.stl", binary_stl(&cube(0.0, 10.0)));
    sandbox.write("folder.stl/keep", "");
    // Where the input is missing too, the message shows that the output is checked first.
    let cases: [(&[&str], &[&str]); 10] = [
        (
            &["missing.obj", "out.stl"],
            &["missing.obj", "no such file"],
        ),
        (&["folder.stl", "out.stl"], &["folder.stl", "is a folder"]),
        (&["missing.obj", "out.xyz"], &["out.xyz", ".stl"]),
        (
            &["missing.obj", "nowhere/out.stl"],
            &["nowhere/out.stl", "folder does not exist"],
        ),
        (
            &["missing.obj", "folder.stl"],
            &["folder.stl", "not a file"],
        ),
        (&["cube.stl", "./cube.stl"], &["cube.stl", "is the input"]),
        (
            &["cube.stl", "out.stl", "--resolution", "7"],
            &["resolution of 7", "8 to 4096"],
        ),
        (
            &["cube.stl", "out.stl", "--resolution", "1000000"],
            &["resolution of 1000000", "8 to 4096"],
        ),
        (&["cube.stl", "out.stl", "--size-mm", "-5"], &["size of -5"]),
        (
            &["cube.stl", "out.stl", "--size-mm", "nan"],
            &["size of NaN"],
        ),
    ];
    for (arguments, words) in cases {
        sandbox
            .run(&[&["convert"], arguments].concat())
            .assert_failure(words);
        assert_eq!(sandbox.listing("."), ["cube.stl", "folder.stl"]);
    }
}

#[test]
fn a_job_that_cannot_fit_in_memory_is_refused() {
    // Two thousand plates have a surface of 67 billion square samples.
    let square = [[0., 0.], [4000., 0.], [4000., 4000.], [0., 4000.]];
    let plate = |index: i32| prism(&square, [0.0, 1.0].map(|side| f64::from(2 * index) + side));
    let sandbox = Sandbox::new();
    sandbox.write("fins.obj", obj(&(0..2000).flat_map(plate).collect()));
    let outcome = sandbox.run(&["convert", "fins.obj", "out.stl", "--resolution", "4096"]);
    outcome.assert_failure(&["fins.obj", "GB of memory", "or less"]);
}
