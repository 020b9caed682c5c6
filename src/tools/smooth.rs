//! Smooth: evens out the curvature under the brush, and keeps the volume.
//!
//! The surface moves inward where it is more convex than the mean under the footprint, and outward
//! where it is less so. A plane and a ball therefore stay as they are.
//!
//! Following the samples' own curvature takes very short steps, so a large brush does that for only a share of the time, which
//! evens out the detail. For the rest it follows the curvature of the large forms.

use barro_haptics::simd::{f32x8, vectorised};
use rayon::prelude::*;

use super::dabs::{Brush, Centre, Dab};
use super::over_detail::OnDetail;
use super::row::{Edit, Tool};
use crate::clay::brush::flow::{self, Front, Touched, freedoms};
use crate::clay::brush::lanes::{ROWS, Rows, clamp, rows_in};
use crate::clay::brush::{Cover, FormCurvature, Padded, Stencil};
use crate::clay::{Clay, Region};

pub static SMOOTH: Tool = Tool {
    name: "smooth",
    label: "Smooth",
    icon: egui_phosphor::regular::WAVES,
    key: Some("S"),
    help: "Evens out bumps. Shift smooths with any tool.",
    edit: Edit::Dabs(Brush {
        centre: Centre::Contact,
        apply,
        on_detail: OnDetail::Erases(|dab| DETAIL_RATE * dab.amount),
    }),
    ..Tool::BRUSH
};

/// How far a full amount spreads a bump, in radii.
const SPREAD: f32 = 0.25;
/// A full amount leaves e⁻¹⁰ of detail that is too fine for the brush's samples, as it does of ripples eight of those long.
const DETAIL_RATE: f32 = 10.0;
/// The longest stable step of the diffusion, in squared samples.
const STABLE_TIME: f32 = 0.16;
/// Steps for a full amount at most. They are enough for a brush of 16 samples' radius.
const MOST_STEPS: f32 = 100.0;
/// The mean curvature and that of the forms change slowly, and finding them costs as much as a step.
const STEPS_TO_A_MEAN: u32 = 8;
/// Sums are whole numbers of this many parts, so that their order cannot matter.
const PARTS: f32 = 65_536.0;

fn apply(clay: &mut Clay, dab: &Dab) {
    let touch = &dab.touch(clay);
    let (time, finest) = (
        dab.amount * (SPREAD * touch.radius()).powi(2),
        touch.finest_sample(clay),
    );
    let needed = time / (STABLE_TIME * finest * finest);
    let steps = needed.min(MOST_STEPS * dab.amount.min(4.0)).ceil().max(1.0);
    let mut diffusion = Diffusion {
        step_time: time / steps,
        forms: Vec::new(),
    };
    let mut means = Vec::new();
    for step in 0..steps as u32 {
        if step % STEPS_TO_A_MEAN == 0 && steps < needed {
            let forms = touch.footprints.par_iter();
            diffusion.forms = forms
                .map(|footprint| FormCurvature::under(clay, footprint, touch.level))
                .collect();
        }
        flow::step(clay, touch, |touched| {
            if step % STEPS_TO_A_MEAN == 0 {
                means = mean_curvatures(touched, &diffusion);
            }
            let outward =
                |padded: &Padded, cover: &Cover| Some(diffusion.outward(padded, cover, &means));
            touched.moved(0.0, outward).0
        });
    }
}

struct Diffusion {
    /// In squared lattice units.
    step_time: f32,
    /// One for each image, or none if the steps are short enough for the finest samples.
    forms: Vec<FormCurvature>,
}

impl Diffusion {
    /// How far each sample of a leaf goes in one step, given each image's mean curvature.
    fn outward(&self, padded: &Padded, cover: &Cover, means: &[f32]) -> Rows {
        let rows = cover.rows & padded.near_rows;
        let of_image = |&(image, _): &(usize, _)| self.excess(padded, rows, image, means[image]).0;
        let excesses = Vec::from_iter(cover.near.iter().map(of_image));
        let factor = -self.step_time / padded.region.sample_size();
        flow::advances(
            padded,
            cover,
            #[inline(always)]
            |front: &Front| excesses[front.place][front.row] * factor,
        )
    }

    /// How far the curvature that these `rows` follow is above `mean`, in inverse lattice units, and where all of it is known.
    fn excess(&self, padded: &Padded, rows: u64, image: usize, mean: f32) -> (Rows, Rows) {
        let size = padded.region.sample_size();
        let share = STABLE_TIME * size * size / self.step_time;
        let (share, mut excess) = match self.forms.get(image) {
            Some(form) if share < 1.0 => (share, form.at(padded.region)),
            _ => (1.0, [f32x8::ZERO; ROWS]),
        };
        let mut known = [f32x8::ZERO; ROWS];
        vectorised(
            #[inline(always)]
            || {
                for row in rows_in(rows) {
                    let (curvature, is_known) = Stencil::of_row(padded, row).curvature();
                    let own = is_known & (curvature * (1.0 / size) - mean);
                    excess[row] = own * share + (excess[row] - mean) * (1.0 - share);
                    known[row] = is_known;
                }
            },
        );
        (excess, known)
    }

    /// The sums over a leaf's surface of its curvature in inverse samples and of 1, both by an image's weight, in [`PARTS`].
    fn sums(&self, padded: &Padded, cover: &Cover, place: usize) -> [i64; 2] {
        let ((image, footprint), size) = (cover.near[place], padded.region.sample_size());
        let (mut areas, mut rows, mut sums) = ([f32x8::ZERO; ROWS], 0, [0; 2]);
        vectorised(
            #[inline(always)]
            || {
                for row in rows_in(padded.near_rows) {
                    areas[row] = clamp(1.0 - Stencil::of_row(padded, row).distance.abs(), 0.0, 1.0)
                        * footprint.weights(footprint.offsets(cover.points.row(row)))
                        * (freedoms(padded.leaf, row) * PARTS);
                    rows |= u64::from(areas[row].simd_gt(f32x8::ZERO).any()) << row;
                }
                if rows == 0 {
                    return;
                }
                let (curvatures, known) = self.excess(padded, rows, image, 0.0);
                for row in rows_in(rows) {
                    let area = known[row] & areas[row];
                    for (sum, parts) in sums.iter_mut().zip([area * curvatures[row] * size, area]) {
                        *sum += i64::from(parts.round_int().iter().sum::<i32>());
                    }
                }
            },
        );
        sums
    }
}

/// For each image, the curvature in inverse lattice units at which a step changes no volume.
fn mean_curvatures(touched: &Touched, diffusion: &Diffusion) -> Vec<f32> {
    let touch = touched.touch;
    let coarsest = Region::root(touch.level).sample_size();
    let of_leaves = touched.map(|padded, cover| {
        let scale = f64::from(padded.region.sample_size() / coarsest);
        let of_image = |(place, &(image, _)): (usize, &(usize, _))| {
            let [bend, area] = (diffusion.sums(padded, cover, place))
                .map(|sum| sum as f64 * scale * f64::from(PARTS));
            (image, bend as i128, (area * scale) as i128)
        };
        Some(Vec::from_iter(cover.near.iter().enumerate().map(of_image)))
    });
    let mut sums = vec![(0, 0); touch.footprints.len()];
    for (image, bend, area) in of_leaves.into_iter().flatten() {
        sums[image] = (sums[image].0 + bend, sums[image].1 + area);
    }
    (sums.into_iter())
        .map(|(bend, area)| bend as f32 / area.max(1) as f32 / coarsest)
        .collect()
}
