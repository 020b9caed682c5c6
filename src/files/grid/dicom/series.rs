//! Sorts the slices of DICOM files into series: those that can be stacked into one volume.

use std::collections::HashSet;
use std::fs;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use dicom_dictionary_std::tags;
use glam::DVec3;
use indexmap::IndexMap;

use super::file::{DAMAGED, DicomFile, SIEMENS_HEADER};
use super::pixels::Format;
use super::stored::ValueTable;
use crate::files::text::shortened;
use crate::shapes::{LabelName, Number, encode_srgb};

/// Directions that differ by less are the same, but for their rounding.
const SAME_DIRECTION: f64 = 2e-3;
/// Sides of pixels that differ by less than this share are the same.
const SAME_SIDE: f64 = 1e-3;
/// How many ways the frames of one file may lie. Those that fewest frames share are left out.
const MOST_ORIENTATIONS: usize = 64;

#[derive(Clone)]
pub struct Slice {
    /// It counts the files that were given.
    pub file: usize,
    pub frame: usize,
    /// Its first column and row within the frame. Only a mosaic has several slices in one.
    pub corner: [usize; 2],
    /// Of the middle of its first pixel.
    pub position_mm: Option<DVec3>,
    /// The slope and the intercept.
    pub rescale: [f64; 2],
    pub instance: i64,
    pub segment: Option<u16>,
}

pub struct Series {
    uid: String,
    number: Option<i64>,
    description: String,
    /// What made it, in words that can name a piece.
    pub kind: &'static str,
    pub columns: usize,
    pub rows: usize,
    pub number_kind: Number,
    /// Unit vectors along a row and down the rows.
    pub directions: Option<[DVec3; 2]>,
    /// The same way.
    pub pixel_mm: Option<[f64; 2]>,
    /// From one slice to the next, for when their positions do not tell.
    pub spacing_mm: Option<f64>,
    pub thickness_mm: Option<f64>,
    /// If it is a segmentation.
    pub segments: Option<Vec<LabelName>>,
    /// The stored number from which a cell belongs to its segment.
    pub least_in_segment: f64,
    pub is_hounsfield: bool,
    /// Over how many files it says that its frames are split, or 0.
    stated_files: usize,
    pub remark: Option<&'static str>,
    pub slices: Vec<Slice>,
}

/// What one file adds to the series.
pub struct Contents {
    instance_uid: String,
    /// Empty unless it is one of several files that a volume's frames are split over.
    concatenation_uid: String,
    /// The one with most frames first.
    parts: Vec<Series>,
    /// How many frames are in no part.
    pub spare_frames: usize,
}

impl Contents {
    /// `None` if the file has no picture.
    pub fn read(path: &Path, file_number: usize) -> Result<Option<Self>> {
        let file = DicomFile::read(path, false)?;
        if file.pixels.is_none() {
            return Ok(None);
        }
        let format = Format::of(&file)?;
        ensure!(
            format.least_file_bytes(&file) as u64 <= fs::metadata(path)?.len(),
            DAMAGED
        );
        let offsets = file.shared.numbers(tags::GRID_FRAME_OFFSET_VECTOR);
        let part = |frames: &Vec<usize>| {
            let mut part = Series::of_frame(&file, &format, frames[0]);
            part.slices = frames
                .iter()
                .map(|&frame| part.slice(&file, file_number, frame, &offsets))
                .collect();
            part
        };
        let stacks = stackable_frames(&file, format.frames);
        let mut parts = Vec::from_iter(stacks.iter().take(MOST_ORIENTATIONS).map(part));
        if file.shared.text(tags::IMAGE_TYPE).contains("MOSAIC") && format.frames == 1 {
            parts[0].cut_mosaic(file.shared.bytes(SIEMENS_HEADER)).context("is a Siemens mosaic that does not say how it is cut; convert it to NIfTI with dcm2niix")?;
        }
        Ok(Some(Self {
            instance_uid: file.shared.text(tags::SOP_INSTANCE_UID),
            concatenation_uid: file.shared.text(tags::CONCATENATION_UID),
            parts,
            spare_frames: stacks.iter().skip(MOST_ORIENTATIONS).map(Vec::len).sum(),
        }))
    }

    /// Of a concatenation, only its own files count.
    pub fn is_of_series(&self, other: &Self) -> bool {
        self.parts[0].uid == other.parts[0].uid
            && (self.concatenation_uid.is_empty()
                || self.concatenation_uid == other.concatenation_uid)
    }

    pub fn names_series(&self) -> bool {
        !self.parts[0].uid.is_empty()
    }

