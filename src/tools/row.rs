//! What a row of the table says of its tool.

use std::fmt;

use barro_haptics::Action;

use super::dabs::{Brush, Dab, Dabs};
use super::stroke::ToolWork;
use crate::clay::Clay;

pub struct Tool {
    /// In scripts and documents, so it never changes.
    pub name: &'static str,
    pub label: &'static str,
    pub icon: &'static str,
    /// A capital letter or a digit. A tool without one is only for scripts.
    pub key: Option<&'static str>,
    /// One line.
    pub help: &'static str,
    /// How the hand holds it: as it is, and inverted.
    pub actions: [Action; 2],
    pub settings: &'static [Setting],
    /// The default detail has at least this many samples along the radius.
    pub fewest_samples: f32,
    /// Its radius when it is first taken up in the studio, as a multiple of a usual tool's.
    pub first_size: f32,
    /// Whether it can be used on a form, which then stays one.
    pub spares_forms: bool,
    pub edit: Edit,
}

/// What the studio lets the sculptor choose for a tool.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Setting {
    Radius,
    Strength,
    Detail,
    Shape,
    Colour,
    Picture,
    /// Whether the stroke is steadied, straight or along a curve.
    Path,
    /// A picture that the brush works through.
    Tip,
    MaskChanges,
    Placement,
    /// Whether it keeps to the minimum wall.
    MinWall,
    Lettering,
}

impl Setting {
    /// Those of a tool that goes into the clay itself.
    pub const OF_BODY: &[Self] = &[
        Self::Radius,
        Self::Strength,
        Self::Detail,
        Self::Shape,
        Self::Path,
    ];
}

/// What a tool does to the clay.
pub enum Edit {
    Nothing,
    /// Small touches along the surface.
    Dabs(Brush),
    /// Nothing while the hand draws.
    Drawn(Drawing),
    /// Anything else. This starts one stroke.
    Stroke(fn() -> Box<dyn ToolWork>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Drawing {
    /// A loop to trim by.
    Outline,
    Measurement,
    /// One point on the clay.
    Spot,
}

impl Tool {
    /// What a row has where it does not say otherwise.
    pub const BRUSH: Self = Self {
        name: "",
        label: "",
        icon: "",
        key: None,
        help: "",
        actions: [Action::Brush; 2],
        settings: &[
            Setting::Radius,
            Setting::Strength,
            Setting::Detail,
            Setting::Shape,
            Setting::Path,
            Setting::Tip,
        ],
        fewest_samples: 6.0,
        first_size: 1.0,
        spares_forms: false,
        edit: Edit::Nothing,
    };

    pub fn drawing(&self) -> Option<Drawing> {
        if let Edit::Drawn(drawing) = self.edit {
            Some(drawing)
        } else {
            None
        }
    }

    pub fn has(&self, setting: Setting) -> bool {
        self.settings.contains(&setting)
    }

    /// Makes one dab, if this is a brush.
    pub fn dab(&self, clay: &mut Clay, dab: &Dab) {
        if let Edit::Dabs(brush) = self.edit {
            brush.dab(clay, dab);
        }
    }

    /// `None` for a tool that only feels or draws.
    pub fn start_stroke(&self) -> Option<Box<dyn ToolWork>> {
        match self.edit {
            Edit::Nothing | Edit::Drawn(_) => None,
            Edit::Dabs(brush) => Some(Box::new(Dabs::new(brush))),
            Edit::Stroke(start) => Some(start()),
        }
    }
}

impl PartialEq for Tool {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self, other)
    }
}

impl fmt::Debug for Tool {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(self.name)
    }
}
