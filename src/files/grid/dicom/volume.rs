//! Stacks a series' slices by their positions, into a grid with even steps.

use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use glam::{DAffine3, DMat3, DVec3};
use indexmap::IndexMap;
use rayon::prelude::*;

use super::file::{DAMAGED, DicomFile};
use super::pixels::Frames;
use super::series::{Series, Slice};
use super::stored::{Padding, ValueTable};
use crate::clay::Progress;
use crate::files::grid::values::{check_fits, empty_grid};
use crate::files::grid::{Choices, Found, chosen_channel};
use crate::files::hints::Hints;
use crate::shapes::{Grid, Number};

/// Slices that are closer than this lie in one place.
const SAME_PLACE_MM: f64 = 1e-3;
/// How far a slice may lie from where even steps would put it, as a share of a step.
const UNEVENNESS: f64 = 0.05;
/// Even steps may make this many times as many slices as there were.
const MOST_GROWTH: usize = 4;
/// While a frame is decoded, for each of its pixels.
const DECODING_BYTES: usize = 48;

/// The slices that lie in one place, in the order in which they were taken.
struct Place {
    /// Along the slices' normal.
    height_mm: f64,
    position_mm: DVec3,
    slices: Vec<Slice>,
}

/// What a slice's values span, in the numbers of its grid.
#[derive(Clone, Copy)]
struct Levels {
    least: f64,
    /// Its padding, if that is above all its other values.
    high_padding: Option<f64>,
}

pub fn read(
    mut series: Series,
    files: &[PathBuf],
    hints: &Hints,
    progress: &Progress,
) -> Result<Found> {
    let places = places(&mut series, progress);
    series
        .remark
        .iter()
        .for_each(|&remark| progress.note(remark.into()));
    let has_segments = places
        .iter()
        .flat_map(|place| &place.slices)
        .all(|slice| slice.segment.is_some());
    let mut found = Found {
        name: Some(series.kind),
        has_spacing: series.pixel_mm.is_some(),
        has_units: series.pixel_mm.is_some(),
        ..Found::default()
    };
    if has_segments && series.segments.is_some() {
        read_segments(&series, &places, files, &mut found, progress)?;
        return Ok(found);
    }
    let channels = places
        .iter()
        .map(|place| place.slices.len())
        .max()
        .unwrap_or(1);
    let channel = chosen_channel(hints, channels)?;
    let places = Vec::from_iter(
        places
            .into_iter()
            .filter(|place| channel < place.slices.len()),
    );
    let slices = Vec::from_iter(places.iter().map(|place| &place.slices[channel]));
    let rescale =
        Some(slices[0].rescale).filter(|&first| slices.iter().all(|slice| slice.rescale == first));
    let number = if rescale.is_some() {
        series.number_kind
    } else {
        Number::F32
    };
    let mut grid = zeroed(&series, slices.len(), number)?;
    grid.rescale = rescale.unwrap_or(grid.rescale);
    let slice_bytes = series.columns * series.rows * number.bytes();
    let mut levels = vec![
        Levels {
            least: f64::MAX,
            high_padding: None
        };
        slices.len()
    ];
    let slots = grid.bytes.chunks_mut(slice_bytes).zip(&mut levels);
    for_each_slice(
        &series,
        slices.into_iter().zip(slots),
        files,
        progress,
        |slice, mut values, padding, (bytes, levels)| {
            let [slope, intercept] = if rescale.is_some() {
                [1.0, 0.0]
            } else {
                slice.rescale
            };
            let scaled = |stored: f64| stored * slope + intercept;
            levels.high_padding = padding
                .and_then(|padding| padding.unify_if_highest(&mut values))
                .map(scaled);
            for (value, bytes) in values.into_iter().zip(bytes.chunks_mut(number.bytes())) {
                levels.least = levels.least.min(scaled(value));
                number.write(scaled(value), bytes);
            }
        },
    )?;
    lower_padding(&mut grid, &levels);
    let steps = even_steps(&places, progress);
    if let Some(heights) = steps.uneven_heights(&places) {
        grid = resampled(&series, &grid, &places, &heights)?;
    }
    grid.index_to_model = steps.index_to_model(&series, &places, progress);
    grid.is_hounsfield = series.is_hounsfield;
    (found.layers, found.labels) = (vec![grid], series.segments);
    found.choices = Choices {
        channels,
        ..Choices::default()
    };
    Ok(found)
}

