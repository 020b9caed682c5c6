//! The stroke script: a stock, a material, a simulated stylus and the strokes to play.

mod effect;
mod exports;
mod holding;
#[cfg(test)]
mod tests;

use std::ops::RangeInclusive;
use std::path::Path;

use anyhow::{Context, Result};
use barro_haptics::{Hand, InvalidSetting, Material, Shape, StylusProfile};
use glam::{DVec3, Quat, Vec3};

pub use self::effect::Effect;
pub use self::exports::Export;
use self::exports::parse_exports;
pub use self::holding::{Guide, GuideKind, read_tool_shape};
use self::holding::{Shapes, parse_direction, parse_guide, parse_orientation};
use super::stock::Stock;
use super::table::{Document, Table, Value};
use super::text;
use crate::document::ToolKind;

const MAX_FILE_BYTES: u64 = 100_000_000;
const RADII_MM: RangeInclusive<f64> = 0.01..=1000.0;
const SPEEDS_MM_S: RangeInclusive<f64> = 0.001..=100_000.0;
const DETAILS_MM: RangeInclusive<f64> = 0.0001..=1000.0;
/// Wide, because a model keeps its own coordinates.
const COORDINATES_MM: RangeInclusive<f64> = -1e9..=1e9;
/// A tool narrower than one sample marks nothing, and one dab of a very wide one fills the memory.
const SAMPLES_ACROSS_TOOL: RangeInclusive<f64> = 1.0..=1000.0;
/// The longest that the hand may travel over all strokes. More is taken for a slip of units.
const MAX_TRAVEL_S: f64 = 3600.0;

#[derive(Clone, Debug, PartialEq)]
pub struct Script {
    /// What messages call the script: its path, as the user gave it.
    pub name: String,
    pub material: Material,
    pub device: StylusProfile,
    /// How far a merge may move the surface; `None` leaves it to each stroke's detail.
    pub merge_tolerance_mm: Option<f32>,
    /// How far the stylus moves for each millimetre of the model.
    pub workspace_scale: f32,
    /// How much later than usual the simulated stylus applies each force.
    pub extra_delay_ms: u32,
    pub stock: Stock,
    pub strokes: Vec<Stroke>,
    pub exports: Vec<Export>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Stroke {
    /// The line of its `[[stroke]]`, counted from 1.
    pub line: usize,
    pub tool: Purpose,
    pub effect: Effect,
    pub shape: Shape,
    /// From the tool's frame to the model's.
    pub orientation: Quat,
    pub guide: Option<Guide>,
    pub radius_mm: f32,
    pub speed_mm_s: f32,
    /// In the model's coordinates. Only undo and redo have no point.
    pub path_mm: Vec<DVec3>,
    pub hand: Hand,
    /// The sample spacing under the tool; `None` leaves it to the tool's size.
    pub detail_mm: Option<f32>,
}

/// What a stroke is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Purpose {
    Tool(ToolKind),
    Undo,
    Redo,
}

const PURPOSES: [(&str, Purpose); 16] = [
    ("touch", Purpose::Tool(ToolKind::Touch)),
    ("carve", Purpose::Tool(ToolKind::Carve)),
    ("add", Purpose::Tool(ToolKind::Add)),
    ("smooth", Purpose::Tool(ToolKind::Smooth)),
    ("flatten", Purpose::Tool(ToolKind::Flatten)),
    ("inflate", Purpose::Tool(ToolKind::Inflate)),
    ("crease", Purpose::Tool(ToolKind::Crease)),
    ("tug", Purpose::Tool(ToolKind::Tug)),
    ("plane", Purpose::Tool(ToolKind::Plane)),
    ("paint", Purpose::Tool(ToolKind::Paint)),
    ("mask", Purpose::Tool(ToolKind::Mask)),
    ("move", Purpose::Tool(ToolKind::Move)),
    ("emboss", Purpose::Tool(ToolKind::Emboss)),
    ("press", Purpose::Tool(ToolKind::Press)),
    ("undo", Purpose::Undo),
    ("redo", Purpose::Redo),
];

type Setter = fn(Material, f32) -> Result<Material, InvalidSetting>;

const MATERIAL_PROPERTIES: [(&str, Setter); 7] = [
    ("stiffness_n_per_mm", Material::with_stiffness_n_per_mm),
    ("friction", Material::with_friction),
    ("yield_n", Material::with_yield_n),
    ("flow_mm_s_per_n", Material::with_flow_mm_s_per_n),
    ("grain", Material::with_grain),
    ("grain_mm", Material::with_grain_mm),
    ("engagement", Material::with_engagement),
];

