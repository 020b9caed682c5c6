//! Buffers and images, each with its memory.

use std::sync::Arc;

use anyhow::{Context, Result};
use ash::vk;
use glam::UVec2;
use gpu_allocator::MemoryLocation;
use gpu_allocator::vulkan::{Allocation, AllocationCreateDesc, AllocationScheme};

use super::{Gpu, Owned};

struct Memory {
    gpu: Arc<Gpu>,
    allocation: Allocation,
}

impl Memory {
    fn new(
        gpu: &Arc<Gpu>,
        requirements: vk::MemoryRequirements,
        location: MemoryLocation,
        linear: bool,
    ) -> Result<Self> {
        let allocation_scheme = AllocationScheme::GpuAllocatorManaged;
        let request = AllocationCreateDesc {
            name: "barro",
            requirements,
            location,
            linear,
            allocation_scheme,
        };
        let allocation = gpu.allocator().allocate(&request).with_context(|| {
            format!(
                "the graphics device has no room for another {} MB; use a lower resolution or a smaller picture",
                requirements.size.div_ceil(1_000_000)
            )
        })?;
        Ok(Self {
            gpu: gpu.clone(),
            allocation,
        })
    }
}

impl Drop for Memory {
    fn drop(&mut self) {
        if let Err(cause) = self
            .gpu
            .allocator()
            .free(std::mem::take(&mut self.allocation))
        {
            tracing::warn!("cannot free graphics memory: {cause}");
        }
    }
}

pub struct Buffer {
    buffer: Owned<vk::Buffer>,
    memory: Memory,
    size: u64,
}

impl Buffer {
    /// A buffer in the device's own memory, which transfers may also read and write.
    pub fn on_device(gpu: &Arc<Gpu>, size: u64, usage: vk::BufferUsageFlags) -> Result<Self> {
        let transfers = vk::BufferUsageFlags::TRANSFER_SRC | vk::BufferUsageFlags::TRANSFER_DST;
        Self::new(gpu, size, usage | transfers, MemoryLocation::GpuOnly)
    }

    /// A uniform buffer for one `T`.
    pub fn for_uniforms<T>(gpu: &Arc<Gpu>) -> Result<Self> {
        Self::on_device(
            gpu,
            size_of::<T>() as u64,
            vk::BufferUsageFlags::UNIFORM_BUFFER,
        )
    }

    pub fn for_upload(gpu: &Arc<Gpu>, size: u64) -> Result<Self> {
        Self::new(
            gpu,
            size,
            vk::BufferUsageFlags::TRANSFER_SRC,
            MemoryLocation::CpuToGpu,
        )
    }

    /// A buffer that holds `bytes`, and that the device reads where the processor wrote them.
    pub fn holding(gpu: &Arc<Gpu>, bytes: &[u8], usage: vk::BufferUsageFlags) -> Result<Self> {
        let mut buffer = Self::new(gpu, bytes.len() as u64, usage, MemoryLocation::CpuToGpu)?;
        buffer.bytes().copy_from_slice(bytes);
        Ok(buffer)
    }

    pub fn for_download(gpu: &Arc<Gpu>, size: u64) -> Result<Self> {
        Self::new(
            gpu,
            size,
            vk::BufferUsageFlags::TRANSFER_DST,
            MemoryLocation::GpuToCpu,
        )
    }

    fn new(
        gpu: &Arc<Gpu>,
        size: u64,
        usage: vk::BufferUsageFlags,
        location: MemoryLocation,
    ) -> Result<Self> {
        assert!(size > 0, "Vulkan has no empty buffers");
        let device = gpu.device();
        let info = vk::BufferCreateInfo::default().size(size).usage(usage);
        // SAFETY: the size is positive, and the handle is new.
        let buffer = unsafe { Owned::new(gpu, device.create_buffer(&info, None)?) };
        // SAFETY: the buffer belongs to the device.
        let requirements = unsafe { device.get_buffer_memory_requirements(buffer.handle()) };
        let memory = Memory::new(gpu, requirements, location, true)?;
        // SAFETY: the memory meets the buffer's requirements, and is freed after it.
        unsafe {
            device.bind_buffer_memory(
                buffer.handle(),
                memory.allocation.memory(),
                memory.allocation.offset(),
            )
        }?;
        Ok(Self {
            buffer,
            memory,
            size,
        })
    }

    pub fn handle(&self) -> vk::Buffer {
        self.buffer.handle()
    }

    pub fn size(&self) -> u64 {
        self.size
    }

    /// The content of an upload or download buffer that the device is not using.
    pub fn bytes(&mut self) -> &mut [u8] {
        let mapped = self.memory.allocation.mapped_slice_mut();
        &mut mapped.expect("upload and download buffers are mapped")[..self.size as usize]
    }
}

