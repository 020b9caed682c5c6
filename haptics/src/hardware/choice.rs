//! Naming a stylus, and opening it.

use std::path::{self, Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::{env, fmt};

use super::arm::{Arm, Profile, board};
use super::remote::{haply, polhem};
use super::usb::UsbId;
use super::vendor::Vendor;
use super::{Connection, DeviceError, MotorCheck};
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
    Haply {
        address: Option<String>,
    },
    Polhem {
        port: Option<PathBuf>,
    },
}

impl Choice {
    /// Reads one of these, without looking at any hardware:
    ///
    /// - `openhaptics` or `dhd`, optionally with `@` and the library's file;
    /// - `haply`, optionally with `@host:port`;
    /// - `polhem-serial`, optionally with `@` and the serial port;
    /// - an arm's stock profile or the path of its JSON file, optionally with `@vid:pid`;
    /// - `vid:pid` alone, for the arm that `woodenhaptics.json` in the home folder describes.
    pub fn parse(name: &str) -> Result<Self, DeviceError> {
        let (head, tail) = name.split_once('@').unwrap_or((name, ""));
        let is_named = |vendor: &Vendor| vendor.name().eq_ignore_ascii_case(head);
        if let Some(vendor) = Vendor::ALL.into_iter().find(is_named) {
            let library = path::absolute(tail).ok();
            return Ok(Self(Kind::Vendor { vendor, library }));
        }
        let tail = Some(tail).filter(|tail| !tail.is_empty());
        if head.eq_ignore_ascii_case(haply::NAME) {
            let address = tail.map(checked_address).transpose()?;
            return Ok(Self(Kind::Haply { address }));
        }
        if head.eq_ignore_ascii_case(polhem::NAME) {
            // A name such as COM6 is no file of the current folder.
            let is_file =
                |port: &&str| port.contains(path::is_separator) || Path::new(port).is_symlink();
            let port = tail
                .filter(is_file)
                .and_then(|port| path::absolute(port).ok());
            return Ok(Self(Kind::Polhem {
                port: port.or(tail.map(PathBuf::from)),
            }));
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
    /// unrelated gadget with a board's identity is never written to.
    pub fn pinned(&self) -> Self {
        let mut pinned = self.clone();
        match &mut pinned.0 {
            Kind::Arm { profile, board } => {
                *board = board.or_else(|| Some(board::find(&profile.name, None).ok()?.id))
            }
            Kind::Polhem { port } => *port = port.take().or_else(|| polhem::only_port().ok()),
            Kind::Vendor { .. } | Kind::Haply { .. } => {}
        }
        pinned
    }

    /// Opens the stylus with its motors off. Nothing moves. One that is absent fails at once; one
    /// that is there and refuses is tried for a second, as udev may still be setting it up.
    pub fn open(&self) -> Result<Box<dyn Connection>, DeviceError> {
        match &self.0 {
            Kind::Vendor { vendor, library } => vendor.open(library.as_deref()),
            Kind::Arm { profile, board } => Ok(Box::new(Arm::open(profile, *board)?)),
            Kind::Haply { address } => Ok(Box::new(haply::open(address.as_deref())?)),
            Kind::Polhem { port } => Ok(Box::new(polhem::open(port.as_deref())?)),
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
        self.run_motor_check(home, stop)?.verdict(&self.to_string())
    }

    /// As [`Self::check_motors`], but it returns the check itself, which also knows the arm's wiring.
    pub fn run_motor_check(
        &self,
        home: &AtomicBool,
        stop: &AtomicBool,
    ) -> Result<MotorCheck, DeviceError> {
        let mut check = MotorCheck::default();
        self.open()?.drive(&mut Clock::real_time(), &mut |device| {
            let goes_on = check.tick(device, stop.load(Relaxed));
            if goes_on && home.swap(false, Relaxed) {
                device.home();
            }
            goes_on
        })?;
        Ok(check)
    }
}

fn checked_address(address: &str) -> Result<String, DeviceError> {
    let is_host = |host: &str| {
        !host.is_empty()
            && host
                .chars()
                .all(|letter| letter.is_ascii_alphanumeric() || "-._:[]".contains(letter))
    };
    match address.rsplit_once(':') {
        Some((host, port)) if is_host(host) && port.parse::<u16>().is_ok_and(|port| port > 0) => {
            Ok(address.to_owned())
        }
        _ => Err(DeviceError::new(format!(
            "{0}: `{address}` is no host and port; write it as in {0}@{1}",
            haply::NAME,
            haply::USUAL_ADDRESS
        ))),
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
            Kind::Haply { address } => {
                f.write_str(haply::NAME)?;
                address
                    .iter()
                    .try_for_each(|address| write!(f, "@{address}"))
            }
            Kind::Polhem { port } => {
                f.write_str(polhem::NAME)?;
                port.iter()
                    .try_for_each(|port| write!(f, "@{}", port.display()))
            }
        }
    }
}
