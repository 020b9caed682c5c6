//! Finds where a head tracker stands, from four places of the head.

use glam::{Mat3, Quat, Vec3};

use crate::files::rig::TrackerMount;

/// What to do for each: the first is the usual place, and the others lie along the rig's X, Y and Z from it.
pub const POSES: [&str; 4] = [
    "Sit as you do to sculpt, with your eyes where the profile has them.",
    "Move your head about 10 cm straight to the right.",
    "Go back to the middle, and raise your head about 10 cm.",
    "Go back to the middle, and move your head about 10 cm straight back, keeping it level.",
];
const LEAST_MOVE_MM: f32 = 30.0;
/// The cosine between two moves that should be square: 30° out.
const MOST_SKEW: f32 = 0.5;

/// `readings_mm` are the tracker's at [`POSES`], and `eye_mm` is the first of those in the rig.
pub fn mount(readings_mm: [Vec3; 4], eye_mm: Vec3) -> Result<TrackerMount, &'static str> {
    let moves = [1, 2, 3].map(|pose| readings_mm[pose] - readings_mm[0]);
    if moves.iter().any(|moved| moved.length() < LEAST_MOVE_MM) {
        return Err("one of the moves was too short");
    }
    let [x, y, z] = moves.map(Vec3::normalize);
    if [x.dot(y), y.dot(z), z.dot(x)]
        .iter()
        .any(|cosine| cosine.abs() > MOST_SKEW)
    {
        return Err("the three moves were not square to each other");
    }
    // The mean of a matrix and its inverse transpose converges on the nearest one that keeps lengths.
    let square = (0..10).fold(Mat3::from_cols(x, y, z).transpose(), |axes, _| {
        (axes + axes.inverse().transpose()) / 2.0
    });
    let is_mirrored = square.determinant() < 0.0;
    let mut mount = TrackerMount {
        position_mm: Vec3::ZERO,
        rotation: Quat::IDENTITY,
        is_mirrored,
    };
    mount.rotation =
        Quat::from_mat3(&(square * Mat3::from_diagonal(mount.in_rig(Vec3::ONE)))).normalize();
    mount.position_mm = eye_mm - mount.in_rig(readings_mm[0]);
    Ok(mount)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_tracker_is_found_whichever_way_it_stands_and_counts() {
        for seed in 0..200 {
            let mut random = fastrand::Rng::with_seed(seed);
            let mut vector =
                |size: f32| Vec3::from([(); 3].map(|()| (2.0 * random.f32() - 1.0) * size));
            let flip = if seed % 2 == 0 {
                Vec3::ONE
            } else {
                Vec3::new(1.0, 1.0, -1.0)
            };
            let (turn, camera_mm, eye_mm) = (
                Quat::from_scaled_axis(vector(3.0)),
                vector(500.0),
                vector(400.0),
            );
            let read = |head_mm: Vec3| flip * (turn * (head_mm - camera_mm));
            let moves = [Vec3::ZERO, Vec3::X * 120.0, Vec3::Y * 70.0, Vec3::Z * 100.0];
            let found = mount(moves.map(|moved| read(eye_mm + moved)), eye_mm).unwrap();
            let head_mm = eye_mm + vector(100.0);
            assert!(
                found.in_rig(read(head_mm)).distance(head_mm) < 0.01
                    && found.position_mm.distance(camera_mm) < 0.05,
                "seed {seed}"
            );
        }
        assert!(mount([Vec3::ZERO, Vec3::X, Vec3::Y, Vec3::Z], Vec3::ZERO).is_err());
        assert!(
            mount(
                [Vec3::ZERO, Vec3::X, Vec3::X, Vec3::Z].map(|axis| axis * 99.0),
                Vec3::ZERO
            )
            .is_err()
        );
    }
}
