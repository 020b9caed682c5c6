//! `barro bench`: this machine's figures. `docs/performance.md` describes each workload.

mod blobs;
mod clay;
mod frames;
mod scale;
mod touch;
mod tug;

use std::time::Instant;

use anyhow::Result;

use super::print;

type Figures = Vec<(&'static str, f64)>;
type Workload = fn() -> Result<Figures>;

const USUAL: [(&str, Workload); 10] = [
    ("mesh", clay::meshing),
    ("dab", clay::dabs),
    ("memory", clay::memory),
    ("import", clay::import),
    ("blob", blobs::dragging),
    ("tick", touch::sliding),
    ("cut", touch::cutting),
    ("latency", touch::latency),
    ("tug", tug::tugging),
    ("wake", touch::waking),
];
/// These take minutes and gigabytes.
const LARGE: [(&str, Workload); 5] = [
    ("brushes", touch::latency_with_every_brush),
    ("detail", scale::fine_piece),
    ("over-detail", touch::latency_over_detail),
    ("size", scale::dab_by_size),
    ("tools", touch::cutting_with_every_tool),
];

#[derive(clap::Args)]
pub struct Args {
    /// Run only these workloads. The last five are large, and run only when they are named
    #[arg(value_name = "WORKLOAD", value_parser = Vec::from_iter(USUAL.iter().chain(&LARGE).map(|(name, _)| *name)))]
    workloads: Vec<String>,
    /// Print one JSON object instead of a table
    #[arg(long)]
    json: bool,
    /// Measure what the refinement of meshes costs and gains, instead
    #[arg(long, conflicts_with_all = ["json", "workloads"])]
    refinement: bool,
}

pub fn run(args: Args) -> Result<()> {
    if args.refinement {
        return print(blobs::refinement_table()?);
    }
    let named = USUAL
        .into_iter()
        .chain(LARGE)
        .filter(|(name, _)| args.workloads.iter().any(|wanted| wanted == name));
    let workloads = if args.workloads.is_empty() {
        USUAL.to_vec()
    } else {
        named.collect()
    };
    let mut object = serde_json::Map::new();
    for (_, workload) in workloads {
        for (key, figure) in workload()? {
            object.insert(key.into(), figure.into());
            if !args.json {
                print(format_args!("{key:<28} {figure:>12.3}"))?;
            }
        }
    }
    if args.json {
        print(serde_json::Value::Object(object))
    } else {
        Ok(())
    }
}

fn timed<T>(work: impl FnOnce() -> T) -> (T, f64) {
    let start = Instant::now();
    (work(), start.elapsed().as_secs_f64())
}

fn median_s(runs: u32, mut work: impl FnMut(u32)) -> f64 {
    median((0..runs).map(|run| timed(|| work(run)).1).collect())
}

fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}
