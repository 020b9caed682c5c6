//! Lines that stand in the scene, where the clay hides them: the floor, and frames for the mirrors.
//!
//! Their sizes go in steps, since any change to them has the whole picture drawn again.

use glam::{Vec3, Vec4};

use crate::clay::{Bounds, PieceSpace, Symmetry};
use crate::render::Line;

/// It is 1, 2 or 5 times a power of ten.
pub fn floor_cell_mm(work: Bounds) -> f32 {
    let least_mm = (work.high - work.low).max_element() / 14.0;
    let decade_mm = 10.0_f32.powi(least_mm.log10().floor() as i32);
    [1.0, 2.0, 5.0]
        .map(|step| step * decade_mm)
        .into_iter()
        .find(|&mm| mm >= least_mm)
        .unwrap_or(10.0 * decade_mm)
}

/// A grid just under the work. Every fifth line is brighter.
pub fn floor(work: Bounds) -> Vec<Line> {
    const CELLS: i32 = 15;
    let cell_mm = floor_cell_mm(work);
    let middle = (Vec3::from(work.low.midpoint(work.high)) / (5.0 * cell_mm)).round() * 5.0;
    let middle = middle.with_y((work.low.y / cell_mm * 10.0 + 0.01).floor() / 10.0);
    let mut lines = Vec::new();
    for (row, step) in (-CELLS..=CELLS).flat_map(|row| (-CELLS..CELLS).map(move |step| (row, step)))
    {
        for (along, across) in [(Vec3::X, Vec3::Z), (Vec3::Z, Vec3::X)] {
            let from = along * step as f32 + across * row as f32;
            let fade = 1.0 - ((from + along / 2.0).length() / CELLS as f32).powi(2);
            lines.extend((fade > 0.0).then(|| Line {
                ends_mm: [from, from + along].map(|end| (middle + end) * cell_mm),
                colour: [
                    190,
                    198,
                    212,
                    (fade * if row % 5 == 0 { 190.0 } else { 85.0 }) as u8,
                ],
            }));
        }
    }
    lines
}

/// In the station's coordinates, each as a normal and a constant.
pub fn mirror_planes(symmetry: Symmetry, space: &PieceSpace) -> Vec<Vec4> {
    let normals = (0..3)
        .filter(|&axis| symmetry.mirror[axis])
        .map(|axis| space.outer_direction(Vec3::AXES[axis]));
    normals
        .map(|normal| normal.extend(-normal.dot(space.outer_point(symmetry.centre_mm))))
        .collect()
}

/// A square around the piece in each mirror, and the axis of its radial copies. `own` is its box in its own space.
pub fn mirror_frames(symmetry: Symmetry, space: &PieceSpace, own: Bounds) -> Vec<Line> {
    const STEP: f32 = 1.15;
    let reach_mm = (Vec3::from(own.high) - symmetry.centre_mm)
        .max(symmetry.centre_mm - Vec3::from(own.low))
        .max_element();
    let reach_mm = STEP.powf((1.03 * reach_mm).log(STEP).ceil());
    let line = |ends: [Vec3; 2]| Line {
        ends_mm: ends.map(|end| space.outer_point(symmetry.centre_mm + end * reach_mm)),
        colour: [120, 215, 255, 170],
    };
    let squares = (0..3)
        .filter(|&axis| symmetry.mirror[axis])
        .flat_map(|axis| {
            let [a, b] = [1, 2].map(|next| Vec3::AXES[(axis + next) % 3]);
            [
                [a + b, a - b],
                [a - b, -a - b],
                [-a - b, b - a],
                [b - a, a + b],
            ]
        });
    let axis =
        (symmetry.radial > 1).then(|| [-1.2, 1.2].map(|end| symmetry.radial_axis.unit() * end));
    squares.chain(axis).map(line).collect()
}
