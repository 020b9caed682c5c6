//! The newest of a stream of values, as a triple buffer.
//!
//! At any time the publisher owns one slot, the subscriber another, and the third lies between
//! them. Each side only ever trades its own slot for the one between.
//!
//! The `triple_buffer` crate would add a `Send` bound to the payload of the public `Servo` and `Controls`.

use std::sync::Arc;
use std::sync::atomic::Ordering::{AcqRel, Relaxed};

use super::primitives::{AtomicUsize, UnsafeCell};

/// Set beside the index in `between` while that slot holds a value not yet read.
const UNREAD: usize = 4;

struct Shared<T> {
    slots: [UnsafeCell<T>; 3],
    between: AtomicUsize,
}

// SAFETY: a slot is touched only by the side that owns its index, and ownership changes hands
// through an acquire-release swap.
unsafe impl<T: Send> Sync for Shared<T> {}

pub(crate) struct Publisher<T> {
    shared: Arc<Shared<T>>,
    owned: usize,
}

pub(crate) struct Subscriber<T> {
    shared: Arc<Shared<T>>,
    owned: usize,
}

pub(crate) fn latest<T: Copy>(initial: T) -> (Publisher<T>, Subscriber<T>) {
    let shared = Arc::new(Shared {
        slots: [initial; 3].map(UnsafeCell::new),
        between: AtomicUsize::new(2),
    });
    let subscriber = Subscriber {
        shared: Arc::clone(&shared),
        owned: 1,
    };
    (Publisher { shared, owned: 0 }, subscriber)
}

impl<T: Copy> Publisher<T> {
    pub fn set(&mut self, value: T) {
        // SAFETY: the subscriber cannot get this slot's index before the swap below.
        self.shared.slots[self.owned].with_mut(|slot| unsafe { *slot = value });
        self.owned = self.shared.between.swap(self.owned | UNREAD, AcqRel) & !UNREAD;
    }
}

impl<T: Copy> Subscriber<T> {
    /// The newest value, if one was set since the last read.
    pub fn take_new(&mut self) -> Option<T> {
        self.has_unread().then(|| self.get())
    }

    fn has_unread(&self) -> bool {
        self.shared.between.load(Relaxed) & UNREAD != 0
    }

    pub fn get(&mut self) -> T {
        if self.has_unread() {
            self.owned = self.shared.between.swap(self.owned, AcqRel) & !UNREAD;
        }
        // SAFETY: the publisher gave this slot up, and cannot get it back before the next `get`.
        self.shared.slots[self.owned].with(|slot| unsafe { *slot })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn values_arrive_whole_and_never_go_back() {
        const LAST: u32 = 200_000;
        let (mut publisher, mut subscriber) = latest([0; 32]);
        let writer = std::thread::spawn(move || (1..=LAST).for_each(|n| publisher.set([n; 32])));
        let mut newest = 0;
        while newest < LAST {
            let value = subscriber.get();
            assert_eq!(value, [value[0]; 32]);
            assert!(value[0] >= newest);
            newest = value[0];
        }
        writer.join().unwrap();
    }
}
