//! Marching tetrahedra.

use glam::{IVec3, Vec3};

use super::{Clay, Triangle};

/// The cube's six tetrahedra, each a walk along the axes from its lowest corner to its highest.
const WALKS: [[usize; 2]; 6] = [[0, 1], [0, 2], [1, 0], [1, 2], [2, 0], [2, 1]];

impl Clay {
    fn crossing(&self, inside: IVec3, outside: IVec3) -> (Vec3, Vec3) {
        let gradient = |at: IVec3| {
            Vec3::from(IVec3::AXES.map(|axis| self.distance(at + axis) - self.distance(at - axis)))
        };
        let t = self.distance(inside) / (self.distance(inside) - self.distance(outside));
        let normal = gradient(inside).lerp(gradient(outside), t);
        let position = self.position(inside).lerp(self.position(outside), t);
        (position, normal.normalize_or(Vec3::Y))
    }

    pub(super) fn add_tetrahedra(&self, cell: IVec3, triangles: &mut Vec<Triangle>) {
        if self.distance(cell).abs() > 2.0 * self.spacing {
            return;
        }
        for [first, second] in WALKS {
            let step = cell + IVec3::AXES[first];
            let mut corners = [cell, step, step + IVec3::AXES[second], cell + 1];
            corners.sort_by_key(|&corner| self.distance(corner) >= 0.0);
            let [a, b, c, d] = corners;
            let mut emit = |mut edges: [(IVec3, IVec3); 3]| {
                // The edges' midpoints give the winding even where the triangle is degenerate.
                let [p, q, r] = edges.map(|(inside, outside)| inside + outside);
                if (q - p).cross(r - p).dot(d - a) < 0 {
                    edges.reverse();
                }
                triangles.push(edges.map(|(inside, outside)| self.crossing(inside, outside)));
            };
            match corners
                .iter()
                .filter(|&&at| self.distance(at) < 0.0)
                .count()
            {
                1 => emit([(a, b), (a, c), (a, d)]),
                2 => {
                    emit([(a, c), (a, d), (b, d)]);
                    emit([(a, c), (b, d), (b, c)]);
                }
                3 => emit([(a, d), (b, d), (c, d)]),
                _ => {}
            }
        }
    }
}
