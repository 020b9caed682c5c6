//! Turns a triangle mesh into clay.
//!
//! A sample's sign comes from its generalised winding number ([`solid`]), and its magnitude from the nearest
//! triangle ([`distance`]). Time and memory grow with the surface, not the volume. What is thinner than a
//! sample may be lost.

mod caps;
mod cavity;
mod clusters;
mod compound;
mod creases;
mod cropped;
mod distance;
mod edges;
mod far_vertices;
mod inside;
mod offset;
mod painted;
mod parts;
mod repair;
mod skin;
mod solid;
mod stitch;
#[cfg(test)]
mod tests;
mod texture;
mod thin_parts;

use anyhow::{Context, Result, ensure};
use barro_haptics::MeshShape;
use glam::DVec3;

pub use self::cavity::hollow;
pub use self::compound::Compound;
pub use self::far_vertices::drop_far_vertices;
pub(super) use self::offset::Offset;
pub use self::painted::{Blend, Layer, PaintedMesh, Tint, encode_srgb};
pub(super) use self::parts::shells;
use self::repair::{Repaired, repair};
pub(super) use self::skin::Skin;
use self::solid::MeshSolid;
pub use self::texture::{Lookup, Texture, Tiling};
use self::thin_parts::ThinParts;
use super::Sampling;
use super::limits::{RESOLUTIONS, check_longest_side, check_memory};
use crate::clay::{Clay, Lattice, Progress};
use crate::surface::TriangleMesh;

/// A mesh is flat if it is thinner than this share of its length: the rounding of a text file.
const FLATNESS: f64 = 1e-5;
/// Shares of a mesh's area that face one way with nothing opposite. A half sphere has 0.5. Beyond the first
/// it may have been meant as a sheet, and beyond the second it encloses too little to be anything else.
const WIDE_OPEN: f64 = 0.25;
const SHEET: f64 = 0.75;
/// A sheet this many samples thick has a sample on each cell's diagonal, so it gets no holes.
const THINNEST_SHEET: f64 = 2.0;
const THICKEN: &str = "give it a thickness with --thickness-mm";

/// Coordinates must be finite and indices valid, as the readers make sure. What had to be repaired goes into
/// the notes of `progress`. If that calls it off, the error is [`crate::clay::Cancelled`].
pub fn mesh_to_clay(
    mesh: impl Into<PaintedMesh>,
    sampling: Sampling,
    progress: &Progress,
) -> Result<Clay> {
    progress.announce("Repairing");
    let painted: PaintedMesh = mesh.into();
    let coloured = painted.has_paint().then(|| painted.clone());
    let mut mesh = painted.mesh;
    let repaired = repair(&mut mesh);
    let Repaired {
        repairs,
        first_cap,
        has_closed_part,
        ..
    } = repaired;
    let (low, high, longest) = measure(&mesh)?;
    let faces = mesh.triangles[..first_cap]
        .iter()
        .map(|&triangle| mesh.area_vector(triangle));
    let (thickness, (facing, area)) = rayon::join(
        || thickness(&mesh),
        || {
            faces.fold((DVec3::ZERO, 0.0), |(sum, area), face| {
                (sum + face, area + face.length())
            })
        },
    );
    ensure!(
        thickness > FLATNESS * longest,
        "the model is flat, so it encloses no clay; {THICKEN}"
    );
    ensure!(
        facing.length() < SHEET * area || has_closed_part,
        "the model is an open sheet, so it encloses next to no clay; {THICKEN}"
    );
    check_memory(
        (area + facing.length()) / (longest * longest),
        sampling.resolution,
    )?;

    progress.advance(0)?;
    progress.announce("Sampling");
    let (own, lattice) = sampling.lattices(low, high);
    let (volume_mm3, thin_parts) = rayon::join(|| mesh.volume_mm3(), || ThinParts::of(&mesh, own));
    // On average. Where a wall is thinner than a sample's diagonal, it gets holes.
    let wall = 2.0 * volume_mm3.abs() / area / own.spacing_mm;
    if wall < 1.0 && facing.length() < WIDE_OPEN * area {
        progress.note(
            "its walls are thinner than a sample, and may get holes; raise --resolution".into(),
        );
    }
    let solid = MeshSolid::new(
        Skin::new(mesh, own),
        repaired,
        coloured.map(|mesh| Skin::new(mesh, own)),
        f32::INFINITY,
    );
    let clay = Clay::build_with(lattice, half_extent(low, high, own), &solid, progress)?;
    ensure!(
        !clay.is_empty(),
        "the model encloses nothing at a resolution of {}, as it is nowhere a sample thick; raise the resolution, or {THICKEN}",
        sampling.resolution
    );
    if let lost @ 1.. = thin_parts.count_lost(&clay) {
        progress.note(format!(
            "separate parts that are thinner than a sample are left out: {lost} in all; raise --resolution to keep them"
        ));
    }
    if let Some(repairs) = repairs.describe() {
        progress.note(format!("it is not a closed solid as it stands: {repairs}"));
    }
    if facing.length() >= SHEET * area {
        progress.note(format!(
            "most of it is an open sheet, which holds no clay; to keep that, {THICKEN}"
        ));
    } else if facing.length() > WIDE_OPEN * area {
        progress.note(format!(
            "it is wide open, and has been filled; if it is a sheet, {THICKEN}"
        ));
    }
    Ok(clay)
}

