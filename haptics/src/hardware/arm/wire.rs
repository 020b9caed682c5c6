//! The board's messages: seven little-endian 16-bit words each way, or with WoodenHaptics' own firmware the first four.

pub const MESSAGE_BYTES: usize = 14;
/// A Teensy pads each message to this.
pub const LONGEST_REPORT: usize = 64;

/// The button adds this to counter d.
const BUTTON_OFFSET: i16 = 10_000;

/// The board is gone.
#[derive(Debug)]
pub struct Lost;

/// A way to exchange reports with a board.
pub trait Link: Send {
    /// The length of the oldest waiting report, or zero if none waits.
    fn receive(&mut self, report: &mut [u8]) -> Result<usize, Lost>;

    fn send(&mut self, report: &[u8]) -> Result<(), Lost>;
}

/// What a board says.
#[derive(Clone, Copy, Debug, Default)]
pub struct Report {
    /// The low 16 bits of counters a to f.
    pub counters: [i16; 6],
    pub button: bool,
    /// The home switch was hit at some time since the counters were last set.
    pub home_switch: bool,
}

impl Report {
    /// Words that `bytes` lacks are zero.
    pub fn decode(bytes: &[u8]) -> Self {
        let words = bytes.as_chunks().0;
        let word = |index: usize| words.get(index).map_or(0, |&word| i16::from_le_bytes(word));
        let mut counters = std::array::from_fn(word);
        let button = counters[3] > BUTTON_OFFSET / 2;
        if button {
            counters[3] -= BUTTON_OFFSET;
        }
        Self {
            counters,
            button,
            home_switch: word(6) == 1,
        }
    }
}

/// What a board is told.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Command {
    /// Milliamperes for motors a, b and c.
    Drive([i16; 3]),
    /// Counters a to f. It also clears the home switch.
    SetCounters([i16; 6]),
}

impl Command {
    pub const MOTORS_OFF: Self = Self::Drive([0; 3]);

    pub fn encode(self) -> [u8; LONGEST_REPORT] {
        let words = match self {
            Self::Drive([a, b, c]) => [a, b, c, 0, 0, 0, 0],
            Self::SetCounters([a, b, c, d, e, f]) => [d, e, f, 1, a, b, c],
        };
        let mut bytes = [0; LONGEST_REPORT];
        for (place, word) in bytes.as_chunks_mut().0.iter_mut().zip(words) {
            *place = word.to_le_bytes();
        }
        bytes
    }
}
