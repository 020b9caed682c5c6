//! What the servo needs of a stylus.

mod limits;
mod safety;

use glam::{Quat, Vec3};

pub use limits::DeviceLimits;
pub(crate) use safety::{Admission, Safety};
pub use safety::{ForceState, SafeForce};

/// A stylus. Its methods are called inside a tick, and must not allocate, lock or wait.
pub trait Device {
    /// What it can safely show.
    fn limits(&self) -> DeviceLimits;

    /// Its newest state.
    fn read(&mut self) -> Reading;

    /// Sets the force on the hand until the next call.
    fn write(&mut self, force: SafeForce);

    /// The share of its peak current that the busiest motor would need for `force_n`, in the pose
    /// last read. It must be proportional to the force's size.
    fn motor_load(&self, force_n: Vec3) -> f32 {
        force_n.length() / self.limits().max_force_n.max(f32::MIN_POSITIVE)
    }

    /// The sculptor says that the stylus now rests in its home pose.
    fn home(&mut self) {}

    /// For an arm whose motors its owner has wired: a number that changes with anything that can reverse one, and stays
    /// the same in later releases. Keep it to remember that the arm has passed a
    /// [`MotorCheck`](crate::hardware::MotorCheck).
    fn wiring(&self) -> Option<u64> {
        None
    }

    /// The unit forces that load one motor each in the pose last read, or `None` in a pose that has none. A stylus that
    /// hides its motors gives the three axes.
    fn motor_directions(&self) -> Option<[Vec3; 3]> {
        Some(Vec3::AXES)
    }

    /// Whether the hand feels no force, as with a mouse or a controller. Such a hand does not slow down or press
    /// harder, so its tool works along the path as given, and only obstacles hold it. The force that the tool
    /// would have met is still written, to drive a vibration.
    fn is_free(&self) -> bool {
        false
    }

    /// For a free hand: whether the last reading was only a point on its way, with the button as it was. The servo
    /// then passes through that point and reads again within the tick.
    fn is_behind(&self) -> bool {
        false
    }
}

/// Whether a [`Reading`] can be trusted.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Status {
    /// It is new.
    #[default]
    Fresh,
    /// The device has said nothing since the last one, which this repeats.
    Stale,
    /// The position means nothing until the device has been homed or calibrated.
    Unhomed,
}

/// The state of a stylus, in its own workspace: +X right, +Y up and +Z toward the sculptor.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Reading {
    /// The tip, from the middle of the workspace.
    pub position_mm: Vec3,
    /// Unturned, the stylus points along −Z.
    pub orientation: Quat,
    /// Whether the button is held.
    pub button: bool,
    /// Whether the second button is held, which grabs the model.
    pub clutch: bool,
    /// The stylus was lifted and put down here: any stroke ends, and the tool appears at the tip
    /// with no force and without sweeping the way.
    pub placed: bool,
    /// Whether the rest can be trusted.
    pub status: Status,
}

impl Reading {
    /// An unturned stylus that came here from where it last was.
    pub fn new(position_mm: Vec3, button: bool) -> Self {
        let (orientation, status) = (Quat::IDENTITY, Status::Fresh);
        Self {
            position_mm,
            orientation,
            button,
            clutch: false,
            placed: false,
            status,
        }
    }
}
