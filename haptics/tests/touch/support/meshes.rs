//! Closed meshes with exactly known shapes.

use barro_haptics::SphereTree;
use glam::{Vec2, Vec3};

/// Three corners, as (position, normal).
pub type Triangle = [(Vec3, Vec3); 3];

/// Splits at medians until leaves are about the size of a brick's.
pub fn tree(triangles: &[Triangle]) -> SphereTree {
    split(&mut triangles.to_vec()).expect("a mesh has triangles")
}

fn split(triangles: &mut [Triangle]) -> Option<SphereTree> {
    if triangles.len() <= 200 {
        keep_neighbours_together(triangles);
        return leaf(triangles);
    }
    let parts = halves(triangles).into_iter().flat_map(halves);
    let mut parts = parts.map(split);
    SphereTree::branch(std::array::from_fn(|_| parts.next().flatten()))
}

fn keep_neighbours_together(triangles: &mut [Triangle]) {
    if triangles.len() > 16 {
        halves(triangles)
            .into_iter()
            .for_each(keep_neighbours_together);
    }
}

fn halves(triangles: &mut [Triangle]) -> [&mut [Triangle]; 2] {
    let centre = |t: &Triangle| t[0].0 + t[1].0 + t[2].0;
    let low = triangles.iter().map(centre).fold(Vec3::MAX, Vec3::min);
    let high = triangles.iter().map(centre).fold(Vec3::MIN, Vec3::max);
    let (axis, middle) = ((high - low).max_position(), triangles.len() / 2);
    triangles.select_nth_unstable_by(middle, |a, b| centre(a)[axis].total_cmp(&centre(b)[axis]));
    triangles.split_at_mut(middle).into()
}

pub fn leaf(triangles: &[Triangle]) -> Option<SphereTree> {
    let indices: Vec<_> = (0..triangles.len() as u16)
        .map(|i| [3 * i, 3 * i + 1, 3 * i + 2])
        .collect();
    SphereTree::leaf(triangles.as_flattened().iter().copied(), &indices)
}

/// A grid of quads over `vertex(u, v)`, with `u` and `v` from 0 to 1; the air is on the side of
/// the cross product of their directions.
fn grid([us, vs]: [usize; 2], vertex: impl Fn(f32, f32) -> (Vec3, Vec3)) -> Vec<Triangle> {
    let at = |u, v| vertex(u as f32 / us as f32, v as f32 / vs as f32);
    (0..us * vs)
        .map(|cell| (cell % us, cell / us))
        .flat_map(|(u, v)| {
            let [a, b, c, d] = [at(u, v), at(u + 1, v), at(u + 1, v + 1), at(u, v + 1)];
            [[a, b, c], [a, c, d]]
        })
        .collect()
}

/// A ball about the origin, of `12 * cells²` triangles.
pub fn ball(radius: f32, cells: usize) -> Vec<Triangle> {
    let face = |axis: usize, sign: f32| {
        grid([cells; 2], move |u, v| {
            let (u, v) = if sign > 0.0 { (u, v) } else { (v, u) };
            let mut on_cube = Vec3::ZERO;
            on_cube[axis] = sign;
            on_cube[(axis + 1) % 3] = 2.0 * u - 1.0;
            on_cube[(axis + 2) % 3] = 2.0 * v - 1.0;
            (on_cube.normalize() * radius, on_cube.normalize())
        })
    };
    (0..3)
        .flat_map(|axis| [face(axis, 1.0), face(axis, -1.0)])
        .flatten()
        .collect()
}

/// The solid between a profile and the plane `y = floor`, from `z = -half_depth` to `half_depth`.
/// The profile runs toward +x, and each point has the cell size of the strip that follows it.
pub fn extrusion(profile: &[(f32, f32, f32)], floor: f32, half_depth: f32) -> Vec<Triangle> {
    let mut triangles = Vec::new();
    let mut quad = |corner: Vec3, u: Vec3, v: Vec3, cell: f32| {
        let cells = [u, v].map(|side| (side.length() / cell).ceil().max(1.0) as usize);
        let normal = u.cross(v).normalize();
        triangles.extend(grid(cells, |s, t| (corner + u * s + v * t, normal)));
    };
    let depth = Vec3::Z * 2.0 * half_depth;
    let back = |x: f32, y: f32| Vec3::new(x, y, -half_depth);
    for pair in profile.windows(2) {
        let (from, to) = (back(pair[0].0, pair[0].1), back(pair[1].0, pair[1].1));
        quad(from, depth, to - from, pair[0].2);
    }
    let (first, last) = (profile[0], profile[profile.len() - 1]);
    let corner = back(first.0, floor);
    quad(corner, depth, Vec3::Y * (first.1 - floor), f32::MAX);
    quad(
        back(last.0, floor),
        Vec3::Y * (last.1 - floor),
        depth,
        f32::MAX,
    );
    quad(corner, Vec3::X * (last.0 - first.0), depth, f32::MAX);
    for pair in profile.windows(2) {
        let (left, right) = (pair[0], pair[1]);
        let outline = [
            (left.0, floor),
            (right.0, floor),
            (right.0, right.1),
            (left.0, left.1),
        ];
        for (side, corners) in [
            (1.0, [[0, 1, 2], [0, 2, 3]]),
            (-1.0, [[2, 1, 0], [3, 2, 0]]),
        ] {
            let vertex = |i: usize| {
                (
                    Vec2::from(outline[i]).extend(side * half_depth),
                    Vec3::Z * side,
                )
            };
            triangles.extend(corners.map(|triangle| triangle.map(vertex)));
        }
    }
    triangles
}

/// A square slab whose top is the plane `y = 0`.
pub fn slab(half_width: f32, thickness: f32, cell: f32) -> SphereTree {
    let profile = [(-half_width, 0.0, cell), (half_width, 0.0, cell)];
    tree(&extrusion(&profile, -thickness, half_width))
}
