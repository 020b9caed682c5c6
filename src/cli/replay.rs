//! `barro replay`: a recorded run, made again.

use std::path::PathBuf;

use anyhow::Result;

use super::{four_digits, print};
use crate::clay::Progress;
use crate::display::Offscreen;
use crate::document::Setup;
use crate::files::atomic::OutputFolder;
use crate::files::document;
use crate::files::exchange;
use crate::files::model::{OutputFormat, joined};
use crate::files::picture::{PICTURE_SIZE, write_png};
use crate::files::recording::{Moment, replay};
use crate::files::trace::TraceWriter;
use crate::station::Surfaces;
use crate::surface::Selection;

#[derive(clap::Args)]
pub struct Args {
    /// A run that was recorded with --record, or from the File menu
    recording: PathBuf,
    /// The folder for model.barro, model.stl and trace.csv
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// Also draw a numbered picture after each step
    #[arg(long)]
    time_lapse: bool,
}

pub fn run(args: Args) -> Result<()> {
    let folder = OutputFolder::create(&args.out)?;
    let trace_failure = |error| folder.failure("trace.csv", &error);
    let mut trace = TraceWriter::new(folder.stream("trace.csv")?).map_err(trace_failure)?;
    let mut steps = Vec::new();
    let work = replay(&args.recording, |moment| match moment {
        Moment::Tick(row) => trace.push(row).map_err(trace_failure),
        Moment::Step(step) => {
            steps.extend(args.time_lapse.then(|| step.clone()));
            Ok(())
        }
    })?;
    trace.finish().map_err(trace_failure)?;
    let parts = exchange::parts(&work, Default::default(), &Progress::default())?;
    let mesh = joined(&parts);
    folder.write("model.stl", |out| OutputFormat::Stl.write(&parts, out))?;
    folder.write("model.barro", |out| {
        document::write(out, &work, &Setup::default(), &Progress::default())
    })?;

    if args.time_lapse {
        let (mut picture, mut surfaces) = (Offscreen::new(PICTURE_SIZE, 1)?, Surfaces::of(&work));
        let mut selection = Selection::default();
        // Every picture has the view that suits the finished work.
        let camera = surfaces.camera(PICTURE_SIZE);
        for (number, step) in steps.iter().enumerate() {
            surfaces.update(step);
            picture.apply(selection.show(surfaces.leaves()));
            let view = picture
                .capture(&surfaces.placed_in(camera.scene(), None))?
                .remove(0);
            folder.write(&format!("step-{number:05}.png"), |out| {
                write_png(out, view.size.into(), &view.rgba)
            })?;
        }
    }
    folder.commit()?;
    let (triangles, volume) = (mesh.triangles.len(), four_digits(mesh.volume_mm3()));
    print(format_args!(
        "Replayed {}: {triangles} triangles, {volume} mm³. The results are in {}",
        args.recording.display(),
        args.out.display()
    ))
}
