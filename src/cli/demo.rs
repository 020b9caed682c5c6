//! `barro demo`: plays the bundled script.

use std::path::Path;

use anyhow::Result;

use super::play;
use crate::files::script::Script;

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    options: play::Options,
}

pub fn script() -> Result<Script> {
    Script::parse(
        include_str!("../../examples/pomegranate.toml"),
        "pomegranate",
        Path::new(""),
    )
}

pub fn run(args: Args) -> Result<()> {
    play::perform(&script()?, &args.options)
}