    /// Whether it is a volume by itself, or names no series that it could be a slice of.
    pub fn stands_alone(&self) -> bool {
        self.concatenation_uid.is_empty()
            && (self.parts[0].slices.len() > 1 || !self.names_series())
    }
}

/// The frames in sets that lie alike and have pixels of one size, the largest set first.
fn stackable_frames(file: &DicomFile, count: usize) -> Vec<Vec<usize>> {
    let mut stacks: Vec<(_, Option<[f64; 2]>, Vec<usize>)> = Vec::new();
    for frame in 0..count {
        let (directions, sides) = (directions(file, frame), pixel_mm(file, frame));
        let is_as_large = |other: Option<[f64; 2]>| match (sides, other) {
            (Some(a), Some(b)) => (0..2).all(|at| (a[at] / b[at] - 1.0).abs() < SAME_SIDE),
            // Some programs state the size only for the first frame.
            _ => true,
        };
        let mut latest = stacks.iter_mut().rev().take(MOST_ORIENTATIONS);
        match latest.find(|stack| lie_alike(stack.0, directions) && is_as_large(stack.1)) {
            Some((.., frames)) => frames.push(frame),
            None => stacks.push((directions, sides, vec![frame])),
        }
    }
    stacks.sort_by_key(|(.., frames)| std::cmp::Reverse(frames.len()));
    stacks.into_iter().map(|(.., frames)| frames).collect()
}

/// Along a row and down the rows.
fn pixel_mm(file: &DicomFile, frame: usize) -> Option<[f64; 2]> {
    [tags::PIXEL_SPACING, tags::IMAGER_PIXEL_SPACING]
        .into_iter()
        .find_map(|tag| match file.of_frame(frame, tag).numbers(tag)[..] {
            // The distance between rows comes first.
            [down, along, ..] if down > 0.0 && along > 0.0 => Some([along, down]),
            _ => None,
        })
}

/// A CT's rescaled values are Hounsfield units unless it names another kind, or they could not reach down to air.
fn is_hounsfield(file: &DicomFile, frame: usize) -> bool {
    let of_frame = |tag| file.of_frame(frame, tag);
    let is_signed = file.shared.short(tags::PIXEL_REPRESENTATION, 0) == Some(1);
    let intercept = of_frame(tags::RESCALE_INTERCEPT).number(tags::RESCALE_INTERCEPT);
    file.shared.text(tags::MODALITY) == "CT"
        && matches!(
            of_frame(tags::RESCALE_TYPE)
                .text(tags::RESCALE_TYPE)
                .as_str(),
            "" | "HU"
        )
        && intercept.is_some_and(|intercept| is_signed || intercept < 0.0)
}

fn directions(file: &DicomFile, frame: usize) -> Option<[DVec3; 2]> {
    let tag = tags::IMAGE_ORIENTATION_PATIENT;
    let [along, down] = [0, 1].map(|at| file.of_frame(frame, tag).vector(tag, at)?.try_normalize());
    Some([along?, down?]).filter(|[along, down]| along.cross(*down).length() > 0.5)
}

fn lie_alike(a: Option<[DVec3; 2]>, b: Option<[DVec3; 2]>) -> bool {
    match (a, b) {
        (Some(a), Some(b)) => {
            a[0].abs_diff_eq(b[0], SAME_DIRECTION) && a[1].abs_diff_eq(b[1], SAME_DIRECTION)
        }
        _ => a == b,
    }
}

/// By their numbers. Also returns how many files were copies of others.
pub fn gather(contents: Vec<Contents>) -> (Vec<Series>, usize) {
    let (mut groups, mut seen, mut copies) = (IndexMap::<_, Vec<Series>>::new(), HashSet::new(), 0);
    for Contents {
        instance_uid,
        parts,
        ..
    } in contents
    {
        // Careless programs give every slice the same identifier, so the position counts too.
        let place = parts[0].slices[0]
            .position_mm
            .map(|position| position.to_array().map(f64::to_bits));
        if !instance_uid.is_empty()
            && !seen.insert((
                instance_uid,
                parts[0].uid.clone(),
                place,
                parts[0].slices[0].instance,
            ))
        {
            copies += 1;
            continue;
        }
        for part in parts {
            let pixel_microns = part
                .pixel_mm
                .map(|sides| sides.map(|mm| (mm * 1000.0).round() as i64));
            let group = groups
                .entry((
                    part.uid.clone(),
                    part.number,
                    part.columns,
                    part.rows,
                    pixel_microns,
                ))
                .or_default();
            match group
                .iter_mut()
                .rev()
                .take(MOST_ORIENTATIONS)
                .find(|series| lie_alike(series.directions, part.directions))
            {
                Some(series) => {
                    series.number_kind = if series.number_kind == part.number_kind {
                        part.number_kind
                    } else {
                        Number::F32
                    };
                    series.slices.extend(part.slices);
                }
                None => group.push(part),
            }
        }
    }
    let mut all = Vec::from_iter(groups.into_values().flatten());
    all.sort_by(|a, b| (a.number, &a.uid, b.slices.len()).cmp(&(b.number, &b.uid, a.slices.len())));
    (all, copies)
}

