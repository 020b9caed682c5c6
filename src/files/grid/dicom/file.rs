//! The few attributes of a DICOM file that shape a scan. No other is kept, so nothing about a patient can leave here.

use std::collections::HashMap;
use std::io::{BufRead, BufReader, Read};
use std::path::Path;

use anyhow::{Context, Result, anyhow, bail, ensure};
use dicom_core::{Tag, VR};
use dicom_dictionary_std::tags;
use dicom_parser::StatefulDecoder;
use dicom_parser::dataset::LazyDataToken as Token;
use dicom_parser::dataset::lazy_read::LazyDataSetReader;
use dicom_transfer_syntax_registry::{TransferSyntax, TransferSyntaxIndex, TransferSyntaxRegistry};
use flate2::bufread::DeflateDecoder;
use glam::DVec3;

use crate::files::grid::values::check_fits;
use crate::files::text::{self, quoted};

pub const DAMAGED: &str = "is damaged or cut short; copy it again";
/// Siemens's own header, which alone says how a mosaic is cut.
pub const SIEMENS_HEADER: Tag = Tag(0x0029, 0x1010);
const IMPLICIT: &str = "1.2.840.10008.1.2";
const EXPLICIT: &str = "1.2.840.10008.1.2.1";
const DEFLATED: &str = "1.2.840.10008.1.2.1.99";
const BIG_ENDIAN: &str = "1.2.840.10008.1.2.2";
const LONGEST_VALUE_BYTES: u32 = 1 << 20;
pub const MOST_FRAMES: usize = 100_000;
const DEEPEST: usize = 64;
/// A deflated file could otherwise keep the reader busy with a million times its length.
const MOST_HEADER_BYTES: u64 = 1 << 29;

const KEPT: [Tag; 40] = [
    tags::IMAGE_TYPE,
    tags::SOP_INSTANCE_UID,
    tags::MODALITY,
    tags::SERIES_DESCRIPTION,
    tags::SLICE_THICKNESS,
    tags::SPACING_BETWEEN_SLICES,
    tags::IMAGER_PIXEL_SPACING,
    tags::SERIES_INSTANCE_UID,
    tags::SERIES_NUMBER,
    tags::INSTANCE_NUMBER,
    tags::IMAGE_POSITION_PATIENT,
    tags::IMAGE_ORIENTATION_PATIENT,
    tags::SAMPLES_PER_PIXEL,
    tags::PHOTOMETRIC_INTERPRETATION,
    tags::PLANAR_CONFIGURATION,
    tags::NUMBER_OF_FRAMES,
    tags::ROWS,
    tags::COLUMNS,
    tags::PIXEL_SPACING,
    tags::BITS_ALLOCATED,
    tags::BITS_STORED,
    tags::PIXEL_REPRESENTATION,
    tags::PIXEL_PADDING_VALUE,
    tags::RESCALE_INTERCEPT,
    tags::RESCALE_SLOPE,
    tags::RESCALE_TYPE,
    tags::PIXEL_PADDING_RANGE_LIMIT,
    tags::LUT_DESCRIPTOR,
    tags::LUT_DATA,
    tags::CONCATENATION_UID,
    tags::IN_CONCATENATION_TOTAL_NUMBER,
    tags::MAXIMUM_FRACTIONAL_VALUE,
    tags::SEGMENTATION_TYPE,
    tags::SEGMENT_NUMBER,
    tags::SEGMENT_LABEL,
    tags::REFERENCED_SEGMENT_NUMBER,
    tags::RECOMMENDED_DISPLAY_CIE_LAB_VALUE,
    tags::GRID_FRAME_OFFSET_VECTOR,
    tags::DOSE_GRID_SCALING,
    SIEMENS_HEADER,
];

/// Values as they are stored, except that binary ones are little-endian.
#[derive(Default)]
pub struct Attributes(HashMap<Tag, Vec<u8>>);

impl Attributes {
    pub fn bytes(&self, tag: Tag) -> &[u8] {
        self.0.get(&tag).map_or(&[], Vec::as_slice)
    }

