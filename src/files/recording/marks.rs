//! The marks of the first release's recordings: the parts of a stroke, as 24 numbers each, which a replay makes again.

use barro_haptics::Shape;
use glam::{Mat3, Quat, Vec3};

use crate::clay::{Axis, Clay, Fill, Pull, Sweep, Symmetry};
use crate::tools::{self, Dab, Tool};

const BRUSHES: [&Tool; 6] = [
    &tools::PAINT,
    &tools::SMOOTH,
    &tools::FLATTEN,
    &tools::INFLATE,
    &tools::CREASE,
    &tools::MASK,
];

#[derive(Clone, Copy)]
enum Kind {
    /// From the dab's centre to its "normal". Inverted, it adds.
    Sweep,
    /// The "normal" is the whole displacement so far.
    Tug,
    Plane,
    Dab(&'static Tool),
}

/// Every kind keeps its numbers where a dab does.
pub struct Mark(Kind, Dab);

impl Mark {
    /// From its kind, two vectors, a turn, shape, radius, amount, inversion, colour, detail, and symmetry.
    pub fn decode(numbers: [f32; 24]) -> Option<Self> {
        let [
            radius_mm,
            amount,
            inverted,
            red,
            green,
            blue,
            detail_mm,
            x,
            y,
            z,
            radial,
            axis,
        ] = numbers[12..].try_into().ok()?;
        let kind = match numbers[0] as usize {
            0 => Kind::Sweep,
            1 => Kind::Tug,
            2 => Kind::Plane,
            kind => Kind::Dab(BRUSHES.get(kind - 3)?),
        };
        let orientation = Quat::from_slice(&numbers[7..]);
        let dab = Dab {
            centre_mm: Vec3::from_slice(&numbers[1..]),
            normal: Vec3::from_slice(&numbers[4..]),
            orientation: Mat3::from_quat(orientation.normalize()),
            shape: Shape::PRESETS.get(numbers[11] as usize)?.1,
            radius_mm,
            amount,
            strength: amount,
            travel_mm: Vec3::ZERO,
            travelled_mm: 0.0,
            early_way_mm: None,
            tip: None,
            inverted: inverted != 0.0,
            colour: [red, green, blue].map(|part| part as u8),
            detail_mm,
            symmetry: Symmetry {
                mirror: [x, y, z].map(|flag| flag != 0.0),
                radial: radial as u8,
                radial_axis: *Axis::ALL.get(axis as usize)?,
                centre_mm: Vec3::ZERO,
            },
        };
        let is_unit = |length: f32| (length - 1.0).abs() < 0.01;
        let is_sane = (0.005..=1000.0).contains(&radius_mm)
            && (1e-5..=1e4).contains(&detail_mm)
            && (0.0..=1.0).contains(&amount)
            && radial <= f32::from(Symmetry::MOST_COPIES)
            && is_unit(orientation.length())
            && (matches!(kind, Kind::Sweep | Kind::Tug) || is_unit(dab.normal.length()));
        is_sane.then_some(Self(kind, dab))
    }

    pub fn detail_mm(&self) -> f32 {
        self.1.detail_mm
    }

    /// Whether the next of its stroke takes its place.
    pub fn is_whole_stroke(&self) -> bool {
        matches!(self.0, Kind::Tug)
    }

    pub fn tool(&self) -> &'static Tool {
        match self.0 {
            Kind::Sweep if self.1.inverted => &tools::ADD,
            Kind::Sweep => &tools::CARVE,
            Kind::Tug => &tools::TUG,
            Kind::Plane => &tools::SLICE,
            Kind::Dab(tool) => tool,
        }
    }

    /// `before` is the clay as the stroke found it.
    pub fn apply(&self, clay: &mut Clay, before: &Clay) {
        let Dab {
            centre_mm,
            normal,
            shape,
            orientation,
            radius_mm,
            detail_mm,
            symmetry,
            ..
        } = self.1;
        match self.0 {
            Kind::Sweep => {
                let sweep = Sweep {
                    path_mm: [centre_mm, normal],
                    shape,
                    orientation,
                    radius_mm,
                };
                let fill = if self.1.inverted {
                    Fill::Clay
                } else {
                    Fill::Air
                };
                clay.sweep(sweep, fill, detail_mm, symmetry);
            }
            Kind::Tug => {
                clay.clone_from(before);
                clay.pull(
                    &Pull::straight(centre_mm, radius_mm, normal, symmetry),
                    detail_mm,
                );
            }
            Kind::Plane => clay.cut(centre_mm, normal, detail_mm, symmetry),
            Kind::Dab(tool) => tool.dab(clay, &self.1),
        }
    }

    /// Roughly how many square samples of surface it could make on this clay.
    pub fn area_on(&self, clay: &Clay) -> f64 {
        let Self(kind, dab) = self;
        let (radius_mm, length_mm) = match kind {
            Kind::Sweep => (dab.radius_mm, dab.centre_mm.distance(dab.normal)),
            Kind::Tug => (dab.radius_mm, dab.normal.length()),
            Kind::Dab(_) => (dab.radius_mm, 0.0),
            Kind::Plane => (
                clay.root_region().half_side() * clay.lattice().spacing_at_mm(0) / 4.0,
                0.0,
            ),
        };
        // However thin the tool, it fills whole bricks.
        let [radius, length] = [radius_mm, length_mm].map(|mm| f64::from(mm / dab.detail_mm) + 4.0);
        dab.symmetry.distinct_images().len() as f64
            * std::f64::consts::TAU
            * radius
            * (2.0 * radius + length)
    }
}
