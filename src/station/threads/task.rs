//! What the servo's tool is for. It comes back to the volume thread in every edit.

use barro_haptics::{Action, Performer};

use crate::files::script::Command;
use crate::files::tool_files::ToolFiles;
use crate::tools::HeldTool;

pub type ServoTool = barro_haptics::Tool<Task>;
pub type ServoControls = barro_haptics::Controls<Task>;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Task {
    Sculpt(HeldTool),
    /// One of [`Playback::commands`]. It takes this way so that it keeps its place among the strokes.
    Command(usize),
}

impl Task {
    pub fn command(number: usize) -> ServoTool {
        ServoTool::ball(1.0, 1.0, Action::Click, Self::Command(number))
            .expect("a millimetre is in range")
    }
}

impl From<HeldTool> for Task {
    fn from(held: HeldTool) -> Self {
        Self::Sculpt(held)
    }
}

/// A script, ready to be played.
pub struct Playback {
    pub performer: Performer<Task>,
    /// Each with where it stands in the script, for messages.
    pub commands: Vec<(String, Command)>,
    pub tool_files: ToolFiles,
}

impl From<Performer<Task>> for Playback {
    fn from(performer: Performer<Task>) -> Self {
        Self {
            performer,
            commands: Vec::new(),
            tool_files: ToolFiles::default(),
        }
    }
}
