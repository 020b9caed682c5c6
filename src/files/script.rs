//! The stroke script: a stock, a material, a simulated stylus and the strokes to play.

mod commands;
mod exports;
mod lettering;
mod pose;
mod settings;
#[cfg(test)]
mod tests;

use std::ops::RangeInclusive;
use std::path::Path;

use anyhow::{Context, Result};
use barro_haptics::{Action, Hand, InvalidSetting, Material, StylusProfile};
use glam::{DVec3, Quat, Vec3};

pub use self::commands::Command;
use self::commands::{COMMANDS, ParseCommand};
pub use self::exports::Export;
use self::exports::parse_exports;
pub use self::pose::{Guide, GuideKind};
use self::pose::{parse_direction, parse_guide, parse_orientation};
use self::settings::{ScriptFiles, parse_settings};
use super::stock::Stock;
use super::table::{Document, Table, Value};
use super::text;
use super::tool_files::ToolFiles;
use crate::tools::{HeldTool, TOOLS, Tool, Twist, path};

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
    pub steps: Vec<Step>,
    pub exports: Vec<Export>,
    /// What its tools are made from.
    pub tool_files: ToolFiles,
}

/// One `[[stroke]]`.
#[derive(Clone, Debug, PartialEq)]
pub struct Step {
    /// Counted from 1.
    pub line: usize,
    pub kind: StepKind,
}

#[derive(Clone, Debug, PartialEq)]
pub enum StepKind {
    Path(ToolPath),
    Command(Command),
}

/// A tool, and the way that the hand takes it.
#[derive(Clone, Debug, PartialEq)]
pub struct ToolPath {
    pub held: HeldTool,
    /// From the tool's frame to the model's.
    pub orientation: Quat,
    pub guide: Option<Guide>,
    pub speed_mm_s: f32,
    /// In the model's coordinates. It has at least one point.
    pub path_mm: Vec<DVec3>,
    pub hand: Hand,
    /// The sample spacing under the tool; `None` leaves it to the tool's size.
    pub detail_mm: Option<f32>,
}

