//! egui's meshes and textures over the picture.

use egui::epaint::{ImageDelta, Primitive};
use egui::{
    ClippedPrimitive, Color32, ColorImage, Mesh, Rect, TextureId, TextureOptions, TexturesDelta,
    pos2,
};

use super::*;

const TEXTURE: TextureId = TextureId::Managed(0);

pub fn rect(left: f32, top: f32, right: f32, bottom: f32) -> Rect {
    Rect::from_min_max(pos2(left, top), pos2(right, bottom))
}

/// Each rectangle shows all of `TEXTURE`.
pub fn panel(clip_rect: Rect, rectangles: &[(Rect, Color32)]) -> Vec<ClippedPrimitive> {
    let mut mesh = Mesh::with_texture(TEXTURE);
    for &(place, colour) in rectangles {
        mesh.add_rect_with_uv(place, rect(0.0, 0.0, 1.0, 1.0), colour);
    }
    vec![ClippedPrimitive {
        clip_rect,
        primitive: Primitive::Mesh(mesh),
    }]
}

pub fn texels(pos: Option<[usize; 2]>, side: usize, colour: Color32) -> TexturesDelta {
    let whole = ImageDelta::full(
        ColorImage::filled([side; 2], colour),
        TextureOptions::NEAREST,
    );
    let mut delta = TexturesDelta::default();
    delta
        .set
        .entry(TEXTURE)
        .or_default()
        .push(ImageDelta { pos, ..whole });
    delta
}

fn show(
    offscreen: &mut Offscreen,
    panels: Vec<ClippedPrimitive>,
    textures: TexturesDelta,
) -> Picture {
    offscreen.renderer.set_panels(panels, textures, 2.0);
    capture(offscreen, &front_scene())
}

#[test]
fn panels_blend_in_encoded_srgb_inside_their_clip_on_either_format() {
    with_gpu(|gpu| {
        for format in [vk::Format::R8G8B8A8_UNORM, vk::Format::R8G8B8A8_SRGB] {
            let mut offscreen = Offscreen::on(gpu, SIZE, 1, format).unwrap();
            offscreen.apply(Surface::new(&Clay::sphere(100.0, 16)).meshes());
            let bare = capture(&mut offscreen, &front_scene());
            let veil = (
                rect(-9.0, 20.0, 500.0, 60.0),
                Color32::from_rgba_premultiplied(10, 50, 100, 102),
            );
            let panels = panel(rect(30.0, -5.0, 900.0, 50.0), &[veil]);
            let veiled = show(&mut offscreen, panels, texels(None, 1, Color32::WHITE));
            for pixel in pixels() {
                let (behind, seen) = (colour(&bare, pixel), colour(&veiled, pixel));
                if pixel.x >= 60 && (40..100).contains(&pixel.y) {
                    let expected = Vec3::new(10.0, 50.0, 100.0) + 0.6 * behind;
                    assert!(
                        seen.abs_diff_eq(expected, 1.5),
                        "{format:?}, {pixel}: {seen}"
                    );
                } else {
                    assert_eq!(seen, behind, "{format:?}, {pixel}");
                }
            }
        }
    });
}

#[test]
fn a_texture_is_patched_in_place_and_freed_only_after_its_last_frame() {
    with_gpu(|gpu| {
        let mut offscreen = offscreen(gpu, 1);
        let bare = capture(&mut offscreen, &front_scene());
        let square = || {
            panel(
                Rect::EVERYTHING,
                &[(rect(0.0, 0.0, 20.0, 20.0), Color32::WHITE)],
            )
        };
        offscreen
            .renderer
            .set_panels(square(), texels(None, 2, Color32::RED), 2.0);
        offscreen.draw(&front_scene()).unwrap();
        let mut last = texels(Some([1, 0]), 1, Color32::BLUE);
        last.free.insert(TEXTURE);
        let picture = show(&mut offscreen, square(), last);
        let quarters = [[10, 10], [30, 10], [10, 30], [30, 30]]
            .map(|pixel| colour(&picture, pixel.into()) / 255.0);
        assert_eq!(quarters, [Vec3::X, Vec3::Z, Vec3::X, Vec3::X]);

        let wider = panel(
            Rect::EVERYTHING,
            &[(rect(0.0, 0.0, 30.0, 20.0), Color32::WHITE)],
        );
        assert!(show(&mut offscreen, wider, TexturesDelta::default()) == bare);
    });
}

#[test]
fn a_change_to_a_panel_draws_only_its_own_pixels_and_no_clay() {
    with_gpu(|gpu| {
        let slider = |x: f32| {
            let (track, knob) = (rect(0.0, 0.0, 100.0, 40.0), rect(x, 10.0, x + 5.0, 20.0));
            let label = rect(0.0, 30.0, 90.0, 35.0);
            panel(
                Rect::EVERYTHING,
                &[
                    (track, Color32::from_black_alpha(90)),
                    (knob, Color32::RED),
                    (label, Color32::GREEN),
                ],
            )
        };
        let [mut moved, mut fresh] = [(); 2].map(|()| showing(gpu, &Clay::sphere(100.0, 16)));
        show(&mut moved, slider(10.0), texels(None, 1, Color32::WHITE));
        assert!(
            !moved
                .renderer
                .set_panels(slider(10.0), TexturesDelta::default(), 2.0)
        );
        assert!(
            moved
                .renderer
                .set_panels(slider(20.0), TexturesDelta::default(), 2.0)
        );
        let before = moved.counters();
        assert!(
            capture(&mut moved, &front_scene())
                == show(&mut fresh, slider(20.0), texels(None, 1, Color32::WHITE))
        );
        assert_eq!(moved.counters().shaded_pixels, before.shaded_pixels);
        // The knob's two places span 15 by 10 points.
        assert_eq!(moved.counters().panel_pixels - before.panel_pixels, 30 * 20);
        let bare = capture(&mut showing(gpu, &Clay::sphere(100.0, 16)), &front_scene());
        assert!(show(&mut moved, Vec::new(), TexturesDelta::default()) == bare);
    });
}
