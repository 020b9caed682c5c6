//! `barro [FILE]`: opens the station.

use std::io::Write;
use std::path::PathBuf;
use std::time::Duration;

use anyhow::Result;
use barro_haptics::PointerDevice;
use clap::ValueEnum;
use glam::Vec3;

use super::{demo, source};
use crate::files::atomic;
use crate::files::script::Script;
use crate::files::stock::{Shape, Stock};
use crate::station::{self, Settings, Station, Stylus};

const DEFAULT_SIZE_MM: f64 = 100.0;

#[derive(clap::Args)]
pub struct Args {
    /// The model to work on: OBJ or STL. Without one, a ball of clay.
    file: Option<PathBuf>,
    #[command(flatten)]
    source: source::Options,
    /// What moves the tool
    #[arg(long, value_enum, default_value_t = Device::Auto)]
    device: Device,
    /// Where the picture goes
    #[arg(long, value_enum, default_value_t = Display::Window)]
    display: Display,
    /// Play this stroke script first, on its own stock unless FILE is given
    #[arg(long, value_name = "SCRIPT")]
    play: Option<PathBuf>,
    /// Close after this long
    #[arg(long, value_name = "SECONDS", value_parser = parse_seconds)]
    exit_after: Option<Duration>,
    /// On closing, write the figures of the run to this JSON file
    #[arg(long, value_name = "FILE")]
    report: Option<PathBuf>,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Device {
    /// The best that is there
    Auto,
    /// The mouse
    Mouse,
    /// The simulated stylus alone, which plays --play or else the demo
    Sim,
}

#[derive(Clone, Copy, ValueEnum)]
enum Display {
    /// A window on the desktop
    Window,
}

fn parse_seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text
        .parse()
        .ok()
        .and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    seconds.ok_or("give a number of seconds, such as 2.5")
}

pub fn run(args: Args) -> Result<()> {
    args.report
        .as_deref()
        .map_or(Ok(()), atomic::check_writable)?;
    let script = match &args.play {
        Some(path) => Some(Script::read(path)?),
        None => (args.device == Device::Sim && args.file.is_none())
            .then(demo::script)
            .transpose()?,
    };
    let (stock, name) = match (&args.file, &script) {
        (Some(file), _) => (args.source.stock(file), file.display().to_string()),
        (None, Some(script)) => (script.stock.clone(), script.name.clone()),
        (None, None) => {
            let size_mm = args.source.size_mm.unwrap_or(DEFAULT_SIZE_MM);
            let resolution = args.source.resolution;
            (
                Stock {
                    shape: Shape::Sphere { size_mm },
                    resolution,
                },
                "new clay".into(),
            )
        }
    };
    let clay = source::load(&stock)?;
    let (mouse, pointer) = (args.device != Device::Sim)
        .then(|| PointerDevice::new(Vec3::ZERO))
        .unzip();
    let performer = script
        .as_ref()
        .map(|script| station::performer(script, &clay))
        .transpose()?;
    let settings = script.as_ref().map(Settings::of).unwrap_or_default();
    let station = Station::new(
        clay,
        Stylus {
            script: performer,
            mouse,
        },
        settings,
    );

    let (outcome, counters) = match args.display {
        Display::Window => station::run_in_window(station, pointer, &name, args.exit_after)?,
    };
    args.report.as_deref().map_or(Ok(()), |path| {
        atomic::write_file(path, |out| writeln!(out, "{:#}", outcome.report(counters)))
    })
}
