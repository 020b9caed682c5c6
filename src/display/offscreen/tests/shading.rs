//! Paint, masks, pieces, facets, wires, lines and the tool's opacity.

use super::*;
use crate::clay::{BARE, Region};
use crate::document::Shading;
use crate::render::{Line, Tool};
use crate::surface::{LeafMesh, Vertex};

/// A square of 60 mm that faces +Z, cut along its rising diagonal. Its vertices claim `normal`.
fn tile(piece: u32, centre: Vec3, normal: Vec3, colour: [u8; 4]) -> MeshChange {
    let corners = [[-30.0, -30.0], [30.0, -30.0], [30.0, 30.0], [-30.0, 30.0]];
    let vertices = corners.map(|[x, y]| Vertex {
        colour,
        ..Vertex::new(centre + Vec3::new(x, y, 0.0), normal)
    });
    let mesh = LeafMesh {
        vertices: vertices.into(),
        triangles: [[0, 1, 2], [0, 2, 3]].into(),
    };
    MeshChange {
        key: (piece, Region::root(0)),
        mesh: Some(Arc::new(mesh)),
    }
}

fn shaded(shading: Shading) -> Scene {
    Scene {
        shading,
        ..front_scene()
    }
}

#[test]
fn paint_shows_its_hue_and_a_mask_is_darker_and_cooler() {
    with_gpu(|gpu| {
        let mut offscreen = offscreen(gpu, 1);
        let mut seen = |paint| {
            offscreen.apply([tile(0, Vec3::ZERO, Vec3::Z, paint)]);
            colour(&capture(&mut offscreen, &front_scene()), SIZE / 2)
        };
        for channel in 0..3 {
            let mut paint = [30, 30, 30, 0];
            paint[channel] = 220;
            let seen = seen(paint);
            assert!(
                seen.max_position() == channel && seen[channel] > 2.0 * seen.min_element(),
                "{seen}"
            );
        }
        let [bare, half, masked] =
            [0, 128, 255].map(|mask| seen([BARE[0], BARE[1], BARE[2], mask]));
        for (less, more) in [(bare, half), (half, masked)] {
            assert!(
                more.element_sum() < 0.95 * less.element_sum(),
                "{less}, {more}"
            );
            assert!(more.z / more.x > 1.2 * less.z / less.x, "{less}, {more}");
        }
    });
}

#[test]
fn two_pieces_keep_their_own_meshes_for_one_region() {
    with_gpu(|gpu| {
        let mut offscreen = offscreen(gpu, 1);
        let places = [Vec3::X * -40.0, Vec3::X * 40.0];
        let mut is_clay = |changes: Vec<MeshChange>| {
            offscreen.apply(changes);
            let picture = capture(&mut offscreen, &front_scene());
            places.map(|place| colour(&picture, pixel_of(place)).x > 100.0)
        };
        let tiles = [0, 1].map(|piece| tile(piece, places[piece as usize], Vec3::Z, BARE));
        assert_eq!(is_clay(tiles.to_vec()), [true, true]);
        assert_eq!(
            is_clay(vec![MeshChange {
                mesh: None,
                ..tiles[0].clone()
            }]),
            [false, true]
        );
    });
}

#[test]
fn flat_shading_takes_the_normal_of_the_triangle() {
    with_gpu(|gpu| {
        let mut offscreen = offscreen(gpu, 1);
        let mut seen = |normal, shading| {
            offscreen.apply([tile(0, Vec3::ZERO, normal, BARE)]);
            colour(&capture(&mut offscreen, &shaded(shading)), SIZE / 2)
        };
        let (true_normal, leaning) = (seen(Vec3::Z, Shading::Smooth), Vec3::new(1.0, -1.0, 1.0));
        assert!(!seen(leaning, Shading::Smooth).abs_diff_eq(true_normal, 20.0));
        assert!(seen(leaning, Shading::Flat).abs_diff_eq(true_normal, 1.0));
    });
}

#[test]
fn a_wireframe_darkens_edges_and_leaves_faces_shaded() {
    with_gpu(|gpu| {
        let mut offscreen = offscreen(gpu, 1);
        offscreen.apply([tile(0, Vec3::ZERO, Vec3::Z, BARE)]);
        let [smooth, wired] = [Shading::Smooth, Shading::Wireframe]
            .map(|shading| capture(&mut offscreen, &shaded(shading)));
        let (on_diagonal, on_face) = (SIZE / 2, pixel_of(Vec3::new(15.0, -15.0, 0.0)));
        assert!(colour(&wired, on_diagonal).x < 0.7 * colour(&smooth, on_diagonal).x);
        assert_eq!(colour(&wired, on_face), colour(&smooth, on_face));
    });
}

#[test]
fn a_line_shows_in_the_air_and_on_clay_but_not_behind_it_and_is_uploaded_once() {
    const GREEN: [u8; 4] = [40, 220, 90, 255];
    with_gpu(|gpu| {
        let mut offscreen = offscreen(gpu, 1);
        offscreen.apply([tile(0, Vec3::ZERO, Vec3::Z, BARE)]);
        let flat_on =
            View::orthographic(Mat4::from_translation(-EYE), orthographic::WINDOW_MM, 800.0);
        for view in [front_scene().views[0], flat_on] {
            for (z, shows_on_clay) in [(20.0, true), (0.0, true), (-10.0, false)] {
                let ends_mm = [-80.0, 80.0].map(|x| Vec3::new(x, 0.0, z));
                let scene = Scene {
                    views: vec![view],
                    lines: [Line {
                        ends_mm,
                        colour: GREEN,
                    }]
                    .into(),
                    ..front_scene()
                };
                let picture = capture(&mut offscreen, &scene);
                let is_ink =
                    |pixel| colour(&picture, pixel).abs_diff_eq(Vec3::new(40.0, 220.0, 90.0), 4.0);
                let in_air = pixel_of(Vec3::X * 55.0);
                assert!(is_ink(in_air) && !is_ink(in_air + UVec2::Y), "at {z} mm");
                assert_eq!(is_ink(SIZE / 2), shows_on_clay, "at {z} mm");

                let uploaded = offscreen.counters().uploaded_bytes;
                assert!(capture(&mut offscreen, &scene) == picture);
                assert_eq!(offscreen.counters().uploaded_bytes, uploaded);
            }
        }
    });
}

#[test]
fn a_tool_without_opacity_leaves_only_its_outline() {
    with_gpu(|gpu| {
        let mut offscreen = showing(gpu, &Clay::cube(100.0, 16));
        let without = capture(&mut offscreen, &front_scene());
        let tool = Tool {
            centre_mm: Vec3::Z * 80.0,
            radius_mm: 16.0,
            tint: [0, 0, 255],
            opacity: 0.0,
        };
        let with = capture(
            &mut offscreen,
            &Scene {
                tool: Some(tool),
                ..front_scene()
            },
        );
        let changed: Vec<_> = pixels()
            .filter(|&pixel| colour(&with, pixel) != colour(&without, pixel))
            .collect();
        // From 320 mm a pixel is 0.64 mm, so the radius is 25 pixels.
        assert!(changed.len() > 150);
        assert!(changed.iter().all(|pixel| (22.5..26.0).contains(&pixel.as_vec2().distance((SIZE / 2).as_vec2()))));
    });
}
