//! The head's place at a mirror rig, from a tracker that sends OpenTrack's UDP packets.

use std::io::ErrorKind;
use std::net::{Ipv4Addr, UdpSocket};
use std::time::{Duration, Instant};

use anyhow::{Result, anyhow};
use barro_calibration::Rig;
use glam::Vec3;
use parking_lot::Mutex;

use crate::files::rig::TrackerMount;

/// Six little-endian doubles: X, Y and Z in centimetres, then yaw, pitch and roll, which are not used.
const PACKET_BYTES: usize = 48;
/// Some senders add a frame number.
const NUMBERED_PACKET_BYTES: usize = 56;
/// Several frames of the slowest cameras.
const SILENCE: Duration = Duration::from_millis(500);
/// From where the profile has the eyes.
const FARTHEST_MM: f32 = 1000.0;
const MOST_PACKETS_AT_ONCE: usize = 1024;

/// Why the head is held where it last was.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TrackerFault {
    Silent,
    Malformed,
    Impossible,
}

impl TrackerFault {
    pub fn describe(self) -> &'static str {
        match self {
            Self::Silent => {
                "the head tracker is sending nothing, so the view stays where it was; check that it is started, and its port"
            }
            Self::Malformed => {
                "the head tracker's packets are not OpenTrack's, so the view stays where it was; choose its output \"UDP over network\""
            }
            Self::Impossible => {
                "the head tracker puts the eyes where they cannot be, so the view stays where it was; centre it, or calibrate again"
            }
        }
    }
}

struct State {
    mount: Option<TrackerMount>,
    /// In the tracker's own axes.
    reading_mm: Option<Vec3>,
    eye_mm: Option<Vec3>,
    heard: Instant,
    /// That of the last bad packet, and when it came.
    fault: Option<(TrackerFault, Instant)>,
}

pub struct HeadTracker {
    socket: UdpSocket,
    state: Mutex<State>,
}

impl HeadTracker {
    /// Without a `mount`, the tracker's zero is where the profile has the eyes, and its axes are the rig's.
    pub fn listen(port: u16, mount: Option<TrackerMount>) -> Result<Self> {
        let socket = UdpSocket::bind((Ipv4Addr::LOCALHOST, port))
            .and_then(|socket| socket.set_nonblocking(true).map(|()| socket));
        let socket = socket.map_err(|cause| anyhow!("--head-tracker udp:{port}: cannot listen there ({cause}); close the program that has the port, or choose another"))?;
        let state = State {
            mount,
            reading_mm: None,
            eye_mm: None,
            heard: Instant::now(),
            fault: None,
        };
        Ok(Self {
            socket,
            state: Mutex::new(state),
        })
    }

    pub fn set_mount(&self, mount: TrackerMount) {
        self.state.lock().mount = Some(mount);
    }

    /// The newest, in the tracker's own axes. `None` while it is silent.
    pub fn reading_mm(&self) -> Option<Vec3> {
        let state = self.state.lock();
        state.reading_mm.filter(|_| state.heard.elapsed() < SILENCE)
    }

    /// Takes the packets that have come. Returns where the eyes are in `rig`, and why they are held, if they are.
    pub fn follow(&self, rig: &Rig) -> (Vec3, Option<TrackerFault>) {
        let (state, mut packet, now) = (&mut *self.state.lock(), [0; 2048], Instant::now());
        for _ in 0..MOST_PACKETS_AT_ONCE {
            let reading_mm = match self.socket.recv(&mut packet) {
                Err(error) if error.kind() == ErrorKind::WouldBlock => break,
                received => received.ok().and_then(|length| parse(&packet[..length])),
            };
            let Some(reading_mm) = reading_mm else {
                state.fault = Some((TrackerFault::Malformed, now));
                continue;
            };
            (state.reading_mm, state.heard) = (Some(reading_mm), now);
            let mut moved = rig.clone();
            moved.eye_mm = state
                .mount
                .map_or(rig.eye_mm + reading_mm, |mount| mount.in_rig(reading_mm));
            if moved.eye_mm.distance(rig.eye_mm) <= FARTHEST_MM && moved.check().is_ok() {
                state.eye_mm = Some(moved.eye_mm);
            } else {
                state.fault = Some((TrackerFault::Impossible, now));
            }
        }
        let fault = state
            .fault
            .filter(|(_, when)| now - *when < SILENCE)
            .map(|(fault, _)| fault);
        (
            state.eye_mm.unwrap_or(rig.eye_mm),
            fault.or((now - state.heard >= SILENCE).then_some(TrackerFault::Silent)),
        )
    }
}

fn parse(packet: &[u8]) -> Option<Vec3> {
    if ![PACKET_BYTES, NUMBERED_PACKET_BYTES].contains(&packet.len()) {
        return None;
    }
    let number = |at: usize| f64::from_le_bytes(packet.as_chunks().0[at]);
    let position_mm = Vec3::from([0, 1, 2].map(|axis| (10.0 * number(axis)) as f32));
    // Text of the right length makes numbers too, but seldom three angles.
    let has_angles = (3..6).all(|at| number(at).abs() <= 720.0);
    (has_angles && position_mm.is_finite()).then_some(position_mm)
}
