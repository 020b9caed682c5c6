//! Tug: drags the clay under a ball along with it.
//!
//! The way is taken in short pulls. Each is a warp too mild to fold, after which the band is mended,
//! so the clay stretches however far it is drawn.

use barro_haptics::Shape;
use glam::{Quat, Vec3};

use super::footprint::Footprint;
use super::lanes::{Vectors, clamp};
use super::touch::Touch;
use super::warp::Warp;
use crate::clay::{Clay, Symmetry};

/// The share of the radius within which the clay moves as one.
const GRIP: f32 = 0.2;
/// The longest pull, in radii. It stretches or squeezes the clay by less than half.
const LONGEST_PULL: f32 = 0.25;
/// The longest tug, in radii.
const LONGEST_TUG: f32 = 16.0;

impl Clay {
    pub(in crate::clay) fn tug(
        &mut self,
        centre_mm: Vec3,
        radius_mm: f32,
        displacement_mm: Vec3,
        detail_mm: f32,
        symmetry: Symmetry,
    ) {
        let is_finite = (centre_mm * radius_mm).is_finite() && radius_mm > 0.0;
        let Some(direction) = displacement_mm.try_normalize().filter(|_| is_finite) else {
            return;
        };
        let unit_mm = self.lattice().spacing_at_mm(0);
        let (start, radius) = (centre_mm / unit_mm, radius_mm / unit_mm);
        let radii = (displacement_mm.length() / radius_mm).min(LONGEST_TUG);
        let weights = |_, offsets: Vectors| {
            let inward = clamp(
                (1.0 - offsets.dot(offsets).sqrt() / radius) / (1.0 - GRIP),
                0.0,
                1.0,
            );
            inward * inward * (3.0 - inward * 2.0)
        };
        // All pulls but the last are whole, so the result changes smoothly as the hand moves on.
        for pull in 0..(radii / LONGEST_PULL).ceil() as u32 {
            let from = pull as f32 * LONGEST_PULL;
            let to = (from + LONGEST_PULL).min(radii);
            let centre = start + direction * (to * radius);
            let footprints = symmetry.placements().map(|placement| {
                Footprint::new(
                    placement,
                    centre,
                    direction,
                    radius,
                    Shape::BALL,
                    Quat::IDENTITY,
                )
            });
            let touch = Touch::new(self, footprints.collect(), detail_mm);
            Warp {
                touch,
                length: (to - from) * radius,
                weights,
                is_smooth: true,
            }
            .apply(self);
        }
    }
}
