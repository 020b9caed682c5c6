//! What ImageJ, OME and tifffile say in a TIFF file's first page: how its pages are arranged, and how large its cells are.

use std::collections::HashMap;

use anyhow::{Result, ensure};

use super::ome;
use crate::files::grid::values::Layout;
use crate::files::picture::Tiff;
use crate::files::text::quoted;
use crate::files::unit::unit_mm;
use crate::shapes::Number;

/// How a file's pages are arranged.
#[derive(Clone, Debug)]
pub struct Order {
    /// Fastest first. Each has a letter, which is `Z` for the slices, and a size.
    axes: Vec<(char, usize)>,
    /// The letter that the file gives the axis of the slices.
    stated_letter: char,
}

impl Order {
    /// Without a `Z` of more than one slice, the longest axis takes its place: stacks are often saved as films.
    pub fn new(mut axes: Vec<(char, usize)>) -> Option<Self> {
        let planes = axes
            .iter()
            .try_fold(1_usize, |count, &(_, size)| count.checked_mul(size))?;
        axes.retain(|&(_, size)| size > 1);
        let longest = axes
            .iter()
            .enumerate()
            .max_by_key(|(_, (letter, size))| (*letter == 'Z', *size));
        let slices = longest.map(|(at, _)| at);
        let stated_letter = slices.map_or('Z', |at| axes[at].0);
        for (at, (letter, _)) in axes.iter_mut().enumerate() {
            *letter = if Some(at) == slices {
                'Z'
            } else if *letter == 'Z' {
                '?'
            } else {
                *letter
            };
        }
        (1..=u32::MAX as usize).contains(&planes).then_some(Self {
            axes,
            stated_letter,
        })
    }

    pub fn plain(slices: usize) -> Self {
        Self {
            axes: vec![('Z', slices)],
            stated_letter: 'Z',
        }
    }

    /// What the slices are by the file's own account, if that is something else.
    pub fn taken_for_slices(&self) -> Option<&'static str> {
        match self.stated_letter {
            'T' => Some("moments in time"),
            'C' => Some("channels"),
            _ => None,
        }
    }

    pub fn planes(&self) -> usize {
        self.axes.iter().map(|&(_, size)| size).product()
    }

    pub fn slices(&self) -> usize {
        self.axes
            .iter()
            .find(|axis| axis.0 == 'Z')
            .map_or(1, |axis| axis.1)
    }

    /// Channels times moments.
    pub fn volumes(&self) -> usize {
        self.planes() / self.slices().max(1)
    }

    /// How many planes lie between two slices of one volume.
    fn stride(&self) -> usize {
        self.axes
            .iter()
            .take_while(|axis| axis.0 != 'Z')
            .map(|axis| axis.1)
            .product()
    }

    pub fn plane(&self, slice: usize, volume: usize) -> usize {
        let stride = self.stride();
        volume % stride + stride * (slice + self.slices() * (volume / stride))
    }

    /// For planes that follow each other without a gap: the layout of the volumes that are interleaved with one, its place
    /// among those, and how many such sets come before.
    pub fn layout(
        &self,
        [width, height]: [u32; 2],
        number: Number,
        is_big_endian: bool,
        volume: usize,
    ) -> Result<(Layout, (usize, u64))> {
        ensure!(
            self.slices() > 1,
            "is a single picture; for a scan, name a folder with two slices or more"
        );
        let layout = Layout {
            channels: self.stride() as u64,
            faster_axes: 2,
            ..Layout::single(
                [width.into(), height.into(), self.slices() as u64],
                number,
                is_big_endian,
            )
        };
        Ok((
            layout,
            (volume % self.stride(), (volume / self.stride()) as u64),
        ))
    }
}

/// Planes that follow each other in one file.
pub struct Run {
    pub first_plane: usize,
    pub first_page: usize,
    pub file: Option<String>,
}

#[derive(Clone, Copy, Default, PartialEq)]
pub enum Writer {
    #[default]
    Other,
    ImageJ,
    Ome,
    Itk,
}

#[derive(Default)]
pub struct Description {
    pub writer: Writer,
    pub order: Option<Order>,
    /// By their first planes. Without any, the planes are the pages.
    pub runs: Vec<Run>,
    /// Along a row, down the rows and through the stack, in millimetres if the unit is known.
    pub spacing: [Option<f64>; 3],
    pub has_units: bool,
    /// The slope and the intercept that turn a pixel into a measurement.
    pub rescale: Option<[f64; 2]>,
    /// In quotes.
    pub unknown_unit: Option<String>,
    pub notes: Vec<String>,
}

impl Description {
    pub fn of(tiff: &mut Tiff) -> Self {
        let mut description = Self::by_writer(tiff);
        if tiff.is_reoriented() {
            description.notes.push("its Orientation tag is left out, so it may be turned or mirrored; check which side is left".into());
        }
        description
    }

    fn by_writer(tiff: &mut Tiff) -> Self {
        let (text, (pixel_sides, unit)) = (tiff.description(), tiff.pixel_sides());
        if text.starts_with("ImageJ=") {
            return Self::of_imagej(&text, pixel_sides);
        }
        if let Some(description) = ome::describe(&text) {
            return description;
        }
        let writer = if tiff.software().contains("InsightToolkit") {
            Writer::Itk
        } else {
            Writer::Other
        };
        // Dots per inch are nearly always a default for printing, but ITK keeps its spacing in them.
        let unit_mm = unit.filter(|&mm| {
            writer == Writer::Itk || (mm == 10.0 && !is_for_printing(pixel_sides[0]))
        });
        let [x, y] = pixel_sides.map(|side| Some(side? * unit_mm?));
        Self {
            writer,
            order: shaped_order(&text, tiff.samples_per_pixel()),
            spacing: [x, y, None],
            has_units: true,
            ..Self::default()
        }
    }

