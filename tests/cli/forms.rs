//! Blobs, patches, profiles and reliefs, through `barro convert` and `barro play`.

use std::f64::consts::PI;
use std::path::Path;
use std::process::Command;

use glam::{DVec3, dvec3};

use crate::convert::{assert_bounds, convert_file};
use crate::pictures::{Image, draw};
use crate::support::{Outcome, Sandbox, Stl, assert_within, require, require_program};

const TEAPOT: &str = "/usr/share/doc/povray/examples/advanced/teapot/teapot.inc";
const COARSE: [&str; 2] = ["--resolution", "96"];

pub fn teapot() -> Option<&'static str> {
    require(Path::new(TEAPOT).exists(), "Debian's povray-examples").then_some(TEAPOT)
}

pub fn example(name: &str) -> String {
    format!("{}/examples/{name}", env!("CARGO_MANIFEST_DIR"))
}

/// A closed surface in one part without handles has 2.
pub fn euler_number(stl: &Stl) -> i64 {
    let vertices: std::collections::HashSet<_> = stl
        .vertices()
        .map(|vertex| vertex.to_array().map(f64::to_bits))
        .collect();
    vertices.len() as i64 - stl.triangles.len() as i64 / 2
}

/// 65 by 33 pixels of 16 bits, from black at the left to white at the right. Its top half is black if `is_halved`.
fn write_ramp(sandbox: &Sandbox, is_halved: bool) {
    let level = |at: u32| {
        if is_halved && at / 65 < 16 {
            0
        } else {
            (at % 65 * 65_535 / 64) as u16
        }
    };
    let mut encoder = png::Encoder::new(
        std::fs::File::create(sandbox.path("ramp.png")).unwrap(),
        65,
        33,
    );
    encoder.set_depth(png::BitDepth::Sixteen);
    encoder
        .write_header()
        .unwrap()
        .write_image_data(&Vec::from_iter(
            (0..65 * 33).flat_map(|at| level(at).to_be_bytes()),
        ))
        .unwrap();
}

#[test]
fn the_teapot_is_a_solid_of_the_known_volume() {
    let (Some(teapot), sandbox) = (teapot(), Sandbox::new()) else {
        return;
    };
    let (stl, notes) = convert_file(&sandbox, teapot, &["--resolution", "160"]);
    assert_within(stl.volume(), 26.0, 0.03);
    assert!(
        notes.contains("Teapot_Texture") && notes.contains("Teapot_Orientation"),
        "{notes}"
    );
}

#[test]
fn each_example_is_one_solid_and_comes_back_from_its_own_format_and_from_a_document() {
    let sandbox = Sandbox::new();
    for (name, endings) in [
        ("bird.blobs.toml", &["blobs.toml"][..]),
        ("vase.bpt", &["bpt", "inc"]),
        ("shell.lathe.toml", &["lathe.toml"]),
    ] {
        let (first, _) = convert_file(&sandbox, &example(name), &COARSE);
        sandbox
            .run(&[
                "convert",
                &example(name),
                "kept.barro",
                "--resolution",
                "96",
            ])
            .assert_success();
        for file in endings.iter().map(|ending| format!("again.{ending}")) {
            sandbox
                .run(&["convert", "kept.barro", &file])
                .assert_success();
            let (again, _) = convert_file(&sandbox, &file, &COARSE);
            assert_within(again.volume(), first.volume(), 0.001);
            assert_bounds(&again, first.bounds(), 0.02);
        }
    }
    sandbox
        .run(&["convert", "kept.barro", "no.bpt"])
        .assert_failure(&["no.bpt", "no piece is of its kind"]);
    // The legs are a third of a sample thick.
    assert_eq!(
        euler_number(
            &convert_file(
                &sandbox,
                &example("bird.blobs.toml"),
                &["--resolution", "24"]
            )
            .0
        ),
        2
    );
}

