//! Segmentations: grids whose values are not amounts, but name what each cell belongs to. Zero is nothing.

use std::collections::BTreeMap;

use anyhow::{Result, ensure};
use glam::{DAffine3, USizeVec3};
use rayon::prelude::*;
use rustc_hash::FxHashSet;

use super::survey::{area_between_mm2, cells, probes};
use super::{Grid, sample_grid};
use crate::clay::{Clay, Progress};
use crate::shapes::limits::{check_bytes_fit, check_longest_side, check_memory};
use crate::shapes::{Number, Sampling};
use crate::surface::Colour;

const MOST_LABELS: usize = 4096;
/// Each piece looks through its own box, which may be the whole grid.
const MOST_PIECES: usize = 256;
/// So few values are labels even if neighbours tend to differ by one.
const FEW_LABELS: usize = 16;
/// Between a cell that has a label and one that has not.
const LEVEL: f64 = 0.5;

/// What a file says of a label.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct LabelName {
    pub layer: usize,
    pub value: i64,
    pub name: Option<String>,
    pub colour: Option<Colour>,
}

/// The lowest and the highest cell.
type CellBox = [USizeVec3; 2];

fn hull([a, b]: [CellBox; 2]) -> CellBox {
    [a[0].min(b[0]), a[1].max(b[1])]
}

struct Label {
    layer: usize,
    value: i64,
    name: String,
    colour: Colour,
    cells: CellBox,
}

pub struct Segmentation {
    /// They have the same cells, so that labels can overlap.
    layers: Vec<Grid>,
    /// Those that have cells, and at least one.
    labels: Vec<Label>,
}

/// How many labels a grid seems to have, which says nothing of itself. `None` if its values seem to be amounts:
/// those pass through other values from one level to the next, where labels jump.
pub fn count_labels(grid: &Grid) -> Option<usize> {
    let (last, mut values) = (grid.sizes.element_product() - 1, FxHashSet::default());
    let [
        mut zeros,
        mut runs,
        mut single,
        mut borders,
        mut steps_of_one,
    ] = [0; 5];
    for index in probes(grid) {
        let [before, own, after] =
            [index.saturating_sub(1), index, last.min(index + 1)].map(|at| grid.at(at));
        if own < 0.0 || own.fract() != 0.0 || values.len() > MOST_LABELS {
            return None;
        } else if own == 0.0 {
            zeros += 1;
        } else if own != before {
            values.insert(own as i64);
            runs += 1;
            single += usize::from(own != after);
            borders += usize::from(before != 0.0);
            steps_of_one += usize::from(before != 0.0 && (own - before).abs() == 1.0);
        }
    }
    let is_ramp = values.len() > FEW_LABELS && 2 * steps_of_one > borders;
    (zeros > 0 && 3 * single <= runs && !is_ramp).then_some(values.len())
}

impl Segmentation {
    pub fn new(layers: Vec<Grid>, names: &[LabelName], progress: &Progress) -> Result<Self> {
        progress.announce("Surveying");
        let mut labels = Vec::new();
        for (layer, grid) in layers.iter().enumerate() {
            grid.check_cells()?;
            for (value, cells) in boxes(grid, progress)? {
                let given = names
                    .iter()
                    .find(|name| (name.layer, name.value) == (layer, value));
                let usual = || match layers.len() {
                    1 => format!("Label {value}"),
                    _ => format!("Label {value} of layer {}", layer + 1),
                };
                labels.push(Label {
                    layer,
                    value,
                    name: given
                        .and_then(|given| given.name.clone())
                        .unwrap_or_else(usual),
                    colour: given
                        .and_then(|given| given.colour)
                        .unwrap_or(usual_colour(labels.len())),
                    cells,
                });
            }
        }
        ensure!(
            !labels.is_empty(),
            "it is a segmentation in which nothing is labelled"
        );
        let is_empty = |name: &&LabelName| {
            !labels
                .iter()
                .any(|label| (label.layer, label.value) == (name.layer, name.value))
        };
        if let empty @ 1.. = names.iter().filter(is_empty).count() {
            progress.note(format!(
                "labels that have no cells are left out: {empty} in all"
            ));
        }
        Ok(Self { layers, labels })
    }

    pub fn names(&self) -> impl ExactSizeIterator<Item = &str> {
        self.labels.iter().map(|label| label.name.as_str())
    }

    /// One in the cells that have any label, and zero in the others, in the box round the former.
    pub fn united(&self) -> Result<Grid> {
        self.mask(self.cells(), |index| {
            self.layers.iter().any(|layer| layer.at(index) as i64 != 0)
        })
    }

    fn cells(&self) -> CellBox {
        (self.labels.iter()).fold(self.labels[0].cells, |all, label| hull([all, label.cells]))
    }