/// From the lowest up. Without positions, the slices' numbers order them.
fn places(series: &mut Series, progress: &Progress) -> Vec<Place> {
    let (normal, mut slices) = (series.normal(), std::mem::take(&mut series.slices));
    slices.sort_by_key(|slice| (slice.instance, slice.file, slice.frame));
    let is_one_place = slices.len() > 1
        && slices
            .iter()
            .all(|slice| slice.position_mm == slices[0].position_mm && slice.segment.is_none());
    if is_one_place || slices.iter().any(|slice| slice.position_mm.is_none()) {
        let step_mm = series
            .spacing_mm
            .or(series.pixel_mm.map(|sides| sides[0]))
            .unwrap_or(1.0);
        progress.note(format!("its slices have no positions, so they are stacked by their numbers, {} mm apart, and may be mirrored; --spacing-mm changes the distance", step_mm.abs()));
        let first = slices[0].position_mm.unwrap_or_default();
        (0..).zip(&mut slices).for_each(|(at, slice)| {
            slice.position_mm = Some(first + normal * step_mm * f64::from(at))
        });
    } else if series.directions.is_none() {
        progress.note("it does not say how its slices lie, and they are taken to be level".into());
    }
    let height = |slice: &Slice| slice.position_mm.unwrap_or_default().dot(normal);
    slices.sort_by(|a, b| height(a).total_cmp(&height(b)));
    let place = |together: &[Slice]| {
        let mut slices = together.to_vec();
        slices.sort_by_key(|slice| (slice.instance, slice.file, slice.frame));
        Place {
            height_mm: height(&together[0]),
            position_mm: together[0].position_mm.unwrap_or_default(),
            slices,
        }
    };
    slices
        .chunk_by(|a, b| height(b) - height(a) < SAME_PLACE_MM)
        .map(place)
        .collect()
}

fn zeroed(series: &Series, slices: usize, number: Number) -> Result<Grid> {
    let (mut grid, length) = empty_grid(
        [series.columns, series.rows, slices].map(|size| size as u64),
        number,
    )?;
    check_fits(
        length
            + (series.columns * series.rows * DECODING_BYTES * rayon::current_num_threads()) as u64,
    )?;
    grid.bytes = vec![0; length as usize];
    Ok(grid)
}

/// Gives `take` each slice's numbers before any rescaling, which of those are padding, and what was given with the slice. Each file is read once.
fn for_each_slice<'a, T: Send>(
    series: &Series,
    slices: impl Iterator<Item = (&'a Slice, T)>,
    files: &[PathBuf],
    progress: &Progress,
    take: impl Fn(&Slice, Vec<f64>, Option<Padding>, T) + Sync,
) -> Result<()> {
    let mut by_file = IndexMap::<usize, Vec<_>>::new();
    slices.for_each(|(slice, target)| by_file.entry(slice.file).or_default().push((slice, target)));
    progress.begin(by_file.values().map(Vec::len).sum::<usize>() as u64);
    let read_file = |path: &PathBuf, slices: Vec<(&Slice, T)>| {
        let file = DicomFile::read(path, true)?;
        let frames = Frames::new(&file)?;
        let (padding, table) = (
            Padding::of(&file.shared, &frames.format),
            ValueTable::of(&file.shared),
        );
        slices.into_par_iter().try_for_each(|(slice, target)| {
            let (whole, [left, top]) = (frames.decode(slice.frame)?, slice.corner);
            let rows = whole
                .chunks(frames.format.columns)
                .skip(top)
                .take(series.rows);
            let mut values = rows
                .filter_map(|row| row.get(left..left + series.columns))
                .collect::<Vec<_>>()
                .concat();
            ensure!(values.len() == series.columns * series.rows, DAMAGED);
            if let Some(table) = &table {
                table.apply(&mut values, padding);
            }
            take(slice, values, padding.filter(|_| table.is_none()), target);
            Ok(progress.advance(1)?)
        })
    };
    Vec::from_iter(by_file)
        .into_par_iter()
        .try_for_each(|(file, slices)| {
            super::about_file(&files[file], files, read_file(&files[file], slices))
        })
}