impl Script {
    pub fn read(path: &Path) -> Result<Self> {
        let name = path.display().to_string();
        let bytes = text::read_bytes(path, MAX_FILE_BYTES)?;
        let text = text::decode(&bytes)
            .with_context(|| format!("{name}: is not text; a stroke script is a TOML file"))?;
        Self::parse(&text, &name, path.parent().unwrap_or(Path::new("")))
    }

    /// `name` stands for the script in messages. The files that it names are relative to `folder`.
    pub fn parse(text: &str, name: &str, folder: &Path) -> Result<Self> {
        let document = Document::parse(
            text,
            name,
            &[
                "material",
                "device",
                "merge_tolerance_mm",
                "workspace_scale",
                "extra_delay_ms",
                "stock",
                "stroke",
                "export",
            ],
        )?;
        let root = document.root()?;
        let material = root.get("material").map(parse_material).transpose()?;
        let device = root
            .get("device")
            .map(|name| name.choice(StylusProfile::PRESETS));
        let extra_delay_ms = root
            .get("extra_delay_ms")
            .map(|delay| delay.whole_number(0..=8));
        let stock = root.require("stock", "[stock] with shape = \"cube\" and size_mm = 100")?;
        Ok(Self {
            name: name.to_owned(),
            material: material.unwrap_or_default(),
            device: device.transpose()?.unwrap_or_default(),
            merge_tolerance_mm: root
                .number("merge_tolerance_mm", super::remembered::MERGE_TOLERANCES_MM)?
                .map(|mm| mm as f32),
            workspace_scale: root
                .number("workspace_scale", 0.001..=10_000.0)?
                .unwrap_or(1.0) as f32,
            extra_delay_ms: extra_delay_ms.transpose()?.unwrap_or(0),
            exports: parse_exports(root.get("export"))?,
            stock: Stock::parse(stock, folder)?,
            strokes: root
                .get("stroke")
                .map_or(Ok(Vec::new()), |strokes| parse_strokes(strokes, folder))?,
        })
    }
}

/// A preset's name, or a table of the properties that differ from the default material's.
fn parse_material(value: Value) -> Result<Material> {
    if !value.is_table() {
        return value.choice(Material::PRESETS);
    }
    let table = value.table(&MATERIAL_PROPERTIES.map(|(key, _)| key))?;
    let mut material = Material::default();
    for (key, set) in MATERIAL_PROPERTIES {
        if let Some(property) = table.get(key) {
            material = property.number_checked_by(|number| set(material, number as f32))?;
        }
    }
    Ok(material)
}

fn parse_strokes(value: Value, folder: &Path) -> Result<Vec<Stroke>> {
    let tables = value.list("[[stroke]], in double brackets, above each stroke")?;
    let (mut travel_s, mut shapes) = (0.0, Shapes::new(folder));
    tables
        .into_iter()
        .map(|table| parse_stroke(table, &mut travel_s, &mut shapes))
        .collect()
}

