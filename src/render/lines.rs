//! The scene's lines on the device.

use std::sync::Arc;

use anyhow::Result;
use ash::vk;
use bytemuck::{Pod, Zeroable, cast_slice};
use glam::Vec3;

use super::Line;
use super::arena::Staging;
use super::vulkan::{Buffer, Gpu};

#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub struct LineEnd {
    pub position: Vec3,
    pub colour: [u8; 4],
}

#[derive(Default)]
pub struct Lines {
    held: Arc<[Line]>,
    ends: Option<Buffer>,
}

impl Lines {
    /// Returns how many bytes it uploads: none, if these are the lines that it holds.
    pub fn upload(
        &mut self,
        gpu: &Arc<Gpu>,
        lines: &Arc<[Line]>,
        staging: &mut Staging,
    ) -> Result<u64> {
        if Arc::ptr_eq(&self.held, lines) {
            return Ok(0);
        }
        self.held = lines.clone();
        staging.keep_until_finished(self.ends.take());
        let ends: Vec<_> = lines
            .iter()
            .flat_map(|&Line { ends_mm, colour }| {
                ends_mm.map(|position| LineEnd { position, colour })
            })
            .collect();
        if !ends.is_empty() {
            self.ends = Some(Buffer::holding(
                gpu,
                cast_slice(&ends),
                vk::BufferUsageFlags::VERTEX_BUFFER,
            )?);
        }
        Ok(size_of_val(&*ends) as u64)
    }

    /// Two `LineEnd`s for each line, if there are any.
    pub fn ends(&self) -> Option<&Buffer> {
        self.ends.as_ref()
    }
}
