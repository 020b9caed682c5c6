//! Polhem 2 and 3, over USB serial. Each message is 64 bytes of text, padded with spaces and ended by a newline.

use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use glam::{DQuat, Vec3, dvec3};
use serial2::SerialPort;

use super::{Line, Remote};
use crate::hardware::usb::{self, Interface, Node};
use crate::hardware::{DeviceError, axes};
use crate::platform::{self, DeviceLock};
use crate::{DeviceLimits, Reading, TICK};

pub const NAME: &str = "polhem-serial";

const TEENSY_VENDOR: u16 = 0x16c0;
const BAUD: u32 = 115_200;
const MESSAGE_BYTES: usize = 64;
/// The fourth number of a message, which says that the first three are a force in millinewtons.
const FORCE_COMMAND: u8 = 2;
/// The board may restart when its port is opened.
const START_TIME: Duration = Duration::from_secs(2);
const ASKING_PERIOD: Duration = Duration::from_millis(100);

/// The maker's ratings for the Polhem 3.
const LIMITS: DeviceLimits = DeviceLimits {
    workspace_radius_mm: 150.0,
    ..DeviceLimits::rated(5.0, 2.0, 0.001)
};

/// The serial ports of Teensy boards, which unrelated gadgets have too.
pub fn ports() -> Vec<Node> {
    let mut nodes = usb::usb_nodes(|id| id.0 == TEENSY_VENDOR);
    nodes.retain(|node| node.interface == Interface::Serial);
    nodes
}

pub fn only_port() -> Result<PathBuf, DeviceError> {
    match &ports()[..] {
        [node] => Ok(node.path.clone()),
        [] => Err(DeviceError::absent(format!(
            "{NAME}: no Polhem is plugged in; check its USB cable, or name its port, as in --device {NAME}@{}",
            platform::SERIAL_PORT_EXAMPLE
        ))),
        [first, ..] => Err(DeviceError::new(format!(
            "{NAME}: several boards could be the Polhem; name its port, as in --device {NAME}@{}",
            first.path.display()
        ))),
    }
}

pub fn open(path: Option<&Path>) -> Result<Remote, DeviceError> {
    let path = path.map_or_else(only_port, |path| Ok(path.to_owned()))?;
    let mut port = Port::open(&path).map_err(|cause| explain(&path, &cause))?;
    port.await_answer()?;
    let note = "a Polhem's button does not come over its cable, so the keyboard stands in for it";
    Remote::start(port, LIMITS, vec![note.into()])
}

fn explain(path: &Path, cause: &io::Error) -> DeviceError {
    let port = path.display();
    let forbidden = || ports().iter().find_map(Node::permission_fault);
    DeviceError::new(match cause.kind() {
        ErrorKind::NotFound => {
            return DeviceError::absent(format!(
                "{NAME}: there is no port {port}; check the USB cable, and see `barro devices`"
            ));
        }
        _ if platform::is_forbidden(path) => format!(
            "{NAME}: {}",
            forbidden().unwrap_or(format!(
                "there is no permission to open {port}; join the group that owns it"
            ))
        ),
        ErrorKind::ResourceBusy | ErrorKind::PermissionDenied => {
            format!("{NAME}: {port} is in use by another program; close that first")
        }
        _ => format!("{NAME}: cannot open {port} as a serial port ({cause}); see `barro devices`"),
    })
}

struct Port {
    serial: SerialPort,
    _lock: DeviceLock,
    name: String,
    answers: Answers,
}

impl Port {
    fn open(path: &Path) -> io::Result<Self> {
        let _lock = platform::lock_device(path)?;
        let mut serial = SerialPort::open(path, BAUD)?;
        serial.set_read_timeout(TICK)?;
        serial.set_write_timeout(5 * TICK)?;
        serial.discard_buffers()?;
        // A Teensy talks only to a host that says it is there. Not every port has this line.
        serial.set_dtr(true).ok();
        Ok(Self {
            serial,
            _lock,
            name: path.display().to_string(),
            answers: Answers::default(),
        })
    }

    fn await_answer(&mut self) -> Result<(), DeviceError> {
        let start = Instant::now();
        while start.elapsed() < START_TIME {
            self.send(Vec3::ZERO)?;
            let asked = Instant::now();
            while asked.elapsed() < ASKING_PERIOD {
                if self.receive()?.is_some() {
                    return Ok(());
                }
            }
        }
        Err(DeviceError::new(format!(
            "{NAME}: {} does not answer as a Polhem does; check that it is the right port, and plug it in again",
            self.name
        )))
    }

    fn loss(&self, cause: impl std::fmt::Display) -> DeviceError {
        DeviceError::absent(format!(
            "{NAME}: the stylus on {} was lost ({cause}); check its cable, and plug it in again",
            self.name
        ))
    }
}