/// Gives high padding the lowest value of the whole scan, since its own slice may hold no air, or nothing else at all.
fn lower_padding(grid: &mut Grid, levels: &[Levels]) {
    let number = grid.number;
    let least = levels
        .iter()
        .map(|slice| slice.least)
        .fold(f64::MAX, f64::min);
    let slices = grid
        .bytes
        .par_chunks_mut(grid.sizes.x * grid.sizes.y * number.bytes());
    slices.zip(levels).for_each(|(bytes, levels)| {
        if let Some(padding) = levels.high_padding {
            let mut written = [0; 8];
            number.write(padding, &mut written);
            bytes
                .chunks_mut(number.bytes())
                .filter(|cell| **cell == written[..number.bytes()])
                .for_each(|cell| number.write(least, cell));
        }
    });
}

/// So many slices, from the first place to the last.
struct Steps {
    count: usize,
}

fn even_steps(places: &[Place], progress: &Progress) -> Steps {
    let as_they_are = Steps {
        count: places.len(),
    };
    if as_they_are.uneven_heights(places).is_none() {
        return as_they_are;
    }
    let gaps = places
        .windows(2)
        .map(|pair| pair[1].height_mm - pair[0].height_mm);
    let (least, most, span) = gaps.fold((f64::MAX, 0.0, 0.0), |(least, most, span), gap| {
        (gap.min(least), gap.max(most), span + gap)
    });
    progress.note(format!("its slices are from {least:.2} to {most:.2} mm apart, so some may be missing; the gaps are filled from their neighbours"));
    Steps {
        count: ((span / least).round() as usize).min(MOST_GROWTH * places.len()) + 1,
    }
}

impl Steps {
    /// The height of each, unless those are the places' own.
    fn uneven_heights(&self, places: &[Place]) -> Option<Vec<f64>> {
        let first = places[0].height_mm;
        let step = (places[places.len() - 1].height_mm - first) / (self.count - 1).max(1) as f64;
        let heights = Vec::from_iter((0..self.count).map(|at| first + step * at as f64));
        let is_even = self.count == places.len()
            && places
                .iter()
                .zip(&heights)
                .all(|(place, height)| (place.height_mm - height).abs() <= UNEVENNESS * step);
        (!is_even).then_some(heights)
    }

    /// Under a tilted gantry, the steps are not square to the slices.
    fn index_to_model(&self, series: &Series, places: &[Place], progress: &Progress) -> DAffine3 {
        let ([along, down], [along_mm, down_mm]) = (
            series.directions.unwrap_or([DVec3::X, DVec3::Y]),
            series.pixel_mm.unwrap_or([1.0; 2]),
        );
        let (first, last) = (&places[0], &places[places.len() - 1]);
        let step = if self.count > 1 {
            (last.position_mm - first.position_mm) / (self.count - 1) as f64
        } else {
            let thickness_mm = series
                .thickness_mm
                .or(series.spacing_mm)
                .map_or(along_mm, f64::abs);
            progress.note(format!(
                "it has only one slice, which is taken to be {thickness_mm} mm thick"
            ));
            series.normal() * thickness_mm
        };
        let astray_mm = |place: &Place| {
            (place.position_mm - first.position_mm)
                .reject_from(step)
                .length()
        };
        if places
            .iter()
            .any(|place| astray_mm(place) > along_mm.max(down_mm))
        {
            progress.note("some of its slices are shifted sideways against the others, and are stacked without that shift".into());
        }
        DAffine3::from_mat3_translation(
            DMat3::from_cols(along * along_mm, down * down_mm, step),
            first.position_mm,
        )
    }
}

