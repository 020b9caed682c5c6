//! The clay's thread's end of the servo's channels: edits out, surfaces in.

use std::sync::Arc;
use std::time::Duration;

use glam::{Quat, Vec3};

use crate::collision::SphereTree;
use crate::field::ClayField;
use crate::sync::{Consumer, Producer};
use crate::tool::Tool;

/// What the tool did to the clay. Events are numbered from 1, without gaps.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum ClayEvent<P> {
    /// The tool swept along a straight line.
    Edit(Edit<P>),
    /// A stroke that made at least one edit is over.
    #[non_exhaustive]
    StrokeEnd {
        /// This event's number.
        sequence: u64,
    },
}

impl<P> ClayEvent<P> {
    /// This event's number, for [`ClayLink::publish`].
    pub fn sequence(&self) -> u64 {
        match self {
            Self::Edit(edit) => edit.sequence,
            Self::StrokeEnd { sequence } => *sequence,
        }
    }
}

/// A straight sweep of the tool. Its ends may coincide.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Edit<P> {
    /// This event's number.
    pub sequence: u64,
    /// Where the tool's centre began.
    pub from_mm: Vec3,
    /// Where it ended.
    pub to_mm: Vec3,
    /// From the tool's frame to the clay's, all along the sweep.
    pub orientation: Quat,
    /// How hard a brush was pressed; zero for other tools.
    pub pressure_n: f32,
    /// From a brush's centre to the hand, where the sweep ended; zero for other tools. The brush is deflected by every bump that
    /// it rides over, and the hand is not.
    pub to_hand_mm: Vec3,
    /// How long the sweep took.
    pub duration: Duration,
    /// The settings that it was made with.
    pub tool: Tool<P>,
}

#[derive(Clone)]
pub(super) struct SurfaceUpdate {
    pub surface: Option<SphereTree>,
    pub obstacles: Option<SphereTree>,
    pub field: Option<Arc<dyn ClayField>>,
    pub sequence: u64,
}

/// Edits out, surfaces in.
pub struct ClayLink<P> {
    pub(super) events: Consumer<ClayEvent<P>>,
    pub(super) updates: Producer<SurfaceUpdate>,
    pub(super) retired: Consumer<SurfaceUpdate>,
    pub(super) unsent: Option<SurfaceUpdate>,
}

impl<P> ClayLink<P> {
    /// The oldest waiting event. Poll this regularly: it also frees replaced surfaces, and sends
    /// on a published one that found the channel full.
    pub fn next_event(&mut self) -> Option<ClayEvent<P>> {
        self.exchange();
        self.events.pop()
    }

    /// Gives the servo the surface (`None` if there is no clay) after all events up to number
    /// `sequence`, or 0 before the first.
    ///
    /// Answer every batch of events, even one that changed nothing or only ended a stroke: the
    /// tool soon stops cutting when an answer is overdue, and a script waits for the answer.
    pub fn publish(&mut self, surface: Option<SphereTree>, sequence: u64) {
        self.publish_with_obstacles(surface, None, sequence);
    }

    /// The same, where `obstacles` encloses the part of the clay that no force can cut into.
    pub fn publish_with_obstacles(
        &mut self,
        surface: Option<SphereTree>,
        obstacles: Option<SphereTree>,
        sequence: u64,
    ) {
        self.unsent = Some(SurfaceUpdate {
            surface,
            obstacles,
            field: None,
            sequence,
        });
        self.exchange();
    }

    /// The same, with the distances to the clay that can be cut. A cutting tool then reads those instead of
    /// measuring the triangles, which makes its tick several times quicker, at any detail.
    pub fn publish_with_field(
        &mut self,
        surface: Option<SphereTree>,
        obstacles: Option<SphereTree>,
        field: Arc<dyn ClayField>,
        sequence: u64,
    ) {
        self.unsent = Some(SurfaceUpdate {
            surface,
            obstacles,
            field: Some(field),
            sequence,
        });
        self.exchange();
    }

    fn exchange(&mut self) {
        while self.retired.pop().is_some() {}
        if let Some(update) = self.unsent.take() {
            self.unsent = self.updates.push(update).err();
        }
    }
}
