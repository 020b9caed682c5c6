//! A headset's room, through two eyes whose fields are lopsided in opposite ways.

use glam::Affine3A;

use super::*;
use crate::render::{RoomLook, Surroundings};

const FLOOR_MM: f32 = 900.0;

fn scene(head: Affine3A) -> Scene {
    let view = |side: f32| {
        let frustum = Frustum {
            left: -0.3 + 0.08 * side,
            right: 0.3 + 0.08 * side,
            bottom: -0.26,
            top: 0.19,
        };
        let eye = head * Affine3A::from_translation(Vec3::X * 32.0 * side);
        View::perspective(eye.inverse().into(), frustum, 30.0)
    };
    Scene {
        surroundings: Surroundings::Room(RoomLook {
            world_to_room: Affine3A::from_translation(Vec3::Y * FLOOR_MM),
            stand_height_mm: FLOOR_MM - 60.0,
            stand_radius_mm: 120.0,
        }),
        cavity_reach_mm: Some(10.0),
        ..Scene::new(vec![view(-1.0), view(1.0)], Quat::IDENTITY)
    }
}

/// The colour of `point` in each eye that has it in view.
fn seen(pictures: &[Picture], head: Affine3A, point: Vec3) -> impl Iterator<Item = Vec3> {
    pictures
        .iter()
        .zip([-1.0, 1.0])
        .filter_map(move |(picture, side)| {
            let from_eye = head.inverse().transform_point3(point) - Vec3::X * 32.0 * side;
            let slope = from_eye.truncate() / -from_eye.z;
            let share = Vec2::new((slope.x + 0.3 - 0.08 * side) / 0.6, (0.19 - slope.y) / 0.45);
            (share.min_element() > 0.0 && share.max_element() < 1.0)
                .then(|| colour(picture, (share * SIZE.as_vec2()).as_uvec2()))
        })
}

#[test]
fn a_point_of_the_room_or_of_the_clay_has_one_shade_in_both_eyes_and_as_the_head_turns() {
    with_gpu(|gpu| {
        let mut clay = Clay::sphere(100.0, 128);
        clay.apply(
            &stroke(
                Vec3::new(-40.0, 0.0, 54.0),
                Vec3::new(40.0, 0.0, 54.0),
                12.0,
                Fill::Air,
            ),
            0.5,
        );
        let mut offscreen = offscreen(gpu, 2);
        offscreen.apply(Surface::new(&clay).meshes());
        let heads =
            [(0.0, 0.0, 0.0), (0.04, 0.03, 0.2), (-0.04, 0.01, -0.2)].map(|(yaw, pitch, roll)| {
                Affine3A::from_rotation_translation(
                    Quat::from_euler(glam::EulerRot::YXZ, yaw, pitch, roll),
                    Vec3::new(0.0, 10.0, 500.0),
                )
            });
        let pictures = heads.map(|head| offscreen.capture(&scene(head)).unwrap());
        let shades = |point| {
            Vec::from_iter(
                heads
                    .iter()
                    .zip(&pictures)
                    .flat_map(|(head, eyes)| seen(eyes, *head, point)),
            )
        };
        let far = |across: f32, up: f32| Vec3::new(across, up, -1.0) * 1e6;
        let points = [
            (far(0.15, 0.12), 2.0),
            (far(-0.15, 0.06), 2.0),
            (far(0.17, -0.02), 3.0),
            (Vec3::new(70.0, -60.0, 20.0), 3.0),
            // The groove's floor and the ball's face. Clay has a sheen, which does follow the eye a little.
            (Vec3::Z * 42.0, 10.0),
            (Vec3::new(0.5, -0.5, 0.707) * 50.0, 10.0),
        ];
        for (point, tolerance) in points {
            let shades = shades(point);
            assert!(
                shades.len() >= 4
                    && shades
                        .iter()
                        .all(|shade| shade.abs_diff_eq(shades[0], tolerance)),
                "{point}: {shades:?}"
            );
        }
        let [sky, haze, stand] = [0, 2, 3].map(|at| shades(points[at].0)[0]);
        assert!(
            sky.distance(haze) > 5.0 && stand.distance(haze) > 5.0,
            "{sky} {haze} {stand}"
        );
    });
}
