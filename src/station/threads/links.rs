//! The render thread's ends of the channels.

use std::collections::VecDeque;

use anyhow::Result;
use barro_haptics::{Pose, Trace};
use crossbeam_channel::Sender;

use super::snapshot::SnapshotSlot;
use super::stops::Stops;
use super::task::ServoControls;
use super::volume::Order;
use crate::files::trace::TraceRow;

const KEPT_PRESSES: usize = 32;

pub struct RenderLinks {
    pub stops: Stops,
    pub controls: ServoControls,
    pub trace: Trace,
    pub snapshots: SnapshotSlot,
    pub orders: Sender<Order>,
    /// The latest ticks in which the button went down or up, as far as the trace has been read.
    presses: VecDeque<Pose>,
    was_pressed: bool,
}

impl RenderLinks {
    pub fn new(
        stops: Stops,
        controls: ServoControls,
        trace: Trace,
        snapshots: SnapshotSlot,
        orders: Sender<Order>,
    ) -> Self {
        Self {
            stops,
            controls,
            trace,
            snapshots,
            orders,
            presses: VecDeque::new(),
            was_pressed: false,
        }
    }

    pub fn take_presses(&mut self) -> Vec<Pose> {
        self.presses.drain(..).collect()
    }

    /// Passes on the ticks since the last call, in the model's coordinates.
    pub fn record(&mut self, record: &mut dyn FnMut(&TraceRow) -> Result<()>) -> Result<()> {
        let origin_mm = self.snapshots.snapshot().document.origin_mm;
        while let Some(row) = self.trace.next_row() {
            if std::mem::replace(&mut self.was_pressed, row.pose.button) != row.pose.button {
                self.presses
                    .drain(..self.presses.len().saturating_sub(KEPT_PRESSES));
                self.presses.push_back(row.pose);
            }
            record(&TraceRow {
                time_s: row.time_s,
                stroke: row.stroke,
                stylus_mm: origin_mm + row.pose.stylus_mm.as_dvec3(),
                proxy_mm: origin_mm + row.pose.proxy_mm.as_dvec3(),
                force_n: row.pose.force_n.as_dvec3(),
            })?;
        }
        Ok(())
    }
}
