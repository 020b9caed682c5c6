//! Lines that stand in the scene, where the clay hides them: the floor, frames for the mirrors, a guide and the octree.
//!
//! The sizes of the floor and the frames go in steps, since any change to them has the whole picture drawn again.

use barro_haptics::Guide;
use glam::{Vec3, Vec4};

use crate::clay::{Bounds, Direction, Fill, Node, Octant, PieceSpace, Symmetry};
use crate::document::Document;
use crate::render::Line;

/// More would hide the clay, and slow the picture.
const MOST_LEAVES: usize = 16_000;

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

/// A guide as lines that reach across the `work` and fade toward their ends: a grid for a plane, and nothing for a point.
/// The clay hides them, which shows where the guide meets it.
pub fn guide_lines(guide: Guide, work: Bounds) -> Vec<Line> {
    const CELLS: i32 = 8;
    let (middle_mm, cell_mm) = (
        Vec3::from(work.low.midpoint(work.high)),
        work.low.distance(work.high) * 0.6 / CELLS as f32,
    );
    let piece = |centre_mm: Vec3, [from, to]: [Vec3; 2], strength: f32| {
        let fade = 1.0 - (from.midpoint(to).length() / CELLS as f32).powi(4);
        (fade > 0.0).then(|| Line {
            ends_mm: [from, to].map(|end| centre_mm + end * cell_mm),
            colour: [120, 220, 255, (strength * fade) as u8],
        })
    };
    let to_middle = middle_mm - guide.through_mm();
    let steps = || (-CELLS..CELLS).map(|step| step as f32);
    if let Some(direction) = guide.direction() {
        let centre_mm = guide.through_mm() + to_middle.project_onto_normalized(direction);
        return steps()
            .filter_map(|step| {
                piece(
                    centre_mm,
                    [direction * step, direction * (step + 1.0)],
                    255.0,
                )
            })
            .collect();
    }
    let Some(normal) = guide.normal() else {
        return Vec::new();
    };
    let centre_mm = guide.through_mm() + to_middle.reject_from_normalized(normal);
    let level = Vec3::Y.cross(normal).normalize_or(Vec3::X);
    let (axes, mut lines) = ([level, normal.cross(level)], Vec::new());
    for (row, step) in steps().flat_map(|row| steps().map(move |step| (row, step))) {
        for [along, across] in [axes, [axes[1], axes[0]]] {
            let from = along * step + across * row;
            lines.extend(piece(centre_mm, [from, from + along], 150.0));
        }
    }
    lines
}

/// The edges of the active piece's leaves that hold surface, in a colour for each level. If there
/// are too many, the coarsest are shown.
pub fn leaf_outlines(document: &Document) -> Vec<Line> {
    const COLOURS: [[u8; 4]; 5] = [
        [235, 235, 235, 255],
        [255, 120, 200, 255],
        [255, 220, 80, 255],
        [110, 235, 130, 255],
        [90, 190, 255, 255],
    ];
    let piece = document.active_piece();
    let mut leaves = Vec::new();
    piece.clay.walk(&mut |region, node: &Node| {
        if [Fill::Air, Fill::Clay]
            .iter()
            .all(|&fill| node.shows(fill, Direction::CENTRE))
        {
            leaves.push(region);
        }
    });
    leaves.sort_by_key(|region| -region.level);
    leaves.truncate(MOST_LEAVES);
    let (unit_mm, space) = (
        piece.clay.lattice().spacing_at_mm(0),
        document.space_of(piece),
    );
    let mut lines = Vec::new();
    for region in leaves {
        let corner = |at: Octant| {
            space.outer_point(
                (region.corner() + at.offset().as_vec3() * 2.0 * region.half_side()) * unit_mm,
            )
        };
        let colour = COLOURS[region.level.rem_euclid(COLOURS.len() as i32) as usize];
        lines.extend(Octant::EDGES.map(|edge| Line {
            ends_mm: edge.map(corner),
            colour,
        }));
    }
    lines
}
