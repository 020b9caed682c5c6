//! Fits a stylus to the workspace, from touches of known targets.
//!
//! Slips are found by trimming: of the
//! fits to every three touches, the one that suits the closer two thirds best decides which to keep.

mod similarity;

use std::fmt;

use glam::{DMat4, DVec4, Vec3};

use crate::Placement;
use crate::eigen::eigenpairs;
use similarity::{Pair, Similarity, moments, trace};

const FEWEST_TOUCHES: usize = 6;
/// The search for slips starts only from triples of this many, which bounds its time.
const MOST_SEEDS: usize = 16;
/// The least standard deviation of the touches, along any direction.
const LEAST_SPREAD_MM: f64 = 3.0;
/// A touch is a slip if it misses by more than this, and by more than so many times the others' RMS.
const SLIP_MM: f64 = 2.5;
const SLIP_RATIO: f64 = 3.5;
const WORST_RESIDUAL_MM: f64 = 4.0;
/// A scale is believed if it is this many standard errors from 1. Otherwise it would only fit noise.
const SCALE_SIGNIFICANCE: f64 = 4.0;
const SCALES: std::ops::RangeInclusive<f64> = 0.5..=2.0;

/// Where the stylus said that it was, when it was on a target.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Touch {
    pub stylus_mm: Vec3,
    pub target_mm: Vec3,
}

#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Fit {
    pub placement: Placement,
    /// The RMS of the distances by which the kept touches miss.
    pub residual_mm: f32,
    /// The indices of the touches that were left out.
    pub outliers: Vec<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum FitError {
    /// There were only this many touches.
    TooFew(usize),
    NotFinite,
    AtOnePoint,
    OnOneLine,
    InOnePlane,
    /// The touches are a mirror image of the targets.
    Reflected,
    /// The best fit leaves this RMS, in millimetres.
    Scattered(f32),
    /// The best fit has this scale.
    WrongSize(f32),
}

impl fmt::Display for FitError {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        const SPREAD: &str = "touch targets that differ in width, height and depth";
        match self {
            Self::TooFew(count) => write!(
                out,
                "{count} touches are too few; touch at least {FEWEST_TOUCHES} targets"
            ),
            Self::NotFinite => write!(out, "a touch has no finite position; home the stylus"),
            Self::AtOnePoint => write!(out, "the touches are all at one point; {SPREAD}"),
            Self::OnOneLine => write!(out, "the touches lie on one line; {SPREAD}"),
            Self::InOnePlane => write!(out, "the touches lie in one plane; {SPREAD}"),
            Self::Reflected => write!(
                out,
                "the touches are a mirror image of the targets; check the order of the eyes, the flips and the stylus's axes"
            ),
            Self::Scattered(residual_mm) => write!(
                out,
                "the touches disagree by {residual_mm:.1} mm; home the stylus, keep the head still and touch them again"
            ),
            Self::WrongSize(scale) => write!(
                out,
                "the targets are {scale:.2} times as far apart as the touches; check the screen's corners and the kind of stylus"
            ),
        }
    }
}

impl std::error::Error for FitError {}

/// Twelve targets, evenly spread at `radius_mm` from the origin: the corners of an icosahedron.
pub fn targets(radius_mm: f32) -> Vec<Vec3> {
    let golden = (1.0 + 5f32.sqrt()) / 2.0;
    let corners = [
        (1.0, golden),
        (-1.0, golden),
        (-1.0, -golden),
        (1.0, -golden),
    ];
    let around = |(a, b)| {
        [
            Vec3::new(a, b, 0.0),
            Vec3::new(0.0, a, b),
            Vec3::new(b, 0.0, a),
        ]
    };
    corners
        .into_iter()
        .flat_map(around)
        .map(|corner| corner.normalize() * radius_mm)
        .collect()
}

