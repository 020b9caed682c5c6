//! The steps of a script that letter the clay: typed text, and drawings.

use std::sync::Arc;

use anyhow::Result;
use glam::Vec3;

use super::commands::{Command, WIDTHS_MM};
use super::pose::parse_direction;
use super::settings::ScriptFiles;
use super::{DETAILS_MM, parse_point};
use crate::clay::Progress;
use crate::document::Operation;
use crate::files::figure::{Font, read_svg};
use crate::files::table::{Table, Value};
use crate::shapes::{Figure, Lettering};

const KEYS: [&str; 9] = [
    "tool",
    "height_mm",
    "depth_mm",
    "path_mm",
    "direction",
    "roll_deg",
    "arc_mm",
    "wrap",
    "detail_mm",
];

pub(super) fn text(step: Value, files: &ScriptFiles) -> Result<Command> {
    let table = step.table(&[&KEYS[..], &["text", "font"]].concat())?;
    let font = match table.get("font") {
        Some(file) => Font::read(&files.folder.join(file.string()?))
            .map_err(|cause| file.fault(format!("cannot be used: {cause:#}")))?,
        None => Font::default(),
    };
    let text = table.require("text", "text = \"BARRO\"")?;
    lettering(
        &table,
        font.set(text.string()?)
            .map_err(|cause| text.fault(format!("cannot be set: {cause:#}")))?,
    )
}

pub(super) fn drawing(step: Value, files: &ScriptFiles) -> Result<Command> {
    let table = step.table(&[&KEYS[..], &["file"]].concat())?;
    let (file, progress) = (
        table.require("file", "file = \"crest.svg\"")?,
        Progress::default(),
    );
    let figure = read_svg(&files.folder.join(file.string()?), &progress)
        .map_err(|cause| file.fault(format!("cannot be used: {cause:#}")))?;
    progress
        .take_notes()
        .iter()
        .for_each(|note| tracing::warn!("note: {note}"));
    lettering(&table, figure)
}

/// A length of either sign, which must not be nothing.
pub(super) fn signed_mm(value: Value) -> Result<f32> {
    let most_mm = *WIDTHS_MM.end();
    match value.number(-most_mm..=most_mm)? {
        mm if WIDTHS_MM.contains(&mm.abs()) => Ok(mm as f32),
        _ => Err(value.mismatch(format!(
            "a length of at least {} mm, either way",
            WIDTHS_MM.start()
        ))),
    }
}

fn lettering(table: &Table, figure: Figure) -> Result<Command> {
    let direction = table
        .get("direction")
        .map_or(Ok(Vec3::NEG_Z), parse_direction)?;
    Ok(Command::Operation(Operation::Letter(Lettering {
        figure: Arc::new(figure),
        height_mm: table
            .require("height_mm", "height_mm = 5")?
            .number(WIDTHS_MM)? as f32,
        depth_mm: signed_mm(table.require("depth_mm", "depth_mm = 0.5")?)?,
        middle_mm: parse_point(table)?,
        direction,
        // From above, the letters' tops point away from the sculptor.
        up: if direction.y.abs() > 0.999 {
            Vec3::Z * direction.y
        } else {
            Vec3::Y
        },
        turn_deg: table.number("roll_deg", -360.0..=360.0)?.unwrap_or(0.0) as f32,
        arc_mm: table.get("arc_mm").map(signed_mm).transpose()?,
        wrap: table.get("wrap").map(Value::axis).transpose()?,
        detail_mm: table.number("detail_mm", DETAILS_MM)?.map(|mm| mm as f32),
    })))
}
