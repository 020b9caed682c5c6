//! Adds a sealed cavity to a mesh that is exported, and leaves its outer triangles as they are.
//!
//! Drain holes pass through the outside, so [`Mend::Hollow`](crate::shapes::Mend::Hollow) cuts those in the clay.

use anyhow::{Context, Result, ensure};
use glam::DAffine3;

use super::measure;
use super::offset::Offset;
use super::skin::Skin;
use crate::clay::{Clay, Progress};
use crate::shapes::Sampling;
use crate::shapes::limits::{RESOLUTIONS, check_memory};
use crate::surface::{Surface, TriangleMesh};

/// The core of a hollow model is sampled this many times across the wall, but at least so many across the model.
const SAMPLES_IN_WALL: f64 = 3.0;
const COARSEST_CORE: f64 = 64.0;

/// Gives a closed mesh a sealed cavity, wherever it is more than two walls thick. Returns whether it is anywhere.
pub fn hollow(mesh: &mut TriangleMesh, wall_mm: f64, progress: &Progress) -> Result<bool> {
    let (low, high, longest) = measure(mesh)?;
    if 2.0 * wall_mm >= (high - low).min_element() {
        return Ok(false);
    }
    let resolution = (SAMPLES_IN_WALL * longest / wall_mm)
        .max(COARSEST_CORE)
        .ceil();
    ensure!(
        resolution <= f64::from(*RESOLUTIONS.end()),
        "a wall of {wall_mm} mm is too thin for a model that is {longest:.4} mm long; make it at least a thousandth of that"
    );
    check_memory(mesh.area_mm2() / (longest * longest), resolution as u32)
        .context("the wall is too thin")?;
    let (lattice, _) = Sampling::new(resolution as u32, None).lattices(low, high);
    let bare = TriangleMesh::new(mesh.positions.clone(), mesh.triangles.clone());
    let core = Offset::within(
        Skin::new(bare, lattice),
        (wall_mm / lattice.spacing_mm) as f32,
    );
    let mut cavity = Surface::new(&Clay::build_with(
        lattice,
        resolution as f32 / 2.0,
        &core,
        progress,
    )?)
    .to_mesh();
    cavity
        .triangles
        .iter_mut()
        .for_each(|triangle| triangle.reverse());
    mesh.append(&cavity, DAffine3::IDENTITY);
    Ok(!cavity.triangles.is_empty())
}
