//! `*.blobs.toml`.

use std::io::{self, Write};

use anyhow::Result;
use glam::{Quat, Vec3};

use super::{point, widened};
use crate::files::table::{Document, Value};
use crate::shapes::{Blob, Blobs, FARTHEST_MM, Falloff, Skeleton};

const RADII_MM: std::ops::RangeInclusive<f64> = 1e-3..=FARTHEST_MM as f64;
const COMMON_KEYS: [&str; 5] = ["shape", "centre_mm", "radius_mm", "strength", "a"];
const SHAPES: [(&str, &[&str]); 4] = [
    ("point", &[]),
    ("segment", &["end_mm", "end_radius_mm"]),
    ("box", &["size_mm", "rotation_deg"]),
    ("torus", &["ring_radius_mm", "rotation_deg"]),
];

pub fn parse(text: &str, name: &str) -> Result<Blobs> {
    let document = Document::parse(text, name, &["field", "threshold", "blob"])?;
    let root = document.root()?;
    let falloff = root
        .get("field")
        .map_or(Ok(Falloff::Soft), |field| field.choice(&Falloff::NAMED))?;
    let listed = root
        .require(
            "blob",
            "[[blob]] with centre_mm = [0, 0, 0] and radius_mm = 20",
        )?
        .list("[[blob]], in double brackets, above each blob")?;
    Ok(Blobs {
        falloff,
        threshold: root
            .number("threshold", widened(Blobs::THRESHOLDS))?
            .map_or(Blobs::USUAL_THRESHOLD, |level| level as f32),
        components: listed
            .into_iter()
            .map(|value| parse_blob(value, falloff))
            .collect::<Result<_>>()?,
    })
}

fn parse_blob(value: Value, falloff: Falloff) -> Result<Blob> {
    let table = value.table(
        &[
            &COMMON_KEYS[..],
            SHAPES[1].1,
            SHAPES[2].1,
            &SHAPES[3].1[..1],
        ]
        .concat(),
    )?;
    let (shape, own_keys) = table.get("shape").map_or(Ok(SHAPES[0]), |shape| {
        shape.choice(&SHAPES.map(|shape| (shape.0, shape)))
    })?;
    for (other, keys) in SHAPES {
        if let Some(stray) = keys
            .iter()
            .filter(|key| !own_keys.contains(key))
            .find_map(|key| table.get(key))
        {
            return Err(stray.fault(format!("does not suit a {shape}; set shape = \"{other}\"")));
        }
    }
    let radius_mm = match table.get("a") {
        Some(a) if falloff != Falloff::Blinn => {
            return Err(a.fault("belongs to field = \"blinn\"; use `radius_mm`"));
        }
        Some(a) => 2.0 / a.number(1e-9..=1e6)?.sqrt(),
        None => table
            .require("radius_mm", "radius_mm = 20")?
            .number(RADII_MM)?,
    };
    let turn = Quat::from_scaled_axis(
        table
            .get("rotation_deg")
            .map_or(Ok(Vec3::ZERO), point)?
            .map(f32::to_radians),
    );
    let skeleton = match shape {
        "segment" => Skeleton::Segment {
            end_mm: point(table.require("end_mm", "end_mm = [0, -50, 0]")?)?,
            end_radius_mm: table
                .number("end_radius_mm", RADII_MM)?
                .unwrap_or(radius_mm) as f32,
        },
        "box" => {
            let size_mm = table
                .require("size_mm", "size_mm = [30, 10, 20]")?
                .numbers(0.0..=*RADII_MM.end(), "[30, 10, 20]")?;
            Skeleton::Box {
                size_mm: size_mm.map(|mm| mm as f32).into(),
                turn,
            }
        }
        "torus" => Skeleton::Torus {
            ring_radius_mm: table
                .require("ring_radius_mm", "ring_radius_mm = 30")?
                .number(0.0..=*RADII_MM.end())? as f32,
            turn,
        },
        _ => Skeleton::Point,
    };
    Ok(Blob {
        centre_mm: point(table.require("centre_mm", "centre_mm = [0, 0, 0]")?)?,
        radius_mm: radius_mm as f32,
        strength: table.number("strength", -1000.0..=1000.0)?.unwrap_or(1.0) as f32,
        skeleton,
    })
}

pub fn write(blobs: &Blobs, out: &mut impl Write) -> io::Result<()> {
    let field = Falloff::NAMED
        .iter()
        .find(|named| named.1 == blobs.falloff)
        .map_or("", |named| named.0);
    writeln!(out, "field = \"{field}\"\nthreshold = {}", blobs.threshold)?;
    let degrees = |turn: Quat| turn.to_scaled_axis().map(f32::to_degrees);
    for Blob {
        centre_mm,
        radius_mm,
        strength,
        skeleton,
    } in &blobs.components
    {
        writeln!(
            out,
            "\n[[blob]]\ncentre_mm = {centre_mm}\nradius_mm = {radius_mm}\nstrength = {strength}"
        )?;
        match *skeleton {
            Skeleton::Point => Ok(()),
            Skeleton::Segment {
                end_mm,
                end_radius_mm,
            } => writeln!(
                out,
                "shape = \"segment\"\nend_mm = {end_mm}\nend_radius_mm = {end_radius_mm}"
            ),
            Skeleton::Box { size_mm, turn } => writeln!(
                out,
                "shape = \"box\"\nsize_mm = {size_mm}\nrotation_deg = {}",
                degrees(turn)
            ),
            Skeleton::Torus {
                ring_radius_mm,
                turn,
            } => writeln!(
                out,
                "shape = \"torus\"\nring_radius_mm = {ring_radius_mm}\nrotation_deg = {}",
                degrees(turn)
            ),
        }?;
    }
    Ok(())
}
