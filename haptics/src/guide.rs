//! Planes, lines and points that the hand can feel, and that keep the tool on them.

use glam::Vec3;

use crate::setting::{InvalidSetting, checked};

/// Within this distance of the hand's motion, a guide holds the tool exactly.
const HOLD_MM: f32 = 4.0;
/// By this distance it has let go.
const RELEASE_MM: f32 = 12.0;
/// Between those two the tool has to catch up with the stylus, and outruns it by up to this share: the peak of
/// 9t - 18t² + 8t³, which follows from the smoothstep in [`Guiding::pull`].
const MOST_HASTE: f32 = 1.3;
/// How much a guide fades in a tick when it comes or goes.
const FADE: f32 = 1.0 / 200.0;

/// A plane, a line or a point in the clay's coordinates. It draws a stylus that comes near, and lets go of
/// one that is pulled away.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Guide {
    through_mm: Vec3,
    /// Zero for a point.
    axis: Vec3,
    is_plane: bool,
}

impl Guide {
    /// `normal` may have any length but zero.
    pub fn plane(through_mm: Vec3, normal: Vec3) -> Result<Self, InvalidSetting> {
        checked(
            "the distance of the guide's point",
            through_mm.length(),
            0.0..=1e6,
        )?;
        let length = checked(
            "the length of the guide's vector",
            normal.length(),
            1e-9..=1e9,
        )?;
        Ok(Self {
            through_mm,
            axis: normal / length,
            is_plane: true,
        })
    }

    /// `direction` may have any length but zero.
    pub fn line(through_mm: Vec3, direction: Vec3) -> Result<Self, InvalidSetting> {
        Ok(Self {
            is_plane: false,
            ..Self::plane(through_mm, direction)?
        })
    }

    /// A magnet, such as a control point.
    pub fn point(at_mm: Vec3) -> Result<Self, InvalidSetting> {
        Ok(Self {
            axis: Vec3::ZERO,
            ..Self::line(at_mm, Vec3::X)?
        })
    }

    /// The point that it was made through.
    pub fn through_mm(&self) -> Vec3 {
        self.through_mm
    }

    /// The unit normal, if it is a plane.
    pub fn normal(&self) -> Option<Vec3> {
        self.is_plane.then_some(self.axis)
    }

    /// The unit direction, if it is a line.
    pub fn direction(&self) -> Option<Vec3> {
        (!self.is_plane && self.axis != Vec3::ZERO).then_some(self.axis)
    }

    /// From `point_mm` to the nearest point of the guide.
    fn offset_from(&self, point_mm: Vec3) -> Vec3 {
        let offset = self.through_mm - point_mm;
        let along = self.axis * offset.dot(self.axis);
        if self.is_plane { along } else { offset - along }
    }
}

/// The guide in force. One fades out before the next fades in, so that neither jolts.
#[derive(Default)]
pub(crate) struct Guiding {
    pub wanted: Option<Guide>,
    active: Option<Guide>,
    strength: f32,
}

impl Guiding {
    /// For a stylus that has just been put down.
    pub fn settle(&mut self) {
        (self.active, self.strength) = (self.wanted, 1.0);
    }

    /// The most that the tool moves for each millimetre of the stylus. It does not depend on where they are, because a
    /// spring that varied with place would be stiffer still.
    pub fn gain(&self) -> f32 {
        1.0 + MOST_HASTE * self.strength
    }

    /// One tick: how far the tool is drawn from the stylus, in the clay's millimetres.
    pub fn pull(&mut self, stylus_mm: Vec3, scale: f32, suspended: bool) -> Vec3 {
        let stays = self.active == self.wanted && self.active.is_some() && !suspended;
        self.strength = (self.strength + if stays { FADE } else { -FADE }).clamp(0.0, 1.0);
        if self.strength == 0.0 || self.active.is_none() {
            (self.active, self.strength) = (self.wanted, 0.0);
        }
        let offset = self
            .active
            .map_or(Vec3::ZERO, |guide| guide.offset_from(stylus_mm));
        let (away_mm, span_mm) = (offset.length() * scale, RELEASE_MM - HOLD_MM);
        let inward = ((RELEASE_MM - away_mm) / span_mm).clamp(0.0, 1.0);
        let hold = inward * inward * (3.0 - 2.0 * inward);
        offset * (hold * self.strength)
    }
}
