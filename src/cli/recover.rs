//! `barro recover`: lists the unsaved work that crashes left behind, or writes the newest of it.

use std::path::{Path, PathBuf};
use std::time::UNIX_EPOCH;

use anyhow::{Context, Result, bail, ensure};
use serde_json::{Value, json};

use super::print;
use crate::clay::Progress;
use crate::files::document;
use crate::files::exchange::Target;
use crate::files::journal::{self, Abandoned};

#[derive(clap::Args)]
pub struct Args {
    /// Write the newest unsaved work to this new file, and remove its journal
    #[arg(value_name = "OUT.barro")]
    output: Option<PathBuf>,
    /// Print the result as one JSON object
    #[arg(long)]
    json: bool,
}

pub fn run(args: Args) -> Result<()> {
    let journals = journal::abandoned();
    match &args.output {
        Some(output) => write_newest(journals, output, args.json),
        None if args.json => {
            print(json!({ "journals": journals.iter().map(to_json).collect::<Vec<_>>() }))
        }
        None if journals.is_empty() => print("There is no unsaved work to recover."),
        None => {
            let lines: Vec<_> = journals.iter().map(describe).collect();
            print(format_args!(
                "{}\n`barro recover OUT.barro` writes the first of these.",
                lines.join("\n")
            ))
        }
    }
}

fn write_newest(journals: Vec<Abandoned>, output: &Path, as_json: bool) -> Result<()> {
    let name = output.display();
    ensure!(
        matches!(Target::of(output), Ok(Target::Document)),
        "{name}: recovered work is written as a document; end the name in .barro"
    );
    // Running the command twice would otherwise replace the first work with the second.
    ensure!(
        !output.exists(),
        "{name}: exists already; choose a new name"
    );
    let remaining = journals.len().saturating_sub(1);
    let Some(newest) = journals.into_iter().next() else {
        bail!("{name}: is not written, as there is no unsaved work to recover");
    };
    let progress = Progress::default();
    let (work, setup) = newest
        .recover(&progress)
        .context("the newest journal must be mended or moved away")?;
    progress
        .take_notes()
        .iter()
        .for_each(|note| tracing::warn!("note: {note}"));
    document::save(output, &work, &setup, &progress)?;
    let summary = if as_json {
        json!({ "output": output.to_string_lossy(), "recovered": to_json(&newest), "remaining": remaining }).to_string()
    } else {
        format!(
            "Wrote {name} from {}; {remaining} more to recover",
            describe(&newest)
        )
    };
    newest.discard();
    print(summary)
}

fn to_json(journal: &Abandoned) -> Value {
    json!({
        "journal": journal.path().to_string_lossy(),
        "original": journal.original.as_ref().map(|path| path.to_string_lossy()),
        "modified_unix_s": journal.modified.duration_since(UNIX_EPOCH).unwrap_or_default().as_secs(),
    })
}

fn describe(journal: &Abandoned) -> String {
    let name = journal
        .original
        .as_ref()
        .map_or("untitled work".into(), |path| path.to_string_lossy());
    format!("{name}, changed {}", journal::age(journal.modified))
}
