//! What is plugged in, and whether this user may open it. Nothing here opens a device.

use std::path::{Path, PathBuf};
use std::{fmt, fs};

use hidapi::HidApi;

/// A USB vendor and product.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct UsbId(pub u16, pub u16);

impl UsbId {
    /// Reads `vid:pid` in hexadecimal.
    pub fn parse(text: &str) -> Option<Self> {
        let (vendor, product) = text.split_once(':')?;
        Some(Self(hexadecimal(vendor)?, hexadecimal(product)?))
    }
}

impl fmt::Display for UsbId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:04x}:{:04x}", self.0, self.1)
    }
}

fn hexadecimal(text: &str) -> Option<u16> {
    u16::from_str_radix(text.trim(), 16).ok()
}

/// A device's file.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Node {
    pub id: UsbId,
    pub path: PathBuf,
    pub product: String,
    /// Of a HID interface's first usage. `None` for a plain USB device.
    pub usage_page: Option<u16>,
}

impl Node {
    /// What to do about it, if this user may not open the device.
    pub fn permission_fault(&self) -> Option<String> {
        is_forbidden(&self.path).then(|| self.permission_advice())
    }

    /// The rule's number is below 70, as `uaccess` is acted on by rules from there up.
    pub fn permission_advice(&self) -> String {
        let UsbId(vendor, product) = self.id;
        let subsystem = self.usage_page.map_or("usb", |_| "hidraw");
        format!(
            "{} is plugged in, but there is no permission to open {}; put the udev rule \
             `SUBSYSTEM==\"{subsystem}\", ATTRS{{idVendor}}==\"{vendor:04x}\", \
             ATTRS{{idProduct}}==\"{product:04x}\", TAG+=\"uaccess\"` in \
             /etc/udev/rules.d/60-barro.rules, run `sudo udevadm control --reload`, and plug it in again",
            self.id,
            self.path.display()
        )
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
            path: PathBuf::from(&*info.path().to_string_lossy()),
            product: printable(info.product_string().unwrap_or_default()),
            usage_page: Some(info.usage_page()),
        })
        .collect();
    nodes.dedup_by(|a, b| a.path == b.path);
    nodes.sort();
    nodes
}

/// The plain USB devices whose identity is `wanted`. Empty where there is no sysfs.
pub fn usb_nodes(wanted: impl Fn(UsbId) -> bool) -> Vec<Node> {
    let entries = fs::read_dir("/sys/bus/usb/devices").into_iter().flatten();
    let node = |entry: fs::DirEntry| {
        let read = |name| fs::read_to_string(entry.path().join(name)).ok();
        let number = |name| read(name)?.trim().parse::<u32>().ok();
        let id = UsbId(
            hexadecimal(&read("idVendor")?)?,
            hexadecimal(&read("idProduct")?)?,
        );
        wanted(id).then_some(())?;
        Some(Node {
            id,
            path: format!(
                "/dev/bus/usb/{:03}/{:03}",
                number("busnum")?,
                number("devnum")?
            )
            .into(),
            product: printable(&read("product").unwrap_or_default()),
            usage_page: None,
        })
    };
    entries.flatten().filter_map(node).collect()
}

/// A device chooses its own name, which ends up on a terminal.
fn printable(name: &str) -> String {
    name.trim().replace(char::is_control, " ")
}

#[cfg(unix)]
fn is_forbidden(path: &Path) -> bool {
    use std::io::{Error, ErrorKind};
    let Ok(path) = std::ffi::CString::new(path.as_os_str().as_encoded_bytes()) else {
        return false;
    };
    // SAFETY: the path is a C string that outlives the call.
    let result = unsafe { libc::access(path.as_ptr(), libc::R_OK | libc::W_OK) };
    result != 0 && Error::last_os_error().kind() == ErrorKind::PermissionDenied
}

#[cfg(not(unix))]
fn is_forbidden(_: &Path) -> bool {
    false
}
