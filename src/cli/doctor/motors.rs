//! `barro doctor --check-motors`.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::{io, thread};

use anyhow::{Context, Result, ensure};
use barro_haptics::hardware::Choice;
use serde_json::json;
use signal_hook::consts::signal;

use crate::cli::print;

/// Whatever would end or suspend the process first turns the motors off.
#[cfg(unix)]
const SIGNALS: [i32; 7] = [
    signal::SIGINT,
    signal::SIGTERM,
    signal::SIGHUP,
    signal::SIGQUIT,
    signal::SIGTSTP,
    signal::SIGTTIN,
    signal::SIGTTOU,
];
#[cfg(not(unix))]
const SIGNALS: [i32; 2] = [signal::SIGINT, signal::SIGTERM];

const MIRROR_ADVICE: &str = "If the tip went another way than a line says, that joint is mirrored: \
    on an arm, change its motor_and_body_aligned in the profile.";

pub fn run(device: &str, as_json: bool) -> Result<()> {
    ensure!(
        !["auto", "mouse", "sim"].contains(&device),
        "--device {device} names no motors; name a stylus that `barro devices` lists"
    );
    let choice = Choice::parse(device)?;
    // So that a stylus that is not there is reported before any instruction.
    drop(choice.open()?);

    let (home, stop) = (
        Arc::new(AtomicBool::new(false)),
        Arc::new(AtomicBool::new(false)),
    );
    for signal in SIGNALS {
        signal_hook::flag::register(signal, stop.clone()).context("cannot catch signals")?;
    }
    let entered = home.clone();
    thread::spawn(move || {
        for _ in io::stdin().lines().map_while(Result::ok) {
            entered.store(true, Ordering::Relaxed);
        }
    });
    eprintln!(
        "If {choice} is not homed, put it in its home pose and press Enter or its home switch.\n\
         A Force Dimension arm then moves by itself. Next, let the tip lie still on an open hand,\n\
         with the arm unfolded. Six weak pulses follow; watch which way they go. Ctrl+C stops."
    );
    let lines = choice.check_motors(&home, &stop)?;
    if as_json {
        print(json!({ "device": choice.to_string(), "motors": lines }))
    } else {
        print(format!("{}\n{MIRROR_ADVICE}", lines.join("\n")))
    }
}
