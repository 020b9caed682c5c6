//! The steps of a script that take no hand.

use anyhow::Result;
use glam::{DQuat, DVec3};

use super::lettering::{self, signed_mm};
use super::pose::parse_direction;
use super::settings::{ScriptFiles, parse_symmetry};
use super::{parse_path, parse_point, parse_triple};
use crate::clay::{Boolean, MaskChange, Outline, Placement};
use crate::document::{Change, Operation, Reference};
use crate::files::reference::read_pixels;
use crate::files::stock::Stock;
use crate::files::table::{Table, Value};
use crate::shapes::Mend;
use crate::shapes::limits::SIZES_MM;

pub(super) const WIDTHS_MM: std::ops::RangeInclusive<f64> = 0.001..=1000.0;

/// Points are in the model's coordinates.
#[derive(Clone, Debug, PartialEq)]
pub enum Command {
    Change(Change),
    Operation(Operation),
    Piece(Stock),
    Place(Placing),
    /// Uses the active piece on the one before it.
    Combine(Boolean),
    Ruler([DVec3; 2]),
}

/// What is done to a placement, in this order, about its own origin and along the model's axes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Placing {
    scale: f64,
    flip: Option<usize>,
    rotation: DQuat,
    move_mm: DVec3,
}

impl Placing {
    const KEYS: [&str; 4] = ["scale", "flip", "rotation_deg", "move_mm"];

    fn parse(table: &Table) -> Result<Self> {
        let vector = |key| {
            table.get(key).map_or(Ok(DVec3::ZERO), |value| {
                parse_triple(value, "three numbers as [x, y, z]")
            })
        };
        Ok(Self {
            scale: table.number("scale", Placement::SCALES)?.unwrap_or(1.0),
            flip: table
                .get("flip")
                .map(Value::axis)
                .transpose()?
                .map(|axis| axis as usize),
            rotation: DQuat::from_scaled_axis(vector("rotation_deg")?.map(f64::to_radians)),
            move_mm: vector("move_mm")?,
        })
    }

    pub fn applied_to(self, placement: Placement) -> Placement {
        let scaled = placement.scaled(self.scale);
        self.flip
            .map_or(scaled, |axis| scaled.flipped(axis))
            .turned(self.rotation)
            .moved(self.move_mm)
    }
}

pub(super) type ParseCommand = fn(Value, &ScriptFiles) -> Result<Command>;

pub(super) const COMMANDS: [(&str, ParseCommand); 23] = [
    ("undo", |step, _| bare(step, Command::Change(Change::Undo))),
    ("redo", |step, _| bare(step, Command::Change(Change::Redo))),
    ("piece", |step, files| {
        Stock::parse(step, files.folder, &["tool"]).map(Command::Piece)
    }),
    ("place", |step, _| {
        Placing::parse(&step.table(&[&["tool"][..], &Placing::KEYS].concat())?).map(Command::Place)
    }),
    ("combine", combine),
    ("symmetrize", symmetrize),
    ("trim", trim),
    ("separate", |step, _| {
        bare(step, Command::Operation(Operation::Separate))
    }),
    ("shell", |step, _| {
        Ok(Command::Operation(Operation::Shell(length_mm(
            step,
            "thickness_mm",
            "thickness_mm = 2",
        )?)))
    }),
    ("clear_mask", |step, _| {
        bare(step, masking(MaskChange::Clear))
    }),
    ("invert_mask", |step, _| {
        bare(step, masking(MaskChange::Invert))
    }),
    ("blur_mask", |step, _| {
        Ok(masking(MaskChange::Blur(length_mm(
            step,
            "width_mm",
            "width_mm = 2",
        )?)))
    }),
    ("grow_mask", |step, _| {
        Ok(masking(MaskChange::Grow(length_mm(
            step,
            "width_mm",
            "width_mm = 2",
        )?)))
    }),
    ("shrink_mask", |step, _| {
        Ok(masking(MaskChange::Grow(-length_mm(
            step,
            "width_mm",
            "width_mm = 2",
        )?)))
    }),
    ("ruler", ruler),
    ("reference", reference),
    ("text", lettering::text),
    ("svg", lettering::drawing),
    ("thicken", |step, _| {
        Ok(mending(Mend::Thicken(length_mm(
            step,
            "min_wall_mm",
            "min_wall_mm = 1.5",
        )?)))
    }),
    ("fill_undercuts", fill_undercuts),
    ("drop_crumbs", |step, _| {
        bare(step, mending(Mend::DropCrumbs))
    }),
    ("offset", |step, _| {
        let distance = step
            .table(&["tool", "distance_mm"])?
            .require("distance_mm", "distance_mm = 0.5")?;
        Ok(mending(Mend::Offset(signed_mm(distance)?)))
    }),
    ("hollow", hollow),
];

fn mending(mend: Mend) -> Command {
    Command::Operation(Operation::Mend(mend))
}

