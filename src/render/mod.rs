//! Draws given views of the clay into given images, with Vulkan. It knows nothing of windows,
//! mirrors or headsets. `docs/picture.md` explains the passes and the arena.

mod area;
mod arena;
mod damage;
mod geometry_pass;
mod lines;
mod panels;
mod pass_times;
mod passes;
mod quality;
mod references;
mod renderer;
mod scene;
mod screen_pass;
mod stereo;
mod target;
#[cfg(test)]
pub mod testing;
mod texture;
mod tool_field;
mod uniforms;
pub mod vulkan;

pub use area::corners;
pub use quality::Quality;
pub use renderer::{Counters, FRAMES_IN_FLIGHT, Renderer, UPLOAD_BUDGET_BYTES};
pub use scene::{
    Board, Line, PieceLook, ReferenceLook, RoomLook, Scene, Surroundings, Tool, ToolForm,
};
pub use stereo::{Pictures, StereoPass, StereoPattern};
pub use target::{Target, TargetFormat};

const MOST_VIEWS: usize = 2;
