//! Where views come from and pictures go: an image in memory, or a window.

mod desktop;
mod gui;
mod input;
mod offscreen;
mod surface;
mod swapchain;
mod window;

pub use input::{Button, Input};
pub use offscreen::Offscreen;
pub use window::{Frame, WindowClient, run_window};
