//! The standard library's atomics and cells, or loom's models of them when `scripts/loom` tries every order of the threads.

#[cfg(all(test, loom))]
pub use loom::{cell::UnsafeCell, sync::atomic::AtomicUsize};
#[cfg(not(all(test, loom)))]
pub use std::sync::atomic::AtomicUsize;

/// With the interface of loom's, which must see where an access ends.
#[cfg(not(all(test, loom)))]
pub struct UnsafeCell<T>(std::cell::UnsafeCell<T>);

#[cfg(not(all(test, loom)))]
impl<T> UnsafeCell<T> {
    pub fn new(value: T) -> Self {
        Self(value.into())
    }

    pub fn with<R>(&self, read: impl FnOnce(*const T) -> R) -> R {
        read(self.0.get())
    }

    pub fn with_mut<R>(&self, write: impl FnOnce(*mut T) -> R) -> R {
        write(self.0.get())
    }
}