    /// Without its padding, and empty if it is missing.
    pub fn text(&self, tag: Tag) -> String {
        let bytes = self.bytes(tag);
        let text = text::decode(bytes.strip_suffix(b"\0").unwrap_or(bytes)).unwrap_or_default();
        text.trim().into()
    }

    /// Of a value that is written in digits. Some programs write a decimal comma.
    pub fn numbers(&self, tag: Tag) -> Vec<f64> {
        let number = |word: &str| {
            word.trim()
                .replace(',', ".")
                .parse()
                .ok()
                .filter(|number: &f64| number.is_finite())
        };
        self.text(tag).split('\\').map_while(number).collect()
    }

    pub fn number(&self, tag: Tag) -> Option<f64> {
        self.numbers(tag).first().copied()
    }

    pub fn vector(&self, tag: Tag, at: usize) -> Option<DVec3> {
        self.numbers(tag)
            .as_chunks::<3>()
            .0
            .get(at)
            .copied()
            .map(DVec3::from)
    }

    /// Of a binary value.
    pub fn short(&self, tag: Tag, at: usize) -> Option<u16> {
        self.bytes(tag)
            .as_chunks()
            .0
            .get(at)
            .copied()
            .map(u16::from_le_bytes)
    }
}

pub enum Pixels {
    /// They were not asked for.
    Unread,
    Plain(Vec<u8>),
    /// Where each frame begins, if the file says so, and the fragments of the compressed frames.
    Fragments(Vec<u8>, Vec<Vec<u8>>),
}

pub struct DicomFile {
    pub syntax: &'static TransferSyntax,
    /// Those of the file, and those that its frames share.
    pub shared: Attributes,
    pub frames: Vec<Attributes>,
    pub segments: Vec<Attributes>,
    /// `None` for a report, a plan or an index.
    pub pixels: Option<Pixels>,
    pub has_float_pixels: bool,
}

/// From the first bytes of a file. Old files lack the preamble, and begin with an attribute of group 2 or 8.
pub fn is_dicom(start: &[u8]) -> bool {
    start.get(128..132) == Some(b"DICM")
        || matches!(
            start,
            [2 | 8, 0, 0..=0x20, 0, b'A'..=b'Z', b'A'..=b'Z', _, 0, ..]
                | [8, 0, 0..=0x20, 0, 1..=255, 0, 0, 0, ..]
        )
}

/// Reads the attributes of group 2, which say how the rest is stored.
fn transfer_syntax(input: &mut impl BufRead) -> Result<&'static TransferSyntax> {
    if input.fill_buf()?.get(128..132) == Some(b"DICM") {
        input.consume(132);
    }
    let mut uid = None;
    while input.fill_buf()?.starts_with(&[2, 0]) {
        let mut header = [0; 8];
        input.read_exact(&mut header)?;
        let length = match header {
            [.., b'O', b'B' | b'W', _, _] | [.., b'U', b'N' | b'T' | b'R', _, _] => {
                let mut length = [0; 4];
                input
                    .read_exact(&mut length)
                    .map(|()| u32::from_le_bytes(length))?
            }
            [.., b'A'..=b'Z', b'A'..=b'Z', low, high] => u16::from_le_bytes([low, high]).into(),
            [_, _, _, _, length @ ..] => u32::from_le_bytes(length),
        };
        let mut value = Vec::new();
        input
            .take(length.min(LONGEST_VALUE_BYTES).into())
            .read_to_end(&mut value)?;
        if header[2..4] == [0x10, 0] {
            uid = Some(
                String::from_utf8_lossy(&value)
                    .trim_matches(['\0', ' '])
                    .to_owned(),
            );
        }
    }
    let has_type = input
        .fill_buf()?
        .get(4..6)
        .is_some_and(|letters| letters.iter().all(u8::is_ascii_uppercase));
    let uid = match uid.as_deref() {
        // Some programs name the wrong one of these two.
        None | Some("" | IMPLICIT | EXPLICIT) => {
            if has_type {
                EXPLICIT
            } else {
                IMPLICIT
            }
        }
        Some(uid) => uid,
    };
    TransferSyntaxRegistry.get(uid).with_context(|| {
        format!(
            "has the unknown transfer syntax {}; convert it to uncompressed DICOM",
            quoted(uid)
        )
    })
}

