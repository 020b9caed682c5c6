//! `barro convert`: a model in, through clay, and out again.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use serde_json::json;

use super::{four_digits, print, source};
use crate::files::atomic;
use crate::files::model::OutputFormat;
use crate::surface::Surface;

#[derive(clap::Args)]
pub struct Args {
    /// The model to read: OBJ or STL
    #[arg(value_name = "IN")]
    input: PathBuf,
    /// The file to write; its extension picks the format: .stl
    #[arg(value_name = "OUT")]
    output: PathBuf,
    #[command(flatten)]
    source: source::Options,
    /// Print the result as one JSON object
    #[arg(long)]
    json: bool,
}

pub fn run(args: Args) -> Result<()> {
    let format = OutputFormat::of(&args.output)?;
    atomic::check_writable(&args.output)?;
    ensure!(
        !is_same_file(&args.input, &args.output),
        "{}: is the input too, and the original would be lost; choose another name",
        args.output.display()
    );

    let clay = source::load(&args.source.stock(&args.input))?;
    let mesh = Surface::new(&clay).to_mesh();
    atomic::write_file(&args.output, |out| format.write(&mesh, out))?;

    let (low, high) = mesh.bounds().unwrap_or_default();
    let summary = if args.json {
        let report = json!({
            "input": args.input.to_string_lossy(),
            "output": args.output.to_string_lossy(),
            "resolution": args.source.resolution,
            "spacing_mm": clay.lattice().spacing_mm,
            "triangles": mesh.triangles.len(),
            "volume_mm3": mesh.volume_mm3(),
            "min_mm": low.to_array(),
            "max_mm": high.to_array(),
            "clay_bytes": clay.bytes(),
        });
        format!("{report:#}")
    } else {
        format!(
            "Wrote {}: {} triangles, {} mm, {} mm³",
            args.output.display(),
            mesh.triangles.len(),
            (high - low).to_array().map(four_digits).join(" × "),
            four_digits(mesh.volume_mm3())
        )
    };
    print(summary)
}

fn is_same_file(a: &Path, b: &Path) -> bool {
    matches!((fs::canonicalize(a), fs::canonicalize(b)), (Ok(a), Ok(b)) if a == b)
}
