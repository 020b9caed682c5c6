//! The options of every command that drives a rig or a headset.

use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use barro_calibration::Rig;
use clap::ValueEnum;

use crate::display::HeadTracker;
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
    /// Follow the head at a mirror rig, by OpenTrack's packets to this port of this machine
    #[arg(long, value_name = "udp:PORT", value_parser = parse_tracker)]
    head_tracker: Option<u16>,
}

fn parse_tracker(text: &str) -> Result<u16, &'static str> {
    let port = text.strip_prefix("udp:").and_then(|port| port.parse().ok());
    port.filter(|&port| port > 0)
        .ok_or("give udp: and a port, such as udp:4242")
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

    pub fn tracker(&self, display: Display) -> Result<Option<HeadTracker>> {
        let listen = |port| {
            ensure!(
                display == Display::Mirror,
                "only a mirror rig has a use for --head-tracker; add --display mirror"
            );
            HeadTracker::listen(port, self.profile(display)?.tracker_mount()?)
        };
        self.head_tracker.map(listen).transpose()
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
