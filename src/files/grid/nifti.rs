//! NIfTI 1 and 2, in one file or in a header and an image, each compressed or not.

use std::io::{self, BufRead, BufReader, Read};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use flate2::bufread::MultiGzDecoder;
use glam::{DAffine3, DMat3, DMat4, DQuat, DVec3, DVec4};
use nifti::{Endianness, NiftiHeader};

use super::values::{COLOURS_NOTE, DAMAGED, Layout, MOST_INFLATION, mean, note_spare_data};
use super::{Choices, Found, chosen_channel};
use crate::clay::Progress;
use crate::files::hints::Hints;
use crate::files::text;
use crate::shapes::Number;

/// Each version's header begins with its own length.
const FIRST_BYTES: u32 = 348;
const SECOND_BYTES: u32 = 540;
/// What a file may hold between its header and its values.
const MOST_EXTENSION_BYTES: u64 = 1 << 28;
const INTENT_LABEL: i32 = 1002;

/// What both versions say, in the wider of their types.
struct Header {
    is_big_endian: bool,
    /// Whether the values follow in the same file, and how far into their file they start.
    is_single: bool,
    offset: u64,
    /// How many there are, and then each.
    dimensions: [i64; 8],
    kind: i16,
    intent: i32,
    rescale: [f64; 2],
    units: u8,
    /// The handedness of the quaternion's space, and then the spacings.
    spacings: [f64; 4],
    /// Three parts of a quaternion, and the origin.
    quaternion: Option<[f64; 6]>,
    matrix_rows: Option<[[f64; 4]; 3]>,
}

/// Also returns the most bytes that it can hold.
fn open(path: &Path) -> Result<(Box<dyn Read>, u64)> {
    let mut file = BufReader::new(text::open_named(path)?);
    let length = file.get_ref().metadata()?.len();
    Ok(match file.fill_buf()?.starts_with(b"\x1F\x8B") {
        true => (
            Box::new(MultiGzDecoder::new(file)),
            length.saturating_mul(MOST_INFLATION),
        ),
        false => (Box::new(file), length),
    })
}

/// The other file of a pair, whose name ends in `to` where this one's has `from`.
fn partner(path: &Path, [from, to]: [&str; 2]) -> Option<PathBuf> {
    let name = path.file_name()?.to_str()?;
    let (stem, _) = name.split_at_checked(
        name.to_ascii_lowercase()
            .trim_end_matches(".gz")
            .strip_suffix(from)?
            .len(),
    )?;
    let endings = [to.to_owned(), format!("{to}.gz"), to.to_uppercase()];
    endings
        .iter()
        .map(|ending| path.with_file_name(format!("{stem}{ending}")))
        .find(|path| path.is_file())
}

/// The file that holds the header, and its first bytes, if this is NIfTI or its forerunner Analyze.
pub fn header_of(path: &Path) -> Option<(PathBuf, Vec<u8>)> {
    let (path, mut start) = (
        partner(path, [".img", ".hdr"]).unwrap_or(path.into()),
        Vec::new(),
    );
    open(&path)
        .ok()?
        .0
        .take(SECOND_BYTES.into())
        .read_to_end(&mut start)
        .ok();
    let first = *start.first_chunk()?;
    let is_length = |length: u32| [length.to_le_bytes(), length.to_be_bytes()].contains(&first);
    (is_length(FIRST_BYTES) || is_length(SECOND_BYTES)).then_some((path, start))
}

