//! Carves or adds all that a shape passes through.

use barro_haptics::Shape;
use glam::{Mat3, Vec3};

use super::edit::Edit;
use super::swept_shape::SweptShape;
use super::union::{Beside, KeptSpace, Union};
use super::{Capsule, Clay, Fill, SweptBall, Symmetry};

/// A shape that moves along a straight line without turning. Lengths are millimetres from the lattice's origin.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Sweep {
    pub path_mm: [Vec3; 2],
    pub shape: Shape,
    /// Turns the shape, and may reflect it.
    pub orientation: Mat3,
    pub radius_mm: f32,
}

impl Clay {
    /// Fills `sweep` and its images under `symmetry`, with samples at most `detail_mm` apart.
    pub fn sweep(&mut self, sweep: Sweep, fill: Fill, detail_mm: f32, symmetry: Symmetry) {
        self.sweep_beside(None, sweep, fill, detail_mm, symmetry);
    }

    /// The same, except in a space that is `kept`.
    pub fn sweep_beside(
        &mut self,
        kept: Option<KeptSpace>,
        sweep: Sweep,
        fill: Fill,
        detail_mm: f32,
        symmetry: Symmetry,
    ) {
        let paths = symmetry
            .images()
            .map(|image| (image.axes, sweep.path_mm.map(|end| image.point_mm(end))));
        if sweep.shape == Shape::BALL {
            let balls = paths.map(|(_, [start, end])| SweptBall {
                capsule: Capsule::new(start, end, sweep.radius_mm),
                fill,
            });
            self.apply_all(balls, kept, detail_mm, symmetry);
        } else {
            let parts = paths.flat_map(|(axes, path_mm)| {
                SweptShape::along(
                    path_mm,
                    sweep.shape,
                    axes * sweep.orientation,
                    sweep.radius_mm,
                    fill,
                )
            });
            self.apply_all(parts, kept, detail_mm, symmetry);
        }
    }

    fn apply_all(
        &mut self,
        parts: impl Iterator<Item = impl Edit>,
        kept: Option<KeptSpace>,
        detail_mm: f32,
        symmetry: Symmetry,
    ) {
        match kept {
            Some(kept) => self.apply(&Beside(Union(parts.collect()), kept), detail_mm),
            None if symmetry.has_mirror() => self.apply(&Union(parts.collect()), detail_mm),
            None => parts.for_each(|part| self.apply(&part, detail_mm)),
        }
    }
}
