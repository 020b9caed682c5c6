//! Emboss: raises the surface under the tool by a picture's heights.

use barro_haptics::Shape;
use glam::{Quat, Vec2, Vec3};
use wide::f32x8;

use super::footprint::Footprint;
use super::lanes::{Vectors, clamp};
use super::touch::Touch;
use super::warp::Warp;
use crate::clay::{Clay, Embossing, Symmetry};

/// In radii: all within the first moves with the picture, and nothing beyond the second. The picture's
/// corners are at one radius.
const FADE: (f32, f32) = (1.1, 1.5);
/// The greatest height, in radii. More could fold the clay where the warp fades.
const HIGHEST: f32 = 0.25;

impl Clay {
    pub(in crate::clay) fn emboss(
        &mut self,
        embossing: &Embossing,
        detail_mm: f32,
        symmetry: Symmetry,
    ) {
        let Embossing {
            centre_mm,
            orientation,
            radius_mm,
            amount,
            stamp,
        } = *embossing;
        let unit_mm = self.lattice().spacing_at_mm(0);
        let (centre, radius) = (centre_mm / unit_mm, radius_mm / unit_mm);
        let footprint = |placement| {
            Footprint::new(
                placement,
                centre,
                orientation * Vec3::Z,
                FADE.1 * radius,
                Shape::BALL,
                Quat::IDENTITY,
            )
        };
        let axes = Vec::from_iter(
            symmetry
                .placements()
                .map(|(_, turn)| [Vec3::X, Vec3::NEG_Y].map(|axis| turn * orientation * axis)),
        );
        let sides = stamp.0.size.as_vec2().normalize() * 2.0 * radius;
        let weights = |image: usize, offsets: Vectors| {
            let [across, down] = axes[image].map(|axis| offsets.along(axis).to_array());
            let heights = std::array::from_fn::<f32, 8, _>(|lane| {
                let place = Vec2::new(across[lane], down[lane]) / sides + 0.5;
                if place == place.clamp(Vec2::ZERO, Vec2::ONE) {
                    stamp.0.at(place)
                } else {
                    0.0
                }
            });
            let inward = clamp(
                (FADE.1 - offsets.dot(offsets).sqrt() / radius) / (FADE.1 - FADE.0),
                0.0,
                1.0,
            );
            f32x8::from(heights) * inward * inward * (3.0 - inward * 2.0)
        };
        let touch = Touch::new(
            self,
            symmetry.placements().map(footprint).collect(),
            detail_mm,
        );
        Warp {
            touch,
            length: amount.clamp(-1.0, 1.0) * HIGHEST * radius,
            weights,
            is_smooth: false,
        }
        .apply(self);
    }
}
