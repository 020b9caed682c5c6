//! Naming a stylus, and opening it.

use std::path::{self, Path, PathBuf};
use std::sync::atomic::AtomicBool;
use std::{env, fmt};

use glam::Vec3;

use super::arm::{Arm, Profile, board};
use super::motor_check::{Aim, MotorCheck};
use super::usb::UsbId;
use super::vendor::Vendor;
use super::{Connection, DeviceError};
use crate::Clock;

/// Which stylus to use. It is displayed as a name that parses back in any folder.
#[derive(Clone, Debug, PartialEq)]
pub struct Choice(Kind);

#[derive(Clone, Debug, PartialEq)]
enum Kind {
    Vendor {
        vendor: Vendor,
        library: Option<PathBuf>,
    },
    Arm {
        profile: Box<Profile>,
        board: Option<UsbId>,
    },
}

impl Choice {
    /// Reads one of these, without looking at any hardware:
    ///
    /// - `openhaptics` or `dhd`, optionally with `@` and the library's file;
    /// - an arm's stock profile or the path of its JSON file, optionally with `@vid:pid`;
    /// - `vid:pid` alone, for the arm that `woodenhaptics.json` in the home folder describes.
    pub fn parse(name: &str) -> Result<Self, DeviceError> {
        let (head, library) = name.split_once('@').unwrap_or((name, ""));
        let is_named = |vendor: &Vendor| vendor.name().eq_ignore_ascii_case(head);
        if let Some(vendor) = Vendor::ALL.into_iter().find(is_named) {
            let library = path::absolute(library).ok();
            return Ok(Self(Kind::Vendor { vendor, library }));
        }
        let (profile, board) = match (UsbId::parse(name), name.rsplit_once('@')) {
            (Some(id), _) => (owners_profile(id)?, Some(id)),
            (None, Some((profile, id)))
                if !id.contains(path::is_separator) && !Path::new(name).exists() =>
            {
                let id = UsbId::parse(id).ok_or_else(|| {
                    DeviceError::new(format!(
                        "{name}: `{id}` is no USB identity; write it as `barro devices` does, such as 1234:0006"
                    ))
                })?;
                (Profile::named(profile)?, Some(id))
            }
            _ => (Profile::named(name)?, None),
        };
        let profile = Box::new(profile);
        Ok(Self(Kind::Arm { profile, board }))
    }

    pub(super) fn of_vendor(vendor: Vendor) -> Self {
        let library = None;
        Self(Kind::Vendor { vendor, library })
    }

    /// This choice, narrowed to the board that it would open now. Remember this one, so that an
    /// unrelated gadget with the other board's identity is never written to.
    pub fn pinned(&self) -> Self {
        let mut pinned = self.clone();
        if let Kind::Arm { profile, board } = &mut pinned.0 {
            *board = board.or_else(|| Some(board::find(&profile.name, None).ok()?.id));
        }
        pinned
    }

    /// Opens the stylus with its motors off. Nothing moves. One that is absent fails at once; one
    /// that is there and refuses is tried for a second, as udev may still be setting it up.
    pub fn open(&self) -> Result<Box<dyn Connection>, DeviceError> {
        match &self.0 {
            Kind::Vendor { vendor, library } => vendor.open(library.as_deref()),
            Kind::Arm { profile, board } => Ok(Box::new(Arm::open(profile, *board)?)),
        }
    }

    /// Opens the stylus, waits until it is homed and at rest, and tries each motor with short
    /// pulses of under a newton. It returns a line for each, or stops at the first that is wrong.
    ///
    /// Another thread sets `home` to say that the stylus is in its home pose, or `stop` to give up.
    pub fn check_motors(
        &self,
        home: &AtomicBool,
        stop: &AtomicBool,
    ) -> Result<Vec<String>, DeviceError> {
        let mut clock = Clock::real_time();
        let check = match &self.0 {
            Kind::Vendor { .. } => {
                let mut check = MotorCheck::new(Aim::Axes, home, stop);
                self.open()?.drive(&mut clock, &mut |device| {
                    check.tick(device, Some(Vec3::AXES))
                })?;
                check
            }
            Kind::Arm { profile, board } => {
                let mut check = MotorCheck::new(Aim::Motors, home, stop);
                Arm::open(profile, *board)?.check_motors(&mut clock, &mut check)?;
                check
            }
        };
        check.verdict(&self.to_string())
    }
}

fn owners_profile(id: UsbId) -> Result<Profile, DeviceError> {
    let path = env::home_dir().map(|home| home.join("woodenhaptics.json"));
    let path = path.filter(|path| path.exists()).ok_or_else(|| {
        DeviceError::new(format!(
            "{id}: a board does not say which arm it drives, and there is no ~/woodenhaptics.json; \
             use --device PROFILE@{id}, where PROFILE is such a file or one of {}",
            Profile::stock_names()
        ))
    })?;
    Profile::read(&path)
}

impl fmt::Display for Choice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Kind::Vendor { vendor, library } => {
                f.write_str(vendor.name())?;
                library
                    .iter()
                    .try_for_each(|file| write!(f, "@{}", file.display()))
            }
            Kind::Arm { profile, board } => {
                f.write_str(&profile.name)?;
                board.iter().try_for_each(|id| write!(f, "@{id}"))
            }
        }
    }
}
