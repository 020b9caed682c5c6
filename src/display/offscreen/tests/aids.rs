//! Placed pieces, the section, mirrors and reference pictures, in a parallel view of one millimetre to a pixel.

use std::sync::Arc;

use ash::vk;
use barro_calibration::{Frustum, View};
use glam::{Affine3A, Mat4, Quat, UVec2, Vec3, Vec4};

use crate::clay::Clay;
use crate::display::Offscreen;
use crate::document::Pixels;
use crate::render::testing::with_gpu;
use crate::render::{PieceLook, ReferenceLook, Scene};
use crate::surface::Surface;
use crate::testing::{add, carve};

const SIDE: u32 = 128;

fn scene(is_mirrored: bool) -> Scene {
    let half = SIDE as f32 / 2.0;
    let flip = Mat4::from_scale(Vec3::ONE.with_x(if is_mirrored { -1.0 } else { 1.0 }));
    let view = View::orthographic(
        flip * Mat4::from_translation(Vec3::NEG_Z * 200.0),
        Frustum {
            left: -half,
            right: half,
            bottom: -half,
            top: half,
        },
        400.0,
    );
    Scene::new(vec![view], Quat::IDENTITY)
}

/// Gives `test` what draws a scene of `clay` and returns its colour at any X and Y.
fn with_picture(clay: &Clay, test: impl FnOnce(&mut dyn FnMut(&Scene, [i32; 2]) -> [u8; 3])) {
    with_gpu(|gpu| {
        let mut offscreen =
            Offscreen::on(gpu, UVec2::splat(SIDE), 1, vk::Format::R8G8B8A8_UNORM).unwrap();
        offscreen.apply(Surface::new(clay).meshes());
        test(&mut |scene, [x, y]| {
            let at = 4 * ((SIDE as i32 / 2 - y) * SIDE as i32 + SIDE as i32 / 2 + x) as usize;
            offscreen.capture(scene).unwrap()[0].rgba[at..at + 3]
                .try_into()
                .unwrap()
        });
    });
}

fn is_clay([red, _, blue]: [u8; 3]) -> bool {
    u32::from(red) > u32::from(blue) + 40
}

#[test]
fn a_flipped_piece_shows_its_front_where_it_stands_and_an_idle_one_is_grey() {
    let mut clay = Clay::sphere(20.0, 40);
    clay.apply(&add([0.0; 3], [20.0, 0.0, 0.0], 4.0), 0.5);
    with_picture(&clay, |colour| {
        let straight = colour(&scene(false), [0, 0]);
        let to_world = Affine3A::from_scale_rotation_translation(
            Vec3::new(-2.0, 2.0, 2.0),
            Quat::from_rotation_z(90.0_f32.to_radians()),
            Vec3::X * 30.0,
        );
        let placed = |is_dimmed| Scene {
            pieces: vec![PieceLook {
                number: 0,
                to_world,
                is_dimmed,
                is_prop: false,
            }],
            ..scene(false)
        };
        assert!(
            is_clay(colour(&placed(false), [30, -44]))
                && !is_clay(colour(&placed(false), [30, 24]))
        );
        assert!(
            colour(&placed(false), [30, 0])
                .iter()
                .zip(straight)
                .all(|(found, expected)| found.abs_diff(expected) < 12)
        );
        let grey = colour(&placed(true), [30, 0]);
        assert!(grey[0] - grey[2] < (straight[0] - straight[2]) / 2 && grey[1] > 60);
    });
}

#[test]
fn a_section_shows_the_wall_in_one_colour_and_the_hollow_behind_it_also_in_a_mirror() {
    let mut clay = Clay::sphere(100.0, 64);
    clay.apply(&carve([0.0; 3], [0.0; 3], 30.0), 1.6);
    with_picture(&clay, |colour| {
        for is_mirrored in [false, true] {
            let cut = Scene {
                section: Some(Vec4::Z),
                ..scene(is_mirrored)
            };
            let wall = [[40, 0], [-35, 0], [0, 47], [0, -33]].map(|place| colour(&cut, place));
            assert!(
                wall.iter()
                    .all(|found| found[0] > 225 && found[2].abs_diff(wall[0][2]) < 3),
                "{wall:?}"
            );
            assert!(
                is_clay(colour(&cut, [0, 0]))
                    && colour(&cut, [0, 0])[0] < 215
                    && !is_clay(colour(&cut, [55, 0]))
            );
        }
    });
}

#[test]
fn a_reference_stands_upright_behind_the_clay_and_a_mirror_marks_the_clay() {
    let rgba = [
        [255, 0, 0, 255],
        [0, 255, 0, 255],
        [0, 0, 255, 255],
        [255, 255, 255, 0],
    ]
    .concat();
    let pixels = Arc::new(Pixels {
        size: UVec2::splat(2),
        rgba,
    });
    with_picture(&Clay::sphere(40.0, 32), |colour| {
        let standing_at = |z: f32| {
            let square_to_world = Affine3A::from_scale_rotation_translation(
                Vec3::splat(60.0),
                Quat::IDENTITY,
                Vec3::Z * z,
            );
            Scene {
                references: vec![ReferenceLook {
                    pixels: pixels.clone(),
                    square_to_world,
                    opacity: 1.0,
                }],
                ..scene(false)
            }
        };
        for (channel, place) in [[-50, 50], [50, 50], [-50, -50]].into_iter().enumerate() {
            let found = colour(&standing_at(-30.0), place);
            assert!(
                (0..3).all(|at| found[at].abs_diff(if at == channel { 255 } else { 0 }) < 8),
                "{found:?}"
            );
        }
        assert_eq!(
            colour(&standing_at(-30.0), [50, -50]),
            colour(&scene(false), [50, -50])
        );
        assert_eq!(
            colour(&standing_at(-30.0), [10, 10]),
            colour(&scene(false), [10, 10])
        );
        // Here the four pixels blend to mostly green, where the clay alone is mostly red.
        let [red, green, _] = colour(&standing_at(30.0), [12, 12]);
        assert!(
            green > red,
            "the green corner hides the clay: {red}, {green}"
        );

        let mirrored = Scene {
            mirrors: vec![Vec3::X.extend(-5.5)],
            ..scene(false)
        };
        assert!(!is_clay(colour(&mirrored, [5, 3])) && is_clay(colour(&mirrored, [8, 3])));
    });
}
