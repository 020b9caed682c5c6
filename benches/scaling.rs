//! Times `barro convert` on an input and on one ten times as large, and notes the peak memory.
//!
//! Outside programs write the scans and the compressed models, with the Python that `scripts/test` installs, or the one that
//! `BARRO_PYTHON` names.

use std::env::var_os;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Instant;

use anyhow::{Result, ensure};

/// A ball's triangles grow with the square of these, so tenfold.
const RESOLUTIONS: [&str; 2] = ["162", "512"];

const WRITER: &str = concat!(
    env!("CARGO_MANIFEST_DIR"),
    "/tests/cli/real_files/write_large.py"
);
const WRITTEN: [&str; 10] = [
    "dicom-plain",
    "dicom-j2k",
    "scan.nii.gz",
    "scan.ome.tif",
    "labels.nrrd",
    "textured.obj",
    "meshopt.glb",
    "draco.gltf",
    "beams.3mf",
    "booleans.3mf",
];

fn main() -> Result<()> {
    let folder = tempfile::tempdir()?;
    let folder = folder.path();
    for resolution in RESOLUTIONS {
        std::fs::write(
            folder.join("ball.toml"),
            format!("[stock]\nshape = 'sphere'\nsize_mm = 100\nresolution = {resolution}"),
        )?;
        measure(
            folder,
            &["play", "ball.toml", "--no-picture", "--out", resolution],
        )?;
    }
    println!("{:<28} {:>19} {:>21}", "work", "seconds", "peak MB");
    let row = |name: &str, arguments: &dyn Fn(&str) -> String| -> Result<()> {
        let [small, large] = RESOLUTIONS.map(|resolution| {
            let arguments = format!("convert {}", arguments(resolution));
            let runs = (0..3).map(|_| measure(folder, &Vec::from_iter(arguments.split(' '))));
            runs.collect::<Result<Vec<_>>>().map(|runs| {
                runs.into_iter().fold([f64::MAX; 2], |best, run| {
                    [0, 1].map(|at| best[at].min(run[at]))
                })
            })
        });
        let ([time, memory], [more_time, more_memory]) = (small?, large?);
        println!(
            "{name:<28} {time:>6.2} {more_time:>6.2} {:>4.1}x {memory:>7.0} {more_memory:>7.0} {:>4.1}x",
            more_time / time,
            more_memory / memory
        );
        Ok(())
    };
    for format in ["stl", "obj", "ply", "glb", "3mf"] {
        row(&format!("write {format}"), &|at| {
            format!("{at}/model.barro {at}/out.{format}")
        })?;
        row(&format!("read {format}, to clay at 256"), &|at| {
            format!("{at}/out.{format} {at}/out.barro")
        })?;
    }
    for (resolution, times) in RESOLUTIONS.into_iter().zip(["1", "10"]) {
        let mut writer = Command::new(python());
        let status = writer
            .args(["-B", WRITER, resolution, times])
            .current_dir(folder)
            .status();
        ensure!(
            status.is_ok_and(|status| status.success()),
            "{WRITER} failed; scripts/test installs what it needs"
        );
    }
    for input in WRITTEN {
        row(&format!("read {input}"), &|at| {
            format!("{at}/{input} {at}/out.barro --pieces")
        })?;
    }
    row("decimate to 20,000", &|at| {
        format!("{at}/model.barro {at}/out.ply --max-triangles 20000")
    })?;
    row("hollow to 2 mm", &|at| {
        format!("{at}/model.barro {at}/out.ply --hollow-mm 2")
    })
}

/// Seconds, and the most megabytes that were resident.
fn measure(folder: &Path, arguments: &[&str]) -> Result<[f64; 2]> {
    let start = Instant::now();
    let child = Command::new(env!("CARGO_BIN_EXE_barro"))
        .args(arguments)
        .current_dir(folder)
        .stdout(Stdio::null())
        .stderr(Stdio::null())
        .spawn()?
        .id();
    // SAFETY: zeros are a valid `rusage`, both pointers outlive the call, and nothing else waits for the child.
    let (status, usage) = unsafe {
        let (mut status, mut usage) = (0, std::mem::zeroed());
        libc::wait4(child as i32, &mut status, 0, &mut usage);
        (status, usage)
    };
    ensure!(status == 0, "barro {arguments:?} failed");
    Ok([
        start.elapsed().as_secs_f64(),
        usage.ru_maxrss as f64 * 1024.0 / 1e6,
    ])
}

/// The folder is the one that `install_python` in `scripts/packages.sh` fills.
fn python() -> PathBuf {
    let home = || std::env::home_dir().unwrap_or_default();
    let cache = var_os("XDG_CACHE_HOME").map_or_else(|| home().join(".cache"), PathBuf::from);
    var_os("BARRO_PYTHON").map_or_else(|| cache.join("barro/python/bin/python"), PathBuf::from)
}
