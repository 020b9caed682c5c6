//! Colour, smooth edges, and the cues that make a shape readable.

use super::*;
use crate::clay::Region;
use crate::render::Tool;
use crate::render::testing::BACKDROP_CENTRE;
use crate::surface::{LeafMesh, Vertex};

const BLUE: [u8; 3] = [162, 215, 255];
const GREEN: [u8; 3] = [188, 249, 173];

fn brightness(picture: &Picture, point: Vec3) -> f32 {
    colour(picture, pixel_of(point)).element_sum() / 3.0
}

/// The curve of IEC 61966-2-1 above its straight toe, onto 0 to 255.
fn srgb(linear: f32) -> f32 {
    255.0 * (1.055 * linear.powf(1.0 / 2.4) - 0.055)
}

fn with_tool(centre_mm: Vec3, tint: [u8; 3]) -> Scene {
    Scene {
        tool: Some(Tool {
            centre_mm,
            radius_mm: 10.0,
            tint,
            opacity: 1.0,
        }),
        ..front_scene()
    }
}

#[test]
fn srgb_is_encoded_once_whatever_the_format() {
    with_gpu(|gpu| {
        let [by_shader, by_device] =
            [vk::Format::R8G8B8A8_UNORM, vk::Format::R8G8B8A8_SRGB].map(|format| {
                let mut offscreen = Offscreen::on(gpu, SIZE, 1, format).unwrap();
                let middle = colour(&capture(&mut offscreen, &front_scene()), SIZE / 2);
                assert!(
                    middle.abs_diff_eq(BACKDROP_CENTRE.map(srgb), 1.5),
                    "{format:?} gives {middle}"
                );
                offscreen.apply(Surface::new(&Clay::sphere(100.0, 32)).meshes());
                capture(&mut offscreen, &front_scene())
            });
        assert!(
            by_shader
                .rgba
                .iter()
                .zip(by_device.rgba)
                .all(|(a, b)| a.abs_diff(b) <= 1)
        );
        assert!(by_shader.rgba.chunks(4).all(|pixel| pixel[3] == 255));
    });
}

#[test]
fn a_plain_picture_has_neither_backdrop_nor_tool() {
    with_gpu(|gpu| {
        let scene = Scene {
            plain: true,
            ..with_tool(Vec3::ZERO, GREEN)
        };
        let picture = capture(&mut offscreen(gpu, 1), &scene);
        assert!(pixels().all(|pixel| colour(&picture, pixel) == Vec3::ZERO));
    });
}

#[test]
fn an_edge_through_the_middle_of_a_pixel_gives_half_the_light() {
    with_gpu(|gpu| {
        // 70 pixels left of the middle one, seen from 350 mm.
        let edge_mm = -70.0 * 350.0 * 2.0 * HALF_EXTENT.x / SIZE.x as f32;
        let corners = [[edge_mm, -30.0], [30.0, -30.0], [edge_mm, 30.0]];
        let vertices = corners.map(|[x, y]| Vertex::new(Vec3::new(x, y, 50.0), Vec3::Z));
        let mesh = LeafMesh {
            vertices: vertices.into(),
            triangles: [[0, 1, 2]].into(),
        };
        let mut offscreen = offscreen(gpu, 1);
        offscreen.apply([MeshChange {
            key: (0, Region::root(0)),
            mesh: Some(Arc::new(mesh)),
        }]);
        let picture = capture(
            &mut offscreen,
            &Scene {
                plain: true,
                ..front_scene()
            },
        );
        let [outside, edge, inside] =
            [49, 50, 51].map(|x| colour(&picture, UVec2::new(x, SIZE.y / 2)).x);
        let full = ((inside / 255.0 + 0.055) / 1.055).powf(2.4);
        assert!(outside == 0.0 && inside > 100.0);
        assert!(
            (edge - srgb(full / 2.0)).abs() < 2.0,
            "{edge} beside {inside}"
        );
    });
}

#[test]
fn a_cut_shows_and_its_floor_is_darker_than_the_face() {
    with_gpu(|gpu| {
        let mut clay = Clay::cube(100.0, 64);
        let mut surface = Surface::new(&clay);
        let mut offscreen = showing(gpu, &clay);
        let before = capture(&mut offscreen, &front_scene());
        clay.apply(
            &stroke(
                Vec3::new(-30.0, 0.0, 48.0),
                Vec3::new(30.0, 0.0, 48.0),
                5.0,
                Fill::Air,
            ),
            0.8,
        );
        offscreen.apply(surface.changes_to(&clay));
        let after = capture(&mut offscreen, &front_scene());
        // The floor faces the same way as the uncut face, so only cavity darkening tells them apart.
        let floor = Vec3::new(0.0, 0.0, 43.0);
        assert!(brightness(&after, floor) < 0.9 * brightness(&before, floor));
        let aside = Vec3::new(0.0, 25.0, 50.0);
        assert_eq!(brightness(&after, aside), brightness(&before, aside));
    });
}

#[test]
fn the_tools_shadow_falls_below_it_and_draws_nearer_as_it_lands() {
    with_gpu(|gpu| {
        let mut offscreen = showing(gpu, &Clay::cube(100.0, 32));
        let bare = capture(&mut offscreen, &front_scene());
        let [low, high] = [12.0, 24.0].map(|height| {
            let picture = capture(
                &mut offscreen,
                &with_tool(Vec3::new(0.0, 0.0, 50.0 + height), BLUE),
            );
            let darkening =
                |pixel: &UVec2| (colour(&bare, *pixel) - colour(&picture, *pixel)).min_element();
            let shadow: Vec<_> = pixels().filter(|pixel| darkening(pixel) > 15.0).collect();
            assert!(shadow.len() > 200, "{} pixels of shadow", shadow.len());
            shadow.iter().sum::<UVec2>().as_vec2() / shadow.len() as f32 - SIZE.as_vec2() / 2.0
        });
        assert!(low.y > 5.0 && high.y > low.y + 10.0, "{low}, {high}");
    });
}

#[test]
fn the_tool_has_its_tint_and_shows_the_clay_behind_it() {
    with_gpu(|gpu| {
        let mut offscreen = offscreen(gpu, 1);
        let centre = Vec3::new(0.0, 0.0, 150.0);
        let middle = |offscreen: &mut Offscreen, tint| {
            colour(&capture(offscreen, &with_tool(centre, tint)), SIZE / 2)
        };
        let (blue, green) = (middle(&mut offscreen, BLUE), middle(&mut offscreen, GREEN));
        assert_eq!((blue.max_position(), green.max_position()), (2, 1));
        offscreen.apply(Surface::new(&Clay::cube(100.0, 16)).meshes());
        assert_eq!(
            middle(&mut offscreen, BLUE).max_position(),
            0,
            "the red of the clay prevails"
        );
    });
}
