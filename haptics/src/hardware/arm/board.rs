//! Finding and opening an arm's board through hidapi.

use std::ffi::CString;

use std::io::ErrorKind;
use std::thread;
use std::time::Duration;

use hidapi::{HidApi, HidDevice};

use super::wire::{LONGEST_REPORT, Link, Lost, MESSAGE_BYTES};
use crate::hardware::DeviceError;
use crate::hardware::usb::{self, Interface, Node, UsbId};
use crate::platform::{self, DeviceLock};

const MBED: UsbId = UsbId(0x1234, 0x0006);
const TEENSY: UsbId = UsbId(0x16c0, 0x0486);
/// A Teensy has a second interface with this usage page, for its debug console.
const TEENSY_CONSOLE_PAGE: u16 = 0xffc9;
const FIRST_VENDOR_PAGE: u16 = 0xff00;

const OPEN_ATTEMPTS: u32 = 20;
const OPEN_PAUSE: Duration = Duration::from_millis(50);

/// Keyboards, mice and their like are never written to, whatever identity is asked for.
fn carries_raw_reports(node: &Node) -> bool {
    matches!(node.interface, Interface::Hid { usage_page } if usage_page >= FIRST_VENDOR_PAGE && usage_page != TEENSY_CONSOLE_PAGE)
}

/// The board's name, if `node` has the identity of one.
pub fn kind(node: &Node) -> Option<&'static str> {
    match node.id {
        _ if !carries_raw_reports(node) => None,
        MBED => Some("mbed"),
        TEENSY => Some("Teensy"),
        _ => None,
    }
}

/// The one board with the identity `wanted`, or with either stock identity.
pub fn find(arm: &str, wanted: Option<UsbId>) -> Result<Node, DeviceError> {
    pick(arm, wanted, usb::hid_nodes())
}

fn pick(arm: &str, wanted: Option<UsbId>, mut nodes: Vec<Node>) -> Result<Node, DeviceError> {
    nodes.retain(|node| match wanted {
        Some(id) => node.id == id && carries_raw_reports(node),
        None => kind(node).is_some(),
    });
    match &nodes[..] {
        [node] => Ok(node.clone()),
        [] => Err(DeviceError::absent(format!(
            "{arm}: its board ({}) is not plugged in; check the USB cable, and see `barro devices`",
            wanted.map_or_else(|| format!("{MBED} or {TEENSY}"), |id| id.to_string())
        ))),
        [first, second, ..] if first.id == second.id => Err(DeviceError::new(format!(
            "{arm}: several devices are {}, and Barro cannot tell which is the arm; unplug the others",
            first.id
        ))),
        [first, second, ..] => Err(DeviceError::new(format!(
            "{arm}: both {0} and {1} could be its board; use --device {arm}@{0} or --device {arm}@{1}",
            first.id, second.id
        ))),
    }
}

/// An open board.
pub struct Board {
    device: HidDevice,
    _lock: DeviceLock,
    pub report_bytes: usize,
}

impl Board {
    pub fn open(arm: &str, wanted: Option<UsbId>) -> Result<Self, DeviceError> {
        let mut attempts = 1;
        loop {
            match Self::open_node(arm, &find(arm, wanted)?) {
                Err(_) if attempts < OPEN_ATTEMPTS => thread::sleep(OPEN_PAUSE),
                result => return result,
            }
            attempts += 1;
        }
    }

    fn open_node(arm: &str, node: &Node) -> Result<Self, DeviceError> {
        let fail = |cause: &dyn std::fmt::Display| {
            DeviceError::new(format!(
                "{arm}: cannot open {} ({cause}); plug it in again",
                node.id
            ))
        };
        if let Some(advice) = node.permission_fault() {
            return Err(DeviceError::new(format!("{arm}: {advice}")));
        }
        let lock = platform::lock_device(&node.path).map_err(|error| match error.kind() {
            ErrorKind::ResourceBusy => DeviceError::new(format!(
                "{arm}: {} is in use by another program; close that first",
                node.id
            )),
            _ => fail(&error),
        })?;
        let path = CString::new(node.path.as_os_str().as_encoded_bytes()).map_err(|e| fail(&e))?;
        let device = HidApi::new().and_then(|api| api.open_path(&path));
        Ok(Self {
            device: device.map_err(|error| fail(&error))?,
            _lock: lock,
            report_bytes: if node.id == TEENSY {
                LONGEST_REPORT
            } else {
                MESSAGE_BYTES
            },
        })
    }
}

impl Link for Board {
    fn receive(&mut self, report: &mut [u8]) -> Result<usize, Lost> {
        self.device.read_timeout(report, 0).map_err(|_| Lost)
    }

    fn send(&mut self, report: &[u8]) -> Result<(), Lost> {
        // The first byte is the report's number, and zero where reports have none.
        let mut numbered = [0; 1 + LONGEST_REPORT];
        numbered[1..=report.len()].copy_from_slice(report);
        let written = self.device.write(&numbered[..=report.len()]);
        written.map(drop).map_err(|_| Lost)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn node(id: UsbId, usage_page: u16) -> Node {
        Node {
            id,
            path: format!("{id}-{usage_page}").into(),
            product: String::new(),
            interface: Interface::Hid { usage_page },
        }
    }

    #[test]
    fn a_teensys_console_and_a_keyboard_are_never_picked() {
        let keyboard = UsbId(0x046d, 0xc31c);
        let nodes = vec![
            node(keyboard, 1),
            node(TEENSY, 0xffc9),
            node(TEENSY, 0xffab),
        ];
        assert_eq!(pick("arm", None, nodes.clone()), Ok(node(TEENSY, 0xffab)));
        assert!(pick("arm", Some(keyboard), nodes).unwrap_err().is_absent());
    }

    #[test]
    fn two_boards_need_a_choice() {
        let nodes = vec![node(MBED, 0xffab), node(TEENSY, 0xffab)];
        let error = pick("arm", None, nodes.clone()).unwrap_err();
        assert!(!error.is_absent() && error.to_string().contains("arm@16c0:0486"));
        assert_eq!(pick("arm", Some(MBED), nodes), Ok(node(MBED, 0xffab)));
        let twins = vec![node(MBED, 0xffab), node(MBED, 0xffab)];
        assert!(
            pick("arm", Some(MBED), twins)
                .unwrap_err()
                .to_string()
                .contains("unplug")
        );
    }
}
