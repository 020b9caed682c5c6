//! Sweeps a 5 mm ball against Barro's own mesh of a 100 mm ball, with parry3d.

use std::process::Command;
use std::time::Instant;

use anyhow::{Result, ensure};
use parry3d::math::{Pose, Vector};
use parry3d::query::{ShapeCastOptions, cast_shapes};
use parry3d::shape::{Ball, TriMesh};

const TICKS: u32 = 10_000;
const STEP_MM: f32 = 0.05;

pub fn ball_of(barro: &str) -> Result<TriMesh> {
    let folder = tempfile::tempdir()?;
    let script = folder.path().join("ball.toml");
    std::fs::write(
        &script,
        "[stock]\nshape = 'sphere'\nsize_mm = 100\n[[export]]\nfile = 'ball.obj'",
    )?;
    crate::output_of(
        Command::new(barro)
            .args(["play", "--no-picture", "--out"])
            .args([folder.path(), &script]),
    )?;
    let (mut vertices, mut triangles) = (Vec::new(), Vec::new());
    for line in std::fs::read_to_string(folder.path().join("ball.obj"))?.lines() {
        match Vec::from_iter(line.split(' '))[..] {
            ["v", x, y, z] => vertices.push(Vector::new(x.parse()?, y.parse()?, z.parse()?)),
            ["f", a, b, c] => {
                triangles.push([a.parse::<u32>()?, b.parse()?, c.parse()?].map(|corner| corner - 1))
            }
            _ => {}
        }
    }
    Ok(TriMesh::new(vertices, triangles)?)
}

/// One cast in each tick, from just above the surface toward a stylus 2 mm under it. The peer is spared the
/// further casts that sliding takes, and the friction.
pub fn sweep_p99_us(mesh: &TriMesh) -> Result<f64> {
    let point = |tick: u32, orbit_mm: f32| {
        let share = tick as f32 / TICKS as f32;
        let (sin, cos) = ((share - 0.5) * TICKS as f32 * STEP_MM / 55.0).sin_cos();
        Vector::new(sin, cos, 0.1 * share).normalize() * orbit_mm
    };
    let sweep = |tick| {
        let (from, to, start) = (point(tick, 55.01), point(tick + 1, 53.0), Instant::now());
        let hit = cast_shapes(
            &Pose::IDENTITY,
            Vector::ZERO,
            mesh,
            &Pose::from_translation(from),
            to - from,
            &Ball::new(5.0),
            ShapeCastOptions::with_max_time_of_impact(1.0),
        )?;
        ensure!(hit.is_some(), "parry3d's ball passed through the surface");
        Ok(1e6 * start.elapsed().as_secs_f64())
    };
    Ok(crate::quantile(
        (0..TICKS).map(sweep).collect::<Result<_>>()?,
        0.99,
    ))
}
