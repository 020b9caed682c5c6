//! `barro render`: one picture of a model.

use std::path::PathBuf;

use anyhow::{Result, ensure};
use glam::UVec2;
use serde_json::json;

use super::{print, source};
use crate::clay::Progress;
use crate::display::Offscreen;
use crate::files::atomic;
use crate::files::picture::write_png;
use crate::render::Scene;
use crate::station::Scenery;

pub const PICTURE_SIZE: UVec2 = UVec2::new(1280, 960);

#[derive(clap::Args)]
pub struct Args {
    /// The model to draw: OBJ, STL or a .barro document
    #[arg(value_name = "IN")]
    input: PathBuf,
    /// The PNG file to write
    #[arg(value_name = "OUT.png")]
    output: PathBuf,
    #[command(flatten)]
    source: source::Options,
    /// Draw only the model, on black
    #[arg(long)]
    plain: bool,
    /// Print the result as one JSON object
    #[arg(long)]
    json: bool,
}

pub fn run(args: Args) -> Result<()> {
    ensure!(
        args.output
            .extension()
            .is_some_and(|extension| extension.eq_ignore_ascii_case("png")),
        "{}: pictures are written as PNG; end the name in .png",
        args.output.display()
    );
    atomic::check_writable(&args.output)?;
    let (document, _) =
        source::load_document(&args.source.stock(&args.input), &Progress::default())?;
    let mut scenery = Scenery::default();
    let leaves = scenery.update(&document);
    let scene = Scene {
        plain: args.plain,
        ..scenery.camera(PICTURE_SIZE).scene()
    };
    let mut offscreen = Offscreen::new(PICTURE_SIZE, 1)?;
    offscreen.apply(leaves);
    let picture = offscreen.capture(&scene)?.remove(0);
    atomic::write_file(&args.output, |out| {
        write_png(out, picture.size.into(), &picture.rgba)
    })?;

    if args.json {
        print(json!({
            "output": args.output.to_string_lossy(),
            "pixels": picture.size.to_array(),
            "triangles": scenery.triangle_count(),
        }))
    } else {
        print(format_args!("Wrote {}", args.output.display()))
    }
}
