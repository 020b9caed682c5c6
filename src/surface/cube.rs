//! The contour in one cube: which edges it joins into loops, and how a loop becomes triangles.
//!
//! Corners are numbered like [`Octant`]s. A pattern has a bit set for each corner in the clay.

use glam::Vec3;

use crate::clay::Octant;

/// The corners of each face, counter-clockwise seen from outside.
pub const FACES: [[usize; 4]; 6] = [
    [0, 4, 6, 2],
    [1, 3, 7, 5],
    [0, 1, 5, 4],
    [2, 6, 7, 3],
    [0, 2, 3, 1],
    [4, 5, 7, 6],
];

/// No loop visits more than the cube's edges.
const LONGEST_LOOP: usize = 12;
/// A part of one may end at two points on sharp edges, and a corner.
const LONGEST_POLYGON: usize = LONGEST_LOOP + 2;

/// An edge of the cube: its axis times 8, plus its lower corner.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Edge(u8);

impl Edge {
    fn between(a: usize, b: usize) -> Self {
        Self(((a ^ b).trailing_zeros() as usize * 8 + a.min(b)) as u8)
    }

    pub fn axis(self) -> usize {
        usize::from(self.0 / 8)
    }

    /// The lower corner, then the upper.
    pub fn corners(self) -> [Octant; 2] {
        let low = usize::from(self.0 % 8);
        [Octant::ALL[low], Octant::ALL[low | 1 << self.axis()]]
    }

    /// A bit for each of the two [`FACES`] that meet here.
    pub fn faces(self) -> u8 {
        let face = |turn: usize| {
            let axis = (self.axis() + turn) % 3;
            1 << (2 * axis + usize::from(self.0 >> axis & 1))
        };
        face(1) | face(2)
    }
}

/// A bit for each of the [`FACES`] that has clay at two opposite corners only.
pub fn ambiguous_faces(pattern: u8) -> u8 {
    FACES.iter().enumerate().fold(0, |found, (face, corners)| {
        let [a, b, c, d] = corners.map(|corner| pattern >> corner & 1);
        found | ((a ^ b) & (b ^ c) & (c ^ d)) << face
    })
}

/// Calls `visit` with each loop of crossed edges, counter-clockwise seen from the air.
///
/// A face with clay at two opposite corners keeps them apart, unless its bit is set in `joined`.
/// Both cubes at a face see the same corners, so they agree.
pub fn trace_loops(pattern: u8, joined: u8, mut visit: impl FnMut(&[Edge])) {
    let mut next = [None; 24];
    for (face, corners) in FACES.iter().enumerate() {
        let clay = |at: usize| pattern >> corners[at % 4] & 1 == 1;
        let edge = |at: usize| Edge::between(corners[at % 4], corners[(at + 1) % 4]);
        let order = if joined >> face & 1 == 1 {
            [3, 2, 1]
        } else {
            [1, 2, 3]
        };
        for entry in (0..4).filter(|&at| !clay(at) && clay(at + 1)) {
            let exit = order
                .map(|step| entry + step)
                .into_iter()
                .find(|&at| clay(at) && !clay(at + 1));
            next[usize::from(edge(entry).0)] = exit.map(edge);
        }
    }
    for start in 0..next.len() {
        let mut edges = [Edge(0); LONGEST_LOOP];
        let (mut length, mut at) = (0, start);
        while let Some(edge) = next[at].take() {
            edges[length] = edge;
            (length, at) = (length + 1, usize::from(edge.0));
        }
        if length > 0 {
            visit(&edges[..length]);
        }
    }
}

/// A point of a loop.
#[derive(Clone, Copy)]
pub struct LoopPoint {
    pub vertex: u16,
    pub position: Vec3,
    /// The faces that it lies in, as in [`Edge::faces`].
    pub faces: u8,
}

/// Fills a loop with the triangles whose diagonals are shortest. No diagonal lies in a face, since
/// the cube beyond could draw it too and four triangles would share an edge. Returns false, having
/// added nothing, if that cannot be done.
pub fn triangulate(points: &[LoopPoint], triangles: &mut Vec<[u16; 3]>) -> bool {
    triangulate_by(points, |_| 0.0, triangles)
}

/// The same, where each triangle adds its `price` to the diagonals' squared lengths.
pub fn triangulate_by(
    points: &[LoopPoint],
    price: impl Fn([Vec3; 3]) -> f32,
    triangles: &mut Vec<[u16; 3]>,
) -> bool {
    if let [a, b, c] = points {
        triangles.push([a.vertex, b.vertex, c.vertex]);
        return true;
    }
    let last = points.len() - 1;
    // For the polygon from point `from` to point `to`: its least cost, and the apex over that side.
    let mut cost = [[0.0f32; LONGEST_POLYGON]; LONGEST_POLYGON];
    let mut apex = [[0u8; LONGEST_POLYGON]; LONGEST_POLYGON];
    for span in 2..=last {
        for from in 0..=last - span {
            let to = from + span;
            let side = match (points[from], points[to]) {
                _ if span == last => 0.0,
                (a, b) if a.faces & b.faces != 0 => f32::INFINITY,
                (a, b) => a.position.distance_squared(b.position),
            };
            cost[from][to] = f32::INFINITY;
            for middle in from + 1..to {
                let total = side + cost[from][middle] + cost[middle][to];
                if total >= cost[from][to] {
                    continue;
                }
                let total = total + price([from, middle, to].map(|at| points[at].position));
                if total < cost[from][to] {
                    (cost[from][to], apex[from][to]) = (total, middle as u8);
                }
            }
        }
    }
    if cost[0][last].is_infinite() {
        return false;
    }
    let mut pending = [(0, last); LONGEST_POLYGON];
    let mut count = 1;
    while count > 0 {
        count -= 1;
        let (from, to) = pending[count];
        if to - from >= 2 {
            let middle = usize::from(apex[from][to]);
            triangles.push([from, middle, to].map(|at| points[at].vertex));
            pending[count..count + 2].copy_from_slice(&[(from, middle), (middle, to)]);
            count += 2;
        }
    }
    true
}
