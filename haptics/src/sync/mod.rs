//! Ways to pass values to and from a tick, in which neither side ever waits for the other.

mod latest;
#[cfg(all(test, loom))]
mod loom_tests;
mod primitives;
mod queue;

pub(crate) use latest::{Publisher, Subscriber, latest};
pub(crate) use queue::{Consumer, Producer, queue};
