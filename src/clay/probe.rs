//! Reads distances and their slopes at scattered points, quickly enough for a haptic tick.
//!
//! Unlike the [`Sampler`](super::Sampler), it looks at one brick only, and continues that for the last half sample to its faces.

use glam::{IVec3, Vec3, Vec3A};

use super::brick::{Brick, SATURATED, SIDE, UNIT};
use super::node::{Fill, Node};
use super::placement::PieceSpace;
use super::tree::Clay;

/// Points that go down the tree side by side, so that their waits for memory overlap.
const BATCH: usize = 16;

#[derive(Clone, Copy)]
struct Descent<'a> {
    node: &'a Node,
    /// From −1 to 1 across the node.
    place: Vec3A,
    /// In lattice units.
    half_side: f32,
}

impl Clay {
    /// Gives each point of the space around the piece its signed distance in millimetres, and the unit direction in which
    /// that grows. Beyond the band the distance is infinite.
    pub fn probe(&self, space: &PieceSpace, points_mm: &[Vec3], found: &mut [(f32, Vec3)]) {
        static OUTSIDE: Node = Node::AIR;
        let (unit_mm, half_side) = (
            self.lattice().spacing_at_mm(0),
            self.root_region().half_side(),
        );
        let per_mm = 1.0 / (half_side * unit_mm);
        for (points_mm, found) in points_mm.chunks(BATCH).zip(found.chunks_mut(BATCH)) {
            let mut descents = [Descent {
                node: &OUTSIDE,
                place: Vec3A::ZERO,
                half_side,
            }; BATCH];
            for (descent, &point_mm) in descents.iter_mut().zip(points_mm) {
                descent.place = space.to_own.transform_point3a(point_mm.into()) * per_mm;
                if descent.place.abs().max_element() < 1.0 {
                    descent.node = self.root();
                }
            }
            while descents
                .iter_mut()
                .fold(false, |any, descent| descent.go_down() | any)
            {}
            descents.iter().for_each(Descent::fetch_brick);
            descents.iter().for_each(Descent::fetch_samples);
            for (descent, found) in descents.iter().zip(found) {
                let (samples, slope) = descent.read();
                *found = (
                    samples * descent.half_side * (space.scale * unit_mm * 2.0 / SIDE as f32),
                    space.outer_direction(slope),
                );
            }
        }
    }
}

impl Descent<'_> {
    /// Returns whether there was a level below.
    #[inline(always)]
    fn go_down(&mut self) -> bool {
        let Node::Branch(children) = self.node else {
            return false;
        };
        let upper = self.place.cmpge(Vec3A::ZERO);
        self.node = &children[upper.bitmask() as usize % 8];
        prefetch(self.node);
        self.place = self.place * 2.0 - Vec3A::select(upper, Vec3A::ONE, Vec3A::NEG_ONE);
        self.half_side *= 0.5;
        true
    }

    /// The first of the eight samples around the point, and the point's place from there, in samples.
    #[inline(always)]
    fn cell(&self) -> (usize, Vec3) {
        let place = Vec3::from(self.place * 4.0 + 3.5);
        let first = place.as_ivec3().min(IVec3::splat(SIDE as i32 - 2));
        (Brick::index(first), place - first.as_vec3())
    }

    #[inline(always)]
    fn fetch_brick(&self) {
        if let Node::Brick(brick) = self.node {
            let first = std::ptr::from_ref(&**brick).cast::<u8>();
            [0, size_of::<Brick>() / 2, size_of::<Brick>() - 1]
                .iter()
                .for_each(|&offset| prefetch(first.wrapping_add(offset)));
        }
    }

    #[inline(always)]
    fn fetch_samples(&self) {
        if let Node::Brick(brick) = self.node {
            let (index, _) = self.cell();
            [index, index + SIDE * SIDE]
                .iter()
                .for_each(|&at| prefetch(&brick.samples()[at]));
        }
    }

    /// The distance in the leaf's samples, and its direction.
    #[inline(always)]
    fn read(&self) -> (f32, Vec3) {
        let brick = match self.node {
            Node::Brick(brick) => brick,
            Node::Uniform(Fill::Clay) => return (f32::NEG_INFINITY, Vec3::ZERO),
            _ => return (f32::INFINITY, Vec3::ZERO),
        };
        let (index, share) = self.cell();
        let (samples, row, x) = (brick.samples(), index / SIDE, (index % SIDE).min(SIDE - 2));
        let [a, b, c, d] = [0, 1, SIDE, SIDE + 1].map(|step| &samples.row(row + step)[x..x + 2]);
        let values = [a[0], a[1], b[0], b[1], c[0], c[1], d[0], d[1]];
        if values[0].abs() == SATURATED && values == [values[0]; 8] {
            return (f32::from(values[0]) * f32::INFINITY, Vec3::ZERO);
        }
        let values = values.map(f32::from);
        let mix = |low: f32, high: f32, share: f32| low + (high - low) * share;
        let rises = [0, 2, 4, 6].map(|at| values[at + 1] - values[at]);
        let edges = [0, 1, 2, 3].map(|at| values[2 * at] + rises[at] * share.x);
        let faces = [
            mix(edges[0], edges[1], share.y),
            mix(edges[2], edges[3], share.y),
        ];
        let slope = Vec3::new(
            mix(
                mix(rises[0], rises[1], share.y),
                mix(rises[2], rises[3], share.y),
                share.z,
            ),
            mix(edges[1] - edges[0], edges[3] - edges[2], share.z),
            faces[1] - faces[0],
        );
        (
            mix(faces[0], faces[1], share.z) / f32::from(UNIT),
            slope.normalize_or_zero(),
        )
    }
}

/// Asks the cache for `value`, without waiting for it.
#[inline(always)]
fn prefetch<T>(value: *const T) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: every x86-64 processor has the instruction, and it only gives a hint.
    unsafe {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        _mm_prefetch::<_MM_HINT_T0>(value.cast());
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = value;
}
