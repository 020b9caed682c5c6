//! `barro render`: one picture of a model.

use std::path::PathBuf;

use anyhow::{Result, ensure};
use glam::UVec2;
use serde_json::json;

use super::{print, source};
use crate::display::{Offscreen, Picture};
use crate::files::atomic;
use crate::files::picture::write_png;
use crate::render::Scene;
use crate::surface::{Companion, Surface};
use crate::ui::Camera;

pub const PICTURE_SIZE: UVec2 = UVec2::new(1280, 960);

#[derive(clap::Args)]
pub struct Args {
    /// The model to draw: OBJ or STL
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
    let surface = Surface::new(&source::load(&args.source.stock(&args.input))?);
    let mut offscreen = Offscreen::new(PICTURE_SIZE, 1)?;
    offscreen.apply(surface.meshes());
    let picture = portrait(&mut offscreen, &surface, args.plain)?;
    atomic::write_file(&args.output, |out| {
        write_png(out, picture.size.into(), &picture.rgba)
    })?;

    if args.json {
        print(json!({
            "output": args.output.to_string_lossy(),
            "pixels": picture.size.to_array(),
            "triangles": surface.triangle_count(),
        }))
    } else {
        print(format_args!("Wrote {}", args.output.display()))
    }
}

/// The three-quarter view of `surface`, whose meshes `offscreen` already has.
pub fn portrait(
    offscreen: &mut Offscreen,
    surface: &Surface<impl Companion>,
    plain: bool,
) -> Result<Picture> {
    let scene = Scene {
        plain,
        ..Camera::showing(surface, offscreen.size()).scene()
    };
    Ok(offscreen.capture(&scene)?.remove(0))
}
