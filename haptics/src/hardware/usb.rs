//! What is plugged in, and whether this user may open it. Nothing here opens a device.

use std::fmt;
use std::path::PathBuf;

use hidapi::HidApi;

use crate::platform;

/// A USB vendor and product.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct UsbId(pub u16, pub u16);

impl UsbId {
    /// Reads `vid:pid` in hexadecimal.
    pub fn parse(text: &str) -> Option<Self> {
        let (vendor, product) = text.split_once(':')?;
        let hexadecimal = |text: &str| u16::from_str_radix(text.trim(), 16).ok();
        Some(Self(hexadecimal(vendor)?, hexadecimal(product)?))
    }
}

impl fmt::Display for UsbId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:04x}:{:04x}", self.0, self.1)
    }
}

/// How a program talks to a device.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Interface {
    /// With the page of its first usage.
    Hid {
        usage_page: u16,
    },
    Serial,
    Plain,
}

/// A device's file.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Node {
    pub id: UsbId,
    pub interface: Interface,
    pub path: PathBuf,
    pub product: String,
}

impl Node {
    /// What to do about it, if this user may not open the device. The rule's number is below 70, as `uaccess` is acted
    /// on by rules from there up.
    pub fn permission_fault(&self) -> Option<String> {
        let UsbId(vendor, product) = self.id;
        let subsystem = match self.interface {
            Interface::Hid { .. } => "hidraw",
            Interface::Serial => "tty",
            Interface::Plain => "usb",
        };
        platform::is_forbidden(&self.path).then(|| {
            format!(
                "{} is plugged in, but there is no permission to open {}; put the udev rule \
                 `SUBSYSTEM==\"{subsystem}\", ATTRS{{idVendor}}==\"{vendor:04x}\", \
                 ATTRS{{idProduct}}==\"{product:04x}\", TAG+=\"uaccess\"` in \
                 /etc/udev/rules.d/60-barro.rules, run `sudo udevadm control --reload`, and plug it in again",
                self.id,
                self.path.display()
            )
        })
    }
}

/// Every HID interface, once each.
pub fn hid_nodes() -> Vec<Node> {
    let Ok(api) = HidApi::new() else {
        return Vec::new();
    };
    let mut nodes: Vec<_> = api
        .device_list()
        .map(|info| Node {
            id: UsbId(info.vendor_id(), info.product_id()),
            interface: Interface::Hid {
                usage_page: info.usage_page(),
            },
            path: PathBuf::from(&*info.path().to_string_lossy()),
            product: printable(info.product_string().unwrap_or_default()),
        })
        .collect();
    nodes.dedup_by(|a, b| a.path == b.path);
    nodes.sort();
    nodes
}

/// The devices whose identity is `wanted`: each one's serial ports, or else the plain device.
pub fn usb_nodes(wanted: impl Fn(UsbId) -> bool) -> Vec<Node> {
    let mut nodes = Vec::new();
    for device in platform::usb_devices() {
        let (id, product) = (UsbId(device.id.0, device.id.1), printable(&device.product));
        let (interface, paths) = match device.serial_ports {
            ports if ports.is_empty() => (Interface::Plain, vec![device.path]),
            ports => (Interface::Serial, ports),
        };
        nodes.extend(paths.into_iter().filter(|_| wanted(id)).map(|path| Node {
            id,
            interface,
            path,
            product: product.clone(),
        }));
    }
    nodes.sort();
    nodes
}

/// A device chooses its own name, which ends up on a terminal.
pub fn printable(name: &str) -> String {
    name.trim().replace(char::is_control, " ")
}
