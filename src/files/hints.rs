//! What the user says of a file that is to be read.

use std::str::FromStr;

use anyhow::Result;

use super::table::{Table, Value};
use crate::shapes::Number;
use crate::shapes::limits::SIZES_MM;

/// What a file cannot say for itself.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Hints {
    /// Takes a mesh for a sheet of this thickness.
    pub thickness_mm: Option<f64>,
    /// How far white stands above black, in a picture.
    pub relief_mm: Option<f64>,
    /// A grid's values above this are clay.
    pub threshold: Option<f64>,
    /// Between a grid's values, along each of its axes.
    pub spacing_mm: Option<[f64; 3]>,
    pub raw_size: Option<[u32; 3]>,
    pub raw_type: Option<RawType>,
}

impl Hints {
    pub(super) fn parse(table: &Table) -> Result<Self> {
        let raw_size = |value: Value| {
            Ok::<_, anyhow::Error>(
                value
                    .numbers(1.0..=1e9, "[256, 256, 128]")?
                    .map(|size| size as u32),
            )
        };
        let raw_type = |value: Value| {
            value
                .string()?
                .parse()
                .map_err(|advice| value.fault(format!("is unknown; {advice}")))
        };
        Ok(Self {
            thickness_mm: table.number("thickness_mm", SIZES_MM)?,
            relief_mm: table.number("relief_mm", SIZES_MM)?,
            threshold: table.number("threshold", -1e30..=1e30)?,
            spacing_mm: table
                .get("spacing_mm")
                .map(|value| value.numbers(SIZES_MM, "[0.5, 0.5, 1.25]"))
                .transpose()?,
            raw_size: table.get("raw_size").map(raw_size).transpose()?,
            raw_type: table.get("raw_type").map(raw_type).transpose()?,
        })
    }
}

/// How each value of a raw volume is stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct RawType {
    pub number: Number,
    pub is_big_endian: bool,
}

impl FromStr for RawType {
    type Err = &'static str;

    fn from_str(name: &str) -> Result<Self, Self::Err> {
        let name = name.trim().to_ascii_lowercase();
        let named = |name: &str, is_big_endian| {
            Some(Self {
                number: Number::named(name)?,
                is_big_endian,
            })
        };
        named(&name, false)
            .or_else(|| named(name.strip_suffix("le")?, false))
            .or_else(|| named(name.strip_suffix("be")?, true))
            .ok_or("use u8, i8, u16, i16, u32, i32, f32 or f64, with `be` after it if the high byte comes first")
    }
}
