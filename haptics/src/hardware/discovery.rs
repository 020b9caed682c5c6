//! Listing styluses.

use super::Choice;
use super::arm::board;
use super::usb::{self, Node, UsbId};
use super::vendor::Vendor;

/// An arm's board that is plugged in, or a vendor's library that is installed.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Found {
    name: String,
    description: String,
    usb_id: Option<UsbId>,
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

    /// Only these may be opened unasked: a board shares its USB identity with unrelated gadgets.
    /// Whether the library has a stylus is known only on opening it.
    pub fn is_vendor_library(&self) -> bool {
        self.vendor.is_some()
    }

    /// What stands in the way of using it, and the way out.
    pub fn fault(&self) -> Option<&str> {
        self.fault.as_deref()
    }

    /// `None` for a board, which needs a profile.
    pub fn choice(&self) -> Option<Choice> {
        self.vendor.map(Choice::of_vendor)
    }

    fn hid(node: &Node, description: String, fault: Option<String>) -> Self {
        Self {
            name: node.id.to_string(),
            description,
            usb_id: Some(node.id),
            vendor: None,
            fault,
        }
    }

    fn library(vendor: Vendor) -> Option<Self> {
        let node = vendor.plugged_in();
        let (description, fault) = match vendor.load(None) {
            Ok(library) => (
                format!("{}, through {}", vendor.products(), library.file()),
                node.as_ref().and_then(Node::permission_fault),
            ),
            Err(error) if error.is_absent() && node.is_none() => return None,
            Err(error) => (vendor.products().to_owned(), Some(error.to_string())),
        };
        Some(Self {
            name: vendor.name().to_owned(),
            description,
            usb_id: node.map(|node| node.id),
            vendor: Some(vendor),
            fault,
        })
    }
}

/// The vendors' libraries and then the boards. It opens no device and calls no library function,
/// so it is safe while a stylus is in use.
pub fn discover() -> Vec<Found> {
    let boards = usb::hid_nodes().into_iter().filter_map(|node| {
        let description = format!(
            "{} board, perhaps of a WoodenHaptics arm",
            board::kind(&node)?
        );
        Some(Found::hid(&node, description, node.permission_fault()))
    });
    let libraries = Vendor::ALL.into_iter().filter_map(Found::library);
    libraries.chain(boards).collect()
}

/// The HID devices that [`discover`] leaves out. An arm with its own USB identity is among them.
pub fn other_hid_devices() -> Vec<Found> {
    let nodes = usb::hid_nodes().into_iter();
    let mut found: Vec<_> = nodes
        .filter(|node| board::kind(node).is_none())
        .map(|node| Found::hid(&node, node.product.clone(), None))
        .collect();
    found.dedup();
    found
}
