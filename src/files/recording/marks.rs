//! A mark as the 24 numbers that a recording keeps of it.

use barro_haptics::Shape;
use glam::{Quat, Vec3};

use crate::clay::{Axis, Brush, Clay, Dab, Embossing, Fill, Sculpt, Sweep, Symmetry};
use crate::document::Mark;

/// Recordings store places in these lists, so they only grow.
const BRUSHES: [Brush; 5] = [
    Brush::Smooth,
    Brush::Flatten,
    Brush::Inflate,
    Brush::Crease,
    Brush::Mask,
];
/// The kind of a press, well beyond those of the brushes.
const PRESS: usize = 100;
const AXES: [Axis; 3] = [Axis::X, Axis::Y, Axis::Z];

/// Kind, two vectors, a turn, shape, radius, amount, inversion, colour, detail, and symmetry.
pub fn encode_mark(
    Mark {
        sculpt,
        detail_mm,
        symmetry,
    }: &Mark,
) -> Option<[f32; 24]> {
    let plain = (Quat::IDENTITY, Shape::BALL, 0.0, false, [0; 3]);
    let swept = |kind, sweep: Sweep, adds| {
        (
            kind,
            sweep.path_mm,
            sweep.radius_mm,
            (sweep.orientation, sweep.shape, 0.0, adds, [0; 3]),
        )
    };
    let (kind, [a, b], radius_mm, (turn, shape, amount, inverted, colour)) = match *sculpt {
        Sculpt::Sweep(sweep, fill) => swept(0, sweep, fill == Fill::Clay),
        Sculpt::Press(sweep) => swept(PRESS, sweep, false),
        Sculpt::Tug {
            centre_mm,
            radius_mm,
            displacement_mm,
        } => (1, [centre_mm, displacement_mm], radius_mm, plain),
        Sculpt::Plane { through_mm, normal } => (2, [through_mm, normal], 1.0, plain),
        Sculpt::Emboss(_) => return None,
        Sculpt::Dab(dab) => {
            let (kind, colour) = match dab.brush {
                Brush::Paint(colour) => (3, colour),
                brush => (
                    4 + BRUSHES.iter().position(|&known| known == brush)?,
                    [0; 3],
                ),
            };
            (
                kind,
                [dab.centre_mm, dab.normal],
                dab.radius_mm,
                (dab.orientation, dab.shape, dab.amount, dab.inverted, colour),
            )
        }
    };
    let shape = Shape::PRESETS
        .iter()
        .position(|&(_, preset)| preset == shape)?;
    let axis = AXES.iter().position(|&axis| axis == symmetry.radial_axis)?;
    let ([red, green, blue], [x, y, z]) = (colour.map(f32::from), symmetry.mirror.map(f32::from));
    Some([
        kind as f32,
        a.x,
        a.y,
        a.z,
        b.x,
        b.y,
        b.z,
        turn.x,
        turn.y,
        turn.z,
        turn.w,
        shape as f32,
        radius_mm,
        amount,
        inverted.into(),
        red,
        green,
        blue,
        *detail_mm,
        x,
        y,
        z,
        symmetry.radial.into(),
        axis as f32,
    ])
}

pub fn decode_mark(numbers: [f32; 24]) -> Option<Mark> {
    let [a, b] = [1, 4].map(|at| Vec3::from_slice(&numbers[at..]));
    let (orientation, shape) = (
        Quat::from_slice(&numbers[7..]),
        Shape::PRESETS.get(numbers[11] as usize)?.1,
    );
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
    let inverted = inverted != 0.0;
    let dab = |brush| {
        Sculpt::Dab(Dab {
            brush,
            centre_mm: a,
            normal: b,
            shape,
            orientation,
            radius_mm,
            amount,
            inverted,
        })
    };
    let sweep = Sweep {
        path_mm: [a, b],
        shape,
        orientation,
        radius_mm,
    };
    let sculpt = match numbers[0] as usize {
        0 => Sculpt::Sweep(sweep, if inverted { Fill::Clay } else { Fill::Air }),
        PRESS => Sculpt::Press(sweep),
        1 => Sculpt::Tug {
            centre_mm: a,
            radius_mm,
            displacement_mm: b,
        },
        2 => Sculpt::Plane {
            through_mm: a,
            normal: b,
        },
        3 => dab(Brush::Paint([red, green, blue].map(|part| part as u8))),
        kind => dab(*BRUSHES.get(kind - 4)?),
    };
    let symmetry = Symmetry {
        mirror: [x, y, z].map(|flag| flag != 0.0),
        radial: radial as u8,
        radial_axis: *AXES.get(axis as usize)?,
    };
    let is_unit = |length: f32| (length - 1.0).abs() < 0.01;
    let has_normal = !matches!(
        sculpt,
        Sculpt::Sweep(..) | Sculpt::Press(_) | Sculpt::Tug { .. }
    );
    let is_sane = (0.005..=1000.0).contains(&radius_mm)
        && (1e-5..=1e4).contains(&detail_mm)
        && (0.0..=1.0).contains(&amount)
        && radial <= f32::from(Symmetry::MOST_COPIES)
        && is_unit(orientation.length())
        && (!has_normal || is_unit(b.length()));
    is_sane.then_some(Mark {
        sculpt,
        detail_mm,
        symmetry,
    })
}

/// Roughly how many square samples of surface a mark could make on this clay.
pub fn area_of(
    Mark {
        sculpt,
        detail_mm,
        symmetry,
    }: &Mark,
    clay: &Clay,
) -> f64 {
    let (radius_mm, length_mm) = match *sculpt {
        Sculpt::Sweep(sweep, _) => (sweep.radius_mm, sweep.path_mm[0].distance(sweep.path_mm[1])),
        Sculpt::Press(sweep) => (
            2.0 * sweep.radius_mm,
            sweep.path_mm[0].distance(sweep.path_mm[1]),
        ),
        Sculpt::Tug {
            radius_mm,
            displacement_mm,
            ..
        } => (radius_mm, displacement_mm.length()),
        Sculpt::Dab(Dab { radius_mm, .. }) | Sculpt::Emboss(Embossing { radius_mm, .. }) => {
            (radius_mm, 0.0)
        }
        Sculpt::Plane { .. } => (
            clay.root_region().half_side() * clay.lattice().spacing_at_mm(0) / 4.0,
            0.0,
        ),
    };
    // However thin the tool, it fills whole bricks.
    let [radius, length] = [radius_mm, length_mm].map(|mm| f64::from(mm / detail_mm) + 4.0);
    symmetry.images().len() as f64 * std::f64::consts::TAU * radius * (2.0 * radius + length)
}
