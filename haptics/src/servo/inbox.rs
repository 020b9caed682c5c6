//! The surface that the servo knows, swapped between ticks without freeing anything.

use super::clay_link::SurfaceUpdate;
use crate::collision::SphereTree;
use crate::sync::{Consumer, Producer};

/// The most updates that can wait, and so the most that one tick takes.
pub(super) const CAPACITY: usize = 4;

pub(super) struct Inbox {
    known: SurfaceUpdate,
    updates: Consumer<SurfaceUpdate>,
    retired: Producer<SurfaceUpdate>,
    /// A replaced surface that could not go back yet. No other is replaced until it has.
    unreturned: Option<SurfaceUpdate>,
}

impl Inbox {
    pub fn new(
        surface: Option<SphereTree>,
        updates: Consumer<SurfaceUpdate>,
        retired: Producer<SurfaceUpdate>,
    ) -> Self {
        Self {
            known: SurfaceUpdate {
                surface,
                obstacles: None,
                sequence: 0,
            },
            updates,
            retired,
            unreturned: None,
        }
    }

    pub fn surface(&self) -> Option<&SphereTree> {
        self.known.surface.as_ref()
    }

    pub fn obstacles(&self) -> Option<&SphereTree> {
        self.known.obstacles.as_ref()
    }

    /// The last event that the surface includes.
    pub fn sequence(&self) -> u64 {
        self.known.sequence
    }

    /// Takes the newest surface. Returns whether there was one.
    pub fn receive(&mut self) -> bool {
        let mut received = false;
        for _ in 0..CAPACITY {
            if !self.return_replaced() {
                break;
            }
            let Some(update) = self.updates.pop() else {
                break;
            };
            self.unreturned = Some(std::mem::replace(&mut self.known, update));
            received = true;
        }
        received
    }

    fn return_replaced(&mut self) -> bool {
        if let Some(surface) = self.unreturned.take() {
            self.unreturned = self.retired.push(surface).err();
        }
        self.unreturned.is_none()
    }
}