impl Series {
    fn of_frame(file: &DicomFile, format: &Format, frame: usize) -> Self {
        let (shared, numbers) = (&file.shared, |tag| file.of_frame(frame, tag).numbers(tag));
        let spacing = |tag| numbers(tag).first().copied().filter(|mm| mm.is_normal());
        let segmentation = shared.text(tags::SEGMENTATION_TYPE);
        Self {
            uid: shared.text(tags::SERIES_INSTANCE_UID),
            number: shared
                .number(tags::SERIES_NUMBER)
                .map(|number| number as i64),
            description: shortened(&shared.text(tags::SERIES_DESCRIPTION)),
            kind: match shared.text(tags::MODALITY).as_str() {
                "CT" => "CT scan",
                "MR" => "MR scan",
                "PT" => "PET scan",
                "SEG" => "Segmentation",
                _ => "Scan",
            },
            columns: format.columns,
            rows: format.rows,
            number_kind: if ValueTable::is_in(shared) {
                Number::U16
            } else {
                format.number
            },
            directions: directions(file, frame),
            pixel_mm: pixel_mm(file, frame),
            spacing_mm: spacing(tags::SPACING_BETWEEN_SLICES).or(spacing(tags::SLICE_THICKNESS)),
            thickness_mm: spacing(tags::SLICE_THICKNESS),
            segments: (!segmentation.is_empty())
                .then(|| file.segments.iter().filter_map(segment_name).collect()),
            least_in_segment: if segmentation == "FRACTIONAL" {
                let whole = shared
                    .short(tags::MAXIMUM_FRACTIONAL_VALUE, 0)
                    .filter(|&most| most > 0);
                f64::from(whole.unwrap_or(255)) / 2.0
            } else {
                1.0
            },
            is_hounsfield: is_hounsfield(file, frame),
            stated_files: shared
                .short(tags::IN_CONCATENATION_TOTAL_NUMBER, 0)
                .map_or(0, usize::from),
            remark: match shared.text(tags::PHOTOMETRIC_INTERPRETATION).as_str() {
                _ if format.samples > 1 => Some(crate::files::grid::values::COLOURS_NOTE),
                "PALETTE COLOR" if segmentation.is_empty() => {
                    Some("its palette is left out, and the indices into it are read as values")
                }
                "MONOCHROME1" => Some(
                    "it is meant to be shown with its lowest values white, and its highest still become clay",
                ),
                _ => None,
            },
            slices: Vec::new(),
        }
    }

    /// `offsets` are those of a dose's frames.
    fn slice(&self, file: &DicomFile, file_number: usize, frame: usize, offsets: &[f64]) -> Slice {
        let number = |tag| file.of_frame(frame, tag).number(tag);
        let position = tags::IMAGE_POSITION_PATIENT;
        let own = file
            .frames
            .get(frame)
            .and_then(|own| own.vector(position, 0));
        let beyond_first_mm = match offsets.get(frame) {
            Some(offset) => Some(offset - offsets[0]),
            None if frame == 0 => Some(0.0),
            None => self.spacing_mm.map(|mm| mm * frame as f64),
        };
        let from_first = file
            .shared
            .vector(position, 0)
            .zip(beyond_first_mm)
            .map(|(first, mm)| first + self.normal() * mm);
        let slope = number(tags::RESCALE_SLOPE)
            .or(number(tags::DOSE_GRID_SCALING))
            .filter(|slope| slope.is_normal());
        let segment = tags::REFERENCED_SEGMENT_NUMBER;
        Slice {
            file: file_number,
            frame,
            corner: [0, 0],
            position_mm: own.or(from_first),
            rescale: if ValueTable::is_in(&file.shared) {
                [1.0, 0.0]
            } else {
                [
                    slope.unwrap_or(1.0),
                    number(tags::RESCALE_INTERCEPT).unwrap_or(0.0),
                ]
            },
            instance: file.shared.number(tags::INSTANCE_NUMBER).unwrap_or(0.0) as i64,
            segment: file.of_frame(frame, segment).short(segment, 0),
        }
    }

