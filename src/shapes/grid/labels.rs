//! Segmentations: grids whose values are not amounts, but name what each cell belongs to.

use std::collections::BTreeMap;

use anyhow::{Result, ensure};
use glam::{DAffine3, DVec3, USizeVec3};
use rayon::prelude::*;

use super::label_guess::{background, label_of};
use super::survey::{area_between_mm2, cells};
use super::{Grid, sample_grid};
use crate::clay::{Clay, Progress};
use crate::shapes::limits::{check_bytes_fit, check_longest_side, check_memory};
use crate::shapes::{Number, Sampling};
use crate::surface::Colour;

pub(super) const MOST_LABELS: usize = 4096;
/// Each piece looks through its own box, which may be the whole grid.
const MOST_PIECES: usize = 256;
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
    /// For each layer, the value of the cells that belong to nothing.
    backgrounds: Vec<i64>,
    /// Those that have cells, and at least one.
    labels: Vec<Label>,
}

impl Segmentation {
    pub fn new(layers: Vec<Grid>, names: &[LabelName], progress: &Progress) -> Result<Self> {
        progress.announce("Surveying");
        let (mut labels, backgrounds) = (Vec::new(), Vec::from_iter(layers.iter().map(background)));
        for (layer, grid) in layers.iter().enumerate() {
            grid.check_cells()?;
            for (value, cells) in boxes(grid, backgrounds[layer], progress)? {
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
        Ok(Self {
            layers,
            backgrounds,
            labels,
        })
    }

    /// See [`Grid::bounds`].
    pub fn bounds(&self) -> (DVec3, DVec3) {
        self.layers[0].bounds()
    }

    pub fn names(&self) -> impl ExactSizeIterator<Item = &str> {
        self.labels.iter().map(|label| label.name.as_str())
    }

    /// One in the cells that have any label, and zero in the others, in the box round the former.
    pub fn united(&self) -> Result<Grid> {
        self.mask(self.cells(), |index| {
            self.layers
                .iter()
                .zip(&self.backgrounds)
                .any(|(layer, &background)| label_of(layer.at(index)) != background)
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
                .zip(&self.backgrounds)
                .map(|(layer, &background)| {
                    area_between_mm2(layer, |value| label_of(value).saturating_sub(background))
                })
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
                    label_of(self.layers[*layer].at(index)) == *value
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

/// The box round each value but the background.
fn boxes(grid: &Grid, background: i64, progress: &Progress) -> Result<BTreeMap<i64, CellBox>> {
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
                let value = label_of(grid.at(row + x));
                if x + 1 == grid.sizes.x || label_of(grid.at(row + x + 1)) != value {
                    if value != background {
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
