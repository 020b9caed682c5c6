//! Shows the left eye's picture in a window. It never makes the headset wait.

use std::collections::hash_map::{Entry, HashMap};
use std::sync::Arc;
use std::time::{Duration, Instant};

use anyhow::Result;
use ash::vk;
use barro_calibration::Stereo;
use glam::UVec2;
use winit::event::WindowEvent;

use crate::display::outlet::Outlet;
use crate::display::surface::Surface;
use crate::render::vulkan::Gpu;
use crate::render::{Pictures, TargetFormat, Weave, Weaver};

/// Slower than any monitor, so that its images are always free.
const PERIOD: Duration = Duration::from_millis(33);
/// A processor that draws has no time to spare for onlookers.
const SOFTWARE_PERIOD: Duration = Duration::from_millis(500);

pub struct Spectator {
    pictures: HashMap<vk::Image, Pictures>,
    outlet: Outlet,
    weaver: Weaver,
    period: Duration,
    due: Instant,
}

impl Spectator {
    pub fn new(surface: Arc<Surface>, gpu: &Arc<Gpu>, size: UVec2) -> Result<Self> {
        let mode = surface.unhurried_mode(gpu)?;
        let mut outlet = Outlet::new(surface, gpu, size)?;
        (outlet.recipe.mode, outlet.recipe.patience) = (mode, Duration::ZERO);
        Ok(Self {
            pictures: HashMap::new(),
            weaver: Weaver::new(
                gpu,
                outlet.recipe.format.format,
                vk::ImageLayout::PRESENT_SRC_KHR,
            )?,
            outlet,
            period: if gpu.is_software() {
                SOFTWARE_PERIOD
            } else {
                PERIOD
            },
            due: Instant::now(),
        })
    }

    pub fn take_event(&mut self, event: &WindowEvent) {
        self.outlet.take_event(event);
    }

    /// # Safety
    /// `image` must be of this device, allow sampling, hold a renderer's targets of `format` as its
    /// layers, and outlive the spectator.
    pub unsafe fn show(
        &mut self,
        image: vk::Image,
        format: TargetFormat,
        size: UVec2,
    ) -> Result<()> {
        if Instant::now() < self.due {
            return Ok(());
        }
        self.due = Instant::now() + self.period;
        let pictures = match self.pictures.entry(image) {
            Entry::Occupied(known) => known.into_mut(),
            // SAFETY: the caller makes the same promise.
            Entry::Vacant(new) => new.insert(unsafe { self.weaver.pictures(image, format) }?),
        };
        let stretch = self.outlet.size().as_vec2() / size.as_vec2();
        let weave = Weave {
            crop: stretch / stretch.max_element(),
            ..Weave::new(Stereo::Mono, 0)
        };
        self.outlet
            .present(&mut self.weaver, |weaver, layers, semaphores| {
                weaver.draw(pictures, [(&layers[0], weave)], Some(semaphores))
            })
            .map(drop)
    }
}
