//! Keeps the images of a carving tool to its minimum wall. The servo does that for the tool itself, but knows of no symmetry.

use barro_haptics::{ClayField, SphereTree};
use glam::{DVec3, Mat3, Quat, Vec3};

use super::held::HeldTool;
use super::stroke::Motion;
use crate::clay::{Clay, Fill, PieceSpace, Placement, Sweep, Symmetry};

/// An image that the limit holds gets this many tries to slide along it in one motion.
const MOST_SLIDES: usize = 64;

/// The clay, as it stands in this space.
struct OwnField<'a>(&'a Clay, &'a PieceSpace);

impl ClayField for OwnField<'_> {
    fn sample(&self, points_mm: &[Vec3], samples: &mut [(f32, Vec3)]) {
        self.0.probe(self.1, points_mm, samples);
    }
}

/// Where each of the tool's images is, which may be behind where the hand would have it.
#[derive(Default)]
pub struct LimitedImages(Vec<Vec3>);

impl LimitedImages {
    /// Carves along `motion` and its images, each as far as the limit allows.
    pub fn carve(&mut self, clay: &mut Clay, surface: &SphereTree, motion: &Motion) {
        let (Ok(tool), own) = (
            motion.held.for_servo::<HeldTool>(motion.detail_mm, 1.0),
            motion.sweep(),
        ) else {
            return;
        };
        let images = motion.held.symmetry.distinct_images();
        if self.0.len() != images.len() {
            self.0 = images
                .iter()
                .map(|image| image.point_mm(own.path_mm[0]))
                .collect();
        }
        for (image, at_mm) in images.iter().zip(&mut self.0) {
            let (goal_mm, orientation) =
                (image.point_mm(own.path_mm[1]), image.axes * own.orientation);
            // The servo's tool can only be turned, so for a reflected one the clay is reflected instead.
            let space = &Placement {
                is_flipped: orientation.determinant() < 0.0,
                ..Placement::at(DVec3::ZERO)
            }
            .space_from(DVec3::ZERO);
            let surface = &surface.placed(space.to_outer);
            let turn = Quat::from_mat3(&(Mat3::from(space.to_outer.matrix3) * orientation));
            for _ in 0..MOST_SLIDES {
                let reached_mm = space.own_point(tool.cut_toward(
                    surface,
                    &OwnField(clay, space),
                    [*at_mm, goal_mm].map(|point| space.outer_point(point)),
                    turn.normalize(),
                ));
                let step_mm = reached_mm.distance(*at_mm);
                clay.sweep(
                    Sweep {
                        path_mm: [*at_mm, reached_mm],
                        orientation,
                        ..own
                    },
                    Fill::Air,
                    motion.detail_mm,
                    Symmetry::default(),
                );
                *at_mm = reached_mm;
                if reached_mm == goal_mm || step_mm < 0.05 * motion.detail_mm {
                    break;
                }
            }
        }
    }
}