#[test]
fn refinement_puts_a_coarse_blob_on_its_exact_surface_and_a_script_carves_it() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "one.blobs.toml",
        "field = 'soft'\nthreshold = 0.5\n[[blob]]\ncentre_mm = [5, 0, 0]\nradius_mm = 40",
    );
    for options in [["--refine-angle", "3"], ["--refine-length", "1"]] {
        let (stl, _) = convert_file(
            &sandbox,
            "one.blobs.toml",
            &[&["--resolution", "8"], &options[..]].concat(),
        );
        assert!(
            stl.vertices()
                .all(|vertex| (vertex.distance(DVec3::X * 5.0) - 20.0).abs() < 0.002)
        );
        assert!(
            stl.triangles
                .iter()
                .all(|[a, b, _]| a.distance(*b) <= 20.0 * 3.01_f64.to_radians())
        );
    }
    let stroke = "[[stroke]]\ntool = 'plane'\npath_mm = [[5, 0, 0]]\nnormal = [1, 0, 0]\n";
    for (strokes, share, is_form) in [
        (stroke.to_owned(), 0.5, false),
        (format!("{stroke}[[stroke]]\ntool = 'undo'"), 1.0, true),
    ] {
        sandbox.write(
            "cut.toml",
            format!("[stock]\nfile = 'one.blobs.toml'\nresolution = 48\n{strokes}"),
        );
        let report = sandbox
            .run(&["play", "cut.toml", "--out", "cut", "--no-picture", "--json"])
            .json();
        assert_within(
            report["volume_mm3"].as_f64().unwrap(),
            share * 4.0 / 3.0 * PI * 8000.0,
            0.01,
        );
        assert_eq!(
            sandbox
                .run(&["convert", "cut/model.barro", "b.blobs.toml"])
                .status
                == Some(0),
            is_form
        );
    }
}

#[test]
fn a_revolved_circle_is_a_torus_and_a_growing_one_a_horn() {
    let (sandbox, point) = (Sandbox::new(), |step: u32| {
        (f64::from(step) * PI / 64.0).sin_cos()
    });
    let circle = Vec::from_iter(
        (0..128)
            .map(point)
            .map(|(sin, cos)| [30.0 + 10.0 * cos, 10.0 * sin]),
    );
    let torus_mm3 = 2.0 * PI * PI * 30.0 * 100.0;
    // Each slice grows with the cube of the scale.
    for (keys, volume, euler) in [
        ("", torus_mm3, 0),
        (
            "turns = 0.5\ngrowth = 4",
            torus_mm3 * 7.0 / (3.0 * 4.0_f64.ln()),
            2,
        ),
    ] {
        sandbox.write(
            "ring.lathe.toml",
            format!("{keys}\nprofile_mm = {circle:?}"),
        );
        let (stl, notes) = convert_file(&sandbox, "ring.lathe.toml", &COARSE);
        assert_within(stl.volume(), volume, 0.005);
        assert_eq!((euler_number(&stl), notes.as_str()), (euler, ""));
    }
}

#[test]
fn a_ramp_is_a_wedge_as_a_slab_and_on_the_clay() {
    let sandbox = Sandbox::new();
    write_ramp(&sandbox, false);
    let (slab, _) = convert_file(
        &sandbox,
        "ramp.png",
        &[
            "--resolution",
            "130",
            "--size-mm",
            "65",
            "--relief-mm",
            "20",
            "--thickness-mm",
            "2",
        ],
    );
    assert_within(slab.volume(), 65.0 * 33.0 * 12.0, 0.005);
    let is_top = |vertex: &DVec3| vertex.x.abs() < 31.0 && vertex.y.abs() < 15.0 && vertex.z > 1.0;
    assert!(
        slab.vertices()
            .filter(is_top)
            .all(|vertex| (vertex.z - 12.0 - vertex.x * 20.0 / 65.0).abs() < 0.02)
    );

    write_ramp(&sandbox, true);
    let stroke = "tool = 'emboss'\nimage = 'ramp.png'\nstrength = 1\nradius_mm = 16\nspeed_mm_s = 30\nhand = 'exact'\npath_mm = [[0, 0, 40], [0, 0, 35]]";
    sandbox.write(
        "press.toml",
        format!("[stock]\nshape = 'cube'\nsize_mm = 40\nresolution = 40\n[[stroke]]\n{stroke}"),
    );
    sandbox
        .run(&["play", "press.toml", "--out", "pressed", "--no-picture"])
        .assert_success();
    let (cube, sides) = (
        Stl::read(&sandbox.path("pressed/model.stl")),
        dvec3(65.0, 33.0, 0.0).normalize() * 32.0,
    );
    cube.assert_closed_manifold();
    let front = Vec::from_iter(cube.vertices().filter(|vertex| {
        vertex.z > 19.0 && vertex.x.abs() < 12.0 && (1.5..6.0).contains(&vertex.y.abs())
    }));
    let expected = |vertex: &DVec3| {
        20.0 + if vertex.y < 0.0 {
            4.0 * (vertex.x / sides.x + 0.5)
        } else {
            0.0
        }
    };
    assert!(
        front.len() > 100
            && front
                .iter()
                .all(|vertex| (vertex.z - expected(vertex)).abs() < 0.1)
    );
}

