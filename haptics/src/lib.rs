//! Barro's sense of touch: collision, the force law, safety, devices and the 1 kHz servo loop.
//!
//! Lengths are millimetres and forces newtons. The crate knows the clay only as a [`SphereTree`]
//! and a [`ClayField`] that come in, and [`ClayEvent`]s that go out.
//!
//! A [`Servo`] does the work of one tick on a [`Device`]. A [`Clock`] paces and times ticks. A
//! [`Performer`] plays scripted strokes on a simulated stylus, and a [`PointerDevice`] makes a
//! device of the mouse.
//!
//! ```
//! use barro_haptics::*;
//! use glam::Vec3;
//!
//! let corners = [(-50.0, 50.0), (50.0, 50.0), (0.0, -50.0)];
//! let vertices = corners.map(|(x, z)| (Vec3::new(x, 0.0, z), Vec3::Y));
//! let floor = SphereTree::leaf(vertices.into_iter(), &[[0, 1, 2]]);
//!
//! // Press a 5 mm ball 2 mm into the floor.
//! let tool = Tool::ball(5.0, 0.5, Action::Touch, ())?;
//! let path = vec![Vec3::new(0.0, 10.0, 0.0), Vec3::new(0.0, 3.0, 0.0)];
//! let stroke = Stroke::new(tool, path, 30.0, Hand::EXACT)?;
//!
//! let (mut servo, mut links) = Servo::new(tool, Material::CLAY, floor);
//! let mut performer = Performer::new(StylusProfile::TOUCH, vec![stroke]);
//! let mut clock = Clock::lockstep();
//! while !performer.is_finished() {
//!     clock.tick(|| performer.tick(&mut servo));
//! }
//! let force = links.controls.pose().force_n;
//! assert!((force.y - 2.0 * Material::CLAY.stiffness_n_per_mm()).abs() < 0.01);
//! # Ok::<(), InvalidSetting>(())
//! ```

#![warn(missing_docs)]

mod clock;
mod collision;
mod cut;
mod device;
mod field;
mod guide;
pub mod hardware;
mod material;
/// Shared with the program's meshes, and no part of this crate's interface.
#[doc(hidden)]
pub mod packed;
mod platform;
mod proxy;
mod servo;
mod setting;
mod sim;
/// Shared with the program's brushes, and no part of this crate's interface.
#[doc(hidden)]
pub mod simd;
mod sync;
mod tool;
mod workspace;

pub use clock::{Clock, Histogram, Timing, request_real_time};
pub use collision::{SphereTree, SurfacePoint};
pub use device::{Device, DeviceLimits, ForceState, Reading, SafeForce, Status};
pub use field::ClayField;
/// The version whose vectors this crate takes and gives.
pub use glam;
pub use guide::Guide;
pub use material::Material;
pub use servo::clay_link::{ClayEvent, ClayLink, Edit};
pub use servo::{Controls, Links, Pose, Servo, Trace, TraceRow};
pub use setting::InvalidSetting;
pub use sim::{Hand, Performer, Pointer, PointerDevice, SimulatedStylus, Stroke, StylusProfile};
pub use tool::{Action, InvalidMesh, MeshShape, Shape, Tool};
pub use workspace::Workspace;

/// The servo's period.
pub const TICK: std::time::Duration = std::time::Duration::from_millis(1);

const TICK_S: f32 = TICK.as_secs_f32();
