//! A stroke's keys for what its tool does: strength, inversion, colour and symmetry.

use anyhow::Result;

use crate::clay::{Axis, Stamp, Symmetry};
use crate::document::BrushSetup;
use crate::files::table::{Table, Value};

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Effect {
    /// From 0 to 1.
    pub strength: f32,
    pub inverted: bool,
    /// sRGB.
    pub colour: [u8; 3],
    pub symmetry: Symmetry,
    pub stamp: Stamp,
}

impl Default for Effect {
    fn default() -> Self {
        let BrushSetup {
            strength, colour, ..
        } = BrushSetup::default();
        Self {
            strength,
            inverted: false,
            colour,
            symmetry: Symmetry::default(),
            stamp: Stamp::default(),
        }
    }
}

impl Effect {
    pub(super) fn parse(stroke: &Table) -> Result<Self> {
        let usual = Self::default();
        Ok(Self {
            strength: stroke
                .number("strength", 0.0..=1.0)?
                .map_or(usual.strength, |share| share as f32),
            inverted: stroke.get("invert").map_or(Ok(false), Value::flag)?,
            colour: stroke
                .get("colour")
                .map_or(Ok(usual.colour), parse_colour)?,
            symmetry: stroke
                .get("symmetry")
                .map_or(Ok(usual.symmetry), parse_symmetry)?,
            ..usual
        })
    }
}

fn parse_colour(value: Value) -> Result<[u8; 3]> {
    let digits = value.string()?.strip_prefix('#');
    let digits = digits.filter(|digits| {
        digits.len() == 6 && digits.bytes().all(|digit| digit.is_ascii_hexdigit())
    });
    let number = digits.and_then(|digits| u32::from_str_radix(digits, 16).ok());
    let [_, red, green, blue] = number
        .ok_or_else(|| value.mismatch("a colour such as \"#9c1f2e\""))?
        .to_be_bytes();
    Ok([red, green, blue])
}

/// The mirrors' axes as letters, or a table that may add radial copies.
fn parse_symmetry(value: Value) -> Result<Symmetry> {
    if !value.is_table() {
        return Ok(Symmetry {
            mirror: parse_mirrors(value)?,
            ..Symmetry::default()
        });
    }
    let table = value.table(&["mirror", "radial", "axis"])?;
    let axes = [("x", Axis::X), ("y", Axis::Y), ("z", Axis::Z)];
    Ok(Symmetry {
        mirror: table.get("mirror").map_or(Ok([false; 3]), parse_mirrors)?,
        radial: table.get("radial").map_or(Ok(0), |copies| {
            copies.whole_number(1..=Symmetry::MOST_COPIES.into())
        })? as u8,
        radial_axis: table
            .get("axis")
            .map_or(Ok(Axis::Y), |axis| axis.choice(&axes))?,
    })
}

fn parse_mirrors(value: Value) -> Result<[bool; 3]> {
    let names = ["none", "x", "y", "xy", "z", "xz", "yz", "xyz"];
    let choices: Vec<(&str, usize)> = names.into_iter().zip(0..).collect();
    let bits = value.choice(&choices)?;
    Ok([0, 1, 2].map(|axis| bits >> axis & 1 == 1))
}
