//! The built program and the stand-ins for the makers' libraries.

use std::process::Stdio;

use super::*;

const VENDORS: [(&str, &str); 2] = [
    ("openhaptics", "BARRO_OPENHAPTICS_LIBRARY"),
    ("dhd", "BARRO_DHD_LIBRARY"),
];

/// A sandbox that holds `library.so`, which writes to `log`.
fn with_stand_in(vendor: &str, switch: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    let source = format!("haptics/tests/hardware/stand_ins/{vendor}.c");
    compile(
        &sandbox,
        &source,
        "library.so",
        &["-shared", "-fPIC", "-pthread", "-DLOG=\"log\"", switch],
    );
    sandbox.write("log", "");
    sandbox
}

#[test]
fn a_library_is_listed_without_being_called() {
    for (vendor, variable) in VENDORS {
        let sandbox = with_stand_in(vendor, "-DABSENT");
        let list = Outcome::of(
            sandbox
                .command(&["devices", "--json"])
                .env(variable, "library.so"),
        )
        .json();
        let found = list["devices"]
            .as_array()
            .unwrap()
            .iter()
            .find(|found| found["name"] == vendor)
            .unwrap();
        assert!(
            found["vendor_library"] == true && found["fault"].is_null(),
            "{found}"
        );
        assert_eq!(read(&sandbox, "log"), "load\n");

        let mut check = sandbox.command(&["doctor", "--check-motors", "--device", vendor]);
        Outcome::of(check.env(variable, "library.so")).assert_failure(&[vendor, "no stylus"]);
    }
}

#[test]
fn the_station_carves_through_each_library_and_lets_go_when_it_is_ended() {
    for (vendor, variable) in VENDORS {
        let sandbox = with_stand_in(vendor, "-DCARVES");
        let mut command = sandbox.command(&[
            "--device",
            vendor,
            "--display",
            "none",
            "--resolution",
            "64",
        ]);
        command.args(["--exit-after", "120", "--report", "report.json"]);
        command
            .env(variable, "library.so")
            .env("XDG_CONFIG_HOME", sandbox.path("config"));
        command.env("XDG_STATE_HOME", sandbox.path("state"));
        let mut station = command.stdout(Stdio::null()).spawn().unwrap();
        crate::desktop::wait_until("the press", || {
            read(&sandbox, "log").contains("pressing") || station.try_wait().unwrap().is_some()
        });
        assert_eq!(station.try_wait().unwrap(), None);
        // SAFETY: the call takes no pointers, and the process is a child that has not been reaped.
        unsafe { libc::kill(station.id() as i32, libc::SIGTERM) };
        assert!(station.wait().unwrap().success());

        let log = read(&sandbox, "log");
        assert!(
            !log.contains("misuse") && log.ends_with("close\n"),
            "{vendor}"
        );
        let last_force = |log: &str| -> Vec<f64> {
            let line = log
                .lines()
                .rev()
                .find_map(|line| line.strip_prefix("force "))
                .unwrap();
            line.split(' ')
                .map(|number| number.parse().unwrap())
                .collect()
        };
        // The hand presses 3 mm into the front of the ball, through 2 N/mm and at least 0.4 N/mm.
        let pressing = last_force(log.split_once("pressing").unwrap().0);
        assert!((0.8..1.4).contains(&pressing[2]), "{vendor}: {pressing:?}");
        assert_eq!(last_force(&log), [0.0; 3]);

        // A level stroke with the tool's centre on the top of the ball: 5 mm deep there and none
        // at 23 mm either side, and more than half as deep within 15 mm, less 1 mm of yield.
        let bounds = groove_mm2(1.7) * 30.0..groove_mm2(5.0) * 46.0;
        let removed = removed_mm3(&sandbox, "report.json");
        assert!(
            bounds.contains(&removed),
            "{vendor}: {removed} is not in {bounds:?}"
        );
    }
}
