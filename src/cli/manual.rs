//! `barro manual` and `barro completions`: the command line's own description, for `man` and for shells.

use std::path::PathBuf;

use anyhow::{Context, Result};
use clap::CommandFactory;
use clap_complete::Shell;

use super::{Arguments, print};

#[derive(clap::Args)]
pub struct PagesArgs {
    /// The folder for the pages; it is made if need be
    #[arg(value_name = "DIR")]
    out: PathBuf,
}

#[derive(clap::Args)]
pub struct CompletionsArgs {
    shell: Shell,
}

pub fn write_pages(PagesArgs { out }: PagesArgs) -> Result<()> {
    std::fs::create_dir_all(&out)
        .and_then(|()| clap_mangen::generate_to(Arguments::command(), &out))
        .with_context(|| {
            format!(
                "{}: cannot be written; choose another folder",
                out.display()
            )
        })
}

pub fn print_completions(CompletionsArgs { shell }: CompletionsArgs) -> Result<()> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Arguments::command(), "barro", &mut script);
    print(String::from_utf8_lossy(&script).trim_end())
}
