//! Recording draws.

use std::ops::Range;

use ash::vk;

use super::descriptors::{CONSTANT_STAGES, MOST_CONSTANT_BYTES};
use super::{Buffer, DescriptorSet, Pipeline};

/// A command buffer inside a pass.
pub struct Drawing<'a> {
    pub(super) device: &'a ash::Device,
    pub(super) buffer: vk::CommandBuffer,
}

impl Drawing<'_> {
    pub fn use_pipeline(&self, pipeline: &Pipeline) {
        // SAFETY: a pass has begun.
        unsafe {
            self.device.cmd_bind_pipeline(
                self.buffer,
                vk::PipelineBindPoint::GRAPHICS,
                pipeline.handle(),
            )
        }
    }

    pub fn use_bindings(&self, bindings: &DescriptorSet) {
        let graphics = vk::PipelineBindPoint::GRAPHICS;
        // SAFETY: a pass has begun, and the set was made from this layout.
        unsafe {
            self.device.cmd_bind_descriptor_sets(
                self.buffer,
                graphics,
                bindings.layout,
                0,
                &[bindings.handle],
                &[],
            )
        }
    }

    /// For the draws that follow with these bindings.
    pub fn set_constants<T: bytemuck::Pod>(&self, bindings: &DescriptorSet, constants: &T) {
        const {
            assert!(
                size_of::<T>() <= MOST_CONSTANT_BYTES as usize && size_of::<T>().is_multiple_of(4)
            )
        };
        // SAFETY: a pass has begun, and every layout has a range of this size for these stages.
        unsafe {
            self.device.cmd_push_constants(
                self.buffer,
                bindings.layout,
                CONSTANT_STAGES,
                0,
                bytemuck::bytes_of(constants),
            )
        }
    }

    /// `area` must lie inside the area of the pass.
    pub fn clip_to(&self, area: vk::Rect2D) {
        // SAFETY: a pass has begun.
        unsafe { self.device.cmd_set_scissor(self.buffer, 0, &[area]) }
    }

    /// Draws all of a buffer of vertices of type `V`, in order.
    pub fn draw_vertices<V>(&self, vertices: &Buffer) {
        let count = (vertices.size() / size_of::<V>() as u64) as u32;
        // SAFETY: a pass has begun, and the buffer holds that many vertices.
        unsafe {
            self.device
                .cmd_bind_vertex_buffers(self.buffer, 0, &[vertices.handle()], &[0]);
            self.device.cmd_draw(self.buffer, count, 1, 0, 0);
        }
    }

    /// Draws a run of 32-bit indices, which must all name vertices of the buffer.
    pub fn draw_indices(&self, vertices: &Buffer, indices: &Buffer, run: Range<u32>) {
        assert!(4 * u64::from(run.end) <= indices.size());
        // SAFETY: a pass has begun, and the run lies inside the indices.
        unsafe {
            self.device
                .cmd_bind_vertex_buffers(self.buffer, 0, &[vertices.handle()], &[0]);
            self.device.cmd_bind_index_buffer(
                self.buffer,
                indices.handle(),
                0,
                vk::IndexType::UINT32,
            );
            self.device
                .cmd_draw_indexed(self.buffer, run.len() as u32, 1, run.start, 0, 0);
        }
    }

    /// Draws vertices that the shader makes from their numbers alone.
    pub fn draw_unbound(&self, count: u32) {
        // SAFETY: a pass has begun, and the vertices read no buffer.
        unsafe { self.device.cmd_draw(self.buffer, count, 1, 0, 0) }
    }

    /// Draws the one triangle of `shaders/cover.wgsl`.
    pub fn cover_picture(&self) {
        self.draw_unbound(3);
    }

    /// Draws each run of entries of `list` with one call. `geometry` holds vertices and 16-bit indices.
    pub fn draw_list(
        &self,
        geometry: &Buffer,
        list: &Buffer,
        runs: impl IntoIterator<Item = Range<usize>>,
    ) {
        let stride = size_of::<vk::DrawIndexedIndirectCommand>();
        // SAFETY: a pass has begun.
        unsafe {
            self.device
                .cmd_bind_vertex_buffers(self.buffer, 0, &[geometry.handle()], &[0]);
            self.device.cmd_bind_index_buffer(
                self.buffer,
                geometry.handle(),
                0,
                vk::IndexType::UINT16,
            );
        }
        for run in runs {
            assert!((run.end * stride) as u64 <= list.size());
            let (offset, count) = ((run.start * stride) as u64, run.len() as u32);
            // SAFETY: the entries lie inside the list.
            unsafe {
                self.device.cmd_draw_indexed_indirect(
                    self.buffer,
                    list.handle(),
                    offset,
                    count,
                    stride as u32,
                )
            }
        }
    }
}
