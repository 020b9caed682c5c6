//! `barro convert`: a model in, through clay, and out again.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use serde_json::json;

use super::source::{self, parse_millimetres};
use super::watch::watched;
use super::{four_digits, print};
use crate::files::document::{Finish, Target};
use crate::files::model::joined;
use crate::files::{atomic, document};

#[derive(clap::Args)]
pub struct Args {
    /// What to read: OBJ, STL, PLY, glTF, 3MF, NRRD, a raw volume, a folder of slices or a .barro document
    #[arg(value_name = "IN")]
    input: PathBuf,
    /// The file to write; its extension picks the format: .stl, .obj, .ply, .glb, .3mf or .barro
    #[arg(value_name = "OUT")]
    output: PathBuf,
    #[command(flatten)]
    source: source::Options,
    /// Hollow the model, and leave a wall this thick
    #[arg(long, alias = "hollow", value_name = "MM", value_parser = parse_millimetres)]
    hollow_mm: Option<f64>,
    /// Decimate to at most this many triangles
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(4..))]
    max_triangles: Option<u32>,
    /// Decimate as far as the surface stays within this distance
    #[arg(long, value_name = "MM", value_parser = parse_millimetres)]
    max_error_mm: Option<f64>,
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

    let finish = Finish {
        hollow_mm: args.hollow_mm,
        max_triangles: args.max_triangles,
        max_error_mm: args.max_error_mm,
    };
    ensure!(
        target != Target::Document || finish == Finish::default(),
        "{}: a document holds clay, and only a mesh can be hollowed or decimated; choose another format",
        args.output.display()
    );

    let is_sampled = !document::is_opened_as_document(&args.input);
    let (work, parts) = watched(|progress| {
        let (work, setup) = document::load(&args.source.stock(&args.input), progress)?;
        let parts = document::parts(&work, finish, progress)
            .map_err(|error| document::about(&args.output, error))?;
        match target {
            Target::Document => document::save(&args.output, &work, &setup, progress)?,
            Target::Mesh(format) => document::write_parts(&args.output, format, &parts, progress)?,
        }
        Ok((work, parts))
    })?;
    let mesh = joined(&parts);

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