impl Header {
    fn parse(bytes: &[u8]) -> Result<Self> {
        if matches!(bytes.get(4..8), Some(b"n+2\0" | b"ni2\0")) {
            return bytes
                .first_chunk()
                .map(Self::parse_second)
                .context("its header is cut short; copy it again");
        }
        ensure!(
            bytes.len() >= FIRST_BYTES as usize,
            "its header is cut short; copy it again"
        );
        let header = NiftiHeader::from_reader(bytes).ok().context(
            "is an Analyze image, which does not say which side is left; convert it to NIfTI first",
        )?;
        let quaternion = [
            header.quatern_b,
            header.quatern_c,
            header.quatern_d,
            header.quatern_x,
            header.quatern_y,
            header.quatern_z,
        ];
        Ok(Self {
            is_big_endian: header.endianness == Endianness::Big,
            is_single: header.magic[1] == b'+',
            offset: header.vox_offset as u64,
            dimensions: header.dim.map(i64::from),
            kind: header.datatype,
            intent: header.intent_code.into(),
            rescale: [header.scl_slope, header.scl_inter].map(f64::from),
            units: header.xyzt_units,
            spacings: [0, 1, 2, 3].map(|at| header.pixdim[at].into()),
            quaternion: (header.qform_code > 0).then(|| quaternion.map(f64::from)),
            matrix_rows: (header.sform_code > 0).then(|| {
                [header.srow_x, header.srow_y, header.srow_z].map(|row| row.map(f64::from))
            }),
        })
    }

    /// The `nifti` crate knows only the first version. The offsets are those of `nifti2.h`.
    fn parse_second(bytes: &[u8; SECOND_BYTES as usize]) -> Self {
        let is_big_endian = bytes[0] == 0;
        let read = |number: Number, at: usize| {
            let mut own = bytes[at..at + number.bytes()].to_vec();
            if is_big_endian {
                own.reverse();
            }
            number.read(&own)
        };
        let real = |first: usize, at: usize| read(Number::F64, first + 8 * at);
        Self {
            is_big_endian,
            is_single: bytes[5] == b'+',
            offset: read(Number::I64, 168) as u64,
            dimensions: std::array::from_fn(|at| read(Number::I64, 16 + 8 * at) as i64),
            kind: read(Number::I16, 12) as i16,
            intent: read(Number::I32, 504) as i32,
            rescale: [real(176, 0), real(176, 1)],
            units: read(Number::I32, 500) as i32 as u8,
            spacings: std::array::from_fn(|at| real(104, at)),
            quaternion: (read(Number::I32, 344) > 0.0)
                .then(|| std::array::from_fn(|at| real(352, at))),
            matrix_rows: (read(Number::I32, 348) > 0.0)
                .then(|| [400, 432, 464].map(|row| std::array::from_fn(|at| real(row, at)))),
        }
    }

    /// Also returns whether its channels are colours.
    fn layout(&self) -> Result<(Layout, bool)> {
        let (number, colours) = match self.kind {
            2 => (Number::U8, 1),
            4 => (Number::I16, 1),
            8 => (Number::I32, 1),
            16 => (Number::F32, 1),
            64 => (Number::F64, 1),
            128 => (Number::U8, 3),
            256 => (Number::I8, 1),
            512 => (Number::U16, 1),
            768 => (Number::U32, 1),
            1024 => (Number::I64, 1),
            1280 => (Number::U64, 1),
            2304 => (Number::U8, 4),
            32 | 1792 | 2048 => bail!("its values are complex numbers; save their magnitudes"),
            other => bail!(
                "its values are of the type {other}, which Barro does not read; save them as 16-bit or floating-point numbers"
            ),
        };
        let size = |axis: usize| {
            if axis as i64 <= self.dimensions[0] {
                self.dimensions[axis].max(0) as u64
            } else {
                1
            }
        };
        let volumes = (4..8)
            .map(|axis| size(axis).max(1))
            .fold(1, u64::saturating_mul);
        ensure!(
            volumes <= u32::MAX.into() && (colours == 1 || volumes == 1),
            "it has {volumes} volumes; save one of them"
        );
        let layout = Layout {
            sizes: [1, 2, 3].map(size),
            number,
            is_big_endian: self.is_big_endian,
            channels: colours * volumes,
            faster_axes: if colours > 1 { 0 } else { 3 },
        };
        Ok((layout, colours > 1))
    }

