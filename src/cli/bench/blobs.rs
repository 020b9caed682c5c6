//! Dragging a blob, and what refinement costs and gains.

use std::fmt::Write;

use anyhow::Result;
use barro_haptics::SphereTree;
use glam::{DVec3, Vec3};

use super::{Figures, median_s};
use crate::clay::{Clay, Progress};
use crate::shapes::{Blob, BlobField, Blobs, Form, Sampling};
use crate::surface::{Field, Probe, Refinement, Surface, TriangleMesh};

const SCENES: usize = 40;
const COARSE: u32 = 16;
const FINEST: u32 = 400;
const REFINEMENT: Refinement = Refinement {
    angle_deg: 25.0,
    length_mm: f64::INFINITY,
    depth: 5,
};

/// One of a thousand goes a millimetre at a time. They lie on a ball, so that each shapes the surface.
pub fn dragging() -> Result<Figures> {
    let random = &mut fastrand::Rng::with_seed(1);
    let blob = |_| {
        Blob::point(
            Vec3::from([(); 3].map(|()| random.f32() - 0.5)).normalize() * 46.0,
            5.0 + 3.0 * random.f32(),
        )
    };
    let blobs = Blobs {
        components: (0..1000).map(blob).collect(),
        ..Blobs::one()
    };
    let (mut form, mut clay) =
        Form::Blobs(blobs).into_piece(Sampling::new(256, None), &Progress::default())?;
    let (mut surface, mut outcome) = (
        Surface::<SphereTree>::of_piece(&clay, 0, DVec3::ZERO),
        Ok(()),
    );
    let seconds = median_s(60, |step| {
        let mut next = form.clone();
        next.move_handle(
            0,
            glam::Quat::from_rotation_y(step as f32 / 46.0) * Vec3::X * 48.0,
        );
        match rayon::scope(|_| {
            next.rebuild(&form, &clay)
                .inspect(|clay| surface.update(clay))
        }) {
            Ok(rebuilt) => (form, clay) = (next, rebuilt),
            Err(error) => outcome = Err(error),
        }
    });
    outcome.map(|()| vec![("blob_drag_ms", 1e3 * seconds)])
}

struct Trial {
    volume: f64,
    /// Without refinement, and with it.
    seconds: [f64; 2],
    triangles: [usize; 2],
    error_deg: [f64; 2],
    /// Of the first finer grid whose error is as small, or else of the finest.
    grid_triangles: usize,
    is_matched: bool,
}

/// The paper's scenes, in five groups by their volume.
pub fn refinement_table() -> Result<String> {
    let random = &mut fastrand::Rng::with_seed(1);
    let mut trials = (0..SCENES)
        .map(|_| trial(&Blobs::at_random(random)))
        .collect::<Result<Vec<_>>>()?;
    trials.sort_by(|a, b| a.volume.total_cmp(&b.volume));
    let mut table = format!(
        "{:>7} {:>17} {:>17} {:>19} {:>14}\n",
        "volume", "ms: plain refined", "triangles", "normal error, deg", "as good a grid"
    );
    for group in trials.chunks(SCENES / 5) {
        let median =
            |figure: &dyn Fn(&Trial) -> f64| super::median(group.iter().map(figure).collect());
        let [[a, b, c], [d, e, f]] = [0, 1].map(|at| {
            [
                median(&|trial| 1e3 * trial.seconds[at]),
                median(&|trial| trial.triangles[at] as f64),
                median(&|trial| trial.error_deg[at]),
            ]
        });
        let (volume, grid) = (
            median(&|trial| trial.volume),
            median(&|trial| trial.grid_triangles as f64),
        );
        writeln!(
            table,
            "{volume:>7.1} {a:>9.2} {d:>7.2} {b:>9} {e:>7} {c:>11.1} {f:>7.1} {grid:>14}"
        )?;
    }
    let fewer = trials
        .iter()
        .filter(|trial| trial.triangles[1] < trial.grid_triangles)
        .count();
    let unmatched = trials.iter().filter(|trial| !trial.is_matched).count();
    Ok(format!(
        "{table}Refinement needs fewer triangles in {fewer} of {SCENES} scenes. In {unmatched}, no grid up to {FINEST} is as good."
    ))
}

fn trial(blobs: &Blobs) -> Result<Trial> {
    let plain = |resolution| -> Result<(TriangleMesh, BlobField)> {
        let (form, clay): (Form, Clay) = Form::Blobs(blobs.clone())
            .into_piece(Sampling::new(resolution, None), &Progress::default())?;
        let Form::Blobs(centred) = &form else {
            unreachable!("a form keeps its kind")
        };
        Ok((
            Surface::new(&clay).to_mesh(),
            BlobField::new(centred, clay.lattice()),
        ))
    };
    let refined = || -> Result<TriangleMesh> {
        let (mut mesh, field) = plain(COARSE)?;
        mesh.settle(&field);
        mesh.refine(&field, REFINEMENT, &Progress::default(), |_| Ok(()))
            .map(|_| mesh)
    };
    let ((coarse, field), fine) = (plain(COARSE)?, refined()?);
    let error_deg = [&coarse, &fine].map(|mesh| largest_error_deg(mesh, &field));
    let (mut resolution, mut grid_triangles, mut is_matched) =
        (COARSE, coarse.triangles.len(), error_deg[0] <= error_deg[1]);
    while !is_matched && resolution < FINEST {
        resolution = FINEST.min(resolution * 5 / 4);
        let (mesh, field) = plain(resolution)?;
        (grid_triangles, is_matched) = (
            mesh.triangles.len(),
            largest_error_deg(&mesh, &field) <= error_deg[1],
        );
    }
    Ok(Trial {
        volume: fine.volume_mm3(),
        seconds: [
            median_s(5, |_| _ = plain(COARSE)),
            median_s(5, |_| _ = refined()),
        ],
        triangles: [&coarse, &fine].map(|mesh| mesh.triangles.len()),
        error_deg,
        grid_triangles,
        is_matched,
    })
}

/// Between the one normal that a flat triangle has at best, and the field's own at its corners.
fn largest_error_deg(mesh: &TriangleMesh, field: &BlobField) -> f64 {
    let normals = Vec::from_iter(
        mesh.positions
            .iter()
            .map(|&point| field.near(point, 0.0).gradient(point).normalize_or_zero()),
    );
    let errors = mesh.triangles.iter().flat_map(|triangle| {
        let corners = triangle.map(|corner| normals[corner as usize]);
        corners.map(|normal| normal.dot(corners.iter().sum::<DVec3>().normalize_or_zero()))
    });
    errors.fold(1.0, f64::min).acos().to_degrees()
}
