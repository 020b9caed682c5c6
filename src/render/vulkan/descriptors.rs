//! How shaders find their buffers and images.

use std::sync::Arc;

use anyhow::Result;
use ash::vk;

use super::{Buffer, Gpu, Owned};

/// Every layout has room for as many push constants as any device must take.
pub(super) const MOST_CONSTANT_BYTES: u32 = 128;
pub(super) const CONSTANT_STAGES: vk::ShaderStageFlags = vk::ShaderStageFlags::from_raw(
    vk::ShaderStageFlags::VERTEX.as_raw() | vk::ShaderStageFlags::FRAGMENT.as_raw(),
);

/// What one numbered binding of a shader reads.
pub enum Binding<'a> {
    Uniforms(&'a Buffer),
    /// An image that a pass has left ready for shaders to read.
    Texture(Owned<vk::ImageView>),
    /// A storage buffer.
    Array(&'a Buffer),
    Sampler(Owned<vk::Sampler>),
}

/// The bindings of a shader's group 0.
pub struct DescriptorLayout {
    set: Owned<vk::DescriptorSetLayout>,
    pipeline: Owned<vk::PipelineLayout>,
    kinds: Vec<vk::DescriptorType>,
}

impl DescriptorLayout {
    /// A uniform buffer, then some textures, then some arrays.
    pub fn new(
        gpu: &Arc<Gpu>,
        stage: vk::ShaderStageFlags,
        texture_count: usize,
        array_count: usize,
    ) -> Result<Self> {
        let mut kinds = vec![vk::DescriptorType::SAMPLED_IMAGE; 1 + texture_count];
        kinds[0] = vk::DescriptorType::UNIFORM_BUFFER;
        kinds.extend(vec![vk::DescriptorType::STORAGE_BUFFER; array_count]);
        Self::of(gpu, stage, kinds)
    }

    pub fn of(
        gpu: &Arc<Gpu>,
        stage: vk::ShaderStageFlags,
        kinds: Vec<vk::DescriptorType>,
    ) -> Result<Self> {
        let bindings: Vec<_> = (0..)
            .zip(&kinds)
            .map(|(index, &kind)| {
                vk::DescriptorSetLayoutBinding::default()
                    .binding(index)
                    .descriptor_type(kind)
                    .descriptor_count(1)
                    .stage_flags(stage)
            })
            .collect();
        let info = vk::DescriptorSetLayoutCreateInfo::default().bindings(&bindings);
        // SAFETY: the bindings are numbered apart, and the handle is new.
        let set =
            unsafe { Owned::new(gpu, gpu.device().create_descriptor_set_layout(&info, None)?) };
        let sets = [set.handle()];
        let constants = [vk::PushConstantRange::default()
            .stage_flags(CONSTANT_STAGES)
            .size(MOST_CONSTANT_BYTES)];
        let info = vk::PipelineLayoutCreateInfo::default()
            .set_layouts(&sets)
            .push_constant_ranges(&constants);
        // SAFETY: the set's layout is alive, and the handle is new.
        let pipeline =
            unsafe { Owned::new(gpu, gpu.device().create_pipeline_layout(&info, None)?) };
        Ok(Self {
            set,
            pipeline,
            kinds,
        })
    }

    pub fn pipeline_layout(&self) -> vk::PipelineLayout {
        self.pipeline.handle()
    }

    pub fn bind(&self, bindings: Vec<Binding>) -> Result<DescriptorSet> {
        assert_eq!(bindings.len(), self.kinds.len());
        let gpu = self.set.gpu();
        let sizes: Vec<_> = self
            .kinds
            .iter()
            .map(|&ty| vk::DescriptorPoolSize {
                ty,
                descriptor_count: 1,
            })
            .collect();
        let info = vk::DescriptorPoolCreateInfo::default()
            .max_sets(1)
            .pool_sizes(&sizes);
        // SAFETY: the sizes are positive, and the handle is new.
        let pool = unsafe { Owned::new(gpu, gpu.device().create_descriptor_pool(&info, None)?) };
        let layouts = [self.set.handle()];
        let info = vk::DescriptorSetAllocateInfo::default()
            .descriptor_pool(pool.handle())
            .set_layouts(&layouts);
        // SAFETY: the pool was sized for this one set.
        let handle = unsafe { gpu.device().allocate_descriptor_sets(&info) }?[0];

        let (mut views, mut samplers) = (Vec::new(), Vec::new());
        for ((index, binding), &kind) in (0..).zip(bindings).zip(&self.kinds) {
            let write = vk::WriteDescriptorSet::default()
                .dst_set(handle)
                .dst_binding(index)
                .descriptor_type(kind);
            let (buffer, image);
            let write = match binding {
                Binding::Uniforms(data) | Binding::Array(data) => {
                    buffer = [vk::DescriptorBufferInfo::default()
                        .buffer(data.handle())
                        .range(vk::WHOLE_SIZE)];
                    write.buffer_info(&buffer)
                }
                Binding::Texture(view) => {
                    image = [vk::DescriptorImageInfo::default()
                        .image_view(view.handle())
                        .image_layout(vk::ImageLayout::SHADER_READ_ONLY_OPTIMAL)];
                    views.push(view);
                    write.image_info(&image)
                }
                Binding::Sampler(sampler) => {
                    image = [vk::DescriptorImageInfo::default().sampler(sampler.handle())];
                    samplers.push(sampler);
                    write.image_info(&image)
                }
            };
            // SAFETY: the set is new, so no submitted work reads it.
            unsafe { gpu.device().update_descriptor_sets(&[write], &[]) };
        }
        Ok(DescriptorSet {
            handle,
            layout: self.pipeline_layout(),
            _pool: pool,
            _views: views,
            _samplers: samplers,
        })
    }
}

/// Usable as long as its layout, buffers and images live.
pub struct DescriptorSet {
    pub(super) handle: vk::DescriptorSet,
    pub(super) layout: vk::PipelineLayout,
    _pool: Owned<vk::DescriptorPool>,
    _views: Vec<Owned<vk::ImageView>>,
    _samplers: Vec<Owned<vk::Sampler>>,
}
