//! What moves the tool besides a real stylus: the mouse, a controller or a script. And where in a room the hands work.

mod controller;
mod drawn;
mod mouse;
mod script;
mod tool_input;
pub mod work_area;

pub use controller::{ControllerTip, vibration};
pub use drawn::DrawnStroke;
pub use mouse::Intent;
pub use script::playback_of;
pub use tool_input::ToolInput;
pub use work_area::views_of;