/// Makes clay of all that is within half of `thickness_mm` of the triangles, at the size that the clay gets.
pub fn sheet_to_clay(
    mesh: impl Into<PaintedMesh>,
    thickness_mm: f64,
    mut sampling: Sampling,
    progress: &Progress,
) -> Result<Clay> {
    let painted: PaintedMesh = mesh.into();
    let (low, high, longest) = measure(&painted.mesh)?;
    let share = thickness_mm / sampling.size_mm.unwrap_or(longest);
    let needed = (THINNEST_SHEET / share).ceil();
    ensure!(
        share <= 1.0 && needed <= f64::from(*RESOLUTIONS.end()),
        "a thickness of {thickness_mm} mm does not suit a model that is {:.4} mm long; choose from a two-thousandth of that to all of it",
        thickness_mm / share
    );
    if needed > f64::from(sampling.resolution) && sampling.kept.is_none() {
        sampling.resolution = needed as u32;
        progress.note(format!(
            "the resolution is raised to {needed}, so that the sheet is two samples thick"
        ));
    }
    check_memory(
        2.0 * painted.mesh.area_mm2() / (longest * longest) + 6.0 * share,
        sampling.resolution,
    )?;
    progress.announce("Sampling");
    let (own, lattice) = sampling.lattices(low, high);
    let half_thickness = (thickness_mm / lattice.spacing_mm / 2.0) as f32;
    let solid = Offset::around(Skin::new(painted, own), half_thickness);
    Ok(Clay::build_with(
        lattice,
        half_extent(low, high, own) + half_thickness,
        &solid,
        progress,
    )?)
}

/// Either of those for a piece that has its lattice already. The mesh's coordinates are from the lattice's origin.
pub(super) fn mesh_on_lattice(
    mesh: TriangleMesh,
    thickness_mm: Option<f64>,
    lattice: Lattice,
    progress: &Progress,
) -> Result<Clay> {
    let (low, high, longest) = measure(&mesh)?;
    ensure!(
        low.abs().max(high.abs()).max_element() / lattice.spacing_mm
            <= f64::from(*RESOLUTIONS.end()),
        "it reaches too far for the piece's detail; coarsen the piece first"
    );
    let sampling = Sampling {
        kept: Some(lattice),
        ..Sampling::new((longest / lattice.spacing_mm).round() as u32, None)
    };
    match thickness_mm {
        Some(mm) => sheet_to_clay(
            mesh,
            mm.max(THINNEST_SHEET * lattice.spacing_mm),
            sampling,
            progress,
        ),
        None => mesh_to_clay(mesh, sampling, progress),
    }
}

/// In lattice units.
fn half_extent(low: DVec3, high: DVec3, own: Lattice) -> f32 {
    ((own.origin_mm - low)
        .max(high - own.origin_mm)
        .max_element()
        / own.spacing_mm) as f32
}

/// Its lowest and highest corner, and its longest side.
fn measure(mesh: &TriangleMesh) -> Result<(DVec3, DVec3, f64)> {
    let (low, high) = mesh
        .bounds()
        .context("every face is a mere point or line; export the model again")?;
    let longest = (high - low).max_element();
    check_longest_side(longest).map(|()| (low, high, longest))
}

/// Makes a tool of `mesh`, after the same repairs as for clay.
pub fn mesh_to_tool(mut mesh: TriangleMesh) -> Result<MeshShape> {
    repair(&mut mesh);
    let (low, high, longest) = measure(&mesh)?;
    // Centred and scaled first, so that `f32` keeps the digits of any model.
    let middle = low.midpoint(high);
    let positions: Vec<_> = (mesh.positions.iter())
        .map(|&position| ((position - middle) / longest).as_vec3())
        .collect();
    Ok(MeshShape::new(&positions, &mesh.triangles)?)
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
