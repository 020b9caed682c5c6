use glam::{IVec3, Mat3};

use super::*;

#[track_caller]
pub fn assert_mirrored(clay: &Clay, axis: usize, after: &dyn std::fmt::Debug) {
    clay.walk(&mut |region, node| {
        let centre = region.centre * (1 - 2 * IVec3::AXES[axis]);
        let (image, level) = clay.find(Region { centre, ..region });
        let twin = |index: usize| index ^ 7 << (3 * axis);
        let samples = image
            .samples()
            .map(|samples| std::array::from_fn(|at| samples[twin(at)]));
        let paint = image
            .paint()
            .map(|paint| std::array::from_fn(|at| paint[twin(at)]));
        let is_same = level == region.level
            && node.samples().map(|samples| samples.unpacked()) == samples
            && node.paint() == paint.as_ref();
        assert!(is_same, "{region:?} after {after:?}");
    });
}

#[test]
fn every_tool_gives_an_exact_mirror_image_where_images_overlap_and_after_merging() {
    let centre = Vec3::new(2.3, 19.2, 4.9);
    for (mirror, radial) in [
        ([true, false, false], 0),
        ([true; 3], 0),
        ([true, false, false], 3),
    ] {
        let symmetry = Symmetry {
            mirror,
            radial,
            ..Symmetry::default()
        };
        let mut clay = ball();
        let mask = Use::Dab(&MASK, dab(centre + Vec3::X * 3.0, 2.5, 0.6));
        for (number, tool) in std::iter::once(mask).chain(every_tool(centre)).enumerate() {
            let before = clay.clone();
            tool.apply(&mut clay, if number == 0 { 0.5 } else { 1.0 }, symmetry);
            assert!(clay != before, "{tool:?} does nothing");
            clay.merge_since(&before, 0.08);
            (0..3)
                .filter(|&axis| mirror[axis])
                .for_each(|axis| assert_mirrored(&clay, axis, &tool));
        }
        sound_mesh(&clay);
    }
}

#[test]
fn a_dab_on_the_mirror_counts_once() {
    let bump = Use::Dab(&INFLATE, dab(on_top(0.0, 0.0), 10.0, 0.5));
    let [single, mirrored] = [false, true].map(|mirror| {
        let mut clay = block();
        bump.apply(
            &mut clay,
            1.0,
            Symmetry {
                mirror: [mirror, false, false],
                ..Symmetry::default()
            },
        );
        height(&clay, 0.0, 0.0)
    });
    assert_near(mirrored, single, 0.05);
}

#[test]
fn radial_copies_stand_evenly_around_the_axis() {
    let symmetry = Symmetry {
        radial: 5,
        ..Symmetry::default()
    };
    let mut clay = block();
    sweep([on_top(14.0, 0.0); 2], Shape::BALL, 5.0, Fill::Air).apply(&mut clay, 1.0, symmetry);
    for tenth in 0..10 {
        let (z, x) = (tenth as f32 * 36.0).to_radians().sin_cos();
        let depth = if tenth % 2 == 0 { 5.0 } else { 0.0 };
        assert_near(height(&clay, 14.0 * x, 14.0 * z), TOP - depth, 0.1);
    }
}

#[test]
fn images_are_listed_once_each() {
    let count = |mirror, radial| {
        let images = Symmetry {
            mirror,
            radial,
            ..Symmetry::default()
        }
        .distinct_images();
        assert_eq!(images[0].axes, Mat3::IDENTITY);
        images.len()
    };
    assert_eq!(count([false; 3], 1), 1);
    assert_eq!(count([true; 3], 0), 8);
    assert_eq!(count([true, false, true], 4), 8);
    assert_eq!(count([true, false, true], 3), 12);
    assert_eq!(count([false; 3], 200), 32);
}
