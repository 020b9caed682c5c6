//! Shaped tools, from a script to the model that they leave.

use glam::{DVec2, DVec3, dvec2};

use crate::feel::assert_smooth;
use crate::play::{Row, play};
use crate::smoothness::assert_steady;
use crate::support::{Sandbox, Stl, assert_within, models};

/// The stock's spacing, which every tool here keeps or halves.
const SAMPLE_MM: f64 = 0.3125;

/// A cube with its top at `y = 10`, and one stroke of a 4 mm tool that points down.
fn script(keys: &str) -> String {
    format!(
        "[stock]\nshape = 'cube'\nsize_mm = 20\nresolution = 64\n\n\
         [[stroke]]\nradius_mm = 4\ndirection = [0, -1, 0]\n{keys}\n"
    )
}

/// A groove 3 mm deep along Z.
const GROOVE: &str = "tool = 'carve'\nspeed_mm_s = 30\npath_mm = [[0, 11, -17], [0, 11, 17]]";

fn model(sandbox: &Sandbox) -> Stl {
    let model = Stl::read(&sandbox.path("out/model.stl"));
    model.assert_closed_manifold();
    model
}

fn distance_to_outline(point: DVec2, outline: &[DVec2]) -> f64 {
    let to_side = |side: &[DVec2]| {
        let (offset, along) = (point - side[0], side[1] - side[0]);
        offset.distance(along * (offset.dot(along) / along.length_squared()).clamp(0.0, 1.0))
    };
    outline.windows(2).map(to_side).fold(f64::MAX, f64::min)
}

/// Checks the top of the model, away from its sides, against an outline in |x| and y, both ways.
#[track_caller]
fn assert_section(model: &Stl, outline: &[[f64; 2]], case: &str) {
    let outline: Vec<_> = outline.iter().copied().map(DVec2::from).collect();
    let section: Vec<_> = (model.vertices())
        .filter(|vertex| vertex.z.abs() < 4.0 && vertex.x.abs() < 8.0 && vertex.y > 0.0)
        .map(|vertex| dvec2(vertex.x.abs(), vertex.y))
        .collect();
    for &point in &section {
        let off = distance_to_outline(point, &outline);
        assert!(off < SAMPLE_MM, "{case}: {point} is {off} off");
    }
    for side in outline[..outline.len() - 1].windows(2) {
        let middle = side[0].midpoint(side[1]);
        let is_near = |point: &DVec2| point.distance(middle) < 2.0 * SAMPLE_MM;
        assert!(section.iter().any(is_near), "{case}: nothing at {middle}");
    }
}

#[track_caller]
fn assert_steady_cut(rows: &[Row], case: &str) {
    assert_smooth(rows, case);
    let middle = rows.iter().filter(|row| row.proxy.z.abs() < 4.0);
    assert_steady(middle.clone().map(|row| row.force.as_vec3()), case);
    // Clay yields at 0.3 N, and takes 0.25 N more to flow at 30 mm/s.
    for row in middle {
        assert!(
            row.force.distance(DVec3::NEG_Z * 0.55) < 0.12,
            "{case}: {}",
            row.force
        );
    }
}

/// A box with a notch 4 wide and 2 deep in its −Z end, which runs along Y.
fn write_fork(sandbox: &Sandbox) {
    let outline = [
        [-4, -4],
        [-2, -4],
        [-2, -2],
        [2, -2],
        [2, -4],
        [4, -4],
        [4, 4],
        [-4, 4],
    ];
    let mut faces = models::prism(&outline.map(|corner| corner.map(f64::from)), [-1.0, 1.0]);
    for corner in faces.iter_mut().flatten() {
        *corner = DVec3::new(corner.x, -corner.z, corner.y) * 7.0 + 100.0;
    }
    sandbox.write("fork.obj", models::obj(&faces));
}

