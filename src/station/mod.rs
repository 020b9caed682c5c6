//! The three threads, and the channels between them.
//!
//! A [`Station`] holds each thread's part. [`Station::step`] runs them in lockstep on a virtual
//! clock; [`Station::start`] gives the same parts to real threads. Positions in here are
//! millimetres from the lattice's origin.

mod collision;
mod geometry;
mod hand;
mod haptic;
mod headless;
mod live;
mod mouse;
mod plug;
mod report;
mod stops;
mod strokes;
#[cfg(test)]
mod tests;
mod threads;
mod volume;
mod window;

use std::time::Duration;

use anyhow::Result;
use barro_haptics::{Clock, Controls, Material, Servo, SphereTree, TICK, Trace, Workspace};
use glam::{Quat, Vec3};

use crate::clay::{Clay, Lattice};
use crate::files::script::Script;
use crate::files::trace::TraceRow;
use crate::surface::Surface;
pub use geometry::Geometry;
use haptic::Haptic;
pub use haptic::Stylus;
pub use headless::{Pace, play, run_unseen};
pub use live::Recorder;
pub use plug::Wanted;
pub use report::Outcome;
pub use stops::Stops;
pub use strokes::performer;
use volume::Volume;
pub use window::run_in_window;

pub type TouchableSurface = Surface<SphereTree>;
type Tool = barro_haptics::Tool<()>;

#[derive(Clone, Copy, Debug, Default)]
pub struct Settings {
    pub material: Material,
    /// How far a merge may move the surface. `None` is a hundredth of the stroke's sample spacing.
    pub merge_tolerance_mm: Option<f32>,
    /// How much later than it could the volume thread answers.
    pub volume_delay: Duration,
    /// For a script, or a stylus without a picture.
    pub workspace: Workspace,
    /// A limit below the stylus's own.
    pub max_force_n: Option<f32>,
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
    pub controls: Controls<()>,
    pub trace: Trace,
    pub geometry: Geometry,
    pub stops: Stops,
}

impl Front {
    /// Passes on the ticks since the last call, in the model's coordinates.
    fn record(&mut self, lattice: Lattice, record: &mut Recorder) -> Result<()> {
        while let Some(row) = self.trace.next_row() {
            record(&TraceRow {
                time_s: row.time_s,
                stroke: row.stroke,
                stylus_mm: lattice.origin_mm + row.pose.stylus_mm.as_dvec3(),
                proxy_mm: lattice.origin_mm + row.pose.proxy_mm.as_dvec3(),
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
    pub fn new(clay: Clay, stylus: Stylus, settings: Settings) -> (Self, Front) {
        let surface = TouchableSurface::placed(&clay, 0, Vec3::ZERO);
        let idle_tool = strokes::idle_tool();
        let (mut servo, mut links) =
            Servo::new(idle_tool, settings.material, surface.companion().cloned());
        let stops = Stops::default();
        stops.guard(&mut servo);
        if let Some(max_force_n) = settings.max_force_n {
            servo.limit_force(max_force_n);
        }
        links.controls.set_workspace(settings.workspace);
        let geometry = Geometry::new(&surface);
        let station = Self {
            haptic: Haptic {
                servo,
                stylus,
                clock: Clock::lockstep(),
                stops: stops.clone(),
            },
            volume: Volume::new(clay, surface, links.clay, geometry.clone(), settings),
            virtual_time: Duration::ZERO,
        };
        (
            station,
            Front {
                controls: links.controls,
                trace: links.trace,
                geometry,
                stops,
            },
        )
    }

    /// One millisecond of the virtual clock. Returns false once the stylus has nothing left to do.
    pub fn step(&mut self) -> bool {
        let busy = self.haptic.tick();
        self.virtual_time += TICK;
        self.volume.step(self.virtual_time);
        busy
    }

    pub fn finish(self) -> Outcome {
        Outcome::new(&self.haptic, self.volume)
    }
}
