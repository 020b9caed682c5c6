use std::f64::consts::PI;

use glam::DVec3;

use super::*;

fn ball_volume(radius: f64) -> f64 {
    4.0 / 3.0 * PI * radius.powi(3)
}

#[test]
fn booleans_of_balls_on_different_lattices_have_their_analytic_volumes() {
    let offset = DVec3::new(17.3, 9.1, -4.7);
    let (large, small, apart) = (20.0, 12.0, offset.length());
    let lens = PI
        * (large + small - apart).powi(2)
        * (apart * apart + 2.0 * apart * (large + small) - 3.0 * (large - small) * (large - small))
        / (12.0 * apart);
    let place = DVec3::new(1e5, -3.3, 0.1);
    for resolution in [19, 24, 53] {
        let other = Clay::sphere(24.0, resolution).moved(place + offset);
        for (boolean, volume) in [
            (
                Boolean::Unite,
                ball_volume(large) + ball_volume(small) - lens,
            ),
            (Boolean::Subtract, ball_volume(large) - lens),
            (Boolean::Intersect, lens),
        ] {
            let result = ball()
                .moved(place)
                .combined(&other, boolean, &Progress::default())
                .unwrap();
            let mesh = sound_mesh(&result);
            assert_near(mesh.volume_mm3(), volume, 0.02 * lens.max(volume / 3.0));
            assert_eq!(euler_characteristic(&mesh), 2);
            assert!(
                result.lattice().spacing_at_mm(result.brick_levels()[0])
                    <= 24.0 / resolution as f32
            );
        }
    }
}

#[test]
fn uniting_keeps_the_paint_of_both_and_reaches_a_distant_piece() {
    let blue = [10, 20, 240];
    let [ours, theirs] = [RED, blue].map(|colour| {
        let mut clay = Clay::sphere(16.0, 16);
        PAINT.dab(
            &mut clay,
            &Dab {
                colour,
                ..dab(Vec3::ZERO, 40.0, 1.0)
            },
        );
        clay
    });
    let theirs = theirs.moved(DVec3::new(150.4, 0.3, 0.0));
    let [united, common] = [Boolean::Unite, Boolean::Intersect].map(|boolean| {
        ours.combined(&theirs, boolean, &Progress::default())
            .unwrap()
    });
    assert_eq!(euler_characteristic(&sound_mesh(&united)), 4);
    for vertex in vertices(&united) {
        assert_eq!(
            vertex.colour[..3],
            if vertex.position.x < 75.0 { RED } else { blue }
        );
    }
    assert!(sound_mesh(&common).triangles.is_empty());
}

#[test]
fn refining_and_coarsening_change_the_spacing_and_keep_shape_and_paint() {
    let (mut clay, top) = (ball(), Vec3::Y * 20.0);
    PAINT.dab(&mut clay, &dab(top, 16.0, 1.0));
    let triangles = sound_mesh(&clay).triangles.len() as f64;
    let progress = Progress::default();
    for (result, spacing_mm) in [
        (clay.refined(&progress), 0.5),
        (clay.coarsened(&progress), 2.0),
    ] {
        let result = result.unwrap();
        let mesh = sound_mesh(&result);
        assert_eq!(result.lattice().spacing_mm, spacing_mm);
        assert_near(mesh.volume_mm3() / ball_volume(20.0), 1.0, 0.01);
        assert_near(
            (triangles / mesh.triangles.len() as f64).sqrt() / spacing_mm,
            1.0,
            0.05,
        );
        let vertices = vertices(&result);
        let highest = vertices
            .iter()
            .max_by(|a, b| a.position.y.total_cmp(&b.position.y));
        assert_eq!(highest.unwrap().colour[..3], RED);
    }
    assert_eq!(progress.fraction(), Some(1.0));
}

#[test]
fn refining_and_coarsening_take_the_finest_detail_along() {
    let (mut clay, progress) = (ball(), Progress::default());
    refine_at(&mut clay, Vec3::X * 20.0);
    for (result, finest_mm) in [
        (clay.refined(&progress), 0.125),
        (clay.coarsened(&progress), 0.5),
    ] {
        let result = result.unwrap();
        assert_eq!(
            result.lattice().spacing_at_mm(result.brick_levels()[0]),
            finest_mm
        );
        assert_near(
            sound_mesh(&result).volume_mm3() / ball_volume(20.0),
            1.0,
            0.01,
        );
    }
}

#[test]
fn piece_operations_can_be_called_off() {
    let (clay, progress) = (ball(), Progress::default());
    progress.cancel();
    assert_eq!(clay.refined(&progress), Err(Cancelled));
    assert_eq!(clay.coarsened(&progress), Err(Cancelled));
    assert_eq!(
        clay.combined(&clay, Boolean::Unite, &progress),
        Err(Cancelled)
    );
}
