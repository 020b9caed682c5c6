//! `*.lathe.toml`.

use std::io::{self, Write};

use anyhow::Result;
use glam::{DVec2, Vec2, Vec3};

use super::{COORDINATES_MM, point, widened};
use crate::files::table::{Document, Value};
use crate::shapes::Lathe;

pub fn parse(text: &str, name: &str) -> Result<Lathe> {
    let document = Document::parse(
        text,
        name,
        &[
            "profile_mm",
            "curved",
            "turns",
            "growth",
            "outward_mm",
            "rise_mm",
            "axis_mm",
        ],
    )?;
    let root = document.root()?;
    let profile = root
        .require(
            "profile_mm",
            "profile_mm = [[0, 0], [30, 0], [20, 60], [0, 60]]",
        )?
        .list("a list of points, such as [[0, 0], [30, 0], [0, 60]]")?;
    let parse_point =
        |value: Value| Ok(DVec2::from(value.numbers(COORDINATES_MM, "[30, 0]")?).as_vec2());
    let number = |key, range, usual| {
        root.number(key, range)
            .map(|number| number.unwrap_or(usual) as f32)
    };
    Ok(Lathe {
        profile_mm: profile
            .into_iter()
            .map(parse_point)
            .collect::<Result<_>>()?,
        is_curved: root.flag("curved")?,
        turns: number("turns", widened(Lathe::TURNS), 1.0)?,
        growth: number("growth", widened(Lathe::GROWTHS), 1.0)?,
        travel_mm: Vec2::new(
            number("outward_mm", COORDINATES_MM, 0.0)?,
            number("rise_mm", COORDINATES_MM, 0.0)?,
        ),
        axis_mm: root.get("axis_mm").map_or(Ok(Vec3::ZERO), point)?,
    })
}

pub fn write(
    Lathe {
        profile_mm,
        is_curved,
        turns,
        growth,
        travel_mm,
        axis_mm,
    }: &Lathe,
    out: &mut impl Write,
) -> io::Result<()> {
    writeln!(
        out,
        "curved = {is_curved}\nturns = {turns}\ngrowth = {growth}\naxis_mm = {axis_mm}"
    )?;
    writeln!(
        out,
        "outward_mm = {}\nrise_mm = {}\nprofile_mm = [",
        travel_mm.x, travel_mm.y
    )?;
    profile_mm
        .iter()
        .try_for_each(|point| writeln!(out, "    {point},"))?;
    writeln!(out, "]")
}