    /// Turns its one frame into the slices that lie side by side in it.
    fn cut_mosaic(&mut self, header: &[u8]) -> Option<()> {
        let count = *siemens_numbers(header, "NumberOfImagesInMosaic")?.first()? as usize;
        let normal = DVec3::from(*siemens_numbers(header, "SliceNormalVector")?.first_chunk()?);
        let across = (count as f64).sqrt().ceil() as usize;
        let (columns, rows) = (
            self.columns.checked_div(across)?,
            self.rows.checked_div(across)?,
        );
        // The stated position is that of a slice as large as the whole frame.
        let ([along, down], [along_mm, down_mm], whole) =
            (self.directions?, self.pixel_mm?, self.slices.pop()?);
        let first = whole.position_mm?
            + (along * along_mm * (self.columns - columns) as f64
                + down * down_mm * (self.rows - rows) as f64)
                / 2.0;
        let step = self.normal() * self.spacing_mm?.abs().copysign(normal.dot(self.normal()));
        (self.columns, self.rows) = Some((columns, rows)).filter(|_| columns.min(rows) > 1)?;
        self.slices.extend((0..count).map(|at| Slice {
            corner: [at % across * columns, at / across * rows],
            position_mm: Some(first + step * at as f64),
            ..whole.clone()
        }));
        Some(())
    }

    pub fn count_missing_files(&self) -> usize {
        let files = HashSet::<_>::from_iter(self.slices.iter().map(|slice| slice.file));
        self.stated_files.saturating_sub(files.len())
    }

    pub fn normal(&self) -> DVec3 {
        self.directions
            .map_or(DVec3::Z, |[along, down]| along.cross(down).normalize())
    }

    /// For the user to choose by.
    pub fn describe(&self) -> String {
        let (count, gap) = (
            self.slices.len(),
            if self.description.is_empty() { "" } else { " " },
        );
        let plural = if count == 1 { "" } else { "s" };
        format!(
            "{}{gap}{}, {count} slice{plural} of {} x {}",
            self.kind, self.description, self.columns, self.rows
        )
    }
}

/// The numbers of an entry in Siemens's header: a name in 64 bytes, 20 more, and items that each have 16 before their text.
fn siemens_numbers(header: &[u8], name: &str) -> Option<Vec<f64>> {
    let start = header
        .windows(name.len() + 1)
        .position(|window| window.strip_suffix(b"\0") == Some(name.as_bytes()))?;
    let mut rest = header.get(start + 84..)?;
    let items = std::iter::from_fn(|| {
        let length = u32::from_le_bytes(*rest.split_off(..16)?[4..].first_chunk()?) as usize;
        let text = rest
            .split_off(..length.next_multiple_of(4))?
            .split(|&byte| byte == 0)
            .next()?;
        str::from_utf8(text).ok()?.trim().parse().ok()
    });
    Some(items.take(3).collect())
}

fn segment_name(segment: &super::file::Attributes) -> Option<LabelName> {
    let lab = [0, 1, 2].map(|at| {
        segment
            .short(tags::RECOMMENDED_DISPLAY_CIE_LAB_VALUE, at)
            .map(|part| f32::from(part) / 65_535.0)
    });
    Some(LabelName {
        layer: 0,
        value: segment.short(tags::SEGMENT_NUMBER, 0)?.into(),
        name: Some(shortened(&segment.text(tags::SEGMENT_LABEL))).filter(|name| !name.is_empty()),
        colour: lab[0]
            .zip(lab[1])
            .zip(lab[2])
            .map(|((l, a), b)| lab_to_srgb([100.0 * l, 255.0 * a - 128.0, 255.0 * b - 128.0])),
    })
}

/// By CIE's formulas, with daylight as white.
fn lab_to_srgb([lightness, a, b]: [f32; 3]) -> [u8; 3] {
    let y = (lightness + 16.0) / 116.0;
    let linear = |root: f32| {
        if root > 6.0 / 29.0 {
            root.powi(3)
        } else {
            (root - 4.0 / 29.0) * 108.0 / 841.0
        }
    };
    let xyz = glam::Vec3::new(
        0.950_47 * linear(y + a / 500.0),
        linear(y),
        1.088_83 * linear(y - b / 200.0),
    );
    [
        [3.2406, -1.5372, -0.4986],
        [-0.9689, 1.8758, 0.0415],
        [0.0557, -0.2040, 1.0570],
    ]
    .map(|row| encode_srgb(xyz.dot(row.into())))
}
