//! Splits a polygon into triangles that cover it exactly, also where it is concave.
//!
//! The earcut crates drop corners that lie in a line or coincide, which would open a closed mesh.

use glam::{DVec2, DVec3};

/// Ear clipping takes quadratic time. Beyond this many corners a fan is used, whose overlaps
/// cancel in the winding number, so the solid is the same.
const MAX_CLIPPED_CORNERS: usize = 20_000;

/// Appends triangles that wind as `corners` do. The polygon need not be quite flat.
///
/// Whatever the polygon's shape, the triangles' outline is the polygon's, so a closed mesh stays closed.
pub fn triangulate(positions: &[DVec3], corners: &[u32], triangles: &mut Vec<[u32; 3]>) {
    let corners = first_lap(corners);
    if (4..=MAX_CLIPPED_CORNERS).contains(&corners.len())
        && let Some(points) = flatten(positions, corners)
    {
        clip_ears(&points, |ear| triangles.push(ear.map(|at| corners[at])));
    } else if let Some((&hub, rim)) = corners.split_first() {
        triangles.extend(rim.windows(2).map(|pair| [hub, pair[0], pair[1]]));
    }
}

/// An outline that is traced more than once still bounds one polygon.
fn first_lap(corners: &[u32]) -> &[u32] {
    match (1..corners.len()).find(|&at| corners[at] == corners[0]) {
        Some(lap) if corners[lap..] == corners[..corners.len() - lap] => &corners[..lap],
        _ => corners,
    }
}

/// The corners in the polygon's own plane, counter-clockwise. `None` if it has no area.
fn flatten(positions: &[DVec3], corners: &[u32]) -> Option<Vec<DVec2>> {
    let offset = |corner: u32| positions[corner as usize] - positions[corners[0] as usize];
    let fan = corners
        .windows(2)
        .map(|pair| offset(pair[0]).cross(offset(pair[1])));
    let normal = fan.sum::<DVec3>().try_normalize()?;
    let right = normal.any_orthonormal_vector();
    let up = normal.cross(right);
    let project = |&corner: &u32| DVec2::new(offset(corner).dot(right), offset(corner).dot(up));
    Some(corners.iter().map(project).collect())
}

/// Positive where the path from `a` through `b` to `c` turns left.
fn turn([a, b, c]: [DVec2; 3]) -> f64 {
    (b - a).perp_dot(c - a)
}

fn clip_ears(points: &[DVec2], mut emit: impl FnMut([usize; 3])) {
    let count = points.len();
    let mut before: Vec<usize> = (0..count).map(|at| (at + count - 1) % count).collect();
    let mut after: Vec<usize> = (0..count).map(|at| (at + 1) % count).collect();
    // If any corner lies in a would-be ear, one that does not turn left does.
    let mut dents: Vec<usize> = (0..count)
        .filter(|&at| turn([before[at], at, after[at]].map(|at| points[at])) <= 0.0)
        .collect();

    let (mut tip, mut remaining, mut misses) = (1, count, 0);
    // An outline that crosses itself may run out of ears; the rest is then cut regardless.
    let mut tangled = false;
    while remaining >= 3 {
        let ear = [before[tip], tip, after[tip]];
        tangled |= misses > remaining;
        if tangled || is_ear(ear.map(|at| points[at]), dents.iter().map(|&at| points[at])) {
            emit(ear);
            (after[ear[0]], before[ear[2]]) = (ear[2], ear[0]);
            dents.retain(|&at| at != tip);
            (remaining, misses) = (remaining - 1, 0);
            // Skipping a corner spreads the cuts round the outline, which avoids long slivers.
            tip = after[ear[2]];
        } else {
            misses += 1;
            tip = ear[2];
        }
    }
}

fn is_ear(ear @ [a, b, c]: [DVec2; 3], mut dents: impl Iterator<Item = DVec2>) -> bool {
    // Rounding must not let a cut slip past a corner that lies exactly on it.
    let slack = 1e-12 * turn(ear);
    let covers = |point| {
        [[a, b, point], [b, c, point], [c, a, point]]
            .map(turn)
            .iter()
            .all(|&t| t >= -slack)
    };
    turn(ear) > 0.0 && !dents.any(|dent| !ear.contains(&dent) && covers(dent))
}

#[cfg(test)]
mod tests {
    use glam::DQuat;

    use super::*;

    /// Triangles that overlap or reach outside add up to more than the polygon's area.
    fn assert_covers(outline: &[[f64; 2]], area: f64) {
        let tilt = DQuat::from_scaled_axis(DVec3::new(0.4, -1.9, 0.7));
        let place = |&[x, y]: &[f64; 2]| tilt * DVec3::new(x, y, 5.0);
        let positions: Vec<DVec3> = outline.iter().map(place).collect();
        let mut corners: Vec<u32> = (0..outline.len() as u32).collect();
        for _ in outline {
            corners.rotate_left(1);
            let mut triangles = Vec::new();
            triangulate(&positions, &corners, &mut triangles);
            let areas = triangles.iter().map(|triangle| {
                let [a, b, c] = triangle.map(|corner| positions[corner as usize]);
                (b - a).cross(c - a).dot(tilt * DVec3::Z) / 2.0
            });
            assert!((areas.clone().sum::<f64>() - area).abs() < 1e-9);
            assert!(
                (areas.map(f64::abs).sum::<f64>() - area).abs() < 1e-9,
                "{corners:?}"
            );
        }
    }

    #[test]
    fn concave_polygons_are_covered_exactly_from_any_first_corner() {
        assert_covers(&[[0., 0.], [2., 1.], [4., 0.], [2., 3.]], 4.0);
        assert_covers(
            &[[0., 0.], [2., 0.], [2., 1.], [1., 1.], [1., 2.], [0., 2.]],
            3.0,
        );
        let cup = [
            [0., 0.],
            [3., 0.],
            [3., 3.],
            [2., 3.],
            [2., 1.],
            [1., 1.],
            [1., 3.],
            [0., 3.],
        ];
        assert_covers(&cup, 7.0);
    }

    #[test]
    fn a_hole_joined_to_the_outline_stays_open() {
        let outer = [[0., 0.], [4., 0.], [4., 4.], [0., 4.], [0., 0.]];
        let hole = [[1., 1.], [1., 3.], [3., 3.], [3., 1.], [1., 1.]];
        assert_covers(&[outer, hole].concat(), 12.0);
    }

    #[test]
    fn an_outline_traced_many_times_counts_once() {
        let square = [DVec3::ZERO, DVec3::X, DVec3::X + DVec3::Y, DVec3::Y];
        let mut triangles = Vec::new();
        triangulate(&square, &[0, 1, 2, 3].repeat(50), &mut triangles);
        assert_eq!(triangles.len(), 2);
    }
}
