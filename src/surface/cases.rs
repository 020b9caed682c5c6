//! The triangles for each of the 256 corner patterns of a regular cell, generated from the cube.

use std::sync::LazyLock;

use super::block::{self, STRIDES};
use super::cube::{Edge, LoopPoint, ambiguous_faces, trace_loops, triangulate};

/// A cell's twelve edges lie in four rows of eight slots (see [`block::edge_slot`]). These start so far from the slot
/// of its lowest sample.
pub const ROW_SLOTS: [usize; 4] = [
    0,
    4 * STRIDES[1],
    4 * STRIDES[2],
    4 * (STRIDES[1] + STRIDES[2]),
];

/// The vertex in each of those slots.
pub type EdgeRows = [[u16; 8]; 4];
/// The vertices of up to five triangles, and then spare numbers.
pub type Corners = [u16; 16];

#[derive(Clone, Copy)]
#[repr(C, align(32))]
pub struct Case {
    /// For each row and each byte of the corners: its byte in that row, or a set top bit if it comes from another.
    shuffles: [[u8; 32]; 4],
    /// For each corner: its place in all the rows.
    places: [u8; 16],
    pub corner_count: usize,
    /// The crossed edges, loop after loop, and where each loop ends among them.
    edges: [Edge; 12],
    loop_ends: [u8; 4],
    pub is_ambiguous: bool,
}

impl Case {
    #[inline(always)]
    pub fn edges(&self) -> &[Edge] {
        &self.edges[..usize::from(self.loop_ends.into_iter().fold(0, u8::max))]
    }

    /// What [`trace_loops`] gives, if no face is joined.
    #[inline(always)]
    pub fn loops(&self) -> impl Iterator<Item = &[Edge]> {
        let ends = self
            .loop_ends
            .into_iter()
            .map(usize::from)
            .take_while(|&end| end > 0);
        ends.scan(0, |start, end| {
            Some(&self.edges[std::mem::replace(start, end)..end])
        })
    }

    #[inline(always)]
    pub fn picked(&self, rows: &EdgeRows) -> Corners {
        self.places
            .map(|place| rows.as_flattened()[usize::from(place % 32)])
    }

    /// The same corners as [`Self::picked`], with four shuffles in place of sixteen loads.
    #[cfg(target_arch = "x86_64")]
    #[target_feature(enable = "avx2")]
    #[inline]
    pub fn shuffled(&self, rows: &EdgeRows) -> Corners {
        use std::arch::x86_64::*;

        let mut corners = _mm256_setzero_si256();
        for (&row, shuffle) in rows.iter().zip(self.shuffles) {
            let row = _mm256_broadcastsi128_si256(bytemuck::cast(row));
            corners = _mm256_or_si256(corners, _mm256_shuffle_epi8(row, bytemuck::cast(shuffle)));
        }
        bytemuck::cast(corners)
    }
}

pub static CASES: LazyLock<[Case; 256]> =
    LazyLock::new(|| std::array::from_fn(|pattern| case(pattern as u8)));

fn case(pattern: u8) -> Case {
    let (mut triangles, mut all_edges, mut loop_ends) = (Vec::new(), Vec::new(), Vec::new());
    trace_loops(pattern, 0, |edges| {
        all_edges.extend(edges);
        loop_ends.push(all_edges.len() as u8);
        let points: Vec<LoopPoint> = (edges.iter())
            .map(|edge| {
                let [low, high] = edge.corners().map(|corner| corner.offset());
                LoopPoint {
                    vertex: block::edge_slot(edge.axis(), block::offset(low)) as u16,
                    position: (low + high).as_vec3(),
                    faces: edge.faces(),
                }
            })
            .collect();
        assert!(
            triangulate(&points, &mut triangles),
            "pattern {pattern} needs a face diagonal"
        );
    });
    let slots = triangles.as_flattened();
    let mut case = Case {
        shuffles: [[0x80; _]; _],
        places: [0; _],
        corner_count: slots.len(),
        edges: std::array::from_fn(|at| all_edges.get(at).copied().unwrap_or_default()),
        loop_ends: std::array::from_fn(|at| loop_ends.get(at).copied().unwrap_or(0)),
        is_ambiguous: ambiguous_faces(pattern) != 0,
    };
    for (corner, &slot) in slots.iter().enumerate() {
        let row = ROW_SLOTS.partition_point(|&first| first <= slot.into()) - 1;
        let lane = (usize::from(slot) - ROW_SLOTS[row]) as u8;
        case.places[corner] = 8 * row as u8 + lane;
        case.shuffles[row][2 * corner..][..2].copy_from_slice(&[2 * lane, 2 * lane + 1]);
    }
    case
}

#[cfg(all(test, target_arch = "x86_64"))]
mod tests {
    use super::*;

    #[test]
    fn shuffling_and_picking_give_the_same_corners() {
        if !is_x86_feature_detected!("avx2") {
            return println!("SKIPPED: this processor never shuffles");
        }
        let rows: EdgeRows = [0, 1, 2, 3]
            .map(|row| std::array::from_fn(|lane| 1000 + 259 * (8 * row + lane) as u16));
        for case in &*CASES {
            // SAFETY: the processor has AVX2.
            let shuffled = unsafe { case.shuffled(&rows) };
            assert_eq!(
                shuffled[..case.corner_count],
                case.picked(&rows)[..case.corner_count]
            );
        }
    }
}
