//! Tells a board's firmware by its reports, and drops the reports that it cannot have sent.
//!
//! Haptikfabriken's firmware and WoodenHaptics' own have the same USB identity.

use super::wire::{MESSAGE_BYTES, Report};

/// The older board may send no more than its first three counters.
const SHORTEST_OLDER_REPORT: usize = 6;
/// Three counters, and the report's number.
const NUMBERED_REPORT: usize = 8;
/// How many reports may be lost between two that still count as following each other.
const LARGEST_GAP: u16 = 256;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Firmware {
    Haptikfabriken,
    /// Haptikfabriken's on a board that counts a to c backward, and cannot set its counters.
    OlderBoard,
    /// It counts as the older board does, has no button and no home switch, and drives b and c the other way.
    WoodenHaptics,
}

impl Firmware {
    pub fn is_homed_on_host(self) -> bool {
        self != Self::Haptikfabriken
    }

    pub fn reversed_motors(self) -> [bool; 3] {
        [false, true, true].map(|is_reversed| is_reversed && self == Self::WoodenHaptics)
    }
}

pub struct Reports {
    is_older_board: bool,
    /// `None` before the first report that counts. It never changes after that.
    firmware: Option<Firmware>,
    last_number: Option<u16>,
}

impl Reports {
    pub fn new(is_older_board: bool) -> Self {
        Self {
            is_older_board,
            firmware: None,
            last_number: None,
        }
    }

    pub fn firmware(&self) -> Firmware {
        self.firmware.unwrap_or(self.named_in_profile())
    }

    fn named_in_profile(&self) -> Firmware {
        if self.is_older_board {
            Firmware::OlderBoard
        } else {
            Firmware::Haptikfabriken
        }
    }

    pub fn read(&mut self, bytes: &[u8]) -> Option<Report> {
        let (sender, words) = match bytes.len() {
            NUMBERED_REPORT => {
                let number = u16::from_le_bytes([bytes[6], bytes[7]]);
                let sender = match number.wrapping_sub(self.last_number.replace(number)?) {
                    1..=LARGEST_GAP => Firmware::WoodenHaptics,
                    0 if self.is_older_board => Firmware::OlderBoard,
                    _ => return None,
                };
                (sender, &bytes[..SHORTEST_OLDER_REPORT])
            }
            MESSAGE_BYTES.. => (self.named_in_profile(), bytes),
            SHORTEST_OLDER_REPORT.. if self.is_older_board => (Firmware::OlderBoard, bytes),
            _ => return None,
        };
        (*self.firmware.get_or_insert(sender) == sender).then(|| Report::decode(words))
    }
}
