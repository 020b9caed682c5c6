//! Shows the left eye's picture in a window. It never makes the headset wait.

use std::collections::hash_map::{Entry, HashMap};
use std::sync::Arc;
use std::time::{Duration, Instant};

use anyhow::Result;
use ash::vk;
use barro_calibration::Stereo;
use glam::UVec2;
use winit::event::WindowEvent;

use crate::display::surface::Surface;
use crate::display::window_output::WindowOutput;
use crate::render::vulkan::Gpu;
use crate::render::{Pictures, StereoPass, StereoPattern, TargetFormat};

/// Slower than any monitor, so that its images are always free.
const PERIOD: Duration = Duration::from_millis(33);
/// A processor that draws has no time to spare for onlookers.
const SOFTWARE_PERIOD: Duration = Duration::from_millis(500);

pub struct Spectator {
    pictures: HashMap<vk::Image, Pictures>,
    output: WindowOutput,
    stereo: StereoPass,
    period: Duration,
    due: Instant,
}

impl Spectator {
    pub fn new(surface: Arc<Surface>, gpu: &Arc<Gpu>, size: UVec2) -> Result<Self> {
        let mode = surface.unhurried_mode(gpu)?;
        let mut output = WindowOutput::new(surface, gpu, size)?;
        (output.recipe.mode, output.recipe.patience) = (mode, Duration::ZERO);
        Ok(Self {
            pictures: HashMap::new(),
            stereo: StereoPass::new(
                gpu,
                output.recipe.format.format,
                vk::ImageLayout::PRESENT_SRC_KHR,
            )?,
            output,
            period: if gpu.is_software() {
                SOFTWARE_PERIOD
            } else {
                PERIOD
            },
            due: Instant::now(),
        })
    }

    pub fn take_event(&mut self, event: &WindowEvent) {
        self.output.take_event(event);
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
            Entry::Vacant(new) => new.insert(unsafe { self.stereo.pictures(image, format) }?),
        };
        let stretch = self.output.size().as_vec2() / size.as_vec2();
        let pattern = StereoPattern {
            crop: stretch / stretch.max_element(),
            ..StereoPattern::new(Stereo::Mono, 0)
        };
        self.output
            .present(&mut self.stereo, |stereo, layers, semaphores| {
                stereo.draw(pictures, [(&layers[0], pattern)], Some(semaphores))
            })
            .map(drop)
    }
}
