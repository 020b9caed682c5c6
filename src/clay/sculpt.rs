//! Everything that a tool can do to the clay, as plain data.

use barro_haptics::Shape;
use glam::{Quat, Vec3};

use super::mirrored::Mirrored;
use super::{Capsule, Clay, Fill, Press, Stamp, SweptBall, SweptShape, Symmetry};

/// Lengths are millimetres from the lattice's origin.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Sculpt {
    /// Carves or adds all that a shape passes through.
    Sweep(Sweep, Fill),
    /// Moves aside all that a shape passes through.
    Press(Sweep),
    Dab(Dab),
    Emboss(Embossing),
    /// Drags the clay at `centre_mm` by the whole of `displacement_mm`, and its surroundings less.
    Tug {
        centre_mm: Vec3,
        radius_mm: f32,
        displacement_mm: Vec3,
    },
    /// Removes all on the side that the unit `normal` points to.
    Plane {
        through_mm: Vec3,
        normal: Vec3,
    },
}

/// A shape that moves along a straight line without turning.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Sweep {
    pub path_mm: [Vec3; 2],
    pub shape: Shape,
    pub orientation: Quat,
    pub radius_mm: f32,
}

/// One small touch of a brush on the surface. A stroke is a few hundred a second.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Dab {
    pub brush: Brush,
    /// On the surface, or nearly.
    pub centre_mm: Vec3,
    /// The surface's outward unit normal there.
    pub normal: Vec3,
    /// The footprint, which is centred on `centre_mm` and fades toward its edge.
    pub shape: Shape,
    pub orientation: Quat,
    pub radius_mm: f32,
    /// Dabs whose amounts add up to 1 give the brush's full effect in the middle.
    pub amount: f32,
    /// Deflates, raises a ridge, flattens only by filling, or takes paint or mask off.
    pub inverted: bool,
}

/// A picture that is pressed into the surface once.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Embossing {
    pub centre_mm: Vec3,
    /// Turns +Z to the surface's normal, and +Y to the picture's top.
    pub orientation: Quat,
    /// Half the picture's diagonal.
    pub radius_mm: f32,
    /// From -1, which sinks white deepest, to 1.
    pub amount: f32,
    pub stamp: Stamp,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Brush {
    Smooth,
    Flatten,
    Inflate,
    Crease,
    /// sRGB.
    Paint([u8; 3]),
    Mask,
}

impl Clay {
    /// Applies `sculpt` and its images under `symmetry`, with samples at most `detail_mm` apart.
    pub fn sculpt(&mut self, sculpt: &Sculpt, detail_mm: f32, symmetry: Symmetry) {
        match *sculpt {
            Sculpt::Sweep(
                Sweep {
                    path_mm,
                    shape,
                    orientation,
                    radius_mm,
                },
                fill,
            ) => {
                let paths = (symmetry.turns()).map(|turn| (turn, path_mm.map(|end| turn * end)));
                if shape == Shape::BALL {
                    let balls = paths.map(|(_, [start, end])| SweptBall {
                        capsule: Capsule::new(start, end, radius_mm),
                        fill,
                    });
                    Mirrored::new(balls, symmetry).apply_to(self, detail_mm);
                } else {
                    let parts = paths.flat_map(|(turn, path_mm)| {
                        SweptShape::along(path_mm, shape, turn * orientation, radius_mm, fill)
                    });
                    Mirrored::new(parts, symmetry).apply_to(self, detail_mm);
                }
            }
            Sculpt::Press(sweep) => {
                let mut press = Press::new(sweep, detail_mm, symmetry);
                press.advance(self, sweep, detail_mm, symmetry);
                press.finish(self);
            }
            Sculpt::Emboss(embossing) => self.emboss(&embossing, detail_mm, symmetry),
            Sculpt::Dab(dab) => self.dab(&dab, detail_mm, symmetry),
            Sculpt::Tug {
                centre_mm,
                radius_mm,
                displacement_mm,
            } => {
                self.tug(centre_mm, radius_mm, displacement_mm, detail_mm, symmetry);
            }
            Sculpt::Plane { through_mm, normal } => {
                self.cut(through_mm, normal, detail_mm, symmetry);
            }
        }
    }
}
