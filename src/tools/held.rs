//! A tool with all its settings, as it is in the hand.

use anyhow::Result;
use barro_haptics::{Action, Shape};

use super::grip::Twist;
use super::row::{Setting, Tool};
use super::stamp::{Stamp, Tip};
use crate::clay::{Clay, Snap, Symmetry};

/// The default detail has at most this many samples along the radius.
const MOST_SAMPLES: f32 = 128.0;
/// And at least this many, for a brush with a picture as its tip.
const TIP_SAMPLES: f32 = 24.0;

/// It passes through the haptic thread, so it owns nothing.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct HeldTool {
    pub tool: &'static Tool,
    /// What is worked with. A brush may be felt as a smaller tip than this.
    pub shape: Shape,
    pub radius_mm: f32,
    /// From 0 to 1.
    pub strength: f32,
    pub inverted: bool,
    /// sRGB.
    pub colour: [u8; 3],
    pub symmetry: Symmetry,
    pub stamp: Stamp,
    pub tip: Option<Tip>,
    pub twist: Twist,
    pub snap: Snap,
    /// The thinnest wall that it may leave when it cuts; 0 for no limit.
    pub min_wall_mm: f32,
    /// Whether it takes the default detail of whichever piece it comes to, in place of the detail that it was sent with.
    pub suits_its_piece: bool,
}

impl HeldTool {
    pub const USUAL_STRENGTH: f32 = 0.5;
    pub const USUAL_COLOUR: [u8; 3] = [0x9C, 0x1F, 0x2E];

    pub fn new(tool: &'static Tool, radius_mm: f32) -> Self {
        Self {
            tool,
            shape: Shape::BALL,
            radius_mm,
            strength: Self::USUAL_STRENGTH,
            inverted: false,
            colour: Self::USUAL_COLOUR,
            symmetry: Symmetry::default(),
            stamp: Stamp::default(),
            tip: None,
            twist: Twist::NONE,
            snap: Snap::default(),
            min_wall_mm: 0.0,
            suits_its_piece: false,
        }
    }

    pub fn action(&self) -> Action {
        self.tool.actions[usize::from(self.inverted)]
    }

    /// Whether the tool itself goes into the clay, and so is felt and drawn whole.
    pub fn has_body(&self) -> bool {
        matches!(self.action(), Action::Cut | Action::Add | Action::Press)
    }

    /// The stock's spacing, unless the tool is too small, too large or too thin for it.
    pub fn default_detail_mm(&self, clay: &Clay) -> f32 {
        let stock_mm = clay.placed_spacing_mm(0);
        let fewest_samples = self
            .tool
            .fewest_samples
            .max(self.tip.map_or(0.0, |_| TIP_SAMPLES))
            .max(if self.tool.has(Setting::Picture) {
                self.stamp.samples_in_radius().min(MOST_SAMPLES)
            } else {
                0.0
            });
        let of_ball_mm = stock_mm.clamp(
            self.radius_mm / MOST_SAMPLES,
            self.radius_mm / fewest_samples,
        );
        match self.action() {
            Action::Click => stock_mm,
            _ if self.shape == Shape::BALL || !self.tool.has(Setting::Shape) => of_ball_mm,
            _ => of_ball_mm.min(self.shape.coarsest_detail() * self.radius_mm),
        }
    }

    /// What the servo is given. Tools that only rub or pull are felt as a ball of `tip_share` of their radius.
    pub fn for_servo<P: Copy + From<Self>>(
        self,
        detail_mm: f32,
        tip_share: f32,
    ) -> Result<barro_haptics::Tool<P>> {
        let ball =
            |radius_mm| barro_haptics::Tool::ball(radius_mm, detail_mm, self.action(), self.into());
        Ok(match self.action() {
            Action::Brush | Action::Tug | Action::Click => {
                ball((self.radius_mm * tip_share).max(0.01))?
            }
            Action::Cut => ball(self.radius_mm)?
                .with_shape(self.shape)
                .with_min_wall_mm(self.min_wall_mm)?,
            _ => ball(self.radius_mm)?.with_shape(self.shape),
        })
    }

    /// The sRGB colour in which it is drawn.
    pub fn tint(&self) -> [u8; 3] {
        match self.action() {
            Action::Cut => [110, 175, 255],
            Action::Add => [120, 225, 150],
            Action::Tug | Action::Press => [255, 205, 110],
            _ if self.inverted => [255, 130, 140],
            _ if self.tool.has(Setting::Colour) => self.colour,
            _ => [235, 235, 245],
        }
    }
}
