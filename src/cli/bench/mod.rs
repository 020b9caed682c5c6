//! `barro bench`: this machine's figures. `docs/performance.md` describes each workload.

mod blobs;

use std::time::Instant;

use anyhow::Result;
use barro_haptics::SphereTree;
use glam::Vec3;

use super::print;
use crate::clay::{Capsule, Clay, Fill, SweptBall};
use crate::surface::Surface;

#[derive(clap::Args)]
pub struct Args {
    /// Print one JSON object instead of a table
    #[arg(long)]
    json: bool,
    /// Measure what the refinement of meshes costs and gains, instead
    #[arg(long, conflicts_with = "json")]
    refinement: bool,
}

pub fn run(args: Args) -> Result<()> {
    if args.refinement {
        return print(blobs::refinement_table()?);
    }
    let figures = [
        ("mesh_mtri_per_s", mesh_mtri_per_s()?),
        ("dab_r16_ms", dab_ms(16.0, 60)),
        ("dab_r64_ms", dab_ms(64.0, 40)),
        (
            "clay_mb_1024",
            Clay::sphere(1024.0, 1024).bytes() as f64 / 1e6,
        ),
        ("blob_drag_ms", blobs::blob_drag_ms()?),
    ];
    if args.json {
        let object = figures
            .into_iter()
            .map(|(key, figure)| (key.to_owned(), figure.into()));
        print(serde_json::Value::Object(object.collect()))
    } else {
        print(
            figures
                .map(|(key, figure)| format!("{key:<20} {figure:>10.3}"))
                .join("\n"),
        )
    }
}

fn median_s(runs: u32, mut work: impl FnMut(u32)) -> f64 {
    let timed = |run| {
        let start = Instant::now();
        work(run);
        start.elapsed().as_secs_f64()
    };
    median((0..runs).map(timed).collect())
}

fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

fn mesh_mtri_per_s() -> Result<f64> {
    let ball = Clay::sphere(256.0, 256);
    let one_thread = rayon::ThreadPoolBuilder::new().num_threads(1).build()?;
    let mut triangles = 0;
    let seconds =
        one_thread.install(|| median_s(31, |_| triangles = Surface::new(&ball).triangle_count()));
    Ok(triangles as f64 / seconds / 1e6)
}

/// Cuts along the equator of a 256-sample ball, a quarter of their radius apart.
fn dab_ms(radius: f32, dabs: u32) -> f64 {
    let mut clay = Clay::sphere(256.0, 256);
    let mut surface = Surface::<SphereTree>::placed(&clay, 0, Vec3::ZERO);
    1e3 * median_s(dabs, |dab| {
        let (sin, cos) = (dab as f32 * radius / 4.0 / 128.0).sin_cos();
        let centre = Vec3::new(cos, sin, 0.0) * 128.0;
        let capsule = Capsule::new(centre, centre, radius);
        // One trip to the worker threads for both steps, as the volume thread makes.
        rayon::scope(|_| {
            clay.apply(
                &SweptBall {
                    capsule,
                    fill: Fill::Air,
                },
                1.0,
            );
            surface.update(&clay);
        });
    })
}