    fn of_imagej(text: &str, [x, y]: [Option<f64>; 2]) -> Self {
        let keys: HashMap<&str, &str> = text
            .lines()
            .filter_map(|line| line.split_once('='))
            .collect();
        let count = |key: &str| {
            keys.get(key)
                .and_then(|text| text.trim().parse::<usize>().ok())
        };
        let [channels, frames] = ["channels", "frames"].map(|key| count(key).unwrap_or(1).max(1));
        let slices = count("slices").or(count("images").map(|images| images / channels / frames));
        let unit = keys
            .get("unit")
            .filter(|unit| !unit.starts_with("pixel") && !unit.trim().is_empty());
        let in_unit = |length: Option<f64>, key: &str| {
            Some(
                length?
                    * keys
                        .get(key)
                        .or(unit)
                        .and_then(|name| unit_mm(name))
                        .unwrap_or(1.0),
            )
        };
        let z = keys
            .get("spacing")
            .and_then(|text| text.trim().parse().ok())
            .map(f64::abs)
            .filter(|step| step.is_normal());
        let is_scaled = unit.is_some() || z.is_some() || x.is_some_and(|side| side != 1.0);
        // ImageJ leaves out a spacing of one unit.
        let spacing = [
            in_unit(x.or(Some(1.0)), "unit"),
            in_unit(y, "yunit"),
            in_unit(z.or(slices.map(|_| 1.0)), "zunit"),
        ];
        // `cf` names the function that calibrates the values, and 0 is the straight line `c0 + c1 * value`.
        let coefficient = |key: &str| {
            keys.get(key)?
                .trim()
                .parse()
                .ok()
                .filter(|number: &f64| number.is_finite())
        };
        let line = coefficient("c1").zip(coefficient("c0"));
        let rescale = line
            .filter(|(slope, _)| count("cf") == Some(0) && slope.is_normal())
            .map(<[f64; 2]>::from);
        let curve_note = (keys.contains_key("cf") && rescale.is_none())
            .then(|| "its calibration is no straight line and is left out, so its values are the stored ones".into());
        Self {
            writer: Writer::ImageJ,
            rescale,
            notes: Vec::from_iter(curve_note),
            order: slices
                .and_then(|slices| Order::new(vec![('C', channels), ('Z', slices), ('T', frames)]))
                .filter(|order| order.planes() > 1),
            spacing: spacing.map(|step| step.filter(|_| is_scaled)),
            has_units: unit.is_some_and(|name| unit_mm(name).is_some()),
            unknown_unit: unit
                .filter(|name| unit_mm(name).is_none())
                .map(|name| quoted(name)),
            ..Self::default()
        }
    }

    /// Whether the pixels are measurements, which a palette only displays.
    pub fn has_values(&self) -> bool {
        matches!(self.writer, Writer::ImageJ | Writer::Ome)
    }

    /// For when it is not stated: what ITK reads back, or else that of a cube.
    pub fn usual_slice_spacing(&self, pixel_side: f64) -> f64 {
        if self.writer == Writer::Itk {
            1.0
        } else {
            pixel_side
        }
    }

    /// Whether its planes are in several files. One file alone may have been renamed.
    pub fn names_files(&self) -> bool {
        self.runs.iter().any(|run| run.file != self.runs[0].file)
    }

    pub fn page_of(&self, plane: usize) -> Option<(Option<&str>, usize)> {
        if self.runs.is_empty() {
            return Some((None, plane));
        }
        let run = self.runs[..self.runs.partition_point(|run| run.first_plane <= plane)].last()?;
        Some((
            run.file.as_deref(),
            run.first_page.saturating_add(plane - run.first_plane),
        ))
    }
}

/// Whether a pixel's side, in centimetres, is just a usual number of dots per inch.
fn is_for_printing(side_cm: Option<f64>) -> bool {
    side_cm.is_some_and(|side| {
        [72.0, 96.0, 150.0, 300.0, 600.0]
            .iter()
            .any(|dots| (2.54 / side / dots - 1.0).abs() < 0.015)
    })
}

/// From the shape of the array that tifffile was given, slowest axis first.
fn shaped_order(text: &str, samples_per_pixel: usize) -> Option<Order> {
    let json: serde_json::Value = serde_json::from_str(text).ok()?;
    let sizes = json["shape"]
        .as_array()?
        .iter()
        .map(|size| size.as_u64().map(|size| size as usize))
        .collect::<Option<Vec<_>>>()?;
    let mut letters = json["axes"].as_str().unwrap_or_default().chars();
    let page_axes =
        sizes
            .len()
            .checked_sub(if samples_per_pixel > 1 || sizes.last() == Some(&1) {
                3
            } else {
                2
            })?;
    let mut axes = Vec::from_iter(
        sizes[..page_axes]
            .iter()
            .map(|&size| (letters.next().unwrap_or('?'), size)),
    );
    axes.reverse();
    // A file that was written a page at a time describes each page alone.
    Order::new(axes).filter(|order| order.planes() > 1)
}
