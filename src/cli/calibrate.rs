//! `barro calibrate`: the guided calibration of a rig, or of a stylus in a headset's space.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use barro_haptics::hardware::Choice;
use serde_json::json;

use super::print;
use super::rig::{self, Display};
use crate::files::rig::{own_path, prepare_to_save};
use crate::platform::has_desktop;
use crate::station::{self, Findings, WantedStylus};

#[derive(clap::Args)]
pub struct Args {
    /// What to calibrate. `none` rehearses a rig's calibration unseen, with --device sim
    #[arg(long, value_enum, default_value_t = Display::Mirror)]
    display: Display,
    #[command(flatten)]
    rig: rig::Options,
    /// The stylus: auto, or a name (see `barro devices`). With sim, a simulated one does it all
    #[arg(long, value_name = "NAME", default_value = "auto")]
    device: String,
    /// Write the profile here, instead of where --rig finds it
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
    /// Print the result as one JSON object
    #[arg(long)]
    json: bool,
}

pub fn run(args: Args) -> Result<()> {
    let stylus = match args.device.as_str() {
        "sim" => None,
        "auto" | "mouse" => Some(WantedStylus::Auto),
        name => Some(WantedStylus::Named(Choice::parse(name)?)),
    };
    ensure!(
        args.display != Display::Window,
        "a window needs no calibration; use --display mirror or --display xr"
    );
    ensure!(
        args.display != Display::None || stylus.is_none(),
        "only the simulated stylus can touch targets unseen; add --device sim"
    );
    let profile = args.rig.profile(args.display)?;
    let (rig, is_shown) = match args.display {
        Display::Xr => (profile.headset_stylus().map(|_| None)?, true),
        display => (
            Some(args.rig.opened(&profile)?),
            display == Display::Mirror && (stylus.is_some() || has_desktop()),
        ),
    };
    // Made-up touches must not replace a real calibration.
    let usual = if stylus.is_some() {
        profile.path.clone()
    } else {
        own_path(Path::new("simulated"))
    };
    let path = args
        .out
        .or(usual)
        .context("there is no home folder to save the profile in; add --out FILE")?;
    prepare_to_save(&path)?;

    let tracker = args.rig.tracker(args.display)?;
    ensure!(
        tracker.is_none() || stylus.is_some(),
        "the simulated stylus has no head to move; leave out --head-tracker or --device sim"
    );
    let Findings { rig, fit, tracker } =
        station::calibrate(rig, stylus, tracker.as_ref(), is_shown)?;
    profile.save(
        &path,
        rig.as_ref(),
        fit.as_ref().map(|fit| (fit.placement, fit.residual_mm)),
        tracker,
    )?;
    if args.json {
        return print(json!({
            "output": path.to_string_lossy(),
            "residual_mm": fit.as_ref().map(|fit| fit.residual_mm),
            "outliers": fit.as_ref().map(|fit| &fit.outliers),
        }));
    }
    let verdict = fit.map(|fit| {
        format!(
            "The residual is {:.2} mm, with {} touches left out as slips. ",
            fit.residual_mm,
            fit.outliers.len()
        )
    });
    print(format_args!(
        "{}Wrote {}",
        verdict.unwrap_or_default(),
        path.display()
    ))
}
