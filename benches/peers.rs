//! Runs `barro bench` beside fast-surface-nets and OpenVDB, in alternating rounds, and prints the
//! median of each figure. `scripts/bench` installs what the OpenVDB program needs.

use std::collections::BTreeMap;
use std::hint::black_box;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use fast_surface_nets::ndshape::{ConstShape, ConstShape3u32};
use fast_surface_nets::{SurfaceNetsBuffer, surface_nets};

const ROUNDS: usize = 5;

type Figures = BTreeMap<String, f64>;

fn main() -> Result<()> {
    let openvdb = build_openvdb_baseline()
        .inspect_err(|error| eprintln!("OpenVDB is left out: {error:#}. Run scripts/bench."))
        .ok();
    let chunks = ball_chunks();
    let (mut ours, mut theirs) = (Vec::new(), Vec::new());
    for _ in 0..ROUNDS {
        ours.push(figures_of(
            Command::new(env!("CARGO_BIN_EXE_barro")).args(["bench", "--json"]),
        )?);
        let mut peers = match &openvdb {
            Some(program) => figures_of(&mut Command::new(program))?,
            None => Figures::new(),
        };
        peers.insert("mesh_mtri_per_s".into(), surface_nets_mtri_per_s(&chunks));
        theirs.push(peers);
    }

    println!(
        "{:<18} {:>9} {:>9}  {:<18} {:>9}",
        "work", "Barro", "peer", "", "advantage"
    );
    for key in theirs[0].keys() {
        let [ours, theirs] =
            [&ours, &theirs].map(|rounds| median(rounds.iter().map(|round| round[key]).collect()));
        let (peer, advantage) = match key.as_str() {
            "mesh_mtri_per_s" => ("fast-surface-nets", ours / theirs),
            _ => ("OpenVDB", theirs / ours),
        };
        println!("{key:<18} {ours:>9.3} {theirs:>9.3}  {peer:<18} {advantage:>8.1}x");
    }
    Ok(())
}

fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

fn figures_of(program: &mut Command) -> Result<Figures> {
    let output = program
        .output()
        .with_context(|| format!("cannot run {program:?}"))?;
    ensure!(
        output.status.success(),
        "{program:?}: {}",
        String::from_utf8_lossy(&output.stderr)
    );
    Ok(serde_json::from_slice(&output.stdout)?)
}

fn build_openvdb_baseline() -> Result<PathBuf> {
    let source = Path::new(env!("CARGO_MANIFEST_DIR")).join("benches/openvdb-baseline.cpp");
    let program = Path::new(env!("CARGO_TARGET_TMPDIR")).join("openvdb-baseline");
    let modified = |path: &Path| path.metadata().and_then(|file| file.modified()).ok();
    if modified(&program) < modified(&source) {
        eprintln!("Compiling the OpenVDB baseline, which takes a minute or two.");
        let output = Command::new("g++")
            .args(["-O3", "-march=native", "-std=c++17", "-o"])
            .args([&program, &source])
            .args(["-lopenvdb", "-ltbb", "-lImath"])
            .output()
            .context("cannot run g++")?;
        let errors = String::from_utf8_lossy(&output.stderr);
        ensure!(
            output.status.success(),
            "{}",
            errors.lines().next().unwrap_or("g++ failed")
        );
    }
    Ok(program)
}

/// 16³ samples and the border that surface nets need.
type Chunk = ConstShape3u32<18, 18, 18>;

/// The chunks of a 256-sample ball that its surface crosses. The peer is spared the others.
fn ball_chunks() -> Vec<Vec<f32>> {
    let coordinates = |index| glam::UVec3::from(Chunk::delinearize(index)).as_vec3();
    let chunk = |number: u32| -> Vec<f32> {
        let low = coordinates(number) * 16.0 - 144.5;
        (0..Chunk::SIZE)
            .map(|sample| (low + coordinates(sample)).length() - 128.0)
            .collect()
    };
    let is_crossed =
        |chunk: &Vec<f32>| chunk.iter().any(|value| (*value < 0.0) != (chunk[0] < 0.0));
    // 18 chunks a side cover the ball with one to spare.
    (0..Chunk::SIZE).map(chunk).filter(is_crossed).collect()
}

fn surface_nets_mtri_per_s(chunks: &[Vec<f32>]) -> f64 {
    let mut buffer = SurfaceNetsBuffer::default();
    let pass = |_| {
        let start = Instant::now();
        let mut triangles = 0;
        for chunk in chunks {
            surface_nets(chunk, &Chunk {}, [0; 3], [17; 3], &mut buffer);
            triangles += black_box(&buffer).indices.len() / 3;
        }
        triangles as f64 / start.elapsed().as_secs_f64() / 1e6
    };
    median((0..31).map(pass).collect())
}