impl DicomFile {
    pub fn read(path: &Path, wants_pixels: bool) -> Result<Self> {
        let mut input = BufReader::new(text::open_named(path)?);
        let file_bytes = input.get_ref().metadata()?.len();
        let syntax = transfer_syntax(&mut input)?;
        let input: Box<dyn Read> = match syntax.uid() {
            DEFLATED => Box::new(BufReader::new(DeflateDecoder::new(input))),
            _ => Box::new(input),
        };
        let mut file = Self {
            syntax,
            shared: Attributes::default(),
            frames: Vec::new(),
            segments: Vec::new(),
            pixels: None,
            has_float_pixels: false,
        };
        if wants_pixels {
            check_fits(file_bytes.saturating_mul(2))?;
        }
        file.read_attributes(
            input.take(if wants_pixels {
                u64::MAX
            } else {
                MOST_HEADER_BYTES
            }),
            wants_pixels,
        )?;
        Ok(file)
    }

    pub fn is_big_endian(&self) -> bool {
        self.syntax.uid() == BIG_ENDIAN
    }

    fn read_attributes(&mut self, input: impl Read, wants_pixels: bool) -> Result<()> {
        fn damaged<E>(_: E) -> anyhow::Error {
            anyhow!(DAMAGED)
        }
        let mut reader = LazyDataSetReader::new(
            StatefulDecoder::new_with_ts(input, self.syntax, 0).map_err(damaged)?,
        );
        // The sequences that are open, outermost first, and how many items are.
        let (mut sequences, mut items) = (Vec::new(), 0);
        let (mut kept_bytes, mut checked_bytes) = (0, 0);
        while let Some(token) = reader.advance() {
            match token.map_err(damaged)? {
                Token::SequenceStart { tag, .. } => sequences.push(tag),
                Token::PixelSequenceStart if sequences.is_empty() && !wants_pixels => {
                    self.pixels = Some(Pixels::Unread);
                    break;
                }
                Token::PixelSequenceStart => sequences.push(tags::PIXEL_DATA),
                Token::SequenceEnd if sequences.len() != items + 1 => bail!(DAMAGED),
                Token::SequenceEnd if sequences == [tags::PIXEL_DATA] => break,
                Token::SequenceEnd => _ = sequences.pop(),
                Token::ItemStart { len } => {
                    items += 1;
                    match (&sequences[..], &mut self.pixels) {
                        ([tags::PER_FRAME_FUNCTIONAL_GROUPS_SEQUENCE], _) => {
                            self.frames.push(Attributes::default())
                        }
                        ([tags::SEGMENT_SEQUENCE], _) => self.segments.push(Attributes::default()),
                        ([tags::PIXEL_DATA], Some(Pixels::Fragments(_, fragments)))
                            if len.0 > 0 =>
                        {
                            fragments.push(Vec::new())
                        }
                        ([tags::PIXEL_DATA], None) => {
                            self.pixels = Some(Pixels::Fragments(Vec::new(), Vec::new()))
                        }
                        _ => {}
                    }
                }
                Token::ItemEnd => items = items.checked_sub(1).context(DAMAGED)?,
                Token::ElementHeader(_) => {}
                token @ Token::LazyItemValue { len, .. } => {
                    match (&sequences[..], &mut self.pixels) {
                        ([tags::PIXEL_DATA], Some(Pixels::Fragments(offsets, fragments))) => {
                            let bytes = fragments.last_mut().unwrap_or(offsets);
                            token.read_value_into(&mut *bytes).map_err(damaged)?;
                            ensure!(bytes.len() >= len as usize, DAMAGED);
                        }
                        _ => token.skip().map_err(damaged)?,
                    }
                }
                token @ Token::LazyValue { header, .. } => {
                    let is_float = [tags::FLOAT_PIXEL_DATA, tags::DOUBLE_FLOAT_PIXEL_DATA]
                        .contains(&header.tag);
                    if sequences.is_empty() && (is_float || header.tag == tags::PIXEL_DATA) {
                        let mut bytes = Vec::new();
                        if wants_pixels {
                            check_fits(2 * u64::from(header.len.0))?;
                            token.read_value_into(&mut bytes).map_err(damaged)?;
                        }
                        // Even bytes are stored as words then.
                        if self.is_big_endian()
                            && header.vr == VR::OW
                            && self.shared.short(tags::BITS_ALLOCATED, 0) <= Some(8)
                        {
                            bytes.chunks_mut(2).for_each(<[u8]>::reverse);
                        }
                        (self.pixels, self.has_float_pixels) = (
                            Some(if wants_pixels {
                                Pixels::Plain(bytes)
                            } else {
                                Pixels::Unread
                            }),
                            is_float,
                        );
                        break;
                    }
                    let must_swap =
                        self.is_big_endian() && matches!(header.vr, VR::US | VR::SS | VR::OW);
                    match self
                        .holder(&sequences, header.tag)
                        .filter(|_| header.len.0 <= LONGEST_VALUE_BYTES)
                    {
                        Some(attributes) => {
                            let mut bytes = Vec::new();
                            token.read_value_into(&mut bytes).map_err(damaged)?;
                            bytes
                                .chunks_mut(2)
                                .filter(|_| must_swap)
                                .for_each(<[u8]>::reverse);
                            kept_bytes += bytes.len() as u64;
                            if kept_bytes > checked_bytes + u64::from(LONGEST_VALUE_BYTES) {
                                checked_bytes = kept_bytes;
                                check_fits(2 * kept_bytes)?;
                            }
                            attributes.0.insert(header.tag, bytes);
                        }
                        None => token.skip().map_err(damaged)?,
                    }
                }
                _ => {}
            }
            ensure!(sequences.len() <= DEEPEST, DAMAGED);
            ensure!(
                self.frames.len().max(self.segments.len()) <= MOST_FRAMES,
                "has over {MOST_FRAMES} frames; export a part of it"
            );
        }
        // A picture that ends before its pixels is not a report.
        ensure!(
            self.pixels.is_some() || self.shared.short(tags::BITS_ALLOCATED, 0).is_none(),
            DAMAGED
        );
        Ok(())
    }

