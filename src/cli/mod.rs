//! The command line: one file a subcommand.

mod bench;
mod calibrate;
mod convert;
mod demo;
mod devices;
mod doctor;
mod inspect;
mod manual;
mod open;
mod play;
mod recover;
mod render;
mod replay;
mod rig;
mod source;
mod watch;

use std::io::{self, Write};
use std::path::Path;
use std::process::ExitCode;

use anyhow::{Context, Result, ensure};
use clap::{Parser, Subcommand};
use tracing_subscriber::filter::Targets;
use tracing_subscriber::prelude::*;

/// Clay that you can feel: a haptic sculpting station. Without a command, it opens in a window.
#[derive(Parser)]
#[command(version, args_conflicts_with_subcommands = true)]
struct Arguments {
    #[command(subcommand)]
    command: Option<Command>,
    /// The graphics device to draw with, by its number or a part of its name. A headset's runtime chooses its own
    #[arg(long, global = true, value_name = "NAME")]
    gpu: Option<String>,
    #[command(flatten)]
    open: open::Args,
}

#[derive(Subcommand)]
enum Command {
    /// Carve a pomegranate from a sphere with the simulated stylus
    Demo(demo::Args),
    /// Play a stroke script through the whole station, without a display
    Play(play::Args),
    /// Turn a model or a scan into clay, and write it out again
    Convert(convert::Args),
    /// Say whether a model is fit to print or cast
    Inspect(inspect::Args),
    /// Draw one picture of a model
    Render(render::Args),
    /// List the unsaved work that a crash left behind, or write it to a file
    Recover(recover::Args),
    /// Make a recorded run again
    Replay(replay::Args),
    /// List the styluses that are plugged in
    Devices(devices::Args),
    /// Check that this machine is fit, and say how to mend what is not
    Doctor(doctor::Args),
    /// Set up a mirror rig, or place a stylus in a headset's space
    Calibrate(calibrate::Args),
    /// Measure this machine
    Bench(bench::Args),
    /// Write the manual pages
    Manual(manual::PagesArgs),
    /// Print a shell's script for completing these commands
    Completions(manual::CompletionsArgs),
}

pub fn run() -> ExitCode {
    let arguments = Arguments::parse();
    log_to_standard_error();
    arguments
        .gpu
        .iter()
        .for_each(|name| crate::render::vulkan::prefer_device(name));
    let result = match arguments.command {
        None => open::run(arguments.open),
        Some(Command::Demo(args)) => demo::run(args),
        Some(Command::Play(args)) => play::run(args),
        Some(Command::Convert(args)) => convert::run(args),
        Some(Command::Inspect(args)) => inspect::run(args),
        Some(Command::Render(args)) => render::run(args),
        Some(Command::Recover(args)) => recover::run(args),
        Some(Command::Devices(args)) => devices::run(args),
        Some(Command::Doctor(args)) => doctor::run(args),
        Some(Command::Replay(args)) => replay::run(args),
        Some(Command::Calibrate(args)) => calibrate::run(args),
        Some(Command::Bench(args)) => bench::run(args),
        Some(Command::Manual(args)) => manual::write_pages(args),
        Some(Command::Completions(args)) => manual::print_completions(args),
    };
    match result {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("barro: {error:#}");
            ExitCode::FAILURE
        }
    }
}

/// Shows Barro's own notices, as plain lines, and not those of its libraries.
fn log_to_standard_error() {
    let lines = tracing_subscriber::fmt::layer()
        .with_writer(io::stderr)
        .without_time();
    let lines = lines
        .with_target(false)
        .with_level(false)
        .log_internal_errors(false);
    let own = Targets::new().with_target("barro", tracing::Level::INFO);
    tracing_subscriber::registry().with(lines).with(own).init();
}

/// Prints a command's result. Unlike `println!`, it does not panic on a closed pipe.
fn print(text: impl std::fmt::Display) -> Result<()> {
    writeln!(io::stdout(), "{text}")
        .context("the work is done, but standard output is not writable")
}

fn check_not_input(input: &Path, output: &Path) -> Result<()> {
    let is_same = matches!((input.canonicalize(), output.canonicalize()), (Ok(a), Ok(b)) if a == b);
    ensure!(
        !is_same,
        "{}: is the input too, and the original would be lost; choose another name",
        output.display()
    );
    Ok(())
}

/// At least four significant digits, as a model may be in metres or in microns.
fn four_digits(value: f64) -> String {
    let magnitude = if value == 0.0 {
        3.0
    } else {
        value.abs().log10().floor()
    };
    let decimals = (3.0 - magnitude).clamp(0.0, 24.0) as usize;
    format!("{value:.decimals$}")
}
