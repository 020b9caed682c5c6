//! `barro devices`: what is plugged in. It opens nothing.

use anyhow::Result;
use barro_haptics::hardware::{self, Found};
use serde_json::json;

use super::print;

#[derive(clap::Args)]
pub struct Args {
    /// Print one JSON object instead of a list
    #[arg(long)]
    json: bool,
}

pub fn run(args: Args) -> Result<()> {
    let (styluses, others) = (hardware::discover(), hardware::other_hid_devices());
    if args.json {
        let list = |all: &[Found]| all.iter().map(to_json).collect::<Vec<_>>();
        return print(json!({ "devices": list(&styluses), "other_hid_devices": list(&others) }));
    }
    let mut lines = Vec::new();
    if styluses.is_empty() {
        lines.push("No arm is plugged in, and no maker's library is installed. The mouse works: --device mouse".into());
    }
    for found in &styluses {
        lines.push(row(found));
        lines.push(format!("{:14}{}", "", advice(found)));
    }
    if !others.is_empty() {
        lines.push("\nOther HID devices:".into());
        lines.extend(others.iter().map(row));
    }
    print(lines.join("\n"))
}

fn row(found: &Found) -> String {
    let id = found.usb_id().filter(|id| id != found.name());
    let id = id.map(|id| format!(" ({id})")).unwrap_or_default();
    format!("{:14}{}{id}", found.name(), found.description())
}

fn advice(found: &Found) -> String {
    let name = found.name();
    match found.fault() {
        Some(fault) => fault.to_owned(),
        None if found.is_vendor_library() => format!("use --device {name}"),
        None => format!(
            "use --device PROFILE@{name}, with a profile such as woodenhaptics-2019 or your woodenhaptics.json"
        ),
    }
}

fn to_json(found: &Found) -> serde_json::Value {
    json!({
        "name": found.name(),
        "description": found.description(),
        "usb_id": found.usb_id(),
        "vendor_library": found.is_vendor_library(),
        "fault": found.fault(),
    })
}
