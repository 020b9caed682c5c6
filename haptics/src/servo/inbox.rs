//! The clay that the servo knows, swapped between ticks without freeing anything.

use std::collections::VecDeque;

use glam::Vec3;

use super::clay_link::SurfaceUpdate;
use crate::collision::SphereTree;
use crate::cut::{Known, MAX_STEP};
use crate::field::SurfaceField;
use crate::sync::{Consumer, Producer};

/// The most updates that can wait, and so the most that one tick takes.
pub(super) const CAPACITY: usize = 4;
/// The most earlier versions that are kept.
const MOST_KEPT: usize = 2;

pub(super) struct Inbox {
    known: SurfaceUpdate,
    /// Earlier versions, oldest first.
    kept: VecDeque<SurfaceUpdate>,
    updates: Consumer<SurfaceUpdate>,
    retired: Producer<SurfaceUpdate>,
    /// Versions that could not go back yet. Until they have, no other is taken or kept.
    unreturned: Vec<SurfaceUpdate>,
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
                field: None,
                sequence: 0,
            },
            kept: VecDeque::with_capacity(MOST_KEPT),
            updates,
            retired,
            unreturned: Vec::with_capacity(MOST_KEPT + 1),
        }
    }

    pub fn surface(&self) -> Option<&SphereTree> {
        self.known.surface.as_ref()
    }

    pub fn obstacles(&self) -> Option<&SphereTree> {
        self.known.obstacles.as_ref()
    }

    pub fn in_grain(&self, point_mm: Vec3) -> Vec3 {
        (self.known.field.as_ref()).map_or(point_mm, |field| field.in_grain(point_mm))
    }

    /// The last event that the surface includes.
    pub fn sequence(&self) -> u64 {
        self.known.sequence
    }

    /// The oldest version that is kept, or else the newest.
    pub fn earliest(&self) -> &SurfaceUpdate {
        self.kept.front().unwrap_or(&self.known)
    }

    /// Lends all that a tool of this radius needs in order to cut. The field is the [earliest](Self::earliest).
    pub fn with_known<T>(&self, radius_mm: f32, work: impl FnOnce(Known) -> T) -> T {
        let versions = [self.earliest(), &self.known];
        let measured = versions.map(|version| SurfaceField {
            surface: version.surface.as_ref(),
            reach_mm: MAX_STEP * radius_mm,
        });
        let [field, newest_field] =
            [0, 1].map(|at| versions[at].field.as_deref().unwrap_or(&measured[at]));
        work(Known {
            surface: self.surface(),
            obstacles: self.obstacles(),
            field,
            newest_field,
        })
    }

    pub fn keeps_any(&self) -> bool {
        !self.kept.is_empty()
    }

    /// Keeps the newest version, in place of the oldest if there is no room for both.
    pub fn keep(&mut self) {
        if self.return_replaced() {
            if self.kept.len() == MOST_KEPT {
                self.unreturned.extend(self.kept.pop_front());
            }
            self.kept.push_back(self.known.clone());
        }
    }

    pub fn keep_none(&mut self) {
        self.unreturned.extend(self.kept.drain(..));
    }

    /// Takes the newest version. Returns whether there was one.
    pub fn receive(&mut self) -> bool {
        let mut received = false;
        for _ in 0..CAPACITY {
            if !self.return_replaced() {
                break;
            }
            let Some(update) = self.updates.pop() else {
                break;
            };
            self.unreturned
                .push(std::mem::replace(&mut self.known, update));
            received = true;
        }
        received
    }

    /// Returns whether all have gone back.
    fn return_replaced(&mut self) -> bool {
        while let Some(version) = self.unreturned.pop() {
            if let Err(version) = self.retired.push(version) {
                self.unreturned.push(version);
                return false;
            }
        }
        true
    }
}
