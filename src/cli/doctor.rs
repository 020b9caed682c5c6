//! `barro doctor`: whether this machine is fit, with the fix for each fault.

mod finding;
mod graphics;
mod motors;
mod touch;

use anyhow::{Result, ensure};
use serde_json::json;

use super::print;
use finding::Verdict;

#[derive(clap::Args)]
pub struct Args {
    /// Print one JSON object instead of a list
    #[arg(long)]
    json: bool,
    /// Instead, try each motor of --device with short, weak pulses. Do this before first sculpting
    #[arg(long, requires = "device")]
    check_motors: bool,
    /// The stylus whose motors to check
    #[arg(long, value_name = "NAME", requires = "check_motors")]
    device: Option<String>,
}

pub fn run(args: Args) -> Result<()> {
    if let Some(device) = &args.device {
        return motors::run(device, args.json);
    }
    // Timing comes first, before a graphics driver has started threads of its own.
    let [real_time, timer] = touch::timing();
    let findings = [
        graphics::vulkan(),
        graphics::openxr(),
        touch::devices(),
        real_time,
        timer,
    ];
    let faults: Vec<_> = findings
        .iter()
        .filter(|finding| finding.verdict == Verdict::Fault)
        .map(|finding| finding.name)
        .collect();
    if args.json {
        print(json!({ "fit": faults.is_empty(), "checks": findings }))?;
    } else {
        print(findings.each_ref().map(ToString::to_string).join("\n"))?;
    }
    ensure!(
        faults.is_empty(),
        "this machine is not fit ({}); the report gives each fix",
        faults.join(", ")
    );
    Ok(())
}
