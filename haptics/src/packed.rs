//! A vertex in 20 bytes, which the program's meshes and their sphere trees share.

use glam::Vec3;

/// The bits of its position's X, Y and Z; then its normal, [`folded`]; then a word that the tree does not read.
pub type PackedVertex = [u32; 5];

/// A normal of any length but zero, folded onto an octahedron about Z, as two signed normalised numbers.
#[inline(always)]
pub fn folded(normal: Vec3) -> [i16; 2] {
    let scale = 1.0 / (normal.x.abs() + normal.y.abs() + normal.z.abs());
    let (x, y) = (normal.x * scale, normal.y * scale);
    let below = normal.z < 0.0;
    let u = if below {
        (1.0 - y.abs()).copysign(x)
    } else {
        x
    };
    let v = if below {
        (1.0 - x.abs()).copysign(y)
    } else {
        y
    };
    // Unlike a saturating `as`, this vectorises: adding 1.5·2²³ leaves the nearest integer in the low bits.
    [
        (u * 32767.0 + 12_582_912.0).to_bits() as i16,
        (v * 32767.0 + 12_582_912.0).to_bits() as i16,
    ]
}

/// It lies on the octahedron, and so is not of unit length.
#[inline(always)]
pub fn unfolded([x, y]: [i16; 2]) -> Vec3 {
    let (x, y) = (
        f32::from(x) * (1.0 / 32767.0),
        f32::from(y) * (1.0 / 32767.0),
    );
    let z = 1.0 - x.abs() - y.abs();
    let fold = if z < 0.0 { -z } else { 0.0 };
    Vec3::new(x - fold.copysign(x), y - fold.copysign(y), z)
}

pub(crate) fn pack(position: Vec3, normal: Vec3) -> PackedVertex {
    let ([x, y, z], [u, v]) = (position.to_array(), folded(normal).map(i16::to_ne_bytes));
    let normal = u32::from_ne_bytes([u[0], u[1], v[0], v[1]]);
    [x.to_bits(), y.to_bits(), z.to_bits(), normal, 0]
}

#[inline(always)]
pub(crate) fn position(vertex: &PackedVertex) -> glam::Vec3A {
    // The normal's bits must not stay in the fourth lane: many are subnormal numbers, which some processors multiply slowly.
    let [x, y, z, ..] = *vertex;
    glam::Vec3A::new(f32::from_bits(x), f32::from_bits(y), f32::from_bits(z))
}

/// Of unit length.
#[inline(always)]
pub(crate) fn normal(vertex: &PackedVertex) -> Vec3 {
    let [a, b, c, d] = vertex[3].to_ne_bytes();
    unfolded([i16::from_ne_bytes([a, b]), i16::from_ne_bytes([c, d])]).normalize()
}
