//! The three threads, and the channels between them.
//!
//! A [`Station`] holds each thread's part. [`Station::step`] runs them in lockstep on a virtual
//! clock; [`Station::start`] gives the same parts to real threads. Positions in here are
//! millimetres from the document's origin.

mod bench;
mod calibrator;
mod clerk;
mod collision;
mod felt;
mod geometry;
mod hand;
mod haptic;
mod headless;
mod jobs;
mod keeper;
mod live;
mod mouse;
mod plug;
mod preview;
mod report;
mod scenery;
mod stops;
mod strokes;
mod studio;
mod task;
#[cfg(test)]
mod tests;
mod threads;
mod volume;
mod wand;

use std::collections::VecDeque;
use std::path::PathBuf;
use std::time::Duration;

use anyhow::Result;
use barro_haptics::{Clock, Controls, Material, Pose, Servo, TICK, Trace, Workspace};
use crossbeam_channel::Sender;
use glam::{Quat, Vec3};

use crate::clay::Progress;
use crate::document::{Document, Setup, ToolKind};
use crate::files::document;
use crate::files::exchange;
use crate::files::remembered::Preferences;
use crate::files::script::Script;
use crate::files::stock::{Shape, Stock};
use crate::files::trace::TraceRow;
pub use bench::views_of;
pub use calibrator::{Findings, calibrate};
use geometry::Geometry;
use haptic::Haptic;
pub use haptic::Stylus;
pub use headless::{Pace, play, run_unseen};
pub use live::{Recorder, Sitting};
pub use plug::Wanted;
pub use report::Outcome;
pub use scenery::Scenery;
pub use stops::Stops;
pub use strokes::performer;
pub use studio::run_studio;
use task::Task;
use volume::{Order, Volume};

const KEPT_PRESSES: usize = 32;

type Tool = barro_haptics::Tool<Task>;

/// A document as it was opened.
pub struct Work {
    pub document: Document,
    pub setup: Setup,
    /// Where saving puts it; `None` for stock and for models.
    pub path: Option<PathBuf>,
}

impl Work {
    pub fn load(stock: &Stock, progress: &Progress) -> Result<Self> {
        let (document, setup) = exchange::load(stock, progress)?;
        let path = match &stock.shape {
            Shape::File { path, .. } if document::is_document(path) => {
                Some(std::path::absolute(path)?)
            }
            _ => None,
        };
        Ok(Self {
            document,
            setup,
            path,
        })
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Settings {
    pub material: Material,
    /// How far a merge may move the surface. `None` is a hundredth of the stroke's sample spacing.
    pub merge_tolerance_mm: Option<f32>,
    pub undo_budget_bytes: usize,
    /// How much later than it could the volume thread answers.
    pub volume_delay: Duration,
    /// For a script, or a stylus without a picture.
    pub workspace: Workspace,
    /// A limit below the stylus's own.
    pub max_force_n: Option<f32>,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            material: Material::default(),
            merge_tolerance_mm: None,
            undo_budget_bytes: Preferences::default().undo_budget_bytes(),
            volume_delay: Duration::ZERO,
            workspace: Workspace::IDENTITY,
            max_force_n: None,
        }
    }
}

impl Settings {
    pub fn of(script: &Script) -> Self {
        Self {
            material: script.material,
            merge_tolerance_mm: script.merge_tolerance_mm,
            workspace: Workspace::new(Vec3::ZERO, Quat::IDENTITY, script.workspace_scale)
                .unwrap_or_default(),
            ..Self::default()
        }
    }
}

/// The render thread's ends of the channels.
pub struct Front {
    pub stops: Stops,
    controls: Controls<Task>,
    trace: Trace,
    geometry: Geometry,
    orders: Sender<Order>,
    /// The latest ticks in which the button went down or up, as far as the trace has been read.
    presses: VecDeque<Pose>,
    was_pressed: bool,
}

impl Front {
    fn take_presses(&mut self) -> Vec<Pose> {
        self.presses.drain(..).collect()
    }

    /// Passes on the ticks since the last call, in the model's coordinates.
    fn record(&mut self, record: &mut dyn FnMut(&TraceRow) -> Result<()>) -> Result<()> {
        let origin_mm = self.geometry.snapshot().document.origin_mm;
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

pub struct Station {
    haptic: Haptic,
    volume: Volume,
    virtual_time: Duration,
}

impl Station {
    pub fn new(document: Document, stylus: Stylus, settings: Settings) -> (Self, Front) {
        let idle_tool = Task::plain(ToolKind::Touch, 1.0)
            .tool(1.0, 1.0)
            .expect("a millimetre is in range");
        let (mut servo, mut links) = Servo::new(idle_tool, settings.material, None);
        let stops = Stops::default();
        stops.guard(&mut servo);
        if let Some(max_force_n) = settings.max_force_n {
            servo.limit_force(max_force_n);
        }
        links.controls.set_workspace(settings.workspace);
        let (orders, waiting_orders) = crossbeam_channel::unbounded();
        let volume = Volume::new(document, links.clay, waiting_orders, settings);
        let geometry = volume.geometry.clone();
        let haptic = Haptic {
            servo,
            stylus,
            clock: Clock::lockstep(),
            stops: stops.clone(),
        };
        let front = Front {
            stops,
            controls: links.controls,
            trace: links.trace,
            geometry,
            orders,
            presses: VecDeque::new(),
            was_pressed: false,
        };
        (
            Self {
                haptic,
                volume,
                virtual_time: Duration::ZERO,
            },
            front,
        )
    }

    /// One millisecond of the virtual clock. Returns false once the stylus has nothing left to do.
    fn step(&mut self) -> bool {
        let busy = self.haptic.tick();
        self.virtual_time += TICK;
        self.volume.step(self.virtual_time);
        busy
    }

    fn finish(self) -> Outcome {
        Outcome::new(&self.haptic, self.volume)
    }
}
