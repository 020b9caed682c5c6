//! `barro bench`: this machine's figures. `docs/performance.md` describes each workload.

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
}

pub fn run(args: Args) -> Result<()> {
    let figures = [
        ("mesh_mtri_per_s", mesh_mtri_per_s()?),
        ("dab_r16_ms", dab_ms(16.0, 60)),
        ("dab_r64_ms", dab_ms(64.0, 40)),
        (
            "clay_mb_1024",
            Clay::sphere(1024.0, 1024).bytes() as f64 / 1e6,
        ),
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
        start.elapsed()
    };
    let mut times: Vec<_> = (0..runs).map(timed).collect();
    times.sort();
    times[times.len() / 2].as_secs_f64()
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
