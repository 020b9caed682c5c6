//! A stroke's keys for its tool's settings: shape, strength, inversion, colour, symmetry and pictures.

use std::path::Path;

use anyhow::Result;
use barro_haptics::Shape;

use crate::clay::{Axis, Symmetry};
use crate::files::table::{Table, Value};
use crate::files::tool_files::ToolFiles;
use crate::tools::{HeldTool, Setting, Stamp, Tip};

/// `usual` with what the stroke says of it.
pub(super) fn parse_settings(
    stroke: &Table,
    usual: HeldTool,
    files: &mut ScriptFiles,
) -> Result<HeldTool> {
    Ok(HeldTool {
        tip: parse_tip(stroke, usual, files)?,
        min_wall_mm: parse_min_wall(stroke, usual)?,
        stamp: stroke
            .get("image")
            .map_or(Ok(usual.stamp), |image| files.stamp(image))?,
        strength: stroke
            .number("strength", 0.0..=1.0)?
            .map_or(usual.strength, |share| share as f32),
        inverted: stroke.flag("invert")?,
        colour: stroke
            .get("colour")
            .map_or(Ok(usual.colour), parse_colour)?,
        symmetry: stroke
            .get("symmetry")
            .map_or(Ok(usual.symmetry), parse_symmetry)?,
        shape: stroke
            .get("shape")
            .map_or(Ok(usual.shape), |shape| files.shape(shape))?,
        ..usual
    })
}

fn parse_min_wall(stroke: &Table, usual: HeldTool) -> Result<f32> {
    match stroke.get("min_wall_mm") {
        Some(wall) if !usual.tool.has(Setting::MinWall) => {
            Err(wall.fault("belongs to tool = \"carve\""))
        }
        wall => wall.map_or(Ok(0.0), |wall| Ok(wall.number(0.0..=1000.0)? as f32)),
    }
}

/// A preset's name, or a table that names a file.
fn parse_tip(stroke: &Table, usual: HeldTool, files: &mut ScriptFiles) -> Result<Option<Tip>> {
    let Some(tip) = stroke.get("tip") else {
        return stroke.get("tip_mode").map_or(Ok(None), |mode| {
            Err(mode.fault("needs a `tip`, such as tip = \"scales\""))
        });
    };
    if !usual.tool.has(Setting::Tip) {
        return Err(tip.fault(format!("is for brushes, and `{}` is none", usual.tool.name)));
    }
    let stamp = match tip.is_table() {
        true => files.stamp(
            tip.table(&["file"])?
                .require("file", "file = \"tip.png\"")?,
        )?,
        false => tip.choice(&Vec::from_iter(Stamp::presets()))?,
    };
    let is_rolled = stroke.get("tip_mode").map_or(Ok(true), |mode| {
        mode.choice(&[("rolled", true), ("repeated", false)])
    })?;
    Ok(Some(Tip { stamp, is_rolled }))
}

/// The shapes and pictures of one script, which reads each file once.
pub(super) struct ScriptFiles<'a> {
    pub folder: &'a Path,
    pub loaded: ToolFiles,
}

impl ScriptFiles<'_> {
    fn stamp(&mut self, file: Value) -> Result<Stamp> {
        let stamp = self.loaded.load_stamp(&self.folder.join(file.string()?));
        stamp.map_err(|cause| file.fault(format!("cannot be used as a picture: {cause:#}")))
    }

    /// A preset's name, or a table that names a file.
    fn shape(&mut self, value: Value) -> Result<Shape> {
        if !value.is_table() {
            return value.choice(Shape::PRESETS);
        }
        let file = value
            .table(&["file"])?
            .require("file", "file = \"stamp.stl\"")?;
        let shape = self.loaded.load_shape(&self.folder.join(file.string()?));
        shape.map_err(|cause| file.fault(format!("cannot be a tool: {cause:#}")))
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

/// The mirrors' axes as letters, or a table that may add radial copies and move their centre.
pub(super) fn parse_symmetry(value: Value) -> Result<Symmetry> {
    if !value.is_table() {
        return Ok(Symmetry {
            mirror: parse_mirrors(value)?,
            ..Symmetry::default()
        });
    }
    let table = value.table(&["mirror", "radial", "axis", "centre_mm"])?;

    Ok(Symmetry {
        centre_mm: table
            .get("centre_mm")
            .map_or(Ok(Default::default()), |centre| {
                centre.numbers(-1e4..=1e4, "[5, 0, 0]")
            })?
            .map(|mm| mm as f32)
            .into(),
        mirror: table.get("mirror").map_or(Ok([false; 3]), parse_mirrors)?,
        radial: table.get("radial").map_or(Ok(0), |copies| {
            copies.whole_number(1..=Symmetry::MOST_COPIES.into())
        })? as u8,
        radial_axis: table.get("axis").map_or(Ok(Axis::Y), Value::axis)?,
    })
}

fn parse_mirrors(value: Value) -> Result<[bool; 3]> {
    let names = ["none", "x", "y", "xy", "z", "xz", "yz", "xyz"];
    let choices: Vec<(&str, usize)> = names.into_iter().zip(0..).collect();
    let bits = value.choice(&choices)?;
    Ok([0, 1, 2].map(|axis| bits >> axis & 1 == 1))
}
