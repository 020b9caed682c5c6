//! A handle that is destroyed when dropped.

use std::sync::Arc;

use ash::vk;

use super::Gpu;

/// A kind of handle that a device destroys.
pub trait DeviceChild: Copy {
    /// # Safety
    /// The handle must come from `device`, and nothing may use it now or later.
    unsafe fn destroy(self, device: &ash::Device);
}

macro_rules! device_children {
    ($($handle:ident: $destroy:ident,)*) => {$(
        impl DeviceChild for vk::$handle {
            unsafe fn destroy(self, device: &ash::Device) {
                // SAFETY: the caller's promise is what Vulkan requires.
                unsafe { device.$destroy(self, None) }
            }
        }
    )*};
}

device_children! {
    Buffer: destroy_buffer,
    CommandPool: destroy_command_pool,
    DescriptorPool: destroy_descriptor_pool,
    DescriptorSetLayout: destroy_descriptor_set_layout,
    Fence: destroy_fence,
    Framebuffer: destroy_framebuffer,
    Image: destroy_image,
    ImageView: destroy_image_view,
    Pipeline: destroy_pipeline,
    PipelineLayout: destroy_pipeline_layout,
    QueryPool: destroy_query_pool,
    RenderPass: destroy_render_pass,
    Sampler: destroy_sampler,
    Semaphore: destroy_semaphore,
    ShaderModule: destroy_shader_module,
}

pub struct Owned<T: DeviceChild> {
    gpu: Arc<Gpu>,
    handle: T,
}

impl<T: DeviceChild> Owned<T> {
    /// # Safety
    /// `handle` must come from `gpu` and have no other owner.
    pub unsafe fn new(gpu: &Arc<Gpu>, handle: T) -> Self {
        Self {
            gpu: gpu.clone(),
            handle,
        }
    }

    pub fn handle(&self) -> T {
        self.handle
    }

    pub fn gpu(&self) -> &Arc<Gpu> {
        &self.gpu
    }
}

impl Owned<vk::Semaphore> {
    pub fn semaphore(gpu: &Arc<Gpu>) -> ash::prelude::VkResult<Self> {
        // SAFETY: the default description is valid, and the handle is new.
        unsafe {
            Ok(Self::new(
                gpu,
                gpu.device().create_semaphore(&Default::default(), None)?,
            ))
        }
    }
}

impl Owned<vk::Sampler> {
    /// For an image without mipmaps.
    pub fn sampler(
        gpu: &Arc<Gpu>,
        [magnifying, minifying]: [vk::Filter; 2],
        wrapping: vk::SamplerAddressMode,
    ) -> ash::prelude::VkResult<Self> {
        let info = vk::SamplerCreateInfo::default()
            .mag_filter(magnifying)
            .min_filter(minifying)
            .address_mode_u(wrapping)
            .address_mode_v(wrapping);
        // SAFETY: the description needs no optional feature, and the handle is new.
        unsafe { Ok(Self::new(gpu, gpu.device().create_sampler(&info, None)?)) }
    }
}

impl<T: DeviceChild> Drop for Owned<T> {
    fn drop(&mut self) {
        // SAFETY: this is the only owner, and submitters keep it until their work has finished.
        unsafe { self.handle.destroy(self.gpu.device()) }
    }
}
