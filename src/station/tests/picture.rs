use ash::vk;
use glam::{UVec2, vec3};

use super::*;
use crate::display::Offscreen;
use crate::render::testing::with_gpu;
use crate::testing::{add, carve, random_point};
use crate::ui::Camera;

const FORMAT: vk::Format = vk::Format::R8G8B8A8_UNORM;

#[test]
fn a_dab_uploads_under_two_percent_of_the_geometry() {
    with_gpu(|gpu| {
        let dab = stroke(
            Action::Cut,
            5.0,
            30.0,
            &[vec3(0.0, 56.0, 0.0), vec3(0.0, 51.0, 0.0)],
            Hand::FIRM,
        );
        let (mut station, links) =
            station(Clay::sphere(100.0, 256), vec![dab], Settings::default());
        let mut picture = Offscreen::on(gpu, UVec2::splat(64), 1, FORMAT).unwrap();
        let scene = station.volume.surfaces.camera(picture.size()).scene();
        let mut selection = crate::surface::Selection::default();
        let mut frame = || {
            picture.apply(selection.show(links.snapshots.snapshot().surfaces.leaves()));
            (
                picture.capture(&scene).unwrap(),
                picture.counters().uploaded_bytes,
            )
        };
        let (before, whole) = frame();
        while station.step() {}
        let (after, total) = frame();
        assert!(before != after, "the dab does not show");
        assert!(
            (1..whole / 50).contains(&(total - whole)),
            "{} of {whole} bytes",
            total - whole
        );
        assert_eq!(frame().1, total);
    });
}

#[test]
fn the_arena_stops_growing_over_ten_thousand_cycles_of_adding_and_carving() {
    with_gpu(|gpu| {
        let mut clay = Clay::sphere(12.0, 12);
        let mut surface = Surface::new(&clay);
        let mut picture = Offscreen::on(gpu, UVec2::splat(4), 1, FORMAT).unwrap();
        picture.apply(surface.meshes());
        let scene = Camera::framing(
            [Vec3::splat(-10.0), Vec3::splat(10.0)].into_iter(),
            picture.size(),
        )
        .scene();
        let mut random = fastrand::Rng::with_seed(7);
        let mut early_bytes = 0;
        for cycle in 0..10_000 {
            for tool in [add, carve] {
                let (centre, radius) = (random_point(&mut random) * 5.0, 2.0 + 3.0 * random.f32());
                clay.apply(&tool(centre, centre, radius), 1.0);
                picture.apply(surface.changes_to(&clay));
            }
            // Frames are far slower than edits here, as on any software device.
            if cycle % 10 == 0 {
                picture.draw(&scene).unwrap();
            }
            if cycle == 500 {
                early_bytes = picture.counters().arena_bytes;
            }
        }
        let counters = picture.counters();
        assert_eq!(counters.arena_bytes, early_bytes);
        assert!(
            counters.uploaded_bytes > 10 * early_bytes,
            "too little passed through to tell"
        );
    });
}
