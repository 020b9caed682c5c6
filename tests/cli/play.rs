//! `barro play`: what strokes do to the clay and to the hand.

use std::f64::consts::PI;
use std::fs;

use glam::DVec3;

use crate::support::{Admesh, Outcome, Sandbox, Stl, assert_within};

pub const GROOVE: &str = r#"
[stock]
shape = "cube"
size_mm = 100
resolution = 256

[[stroke]]
tool = "carve"
radius_mm = 5
speed_mm_s = 30
path_mm = [[-70, 48, 0], [70, 48, 0]]
"#;

pub struct Row {
    pub stroke: usize,
    pub stylus: DVec3,
    pub proxy: DVec3,
    pub force: DVec3,
}

/// Plays `script` into the folder `out`, without a picture.
pub fn play(sandbox: &Sandbox, script: &str, options: &[&str]) -> (serde_json::Value, Vec<Row>) {
    sandbox.write("script.toml", script);
    let arguments = [
        "play",
        "script.toml",
        "--out",
        "out",
        "--no-picture",
        "--json",
    ];
    let report = sandbox.run(&[&arguments, options].concat()).json();
    let trace = fs::read_to_string(sandbox.path("out/trace.csv")).unwrap();
    let mut lines = trace.lines();
    assert_eq!(
        lines.next(),
        Some("t_s,stroke,x_mm,y_mm,z_mm,px_mm,py_mm,pz_mm,fx_n,fy_n,fz_n")
    );
    let rows: Vec<Row> = lines
        .map(|line| {
            let numbers: Vec<f64> = line
                .split(',')
                .map(|number| number.parse().unwrap())
                .collect();
            let [stylus, proxy, force] = [2, 5, 8].map(|at| DVec3::from_slice(&numbers[at..]));
            Row {
                stroke: numbers[1] as usize,
                stylus,
                proxy,
                force,
            }
        })
        .collect();
    assert_eq!(report["ticks"], rows.len());
    (report, rows)
}

fn distance_to_path(point: DVec3, rows: &[Row]) -> f64 {
    rows.iter()
        .map(|row| row.proxy.distance_squared(point))
        .fold(f64::MAX, f64::min)
        .sqrt()
}

#[test]
fn a_groove_lies_within_one_sample_of_the_ball_swept_along_the_proxy() {
    let sandbox = Sandbox::new();
    let (report, rows) = play(&sandbox, GROOVE, &[]);
    let model = Stl::read(&sandbox.path("out/model.stl"));
    model.assert_closed_manifold();

    let sample = 100.0 / 256.0;
    let mut in_groove = 0;
    for vertex in model.triangles.iter().map(|triangle| triangle[0]) {
        let cube = vertex.abs().max_element() - 50.0;
        let is_near = vertex.y > 40.0 && vertex.z.abs() < 8.0;
        let tool = if is_near {
            distance_to_path(vertex, &rows) - 5.0
        } else {
            f64::MAX
        };
        assert!(
            cube.max(-tool).abs() < sample,
            "{vertex} is off the surface"
        );
        in_groove += usize::from(cube < -sample);
    }
    assert!(in_groove > 10_000);

    // The groove goes right across, and has the section of a ball at the proxy's height.
    let across: Vec<&Row> = rows.iter().filter(|row| row.proxy.x.abs() < 45.0).collect();
    assert!(across.iter().all(|row| (47.9..49.5).contains(&row.proxy.y)));
    let height = across[across.len() / 2].proxy.y - 50.0;
    let section = 25.0 * (height / 5.0).acos() - height * (25.0 - height * height).sqrt();
    let uncut = 1e6 - 12.0 * 100.0 * sample * sample / 8.0;
    assert_within(uncut - model.volume(), 100.0 * section, 0.04);
    assert_within(report["volume_mm3"].as_f64().unwrap(), model.volume(), 1e-6);
    assert_eq!(report["triangles"], model.triangles.len());
    if let Some(admesh) = Admesh::inspect(&sandbox.path("out/model.stl")) {
        admesh.assert_nothing_to_repair();
    }
}

#[test]
fn a_fine_scratch_on_a_coarse_ball_has_its_detail_and_stays_small() {
    let arc = (-20..=20).map(|step| {
        let (sin, cos) = (f64::from(step) * 0.02).sin_cos();
        format!("[{}, {}, 0]", 49.8 * sin, 49.8 * cos)
    });
    let script = format!(
        "[stock]\nshape = 'sphere'\nsize_mm = 100\nresolution = 128\n[[stroke]]\ntool = 'carve'\n\
         radius_mm = 0.4\ndetail_mm = 0.025\nspeed_mm_s = 10\npath_mm = [[-20, 47, 0], {}]",
        arc.collect::<Vec<_>>().join(", ")
    );
    let sandbox = Sandbox::new();
    let (_, rows) = play(&sandbox, &script, &[]);
    let model = Stl::read(&sandbox.path("out/model.stl"));
    model.assert_closed_manifold();
    assert!(model.triangles.len() < 1_500_000);
    assert_within(model.volume(), PI / 6.0 * 1e6, 0.001);

    let scratch: Vec<_> = model
        .triangles
        .iter()
        .filter(|[a, ..]| a.length() < 49.95)
        .collect();
    let reach = scratch
        .iter()
        .map(|[a, ..]| a.x)
        .fold((0.0f64, 0.0f64), |(a, b), x| (a.min(x), b.max(x)));
    assert!(reach.0 < -18.0 && reach.1 > 18.0, "{reach:?}");
    for [a, b, c] in scratch.iter().step_by(7) {
        let longest = a.distance(*b).max(b.distance(*c)).max(c.distance(*a));
        assert!(
            longest < 0.025 * 3f64.sqrt(),
            "an edge of {longest} mm at {a}"
        );
        assert!((distance_to_path(*a, &rows) - 0.4).abs() < 0.025, "{a}");
    }
    if let Some(admesh) = Admesh::inspect(&sandbox.path("out/model.stl")) {
        admesh.assert_nothing_to_repair();
    }
}

