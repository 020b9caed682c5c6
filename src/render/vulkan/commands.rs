//! Recording work and submitting it.

use std::sync::Arc;

use anyhow::Result;
use ash::vk;

use super::{Buffer, Drawing, Framebuffer, Gpu, Image, Owned, Pass, waiting};

/// One side of a barrier.
#[derive(Clone, Copy)]
pub struct Access(vk::PipelineStageFlags, vk::AccessFlags);

impl Access {
    pub const TRANSFER: Self = Self(
        vk::PipelineStageFlags::TRANSFER,
        vk::AccessFlags::from_raw(
            vk::AccessFlags::TRANSFER_READ.as_raw() | vk::AccessFlags::TRANSFER_WRITE.as_raw(),
        ),
    );
    /// Any read by a draw: of its list, indices, vertices or uniforms.
    pub const DRAW: Self = Self(
        vk::PipelineStageFlags::ALL_GRAPHICS,
        vk::AccessFlags::MEMORY_READ,
    );
    pub const HOST: Self = Self(vk::PipelineStageFlags::HOST, vk::AccessFlags::HOST_READ);
}

/// A command buffer that is recorded and submitted again and again.
pub struct Commands {
    pool: Owned<vk::CommandPool>,
    buffer: vk::CommandBuffer,
    fence: Owned<vk::Fence>,
    running: bool,
}

impl Commands {
    pub fn new(gpu: &Arc<Gpu>) -> Result<Self> {
        let device = gpu.device();
        let info = vk::CommandPoolCreateInfo::default().queue_family_index(gpu.queue_family());
        // SAFETY: the family is the device's, and the handles are new.
        let (pool, fence) = unsafe {
            (
                Owned::new(gpu, device.create_command_pool(&info, None)?),
                Owned::new(gpu, device.create_fence(&Default::default(), None)?),
            )
        };
        let info = vk::CommandBufferAllocateInfo::default()
            .command_pool(pool.handle())
            .command_buffer_count(1);
        // SAFETY: no other thread knows the pool.
        let buffer = unsafe { device.allocate_command_buffers(&info) }?[0];
        Ok(Self {
            pool,
            buffer,
            fence,
            running: false,
        })
    }

    /// Waits for the last submission, if there is one.
    pub fn wait(&mut self) -> Result<(), vk::Result> {
        if std::mem::take(&mut self.running) {
            let (device, fences) = (self.pool.gpu().device(), [self.fence.handle()]);
            // SAFETY: the fence was submitted, and is reset only once that work has finished.
            unsafe {
                waiting(|| device.wait_for_fences(&fences, true, u64::MAX))?;
                device.reset_fences(&fences)?;
            }
        }
        Ok(())
    }

    /// Waits for the last submission, then records and submits another, whose end signals `done`.
    ///
    /// # Safety
    /// Whatever `record` uses must belong to the same device, fit the use it is put to, and live
    /// until the work has finished.
    pub unsafe fn submit(
        &mut self,
        done: Option<&Owned<vk::Semaphore>>,
        record: impl FnOnce(&Recorder) -> Result<()>,
    ) -> Result<()> {
        self.wait()?;
        let gpu = self.pool.gpu();
        let device = gpu.device();
        let begin = vk::CommandBufferBeginInfo::default()
            .flags(vk::CommandBufferUsageFlags::ONE_TIME_SUBMIT);
        // SAFETY: the buffer is not running, and `&mut self` keeps other threads from the pool.
        unsafe {
            device.reset_command_pool(self.pool.handle(), vk::CommandPoolResetFlags::empty())?;
            device.begin_command_buffer(self.buffer, &begin)?;
        }
        record(&Recorder {
            device,
            buffer: self.buffer,
        })?;

        let buffers = [self.buffer];
        let signal = done.map(Owned::handle);
        let info = vk::SubmitInfo::default()
            .command_buffers(&buffers)
            .signal_semaphores(signal.as_slice());
        // SAFETY: the queue is locked, the fence is unsignalled, and the caller vouches for the work.
        unsafe {
            device.end_command_buffer(self.buffer)?;
            device.queue_submit(*gpu.queue(), &[info], self.fence.handle())?;
        }
        self.running = true;
        Ok(())
    }
}

impl Drop for Commands {
    fn drop(&mut self) {
        // Waiting fails when the device is lost, and then nothing is running.
        self.wait().ok();
    }
}

/// A command buffer while it is being recorded. Only `Commands::submit` makes one, and its caller
/// vouches for the objects that are passed here.
pub struct Recorder<'a> {
    device: &'a ash::Device,
    buffer: vk::CommandBuffer,
}

