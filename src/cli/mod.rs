//! The command line: one file a subcommand.

mod bench;
mod convert;
mod source;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

/// Clay that you can feel: a haptic sculpting station.
#[derive(Parser)]
#[command(version, args_conflicts_with_subcommands = true)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Turn a model into clay and write it out again
    Convert(convert::Args),
    /// Measure this machine
    Bench(bench::Args),
}

pub fn run() -> ExitCode {
    let result = match Arguments::parse().command {
        Command::Convert(args) => convert::run(args),
        Command::Bench(args) => bench::run(args),
    };
    match result {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("barro: {error:#}");
            ExitCode::FAILURE
        }
    }
}
