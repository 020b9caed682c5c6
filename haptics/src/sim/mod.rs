//! A simulated stylus, the hand that holds it, and what moves that hand: a script or the mouse.

mod hand;
mod performer;
mod pointer;
mod profile;
mod stroke;
mod stylus;

pub use hand::Hand;
pub use performer::Performer;
pub use pointer::{Pointer, PointerDevice};
pub use profile::StylusProfile;
pub use stroke::Stroke;
pub use stylus::SimulatedStylus;
