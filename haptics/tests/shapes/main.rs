//! Tools that are not balls, through the crate's public interface.

mod bench;
mod block;
mod contact;
mod cutting;
mod fields;
mod heap;
#[allow(dead_code, reason = "the tests of touch use the rest")]
#[path = "../touch/support/meshes.rs"]
mod meshes;
#[path = "../touch/support/smoothness.rs"]
mod smoothness;
