use fastrand::Rng;
use glam::Quat;

use super::*;

const RADIUS_MM: f32 = 60.0;

/// Each coordinate has a standard deviation of 1.
fn gaussian(rng: &mut Rng) -> Vec3 {
    Vec3::from([(); 3].map(|()| {
        (-2.0 * (1.0 - rng.f32()).ln()).sqrt() * (std::f32::consts::TAU * rng.f32()).cos()
    }))
}

fn touches_of(truth: Placement, targets: Vec<Vec3>) -> Vec<Touch> {
    let to_stylus = truth.device_to_world().inverse();
    let touch = |target_mm| Touch {
        stylus_mm: to_stylus.transform_point3(target_mm),
        target_mm,
    };
    targets.into_iter().map(touch).collect()
}

/// For 200 seeded sittings with two slips among twelve, the errors over a grid that fills the workspace.
fn errors_mm(noise_per_axis_mm: f32) -> Vec<Vec<f32>> {
    let sitting = |seed| {
        let rng = &mut Rng::with_seed(seed);
        let truth = Placement {
            position_mm: gaussian(rng) * 100.0,
            rotation: Quat::from_scaled_axis(gaussian(rng) * 2.0),
            scale: 1.0,
        };
        let mut touches = touches_of(truth, targets(RADIUS_MM));
        touches
            .iter_mut()
            .for_each(|touch| touch.stylus_mm += gaussian(rng) * noise_per_axis_mm);
        let slips = [rng.usize(..6), rng.usize(6..12)];
        for at in slips {
            touches[at].stylus_mm += gaussian(rng).normalize() * (8.0 + 40.0 * rng.f32());
        }
        let found = fit(&touches).unwrap();
        assert!(
            slips.iter().all(|at| found.outliers.contains(at)),
            "seed {seed}"
        );
        assert!(found.residual_mm < 3.0 * noise_per_axis_mm, "seed {seed}");
        let round_trip = found.placement.device_to_world() * truth.device_to_world().inverse();
        let grid = (0..729).map(|at| {
            (Vec3::new((at % 9) as f32, (at / 9 % 9) as f32, (at / 81) as f32) - 4.0) * RADIUS_MM
                / 4.0
        });
        let inside = grid.filter(|point| point.length() <= RADIUS_MM);
        inside
            .map(|point| round_trip.transform_point3(point).distance(point))
            .collect()
    };
    (0..200).map(sitting).collect()
}

/// Ten sound touches leave an RMS error of `noise per axis * sqrt(0.3 + 0.3 r²)` at `r` radii, so a
/// rare sitting must exceed any bound. The shares below follow from that chi-squared spread.
#[test]
fn half_a_millimetre_of_noise_and_two_slips_leave_under_half_a_millimetre_of_error() {
    let worst = |errors: &Vec<f32>| errors.iter().copied().fold(0.0, f32::max);
    let rms = |errors: &Vec<f32>| {
        (errors.iter().map(|error| error * error).sum::<f32>() / errors.len() as f32).sqrt()
    };
    let good_everywhere = errors_mm(0.5 / 3f32.sqrt())
        .iter()
        .filter(|errors| worst(errors) < 0.5)
        .count();
    assert!(good_everywhere >= 190, "{good_everywhere} of 200");
    let good_on_average = errors_mm(0.5)
        .iter()
        .filter(|errors| rms(errors) < 0.5)
        .count();
    assert!(good_on_average >= 180, "{good_on_average} of 200");
}

#[test]
fn a_stylus_that_measures_short_is_scaled_and_a_half_turn_is_found() {
    let truth = Placement {
        position_mm: Vec3::new(300.0, 900.0, -400.0),
        rotation: Quat::from_rotation_y(std::f32::consts::PI),
        scale: 1.07,
    };
    let found = fit(&touches_of(truth, targets(RADIUS_MM))).unwrap();
    assert!(
        found
            .placement
            .device_to_world()
            .abs_diff_eq(truth.device_to_world(), 0.01)
    );
    assert!(found.residual_mm < 0.001 && found.outliers.is_empty());
}

#[test]
fn touches_that_cannot_fix_a_placement_are_refused_with_the_reason() {
    let refusal = |change: fn(Vec3) -> Vec3| {
        let mut touches = touches_of(Placement::IDENTITY, targets(RADIUS_MM));
        touches
            .iter_mut()
            .for_each(|touch| touch.stylus_mm = change(touch.stylus_mm));
        fit(&touches).unwrap_err()
    };
    assert_eq!(refusal(|point| point * 0.01), FitError::AtOnePoint);
    assert_eq!(refusal(|point| Vec3::splat(point.x)), FitError::OnOneLine);
    assert_eq!(refusal(|point| point.with_z(point.x)), FitError::InOnePlane);
    assert_eq!(refusal(|point| point.with_z(-point.z)), FitError::Reflected);
    assert_eq!(refusal(|point| point / 0.0), FitError::NotFinite);
    assert!(matches!(
        refusal(|point| point * Vec3::new(0.3, 1.0, 2.0)),
        FitError::Scattered(_)
    ));
    assert!(matches!(
        refusal(|point| point / 4.0),
        FitError::WrongSize(3.99..4.01)
    ));
    assert_eq!(
        fit(&touches_of(Placement::IDENTITY, targets(RADIUS_MM))[..5]),
        Err(FitError::TooFew(5))
    );
}
