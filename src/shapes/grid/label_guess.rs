//! Whether a grid that says nothing of itself holds labels or amounts.

use glam::USizeVec3;
use rustc_hash::FxHashSet;

use super::Grid;
use super::labels::MOST_LABELS;
use super::survey::probes;
use crate::shapes::Number;

/// So few values are labels even if neighbours tend to differ by one.
const FEW_LABELS: usize = 16;
/// A grid with no more values than this may be a segmentation, whatever else it seems.
const FEW_VALUES: usize = 128;
/// How far from a whole number a label may be after arithmetic in `f32`.
const ROUNDING: f64 = 1e-3;

/// The nearest whole number, since labels that were saved with a slope come back a little off.
#[inline(always)]
pub fn label_of(value: f64) -> i64 {
    // The cast cuts toward zero, and is much faster than `round`.
    (value + 0.5_f64.copysign(value)) as i64
}

/// The label of the cells that belong to nothing: 0, or -1 if that is commoner.
pub fn background(grid: &Grid) -> i64 {
    let vote = |index| match label_of(grid.at(index)) {
        -1 => 1,
        0 => -1,
        _ => 0_i64,
    };
    -i64::from(probes(grid).map(vote).sum::<i64>() > 0)
}

/// The labels before and after a cell, along each axis. Beyond the grid, its own stands for them.
fn neighbours(grid: &Grid, index: usize) -> [[i64; 2]; 3] {
    let steps = USizeVec3::new(1, grid.sizes.x, grid.sizes.x * grid.sizes.y);
    [0, 1, 2].map(|axis| {
        let (step, size) = (steps[axis], grid.sizes[axis]);
        let place = index / step % size;
        [
            index - step * usize::from(place > 0),
            index + step * usize::from(place + 1 < size),
        ]
        .map(|at| label_of(grid.at(at)))
    })
}

/// How many labels a grid seems to have. `None` if its values seem to be amounts: those pass through other values
/// from one level to the next, where labels jump.
pub fn count_labels(grid: &Grid) -> Option<usize> {
    let tolerance = match grid.number {
        Number::F32 | Number::F64 => ROUNDING,
        // Half of the step between two stored numbers.
        _ => ROUNDING + grid.rescale[0].abs() / 2.0,
    };
    let background = background(grid);
    let (mut labels, mut beside_background) = (FxHashSet::default(), FxHashSet::default());
    // Runs of one label along X: all, those of one cell, those that follow another label, and those one off from it.
    let [mut runs, mut single, mut borders, mut steps_of_one] = [0; 4];
    let mut has_background = false;
    for index in probes(grid) {
        let value = grid.at(index);
        let own = label_of(value);
        let is_whole = (value - own as f64).abs() <= tolerance;
        if own < background || !is_whole || labels.len() > MOST_LABELS {
            return None;
        } else if own == background {
            has_background = true;
            continue;
        }
        let around @ [[before, after], across @ ..] = neighbours(grid, index);
        labels.insert(own);
        if around.as_flattened().contains(&background) {
            beside_background.insert(own);
        }
        if own != before {
            // A plate one cell thick goes on sideways, as noise does not. So does the soft edge of a box, but that
            // lies between a lower and a higher value.
            let sideways = across.as_flattened().iter().filter(|&&other| other == own);
            let is_plate = sideways.count() >= 3 && (before < own) == (after < own);
            runs += 1;
            single += usize::from(own != after && !is_plate);
            borders += usize::from(before != background);
            steps_of_one += usize::from(before != background && own.abs_diff(before) == 1);
        }
    }
    // Labels may be numbered in order too, but a ramp leaves the background only by its lowest steps.
    let is_ramp = labels.len() > FEW_LABELS
        && 2 * steps_of_one > borders
        && 2 * beside_background.len() <= labels.len();
    (has_background && 3 * single <= runs && !is_ramp).then_some(labels.len())
}

/// A warning, if the grid has so few values that they may be labels after all, and `level` leaves some out.
pub fn describe_lost_values(grid: &Grid, level: f64) -> Option<String> {
    let mut values: Vec<f64> = Vec::new();
    for value in probes(grid).map(|index| grid.at(index)) {
        let at = values.partition_point(|&known| known < value);
        if value.is_finite() && values.get(at) != Some(&value) {
            values.insert(at, value);
        }
        if values.len() > FEW_VALUES {
            return None;
        }
    }
    // The lowest is the background.
    let [lowest, next] = *values.first_chunk()?;
    let lost = values[1..].partition_point(|&value| value <= level);
    (lost > 0).then(|| {
        format!(
            "it has only {} different values, so it may be a segmentation, and {lost} of them besides the lowest would be labels that are left out; to keep them, set --threshold to {}",
            values.len(),
            lowest.midpoint(next) as f32
        )
    })
}
