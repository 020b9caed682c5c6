//! `barro [FILE]`: opens the station.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Context, Result, bail, ensure};
use barro_haptics::PointerDevice;
use barro_haptics::hardware::Choice;
use clap::builder::ArgPredicate;
use glam::Vec3;
use parking_lot::Mutex;

use super::rig::{self, Display};
use super::watch::watched_with_notes;
use super::{demo, source};
use crate::display;
use crate::files::atomic;
use crate::files::script::Script;
use crate::files::stock::{Shape, Stock};
use crate::files::trace::TraceWriter;
use crate::station::{self, Drivers, Recorder, RunOptions, Settings, Station, WantedStylus, Work};

const DEFAULT_SIZE_MM: f64 = 100.0;

#[derive(clap::Args)]
pub struct Args {
    /// The work to open: a .barro document, or anything else that `convert` reads. Without one, a ball of clay.
    file: Option<PathBuf>,
    #[command(flatten)]
    source: source::Options,
    /// What moves the tool: auto, mouse, sim, or a stylus (see `barro devices`)
    #[arg(long, value_name = "NAME", default_value = "auto")]
    device: String,
    /// Never push with more than this many newtons
    #[arg(long, value_name = "N", value_parser = parse_newtons)]
    max_force: Option<f32>,
    /// Where the picture goes
    #[arg(
        long,
        value_enum,
        default_value = "window",
        default_value_if("rig", ArgPredicate::IsPresent, "mirror"),
        default_value_if("head_tracker", ArgPredicate::IsPresent, "mirror")
    )]
    display: Display,
    #[command(flatten)]
    rig: rig::Options,
    /// With a headset, open no window. There is then no stop key: take the headset off to stop the force
    #[arg(long)]
    no_spectator: bool,
    /// With a headset, draw each eye this many times as wide and high as its runtime recommends
    #[arg(long, value_name = "FACTOR", value_parser = parse_scale)]
    resolution_scale: Option<f32>,
    /// Play this stroke script first, on its own stock unless FILE is given
    #[arg(long, value_name = "SCRIPT")]
    play: Option<PathBuf>,
    /// Close after this long
    #[arg(long, value_name = "SECONDS", value_parser = parse_seconds)]
    exit_after: Option<Duration>,
    /// On closing, write the figures of the run to this JSON file
    #[arg(long, value_name = "FILE")]
    report: Option<PathBuf>,
    /// Write every haptic tick to this CSV file
    #[arg(long, value_name = "FILE")]
    trace: Option<PathBuf>,
    /// Record the sitting, for `barro replay`
    #[arg(long, value_name = "FILE")]
    record: Option<PathBuf>,
}

fn parse_seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text
        .parse()
        .ok()
        .and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    seconds.ok_or("give a number of seconds, such as 2.5")
}

fn parse_scale(text: &str) -> Result<f32, &'static str> {
    let scale = text
        .parse()
        .ok()
        .filter(|scale| (0.1..=4.0).contains(scale));
    scale.ok_or("give a factor from 0.1 to 4, such as 0.8")
}

fn parse_newtons(text: &str) -> Result<f32, &'static str> {
    let newtons = text
        .parse()
        .ok()
        .filter(|newtons| (0.0..=1000.0).contains(newtons));
    newtons.ok_or("give a force from 0 to 1000 newtons, such as 1.5")
}

