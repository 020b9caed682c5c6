//! How thick a wall is, and thickening those that are too thin.

use anyhow::{Context, Result};
use barro_haptics::SphereTree;
use glam::Vec3;
use rayon::prelude::*;

use super::Unplaced;
use crate::clay::{BAND, Boolean, Clay, Progress};
use crate::shapes::limits::check_area_fits;
use crate::shapes::mesh::{Offset, Skin};
use crate::surface::{LeafMesh, TriangleMesh, UNPAINTED};

/// The cosine, of 40 degrees, within which a wall's two faces are back to back. Faces that meet more bluntly make an edge.
const BACK_TO_BACK: f32 = 0.766;
/// A wall is made thicker than asked by this share, which sampling may take off again.
const SPARE: f32 = 0.03;
const SAMPLES_IN_WALL: f32 = 5.0;

/// One triangle of the surface.
#[derive(Clone, Copy)]
pub struct Facet {
    pub corners_mm: [Vec3; 3],
    pub middle_mm: Vec3,
    /// The smooth surface's, which a sliver does not upset.
    pub normal: Vec3,
}

impl Facet {
    pub fn all_of(mesh: &LeafMesh) -> impl Iterator<Item = Self> {
        mesh.triangles.iter().map(|triangle| {
            let corners = triangle.map(|at| &mesh.vertices[usize::from(at)]);
            let corners_mm = corners.map(|corner| corner.position);
            Self {
                corners_mm,
                middle_mm: corners_mm.into_iter().sum::<Vec3>() / 3.0,
                normal: corners
                    .iter()
                    .map(|corner| corner.normal())
                    .sum::<Vec3>()
                    .normalize_or(Vec3::Y),
            }
        })
    }

    pub fn area_mm2(&self) -> f32 {
        let [a, b, c] = self.corners_mm;
        (b - a).cross(c - a).length() / 2.0
    }

    /// Straight through the clay to the face that has its back to this one, if there is such a face.
    pub fn thickness_mm(&self, surface: &SphereTree, spacing_mm: f32) -> Option<f32> {
        let start_mm = 0.02 * spacing_mm;
        let far = surface.cast_ray(self.middle_mm - self.normal * start_mm, -self.normal)?;
        (far.normal.dot(self.normal) < -BACK_TO_BACK).then_some(start_mm + far.distance_mm)
    }
}

/// Each thin wall grows by as much on either side. `None` if there is none.
pub fn thickened(piece: &Unplaced, wall_mm: f32, progress: &Progress) -> Result<Option<Clay>> {
    let (Some(tree), lattice) = (piece.surface.companion(), piece.clay.lattice()) else {
        return Ok(None);
    };
    let middles = piece
        .surface
        .leaves()
        .into_par_iter()
        .flat_map_iter(|((_, region), mesh)| {
            Facet::all_of(mesh)
                .zip(&*mesh.triangles)
                .filter_map(move |(facet, triangle)| {
                    let thickness_mm = facet
                        .thickness_mm(tree, lattice.spacing_at_mm(region.level))
                        .filter(|&mm| mm < wall_mm)?;
                    let [red, green, blue, _] = mesh.vertices[usize::from(triangle[0])].colour;
                    Some((
                        facet
                            .corners_mm
                            .map(|corner| (corner - facet.normal * thickness_mm / 2.0).as_dvec3()),
                        [[red, green, blue]; 3],
                    ))
                })
        });
    let (corners, colours): (Vec<_>, Vec<_>) = middles.unzip();
    if corners.is_empty() {
        return Ok(None);
    }
    let triangles = (0..corners.len() as u32)
        .map(|at| [0, 1, 2].map(|corner| 3 * at + corner))
        .collect();
    let mut sheet = TriangleMesh::new(corners.into_flattened(), triangles);
    if colours.iter().any(|colours| colours[0] != UNPAINTED) {
        sheet.colours = colours.into_flattened();
    }
    let lattice = lattice.at_level(lattice.level_for(wall_mm / SAMPLES_IN_WALL));
    check_area_fits(2.0 * sheet.area_mm2() / lattice.spacing_mm.powi(2))
        .context("the walls are too large for that thickness")?;
    let (unit_mm, half_mm) = (lattice.spacing_at_mm(0), (1.0 + SPARE) * wall_mm / 2.0);
    let extent = (piece
        .surface
        .own_bounds()
        .map_or(0.0, |bounds| bounds.extent())
        + half_mm)
        / unit_mm
        + BAND;
    let walls = Clay::build_with(
        lattice,
        extent,
        &Offset::around(Skin::new(sheet, lattice), half_mm / unit_mm),
        progress,
    )?;
    Ok(Some(piece.clay.combined(
        &walls,
        Boolean::Unite,
        progress,
    )?))
}
