//! The panels as a thing in the world, and the targets that a headset offers.

use barro_calibration::Pane;
use egui::Color32;

use super::panels::{panel, rect, texels};
use super::*;
use crate::render::Board;

const GREEN: Vec3 = Vec3::new(0.0, 255.0, 0.0);

#[test]
fn a_board_stands_in_the_world_where_clay_can_hide_it_and_has_no_back() {
    with_gpu(|gpu| {
        let mut offscreen = showing(gpu, &Clay::sphere(60.0, 16));
        let top_half = panel(
            rect(0.0, 0.0, 64.0, 64.0),
            &[(rect(0.0, 0.0, 64.0, 32.0), Color32::GREEN)],
        );
        offscreen
            .renderer
            .set_panels(top_half, texels(None, 1, Color32::WHITE), 1.0);
        let tilt = glam::Affine3A::from_rotation_y(0.5);
        let pane = Pane::upright(Vec2::new(140.0, 100.0)).transformed(tilt);
        let board = Board {
            pane,
            size: UVec2::splat(64),
            is_hidden_by_clay: true,
            left_out: Default::default(),
            opaque_part: None,
            is_underlaid: false,
        };
        let mut is_green = |board: Board, places: [[f32; 2]; 3]| {
            let picture = capture(
                &mut offscreen,
                &Scene {
                    board: Some(board),
                    ..front_scene()
                },
            );
            places.map(|place| colour(&picture, pixel_of(pane.point_mm(place.into()))) == GREEN)
        };
        assert_eq!(
            is_green(board, [[0.02, 0.03], [0.98, 0.47], [0.9, 0.53]]),
            [true, true, false]
        );
        assert_eq!(
            is_green(board, [[-0.02, 0.2], [1.02, 0.2], [0.5, 0.4]]),
            [false; 3]
        );

        let places = [[0.1, 0.2], [0.5, 0.4], [0.9, 0.2]];
        let left_out = [[Vec2::ZERO, Vec2::new(0.3, 1.0)]; 2];
        assert_eq!(
            is_green(
                Board {
                    is_hidden_by_clay: false,
                    left_out,
                    ..board
                },
                places
            ),
            [false, true, true]
        );
        let turned = pane.transformed(glam::Affine3A::from_rotation_y(std::f32::consts::PI));
        assert_eq!(
            is_green(
                Board {
                    pane: turned,
                    ..board
                },
                places
            ),
            [false; 3]
        );
    });
}

/// OpenXR decodes an `SRGB` format and takes any other as linear, so both must mean the same light.
#[test]
fn a_headset_gets_the_same_light_in_either_kind_of_format() {
    with_gpu(|gpu| {
        let [encoded, linear] =
            [vk::Format::R8G8B8A8_SRGB, vk::Format::R8G8B8A8_UNORM].map(|format| {
                let format = TargetFormat {
                    is_linear_unless_srgb: true,
                    ..TargetFormat::encoded(format, READABLE, 1)
                };
                let mut offscreen = Offscreen::of_format(gpu, SIZE, format).unwrap();
                offscreen.apply(Surface::new(&Clay::sphere(100.0, 16)).meshes());
                capture(&mut offscreen, &front_scene())
            });
        let on_a_monitor = capture(&mut showing(gpu, &Clay::sphere(100.0, 16)), &front_scene());
        for pixel in pixels() {
            assert!(colour(&encoded, pixel).abs_diff_eq(colour(&on_a_monitor, pixel), 2.0));
            let decoded = colour(&encoded, pixel)
                .map(|level| 255.0 * ((level / 255.0 + 0.055) / 1.055).powf(2.4));
            assert!(colour(&linear, pixel).abs_diff_eq(decoded, 1.5), "{pixel}");
        }
    });
}
