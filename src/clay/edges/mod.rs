//! What keeps an edge sharp: the samples beside it remember the plane of the face that they lie at.
//!
//! Distances alone blend the two faces of an edge over a sample or two. A cut knows its tool's face, and an import its
//! triangle's, so each gives a [`Tangent`] to the samples whose differences would mislead, and to no others.

mod carry;
mod cut;
mod faces;
mod find;
mod tangent;

pub use carry::{Origin, carried};
pub use cut::{after_cut, with_margin, worn};
pub use faces::Faces;
pub use tangent::{Plane, TANGENT_REACH, Tangent};