/// A two-dimensional image with one layer for each view.
pub struct Image {
    image: Owned<vk::Image>,
    _memory: Memory,
    format: vk::Format,
    size: UVec2,
    layers: u32,
}

impl Image {
    /// Of one layer, with one sample a pixel.
    pub fn plain(
        gpu: &Arc<Gpu>,
        format: vk::Format,
        size: UVec2,
        usage: vk::ImageUsageFlags,
    ) -> Result<Self> {
        Self::new(gpu, format, size, 1, vk::SampleCountFlags::TYPE_1, usage)
    }

    pub fn new(
        gpu: &Arc<Gpu>,
        format: vk::Format,
        size: UVec2,
        layers: u32,
        samples: vk::SampleCountFlags,
        usage: vk::ImageUsageFlags,
    ) -> Result<Self> {
        let limits = gpu.limits();
        let longest = limits
            .max_image_dimension2_d
            .min(limits.max_framebuffer_width)
            .min(limits.max_framebuffer_height);
        anyhow::ensure!(
            size.min_element() > 0 && size.max_element() <= longest,
            "cannot draw a picture of {} x {} pixels; choose sides from 1 to {longest}",
            size.x,
            size.y
        );
        let device = gpu.device();
        let info = vk::ImageCreateInfo::default()
            .image_type(vk::ImageType::TYPE_2D)
            .format(format)
            .extent(vk::Extent3D {
                width: size.x,
                height: size.y,
                depth: 1,
            })
            .mip_levels(1)
            .array_layers(layers)
            .samples(samples)
            .usage(usage);
        // SAFETY: the size is within the device's limits, and the handle is new.
        let image = unsafe { Owned::new(gpu, device.create_image(&info, None)?) };
        // SAFETY: the image belongs to the device.
        let requirements = unsafe { device.get_image_memory_requirements(image.handle()) };
        let memory = Memory::new(gpu, requirements, MemoryLocation::GpuOnly, false)?;
        // SAFETY: the memory meets the image's requirements, and is freed after it.
        unsafe {
            device.bind_image_memory(
                image.handle(),
                memory.allocation.memory(),
                memory.allocation.offset(),
            )
        }?;
        Ok(Self {
            image,
            _memory: memory,
            format,
            size,
            layers,
        })
    }

    pub fn handle(&self) -> vk::Image {
        self.image.handle()
    }

    pub fn size(&self) -> UVec2 {
        self.size
    }

    pub(super) fn whole(&self) -> vk::ImageSubresourceRange {
        vk::ImageSubresourceRange::default()
            .aspect_mask(aspect(self.format))
            .level_count(1)
            .layer_count(self.layers)
    }

    pub fn layer(&self, layer: u32) -> Result<Owned<vk::ImageView>> {
        assert!(layer < self.layers);
        // SAFETY: the image has this format and this layer.
        unsafe { layer_view(self.image.gpu(), self.handle(), self.format, layer) }
    }

    pub fn all_layers(&self) -> Result<Owned<vk::ImageView>> {
        // SAFETY: the image has this format and these layers.
        unsafe {
            view(
                self.image.gpu(),
                self.handle(),
                self.format,
                vk::ImageViewType::TYPE_2D_ARRAY,
                0,
                self.layers,
            )
        }
    }
}

/// # Safety
/// `image` must belong to `gpu`, and have this format and this layer.
pub unsafe fn layer_view(
    gpu: &Arc<Gpu>,
    image: vk::Image,
    format: vk::Format,
    layer: u32,
) -> Result<Owned<vk::ImageView>> {
    // SAFETY: the caller makes the same promise.
    unsafe { view(gpu, image, format, vk::ImageViewType::TYPE_2D, layer, 1) }
}

/// # Safety
/// `image` must belong to `gpu`, and have this format and these layers.
unsafe fn view(
    gpu: &Arc<Gpu>,
    image: vk::Image,
    format: vk::Format,
    kind: vk::ImageViewType,
    base_array_layer: u32,
    layer_count: u32,
) -> Result<Owned<vk::ImageView>> {
    let range = vk::ImageSubresourceRange {
        aspect_mask: aspect(format),
        base_mip_level: 0,
        level_count: 1,
        base_array_layer,
        layer_count,
    };
    let info = vk::ImageViewCreateInfo::default()
        .image(image)
        .view_type(kind)
        .format(format)
        .subresource_range(range);
    // SAFETY: the caller vouches for the description, and the handle is new.
    Ok(unsafe { Owned::new(gpu, gpu.device().create_image_view(&info, None)?) })
}

fn aspect(format: vk::Format) -> vk::ImageAspectFlags {
    if is_depth(format) {
        vk::ImageAspectFlags::DEPTH
    } else {
        vk::ImageAspectFlags::COLOR
    }
}

pub fn is_depth(format: vk::Format) -> bool {
    matches!(format, vk::Format::D32_SFLOAT | vk::Format::D16_UNORM)
}
