//! Signals and the stop key, on the built program with a stylus pressed into the clay.

use std::fs;
use std::thread::sleep;
use std::time::Duration;

use crate::desktop::{Desktop, Process, wait_until};
use crate::hardware::compile;
use crate::support::{Sandbox, require_program};

struct Press {
    barro: Process,
    sandbox: Sandbox,
}

impl Press {
    /// Returns once the stylus has pressed. `None`, aloud, without a C compiler.
    fn start(arguments: &[&str], environment: &[(&str, &str)]) -> Option<Self> {
        require_program("cc").then(|| {
            let sandbox = Sandbox::new();
            compile(
                &sandbox,
                "tests/cli/safety/pressing.c",
                "pressing.so",
                &["-shared", "-fPIC", "-lm"],
            );
            let mut command = sandbox.command(
                &[
                    &["--resolution", "32", "--report", "report.json"],
                    arguments,
                ]
                .concat(),
            );
            command
                .env("BARRO_DHD_LIBRARY", sandbox.path("pressing.so"))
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
        self.sandbox.read("forces")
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

    fn is_suspended(&self) -> bool {
        let tasks = fs::read_dir(format!("/proc/{}/task", self.barro.0.id())).unwrap();
        tasks.flatten().all(|task| {
            fs::read_to_string(task.path().join("stat")).is_ok_and(|stat| stat.contains(") T "))
        })
    }

    fn last_force_n(&self) -> f64 {
        self.forces().1.last().copied().unwrap_or(f64::NAN)
    }

    fn ticks_since_force(&self) -> usize {
        let (_, after) = self.forces();
        after
            .iter()
            .rev()
            .take_while(|&&force| force == 0.0)
            .count()
    }

    /// Sends a few signals that suspend and continue it, some close together. Returns whether the last was to suspend.
    #[track_caller]
    fn send_random_signals(&self, random: &mut fastrand::Rng) -> bool {
        let mut sent = Vec::new();
        for _ in 0..random.usize(2..6) {
            let signals = [
                libc::SIGTSTP,
                libc::SIGTSTP,
                libc::SIGTTIN,
                libc::SIGTTOU,
                libc::SIGCONT,
                libc::SIGCONT,
            ];
            let (signal, gap_ms) = (
                *random.choice(&signals).unwrap(),
                *random.choice(&[1, 5, 12, 40, 300]).unwrap(),
            );
            self.barro.signal(signal);
            sent.push((signal, gap_ms));
            sleep(Duration::from_millis(gap_ms));
            assert!(
                !self.is_suspended() || self.last_force_n() == 0.0,
                "{sent:?}"
            );
        }
        sent[sent.len() - 1].0 != libc::SIGCONT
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
    wait_until("a suspended process", || press.is_suspended());
    press.assert_cut_within_ten_ticks();

    press.barro.signal(libc::SIGCONT);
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
fn two_suspending_signals_and_one_that_continues_leave_it_running() {
    let Some(press) = Press::start(&["--device", "dhd", "--display", "none"], &[]) else {
        return;
    };
    press.barro.signal(libc::SIGTSTP);
    sleep(Duration::from_millis(5));
    press.barro.signal(libc::SIGTSTP);
    wait_until("a suspended process", || press.is_suspended());
    press.barro.signal(libc::SIGCONT);
    let ticks = press.forces().1.len();
    wait_until("half a second of ticks", || {
        assert!(!press.is_suspended() || press.last_force_n() == 0.0);
        press.forces().1.len() > ticks + 500
    });
}

#[test]
fn random_signals_never_leave_the_force_on() {
    for (seed, ending) in [(1, libc::SIGINT), (2, libc::SIGTERM), (3, libc::SIGHUP)] {
        let Some(mut press) = Press::start(&["--device", "dhd", "--display", "none"], &[]) else {
            return;
        };
        let mut random = fastrand::Rng::with_seed(seed);
        for _ in 0..10 {
            press.barro.signal(libc::SIGCONT);
            wait_until("the force", || press.last_force_n() > 0.5);
            if press.send_random_signals(&mut random) {
                // A signal that comes within microseconds of one that continues may be lost to it.
                press.barro.signal(libc::SIGTSTP);
                wait_until("a suspended process", || press.is_suspended());
                assert_eq!(press.last_force_n(), 0.0);
            }
        }
        for signal in [libc::SIGCONT, ending, libc::SIGTSTP, ending]
            .into_iter()
            .take(seed as usize + 1)
        {
            press.barro.signal(signal);
            sleep(Duration::from_millis(random.u64(..8)));
        }
        wait_until("the end", || {
            press.barro.signal(libc::SIGCONT);
            press.barro.0.try_wait().unwrap().is_some()
        });
        assert_eq!(press.last_force_n(), 0.0);
    }
}

#[test]
fn after_random_keys_and_signals_a_stop_key_holds() {
    let Some(desktop) = Desktop::start() else {
        return;
    };
    let Some(press) = Press::start(&[], &[("DISPLAY", &desktop.display)]) else {
        return;
    };
    desktop.act("search --name Barro windowfocus --sync");
    let mut random = fastrand::Rng::with_seed(4);
    for _ in 0..8 {
        desktop.act("key Return");
        wait_until("the force", || press.last_force_n() > 0.5);
        press.send_random_signals(&mut random);
        let keys = Vec::from_iter((0..random.usize(..5)).map(|_| {
            *random
                .choice(&["Return", "Return", "space", "Escape"])
                .unwrap()
        }));
        desktop.act(&format!(
            "key --delay {} {} space",
            random.u8(..30),
            keys.join(" ")
        ));
        press.send_random_signals(&mut random);
        // An earlier Enter that took effect late would end this run of zeros.
        wait_until("a second without force", || {
            press.barro.signal(libc::SIGCONT);
            press.ticks_since_force() > 1000
        });
    }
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
    wait_until("no force", || press.ticks_since_force() > 300);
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
