//! Ways to pass values to and from a tick, in which neither side ever waits for the other.

mod latest;
mod queue;

pub(crate) use latest::{Publisher, Subscriber, latest};
pub(crate) use queue::{Consumer, Producer, queue};