#[test]
fn force_is_zero_in_the_air_and_stiffness_times_depth_in_a_press() {
    for (hand, stiffness) in [("exact", 0.3), ("firm", 0.5), ("light", 0.8)] {
        let script = format!(
            "material = {{ stiffness_n_per_mm = {stiffness} }}\n[stock]\nshape = 'cube'\nsize_mm = 40\n\
             resolution = 64\n[[stroke]]\ntool = 'touch'\nradius_mm = 5\nspeed_mm_s = 20\nhand = '{hand}'\n\
             path_mm = [[-9, 40, 3], [2, 30, 1], [2, 21, 1]]"
        );
        let (report, rows) = play(&Sandbox::new(), &script, &[]);
        let in_air = rows.iter().take_while(|row| row.stylus.y > 25.05);
        assert!(in_air.clone().count() > 500 && in_air.clone().all(|row| row.force == DVec3::ZERO));
        let last = rows.last().unwrap();
        assert!(last.stylus.y < 24.5);
        assert_within(last.force.y, stiffness * (25.0 - last.stylus.y), 0.1);
        assert_within(report["volume_mm3"].as_f64().unwrap(), 64_000.0, 0.001);
    }
}

#[test]
fn force_never_exceeds_the_devices_limit() {
    let script = GROOVE.replace("carve", "touch").replace("256", "32") + "hand = 'exact'";
    let (_, rows) = play(&Sandbox::new(), &script, &[]);
    assert_within(
        rows.iter()
            .map(|row| row.force.length())
            .fold(0.0, f64::max),
        3.3,
        1e-4,
    );
}

const MIXED: &str = r#"
[stock]
shape = "sphere"
size_mm = 40
resolution = 64

[[stroke]]
tool = "carve"
radius_mm = 4
speed_mm_s = 40
path_mm = [[-25, 18, 0], [25, 16, 4]]

[[stroke]]
tool = "add"
radius_mm = 1.5
speed_mm_s = 80
hand = "light"
path_mm = [[0, 10, 17], [0, 30, 45]]
"#;

#[test]
fn two_runs_on_the_virtual_clock_give_the_same_bytes_whatever_the_cores() {
    let sandbox = Sandbox::new();
    sandbox.write("script.toml", MIXED);
    let [one, many] = ["1", "5"].map(|threads| {
        let mut command =
            sandbox.command(&["play", "script.toml", "--no-picture", "--out", threads]);
        Outcome::of(command.env("RAYON_NUM_THREADS", threads)).assert_success();
        ["model.stl", "model.barro", "trace.csv", "forces.png"]
            .map(|name| fs::read(sandbox.path(threads).join(name)).unwrap())
    });
    assert!(one == many);
}

#[test]
fn real_threads_and_a_late_volume_thread_carve_the_same_model() {
    let volume = |options: &[&str]| {
        let sandbox = Sandbox::new();
        let (report, _) = play(&sandbox, MIXED, options);
        Stl::read(&sandbox.path("out/model.stl")).assert_closed_manifold();
        for key in ["tick_us", "wake_late_us", "edit_to_geometry_ms"] {
            let figures =
                ["p50", "p99", "p999", "max"].map(|part| report[key][part].as_f64().unwrap());
            assert!(figures.is_sorted(), "{key}: {figures:?}");
        }
        (
            report["volume_mm3"].as_f64().unwrap() - PI / 6.0 * 64_000.0,
            report,
        )
    };
    let (change, _) = volume(&[]);
    let (late_change, late) = volume(&["--volume-delay-ms", "50"]);
    assert!(change < -500.0);
    assert_within(late_change, change, 0.05);
    assert!(late["edit_to_geometry_ms"]["p50"].as_f64().unwrap() >= 50.0);
    // How closely real threads agree depends on the machine's load; that they cut does not.
    let (real_change, real) = volume(&["--realtime"]);
    assert!(real_change < change / 4.0);
    assert!(real["wake_late_us"]["max"].as_f64().unwrap() > 0.0);
}

#[test]
fn a_script_without_strokes_gives_its_stock() {
    let sandbox = Sandbox::new();
    sandbox.write("out/view.png", "from an earlier run");
    let (report, rows) = play(
        &sandbox,
        "[stock]\nshape = 'sphere'\nsize_mm = 10\nresolution = 64",
        &[],
    );
    assert!(rows.is_empty());
    assert_within(
        report["volume_mm3"].as_f64().unwrap(),
        PI / 6.0 * 1000.0,
        0.002,
    );
    assert_eq!(
        sandbox.listing("out"),
        [
            "forces.png",
            "model.barro",
            "model.stl",
            "report.json",
            "trace.csv"
        ]
    );
}

#[test]
fn a_merge_tolerance_trades_triangles_for_accuracy() {
    let script = "[stock]\nshape = 'sphere'\nsize_mm = 40\nresolution = 128\n[[stroke]]\ntool = 'add'\n\
                  radius_mm = 12\nspeed_mm_s = 200\npath_mm = [[0, 15, 0], [0, 45, 0]]";
    let [exact, loose] = ["0", "0.05"].map(|tolerance| {
        play(
            &Sandbox::new(),
            &format!("merge_tolerance_mm = {tolerance}\n{script}"),
            &[],
        )
        .0
    });
    let ratio = |key: &str| loose[key].as_f64().unwrap() / exact[key].as_f64().unwrap();
    assert!(ratio("triangles") < 0.75);
    assert_within(ratio("volume_mm3"), 1.0, 0.005);
}
