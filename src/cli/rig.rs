//! The options of every command that drives a rig or a headset.

use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use barro_calibration::Rig;
use clap::ValueEnum;

use crate::files::rig::{DEFAULT_HEADSET, DEFAULT_RIG, Profile};

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Display {
    /// A window on the desktop
    Window,
    /// A measured stereo rig
    Mirror,
    /// An OpenXR headset
    Xr,
    /// Nowhere: a stylus or a script works by touch alone
    None,
}

#[derive(clap::Args)]
#[group(skip)]
pub struct Options {
    /// The rig's profile: a file, or mirror, beam-splitter or desk-anaglyph
    #[arg(long, value_name = "NAME_OR_FILE")]
    pub rig: Option<PathBuf>,
    /// The monitor for each of the rig's screens in turn, by name or by number from the left
    #[arg(long, value_name = "NAME", value_delimiter = ',')]
    monitor: Vec<String>,
}

impl Options {
    pub fn profile(&self, display: Display) -> Result<Profile> {
        let usual = if display == Display::Xr {
            DEFAULT_HEADSET
        } else {
            DEFAULT_RIG
        };
        Profile::find(self.rig.as_deref().unwrap_or(Path::new(usual)))
    }

    /// The profile's rig, on the chosen monitors.
    pub fn opened(&self, profile: &Profile) -> Result<Rig> {
        let mut rig = profile.rig()?;
        ensure!(
            self.monitor.len() <= rig.screens.len(),
            "--monitor names {} monitors, but the rig has {}; name one for each screen",
            self.monitor.len(),
            rig.screens.len()
        );
        for (screen, name) in rig.screens.iter_mut().zip(&self.monitor) {
            screen.monitor = Some(name.clone());
        }
        Ok(rig)
    }
}
