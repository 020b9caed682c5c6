//! The three threads, and the channels between them.
//!
//! A [`Station`] holds each thread's part. [`Station::step`] runs them in lockstep on a virtual
//! clock; [`Station::start`] gives the same parts to real threads. Positions in here are
//! millimetres from the lattice's origin.

mod collision;
mod geometry;
mod haptic;
mod headless;
mod mouse;
mod report;
mod strokes;
#[cfg(test)]
mod tests;
mod threads;
mod volume;
mod window;

use std::time::Duration;

use barro_haptics::{Clock, Controls, Material, Servo, SphereTree, TICK, Trace};

use crate::clay::Clay;
use crate::files::script::Script;
use crate::surface::Surface;
pub use geometry::Geometry;
use haptic::Haptic;
pub use haptic::Stylus;
pub use headless::{Pace, play};
pub use report::Outcome;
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
}

impl Settings {
    pub fn of(script: &Script) -> Self {
        Self {
            material: script.material,
            merge_tolerance_mm: script.merge_tolerance_mm,
            volume_delay: Duration::ZERO,
        }
    }
}

/// The render thread's ends of the channels.
pub struct Front {
    pub controls: Controls<()>,
    pub trace: Trace,
    pub geometry: Geometry,
}

pub struct Station {
    haptic: Haptic,
    volume: Volume,
    virtual_time: Duration,
}

impl Station {
    pub fn new(clay: Clay, stylus: Stylus, settings: Settings) -> (Self, Front) {
        let surface = TouchableSurface::with_companion(&clay);
        let idle_tool = strokes::idle_tool();
        let (servo, links) = Servo::new(idle_tool, settings.material, surface.companion().cloned());
        let geometry = Geometry::new(&surface);
        let station = Self {
            haptic: Haptic {
                servo,
                stylus,
                clock: Clock::lockstep(),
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
