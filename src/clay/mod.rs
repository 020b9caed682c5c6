//! The clay: an octree whose leaves are all air, all clay, or a brick of signed distances.
//!
//! Bricks live at different levels, and leaves that touch (at a face, edge or corner) differ by at
//! most one level. Nodes are shared and copied on write, so cloning a [`Clay`] is a snapshot.

mod assemble;
mod ball;
mod beside;
mod boolean;
mod border;
mod bore;
mod branch;
mod brick;
pub mod brush;
mod build;
mod diff;
mod edges;
mod edit;
mod fullness;
mod grid;
mod heights;
#[cfg(test)]
mod invariants;
mod leaves;
mod mask;
mod masked;
mod merge;
mod neighbourhood;
mod node;
mod outline;
mod packed;
mod parts;
mod placement;
mod plane;
mod probe;
mod progress;
mod pull;
mod refill;
mod region;
mod remask;
mod repaint;
mod resample;
mod rescale;
mod sampler;
mod split;
mod stand_in;
mod stock;
mod strays;
mod sweep;
mod swept_shape;
mod symmetry;
#[cfg(test)]
mod tests;
mod tree;
mod union;
mod volume;

pub use ball::{Capsule, SweptBall};
pub use boolean::Boolean;
pub use border::{Border, LevelSamples};
pub use brick::{BAND, Brick, SAMPLES, SATURATED, SIDE, Samples, UNIT, sign_bits};
pub use brick::{BARE, MASK, Paint, decode_srgb, quantise};

pub use build::{Narrowed, Solid};
pub use edges::{Faces, Plane, TANGENT_REACH, Tangent};
#[cfg(test)]
pub use edit::Edit;
pub use heights::Heights;
pub use masked::MaskedClay;
pub use neighbourhood::{Direction, Neighbourhood};
pub use node::{Fill, Node};
pub use outline::Outline;
pub use placement::{PieceSpace, Placement, Snap};
pub use progress::{Cancelled, Progress};
pub use pull::{Batch, Flow, LANES, Pull};
pub use region::{Bounds, Lattice, Octant, Region};
pub use remask::MaskChange;
pub use sampler::{Sampler, trilinear};
pub use stand_in::{PendingSummaries, StandIn, Wear};
pub use stock::Primitive;
pub use sweep::Sweep;
pub use symmetry::{Axis, Image, Symmetry};
pub use tree::{Clay, map_octants};
