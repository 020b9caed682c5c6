//! Where to part a scan's values into clay and air, when the user names no value.

use std::ops::Range;
use std::str::FromStr;

use glam::{DVec2, USizeVec3};

use super::Grid;
use super::survey::probes;

const BINS: usize = 256;

/// In Hounsfield units, in which air is -1000 and water 0. Nothing real is much below air.
const AIR: Range<f64> = -1100.0..-900.0;
/// Midway between air and flesh.
const SKIN: f64 = -500.0;
/// Above every soft tissue, and low enough for spongy bone.
const BONE: f64 = 250.0;
/// A scan that names no unit is in those units if this share of the values that are not padding is air.
const LEAST_AIR: f64 = 0.02;

/// What is to be clay.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Threshold {
    Above(f64),
    Skin,
    Bone,
}

impl FromStr for Threshold {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        match text.trim().to_lowercase().as_str() {
            "skin" => Ok(Self::Skin),
            "bone" => Ok(Self::Bone),
            number => (number.parse().ok().filter(|level: &f64| level.is_finite()))
                .map(Self::Above)
                .ok_or("give a number such as 300, or skin, or bone"),
        }
    }
}

/// Some of a grid's values, without lone outliers, and without what a scanner writes outside its field of view.
pub struct TypicalValues {
    values: Vec<f64>,
    /// For when they are all the same: the middle of the grid's whole range.
    middle: f64,
    pub is_hounsfield: bool,
}

impl TypicalValues {
    pub fn of(grid: &Grid, [least, most]: [f64; 2]) -> Self {
        let last = grid.sizes.element_product() - 1;
        let median = |index: usize| {
            let [a, b, c] =
                [index.saturating_sub(1), index, last.min(index + 1)].map(|index| grid.at(index));
            a.min(b).max(a.max(b).min(c))
        };
        let values_within = |radius: f64| {
            let within = probes(grid)
                .filter(|&index| radius.is_infinite() || off_axis(grid, index) < radius);
            Vec::from_iter(within.map(median).filter(|value| value.is_finite()))
        };
        let field = field_of_view(grid).map(values_within);
        let field = field.filter(|values| values.iter().any(|value| *value != values[0]));
        let mut values = field.unwrap_or_else(|| values_within(f64::INFINITY));
        let count =
            |range: Range<f64>| values.iter().filter(|value| range.contains(value)).count() as f64;
        // Padding and its soft edge lie below air. So would half of a scan in other units that merely passes through it.
        let (air, just_below) = (count(AIR), count(2.0 * AIR.start - AIR.end..AIR.start));
        let is_hounsfield = grid.is_hounsfield
            || (air > LEAST_AIR * count(AIR.start..f64::INFINITY) && air > 2.0 * just_below);
        if is_hounsfield && count(AIR.end..f64::INFINITY) > 0.0 {
            values.retain(|&value| value >= AIR.start);
        }
        Self {
            values,
            middle: least.midpoint(most),
            is_hounsfield,
        }
    }

    pub fn values(&self) -> &[f64] {
        &self.values
    }

    pub fn level(&self, threshold: Option<Threshold>) -> f64 {
        let usual = || parting(&self.values).unwrap_or(self.middle);
        match threshold {
            Some(Threshold::Above(level)) => level,
            Some(Threshold::Skin) if self.is_hounsfield => SKIN,
            Some(Threshold::Bone) if self.is_hounsfield => BONE,
            Some(Threshold::Bone) => {
                let skin = usual();
                let body =
                    Vec::from_iter(self.values.iter().copied().filter(|&value| value > skin));
                parting(&body).unwrap_or(skin)
            }
            Some(Threshold::Skin) | None => usual(),
        }
    }
}

/// Midway between the commonest values of Otsu's two classes. A blurred edge lies there, while Otsu's own
/// threshold leans toward the larger class. `None` if the values are all the same.
fn parting(values: &[f64]) -> Option<f64> {
    let (least, most) = (values.iter()).fold((f64::MAX, f64::MIN), |(least, most), value| {
        (value.min(least), value.max(most))
    });
    if least >= most {
        return None;
    }
    let mut bins = vec![(0.0, 0.0); BINS];
    for value in values {
        let (count, sum) =
            &mut bins[(((value - least) / (most - least) * BINS as f64) as usize).min(BINS - 1)];
        (*count, *sum) = (*count + 1.0, *sum + value);
    }
    let (count, sum) = bins
        .iter()
        .fold((0.0, 0.0), |total, bin| (total.0 + bin.0, total.1 + bin.1));
    let (mut below, mut best) = ((0.0, 0.0), (0.0, 1));
    for (bright_from, bin) in (1..BINS).zip(&bins) {
        below = (below.0 + bin.0, below.1 + bin.1);
        let (dark, bright) = (below.1 / below.0, (sum - below.1) / (count - below.0));
        let parting = below.0 * (count - below.0) * (bright - dark) * (bright - dark);
        if parting > best.0 {
            best = (parting, bright_from);
        }
    }
    let commonest = |class: &[(f64, f64)]| {
        class
            .iter()
            .max_by(|a, b| a.0.total_cmp(&b.0))
            .map_or(least, |(count, sum)| sum / count)
    };
    Some(commonest(&bins[..best.1]).midpoint(commonest(&bins[best.1..])))
}

/// How far a value is from the middle of its slice: 1 on the ellipse that touches the slice's sides.
fn off_axis(grid: &Grid, index: usize) -> f64 {
    let USizeVec3 {
        x: columns,
        y: rows,
        ..
    } = grid.sizes;
    let place = DVec2::new((index % columns) as f64, (index / columns % rows) as f64) + 0.5;
    (2.0 * place / DVec2::new(columns as f64, rows as f64) - 1.0).length()
}

/// If the scanner saw a cylinder and wrote one value all round it: a radius, as [`off_axis`] measures, that is clear of
/// the padding's soft edge.
fn field_of_view(grid: &Grid) -> Option<f64> {
    const RINGS: [Range<f64>; 2] = [0.0..0.85, 1.15..f64::INFINITY];
    let (padding, mut counts) = (grid.at(0), [[0_usize; 2]; 2]);
    for index in probes(grid).step_by(7) {
        let radius = off_axis(grid, index);
        if let Some(ring) = RINGS.iter().position(|ring| ring.contains(&radius)) {
            counts[ring][usize::from(grid.at(index) == padding)] += 1;
        }
    }
    let [[seen_inside, padded_inside], [seen_outside, padded_outside]] = counts;
    (seen_inside > 200 * padded_inside && padded_outside > 20 * seen_outside)
        .then_some(RINGS[0].end)
}