    /// With a cell more on each side, so that the surface is not cut off by the box.
    fn mask(&self, [low, high]: CellBox, is_set: impl Fn(usize) -> bool + Sync) -> Result<Grid> {
        let whole = &self.layers[0];
        let (low, high) = (
            low.saturating_sub(USizeVec3::ONE),
            (high + 1).min(whole.sizes - 1),
        );
        let sizes = high - low + 1;
        check_bytes_fit(sizes.element_product() as f64)?;
        let mut bytes = vec![0; sizes.element_product()];
        bytes
            .par_chunks_mut(sizes.x * sizes.y)
            .enumerate()
            .for_each(|(z, slice)| {
                for (byte, cell) in slice
                    .iter_mut()
                    .zip(cells(low.with_z(low.z + z), high.with_z(low.z + z)))
                {
                    *byte = is_set(whole.index(cell)).into();
                }
            });
        Ok(Grid {
            bytes,
            index_to_model: whole.index_to_model * DAffine3::from_translation(low.as_dvec3()),
            ..Grid::new(sizes, Number::U8)
        })
    }

    /// Each label's name and painted clay, if it is wanted `as_pieces`. Otherwise all of them as one, without a name.
    pub fn to_clay(
        &self,
        as_pieces: bool,
        sampling: Sampling,
        progress: &Progress,
    ) -> Result<Vec<(Option<String>, Clay)>> {
        let (whole, count) = (&self.layers[0], self.labels.len());
        let [low, high] = self.cells();
        let bounds @ (low, high) = whole.bounds_of(low, high);
        check_longest_side((high - low).max_element())?;
        whole.note_detail(bounds, sampling, progress);
        let mut pieces = Vec::new();
        if as_pieces && count <= MOST_PIECES {
            // Each alone could fit where all together do not.
            let area: f64 = self
                .layers
                .iter()
                .map(|layer| area_between_mm2(layer, |value| value as i64))
                .sum();
            check_memory(
                area / (high - low).max_element().powi(2),
                sampling.resolution,
            )?;
            for Label {
                layer,
                value,
                name,
                colour,
                cells,
            } in &self.labels
            {
                let mask = self.mask(*cells, |index| {
                    self.layers[*layer].at(index) as i64 == *value
                })?;
                match sample_grid(
                    &mask,
                    None,
                    LEVEL,
                    Some(*colour),
                    (bounds, sampling),
                    progress,
                )? {
                    clay if clay.is_empty() => progress.note(format!(
                        "{name} is left out, as it is nowhere a sample thick; raise --resolution"
                    )),
                    clay => pieces.push((Some(name.clone()), clay)),
                }
            }
        } else {
            if as_pieces {
                progress.note(format!(
                    "it has more than {MOST_PIECES} labels, so they become one piece"
                ));
            }
            let clay = sample_grid(
                &self.united()?,
                None,
                LEVEL,
                None,
                (bounds, sampling),
                progress,
            )?;
            pieces.extend((!clay.is_empty()).then_some((None, clay)));
        }
        ensure!(
            !pieces.is_empty(),
            "all of its labels are thinner than a sample; raise the resolution"
        );
        Ok(pieces)
    }
}

/// The box round each value but zero.
fn boxes(grid: &Grid, progress: &Progress) -> Result<BTreeMap<i64, CellBox>> {
    fn add(boxes: &mut BTreeMap<i64, CellBox>, value: i64, cells: CellBox) -> Result<()> {
        boxes
            .entry(value)
            .and_modify(|all| *all = hull([*all, cells]))
            .or_insert(cells);
        ensure!(
            boxes.len() <= MOST_LABELS,
            "it has over {MOST_LABELS} labels; give a --threshold to read it as a scan"
        );
        Ok(())
    }
    progress.begin(grid.sizes.z as u64);
    let of_slice = |z: usize| {
        let mut boxes = BTreeMap::new();
        for y in 0..grid.sizes.y {
            let (row, mut first) = (grid.index(USizeVec3::new(0, y, z)), 0);
            for x in 0..grid.sizes.x {
                let value = grid.at(row + x) as i64;
                if x + 1 == grid.sizes.x || grid.at(row + x + 1) as i64 != value {
                    if value != 0 {
                        add(
                            &mut boxes,
                            value,
                            [USizeVec3::new(first, y, z), USizeVec3::new(x, y, z)],
                        )?;
                    }
                    first = x + 1;
                }
            }
        }
        progress.advance(1)?;
        Ok(boxes)
    };
    (0..grid.sizes.z)
        .into_par_iter()
        .map(of_slice)
        .try_reduce(BTreeMap::new, |mut all, more| {
            more.into_iter()
                .try_for_each(|(value, cells)| add(&mut all, value, cells))
                .map(|()| all)
        })
}

/// Soft colours whose hues are the golden angle apart, so that any few differ well.
fn usual_colour(number: usize) -> Colour {
    let hue = 0.6 + 2.399_963 * number as f64;
    [0.0, 1.0, 2.0]
        .map(|third| (165.0 + 75.0 * (hue - third * std::f64::consts::TAU / 3.0).cos()) as u8)
}
