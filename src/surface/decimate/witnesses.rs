//! Holds a decimation to its error: each vertex of the full mesh stays with a triangle that is near it.

use glam::{DMat3, DVec3};

use crate::surface::{TriangleMesh, nearest_weights};

const NONE: u32 = u32::MAX;

pub struct Witnesses {
    positions: Vec<DVec3>,
    limit_mm: f64,
    /// A linked list for each triangle: its first witness, and each witness's next.
    first: Vec<u32>,
    next: Vec<u32>,
    /// Each witness with its new triangle.
    moves: Vec<(u32, u32)>,
}

impl Witnesses {
    pub fn new(mesh: &TriangleMesh, limit_mm: f64) -> Self {
        let mut homes = vec![NONE; mesh.positions.len()];
        for (triangle, corners) in (0..).zip(&mesh.triangles) {
            corners
                .iter()
                .for_each(|&corner| homes[corner as usize] = triangle);
        }
        let mut witnesses = Self {
            positions: mesh.positions.clone(),
            limit_mm,
            first: vec![NONE; mesh.triangles.len()],
            next: vec![NONE; mesh.positions.len()],
            moves: (0..).zip(homes).filter(|&(_, home)| home != NONE).collect(),
        };
        witnesses.make_moves();
        witnesses
    }

    /// Hands the witnesses of the `old` triangles to the `new` ones, if that leaves none too far away.
    pub fn hand_over(&mut self, old: &[u32], new: &[(u32, [DVec3; 3])]) -> bool {
        self.moves.clear();
        let mut last = 0;
        for &triangle in old {
            let mut witness = self.first[triangle as usize];
            while witness != NONE {
                let point = self.positions[witness as usize];
                let apart_mm = |at: usize| {
                    let corners @ [a, b, c] = new[at].1;
                    (DMat3::from_cols(a, b, c) * nearest_weights(corners, point)).distance(point)
                };
                // Witnesses of one triangle lie together, so the last one's home usually serves.
                let mut homes = (0..new.len()).map(|step| (last + step) % new.len());
                let Some(home) = homes.find(|&at| apart_mm(at) <= self.limit_mm) else {
                    return false;
                };
                last = home;
                self.moves.push((witness, new[home].0));
                witness = self.next[witness as usize];
            }
        }
        old.iter()
            .for_each(|&triangle| self.first[triangle as usize] = NONE);
        self.make_moves();
        true
    }

    fn make_moves(&mut self) {
        for (witness, triangle) in self.moves.drain(..) {
            self.next[witness as usize] =
                std::mem::replace(&mut self.first[triangle as usize], witness);
        }
    }
}
