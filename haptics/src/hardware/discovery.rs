//! Listing styluses.

use std::path::{Path, PathBuf};

use super::Choice;
use super::arm::board;
use super::remote::{haply, polhem};
use super::usb::{self, Node, UsbId};
use super::vendor::Vendor;
use crate::platform;

/// A board that is plugged in, or a vendor's library or service that is installed.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Found {
    name: String,
    description: String,
    usb_id: Option<UsbId>,
    path: Option<PathBuf>,
    vendor: Option<Vendor>,
    fault: Option<String>,
}

impl Found {
    /// What [`Choice::parse`] takes. It stays the same when the device is plugged in again.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// What it is, in a few words.
    pub fn description(&self) -> &str {
        &self.description
    }

    /// `vid:pid` in lower case, where it is known.
    pub fn usb_id(&self) -> Option<String> {
        self.usb_id.map(|id| id.to_string())
    }

    /// The file through which it is reached, where that is known.
    pub fn path(&self) -> Option<&Path> {
        self.path.as_deref()
    }

    /// Only these may be opened unasked: a board shares its USB identity with unrelated gadgets.
    /// Whether the library has a stylus is known only on opening it.
    pub fn is_vendor_library(&self) -> bool {
        self.vendor.is_some()
    }

    /// What stands in the way of using it, and the way out.
    pub fn fault(&self) -> Option<&str> {
        self.fault.as_deref()
    }

    /// `None` for all but a vendor's library: a board needs a profile, and the others must be asked for by name.
    pub fn choice(&self) -> Option<Choice> {
        self.vendor.map(Choice::of_vendor)
    }

    fn at(node: &Node, description: String, fault: Option<String>) -> Self {
        Self {
            name: node.id.to_string(),
            description,
            usb_id: Some(node.id),
            path: Some(node.path.clone()),
            vendor: None,
            fault,
        }
    }

    fn library(vendor: Vendor) -> Option<Self> {
        let node = vendor.plugged_in();
        let mut description = vendor.products().to_owned();
        let mut faults = Vec::new();
        match vendor.load(None) {
            Ok(library) => description += &format!(", through {}", library.file()),
            Err(error) if error.is_absent() && node.is_none() => return None,
            Err(error) => faults.push(error.to_string()),
        }
        if let Some(node) = &node {
            description += &format!("; a {} is plugged in", vendor.model(node));
            faults.extend(node.permission_fault());
        }
        Some(Self {
            name: vendor.name().to_owned(),
            description,
            usb_id: node.as_ref().map(|node| node.id),
            path: node.map(|node| node.path),
            vendor: Some(vendor),
            fault: (!faults.is_empty()).then(|| faults.join(". ")),
        })
    }

    fn haply() -> Option<Self> {
        platform::has_haply_service().then(|| Self {
            name: haply::NAME.into(),
            description: "Haply Inverse3 and Minverse, through the maker's service".into(),
            usb_id: None,
            path: None,
            vendor: None,
            fault: None,
        })
    }

    fn polhem(node: Node) -> Self {
        let description = "Teensy serial port, perhaps of a Polhem 2 or 3".into();
        Self {
            name: format!("{}@{}", polhem::NAME, node.path.display()),
            ..Self::at(&node, description, node.permission_fault())
        }
    }
}

/// The vendors' libraries and services, and then the boards. It opens no device and calls no library function,
/// so it is safe while a stylus is in use.
pub fn discover() -> Vec<Found> {
    let boards = usb::hid_nodes().into_iter().filter_map(|node| {
        let description = format!(
            "{} board, perhaps of a WoodenHaptics arm",
            board::kind(&node)?
        );
        Some(Found::at(&node, description, node.permission_fault()))
    });
    let libraries = Vendor::ALL.into_iter().filter_map(Found::library);
    let ports = polhem::ports().into_iter().map(Found::polhem);
    libraries
        .chain(Found::haply())
        .chain(ports)
        .chain(boards)
        .collect()
}

/// The HID devices that [`discover`] leaves out. An arm with its own USB identity is among them.
pub fn other_hid_devices() -> Vec<Found> {
    let nodes = usb::hid_nodes().into_iter();
    let mut found: Vec<_> = nodes
        .filter(|node| board::kind(node).is_none())
        .map(|node| Found::at(&node, node.product.clone(), None))
        .collect();
    found.dedup_by(|a, b| (&a.name, &a.description) == (&b.name, &b.description));
    found
}
