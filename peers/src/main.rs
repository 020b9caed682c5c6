//! Runs `barro bench` beside its peers, in alternating rounds, and prints the median of each figure.
//! `scripts/bench` builds the programs that it is given: Barro, the one that calls OpenVDB, and a Python that has VTK.

mod cyclictest;

mod surface_nets;

use std::collections::BTreeMap;
use std::process::Command;

use anyhow::{Context, Result, bail, ensure};

const ROUNDS: usize = 3;
const MESHING_TURNS: usize = 5;
const FLYING_EDGES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/flying_edges.py");

type Figures = BTreeMap<String, f64>;

fn main() -> Result<()> {
    let [_, barro, openvdb, python] = &Vec::from_iter(std::env::args())[..] else {
        bail!("run this through scripts/bench")
    };
    let bench = |workloads: &[&str]| {
        figures_of(
            Command::new(barro)
                .args(["bench", "--json"])
                .args(workloads),
        )
    };
    let chunks = surface_nets::ball_chunks();
    let (mut ours, mut theirs) = (Vec::new(), Vec::new());
    for _ in 0..ROUNDS {
        let mut peers = Figures::new();
        let mut own = bench(&["dab", "memory", "import", "blob", "tick", "cut", "latency"])?;

        peers.extend(figures_of(&mut Command::new(openvdb))?);
        let (waking, floor_us) = cyclictest::late_p999_us_during(|| bench(&["wake"]))?;
        own.extend(waking?);
        peers.insert("wake_late_p999_us".into(), floor_us);
        // A shared core changes its speed within seconds, and these take under one.
        let mut meshing = [Vec::new(), Vec::new(), Vec::new()];
        for _ in 0..MESHING_TURNS {
            meshing[0].extend(bench(&["mesh"])?.into_values());
            meshing[1].push(surface_nets::mtri_per_s(&chunks));
            meshing[2].extend(figures_of(Command::new(python).arg(FLYING_EDGES))?.into_values());
        }
        let [barro_speed, nets_speed, vtk_speed] = meshing.map(|speeds| quantile(speeds, 0.5));
        for (key, speed) in [
            ("mesh_mtri_per_s", nets_speed),
            ("mesh_vtk_mtri_per_s", vtk_speed),
        ] {
            own.insert(key.into(), barro_speed);
            peers.insert(key.into(), speed);
        }
        ours.push(own);
        theirs.push(peers);
    }

    println!(
        "{:<26} {:>9} {:>9}  {:<18} {:>9}",
        "work", "Barro", "peer", "", "advantage"
    );
    for key in ours[0].keys() {
        let middle = |rounds: &[Figures]| {
            Some(quantile(
                rounds
                    .iter()
                    .map(|round| round.get(key).copied())
                    .collect::<Option<_>>()?,
                0.5,
            ))
        };
        let ours = middle(&ours).context("a round lacks a figure")?;
        let Some(theirs) = middle(&theirs) else {
            println!("{key:<26} {ours:>9.3}");
            continue;
        };
        let (peer, advantage) = match key.as_str() {
            "mesh_mtri_per_s" => ("fast-surface-nets", ours / theirs),
            "mesh_vtk_mtri_per_s" => ("VTK Flying Edges", ours / theirs),
            "wake_late_p999_us" => ("cyclictest", theirs / ours),
            _ => ("OpenVDB", theirs / ours),
        };
        println!("{key:<26} {ours:>9.3} {theirs:>9.3}  {peer:<18} {advantage:>8.1}x");
    }
    Ok(())
}

fn quantile(mut values: Vec<f64>, share: f64) -> f64 {
    values.sort_by(f64::total_cmp);
    values[(values.len() as f64 * share) as usize]
}

fn output_of(program: &mut Command) -> Result<Vec<u8>> {
    let output = program
        .output()
        .with_context(|| format!("cannot run {program:?}"))?;
    ensure!(
        output.status.success(),
        "{program:?}: {}",
        String::from_utf8_lossy(&output.stderr)
    );
    Ok(output.stdout)
}

fn figures_of(program: &mut Command) -> Result<Figures> {
    Ok(serde_json::from_slice(&output_of(program)?)?)
}