pub fn run(args: Args) -> Result<()> {
    args.report
        .as_deref()
        .map_or(Ok(()), atomic::check_writable)?;
    for output in args.report.iter().chain(&args.trace) {
        args.file
            .iter()
            .chain(&args.play)
            .try_for_each(|input| super::check_not_input(input, output))?;
    }
    let real = match args.device.as_str() {
        "mouse" | "sim" => None,
        "auto" => Some(WantedStylus::Auto),
        name => Some(WantedStylus::Named(Choice::parse(name)?)),
    };
    ensure!(
        args.display == Display::Xr || !(args.no_spectator || args.resolution_scale.is_some()),
        "only a headset has a use for --no-spectator and --resolution-scale; add --display xr"
    );
    let rig;
    let tracker = args.rig.tracker(args.display)?;
    let shown_on = match args.display {
        Display::Mirror => {
            let opened = args.rig.opened(&args.rig.profile(args.display)?)?;
            let stylus = opened.stylus;
            rig = Mutex::new(opened);
            Some((display::Display::Mirror(&rig, tracker.as_ref()), stylus))
        }
        Display::Xr => Some((
            display::Display::Headset(display::HeadsetOptions {
                has_spectator: !args.no_spectator,
                resolution_scale: args.resolution_scale.unwrap_or(1.0),
            }),
            args.rig.profile(args.display)?.headset_stylus()?,
        )),
        _ if args.rig.rig.is_some() => {
            bail!("this display has no use for --rig; use --display mirror or --display xr")
        }
        Display::Window => Some((display::Display::Window, None)),
        Display::None => None,
    };
    let is_simulated = args.device == "sim";
    let script = match &args.play {
        Some(path) => Some(Script::read(path)?),
        None => (is_simulated && args.file.is_none())
            .then(demo::script)
            .transpose()?,
    };
    let stock = match (&args.file, &script) {
        // A script's paths are in the file's own coordinates.
        (Some(file), None) if shown_on.is_some() => args.source.studio_stock(file),
        (Some(file), _) => args.source.stock(file),
        (None, Some(script)) => script.stock.clone(),
        (None, None) => Stock {
            shape: Shape::usual(
                crate::clay::Primitive::Sphere,
                args.source.size_mm.unwrap_or(DEFAULT_SIZE_MM),
            ),
            ..args.source.stock(Path::new(""))
        },
    };
    let (
        Work {
            document,
            mut setup,
            path,
        },
        notes,
    ) = watched_with_notes(|progress| Work::load(&stock, progress))?;
    setup.material = script
        .as_ref()
        .map_or(setup.material, |script| script.material.into());
    let options = RunOptions {
        journal_folder: None,
        setup,
        path,
        duration: args.exit_after,
        recording: args.record,
        notes,
    };
    let has_mouse = !is_simulated && shown_on.is_some();
    let (mouse, pointer) = has_mouse.then(|| PointerDevice::new(Vec3::ZERO)).unzip();
    let playback = script
        .as_ref()
        .map(|script| station::playback_of(script, &document))
        .transpose()?;
    let settings = Settings {
        max_force_n: args.max_force,
        ..script.as_ref().map(Settings::of).unwrap_or_default()
    };
    let parts = Station::new(
        document,
        Drivers {
            script: playback,
            real,
            mouse,
        },
        settings,
    );
    parts.1.stops.catch_panics();
    parts.1.stops.catch_signals()?;

    let (outcome, shown) = with_trace(args.trace.as_deref(), |record| match shown_on {
        Some(display) => station::run_studio(display, parts, pointer, &options, record),
        None => Ok((
            station::run_unseen(parts, &options, record)?,
            Default::default(),
        )),
    })?;
    args.report.as_deref().map_or(Ok(()), |path| {
        atomic::write_file(path, |out| writeln!(out, "{:#}", outcome.report(shown)))
    })
}

/// Runs `work`, and keeps the rows that it records at `path`, if there is one.
fn with_trace<T>(path: Option<&Path>, work: impl FnOnce(&mut Recorder) -> Result<T>) -> Result<T> {
    let Some(path) = path else {
        return work(&mut |_| Ok(()));
    };
    let mut result = None;
    atomic::write_file(path, |out| {
        let mut trace = TraceWriter::new(out)?;
        let mut record = |row: &_| {
            trace
                .push(row)
                .with_context(|| format!("cannot write {}", path.display()))
        };
        // A run that failed still leaves its trace, which is what explains it.
        result = Some(work(&mut record));
        trace.finish()
    })?;
    result.expect("the file was filled")
}
