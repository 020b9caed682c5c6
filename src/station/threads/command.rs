//! Works out what a script's command does to the work as it is by then.

use anyhow::{Context, Result, ensure};

use crate::clay::Progress;
use crate::document::{Anchor, Change, Document, Measurement, Operation};
use crate::files::exchange;
use crate::files::script::Command;

/// In samples. Further from the middle of the work, `f32` could no longer hold a piece's detail.
const FURTHEST_PLACE: f64 = 1e5;

pub fn change_for(command: &Command, document: &Document) -> Result<Change> {
    let (progress, active) = (&Progress::default(), document.active_piece());
    let change = match command {
        Command::Change(change) => change.clone(),
        Command::Operation(operation) => operation.run(document, progress)?,
        Command::Piece(stock) => Change::Several(
            exchange::load(stock, progress)?
                .0
                .pieces
                .into_iter()
                .map(Change::Add)
                .collect(),
        ),
        Command::Place(placing) => {
            ensure!(!active.locked, "{} is locked; unlock it first", active.name);
            let placement = placing.applied_to(active.clay.placement());
            placement
                .check()
                .with_context(|| format!("{} cannot be placed so", active.name))?;
            let furthest_mm = FURTHEST_PLACE * active.clay.lattice().spacing_mm * placement.scale;
            ensure!(
                placement.position_mm.distance(document.origin_mm) <= furthest_mm,
                "{} would lose its detail so far from the work; keep it within {furthest_mm:.0} mm",
                active.name
            );
            Change::Place(active.id, placement)
        }
        Command::Combine(boolean) => {
            let earlier = document
                .pieces
                .iter()
                .take_while(|piece| piece.id != active.id)
                .last();
            let earlier = earlier
                .context(
                    "there is no piece before the active one; add one first, with tool = \"piece\"",
                )?
                .id;
            let combined = Operation::Combine(*boolean, active.id).run(
                &Document {
                    active: earlier,
                    ..document.clone()
                },
                progress,
            )?;
            Change::Several(vec![Change::Select(earlier), combined])
        }
        Command::Ruler(ends_mm) => Change::Measure(Measurement {
            ends: ends_mm.map(|end| Anchor::new(document, Some(active.id), end)),
        }),
    };
    progress
        .take_notes()
        .iter()
        .for_each(|note| tracing::warn!("note: {note}"));
    Ok(change)
}
