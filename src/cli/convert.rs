//! `barro convert`: a model in, through clay, and out again.

use std::path::PathBuf;

use anyhow::{Result, ensure};
use serde_json::json;

use super::source::{self, parse_millimetres};
use super::watch::watched;
use super::{check_not_input, four_digits, print};
use crate::files::exchange;
use crate::files::exchange::{Finish, Target};
use crate::files::model::joined;
use crate::files::picture::PICTURE_SIZE;
use crate::files::{atomic, document};
use crate::ui::Camera;

#[derive(clap::Args)]
pub struct Args {
    /// What to read: OBJ, STL, PLY, glTF, 3MF, DICOM, NIfTI, NRRD, TIFF, a raw volume, a folder of slices, blobs, patches, a profile, a grey picture or a .barro document
    #[arg(value_name = "IN")]
    input: PathBuf,
    /// The file to write; its extension picks the format: .stl, .obj, .ply, .glb, .3mf, .pov, .blobs.toml, .lathe.toml, .bpt, .inc or .barro
    #[arg(value_name = "OUT")]
    output: PathBuf,
    #[command(flatten)]
    source: source::Options,
    /// Split each edge whose ends' normals differ by more than this
    #[arg(long, value_name = "DEG", value_parser = parse_angle)]
    refine_angle: Option<f64>,
    /// Split each edge that is longer than this
    #[arg(long, value_name = "MM", value_parser = parse_millimetres)]
    refine_length: Option<f64>,
    /// How often an edge may be split, 5 unless this is given
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=i64::from(*Finish::DEPTHS.end())))]
    refine_depth: Option<u32>,
    /// Hollow the model, and leave a wall this thick
    #[arg(long, alias = "hollow", value_name = "MM", value_parser = parse_millimetres)]
    hollow_mm: Option<f64>,
    /// Open each cavity of a hollowed model with holes of this diameter
    #[arg(long, value_name = "MM", requires = "hollow_mm", value_parser = parse_millimetres)]
    drain_mm: Option<f64>,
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
    for file in target.files(&args.output) {
        atomic::check_writable(&file)?;
        check_not_input(&args.input, &file)?;
    }

    let finish = Finish {
        refine_angle_deg: args.refine_angle,
        refine_length_mm: args.refine_length,
        refine_depth: args.refine_depth,
        hollow_mm: args.hollow_mm,
        drain_mm: args.drain_mm,
        max_triangles: args.max_triangles,
        max_error_mm: args.max_error_mm,
    };
    ensure!(
        target.has_meshes() || finish == Finish::default(),
        "{}: this format holds no triangles, and only a mesh can be refined, hollowed or decimated; choose another format",
        args.output.display()
    );

    let is_sampled = !exchange::is_opened_as_document(&args.input);
    let (work, parts) = watched(|progress| {
        let (work, setup, up) =
            exchange::load_with_up_axis(&args.source.stock(&args.input), progress)?;
        let mut parts = exchange::parts(&work, finish, progress)
            .map_err(|error| crate::files::about(&args.output, error))?;
        match (target, args.source.is_upright()) {
            (Target::Mesh(format), true) => format.turn_upright(&mut parts),
            (_, false) if up != target.up() => progress.note(format!(
                "{} is up in the input's format and {} in the output's, so the model may lie on its side; --upright turns it",
                up.name(),
                target.up().name()
            )),
            _ => {}
        }
        if target == Target::Document {
            document::save(&args.output, &work, &setup, progress)?;
        } else {
            let points = parts
                .iter()
                .flat_map(|part| &part.mesh.positions)
                .map(|point| (point - work.origin_mm).as_vec3());
            let view = setup
                .view
                .unwrap_or_else(|| Camera::framing(points, PICTURE_SIZE).to_setup());
            exchange::write_target(&args.output, target, &work, &parts, view, progress)?;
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
            "clay_bytes": work.clay_bytes(),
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

fn parse_angle(text: &str) -> Result<f64, &'static str> {
    text.parse()
        .ok()
        .filter(|degrees| Finish::ANGLES_DEG.contains(degrees))
        .ok_or("give from 0.1 to 180 degrees, such as 25")
}
