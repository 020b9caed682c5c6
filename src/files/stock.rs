//! What a piece starts from, and the `[stock]` table that says so in a script.

use std::path::{Path, PathBuf};
use std::str::FromStr;

use anyhow::Result;
use glam::DVec3;

use super::hints::Hints;
use super::table::Value;
use crate::clay::Primitive;
use crate::shapes::Form;
use crate::shapes::limits::{DEFAULT_RESOLUTION, RESOLUTIONS, SIZES_MM};

#[derive(Clone, Debug, PartialEq)]
pub struct Stock {
    pub shape: Shape,
    /// Samples across the longest side.
    pub resolution: u32,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Shape {
    /// Centred on the origin, in a box with these sides.
    Primitive { kind: Primitive, sides_mm: DVec3 },
    /// A new form, scaled to this longest side and centred on the origin.
    Form {
        name: &'static str,
        form: Box<Form>,
        size_mm: f64,
    },
    /// A model at its own coordinates or, given a size for its longest side, scaled and centred.
    File {
        path: PathBuf,
        size_mm: Option<f64>,
        hints: Hints,
    },
}

impl Shape {
    /// With this longest side.
    pub fn usual(kind: Primitive, size_mm: f64) -> Self {
        Self::Primitive {
            kind,
            sides_mm: kind.usual_sides_mm(size_mm),
        }
    }
}

/// Three positive numbers with `x` or commas between them, or one that stands for all three.
pub fn parse_triple<T: FromStr + Copy + Default + PartialOrd>(
    text: &str,
) -> Result<[T; 3], &'static str> {
    let numbers = text.split(['x', 'X', '×', ',']).map(|word| {
        word.trim()
            .parse()
            .ok()
            .filter(|number| *number > T::default())
    });
    match numbers.collect::<Option<Vec<T>>>().as_deref() {
        Some(&[all]) => Ok([all; 3]),
        Some(&[x, y, z]) => Ok([x, y, z]),
        _ => Err("give one positive number, or three with x or commas between them"),
    }
}

impl Stock {
    const KEYS: [&str; 16] = [
        "shape",
        "file",
        "size_mm",
        "resolution",
        "thickness_mm",
        "relief_mm",
        "threshold",
        "spacing_mm",
        "raw_size",
        "raw_type",
        "series",
        "channel",
        "unit",
        "upright",
        "up",
        "pieces",
    ];

    /// Reads a `[stock]` table, which may have `other_keys` too. A model's path is relative to `folder`.
    pub(super) fn parse(value: Value, folder: &Path, other_keys: &[&str]) -> Result<Self> {
        let table = value.table(&[other_keys, &Self::KEYS].concat())?;
        let hints = Hints::parse(&table)?;
        let shape = match (table.get("shape"), table.get("file")) {
            (Some(shape), None) if hints != Hints::default() => {
                return Err(shape.fault(
                    "takes only `size_mm` and `resolution`; the other keys are for a `file`",
                ));
            }
            (Some(shape), None) => {
                let (kind, size) = (
                    shape.choice(&Primitive::NAMED)?,
                    table.require("size_mm", "size_mm = 100")?,
                );
                match size.list("") {
                    Ok(_) => Shape::Primitive {
                        kind,
                        sides_mm: size.numbers(SIZES_MM, "[60, 100, 60]")?.into(),
                    },
                    Err(_) => Shape::usual(kind, size.number(SIZES_MM)?),
                }
            }
            (None, Some(file)) => Shape::File {
                path: existing_path(file, folder)?,
                size_mm: table.number("size_mm", SIZES_MM)?,
                hints,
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
