//! `barro doctor --check-motors`.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;
use std::{io, thread};

use anyhow::{Context, Result};
use barro_haptics::hardware::Choice;
use serde_json::json;

use crate::cli::print;
use crate::files::checked_arms;
use crate::platform::{self, StopFlags};
use crate::station::MIRRORED_JOINT_ADVICE;

/// For the check to see a stop, and for its zero to reach the motors.
const TIME_TO_STOP: Duration = Duration::from_millis(100);

pub fn run(choice: &Choice, as_json: bool) -> Result<()> {
    // So that a stylus that is not there is reported before any instruction.
    choice
        .open()?
        .notes()
        .iter()
        .for_each(|note| eprintln!("{note}"));

    let (home, stop) = (
        Arc::new(AtomicBool::new(false)),
        Arc::new(AtomicBool::new(false)),
    );
    // Whatever would end or suspend the process ends the check instead.
    let flags = StopFlags {
        ending: stop.clone(),
        suspension_asked: stop.clone(),
    };
    platform::catch_stop_requests(flags, |_| thread::sleep(TIME_TO_STOP))
        .context("cannot catch signals")?;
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
    let (check, name) = (choice.run_motor_check(&home, &stop)?, choice.to_string());
    if let Err(error) = checked_arms::note(&check, &name) {
        tracing::warn!("{error:#}");
    }
    let lines = check.verdict(&name)?;
    if as_json {
        print(json!({ "device": name, "motors": lines }))
    } else {
        print(format!("{}\n{MIRRORED_JOINT_ADVICE}", lines.join("\n")))
    }
}
