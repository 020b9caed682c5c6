//! Turns a triangle mesh into clay.
//!
//! The mesh is first made closed ([`repair`]). A sample's sign then comes from its winding number
//! ([`inside`]) and its magnitude from the nearest triangle ([`distance`]). Time and memory grow with
//! the surface, not the volume. What is thinner than a sample may be lost.

mod distance;
mod inside;
mod repair;
mod solid;
#[cfg(test)]
mod tests;

use anyhow::{Context, Result, ensure};
use barro_haptics::Shape;
use glam::DVec3;

pub use self::repair::Repairs;
use self::repair::{area_vector, repair};
use self::solid::MeshSolid;
use super::limits::{SIZES_MM, check_memory, check_resolution};
use crate::clay::{Clay, Lattice, Progress};
use crate::surface::TriangleMesh;

/// A mesh is flat if it is thinner than this share of its length: the rounding of a text file.
const FLATNESS: f64 = 1e-5;

/// Samples `mesh` with `resolution` samples across its longest side.
///
/// The clay keeps the mesh's coordinates, unless `size_mm` scales that side and centres it on the
/// origin. Coordinates must be finite and indices valid, as the readers make sure.
/// If `progress` calls it off, the error is [`crate::clay::Cancelled`].
pub fn mesh_to_clay(
    mut mesh: TriangleMesh,
    resolution: u32,
    size_mm: Option<f64>,
    progress: &Progress,
) -> Result<(Clay, Repairs)> {
    check_resolution(resolution)?;
    let repairs = repair(&mut mesh);
    let (low, high) = mesh
        .bounds()
        .context("every face is a mere point or line; export the model again")?;
    let longest = (high - low).max_element();
    ensure!(
        SIZES_MM.contains(&longest),
        "the longest side is {longest:e}, outside {:e} to {:e}; remove stray vertices or export the model in millimetres",
        SIZES_MM.start(),
        SIZES_MM.end()
    );
    ensure!(
        thickness(&mesh) > FLATNESS * longest,
        "the model is flat, so it encloses no clay; give it a thickness in a modelling program"
    );
    let areas = mesh
        .triangles
        .iter()
        .map(|&triangle| area_vector(&mesh, triangle).length());
    check_memory(areas.sum::<f64>() / (longest * longest), resolution)?;

    let own_lattice = Lattice {
        origin_mm: low.midpoint(high),
        spacing_mm: longest / f64::from(resolution),
    };
    progress.advance(0)?;
    let solid = MeshSolid::new(mesh, own_lattice);
    ensure!(
        !solid.is_empty(),
        "the model encloses nothing at a resolution of {resolution}, as it is nowhere a sample thick; raise the resolution or thicken it"
    );
    let lattice = size_mm.map_or(own_lattice, |size_mm| Lattice {
        origin_mm: DVec3::ZERO,
        spacing_mm: size_mm / f64::from(resolution),
    });
    Ok((
        Clay::build_with(lattice, resolution as f32 / 2.0, &solid, progress)?,
        repairs,
    ))
}

/// Makes a tool of `mesh`, after the same repairs as for clay.
pub fn mesh_to_tool(mut mesh: TriangleMesh) -> Result<Shape> {
    repair(&mut mesh);
    let (low, high) = mesh
        .bounds()
        .context("every face is a mere point or line; export the model again")?;
    // Centred and scaled first, so that `f32` keeps the digits of any model.
    let (middle, longest) = (low.midpoint(high), (high - low).max_element());
    let positions: Vec<_> = (mesh.positions.iter())
        .map(|&position| ((position - middle) / longest).as_vec3())
        .collect();
    Ok(Shape::from_mesh(&positions, &mesh.triangles)?)
}

/// How far the vertices stray from a plane through three of them that lie far apart.
fn thickness(mesh: &TriangleMesh) -> f64 {
    let offsets = || {
        mesh.positions
            .iter()
            .map(|&position| position - mesh.positions[0])
    };
    let longer = |a: DVec3, b: DVec3| {
        if a.length_squared() < b.length_squared() {
            b
        } else {
            a
        }
    };
    let axis = offsets().fold(DVec3::ZERO, longer);
    let normal = offsets()
        .map(|offset| offset.cross(axis))
        .fold(DVec3::ZERO, longer)
        .normalize_or_zero();
    offsets()
        .map(|offset| offset.dot(normal).abs())
        .fold(0.0, f64::max)
}
