//! Vulkan objects that keep their device alive and free themselves.
//!
//! Dropping an object does not wait for the device. Whoever submits work keeps what it uses until
//! the work has finished.

mod commands;
mod descriptors;
mod drawing;
mod gpu;
mod instance;
mod memory;
mod owned;
mod pass;
mod pipeline;
mod validation;
mod waiting;

pub use commands::{Access, Commands, Recorder};
pub use descriptors::{Binding, DescriptorLayout, DescriptorSet};
pub use drawing::Drawing;
pub use gpu::{Gpu, prefer_device};
pub use instance::{API_VERSION, Instance};
pub use memory::{Buffer, Image, layer_view};
pub use owned::Owned;
pub use pass::{Attachment, Framebuffer, Pass};
pub(crate) use pipeline::spirv;
pub use pipeline::{Figure, Pipeline, PipelineRecipe, attribute};
pub use validation::wants_validation;
pub use waiting::{WorkClock, waiting};
