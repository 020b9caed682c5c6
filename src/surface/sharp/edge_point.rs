//! The point of a sharp edge that lies between two neighbouring vertices, one on each of its faces.
//!
//! The points of an edge must follow one another along it, or the triangles between them would fold over. Those where it
//! passes through the cells' faces do. But an edge also pokes through between two samples that are both air, and then passes
//! the planes of the faces in the wrong order. Such points are gathered where the edge comes nearest to those two samples' line.

use glam::Vec3;

use super::Sharp;
use crate::clay::{Faces, Plane};
use crate::surface::crossing::{END_CLEARANCE, RESOLVABLE};
use crate::surface::leaf_mesh::Vertex;
use crate::surface::surroundings::Corner;

/// In samples from the two vertices' middle. An edge that is thinner, and so further off, is blunted.
const FURTHEST: f32 = 1.8;
/// In samples. An edge that pokes through by less stays within the cell's face.
const LEAST_POKE: f32 = 0.03;
/// In samples. The points that are gathered at one line lie up to twice this apart.
const SPREAD: f32 = 0.06;

/// Two faces of the clay. Lengths are samples from the first of the samples around them.
struct Wedge {
    /// A vertex on each.
    points: [Vec3; 2],
    normals: [Vec3; 2],
    /// The edge's point that is nearest to the vertices' middle, and its unit direction.
    foot: Vec3,
    along: Vec3,
    is_ridge: bool,
}

impl Sharp<'_> {
    /// In millimetres. Each vertex comes with the samples that it lies between. Their normals must differ.
    pub fn edge_point(&self, mut pair: [(Vertex, [Corner; 2]); 2]) -> Option<Vec3> {
        // The order must not depend on the leaf.
        if pair[0].0.position.to_array() > pair[1].0.position.to_array() {
            pair.swap(0, 1);
        }
        let (normals, corners) = (
            pair.map(|(vertex, _)| vertex.normal()),
            pair.map(|(_, ends)| ends),
        );
        let corners = corners.as_flattened();
        if !self.has_any_tangent(corners) {
            return None;
        }
        let (unit_mm, origin) = (self.leaf.unit_mm, self.leaf.centre(corners[0]));
        let size = corners
            .iter()
            .map(|&corner| self.leaf.size(corner))
            .fold(0.0, f32::max);
        let local = |point: Vec3| (point - origin) / size;
        let points @ [a, b] = pair.map(|(vertex, _)| local(vertex.position / unit_mm));
        let resolvable = 2.0 * RESOLVABLE * origin.abs().max_element() / size;
        if a.distance(b) < 8.0 * resolvable {
            return None;
        }
        let clearance = resolvable.max(END_CLEARANCE / size.max(1.0));

        let on_edge = Wedge::new(points, normals).and_then(|wedge| {
            let centres = [0, 1, 2, 3].map(|at| local(self.leaf.centre(corners[at])));
            let is_square = corners
                .iter()
                .all(|corner| corner.coarse == corners[0].coarse);
            let (point, is_in_face) = match is_square.then(|| Square::around(centres)).flatten() {
                Some(square) => wedge.point_at(&square, clearance)?,
                None => (wedge.foot, false),
            };
            let mut back = 0.0_f32;
            self.for_each_third(corners, normals, (origin, size), |at, plane| {
                back = std::cmp::max_by(back, wedge.back_to_corner(point, at, plane), |a, b| {
                    a.abs().total_cmp(&b.abs())
                });
            });
            // It stops just short of a corner. The further it had gone, the nearer it stays, so that several keep their order.
            let short = (back != 0.0).then(|| {
                point + wedge.along * (back + (SPREAD / (1.0 + 2.0 * back.abs())).copysign(back))
            });
            let middle = a.midpoint(b);
            Some(match short {
                None if is_in_face => point,
                // Drawn in a little, so that it cannot fall on another.
                _ => {
                    middle
                        + (short.unwrap_or(point) - middle).clamp_length_max(FURTHEST)
                            * (1.0 - 2.0 * END_CLEARANCE)
                }
            })
        });
        let is_apart =
            |point: &Vec3| point.distance(a).min(point.distance(b)) > 2.0 * resolvable.max(1e-4);
        // The faces do not meet between the two, so only the shading turns, nearer to the vertex that lies on both.
        let point = on_edge.filter(is_apart).unwrap_or_else(|| {
            let [above_b, above_a] =
                [normals[1], normals[0]].map(|normal| normal.dot(b - a).abs() + 1e-6);
            let least = (2.0 * clearance / a.distance(b)).min(0.5);
            a.lerp(b, (above_b / (above_a + above_b)).clamp(least, 1.0 - least))
        });
        Some((origin + point * size) * unit_mm)
    }
}

/// A cell's face whose corners are of one level.
struct Square {
    low: Vec3,
    /// The axis that it is square to, that of the first vertex's side, and the third.
    axes: [usize; 3],
}

