//! The parts of the service's messages that Barro reads. Lengths are metres.

use glam::{Quat, Vec3};
use serde::Deserialize;
use serde::de::IgnoredAny;

#[derive(Deserialize)]
pub struct Report {
    /// A Minverse is listed here too.
    pub inverse3: Vec<Entry<ArmState>>,
    #[serde(default)]
    pub verse_grip: Vec<Entry<GripState>>,
    #[serde(default)]
    pub wireless_verse_grip: Vec<Entry<GripState>>,
}

#[derive(Deserialize)]
pub struct Entry<State> {
    pub device_id: String,
    /// Only in the first message, and when it is asked for.
    pub config: Option<Config>,
    pub state: Option<State>,
    #[serde(default)]
    pub status: Status,
}

#[derive(Deserialize)]
pub struct Config {
    /// A name, or in early versions a number.
    #[serde(rename = "type")]
    pub model: Option<serde_json::Value>,
    pub basis: Option<Permutation>,
    /// These two came with version 3.5.
    pub preset: Option<serde_json::Value>,
    pub mount: Option<IgnoredAny>,
    pub coordinate_origin: Option<String>,
}

#[derive(Deserialize)]
pub struct Permutation {
    pub permutation: String,
}

/// What a version of the service does not say is `None`.
#[derive(Default, Deserialize)]
pub struct Status {
    pub calibrated: Option<bool>,
    pub power_supply: Option<bool>,
    pub ready: Option<bool>,
    pub connected: Option<bool>,
    pub awake: Option<bool>,
}

#[derive(Deserialize)]
pub struct ArmState {
    pub cursor_position: Option<Vector>,
    /// Version 3.5 has only the second of these.
    pub mode: Option<IgnoredAny>,
    pub control_mode: Option<IgnoredAny>,
}

#[derive(Deserialize)]
pub struct GripState {
    pub orientation: Option<Rotation>,
    /// A wired grip's.
    #[serde(default)]
    pub button: bool,
    /// A wireless grip's.
    #[serde(default)]
    pub buttons: Buttons,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Buttons {
    pub a: bool,
    pub b: bool,
}

#[derive(Clone, Copy, Deserialize)]
pub struct Vector {
    x: f32,
    y: f32,
    z: f32,
}

impl From<Vector> for Vec3 {
    fn from(Vector { x, y, z }: Vector) -> Self {
        Self::new(x, y, z)
    }
}

#[derive(Clone, Copy, Deserialize)]
pub struct Rotation {
    w: f32,
    x: f32,
    y: f32,
    z: f32,
}

impl Rotation {
    /// `None` for the zeros of a grip that has not reported yet.
    pub fn unit(self) -> Option<Quat> {
        let parts = glam::vec4(self.x, self.y, self.z, self.w);
        parts.try_normalize().map(Quat::from_vec4)
    }
}
