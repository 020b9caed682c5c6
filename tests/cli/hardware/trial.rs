//! The built program through each stand-in: homing, presses from six sides, and digs that each meet a fault.

use std::io::Write;
use std::process::Stdio;

use glam::DVec3;

use super::*;
use crate::desktop::{Process, take_turn, wait_until};
use crate::support::{Stl, python};

/// Runs the trial that `stand_ins/trial.h` describes, and judges it.
fn assert_passes(sandbox: &Sandbox, device: &str) {
    let mut command = sandbox.command(&[
        "--device",
        device,
        "--display",
        "none",
        "--resolution",
        "64",
        "--report",
        "report.json",
    ]);
    let messages = fs::File::create(sandbox.path(".log")).unwrap();
    let mut barro = Process(
        command
            .stdin(Stdio::piped())
            .stderr(messages)
            .spawn()
            .unwrap(),
    );
    let mut typed = 0;
    wait_until("the end of the trial", || {
        let log = sandbox.read("log");
        for key in log
            .lines()
            .filter_map(|line| line.strip_prefix("key "))
            .skip(typed)
        {
            writeln!(barro.0.stdin.as_ref().unwrap(), "{key}").unwrap();
            typed += 1;
        }
        assert_eq!(
            barro.0.try_wait().unwrap(),
            None,
            "{}",
            sandbox.read(".log")
        );
        log.contains("pressing") || log.contains("misuse")
    });
    let messages = barro.interrupt(sandbox);
    let log = sandbox.read("log");
    let numbers = |start: &str| -> Vec<Vec<f64>> {
        let rests = log.lines().filter_map(|line| line.strip_prefix(start));
        rests
            .map(|rest| rest.split(' ').map(|word| word.parse().unwrap()).collect())
            .collect()
    };
    assert_eq!(
        log.lines().find(|line| line.contains("misuse")),
        None,
        "{messages}"
    );
    assert_eq!(numbers("force ").last().unwrap(), &[0.0; 3]);

    // The hand is 3 mm inside the ball's reach, through its own 2 N/mm and the clay's 0.5 N/mm: 1.2 N. Friction may
    // lean that by 17°.
    let presses = numbers("press ");
    assert_eq!(presses.len(), 7);
    for press in presses {
        let (side, force_n) = (
            DVec3::from_slice(&press).normalize(),
            DVec3::from_slice(&press[3..]),
        );
        assert!(
            (0.7..1.5).contains(&force_n.dot(side)) && force_n.angle_between(side) < 0.35,
            "{press:?}"
        );
    }

    // A busy machine can only add to these times, so the best of three is what the design allows.
    for fault in ["garbage", "silence", "disconnect"] {
        let times_ms = numbers(&format!("zero {fault} ")).concat();
        println!("{device}: zero force after {fault} in {times_ms:?} ms");
        assert!(
            times_ms.len() == 3 && times_ms.iter().any(|&ms| ms <= 10.0),
            "{fault}: {times_ms:?}"
        );
    }
    assert_eq!(numbers("zero freeze ").len(), 1);
    assert_eq!(
        messages.matches("using the stylus").count(),
        4,
        "{messages}"
    );

    // The first dig aims 4 mm deep, less the clay's yield. Its mirror images are untouched.
    sandbox.run(&["recover", "work.barro"]).assert_success();
    sandbox
        .run(&["convert", "work.barro", "work.stl"])
        .assert_success();
    let work = Stl::read(&sandbox.path("work.stl"));
    for octant in 0..8 {
        let side = DVec3::from([1, 2, 4].map(|bit| if octant & bit == 0 { 1.0 } else { -1.0 }))
            .normalize();
        let depth_mm = work.distance_along(side * 60.0, -side) - 10.0;
        let expected = if octant == 0 { 1.5..4.1 } else { -0.1..0.1 };
        assert!(expected.contains(&depth_mm), "{depth_mm} mm at {side}");
    }
}

fn assert_library_passes(vendor: &str, switches: &[&str]) -> Sandbox {
    let _turn = take_turn();
    let sandbox = with_stand_in(vendor, &[&["-DTRIAL", "-DUNCALIBRATED"], switches].concat());
    assert_passes(&sandbox, &format!("{vendor}@library.so"));
    assert!(sandbox.read("log").ends_with("close\n"));
    sandbox
}

fn assert_remote_passes(
    arguments: &[&str],
    switches: &[&str],
    device: impl Fn(&Sandbox) -> String,
) {
    let Some(mut stand_in) = python(&format!("{STAND_INS}/remote.py"), "websockets") else {
        return;
    };
    let _turn = take_turn();
    let sandbox = with_stand_in("hand", &[&["-DTRIAL"], switches].concat());
    fs::rename(sandbox.path("library.so"), sandbox.path("hand.so")).unwrap();
    stand_in.args(arguments);
    let _stand_in = Process(stand_in.current_dir(sandbox.path("")).spawn().unwrap());
    wait_until("the stand-in", || sandbox.path("port").exists());
    assert_passes(&sandbox, &device(&sandbox));
}

#[test]
fn a_touch_passes_with_barros_priority_on_the_librarys_thread() {
    let sandbox = assert_library_passes("openhaptics", &[]);
    let is_allowed = !sandbox.read(".log").contains("was refused");
    assert_eq!(sandbox.read("log").contains("real-time"), is_allowed);
    // Each of the three silences lasts 60 ms.
    assert!(
        sandbox.read_json("report.json")["missed_ticks"]
            .as_u64()
            .unwrap()
            >= 150
    );
}

#[test]
fn an_omega_7_passes_with_its_gripper_as_the_button() {
    assert_library_passes("dhd", &["-DTYPE=35", "-DWITH_DRD"]);
}

#[test]
fn a_haply_passes_with_either_version_of_the_service() {
    for version in ["3.5", "3.4"] {
        assert_remote_passes(&["haply", version], &[], |sandbox| {
            format!("haply@127.0.0.1:{}", sandbox.read("port"))
        });
    }
}

#[test]
fn a_serial_polhem_passes() {
    assert_remote_passes(&["polhem"], &["-DNO_BUTTON"], |_| {
        "polhem-serial@./port".into()
    });
}
