//! What the user says of a file that is to be read.

use std::str::FromStr;

use anyhow::Result;

use super::table::{Table, Value};
use super::unit::Unit;
use crate::clay::Axis;
use crate::shapes::limits::SIZES_MM;
use crate::shapes::{Number, Threshold};

/// What a file cannot say for itself.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Hints {
    /// Takes a mesh for a sheet of this thickness.
    pub thickness_mm: Option<f64>,
    /// How far white stands above black, in a picture.
    pub relief_mm: Option<f64>,
    /// A grid's values above this are clay.
    pub threshold: Option<Threshold>,
    /// Between a grid's values, along each of its axes.
    pub spacing_mm: Option<[f64; 3]>,
    pub raw_size: Option<[u32; 3]>,
    pub raw_type: Option<RawType>,
    /// Which of a folder's DICOM series, and which of a scan's channels or moments. Both count from 1.
    pub series: Option<u32>,
    pub channel: Option<u32>,
    /// For a file that states none.
    pub unit: Option<Unit>,
    /// Turns it so that its up axis becomes Y.
    pub upright: bool,
    /// That axis, if it is not its format's. It implies `upright`.
    pub up: Option<Axis>,
    /// Makes a piece of each label of a segmentation.
    pub pieces: bool,
}

impl Hints {
    /// As the studio reads a file unless it is told otherwise.
    pub fn of_studio() -> Self {
        Self {
            upright: true,
            pieces: true,
            ..Self::default()
        }
    }

    /// Only those that may be given for any file.
    pub fn general(self) -> Self {
        Self {
            upright: self.upright,
            up: self.up,
            pieces: self.pieces,
            ..Self::default()
        }
    }

    pub fn is_upright(self) -> bool {
        self.upright || self.up.is_some()
    }

    /// The axis that is to become Y, in a file whose format has `usual` as up.
    pub fn up_axis(self, usual: Axis) -> Axis {
        self.up
            .unwrap_or(if self.upright { usual } else { Axis::Y })
    }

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
        let threshold = |value: Value| match value.string() {
            Ok(_) => value.choice(&[("skin", Threshold::Skin), ("bone", Threshold::Bone)]),
            Err(_) => value.number(-1e30..=1e30).map(Threshold::Above),
        };
        let ordinal = |key| {
            table
                .get(key)
                .map(|value| value.whole_number(1..=u32::MAX))
                .transpose()
        };
        Ok(Self {
            thickness_mm: table.number("thickness_mm", SIZES_MM)?,
            relief_mm: table.number("relief_mm", SIZES_MM)?,
            threshold: table.get("threshold").map(threshold).transpose()?,
            series: ordinal("series")?,
            channel: ordinal("channel")?,
            unit: table
                .get("unit")
                .map(|value| value.choice(&Unit::NAMED))
                .transpose()?,
            upright: table.flag("upright")?,
            up: table.get("up").map(Value::axis).transpose()?,
            pieces: table.flag("pieces")?,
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