fn resampled(series: &Series, uneven: &Grid, places: &[Place], heights: &[f64]) -> Result<Grid> {
    let (number, mut grid) = (uneven.number, zeroed(series, heights.len(), uneven.number)?);
    let length = series.columns * series.rows * number.bytes();
    grid.rescale = uneven.rescale;
    grid.bytes
        .par_chunks_mut(length)
        .zip(heights)
        .for_each(|(bytes, &height)| {
            let above = places
                .partition_point(|place| place.height_mm <= height)
                .clamp(1, places.len() - 1);
            let share = (height - places[above - 1].height_mm)
                / (places[above].height_mm - places[above - 1].height_mm);
            // Between two labels there is no third.
            let share = if series.segments.is_some() {
                share.round()
            } else {
                share
            };
            for at in (0..length).step_by(number.bytes()) {
                let [low, high] = [above - 1, above]
                    .map(|slice| number.read(&uneven.bytes[slice * length + at..]));
                number.write(low + (high - low) * share, &mut bytes[at..]);
            }
        });
    Ok(grid)
}

/// Each frame is one segment's mask in one place, and empty frames are left out. Segments share a layer unless they overlap.
fn read_segments(
    series: &Series,
    places: &[Place],
    files: &[PathBuf],
    found: &mut Found,
    progress: &Progress,
) -> Result<()> {
    let (first, span_mm) = (
        places[0].height_mm,
        places[places.len() - 1].height_mm - places[0].height_mm,
    );
    let least_gap = places
        .windows(2)
        .map(|pair| pair[1].height_mm - pair[0].height_mm)
        .fold(f64::MAX, f64::min);
    let stated = series
        .spacing_mm
        .map(f64::abs)
        .filter(|mm| least_gap > 1.9 * mm && (least_gap / mm + 0.1).fract() < 0.2);
    let steps = Steps {
        count: (span_mm / stated.unwrap_or(least_gap)).round().min(1e9) as usize + 1,
    };
    let (area, index_to_model) = (
        series.columns * series.rows,
        steps.index_to_model(series, places, progress),
    );
    let slot = |place: &Place| {
        ((place.height_mm - first) / span_mm * (steps.count - 1) as f64).round() as usize
    };
    let frames = Vec::from_iter(
        places
            .iter()
            .flat_map(|place| place.slices.iter().map(move |slice| (slice, slot(place)))),
    );
    check_fits((frames.len() * area.div_ceil(8)) as u64)?;
    let mut masks = vec![Vec::new(); frames.len()];
    for_each_slice(
        series,
        frames.iter().map(|frame| frame.0).zip(&mut masks),
        files,
        progress,
        |_, values, _, mask: &mut Vec<u8>| {
            let byte = |eight: &[f64]| {
                eight.iter().rev().fold(0, |byte, &value| {
                    byte << 1 | u8::from(value >= series.least_in_segment)
                })
            };
            *mask = values.chunks(8).map(byte).collect();
        },
    )?;
    let mut segments = IndexMap::<u16, Vec<_>>::new();
    for ((slice, slot), mask) in frames.iter().zip(&masks) {
        segments
            .entry(slice.segment.unwrap_or_default())
            .or_default()
            .push((slot * area, mask));
    }
    segments.sort_keys();
    ensure!(
        segments.len() < 256,
        "has over 255 segments; export some of them"
    );
    let mut names = Vec::new();
    for (value, (number, masks)) in (1..=u8::MAX).zip(segments) {
        let cells = || {
            let bytes = masks
                .iter()
                .flat_map(|&(first, mask)| (first..).step_by(8).zip(mask))
                .filter(|(_, byte)| **byte != 0);
            bytes.flat_map(|(first, byte)| {
                (0..8)
                    .filter(move |bit| byte >> bit & 1 == 1)
                    .map(move |bit| first + bit)
            })
        };
        let layer = found
            .layers
            .iter()
            .position(|grid| cells().all(|at| grid.bytes[at] == 0))
            .unwrap_or(found.layers.len());
        if layer == found.layers.len() {
            found.layers.push(Grid {
                index_to_model,
                ..zeroed(series, steps.count, Number::U8)?
            });
        }
        cells().for_each(|at| found.layers[layer].bytes[at] = value);
        let named = series
            .segments
            .iter()
            .flatten()
            .find(|name| name.value == i64::from(number))
            .cloned();
        names.push(crate::shapes::LabelName {
            layer,
            value: value.into(),
            ..named.unwrap_or_default()
        });
        progress.advance(0)?;
    }
    found.layers.first().context(DAMAGED)?;
    found.labels = Some(names);
    Ok(())
}
