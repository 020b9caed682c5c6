//! A stroke's keys for how its tool is turned, and for its guide.

use anyhow::Result;
use glam::{DVec3, Quat, Vec3};

use super::parse_triple;
use crate::files::table::{Table, Value};

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Guide {
    pub kind: GuideKind,
    /// A plane's normal or a line's direction, of unit length.
    pub axis: Vec3,
    /// In the model's coordinates.
    pub through_mm: DVec3,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum GuideKind {
    Plane,
    Line,
}

/// The shortest turn that points the tool along `direction`, and then `roll_deg` about that.
pub(super) fn parse_orientation(stroke: &Table) -> Result<Quat> {
    let direction = (stroke.get("direction")).map_or(Ok(Vec3::NEG_Z), parse_direction)?;
    let roll_deg = stroke.number("roll_deg", -360.0..=360.0)?.unwrap_or(0.0);
    // Straight backward every turn is as short as any other, so it is fixed to be about X.
    let axis = Vec3::NEG_Z.cross(direction);
    let pointing = Quat::from_axis_angle(
        axis.normalize_or(Vec3::X),
        axis.length().atan2(-direction.z),
    );
    Ok(Quat::from_axis_angle(direction, roll_deg.to_radians() as f32) * pointing)
}

pub(super) fn parse_guide(value: Value) -> Result<Guide> {
    let table = value.table(&["plane", "line", "through_mm"])?;
    let (kind, axis) = match (table.get("plane"), table.get("line")) {
        (Some(normal), None) => (GuideKind::Plane, normal),
        (None, Some(direction)) => (GuideKind::Line, direction),
        _ => {
            return Err(
                table.fault("needs either a `plane` or a `line`, such as plane = [0, 1, 0]")
            );
        }
    };
    let through = table.require("through_mm", "through_mm = [0, 0, 0]")?;
    Ok(Guide {
        kind,
        axis: parse_direction(axis)?,
        through_mm: parse_triple(through, "a point as [x, y, z]")?,
    })
}

pub(super) fn parse_direction(value: Value) -> Result<Vec3> {
    const DIRECTION: &str = "a direction as [x, y, z], not all zero";
    let unit = parse_triple(value, DIRECTION)?.try_normalize();
    Ok(unit.ok_or_else(|| value.mismatch(DIRECTION))?.as_vec3())
}
