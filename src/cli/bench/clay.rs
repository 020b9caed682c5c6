//! Meshing, cutting, memory and import, without a stylus.

use std::path::Path;

use anyhow::Result;
use barro_haptics::SphereTree;
use glam::{Quat, Vec3};

use super::{Figures, median_s, timed};
use crate::clay::{Capsule, Clay, Fill, Progress, SweptBall};
use crate::files::model::read_mesh;
use crate::shapes::{Sampling, mesh_to_clay};
use crate::surface::{Surface, TriangleMesh};

pub fn meshing() -> Result<Figures> {
    let (ball, mut triangles) = (Clay::sphere(256.0, 256), 0);
    let one_thread = rayon::ThreadPoolBuilder::new().num_threads(1).build()?;
    let seconds =
        one_thread.install(|| median_s(31, |_| triangles = Surface::new(&ball).triangle_count()));
    Ok(vec![("mesh_mtri_per_s", triangles as f64 / seconds / 1e6)])
}

pub fn dabs() -> Result<Figures> {
    Ok(vec![
        ("dab_r16_ms", dab_ms(256, 16.0, 60)),
        ("dab_r64_ms", dab_ms(256, 64.0, 40)),
    ])
}

/// Cuts along the equator of a ball of so many samples, a quarter of their radius apart.
pub fn dab_ms(samples: u32, radius: f32, dabs: u32) -> f64 {
    let (mut clay, equator) = (Clay::sphere(samples.into(), samples), samples as f32 / 2.0);
    let mut surface = Surface::<SphereTree>::of_piece(&clay, 0, glam::DVec3::ZERO);
    1e3 * median_s(dabs, |dab| {
        let (sin, cos) = (dab as f32 * radius / 4.0 / equator).sin_cos();
        // One trip to the worker threads for both steps, as the volume thread makes.
        rayon::scope(|_| {
            clay.apply(&hole(Vec3::new(cos, sin, 0.0) * equator, radius), 1.0);
            surface.update(&clay);
        });
    })
}

/// A 100 mm `ball` with so many pores, down to the share `depth` of its radius under its top.
pub fn with_pores(mut ball: Clay, pores: u32, depth: f32, detail_mm: f32) -> Clay {
    for pore in 0..pores {
        let height = 1.0 - depth * (pore as f32 + 0.5) / pores as f32;
        let outward = Quat::from_rotation_y(2.399_963 * pore as f32)
            * Vec3::new((1.0 - height * height).sqrt(), height, 0.0);
        ball.apply(&hole(outward * 50.45, 0.7), detail_mm);
    }
    ball
}

fn hole(centre_mm: Vec3, radius_mm: f32) -> SweptBall {
    SweptBall {
        capsule: Capsule::new(centre_mm, centre_mm, radius_mm),
        fill: Fill::Air,
    }
}

pub fn memory() -> Result<Figures> {
    Ok(vec![(
        "clay_mb_1024",
        Clay::sphere(1024.0, 1024).bytes() as f64 / 1e6,
    )])
}

/// The bunny is left out unless `BARRO_CORPUS` names a folder with it.
pub fn import() -> Result<Figures> {
    let seconds = |mesh: TriangleMesh, resolution: u32| {
        let sampling = Sampling::new(resolution, None);
        let (clay, seconds) = timed(|| mesh_to_clay(mesh, sampling, &Progress::default()));
        clay.map(|_| seconds)
    };
    // It has 2.5 million triangles.
    let dense = TriangleMesh::of_clay(&Clay::sphere(100.0, 512));
    let mut figures = vec![("import_dense_256_s", seconds(dense, 256)?)];
    if let Some(corpus) = std::env::var_os("BARRO_CORPUS") {
        let bunny = read_mesh(&Path::new(&corpus).join("models/stanford-bunny.obj"))?;
        figures.push(("import_bunny_1024_s", seconds(bunny, 1024)?));
    }
    Ok(figures)
}