fn fill_undercuts(step: Value, _: &ScriptFiles) -> Result<Command> {
    let table = step.table(&["tool", "pull", "draft_deg"])?;
    Ok(mending(Mend::FillUndercuts {
        pull: parse_direction(table.require("pull", "pull = [0, 1, 0]")?)?,
        draft_deg: table.number("draft_deg", Mend::DRAFTS_DEG)?.unwrap_or(0.0) as f32,
    }))
}

fn hollow(step: Value, _: &ScriptFiles) -> Result<Command> {
    let table = step.table(&["tool", "wall_mm", "drain_mm"])?;
    Ok(mending(Mend::Hollow {
        wall_mm: table.require("wall_mm", "wall_mm = 2")?.number(WIDTHS_MM)? as f32,
        drain_mm: table.number("drain_mm", WIDTHS_MM)?.map(|mm| mm as f32),
    }))
}

fn bare(step: Value, command: Command) -> Result<Command> {
    step.table(&["tool"]).map(|_| command)
}

fn masking(change: MaskChange) -> Command {
    Command::Operation(Operation::Mask(change))
}

fn length_mm(step: Value, key: &'static str, example: &str) -> Result<f32> {
    Ok(step
        .table(&["tool", key])?
        .require(key, example)?
        .number(WIDTHS_MM)? as f32)
}

fn combine(step: Value, _: &ScriptFiles) -> Result<Command> {
    let operation = step
        .table(&["tool", "operation"])?
        .require("operation", "operation = \"subtract\"")?;
    let names = [
        ("unite", Boolean::Unite),
        ("subtract", Boolean::Subtract),
        ("intersect", Boolean::Intersect),
    ];
    operation.choice(&names).map(Command::Combine)
}

fn symmetrize(step: Value, _: &ScriptFiles) -> Result<Command> {
    // It takes the keys of a plane, though the image has the detail of its original and is its own symmetry.
    let table = step.table(&["tool", "path_mm", "normal", "detail_mm"])?;
    table.number("detail_mm", super::DETAILS_MM)?;
    let (through_mm, normal) = (
        parse_point(&table)?,
        parse_direction(table.require("normal", "normal = [1, 0, 0]")?)?,
    );
    Ok(Command::Operation(Operation::Symmetrize {
        through_mm,
        normal,
    }))
}

fn trim(step: Value, _: &ScriptFiles) -> Result<Command> {
    let table = step.table(&["tool", "path_mm", "direction", "invert", "symmetry"])?;
    let path = table.require("path_mm", "path_mm = [[0, 0, 0], [20, 0, 0], [0, 20, 0]]")?;
    let points_mm = parse_path(path)?;
    if !(3..=1000).contains(&points_mm.len()) {
        return Err(path.mismatch("3 to 1000 corners of an outline"));
    }
    let outline = Outline {
        points_mm: points_mm
            .iter()
            .map(|point| (point - points_mm[0]).as_vec3())
            .collect(),
        sight: table
            .get("direction")
            .map_or(Ok(glam::Vec3::NEG_Z), parse_direction)?,
        eye_mm: None,
    };
    Ok(Command::Operation(Operation::Trim {
        outline,
        origin_mm: points_mm[0],
        keeps_inside: table.flag("invert")?,
        symmetry: table
            .get("symmetry")
            .map(parse_symmetry)
            .transpose()?
            .unwrap_or_default(),
    }))
}

fn ruler(step: Value, _: &ScriptFiles) -> Result<Command> {
    let path = step
        .table(&["tool", "path_mm"])?
        .require("path_mm", "path_mm = [[0, -50, 0], [0, 50, 0]]")?;
    Ok(Command::Ruler(parse_path(path)?.try_into().map_err(
        |_| path.mismatch("the two ends of the measurement"),
    )?))
}

fn reference(step: Value, files: &ScriptFiles) -> Result<Command> {
    let table = step.table(
        &[
            &["tool", "image", "height_mm", "opacity"][..],
            &Placing::KEYS,
        ]
        .concat(),
    )?;
    let image = table.require("image", "image = \"front.png\"")?;
    let path = files.folder.join(image.string()?);
    let pixels =
        read_pixels(&path).map_err(|cause| image.fault(format!("cannot be shown: {cause:#}")))?;
    let height_mm = table
        .require("height_mm", "height_mm = 150")?
        .number(SIZES_MM)?;
    let placement = Placing::parse(&table)?.applied_to(Placement::at(DVec3::ZERO));
    let mut reference = Reference::new(
        &path.file_stem().unwrap_or_default().to_string_lossy(),
        pixels,
        height_mm,
        placement,
    );
    reference.opacity = table
        .number("opacity", 0.0..=1.0)?
        .map_or(reference.opacity, |opacity| opacity as f32);
    Ok(Command::Change(Change::AddReference(reference)))
}
