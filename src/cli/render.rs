//! `barro render`: one picture of a model.

use std::path::PathBuf;

use anyhow::{Result, ensure};
use glam::Affine3A;
use serde_json::json;

use super::watch::watched;
use super::{print, source};
use crate::display::{Offscreen, Room, capture_rig};
use crate::files::atomic;
use crate::files::exchange;
use crate::files::has_extension;
use crate::files::picture::{PICTURE_SIZE, write_png};
use crate::files::rig::Profile;
use crate::render::Scene;
use crate::station::{Surfaces, views_of};
use crate::surface::Selection;

#[derive(clap::Args)]
pub struct Args {
    /// What to draw: anything that `convert` reads
    #[arg(value_name = "IN")]
    input: PathBuf,
    /// The PNG file to write
    #[arg(value_name = "OUT.png")]
    output: PathBuf,
    #[command(flatten)]
    source: source::Options,
    /// Draw what this rig's monitor would show, with the model at its own coordinates and true size
    #[arg(long, value_name = "NAME_OR_FILE")]
    rig: Option<PathBuf>,
    /// Draw only the model, on black
    #[arg(long)]
    plain: bool,
    /// Print the result as one JSON object
    #[arg(long)]
    json: bool,
}

pub fn run(args: Args) -> Result<()> {
    ensure!(
        has_extension(&args.output, "png"),
        "{}: pictures are written as PNG; end the name in .png",
        args.output.display()
    );
    atomic::check_writable(&args.output)?;
    super::check_not_input(&args.input, &args.output)?;
    let rig = args
        .rig
        .map(|name| Profile::find(&name)?.rig())
        .transpose()?;
    let (document, _) =
        watched(|progress| exchange::load(&args.source.stock(&args.input), progress))?;
    let surfaces = Surfaces::of(&document);
    let leaves = Selection::default().show(surfaces.leaves());
    let plain = args.plain;
    let picture = if let Some(rig) = rig {
        let room = Room::of_rig(&rig);
        let views = views_of(
            &room.views,
            Affine3A::from_translation(document.origin_mm.as_vec3()),
        );
        capture_rig(
            &rig,
            leaves,
            &Scene {
                plain,
                ..surfaces.placed_in(Scene::new(views, room.head_to_room), None)
            },
        )?
    } else {
        let mut offscreen = Offscreen::new(PICTURE_SIZE, 1)?;
        offscreen.apply(leaves);
        offscreen
            .capture(&Scene {
                plain,
                ..surfaces.scene(PICTURE_SIZE)
            })?
            .remove(0)
    };
    atomic::write_file(&args.output, |out| {
        write_png(out, picture.size.into(), &picture.rgba)
    })?;

    if args.json {
        print(json!({
            "output": args.output.to_string_lossy(),
            "pixels": picture.size.to_array(),
            "triangles": surfaces.triangle_count(),
        }))
    } else {
        print(format_args!("Wrote {}", args.output.display()))
    }
}
