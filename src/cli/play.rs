//! `barro play`: a stroke script through the whole station, into a folder of results.

use std::io::Write;
use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Context, Result};

use super::watch::watched;
use super::{four_digits, print};
use crate::clay::Progress;
use crate::display::{Offscreen, Shown};
use crate::document::Setup;
use crate::files::atomic::OutputFolder;
use crate::files::document;
use crate::files::exchange;
use crate::files::picture::{PICTURE_SIZE, write_png};
use crate::files::plot::ForcePlot;
use crate::files::script::{Export, Script};
use crate::files::trace::TraceWriter;
use crate::station::{self, Drivers, Pace, Settings, Station, Work};

#[derive(clap::Args)]
pub struct Args {
    /// The stroke script, a TOML file
    script: PathBuf,
    #[command(flatten)]
    options: Options,
}

#[derive(clap::Args)]
pub struct Options {
    /// The folder for the results; it is made if need be
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// Use the real threads in real time, instead of the repeatable virtual clock
    #[arg(long)]
    realtime: bool,
    /// Make the volume thread answer this much later
    #[arg(long, value_name = "N", default_value_t = 0, value_parser = clap::value_parser!(u64).range(..=10_000))]
    volume_delay_ms: u64,
    /// Leave out view.png, so that no Vulkan is needed
    #[arg(long)]
    no_picture: bool,
    /// Print the report as one JSON object
    #[arg(long)]
    json: bool,
}

pub fn run(args: Args) -> Result<()> {
    perform(&Script::read(&args.script)?, &args.options)
}

pub fn perform(script: &Script, options: &Options) -> Result<()> {
    let folder = OutputFolder::create(&options.out)?;
    let mut picture = (!options.no_picture)
        .then(|| Offscreen::new(PICTURE_SIZE, 1))
        .transpose()
        .context("no picture can be drawn (--no-picture plays without one)")?;
    let Work {
        document, setup, ..
    } = watched(|progress| Work::load(&script.stock, progress))?;
    let stylus = Drivers {
        script: Some(station::playback_of(script, &document)?),
        ..Drivers::default()
    };
    let settings = Settings {
        volume_delay: Duration::from_millis(options.volume_delay_ms),
        ..Settings::of(script)
    };
    let pace = if options.realtime {
        Pace::Real
    } else {
        Pace::Virtual
    };

    let trace_failure = |error| folder.failure("trace.csv", &error);
    let mut trace = TraceWriter::new(folder.stream("trace.csv")?).map_err(trace_failure)?;
    let mut plot = ForcePlot::default();
    let parts = Station::new(document, stylus, settings);
    parts.1.stops.catch_panics();
    parts.1.stops.catch_signals()?;
    let outcome = station::play(parts, pace, picture.as_mut(), &mut |row| {
        plot.push(row);
        trace.push(row).map_err(trace_failure)
    })?;
    trace.finish().map_err(trace_failure)?;

    for Export {
        file,
        format,
        finish,
        upright,
    } in &script.exports
    {
        watched(|progress| {
            let mut parts =
                exchange::parts(&outcome.document, *finish, progress).context(file.clone())?;
            if *upright {
                format.turn_upright(&mut parts);
            }
            folder.write(file, |out| format.write(&parts, out))
        })?;
    }
    let setup = Setup {
        material: script.material.into(),
        ..setup
    };
    folder.write("model.barro", |out| {
        document::write(out, &outcome.document, &setup, &Progress::default())
    })?;
    folder.write("forces.png", |out| plot.write_png(out))?;
    if let Some(picture) = &mut picture {
        let view = picture
            .capture(&outcome.surfaces.scene(PICTURE_SIZE))?
            .remove(0);
        folder.write("view.png", |out| {
            write_png(out, view.size.into(), &view.rgba)
        })?;
    }
    let report = outcome.report(Shown {
        counters: picture
            .as_ref()
            .map(Offscreen::counters)
            .unwrap_or_default(),
        ..Shown::default()
    });
    folder.write("report.json", |out| writeln!(out, "{report:#}"))?;
    folder.commit()?;
    if options.no_picture {
        // An earlier run's picture would pass for this one's. Usually there is none.
        std::fs::remove_file(options.out.join("view.png")).ok();
    }

    if options.json {
        return print(format_args!("{report:#}"));
    }
    print(format_args!(
        "Played {} in {} ticks: {} triangles, {} mm³. The results are in {}",
        script.name,
        report["ticks"],
        report["triangles"],
        four_digits(outcome.surfaces.volume_mm3()),
        options.out.display()
    ))
}