    /// Where an attribute within these sequences is kept, if it is.
    fn holder(&mut self, sequences: &[Tag], tag: Tag) -> Option<&mut Attributes> {
        let is_public = |tag: &Tag| tag.group().is_multiple_of(2);
        if !KEPT.contains(&tag) || !sequences.iter().all(is_public) {
            return None;
        }
        let is_of_frame = [
            tags::IMAGE_POSITION_PATIENT,
            tags::IMAGE_ORIENTATION_PATIENT,
        ]
        .contains(&tag);
        let is_of_table = [tags::LUT_DESCRIPTOR, tags::LUT_DATA].contains(&tag);
        match sequences {
            [tags::MODALITY_LUT_SEQUENCE] if is_of_table => Some(&mut self.shared),
            _ if is_of_table => None,
            [] if tag == SIEMENS_HEADER
                && !self.shared.text(tags::IMAGE_TYPE).contains("MOSAIC") =>
            {
                None
            }
            [] | [tags::SHARED_FUNCTIONAL_GROUPS_SEQUENCE, _] => Some(&mut self.shared),
            [tags::DETECTOR_INFORMATION_SEQUENCE] if is_of_frame => Some(&mut self.shared),
            [tags::PER_FRAME_FUNCTIONAL_GROUPS_SEQUENCE, _] => self.frames.last_mut(),
            [tags::SEGMENT_SEQUENCE] => self.segments.last_mut(),
            _ => None,
        }
    }

    /// A frame's own attributes if they have the tag, or else the shared ones.
    pub fn of_frame(&self, frame: usize, tag: Tag) -> &Attributes {
        self.frames
            .get(frame)
            .filter(|own| !own.bytes(tag).is_empty())
            .unwrap_or(&self.shared)
    }
}
