//! Signals and the stop key, on the built program with a stylus pressed into the clay.

use std::fs;
use std::process::Command;

use crate::desktop::{Desktop, Process, wait_until};
use crate::support::{Outcome, Sandbox, require_program};

struct Press {
    barro: Process,
    sandbox: Sandbox,
}

impl Press {
    /// Returns once the stylus has pressed. `None`, aloud, without a C compiler.
    fn start(arguments: &[&str], environment: &[(&str, &str)]) -> Option<Self> {
        require_program("cc").then(|| {
            let sandbox = Sandbox::new();
            sandbox.write("pressing.c", include_str!("safety/pressing.c"));
            let [source, library] = ["pressing.c", "pressing.so"].map(|name| sandbox.path(name));
            let mut compiler = Command::new("cc");
            Outcome::of(
                compiler
                    .args(["-shared", "-fPIC", "-o"])
                    .args([&library, &source])
                    .arg("-lm"),
            )
            .assert_success();
            let mut command = sandbox.command(
                &[
                    &["--resolution", "32", "--report", "report.json"],
                    arguments,
                ]
                .concat(),
            );
            command
                .env("BARRO_DHD_LIBRARY", library)
                .envs(environment.iter().copied());
            let press = Self {
                barro: Process(command.spawn().unwrap()),
                sandbox,
            };
            wait_until("a press", || press.log().contains("pressed\n"));
            press
        })
    }

    fn raising(signal: i32) -> Option<Self> {
        Self::start(
            &["--device", "dhd", "--display", "none"],
            &[("RAISE", &signal.to_string())],
        )
    }

    fn log(&self) -> String {
        fs::read_to_string(self.sandbox.path("forces")).unwrap_or_default()
    }

    /// The force of the press, and those of the ticks after it.
    fn forces(&self) -> (f64, Vec<f64>) {
        let log = self.log();
        let (before, after) = log[..=log.rfind('\n').unwrap()]
            .split_once("pressed\n")
            .unwrap();
        let number = |line: &str| line.parse().unwrap();
        (
            number(before.lines().last().unwrap()),
            after.lines().map(number).collect(),
        )
    }

    #[track_caller]
    fn assert_cut_within_ten_ticks(&self) {
        let (press, after) = self.forces();
        assert!(press > 0.9 && after.last() == Some(&0.0));
        assert!(after.iter().skip(9).all(|&force| force == 0.0), "{after:?}");
    }
}

#[test]
fn sigint_and_sigterm_cut_the_force_and_end_the_run_cleanly() {
    for signal in [libc::SIGINT, libc::SIGTERM, libc::SIGHUP] {
        let Some(mut press) = Press::raising(signal) else {
            return;
        };
        assert!(press.barro.0.wait().unwrap().success());
        press.assert_cut_within_ten_ticks();
        assert!(press.sandbox.path("report.json").exists());
    }
}

#[test]
fn sigtstp_suspends_only_after_the_force_is_off_and_it_returns_gently() {
    let Some(press) = Press::raising(libc::SIGTSTP) else {
        return;
    };
    let id = press.barro.0.id().to_string();
    wait_until("a suspended process", || {
        fs::read_to_string(format!("/proc/{id}/stat"))
            .unwrap()
            .contains(") T ")
    });
    press.assert_cut_within_ten_ticks();

    Outcome::of(Command::new("sh").args(["-c", &format!("kill -CONT {id}")])).assert_success();
    wait_until("the force again", || press.forces().1.last() > Some(&0.5));
    assert!(
        press
            .forces()
            .1
            .windows(2)
            .all(|pair| pair[1] - pair[0] < 0.011)
    );
}

#[test]
fn the_stop_key_cuts_the_force_until_enter_is_pressed() {
    let Some(desktop) = Desktop::start() else {
        return;
    };
    // `auto` finds the vendor's library by itself.
    let Some(press) = Press::start(&["--max-force", "2"], &[("DISPLAY", &desktop.display)]) else {
        return;
    };
    desktop.act("search --name Barro windowfocus --sync key space key space");
    let is_off = || {
        press
            .forces()
            .1
            .iter()
            .rev()
            .take_while(|&&force| force == 0.0)
            .count()
            > 300
    };
    wait_until("no force", is_off);
    desktop.act("key Return");
    wait_until("the force again", || press.forces().1.last() > Some(&0.5));
    assert!(press.forces().1.iter().all(|&force| force <= 2.0));
}

#[test]
fn a_stylus_that_was_named_once_is_remembered() {
    let Some(press) = Press::start(&["--device", "dhd", "--display", "none"], &[]) else {
        return;
    };
    assert_eq!(
        fs::read_to_string(press.sandbox.path(".home/barro/device")).unwrap(),
        "dhd\n"
    );
}