impl Recorder<'_> {
    /// Makes later work of kind `then` wait for earlier work of kind `first`, and see its writes.
    pub fn barrier(&self, first: Access, then: Access) {
        let barrier = vk::MemoryBarrier::default()
            .src_access_mask(first.1)
            .dst_access_mask(then.1);
        // SAFETY: the buffer is recording, outside a pass.
        unsafe {
            self.device.cmd_pipeline_barrier(
                self.buffer,
                first.0,
                then.0,
                Default::default(),
                &[barrier],
                &[],
                &[],
            )
        }
    }

    /// Makes later transfers wait for the draws and the transfers that still use what they overwrite.
    pub fn wait_to_overwrite(&self) {
        self.barrier(Access::DRAW, Access::TRANSFER);
        self.barrier(Access::TRANSFER, Access::TRANSFER);
    }

    pub fn copy(&self, from: &Buffer, to: &Buffer, regions: &[vk::BufferCopy]) {
        assert!(regions.iter().all(|region| {
            region.src_offset + region.size <= from.size()
                && region.dst_offset + region.size <= to.size()
        }));
        if !regions.is_empty() {
            // SAFETY: the regions lie inside both buffers.
            unsafe {
                self.device
                    .cmd_copy_buffer(self.buffer, from.handle(), to.handle(), regions)
            }
        }
    }

    /// Overwrites a whole uniform buffer.
    pub fn write(&self, to: &Buffer, value: &impl bytemuck::Pod) {
        self.write_words(to, bytemuck::cast_slice(std::slice::from_ref(value)));
    }

    /// Overwrites a whole buffer. The words travel in the commands, so keep them few or rare.
    pub fn write_words(&self, to: &Buffer, words: &[u32]) {
        /// The most that Vulkan takes in one update.
        const PART_BYTES: usize = 65_536;
        let bytes: &[u8] = bytemuck::cast_slice(words);
        assert_eq!(bytes.len() as u64, to.size());
        for (offset, part) in (0..).step_by(PART_BYTES).zip(bytes.chunks(PART_BYTES)) {
            // SAFETY: the part is whole words, is within the limit, and fits the buffer.
            unsafe {
                self.device
                    .cmd_update_buffer(self.buffer, to.handle(), offset, part)
            }
        }
    }

    /// Copies the first layer of an image of four bytes a pixel, which a pass has left as a
    /// transfer source.
    pub fn download(&self, from: &Image, to: &Buffer) {
        let size = from.size();
        assert!(4 * u64::from(size.x) * u64::from(size.y) <= to.size());
        let region = vk::BufferImageCopy::default()
            .image_subresource(first_colour_layer())
            .image_extent(vk::Extent3D {
                width: size.x,
                height: size.y,
                depth: 1,
            });
        let layout = vk::ImageLayout::TRANSFER_SRC_OPTIMAL;
        // SAFETY: the pixels fit the buffer.
        unsafe {
            self.device.cmd_copy_image_to_buffer(
                self.buffer,
                from.handle(),
                layout,
                to.handle(),
                &[region],
            )
        }
    }

    /// Gives up an image's content, and makes it a texture, as a kept attachment must be.
    pub fn reset_texture(&self, image: &Image) {
        self.change_layout(
            image,
            vk::ImageLayout::UNDEFINED,
            vk::ImageLayout::SHADER_READ_ONLY_OPTIMAL,
        );
    }

    /// Overwrites an area of a texture of four bytes a pixel, once earlier frames have read it.
    pub fn write_texture(&self, from: &Buffer, to: &Image, area: vk::Rect2D) {
        let vk::Rect2D {
            offset: vk::Offset2D { x, y },
            extent,
        } = area;
        assert!(x as u32 + extent.width <= to.size().x && y as u32 + extent.height <= to.size().y);
        assert_eq!(
            4 * u64::from(extent.width) * u64::from(extent.height),
            from.size()
        );
        let region = vk::BufferImageCopy::default()
            .image_subresource(first_colour_layer())
            .image_offset(vk::Offset3D { x, y, z: 0 })
            .image_extent(extent.into());
        let (read, written) = (
            vk::ImageLayout::SHADER_READ_ONLY_OPTIMAL,
            vk::ImageLayout::TRANSFER_DST_OPTIMAL,
        );
        self.change_layout(to, read, written);
        // SAFETY: the area lies inside the image, and the buffer holds its pixels.
        unsafe {
            self.device.cmd_copy_buffer_to_image(
                self.buffer,
                from.handle(),
                to.handle(),
                written,
                &[region],
            )
        }
        self.change_layout(to, written, read);
    }

    /// Replaces an image of the same size and bytes a pixel with a texture, and leaves that image a colour attachment.
    pub fn copy_texture(&self, from: &Image, to: vk::Image) {
        use vk::ImageLayout as Layout;
        let layer = first_colour_layer();
        let extent = vk::Extent3D {
            width: from.size().x,
            height: from.size().y,
            depth: 1,
        };
        let region = vk::ImageCopy::default()
            .src_subresource(layer)
            .dst_subresource(layer)
            .extent(extent);
        let (source, target) = (Layout::TRANSFER_SRC_OPTIMAL, Layout::TRANSFER_DST_OPTIMAL);
        self.change_layout(from, Layout::SHADER_READ_ONLY_OPTIMAL, source);
        self.change_colour_layout(to, Layout::UNDEFINED, target);
        // SAFETY: both images hold the region, and are in these layouts.
        unsafe {
            self.device
                .cmd_copy_image(self.buffer, from.handle(), source, to, target, &[region])
        }
        self.change_layout(from, source, Layout::SHADER_READ_ONLY_OPTIMAL);
        self.change_colour_layout(to, target, Layout::COLOR_ATTACHMENT_OPTIMAL);
    }

    pub fn reset_queries(&self, pool: &Owned<vk::QueryPool>, count: u32) {
        // SAFETY: the buffer is recording, outside a pass.
        unsafe {
            self.device
                .cmd_reset_query_pool(self.buffer, pool.handle(), 0, count)
        }
    }

    /// Notes when all work before it has finished.
    pub fn timestamp(&self, pool: &Owned<vk::QueryPool>, query: u32) {
        // SAFETY: the buffer is recording, outside a pass.
        unsafe {
            self.device.cmd_write_timestamp(
                self.buffer,
                vk::PipelineStageFlags::BOTTOM_OF_PIPE,
                pool.handle(),
                query,
            )
        }
    }

    /// For all layers of a colour image that may belong to something else.
    pub fn change_colour_layout(
        &self,
        image: vk::Image,
        from: vk::ImageLayout,
        to: vk::ImageLayout,
    ) {
        let whole = vk::ImageSubresourceRange::default()
            .aspect_mask(vk::ImageAspectFlags::COLOR)
            .level_count(1)
            .layer_count(vk::REMAINING_ARRAY_LAYERS);
        self.transition(image, whole, from, to);
    }

    fn change_layout(&self, image: &Image, from: vk::ImageLayout, to: vk::ImageLayout) {
        self.transition(image.handle(), image.whole(), from, to);
    }

    fn transition(
        &self,
        image: vk::Image,
        range: vk::ImageSubresourceRange,
        from: vk::ImageLayout,
        to: vk::ImageLayout,
    ) {
        let barrier = vk::ImageMemoryBarrier::default()
            .src_access_mask(vk::AccessFlags::MEMORY_WRITE)
            .dst_access_mask(vk::AccessFlags::MEMORY_READ | vk::AccessFlags::MEMORY_WRITE)
            .old_layout(from)
            .new_layout(to)
            .src_queue_family_index(vk::QUEUE_FAMILY_IGNORED)
            .dst_queue_family_index(vk::QUEUE_FAMILY_IGNORED)
            .image(image)
            .subresource_range(range);
        let stages = vk::PipelineStageFlags::ALL_GRAPHICS | vk::PipelineStageFlags::TRANSFER;
        // SAFETY: the buffer is recording, outside a pass.
        unsafe {
            self.device.cmd_pipeline_barrier(
                self.buffer,
                stages,
                stages,
                Default::default(),
                &[],
                &[],
                &[barrier],
            )
        }
    }

    /// Runs a pass over an area of the framebuffer.
    pub fn pass(
        &self,
        pass: &Pass,
        framebuffer: &Framebuffer,
        area: vk::Rect2D,
        draw: impl FnOnce(&Drawing),
    ) {
        let size = framebuffer.size();
        assert!(
            area.offset.x as u32 + area.extent.width <= size.x
                && area.offset.y as u32 + area.extent.height <= size.y
        );
        let viewport = vk::Viewport::default()
            .width(size.x as f32)
            .height(size.y as f32)
            .max_depth(1.0);
        let zeros = vec![vk::ClearValue::default(); framebuffer.views.len()];
        let begin = vk::RenderPassBeginInfo::default()
            .render_pass(pass.handle())
            .framebuffer(framebuffer.framebuffer.handle())
            .render_area(area)
            .clear_values(&zeros);
        let (device, buffer) = (self.device, self.buffer);
        // SAFETY: the buffer is recording, and the area lies inside the framebuffer.
        unsafe {
            device.cmd_begin_render_pass(buffer, &begin, vk::SubpassContents::INLINE);
            device.cmd_set_viewport(buffer, 0, &[viewport]);
            device.cmd_set_scissor(buffer, 0, &[area]);
        }
        draw(&Drawing { device, buffer });
        // SAFETY: the pass was begun above.
        unsafe { device.cmd_end_render_pass(buffer) }
    }
}

fn first_colour_layer() -> vk::ImageSubresourceLayers {
    vk::ImageSubresourceLayers::default()
        .aspect_mask(vk::ImageAspectFlags::COLOR)
        .layer_count(1)
}
