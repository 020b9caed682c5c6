//! Joins leaf meshes at the vertices that they share.
//!
//! A vertex is remembered only until its fan of triangles closes. The table thus holds no more than the rim of
//! what has been joined, and stays in the cache however large the surface is.

use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;

use super::leaf_mesh::{LeafMesh, Vertex};

#[derive(Default)]
pub struct Weld {
    pub triangles: Vec<[u32; 3]>,
    vertex_count: u32,
    /// By position: the vertex's number, and its gap so far.
    rim: FxHashMap<[u32; 3], (u32, u64)>,
    /// For each vertex of the mesh in hand.
    corners: Vec<Corner>,
}

struct Corner {
    /// Stands for the position. It is scrambled, so that the several gaps of one fan cannot cancel.
    name: u64,
    /// The names of the neighbours that follow it in a triangle, less those that precede it. A closed fan has each once
    /// on either side, and so no gap.
    gap: u64,
    number: Option<u32>,
}

impl Weld {
    pub fn with_capacity(triangles: usize) -> Self {
        Self {
            triangles: Vec::with_capacity(triangles),
            ..Self::default()
        }
    }

    /// `keep` is given each vertex that is new, in the order of their numbers.
    pub fn add(&mut self, mesh: &LeafMesh, mut keep: impl FnMut(&Vertex)) {
        self.corners.clear();
        self.corners
            .extend(mesh.vertices.iter().map(|vertex| Corner {
                name: name(key(vertex)),
                gap: 0,
                number: None,
            }));
        for &[a, b, c] in mesh.triangles.iter() {
            for [own, after, before] in [[a, b, c], [b, c, a], [c, a, b]] {
                let step = self.corners[usize::from(after)]
                    .name
                    .wrapping_sub(self.corners[usize::from(before)].name);
                let gap = &mut self.corners[usize::from(own)].gap;
                *gap = gap.wrapping_add(step);
            }
        }
        for triangle in mesh.triangles.iter() {
            let mut numbers = [0; 3];
            for (number, &at) in numbers.iter_mut().zip(triangle) {
                let at = usize::from(at);
                *number = self.corners[at].number.unwrap_or_else(|| {
                    let number = self.join(&mesh.vertices[at], self.corners[at].gap);
                    if number == self.vertex_count {
                        self.vertex_count += 1;
                        keep(&mesh.vertices[at]);
                    }
                    *self.corners[at].number.insert(number)
                });
            }
            self.triangles.push(numbers);
        }
    }

    /// The number of each vertex of the mesh that was added last, unless no triangle has it.
    pub fn last_numbers(&self) -> impl Iterator<Item = Option<u32>> {
        self.corners.iter().map(|corner| corner.number)
    }

    /// The number that the vertex has already, or else the next one.
    fn join(&mut self, vertex: &Vertex, gap: u64) -> u32 {
        if gap == 0 {
            return self.vertex_count;
        }
        match self.rim.entry(key(vertex)) {
            Entry::Vacant(entry) => entry.insert((self.vertex_count, gap)).0,
            Entry::Occupied(mut entry) => {
                let (number, sum) = *entry.get();
                match sum.wrapping_add(gap) {
                    0 => entry.remove(),
                    sum => entry.insert((number, sum)),
                };
                number
            }
        }
    }

    /// For each vertex, whether its fan is open.
    pub fn rim(&self) -> Vec<bool> {
        let mut is_open = vec![false; self.vertex_count as usize];
        self.rim
            .values()
            .for_each(|&(number, _)| is_open[number as usize] = true);
        is_open
    }
}

fn key(vertex: &Vertex) -> [u32; 3] {
    let position = vertex.position;
    [
        position.x.to_bits(),
        position.y.to_bits(),
        position.z.to_bits(),
    ]
}

/// Each step folds the two halves of a wide product together, so that every bit moves every other.
fn name([x, y, z]: [u32; 3]) -> u64 {
    const GOLDEN: u64 = 0x9E37_79B9_7F4A_7C15;
    let fold = |word: u64| {
        let product = u128::from(word ^ GOLDEN.rotate_left(32)) * u128::from(GOLDEN);
        product as u64 ^ (product >> 64) as u64
    };
    fold(fold(fold(u64::from(x) | u64::from(y) << 32) ^ u64::from(z)))
}