#[test]
fn each_shape_leaves_its_section_and_runs_freely_in_it() {
    let square = [[0.0, 7.0], [4.0, 7.0], [4.0, 10.0], [8.0, 10.0]];
    let fork = [
        [0.0, 9.0],
        [2.0, 9.0],
        [2.0, 7.0],
        [4.0, 7.0],
        [4.0, 10.0],
        [8.0, 10.0],
    ];
    let cases: [(&str, &[[f64; 2]]); 6] = [
        ("shape = 'cylinder'", &square),
        (
            "shape = 'cone'",
            &[[0.0, 7.0], [0.14, 7.08], [1.6, 10.0], [8.0, 10.0]],
        ),
        ("shape = 'scraper'", &square),
        (
            "shape = 'scraper'\nroll_deg = 90",
            &[[0.0, 7.0], [0.48, 7.0], [0.48, 10.0], [8.0, 10.0]],
        ),
        (
            "shape = 'knife'",
            &[[0.0, 7.0], [0.24, 7.1], [0.24, 10.0], [8.0, 10.0]],
        ),
        ("shape = { file = 'fork.obj' }", &fork),
    ];
    for (keys, outline) in cases {
        let sandbox = Sandbox::new();
        write_fork(&sandbox);
        let back = format!(
            "[[stroke]]\ntool = 'touch'\nradius_mm = 4\ndirection = [0, -1, 0]\n{keys}\n\
             speed_mm_s = 30\npath_mm = [[0, 11, 17], [0, 11, -17]]"
        );
        let (_, rows) = play(&sandbox, &script(&format!("{GROOVE}\n{keys}\n{back}")), &[]);
        assert_section(&model(&sandbox), outline, keys);
        let (there, back) = rows.split_at(rows.iter().position(|row| row.stylus.z > 16.9).unwrap());
        assert_steady_cut(there, keys);
        let peak_n = back
            .iter()
            .map(|row| row.force.length())
            .fold(0.0, f64::max);
        assert!(peak_n < 0.3, "{keys}: {peak_n}");
    }
}

#[test]
fn a_knife_cuts_the_same_when_the_clay_answers_late() {
    let sandbox = Sandbox::new();
    let script =
        script(&format!("{GROOVE}\nshape = 'knife'")).replace("radius_mm = 4", "radius_mm = 5");
    let (_, rows) = play(&sandbox, &script, &["--volume-delay-ms", "100"]);
    assert_steady_cut(&rows, "knife");
    let outline = [[0.0, 6.0], [0.3, 6.1], [0.3, 10.0], [8.0, 10.0]];
    assert_section(&model(&sandbox), &outline, "knife");
}

#[test]
fn a_knife_much_finer_than_the_stock_finds_its_slit_again() {
    let sandbox = Sandbox::new();
    let keys = "shape = 'knife'\nspeed_mm_s = 30\n";
    let script = script(&format!(
        "tool = 'carve'\n{keys}path_mm = [[0, 10, -14], [0, 10, 14]]\n\
         [[stroke]]\ntool = 'touch'\nradius_mm = 4\ndirection = [0, -1, 0]\n\
         {keys}path_mm = [[0, 10, 14], [0, 10, -14]]"
    ));
    let (_, rows) = play(
        &sandbox,
        &script.replace("radius_mm = 4", "radius_mm = 1"),
        &[],
    );
    assert!(rows.iter().all(|row| row.force.length() < 0.55));
    assert!(
        model(&sandbox)
            .vertices()
            .any(|vertex| vertex.distance(DVec3::Y * 9.0) < 0.1)
    );
}

#[test]
fn a_fast_scraper_adds_a_bar_without_scallops() {
    let sandbox = Sandbox::new();
    // Each tick moves the plate further than it is thick.
    let keys = "tool = 'add'\nshape = 'scraper'\nhand = 'exact'\nspeed_mm_s = 1000\n\
                path_mm = [[0, 11, -8], [0, 11, 8]]";
    play(&sandbox, &script(keys), &[]);
    let model = model(&sandbox);
    assert_section(
        &model,
        &[[0.0, 15.0], [4.0, 15.0], [4.0, 10.0], [8.0, 10.0]],
        "bar",
    );
    assert_within(model.volume() - 8000.0, 8.0 * 5.0 * 16.96, 0.03);
}

#[test]
fn a_flat_mesh_is_refused_as_a_tool() {
    let sandbox = Sandbox::new();
    sandbox.write("flat.obj", "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n");
    sandbox.write(
        "s.toml",
        script(&format!("{GROOVE}\nshape = {{ file = 'flat.obj' }}")),
    );
    let outcome = sandbox.run(&["play", "s.toml", "--out", "out", "--no-picture"]);
    outcome.assert_failure(&["s.toml, line 12", "flat.obj", "thicken it"]);
}
