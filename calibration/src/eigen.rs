//! Eigenvectors of a small symmetric matrix, by Jacobi's rotations.

use glam::{DMat4, DVec4};

/// Convergence is quadratic, so this many leave nothing but rounding.
const SWEEPS: usize = 8;

/// Each eigenvalue with its unit vector, largest first.
pub(crate) fn eigenpairs(mut matrix: DMat4) -> [(f64, DVec4); 4] {
    let mut vectors = DMat4::IDENTITY;
    for _ in 0..SWEEPS {
        for (p, q) in [(0, 1), (0, 2), (0, 3), (1, 2), (1, 3), (2, 3)] {
            let angle = (2.0 * matrix.col(p)[q]).atan2(matrix.col(p)[p] - matrix.col(q)[q]) / 2.0;
            let (sin, cos) = angle.sin_cos();
            let mut turn = DMat4::IDENTITY;
            *turn.col_mut(p) = DVec4::AXES[p] * cos + DVec4::AXES[q] * sin;
            *turn.col_mut(q) = DVec4::AXES[q] * cos - DVec4::AXES[p] * sin;
            matrix = turn.transpose() * matrix * turn;
            vectors *= turn;
        }
    }
    let mut pairs = [0, 1, 2, 3].map(|at| (matrix.col(at)[at], vectors.col(at)));
    pairs.sort_by(|a, b| b.0.total_cmp(&a.0));
    pairs
}