/// Adds the stroke's time to `travel_s`.
fn parse_stroke(value: Value, travel_s: &mut f64, shapes: &mut Shapes) -> Result<Stroke> {
    let table = value.table(&[
        "tool",
        "radius_mm",
        "speed_mm_s",
        "path_mm",
        "hand",
        "detail_mm",
        "shape",
        "direction",
        "roll_deg",
        "guide",
        "strength",
        "invert",
        "colour",
        "symmetry",
        "normal",
        "image",
    ])?;
    let tool = table
        .require("tool", "tool = \"carve\"")?
        .choice(&PURPOSES)?;
    if let Purpose::Undo | Purpose::Redo | Purpose::Tool(ToolKind::Plane) = tool {
        return parse_instant(value, &table, tool);
    }
    if let Some(normal) = table.get("normal") {
        return Err(normal.fault("belongs to tool = \"plane\"; `direction` turns the other tools"));
    }
    let radius_mm = table
        .require("radius_mm", "radius_mm = 5")?
        .number(RADII_MM)?;
    let speed = table.require("speed_mm_s", "speed_mm_s = 30")?;
    let speed_mm_s = speed.number(SPEEDS_MM_S)?;
    let path_mm = parse_path(table.require("path_mm", "path_mm = [[-70, 48, 0], [70, 48, 0]]")?)?;
    let hand = table.get("hand").map(|name| name.choice(Hand::PRESETS));
    let detail_mm = table
        .get("detail_mm")
        .map(|detail| parse_detail(detail, radius_mm));

    let length_mm: f64 = path_mm.windows(2).map(|leg| leg[0].distance(leg[1])).sum();
    *travel_s += length_mm / speed_mm_s;
    if *travel_s > MAX_TRAVEL_S {
        return Err(speed.fault(format!(
            "of {speed_mm_s} along {length_mm:.0} mm of `path_mm` brings the script to {:.0} minutes, over the limit of {:.0}; raise the speed or shorten the path",
            (*travel_s / 60.0).ceil(),
            MAX_TRAVEL_S / 60.0
        )));
    }
    Ok(Stroke {
        line: table.line,
        tool,
        effect: Effect {
            stamp: table
                .get("image")
                .map_or(Ok(Default::default()), |image| shapes.stamp(image))?,
            ..Effect::parse(&table)?
        },
        shape: table
            .get("shape")
            .map_or(Ok(Shape::BALL), |shape| shapes.parse(shape))?,
        orientation: parse_orientation(&table)?,
        guide: table.get("guide").map(parse_guide).transpose()?,
        radius_mm: radius_mm as f32,
        speed_mm_s: speed_mm_s as f32,
        path_mm,
        hand: hand.transpose()?.unwrap_or_default(),
        detail_mm: detail_mm.transpose()?,
    })
}

/// A step that takes no travel of the hand: undo, redo or a cut by a plane.
fn parse_instant(value: Value, table: &Table, tool: Purpose) -> Result<Stroke> {
    let mut stroke = Stroke {
        line: table.line,
        tool,
        effect: Effect::parse(table)?,
        shape: Shape::BALL,
        orientation: Quat::IDENTITY,
        guide: None,
        radius_mm: 1.0,
        speed_mm_s: 1.0,
        path_mm: Vec::new(),
        hand: Hand::EXACT,
        detail_mm: table.number("detail_mm", DETAILS_MM)?.map(|mm| mm as f32),
    };
    if tool != Purpose::Tool(ToolKind::Plane) {
        return value.table(&["tool"]).map(|_| stroke);
    }
    value.table(&["tool", "path_mm", "normal", "symmetry", "detail_mm"])?;
    let path = table.require("path_mm", "path_mm = [[0, 20, 0]]")?;
    stroke.path_mm = parse_path(path)?;
    if stroke.path_mm.len() > 1 {
        return Err(path.mismatch("one point of the plane, such as [[0, 20, 0]]"));
    }
    let normal = parse_direction(table.require("normal", "normal = [0, 1, 0]")?)?;
    stroke.orientation = Quat::from_rotation_arc(Vec3::Z, normal);
    Ok(stroke)
}

fn parse_detail(value: Value, radius_mm: f64) -> Result<f32> {
    let detail_mm = value.number(DETAILS_MM)? as f32;
    let spacing_mm = |samples: &f64| (2.0 * radius_mm / samples) as f32;
    let (finest, coarsest) = (
        spacing_mm(SAMPLES_ACROSS_TOOL.end()),
        spacing_mm(SAMPLES_ACROSS_TOOL.start()),
    );
    if (finest..=coarsest).contains(&detail_mm) {
        Ok(detail_mm)
    } else {
        Err(value.mismatch(format!(
            "a number from {finest} to {coarsest} for a tool of radius {radius_mm} mm"
        )))
    }
}

fn parse_path(value: Value) -> Result<Vec<DVec3>> {
    const PATH: &str = "a list of points, such as [[0, 60, 0], [0, 45, 0]]";
    const POINT: &str = "each point as [x, y, z], inside the path's own brackets";
    let points = value.list(PATH)?;
    if points.is_empty() {
        return Err(value.mismatch(PATH));
    }
    points
        .into_iter()
        .map(|point| parse_triple(point, POINT))
        .collect()
}

/// `expected` describes the three numbers, for the message if they are not that.
fn parse_triple(value: Value, expected: &str) -> Result<DVec3> {
    match value.list(expected)?[..] {
        [x, y, z] => Ok(DVec3::new(
            x.number(COORDINATES_MM)?,
            y.number(COORDINATES_MM)?,
            z.number(COORDINATES_MM)?,
        )),
        _ => Err(value.mismatch(expected)),
    }
}
