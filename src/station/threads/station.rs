//! Each thread's part, before it is given a thread or stepped on the virtual clock.

use std::time::Duration;

use barro_haptics::{Clock, Servo, TICK};

use super::force_cap::ForceCap;
use super::haptic::{Drivers, Haptic};
use super::links::RenderLinks;
use super::report::Outcome;
use super::settings::Settings;
use super::stops::Stops;
use super::volume::Volume;
use crate::document::Document;
use crate::tools::{HeldTool, TOUCH};

pub struct Station {
    pub haptic: Haptic,
    pub volume: Volume,
    pub virtual_time: Duration,
}

impl Station {
    pub fn new(document: Document, drivers: Drivers, settings: Settings) -> (Self, RenderLinks) {
        let idle_tool = HeldTool::new(&TOUCH, 1.0)
            .for_servo(1.0, 1.0)
            .expect("a millimetre is in range");
        let (mut servo, mut links) = Servo::new(idle_tool, settings.material, None);
        let stops = Stops::default();
        stops.guard(&mut servo);
        if let Some(max_force_n) = settings.max_force_n {
            servo.limit_force(max_force_n);
        }
        links.controls.set_workspace(settings.workspace);
        let (orders, waiting_orders) = crossbeam_channel::unbounded();
        let mut volume = Volume::new(document, links.clay, waiting_orders, settings);
        let script = drivers.script.map(|playback| {
            volume.script = (playback.commands, playback.tool_files);
            playback.performer
        });
        let haptic = Haptic {
            servo,
            script,
            real: drivers.real,
            mouse: drivers.mouse,
            clock: Clock::lockstep(),
            force_cap: ForceCap::new(settings.max_force_n),
            stops: stops.clone(),
        };
        let links = RenderLinks::new(
            stops,
            links.controls,
            links.trace,
            volume.snapshots.clone(),
            orders,
        );
        (
            Self {
                haptic,
                volume,
                virtual_time: Duration::ZERO,
            },
            links,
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
