//! Rectangles of pixels, and how they relate to boxes in space.

use ash::vk;
use glam::{IVec3, Mat4, UVec2, Vec2, Vec3, Vec3A, Vec4, Vec4Swizzles};

use crate::clay::{Bounds, Octant};

/// The pixels from `low` up to, but not including, `high`. It is never empty.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Area {
    pub low: UVec2,
    pub high: UVec2,
}

impl Area {
    pub fn whole(size: UVec2) -> Self {
        Self {
            low: UVec2::ZERO,
            high: size,
        }
    }

    /// Holds every pixel on which something in the hull of `boxes` can be seen, and `margin` pixels
    /// more. `None` if those all lie outside the picture.
    pub fn showing(boxes: &[Bounds], to_clip: Mat4, size: UVec2, margin: u32) -> Option<Self> {
        let (mut low, mut high) = (Vec2::INFINITY, Vec2::NEG_INFINITY);
        for corner in boxes.iter().flat_map(corners) {
            let clip = to_clip * corner.extend(1.0);
            if !clip.is_finite() || clip.w <= 0.0 {
                // A box reaches behind the eye, so its picture has no bounds.
                return Some(Self::whole(size));
            }
            let pixel = (clip.xy() / clip.w + 1.0) / 2.0 * size.as_vec2();
            (low, high) = (low.min(pixel), high.max(pixel));
        }
        let margin = margin as f32;
        Self::between((low - margin).floor(), (high + margin).ceil(), size)
    }

    /// The smallest area that holds all of these.
    pub fn around(areas: impl IntoIterator<Item = Self>) -> Option<Self> {
        areas.into_iter().reduce(|a, b| Self {
            low: a.low.min(b.low),
            high: a.high.max(b.high),
        })
    }

    /// The pixels of a picture from the one with the corner `low` to the one before `high`.
    pub fn between(low: Vec2, high: Vec2, size: UVec2) -> Option<Self> {
        // The casts stop at zero.
        let (low, high) = (low.as_uvec2(), high.as_uvec2().min(size));
        low.cmplt(high).all().then_some(Self { low, high })
    }

    pub fn within(self, other: Self) -> Option<Self> {
        let (low, high) = (self.low.max(other.low), self.high.min(other.high));
        low.cmplt(high).all().then_some(Self { low, high })
    }

    pub fn grown(self, margin: u32, size: UVec2) -> Self {
        Self {
            low: self.low.saturating_sub(UVec2::splat(margin)),
            high: (self.high + margin).min(size),
        }
    }

    /// The same part of an image of half the width and height.
    pub fn halved(self) -> Self {
        Self {
            low: self.low / 2,
            high: (self.high + 1) / 2,
        }
    }

    pub fn pixel_count(self) -> u64 {
        (self.high - self.low).as_u64vec2().element_product()
    }

    /// The part of space that is seen in this area, or within a pixel of it.
    pub fn beam(self, to_clip: Mat4, size: UVec2) -> Beam {
        let [low, high] = [self.low.as_vec2() - 1.0, self.high.as_vec2() + 1.0]
            .map(|pixel| 2.0 * pixel / size.as_vec2() - 1.0);
        let [x, y, w] = [0, 1, 3].map(|row| to_clip.row(row));
        Beam {
            sides: [x - low.x * w, high.x * w - x, y - low.y * w, high.y * w - y],
        }
    }
}

impl From<Area> for vk::Rect2D {
    fn from(Area { low, high }: Area) -> Self {
        Self {
            offset: vk::Offset2D {
                x: low.x as i32,
                y: low.y as i32,
            },
            extent: vk::Extent2D {
                width: high.x - low.x,
                height: high.y - low.y,
            },
        }
    }
}

pub struct Beam {
    /// Planes, positive on the inside.
    sides: [Vec4; 4],
}

impl Beam {
    /// May say yes for a box just beside the beam, but never no for one that meets it.
    pub fn may_meet(&self, bounds: &Bounds) -> bool {
        self.sides.iter().all(|&side| highest(side, bounds) >= 0.0)
    }
}

/// The greatest value that a plane's function has in a box.
pub fn highest(plane: Vec4, bounds: &Bounds) -> f32 {
    let normal = Vec3A::from_vec4(plane);
    normal.dot(Vec3A::select(
        normal.cmpgt(Vec3A::ZERO),
        bounds.high,
        bounds.low,
    )) + plane.w
}

/// The eight corners of a box.
pub fn corners(bounds: &Bounds) -> [Vec3; 8] {
    Octant::ALL.map(|octant| {
        Vec3::select(
            octant.offset().cmpgt(IVec3::ZERO),
            bounds.high.into(),
            bounds.low.into(),
        )
    })
}
