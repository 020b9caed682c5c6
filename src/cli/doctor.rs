//! `barro doctor`: whether this machine is fit, with the fix for each fault.

mod finding;
mod graphics;
mod machine;
mod motors;
mod stylus;
mod touch;

use anyhow::{Result, ensure};
use barro_haptics::hardware::Choice;
use serde_json::json;

use super::print;
use finding::Verdict;

#[derive(clap::Args)]
pub struct Args {
    /// Print one JSON object instead of a list, with all that a report of a fault needs
    #[arg(long)]
    json: bool,
    /// Instead, try each motor of --device with short, weak pulses. Do this before first sculpting
    #[arg(long, requires = "device")]
    check_motors: bool,
    /// Also open this stylus, and listen to it for a second with no force
    #[arg(long, value_name = "NAME")]
    device: Option<String>,
}

pub fn run(args: Args) -> Result<()> {
    let choice = args.device.as_deref().map(named_stylus).transpose()?;
    if let Some(choice) = choice.as_ref().filter(|_| args.check_motors) {
        return motors::run(choice, args.json);
    }
    // Timing comes first, before a graphics driver has started threads of its own.
    let [real_time, timer] = touch::timing();
    let (stylus, stylus_figures) = choice.as_ref().map(stylus::listen).unzip();
    let mut findings = vec![
        graphics::vulkan(),
        graphics::openxr(),
        touch::devices(),
        real_time,
        timer,
    ];
    findings.extend(stylus);
    let faults: Vec<_> = findings
        .iter()
        .filter(|finding| finding.verdict == Verdict::Fault)
        .map(|finding| finding.name)
        .collect();
    if args.json {
        let mut report = machine::facts();
        (report["fit"], report["checks"]) = (json!(faults.is_empty()), json!(findings));
        report["stylus"] = json!(stylus_figures);
        print(report)?;
    } else {
        print(Vec::from_iter(findings.iter().map(ToString::to_string)).join("\n"))?;
    }
    ensure!(
        faults.is_empty(),
        "this machine is not fit ({}); the report gives each fix",
        faults.join(", ")
    );
    Ok(())
}

fn named_stylus(device: &str) -> Result<Choice> {
    ensure!(
        !["auto", "mouse", "sim"].contains(&device),
        "--device {device} names no motors; name a stylus that `barro devices` lists"
    );
    Ok(Choice::parse(device)?)
}
