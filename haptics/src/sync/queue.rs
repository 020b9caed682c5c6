//! A bounded queue between two threads.
//!
//! Crossbeam's `try_recv` spins while a sender is part-way through a send, and `try_send` likewise.
//! If a real-time thread has preempted that sender, it spins for good. So each side here counts
//! its *finished* operations, and the other side enters the channel only for those. Neither end
//! can park, so no send has a receiver to wake under a lock.

use std::sync::Arc;
use std::sync::atomic::Ordering::{Acquire, Release};

use crossbeam_channel::{Receiver, Sender, TrySendError};

use super::primitives::AtomicUsize;

struct Slots {
    filled: AtomicUsize,
    free: AtomicUsize,
}

pub(crate) struct Producer<T> {
    sender: Sender<T>,
    slots: Arc<Slots>,
}

pub(crate) struct Consumer<T> {
    receiver: Receiver<T>,
    slots: Arc<Slots>,
}

/// Allocates everything at once. Dropping either end may free.
pub(crate) fn queue<T>(capacity: usize) -> (Producer<T>, Consumer<T>) {
    let (sender, receiver) = crossbeam_channel::bounded(capacity);
    let slots = Arc::new(Slots {
        filled: AtomicUsize::new(0),
        free: AtomicUsize::new(capacity),
    });
    let consumer = Consumer {
        receiver,
        slots: Arc::clone(&slots),
    };
    (Producer { sender, slots }, consumer)
}

impl<T> Producer<T> {
    /// How many values fit now; perhaps more a moment later.
    pub fn room(&self) -> usize {
        self.slots.free.load(Acquire)
    }

    /// Gives the value back if the queue is full or the consumer is gone.
    pub fn push(&mut self, value: T) -> Result<(), T> {
        if self.slots.free.load(Acquire) == 0 {
            return Err(value);
        }
        self.sender
            .try_send(value)
            .map_err(TrySendError::into_inner)?;
        self.slots.free.fetch_sub(1, Release);
        self.slots.filled.fetch_add(1, Release);
        Ok(())
    }
}

impl<T> Consumer<T> {
    pub fn pop(&mut self) -> Option<T> {
        if self.slots.filled.load(Acquire) == 0 {
            return None;
        }
        let value = self.receiver.try_recv().ok()?;
        self.slots.filled.fetch_sub(1, Release);
        self.slots.free.fetch_add(1, Release);
        Some(value)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn values_cross_threads_in_order_through_a_tiny_queue() {
        let (mut producer, mut consumer) = queue(3);
        let sender = std::thread::spawn(move || {
            for value in 0..2000 {
                while producer.push(value).is_err() {
                    std::thread::yield_now();
                }
            }
        });
        let mut expected = 0;
        while expected < 2000 {
            match consumer.pop() {
                Some(value) => {
                    assert_eq!(value, expected);
                    expected += 1;
                }
                None => std::thread::yield_now(),
            }
        }
        sender.join().unwrap();
        assert_eq!(consumer.pop(), None);
    }

    #[test]
    fn a_full_or_abandoned_queue_gives_the_value_back() {
        let (mut producer, mut consumer) = queue(1);
        assert_eq!(producer.push('a'), Ok(()));
        assert_eq!(producer.push('b'), Err('b'));
        assert_eq!(consumer.pop(), Some('a'));
        drop(consumer);
        assert_eq!(producer.push('c'), Err('c'));
    }
}
