//! A grey picture as a relief on a slab. It reads the right way round from +Z, and white is highest.

use std::sync::Arc;

use anyhow::{Result, ensure};
use glam::{DVec3, UVec2, Vec2, Vec3};
use serde::{Deserialize, Serialize};

use super::check_length;
use crate::clay::Heights;
use crate::surface::TriangleMesh;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Relief {
    pub heights: Arc<Heights>,
    pub size_mm: Vec2,
    /// Of white above black, and of the slab under black.
    pub height_mm: f32,
    pub base_mm: f32,
    /// The middle of the slab's back.
    pub back_mm: Vec3,
}

impl Relief {
    pub(super) fn check(&self) -> Result<()> {
        let Heights { size, levels } = &*self.heights;
        ensure!(
            size.min_element() >= 2 && size.as_u64vec2().element_product() == levels.len() as u64,
            "its picture is not whole"
        );
        self.size_mm
            .to_array()
            .into_iter()
            .try_for_each(|mm| check_length("a side", mm, 1e-6))?;
        [self.height_mm, self.base_mm, self.back_mm.length()]
            .into_iter()
            .try_for_each(|mm| check_length("a height", mm, 0.0))
    }

    pub(super) fn place(&mut self, by_mm: Vec3, scale: f32) {
        (self.back_mm, self.size_mm) = ((self.back_mm + by_mm) * scale, self.size_mm * scale);
        (self.height_mm, self.base_mm) = (self.height_mm * scale, self.base_mm * scale);
    }

    pub(super) fn bounds_mm(&self) -> (DVec3, DVec3) {
        let half = self.size_mm / 2.0;
        (
            (self.back_mm - half.extend(0.0)).as_dvec3(),
            (self.back_mm + half.extend(self.base_mm + self.height_mm)).as_dvec3(),
        )
    }

    /// With vertices about `spacing_mm` apart, or a pixel if that is more.
    pub(super) fn mesh(&self, spacing_mm: f32) -> TriangleMesh {
        let cells = (self.size_mm / spacing_mm)
            .ceil()
            .as_uvec2()
            .clamp(UVec2::ONE, self.heights.size - 1);
        // A vertex takes the mean of the pixels that it stands for, so that fine lines neither vanish nor take over.
        let taps = (self.heights.size - 1 + cells - 1) / cells;
        let mean = |place: Vec2| {
            let offset = |tap: u32| {
                ((UVec2::new(tap % taps.x, tap / taps.x).as_vec2() + 0.5) / taps.as_vec2() - 0.5)
                    / cells.as_vec2()
            };
            (0..taps.element_product())
                .map(|tap| self.heights.at(place + offset(tap)))
                .sum::<f32>()
                / taps.element_product() as f32
        };
        let mut mesh = TriangleMesh::default();
        // Two more rings of vertices fold under the picture: to the back's rim, and then to its middle.
        mesh.add_grid((cells + 4).into(), |column, row| {
            let index = UVec2::new(column, row);
            let within = index.clamp(UVec2::splat(2), cells + 2);
            let place = (within - 2).as_vec2() / cells.as_vec2();
            let flat = (place - 0.5) * self.size_mm;
            let offset = match index.chebyshev_distance(within) {
                0 => flat.extend(self.base_mm + self.height_mm * mean(place.with_y(1.0 - place.y))),
                1 => flat.extend(0.0),
                _ => Vec3::ZERO,
            };
            (self.back_mm + offset).as_dvec3()
        });
        mesh
    }
}
