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
        return print(
            json!({ "devices": to_json(&styluses), "other_hid_devices": to_json(&others) }),
        );
    }
    let mut lines = Vec::new();
    if styluses.is_empty() {
        lines.push("No arm is plugged in, and no maker's library or service is installed. The mouse works: --device mouse".into());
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
    format!("{:13} {}{id}", found.name(), found.description())
}

fn advice(found: &Found) -> String {
    let name = found.name();
    match found.fault() {
        Some(fault) => fault.to_owned(),
        // Only a board is named by its identity alone.
        None if found.usb_id().is_none_or(|id| id != name) => format!("use --device {name}"),
        None => format!(
            "use --device PROFILE@{name}, with a profile such as woodenhaptics-2019 or your woodenhaptics.json"
        ),
    }
}

pub(super) fn to_json(all: &[Found]) -> serde_json::Value {
    let entry = |found: &Found| {
        json!({
            "name": found.name(),
            "description": found.description(),
            "usb_id": found.usb_id(),
            "path": found.path().map(|path| path.to_string_lossy()),
            "vendor_library": found.is_vendor_library(),
            "fault": found.fault(),
        })
    };
    all.iter().map(entry).collect()
}
