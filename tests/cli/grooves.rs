//! Grooves have their depth all along, whether a stylus or a real mouse pointer makes them.

use std::thread::sleep;
use std::time::Duration;

use glam::{DVec3, dvec3};

use crate::desktop::{Desktop, UNSAVED};
use crate::play::play;
use crate::support::{Sandbox, Stl, assert_within};

/// How deep the top of a 100 mm cube is cut, at a hundred points between two places.
fn depths_mm(sandbox: &Sandbox, [from, to]: [[f64; 2]; 2]) -> Vec<f64> {
    let model = Stl::read(&sandbox.path("out/model.stl"));
    let [from, to] = [from, to].map(|[x, z]| dvec3(x, 51.0, z));
    Vec::from_iter((0..=100).map(|step| {
        model.distance_along(from.lerp(to, f64::from(step) / 100.0), DVec3::NEG_Y) - 1.0
    }))
}

#[test]
fn a_ball_that_plunges_deep_and_turns_goes_on_cutting() {
    let sandbox = Sandbox::new();
    let (_, rows) = play(
        &sandbox,
        include_str!("../fixtures/strokes/plunge-and-drag.toml"),
        &[],
    );
    assert!(rows.iter().all(|row| row.force.length() < 0.7));
    let depths_mm = depths_mm(&sandbox, [[-25.0, 5.5], [27.0, -10.1]]);
    assert!(
        depths_mm
            .iter()
            .all(|depth_mm| (depth_mm - 8.0).abs() < 0.1),
        "{depths_mm:?}"
    );
}

#[test]
fn a_small_quick_ball_stays_in_its_groove() {
    let sandbox = Sandbox::new();
    play(
        &sandbox,
        include_str!("../fixtures/strokes/quick-groove.toml"),
        &[],
    );
    let depths_mm = depths_mm(&sandbox, [[-36.0, 1.0], [38.0, 1.0]]);
    assert!(
        depths_mm
            .iter()
            .all(|depth_mm| (1.0..1.55).contains(depth_mm)),
        "{depths_mm:?}"
    );
}

#[test]
fn without_engagement_scripts_take_what_they_took_in_the_first_release() {
    let cone = "shape = 'cone'\ndirection = [0, -1, 0]\nradius_mm = 6\nspeed_mm_s = 30";
    let cylinder = "shape = 'cylinder'\ndirection = [1, -3, 1]\nradius_mm = 5\nspeed_mm_s = 30";
    let knife = "shape = 'knife'\ndirection = [0, -1, 0]\nradius_mm = 6\nspeed_mm_s = 15";
    // The volumes are those that commit 753a1b8 gives.
    for (material, stock, tool, path, taken_mm3) in [
        (
            "clay",
            "cube",
            "radius_mm = 5\nspeed_mm_s = 30",
            "[-20, 40, 0], [-20, 33, 0], [20, 33, 9]",
            300.6,
        ),
        (
            "clay",
            "sphere",
            "radius_mm = 8\nspeed_mm_s = 20\nhand = 'light'",
            "[-30, 32, 0], [0, 30, 5], [30, 32, 0]",
            1810.3,
        ),
        (
            "wood",
            "cube",
            "radius_mm = 4\nspeed_mm_s = 5",
            "[0, 35, 0], [0, 27, 0]",
            178.2,
        ),
        (
            "clay",
            "cube",
            cone,
            "[-40, 31, -9], [0, 31, 6], [40, 31, -9]",
            884.9,
        ),
        (
            "clay",
            "sphere",
            cylinder,
            "[-30, 30, 0], [30, 30, 0]",
            1334.7,
        ),
        ("wax", "cube", knife, "[0, 30, -36], [0, 30, 0]", 126.3),
    ] {
        let stock = format!(
            "material = '{material}'\n[stock]\nshape = '{stock}'\nsize_mm = 60\nresolution = 96\n"
        );
        let cut = format!("{stock}[[stroke]]\ntool = 'carve'\n{tool}\npath_mm = [{path}]");
        let [before, after] = [stock, cut].map(|script| {
            play(&Sandbox::new(), &script, &[]).0["volume_mm3"]
                .as_f64()
                .unwrap()
        });
        assert_within(before - after, taken_mm3, 0.03);
    }
}

/// A groove that runs round a 100 mm ball from side to side is `depth_mm` deep all along, to within `share` of that.
#[track_caller]
fn assert_even_groove(points: &[DVec3], depth_mm: f64, share: f64, half_length_mm: i32) {
    let floor_mm = |x: i32| {
        let near = points
            .iter()
            .filter(|point| (point.x - 0.5 * f64::from(x)).abs() < 0.25);
        50.0 - near.map(|point| point.length()).fold(f64::MAX, f64::min)
    };
    let depths_mm = Vec::from_iter((-2 * half_length_mm..=2 * half_length_mm).map(floor_mm));
    assert!(
        depths_mm
            .iter()
            .all(|found| (found / depth_mm - 1.0).abs() < share),
        "{depths_mm:.2?} for {depth_mm}"
    );
}

#[test]
fn the_mouse_cuts_an_even_groove_in_stone_slowly_quickly_and_through_a_stall() {
    let Some(desktop) = Desktop::start() else {
        return;
    };
    // The ball is about 500 pixels wide, so these are about 5, 100 and 2000 mm/s.
    for (step_px, pause_s, stalls) in [
        (1, 0.04, false),
        (8, 0.016, false),
        (120, 0.012, false),
        (2, 0.002, true),
    ] {
        let sandbox = Sandbox::new();
        play(
            &sandbox,
            "material = 'stone'\n[stock]\nshape = 'sphere'\nsize_mm = 100\nresolution = 96",
            &[],
        );
        let barro = desktop.open(
            &sandbox,
            sandbox.command(&["out/model.barro", "--device", "mouse"]),
        );
        desktop.wait_for("the ball", |screen| screen.clay_share() > 0.1);
        // From the front, with the 6 mm tool made smaller six times by 1.2.
        let [left, row] = desktop.on_clay([-120, 0]);
        desktop.act(&format!(
            "key 1 {} mousemove {left} {row} settle",
            "key bracketleft settle ".repeat(6)
        ));
        desktop.wait_for("the tool", |screen| screen.clay_share() > 0.1);
        let moves = (left..=left + 240).step_by(step_px).map(|x| {
            format!(
                " mousemove {x} {} sleep {pause_s}",
                row + if stalls {
                    (x - left - 120).abs() / 2 - 60
                } else {
                    0
                }
            )
        });
        desktop.act("mousedown 1");
        if stalls {
            desktop.wait_for_title(UNSAVED);
            barro.signal(libc::SIGSTOP);
        }
        desktop.act(&moves.collect::<String>());
        if stalls {
            sleep(Duration::from_millis(300));
            barro.signal(libc::SIGCONT);
        }
        desktop.act("mouseup 1");
        desktop.wait_for_title(UNSAVED);
        desktop.act("key ctrl+s");
        desktop.wait_for_title("^model.-.Barro");
        barro.interrupt(&sandbox);
        sandbox
            .run(&["convert", "out/model.barro", "out.stl"])
            .assert_success();
        let points = Vec::from_iter(Stl::read(&sandbox.path("out.stl")).vertices());
        // Three quarters of the radius, at half strength.
        assert_even_groove(&points, 0.75 * 6.0 / 1.2_f64.powi(6), 0.04, 15);
        // The path of the stall has a peak, which a short cut would miss.
        assert!(
            !stalls
                || points
                    .iter()
                    .any(|point| point.length() < 48.7 && point.x.abs() < 1.0 && point.y > 8.0)
        );
    }
}
