//! `barro convert`: a model in, through clay, and out again.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use serde_json::json;

use super::{four_digits, print, source};
use crate::clay::Progress;
use crate::files::document::Target;
use crate::files::{atomic, document};

#[derive(clap::Args)]
pub struct Args {
    /// The model to read: OBJ, STL or a .barro document
    #[arg(value_name = "IN")]
    input: PathBuf,
    /// The file to write; its extension picks the format: .stl or .barro
    #[arg(value_name = "OUT")]
    output: PathBuf,
    #[command(flatten)]
    source: source::Options,
    /// Print the result as one JSON object
    #[arg(long)]
    json: bool,
}

pub fn run(args: Args) -> Result<()> {
    let target = Target::of(&args.output)?;
    atomic::check_writable(&args.output)?;
    ensure!(
        !is_same_file(&args.input, &args.output),
        "{}: is the input too, and the original would be lost; choose another name",
        args.output.display()
    );

    let progress = Progress::default();
    let is_sampled = !document::is_opened_as_document(&args.input);
    let (work, setup) = document::load(&args.source.stock(&args.input), &progress)?;
    let mesh = document::mesh(&work);
    match target {
        Target::Document => document::save(&args.output, &work, &setup, &progress)?,
        Target::Mesh(format) => document::write_mesh(&args.output, format, &mesh)?,
    }

    let (low, high) = mesh.bounds().unwrap_or_default();
    let summary = if args.json {
        let report = json!({
            "input": args.input.to_string_lossy(),
            "output": args.output.to_string_lossy(),
            "resolution": is_sampled.then_some(args.source.resolution),
            "pieces": work.pieces.len(),
            "spacing_mm": work.active_piece().clay.lattice().spacing_mm,
            "triangles": mesh.triangles.len(),
            "volume_mm3": mesh.volume_mm3(),
            "min_mm": low.to_array(),
            "max_mm": high.to_array(),
            "clay_bytes": work.pieces.iter().map(|piece| piece.clay.bytes()).sum::<usize>(),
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
