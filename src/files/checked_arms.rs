//! The file `checked-arms`: a line for each arm that has passed the motor check, with its wiring in hexadecimal and its name.

use std::io::Write;

use anyhow::{Context, Result};
use barro_haptics::hardware::MotorCheck;

use super::atomic;
use super::remembered::{make_folder, read_own_file};
use crate::platform::Folder;

const FILE: &str = "checked-arms";

pub fn lines() -> Vec<String> {
    let text = read_own_file(Folder::Config, FILE).unwrap_or_default();
    text.lines().map(str::to_owned).collect()
}

fn wiring_of(line: &str) -> Option<u64> {
    u64::from_str_radix(line.split_whitespace().next()?, 16).ok()
}

/// A line that cannot be read counts for nothing, so that arm is only checked again.
pub fn wirings() -> Vec<u64> {
    lines().iter().filter_map(|line| wiring_of(line)).collect()
}

/// Adds an arm that has passed, and takes out one that has proved dangerous.
pub fn note(check: &MotorCheck, name: &str) -> Result<()> {
    let Some(wiring) = check
        .wiring()
        .filter(|_| check.has_passed() || check.has_found_danger())
    else {
        return Ok(());
    };
    let mut lines = lines();
    lines.retain(|line| wiring_of(line) != Some(wiring));
    lines.extend(
        check
            .has_passed()
            .then(|| format!("{wiring:016x} {}", name.replace(char::is_control, " "))),
    );
    let store = || {
        atomic::write_file(&make_folder(Folder::Config)?.join(FILE), |out| {
            lines.iter().try_for_each(|line| writeln!(out, "{line}"))
        })
    };
    store().context("the result of the motor check cannot be remembered")
}