/// The placement with the least squared error, once up to a third of the touches are left out as slips.
pub fn fit(touches: &[Touch]) -> Result<Fit, FitError> {
    if touches.len() < FEWEST_TOUCHES {
        return Err(FitError::TooFew(touches.len()));
    }
    let pairs: Vec<Pair> = touches
        .iter()
        .map(|touch| [touch.stylus_mm, touch.target_mm].map(Vec3::as_dvec3))
        .collect();
    if !pairs.iter().flatten().all(|point| point.is_finite()) {
        return Err(FitError::NotFinite);
    }
    check_spread(&pairs)?;
    let (kept, outliers) = without_slips(&pairs);
    let scaled = Similarity::between(&kept, true);
    let scaled_mm = scaled.rms_mm(&kept);
    if scaled_mm > WORST_RESIDUAL_MM {
        let (reflected, _) =
            without_slips(&Vec::from_iter(pairs.iter().map(|&[from, to]| [-from, to])));
        let fits_reflected =
            Similarity::between(&reflected, true).rms_mm(&reflected) <= WORST_RESIDUAL_MM;
        return Err(if fits_reflected {
            FitError::Reflected
        } else {
            FitError::Scattered(scaled_mm as f32)
        });
    }
    check_spread(&kept)?;
    if !SCALES.contains(&scaled.scale) {
        return Err(FitError::WrongSize(scaled.scale as f32));
    }
    let count = kept.len() as f64;
    let noise_mm = scaled_mm * (count / (3.0 * count - 7.0)).sqrt();
    let scale_error = noise_mm / trace(moments(&kept, 0, 0)).sqrt();
    let best = Similarity::between(
        &kept,
        (scaled.scale - 1.0).abs() > SCALE_SIGNIFICANCE * scale_error,
    );
    Ok(Fit {
        placement: Placement {
            position_mm: best.shift_mm.as_vec3(),
            rotation: best.rotation.as_quat().normalize(),
            scale: best.scale as f32,
        },
        residual_mm: best.rms_mm(&kept) as f32,
        outliers,
    })
}

fn without_slips(pairs: &[Pair]) -> (Vec<Pair>, Vec<usize>) {
    let sure_count = pairs.len() - pairs.len() / 3;
    let closest = |similarity: Similarity| {
        let mut sorted = pairs.to_vec();
        sorted.sort_by(|a, b| similarity.miss_mm(a).total_cmp(&similarity.miss_mm(b)));
        sorted.truncate(sure_count);
        sorted
    };
    let seeds: Vec<Pair> = pairs
        .iter()
        .step_by(pairs.len().div_ceil(MOST_SEEDS))
        .copied()
        .collect();
    let (mut kept, mut least_mm) = (pairs.to_vec(), f64::INFINITY);
    for (a, b) in (0..seeds.len()).flat_map(|a| (0..a).map(move |b| (a, b))) {
        for c in 0..b {
            let core = closest(Similarity::between(&[seeds[a], seeds[b], seeds[c]], true));
            let rms_mm = Similarity::between(&core, true).rms_mm(&core);
            if rms_mm < least_mm {
                (kept, least_mm) = (core, rms_mm);
            }
        }
    }
    // Each touch that is taken back improves the fit that judges the rest.
    loop {
        let similarity = Similarity::between(&kept, true);
        let limit_mm = SLIP_MM.max(SLIP_RATIO * similarity.rms_mm(&kept));
        let is_slip =
            |at: &usize| !kept.contains(&pairs[*at]) && similarity.miss_mm(&pairs[*at]) > limit_mm;
        let (slips, sound): (Vec<usize>, Vec<usize>) = (0..pairs.len()).partition(is_slip);
        if sound.len() == kept.len() {
            return (kept, slips);
        }
        kept = sound.into_iter().map(|at| pairs[at]).collect();
    }
}

fn check_spread(pairs: &[Pair]) -> Result<(), FitError> {
    let faults = [
        FitError::AtOnePoint,
        FitError::OnOneLine,
        FitError::InOnePlane,
    ];
    for side in [0, 1] {
        let mut covariance = DMat4::from_mat3(moments(pairs, side, side) / pairs.len() as f64);
        covariance.w_axis = DVec4::ZERO;
        let mut variances = eigenpairs(covariance).into_iter().zip(faults);
        if let Some((_, fault)) =
            variances.find(|((variance, _), _)| *variance < LEAST_SPREAD_MM.powi(2))
        {
            return Err(fault);
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests;
