//! Smooth: evens out the curvature under the brush, and keeps the volume.
//!
//! The surface moves inward where it is more convex than the mean under the footprint, and outward
//! where it is less so. A plane and a ball therefore stay as they are.

use wide::f32x8;

use super::dabs::{Brush, Centre, Dab};
use super::row::{Edit, Tool};
use crate::clay::brush::Stencil;
use crate::clay::brush::flow::{self, Touched, freedoms};
use crate::clay::brush::lanes::{ROWS, Vectors, clamp};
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
    }),
    ..Tool::BRUSH
};

/// How far a full amount spreads a bump, in radii.
const SPREAD: f32 = 0.25;
/// The longest stable step of the diffusion, in squared samples.
const STABLE_TIME: f32 = 0.16;
/// Steps for a full amount at most. A brush of more than 16 samples' radius spreads less for it.
const MOST_STEPS: f32 = 100.0;
/// The mean curvature changes slowly, and finding it costs as much as a step.
const STEPS_TO_A_MEAN: u32 = 8;
/// Sums are whole numbers of this many parts, so that their order cannot matter.
const PARTS: f32 = 65_536.0;

fn apply(clay: &mut Clay, dab: &Dab) {
    let touch = &dab.touch(clay);
    let time = dab.amount * (SPREAD * touch.radius()).powi(2);
    let needed = time / (STABLE_TIME * touch.finest_sample(clay).powi(2));
    let steps = needed.min(MOST_STEPS * dab.amount.min(4.0)).ceil().max(1.0);
    let step_time =
        |sample_size: f32| (time / (steps * sample_size * sample_size)).min(STABLE_TIME);
    let mut means = Vec::new();
    for step in 0..steps as u32 {
        flow::step(clay, touch, |touched| {
            if step % STEPS_TO_A_MEAN == 0 {
                means = mean_curvatures(touched, step_time);
            }
            touched.advanced(|front| {
                let (curvature, is_known) = front.stencil.curvature();
                let excess = curvature - means[front.image] * front.sample_size;
                is_known.select(excess * -step_time(front.sample_size), f32x8::ZERO)
            })
        });
    }
}

/// For each image, the curvature in inverse lattice units at which a step changes no volume.
fn mean_curvatures(touched: &Touched, step_time: impl Fn(f32) -> f32 + Sync + Send) -> Vec<f32> {
    let touch = touched.touch;
    let coarsest = Region::root(touch.level).sample_size();
    let of_leaves = touched.map(|padded| {
        let size = padded.region.sample_size();
        let scale = f64::from(step_time(size) * (size / coarsest).powi(3) * PARTS);
        let sums = touch
            .near(padded.region)
            .into_iter()
            .map(|(image, footprint)| {
                let mut sums = [0i64; 2];
                for row in 0..ROWS {
                    let Some(stencil) = Stencil::of_row(padded, row) else {
                        continue;
                    };
                    let area = clamp(1.0 - stencil.distance.abs(), 0.0, 1.0);
                    if !area.simd_gt(f32x8::ZERO).any() {
                        continue;
                    }
                    let weights =
                        footprint.weights(footprint.offsets(Vectors::of_row(padded.region, row)));
                    let (curvature, is_known) = stencil.curvature();
                    let area = is_known.select(
                        area * weights * freedoms(padded.leaf, row) * PARTS,
                        f32x8::ZERO,
                    );
                    for (sum, parts) in sums.iter_mut().zip([area * curvature, area]) {
                        *sum += i64::from(parts.round_int().to_array().iter().sum::<i32>());
                    }
                }
                let [bend, area] = sums.map(|sum| sum as f64 * scale);
                (
                    image,
                    bend as i128,
                    (area * f64::from(size / coarsest)) as i128,
                )
            });
        Some(sums.collect::<Vec<_>>())
    });
    let mut sums = vec![(0, 0); touch.footprints.len()];
    for (image, bend, area) in of_leaves.into_iter().flatten() {
        sums[image] = (sums[image].0 + bend, sums[image].1 + area);
    }
    (sums.into_iter())
        .map(|(bend, area)| bend as f32 / area.max(1) as f32 / coarsest)
        .collect()
}