/// What a step's `tool` names.
#[derive(Clone, Copy)]
enum Named {
    Tool(&'static Tool),
    Command(ParseCommand),
}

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
        let mut files = ScriptFiles {
            folder,
            loaded: ToolFiles::default(),
        };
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
            stock: Stock::parse(stock, folder, &[])?,
            steps: root
                .get("stroke")
                .map_or(Ok(Vec::new()), |steps| parse_steps(steps, &mut files))?,
            tool_files: files.loaded,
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

fn parse_steps(value: Value, files: &mut ScriptFiles) -> Result<Vec<Step>> {
    let tables = value.list("[[stroke]], in double brackets, above each stroke")?;
    let mut travel_s = 0.0;
    tables
        .into_iter()
        .map(|table| parse_step(table, &mut travel_s, files))
        .collect()
}

const PATH_KEYS: [&str; 23] = [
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
    "tip",
    "tip_mode",
    "twist_deg",
    "scale",
    "steady_mm",
    "curved",
    "min_wall_mm",
];

fn parse_step(value: Value, travel_s: &mut f64, files: &mut ScriptFiles) -> Result<Step> {
    let tools = TOOLS
        .iter()
        .filter(|tool| tool.drawing().is_none())
        .map(|&tool| (tool.name, Named::Tool(tool)));
    let names =
        Vec::from_iter(tools.chain(COMMANDS.map(|(name, parse)| (name, Named::Command(parse)))));
    let name = value.entry("tool").map_or_else(
        || value.table(&PATH_KEYS)?.require("tool", "tool = \"carve\""),
        Ok,
    )?;
    let kind = match name.choice(&names)? {
        Named::Command(parse) => StepKind::Command(parse(value, files)?),
        Named::Tool(tool) if tool.actions[0] == Action::Click => {
            StepKind::Path(parse_plane(value, tool, files)?)
        }
        Named::Tool(tool) => StepKind::Path(parse_tool_path(
            &value.table(&PATH_KEYS)?,
            tool,
            travel_s,
            files,
        )?),
    };
    Ok(Step {
        line: value.line(),
        kind,
    })
}

/// The way that the tool takes, if the stroke's points are joined by a curve or the hand is steadied.
fn shaped_path(table: &Table, path_mm: Vec<DVec3>, radius_mm: f64) -> Result<Vec<DVec3>> {
    let is_curved = table.flag("curved")?;
    let steady_mm = table
        .number("steady_mm", 0.0..=1000.0)?
        .filter(|&mm| mm > 0.0);
    if !is_curved && steady_mm.is_none() {
        return Ok(path_mm);
    }
    let mut offsets = Vec::from_iter(path_mm.iter().map(|point| (point - path_mm[0]).as_vec3()));
    if is_curved {
        offsets = path::curve_through(&offsets, radius_mm as f32 / 4.0)
            .into_iter()
            .map(|(_, point)| point)
            .collect();
    }
    if let Some(steady_mm) = steady_mm {
        offsets = path::steadied(&offsets, steady_mm as f32);
    }
    Ok(offsets
        .into_iter()
        .map(|offset| path_mm[0] + offset.as_dvec3())
        .collect())
}

fn parse_twist(table: &Table, tool: &Tool, length_mm: f64) -> Result<Twist> {
    let Some(key) = table.get("twist_deg").or(table.get("scale")) else {
        return Ok(Twist::NONE);
    };
    if tool.actions[0] != Action::Tug {
        return Err(key.fault("belongs to tool = \"tug\" or \"move\""));
    }
    Ok(Twist {
        angle_rad: table
            .number("twist_deg", -1080.0..=1080.0)?
            .unwrap_or(0.0)
            .to_radians() as f32,
        scale: table.number("scale", 0.2..=5.0)?.unwrap_or(1.0) as f32,
        over_mm: length_mm as f32,
    })
}

/// Adds the stroke's time to `travel_s`.
fn parse_tool_path(
    table: &Table,
    tool: &'static Tool,
    travel_s: &mut f64,
    files: &mut ScriptFiles,
) -> Result<ToolPath> {
    if let Some(normal) = table.get("normal") {
        return Err(normal.fault("belongs to tool = \"plane\"; `direction` turns the other tools"));
    }
    let radius_mm = table
        .require("radius_mm", "radius_mm = 5")?
        .number(RADII_MM)?;
    let speed = table.require("speed_mm_s", "speed_mm_s = 30")?;
    let speed_mm_s = speed.number(SPEEDS_MM_S)?;
    let path_mm = parse_path(table.require("path_mm", "path_mm = [[-70, 48, 0], [70, 48, 0]]")?)?;
    let path_mm = shaped_path(table, path_mm, radius_mm)?;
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
    let twist = parse_twist(table, tool, length_mm)?;
    Ok(ToolPath {
        held: parse_settings(
            table,
            HeldTool {
                twist,
                ..HeldTool::new(tool, radius_mm as f32)
            },
            files,
        )?,
        orientation: parse_orientation(table)?,
        guide: table.get("guide").map(parse_guide).transpose()?,

        speed_mm_s: speed_mm_s as f32,
        path_mm,
        hand: hand.transpose()?.unwrap_or_default(),
        detail_mm: detail_mm.transpose()?,
    })
}

/// A tool that works at one click is given a plane instead of a path.
fn parse_plane(value: Value, tool: &'static Tool, files: &mut ScriptFiles) -> Result<ToolPath> {
    let table = value.table(&["tool", "path_mm", "normal", "symmetry", "detail_mm"])?;
    let path_mm = vec![parse_point(&table)?];
    let normal = parse_direction(table.require("normal", "normal = [0, 1, 0]")?)?;
    Ok(ToolPath {
        held: parse_settings(&table, HeldTool::new(tool, 1.0), files)?,
        orientation: Quat::from_rotation_arc(Vec3::Z, normal),
        guide: None,
        speed_mm_s: 1.0,
        path_mm,
        hand: Hand::EXACT,
        detail_mm: table.number("detail_mm", DETAILS_MM)?.map(|mm| mm as f32),
    })
}

/// The `path_mm` of a step that needs one point.
fn parse_point(table: &Table) -> Result<DVec3> {
    let path = table.require("path_mm", "path_mm = [[0, 20, 0]]")?;
    match parse_path(path)?[..] {
        [point_mm] => Ok(point_mm),
        _ => Err(path.mismatch("one point, such as [[0, 20, 0]]")),
    }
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
