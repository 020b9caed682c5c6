//! Press keeps the volume, and puts it beside the tool.

use super::super::press::PRESS;
use super::*;
use crate::testing::random_point;

/// The clay after a stroke in steps of 0.3 mm, and the volume that cutting it would have taken.
fn pressed(
    stock: &Clay,
    path: &[Vec3],
    shape: Shape,
    radius_mm: f32,
    symmetry: Symmetry,
) -> (Clay, f64) {
    let detail_mm = (radius_mm * shape.coarsest_detail()).min(0.5);
    let motions = |tool| {
        let held = HeldTool {
            shape,
            symmetry,
            ..HeldTool::new(tool, radius_mm)
        };
        Vec::from_iter(path.windows(2).flat_map(|leg| {
            let steps = (leg[0].distance(leg[1]) / 0.3).ceil();
            (0..steps as u32).map(move |step| {
                let path_mm = [step, step + 1].map(|at| leg[0].lerp(leg[1], at as f32 / steps));
                Motion::instant(held, path_mm, Quat::from_rotation_x(-1.4), detail_mm)
            })
        }))
    };
    let (mut clay, mut cut) = (stock.clone(), stock.clone());
    make_stroke(&mut clay, &motions(&PRESS));
    make_stroke(&mut cut, &motions(&CARVE));
    sound_mesh(&clay);
    (clay, lost_mm3(stock, &cut))
}

fn lost_mm3(stock: &Clay, clay: &Clay) -> f64 {
    Surface::new(stock).volume_mm3() - Surface::new(clay).volume_mm3()
}

#[test]
fn a_thumb_leaves_a_dent_with_a_raised_rim() {
    let path = [Vec3::Y * (TOP + 9.0), Vec3::Y * (TOP + 3.0)];
    let stock = Clay::cube(44.0, 88);
    let (clay, _) = pressed(&stock, &path, Shape::BALL, 8.0, Symmetry::default());
    let cap_mm3 = std::f64::consts::PI * 25.0 * (3.0 * 8.0 - 5.0) / 3.0;
    assert!(
        lost_mm3(&stock, &clay).abs() < 0.02 * cap_mm3,
        "{}",
        lost_mm3(&stock, &clay)
    );
    assert_near(height(&clay, 0.0, 0.0), TOP - 5.0, 0.05);
    let crest = |(x, z): (f32, f32)| {
        let heights = (8..16).map(|out| height(&clay, x * out as f32, z * out as f32) - TOP);
        heights.fold(0.0, f32::max)
    };
    let rim = [(1.0, 0.0), (-0.6, 0.8), (0.0, -1.0)].map(crest);
    assert!(
        rim.iter()
            .all(|&rise| rise > 0.8 && (rise - rim[0]).abs() < 0.1),
        "{rim:?}"
    );
    // The rim is at most two radii wide.
    assert_near(height(&clay, 17.0, 17.0), TOP, 0.02);
}

#[test]
fn a_dragged_tool_ploughs_a_clean_furrow_between_banks() {
    let path = [
        Vec3::new(-14.0, TOP + 5.0, 0.0),
        Vec3::new(-14.0, TOP + 1.5, 0.0),
        Vec3::new(14.0, TOP + 1.5, 0.0),
    ];
    let (clay, _) = pressed(&block(), &path, Shape::BALL, 4.0, Symmetry::default());
    let bank = height(&clay, 0.0, 4.8) - TOP;
    assert!(bank > 0.7, "{bank}");
    for x in (-12..=12).map(|step| 0.5 * step as f32) {
        assert_near(height(&clay, x, 0.0), TOP - 2.5, 0.05);
        [-4.8, 4.8]
            .into_iter()
            .for_each(|z| assert_near(height(&clay, x, z) - TOP, bank, 0.1 * f64::from(bank)));
    }
}

#[test]
fn random_presses_keep_the_volume() {
    let (stock, mut random) = (Clay::sphere(40.0, 80), fastrand::Rng::with_seed(7));
    for case in 0..12 {
        let (radius_mm, up) = (
            2.0 + 5.0 * random.f32(),
            random_point(&mut random).normalize(),
        );
        let orbit_mm = 20.0 + radius_mm * (0.7 - random.f32());
        let along =
            [0, 1, 2].map(|_| (up + 0.3 * random_point(&mut random)).normalize() * orbit_mm);
        let path = [&[up * (21.0 + 2.0 * radius_mm)], &along[..]].concat();
        let shape = Shape::PRESETS[case % 6 % 5].1;
        let symmetry = Symmetry {
            mirror: [case % 3 == 0, false, false],
            ..Symmetry::default()
        };
        let (clay, cut_mm3) = pressed(&stock, &path, shape, radius_mm, symmetry);
        let lost_mm3 = lost_mm3(&stock, &clay);
        assert!(
            lost_mm3.abs() < 0.05 * cut_mm3 + 2.0,
            "{case}: {lost_mm3} of {cut_mm3} mm³"
        );
    }
}