#[test]
fn povray_draws_what_barro_draws_in_its_colours_and_reads_its_patches_unmirrored() {
    let sandbox = Sandbox::new();
    let stroke = "tool = 'paint'\ncolour = '#0040ff'\nstrength = 1\nradius_mm = 22\nspeed_mm_s = 10\npath_mm = [[0, 112, 40], [0, 112, 30]]";
    sandbox.write(
        "bird.toml",
        format!(
            "[stock]\nfile = {:?}\nresolution = 64\n[[stroke]]\n{stroke}",
            example("bird.blobs.toml")
        ),
    );
    sandbox
        .run(&["play", "bird.toml", "--out", ".", "--no-picture"])
        .assert_success();
    sandbox.write("odd.bpt", "1\n1 1\n0 0 0\n60 10 -30\n5 40 20\n30 70 45\n");
    for (input, options) in [
        ("model.barro", &[][..]),
        ("odd.bpt", &["--resolution", "400", "--thickness-mm", "0.4"]),
    ] {
        if !require_program("povray")
            || !draw(
                &sandbox,
                &[&["render", input, "ours.png", "--plain"], options].concat(),
            )
        {
            return;
        }
        sandbox
            .run(&[&["convert", input, "scene.pov"], options].concat())
            .assert_success();
        if input == "odd.bpt" {
            sandbox
                .run(&["convert", input, "scene.inc", "--resolution", "16"])
                .assert_success();
            sandbox.write(
                "scene.inc",
                format!(
                    "#default {{ pigment {{ rgb 1 }} }}\n{}",
                    sandbox.read("scene.inc")
                ),
            );
        }
        Outcome::of(
            Command::new("povray")
                .args(["scene.ini", "-D", "-A"])
                .current_dir(sandbox.path("")),
        )
        .assert_success();
        let [ours, theirs] =
            ["ours.png", "scene.png"].map(|name| Image::read_png(&sandbox.path(name)));
        let overlap = |is_wanted: fn([u8; 3]) -> bool| {
            let pairs = ours
                .pixels
                .iter()
                .zip(&theirs.pixels)
                .map(|(a, b)| (is_wanted(*a), is_wanted(*b)));
            pairs.clone().filter(|(a, b)| *a && *b).count() as f64
                / pairs.filter(|(a, b)| *a || *b).count() as f64
        };
        assert!(
            overlap(|pixel| pixel != [0; 3]) >= 0.95,
            "{input}: {}",
            overlap(|pixel| pixel != [0; 3])
        );
        assert!(input == "odd.bpt" || overlap(|[red, _, blue]| blue > red) > 0.8);
    }
}

#[test]
fn faults_in_forms_are_named() {
    let sandbox = Sandbox::new();
    for (file, text, words) in [
        (
            "a.blobs.toml",
            "[[blob]]\ncentre_mm = [0, 0, 0]\nradius = 2",
            &["line 3", "radius_mm"][..],
        ),
        (
            "b.blobs.toml",
            "[[blob]]\ncentre_mm = [0, 0, 0]\nradius_mm = 2\nstrength = 0.1",
            &["encloses nothing"],
        ),
        (
            "c.lathe.toml",
            "profile_mm = [[-1, 0], [1, 0], [1, 1]]",
            &["crosses the axis"],
        ),
        ("d.bpt", "2\n1 1\n0 0 0 1 0 0 0 1 0 1 1 0", &["ends before"]),
        ("e.pov", "sphere { 0, 1 }", &["no bicubic_patch"]),
    ] {
        sandbox.write(file, text);
        sandbox
            .run(&["convert", file, "o.stl"])
            .assert_failure(&[&[file], words].concat());
    }
    sandbox.write("pot.inc", "");
    sandbox
        .run(&[
            "convert",
            &example("vase.bpt"),
            "pot.pov",
            "--resolution",
            "16",
        ])
        .assert_failure(&["pot.inc", "would be lost"]);
    sandbox
        .run(&["convert", "pot.inc", "pot.pov"])
        .assert_failure(&["pot.inc", "is the input too"]);
}