impl Square {
    /// From the ends of two of its sides.
    fn around(ends: [Vec3; 4]) -> Option<Self> {
        let [low, high] = [Vec3::min, Vec3::max].map(|pick| ends.into_iter().fold(ends[0], pick));
        let (across, side) = (
            (high - low).min_position(),
            (ends[1] - ends[0]).abs().max_position(),
        );
        ((high - low).element_sum() == 2.0 && across != side).then(|| Self {
            low,
            axes: [across, side, 3 - across - side],
        })
    }

    fn clamp(&self, point: Vec3, clearance: f32) -> Vec3 {
        let mut point =
            (point - self.low).clamp(Vec3::splat(clearance), Vec3::splat(1.0 - clearance));
        point[self.axes[0]] = 0.0;
        self.low + point
    }
}

impl Wedge {
    /// `None` unless each vertex lies on the same side of the other's face.
    fn new(points @ [a, b]: [Vec3; 2], normals @ [first, second]: [Vec3; 2]) -> Option<Self> {
        let heights = [first.dot(b - a) / 2.0, second.dot(a - b) / 2.0];
        let (cos, along) = (first.dot(second), first.cross(second));
        let sin_squared = along.length_squared();
        (heights[0] * heights[1] > 0.0 && sin_squared > 0.01).then(|| Self {
            points,
            normals,
            foot: a.midpoint(b)
                + (first * (cos * heights[1] - heights[0])
                    + second * (cos * heights[0] - heights[1]))
                    / sin_squared,
            along: along / sin_squared.sqrt(),
            is_ridge: heights[0] < 0.0,
        })
    }

    /// The edge's point for a cell's face, and whether it lies within that.
    fn point_at(&self, square: &Square, clearance: f32) -> Option<(Vec3, bool)> {
        let ([across, _, inward], [a, b]) = (square.axes, self.points);
        // The first face's line in the square, from its vertex inward.
        let line = self.normals[0].cross(Vec3::AXES[across]);
        if line.length_squared() < 0.01 {
            return Some((self.foot, false));
        }
        let line =
            line.normalize() * (line[inward] * (square.low[inward] + 0.5 - a[inward])).signum();
        let exits = square.axes.map(|axis| {
            let side = square.low[axis] + f32::from(line[axis] > 0.0);
            (
                if line[axis] == 0.0 {
                    f32::INFINITY
                } else {
                    (side - a[axis]) / line[axis]
                },
                axis,
                side,
            )
        });
        let (exit, axis, side) = if exits[1].0 < exits[2].0 {
            exits[1]
        } else {
            exits[2]
        };
        let closing = self.normals[1].dot(line) * if self.is_ridge { 1.0 } else { -1.0 };
        let to_apex = self.normals[1].dot(b - a).abs() / closing;

        if (0.0..=exit).contains(&to_apex) {
            return Some((square.clamp(a + line * to_apex, clearance), true));
        }
        // The edge passes the side of the square through which the line leaves. This is seen along that side.
        let (leaving, along_side) = (a + line * exit, square.axes[1] + inward - axis);
        let other =
            leaving[along_side] + self.normals[1].dot(b - leaving) / self.normals[1][along_side];
        // The other face must cross that side too.
        if !(-0.1..1.1).contains(&(other - square.low[along_side])) {
            return Some((self.foot, false));
        }
        let offset = [
            side - self.foot[axis],
            square.low[across] - self.foot[across],
        ];
        let heading = [self.along[axis], self.along[across]];
        let speed = heading[0].hypot(heading[1]);
        if speed < 0.1 {
            return Some((self.foot, false));
        }
        let poke = (offset[0] * heading[1] - offset[1] * heading[0]).abs() / speed;

        let nearest = (offset[0] * heading[0] + offset[1] * heading[1]) / (speed * speed);
        if poke < LEAST_POKE {
            return Some((
                square.clamp(self.foot + self.along * nearest, clearance),
                true,
            ));
        }
        // Each of the faces at that side steps toward its own middle, which puts them in their order.
        let step = -line[axis].signum() * heading[0] / speed * (0.4 * poke).min(SPREAD);
        Some((self.foot + self.along * (nearest + step), false))
    }

    /// How far along the edge it is from `point` to where a third face ends it, if `point` lies beyond that; otherwise 0. The
    /// face's `plane` is seen from `at`.
    fn back_to_corner(&self, point: Vec3, at: Vec3, plane: Plane) -> f32 {
        /// In samples. Curved faces overlap by about this much without meeting.
        const SLACK: f32 = 0.02;
        let [with_a, with_b] = [0, 1].map(|own| {
            Faces::is_ridge([(self.points[own], self.normals[own]), (at, plane.normal)])
        });
        let is_edge_in_its_clay = if with_a == with_b {
            with_a
        } else {
            !self.is_ridge
        };
        let (height, rise) = (plane.distance_at(point - at), plane.normal.dot(self.along));
        let is_beyond = height * if is_edge_in_its_clay { 1.0 } else { -1.0 } > SLACK;
        if is_beyond && rise.abs() > 0.2 && height.abs() < FURTHEST * rise.abs() {
            -height / rise
        } else {
            0.0
        }
    }
}
