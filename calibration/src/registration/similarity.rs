//! The turn, scale and shift that carry points best onto others: Horn's closed form with unit quaternions.

use glam::{DMat3, DMat4, DQuat, DVec3};

use crate::eigen::eigenpairs;

/// The stylus's point and the target.
pub type Pair = [DVec3; 2];

fn centroid(pairs: &[Pair], side: usize) -> DVec3 {
    pairs.iter().map(|pair| pair[side]).sum::<DVec3>() / pairs.len() as f64
}

/// The sum of the outer products of two sides' offsets from their centroids.
pub fn moments(pairs: &[Pair], first: usize, second: usize) -> DMat3 {
    let centres = [first, second].map(|side| centroid(pairs, side));
    let product = |pair: &Pair| {
        let (a, b) = (pair[first] - centres[0], pair[second] - centres[1]);
        DMat3::from_cols(b * a.x, b * a.y, b * a.z)
    };
    pairs.iter().map(product).sum()
}

pub fn trace(matrix: DMat3) -> f64 {
    matrix.x_axis.x + matrix.y_axis.y + matrix.z_axis.z
}

#[derive(Clone, Copy)]
pub struct Similarity {
    pub rotation: DQuat,
    pub scale: f64,
    pub shift_mm: DVec3,
}

impl Similarity {
    pub fn between(pairs: &[Pair], may_scale: bool) -> Self {
        let sums = moments(pairs, 0, 1);
        let DMat3 {
            x_axis: x,
            y_axis: y,
            z_axis: z,
        } = sums;
        let twist = DVec3::new(y.z - z.y, z.x - x.z, x.y - y.x);
        let symmetric = sums + sums.transpose() - DMat3::IDENTITY * trace(sums);
        let [(agreement, rotation), ..] = eigenpairs(DMat4::from_cols(
            symmetric.x_axis.extend(twist.x),
            symmetric.y_axis.extend(twist.y),
            symmetric.z_axis.extend(twist.z),
            twist.extend(trace(sums)),
        ));
        let rotation = DQuat::from_vec4(rotation).normalize();
        let scale = if may_scale {
            agreement / trace(moments(pairs, 0, 0)).max(f64::MIN_POSITIVE)
        } else {
            1.0
        };
        Self {
            rotation,
            scale,
            shift_mm: centroid(pairs, 1) - rotation * centroid(pairs, 0) * scale,
        }
    }

    pub fn miss_mm(&self, [from, to]: &Pair) -> f64 {
        (self.rotation * *from * self.scale + self.shift_mm).distance(*to)
    }

    pub fn rms_mm(&self, pairs: &[Pair]) -> f64 {
        (pairs
            .iter()
            .map(|pair| self.miss_mm(pair).powi(2))
            .sum::<f64>()
            / pairs.len() as f64)
            .sqrt()
    }
}