    /// By its matrix, or else its quaternion, or else its spacings, in its own unit.
    fn index_to_model(&self, progress: &Progress) -> DAffine3 {
        let [handedness, spacings @ ..] = self.spacings;
        let spacings =
            DVec3::from(spacings.map(|step| if step.is_normal() { step.abs() } else { 1.0 }));
        let by_quaternion = self.quaternion.map(|[b, c, d, origin @ ..]| {
            let turn = DVec4::new(b, c, d, (1.0 - b * b - c * c - d * d).max(0.0).sqrt());
            let steps = spacings.with_z(if handedness < 0.0 {
                -spacings.z
            } else {
                spacings.z
            });
            let turn = DQuat::from_vec4(turn.normalize_or(DVec4::W));
            DAffine3::from_mat3_translation(
                DMat3::from_quat(turn) * DMat3::from_diagonal(steps),
                origin.into(),
            )
        });
        let by_matrix = self.matrix_rows.map(|[x, y, z]| {
            DAffine3::from_mat4(
                DMat4::from_cols_array_2d(&[x, y, z, [0.0, 0.0, 0.0, 1.0]]).transpose(),
            )
        });
        let by_matrix = by_matrix.filter(|map| map.matrix3.determinant().is_normal());
        let stated = self.spacings[1..].iter().filter(|step| step.is_normal());
        if by_matrix.is_none() && matches!(stated.count(), 1 | 2) {
            progress.note(
                "one of its axes has no spacing, and is given 1; --spacing-mm changes that".into(),
            );
        }
        match (by_matrix, by_quaternion) {
            (Some(a), Some(b)) if a.matrix3.determinant() * b.matrix3.determinant() < 0.0 => {
                progress.note("its sform and its qform are mirror images, and the sform is followed; check which side is left".into());
            }
            (None, None) => progress.note("it does not say how it lies, so it may be turned or mirrored; check which side is left".into()),
            _ => {}
        }
        by_matrix
            .or(by_quaternion)
            .unwrap_or(DAffine3::from_scale(spacings))
    }
}

pub fn read(path: &Path, hints: &Hints, progress: &Progress) -> Result<Found> {
    let (header_path, start) = header_of(path).context("cannot be read")?;
    let header = Header::parse(&start)?;
    let (layout, is_colour) = header.layout()?;
    let (data_path, offset) = match header.is_single {
        true => (header_path, header.offset.max(u64::from(FIRST_BYTES) + 4)),
        false => (
            partner(&header_path, [".hdr", ".img"])
                .context("its values are in an .img file, which is missing; put that beside it")?,
            header.offset,
        ),
    };
    let ((mut input, most), length) = (open(&data_path)?, layout.bytes()?);
    ensure!(
        offset <= MOST_EXTENSION_BYTES && length.saturating_add(offset) <= most,
        "its header declares {length} bytes of values, more than its data can hold; copy it again"
    );
    io::copy(&mut input.by_ref().take(offset), &mut io::sink()).context(DAMAGED)?;
    let channels = if is_colour {
        1
    } else {
        layout.channels as usize
    };
    let wanted = chosen_channel(hints, channels)
        .map(|chosen| if is_colour { 0..3 } else { chosen..chosen + 1 })?;
    let mut grid = mean(layout.read(wanted, &mut input, progress)?);
    note_spare_data(input, length, progress)?;
    if is_colour {
        progress.note(COLOURS_NOTE.into());
    } else if header.rescale[0].is_normal() {
        grid.rescale = header
            .rescale
            .map(|number| if number.is_finite() { number } else { 0.0 });
    }
    let unit_mm = [None, Some(1000.0), Some(1.0), Some(1e-3)]
        .get(usize::from(header.units & 7))
        .copied()
        .flatten();
    if unit_mm.is_none() && hints.unit.is_none() && hints.spacing_mm.is_none() {
        progress.note("it states no unit, and is read in millimetres; --unit changes that".into());
    }
    grid.index_to_model = DAffine3::from_scale(DVec3::splat(unit_mm.unwrap_or(1.0)))
        * header.index_to_model(progress);
    Ok(Found {
        layers: vec![grid],
        labels: (header.intent == INTENT_LABEL).then(Vec::new),
        name: Some("Scan"),
        has_spacing: header.matrix_rows.is_some()
            || header.spacings[1..].iter().any(|step| step.is_normal()),
        has_units: unit_mm.is_some(),
        is_ras: header.matrix_rows.is_some() || header.quaternion.is_some(),
        choices: Choices {
            channels,
            ..Choices::default()
        },
    })
}
