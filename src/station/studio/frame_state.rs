//! What every part of the studio may know of the frame.

use std::sync::Arc;

use barro_haptics::Pose;
use glam::{Quat, Vec3};

use crate::station::threads::{ConnectedStylus, Snapshot};

/// What moves the tool.
#[derive(Clone, Debug, PartialEq)]
pub enum Driver {
    Script,
    Stylus(ConnectedStylus),
    Controller,
    Mouse,
    /// A script is over, and nothing has taken its place.
    Nothing,
}

impl Driver {
    pub fn stylus(&self) -> Option<&ConnectedStylus> {
        match self {
            Self::Stylus(stylus) => Some(stylus),
            _ => None,
        }
    }

    /// Whether it is a hand that feels no force.
    pub fn is_free(&self) -> bool {
        matches!(self, Self::Controller | Self::Mouse)
    }

    pub fn name(&self) -> &str {
        match self {
            Self::Script | Self::Nothing => "Simulated stylus",
            Self::Stylus(stylus) => &stylus.name,
            Self::Controller => "Controller",
            Self::Mouse => "Mouse",
        }
    }
}

pub struct FrameState {
    pub snapshot: Arc<Snapshot>,
    pub driver: Driver,
    pub pose: Pose,
    /// Where to draw the tool, and how it is turned. With a controller that is ahead of the pose.
    pub tool: (Vec3, Quat),
    /// The ticks before this frame in which the stylus's button went down or up. Handles and panels both read them.
    pub presses: Vec<Pose>,
}