impl Line for Port {
    fn send(&mut self, force_n: Vec3) -> Result<(), DeviceError> {
        let [x, y, z] = (axes::force_to_desk(force_n) * 1000.0)
            .round()
            .as_i16vec3()
            .to_array();
        let numbers = format!("{x} {y} {z} {FORCE_COMMAND} 0 0 0");
        let message = format!("{numbers:0$}\n", MESSAGE_BYTES - 1);
        (self.serial.write_all(message.as_bytes())).map_err(|cause| self.loss(cause))
    }

    fn receive(&mut self) -> Result<Option<Reading>, DeviceError> {
        let mut bytes = [0; 4096];
        match self.serial.read(&mut bytes) {
            Ok(0) => Err(self.loss("the port has closed")),
            Ok(length) => Ok(self.answers.newest_in(&bytes[..length])),
            Err(error) if matches!(error.kind(), ErrorKind::TimedOut | ErrorKind::Interrupted) => {
                Ok(None)
            }
            Err(error) => Err(self.loss(error)),
        }
    }

    fn silence(&self) -> DeviceError {
        self.loss("it has stopped answering")
    }
}

impl Drop for Port {
    /// Closing a port waits for its unsent bytes, which a dead board never takes.
    fn drop(&mut self) {
        self.serial.discard_output_buffer().ok();
    }
}

/// Finds whole answers in a stream of bytes.
#[derive(Default)]
struct Answers {
    /// Since the last answer or the last thing that was none. At most one byte more than a message.
    pending: Vec<u8>,
}

impl Answers {
    fn newest_in(&mut self, bytes: &[u8]) -> Option<Reading> {
        let mut newest = None;
        for &byte in bytes {
            if self.pending.len() <= MESSAGE_BYTES {
                self.pending.push(byte);
            }
            if byte != b'\n' {
                continue;
            }
            let follows_number = matches!(self.pending[..], [.., b'0'..=b'9', _]);
            match (parse(&self.pending), self.pending.len()) {
                // The board also puts a newline between its numbers and their padding.
                (Some(_), ..MESSAGE_BYTES) if follows_number => continue,
                // Only the length shows that the first number has lost no digit.
                (Some(reading), MESSAGE_BYTES) => newest = Some(reading),
                _ => {}
            }
            self.pending.clear();
        }
        newest
    }
}

/// The tip in millimetres, four angles in radians, and a number of unknown meaning.
fn parse(message: &[u8]) -> Option<Reading> {
    let words = str::from_utf8(message).ok()?.split_ascii_whitespace();
    let numbers = words.map(|word| word.parse().ok().filter(|number: &f64| number.is_finite()));
    let [x, y, z, turn, tilt, gimbal_d, gimbal_e, _] = numbers.collect::<Option<Vec<_>>>()?[..]
    else {
        return None;
    };
    let rotation = DQuat::from_rotation_z(turn)
        * DQuat::from_rotation_y(-tilt)
        * DQuat::from_rotation_x(gimbal_d)
        * DQuat::from_rotation_y(gimbal_e);
    Some(Reading {
        orientation: axes::orientation_from_desk(rotation),
        ..Reading::new(axes::direction_from_desk(dvec3(x, y, z)), false)
    })
}

#[cfg(test)]
mod tests {
    use glam::vec3;

    use super::*;

    fn answer(x_mm: f32, has_inner_newline: bool) -> Vec<u8> {
        let end = if has_inner_newline { "\n" } else { "" };
        let numbers =
            format!("{x_mm:8.3}   13.383 -148.002  1.5708  0.0000  0.0000  0.0000 0{end}");
        format!("{numbers:63}\n").into()
    }

    #[test]
    fn an_answer_is_a_pose_in_barros_axes() {
        for has_inner_newline in [false, true] {
            let reading = Answers::default()
                .newest_in(&answer(-59.276, has_inner_newline))
                .unwrap();
            assert_eq!(reading.position_mm, vec3(13.383, -148.002, -59.276));
            // A quarter turn about the upright points the stylus to the left.
            assert!((reading.orientation * Vec3::NEG_Z).abs_diff_eq(Vec3::NEG_X, 1e-4));
        }
    }

    #[test]
    fn cut_messages_and_noise_never_give_a_pose_that_was_not_sent() {
        for seed in 0..2000 {
            let (mut random, mut answers) = (fastrand::Rng::with_seed(seed), Answers::default());
            let whole = answer(-159.276, random.bool());
            let mut stream = Vec::new();
            for _ in 0..4 {
                stream.extend(&whole[random.usize(..64)..]);
                stream.extend((0..random.usize(..3) * 45).map(|_| random.u8(..)));
                stream.extend(&whole);
            }
            stream.extend(whole.repeat(2));
            stream.extend(answer(7.0, true));
            let chunks = stream.chunks(random.usize(1..80));
            let found: Vec<_> = chunks
                .filter_map(|chunk| answers.newest_in(chunk))
                .collect();
            let (last, earlier) = found.split_last().unwrap();
            assert_eq!(last.position_mm.z, 7.0, "seed {seed}");
            assert!(
                earlier
                    .iter()
                    .all(|reading| reading.position_mm.z == -159.276),
                "seed {seed}"
            );
        }
    }
}
