//! The tool's signed distances on the device, where `shaders/shaped_tool.wgsl` traces them.

#[cfg(test)]
mod tests;

use std::sync::Arc;

use anyhow::Result;
use ash::vk;
use barro_haptics::Shape;
use glam::Vec3;

use super::vulkan::{Buffer, Gpu, Recorder};

/// Along each axis. `FIELD_NODES` in the shader is the same.
const NODES: usize = 64;
/// How far the grid reaches beyond the shape's box, in its radii.
const MARGIN: f32 = 0.125;

/// The grid's highest node; the lowest is opposite.
pub fn grid_corner(shape: Shape) -> Vec3 {
    shape.half_extent() + MARGIN
}

pub struct ToolField {
    buffer: Buffer,
    /// A ball needs no grid, so it stands for none yet.
    held: Shape,
}

impl ToolField {
    pub fn new(gpu: &Arc<Gpu>) -> Result<Self> {
        let bytes = (NODES.pow(3) * size_of::<f32>()) as u64;
        Ok(Self {
            buffer: Buffer::on_device(gpu, bytes, vk::BufferUsageFlags::STORAGE_BUFFER)?,
            held: Shape::BALL,
        })
    }

    pub fn buffer(&self) -> &Buffer {
        &self.buffer
    }

    /// Records a transfer only if the shape is new.
    pub fn upload(&mut self, recorder: &Recorder, shape: Shape) {
        if shape == Shape::BALL || std::mem::replace(&mut self.held, shape) == shape {
            return;
        }
        let corner = grid_corner(shape);
        let distances = (0..NODES.pow(3)).step_by(8).flat_map(|first| {
            let points = [0, 1, 2].map(|axis| {
                std::array::from_fn(|lane| {
                    let node = (first + lane) / NODES.pow(axis as u32) % NODES;
                    (2.0 * node as f32 / (NODES - 1) as f32 - 1.0) * corner[axis]
                })
            });
            shape.swept_distances(points, Vec3::ZERO)
        });
        let words: Vec<u32> = distances.map(f32::to_bits).collect();
        recorder.write_words(&self.buffer, &words);
    }
}
