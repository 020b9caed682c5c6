//! What a piece starts from, and the `[stock]` table that says so in a script.

use std::path::{Path, PathBuf};

use anyhow::Result;

use super::settings::Value;
use crate::shapes::limits::{DEFAULT_RESOLUTION, RESOLUTIONS, SIZES_MM};

#[derive(Clone, Debug, PartialEq)]
pub struct Stock {
    pub shape: Shape,
    /// Samples across the longest side.
    pub resolution: u32,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Shape {
    /// Centred on the origin.
    Cube { size_mm: f64 },
    /// Centred on the origin; the size is its diameter.
    Sphere { size_mm: f64 },
    /// A model at its own coordinates or, given a size for its longest side, scaled and centred.
    File { path: PathBuf, size_mm: Option<f64> },
}

impl Stock {
    /// Reads a `[stock]` table. A model's path is relative to `folder`.
    pub(super) fn parse(value: Value, folder: &Path) -> Result<Self> {
        let table = value.table(&["shape", "file", "size_mm", "resolution"])?;
        let shape = match (table.get("shape"), table.get("file")) {
            (Some(shape), None) => {
                let sized = shape.choice::<fn(f64) -> Shape>(&[
                    ("cube", |size_mm| Shape::Cube { size_mm }),
                    ("sphere", |size_mm| Shape::Sphere { size_mm }),
                ])?;
                sized(
                    table
                        .require("size_mm", "size_mm = 100")?
                        .number(SIZES_MM)?,
                )
            }
            (None, Some(file)) => Shape::File {
                path: existing_path(file, folder)?,
                size_mm: table.number("size_mm", SIZES_MM)?,
            },
            (Some(_), Some(file)) => {
                return Err(file.fault("cannot stand with `shape`; remove one of them"));
            }
            (None, None) => {
                return Err(
                    table.fault("needs a `shape` or a `file`; add one, such as shape = \"cube\"")
                );
            }
        };
        let resolution = table
            .get("resolution")
            .map(|value| value.whole_number(RESOLUTIONS));
        Ok(Self {
            shape,
            resolution: resolution.transpose()?.unwrap_or(DEFAULT_RESOLUTION),
        })
    }
}

fn existing_path(file: Value, folder: &Path) -> Result<PathBuf> {
    let path = folder.join(file.string()?);
    // Any other trouble with the file is for its reader to explain.
    if path.try_exists().is_ok_and(|exists| !exists) {
        return Err(file.fault(format!(
            "leads to {path:?}, but there is no such file; give a path relative to the script, with / between folders"
        )));
    }
    Ok(path)
}
