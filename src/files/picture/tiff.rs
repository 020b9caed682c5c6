//! The pages of a TIFF file, as levels of grey.

use std::fs::File;
use std::io::{self, BufReader, Read, Seek, SeekFrom};
use std::path::Path;

use anyhow::{Context, Result, anyhow, bail, ensure};
use tiff::decoder::ifd::Value;
use tiff::decoder::{ChunkType, Decoder, Limits};
use tiff::tags::{ByteOrder, SampleFormat, Tag};

use super::{DAMAGED, Grey, MOST_INFLATION};
use crate::clay::Progress;
use crate::files::text;
use crate::shapes::Number;
use crate::shapes::limits::check_bytes_fit;

const MOST_PAGES: usize = 1_000_000;
/// Of the tag that says what a pixel's number means.
const WHITE_IS_ZERO: u16 = 0;
const BLACK_IS_ZERO: u16 = 1;
const PALETTE: u16 = 3;
/// Of the tag that says where the first row and column are shown.
const TOP_LEFT: u16 = 1;

/// A file in which two bytes can be made to read as others. The decoder refuses a palette, but reads its indices as grey.
struct Patched {
    file: BufReader<File>,
    position: u64,
    patch: Option<(u64, [u8; 2])>,
}

impl Read for Patched {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.file.read(buffer)?;
        for (at, byte) in self
            .patch
            .iter()
            .flat_map(|&(first, bytes)| (first..).zip(bytes))
        {
            if let Some(own) = at
                .checked_sub(self.position)
                .and_then(|at| buffer[..count].get_mut(at as usize))
            {
                *own = byte;
            }
        }
        self.position += count as u64;
        Ok(count)
    }
}

impl Seek for Patched {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.position = self.file.seek(to)?;
        Ok(self.position)
    }
}

/// An error's text continues a sentence that begins with the file's name.
pub struct Tiff {
    decoder: Decoder<Patched>,
    file_bytes: u64,
    is_big_tiff: bool,
}

fn fault(error: tiff::TiffError) -> anyhow::Error {
    match error {
        tiff::TiffError::UnsupportedError(what) => {
            anyhow!(
                "is a kind of TIFF that Barro does not read ({what}); save it in grey, uncompressed or with LZW"
            )
        }
        other => anyhow!("{DAMAGED} ({other})"),
    }
}

impl Tiff {
    pub fn open(path: &Path) -> Result<Self> {
        let file = text::open_named(path)?;
        let file_bytes = file.metadata()?.len();
        let mut limits = Limits::default();
        // A page's size is checked against the memory before it is read.
        (limits.ifd_value_size, limits.intermediate_buffer_size) =
            (file_bytes.min(1 << 27) as usize, file_bytes as usize);
        let patched = Patched {
            file: BufReader::new(file),
            position: 0,
            patch: None,
        };
        Ok(Self {
            decoder: Decoder::new(patched).map_err(fault)?.with_limits(limits),
            file_bytes,
            is_big_tiff: text::first_bytes(path, 4).contains(&b'+'),
        })
    }

    fn number(&mut self, tag: Tag) -> Option<u16> {
        self.decoder
            .find_tag_unsigned_vec(tag)
            .ok()??
            .first()
            .copied()
    }

    /// ImageJ writes its own code page, and the decoder takes only ASCII.
    fn text(&mut self, tag: Tag) -> String {
        let mut directory = self.decoder.image_ifd();
        let mut bytes = vec![
            0;
            directory
                .find_entry(tag)
                .map_or(0, |entry| entry.count().min(self.file_bytes))
                as usize
        ];
        directory.find_tag_bytes(tag, &mut bytes, 0).ok();
        bytes.retain(|&byte| byte != 0);
        text::decode(&bytes).unwrap_or_default().into()
    }

    pub fn description(&mut self) -> String {
        self.text(Tag::ImageDescription)
    }

    pub fn software(&mut self) -> String {
        self.text(Tag::Software)
    }

    pub fn samples_per_pixel(&mut self) -> usize {
        self.number(Tag::SamplesPerPixel).unwrap_or(1).into()
    }

    /// How many measurements each pixel holds. The samples of a colour are one.
    pub fn channels_per_pixel(&mut self) -> usize {
        match self.number(Tag::PhotometricInterpretation) {
            Some(WHITE_IS_ZERO | BLACK_IS_ZERO) => self.samples_per_pixel().max(1),
            _ => 1,
        }
    }

    /// Whether it asks to be shown turned or mirrored.
    pub fn is_reoriented(&mut self) -> bool {
        self.number(Tag::Orientation)
            .is_some_and(|corner| corner > TOP_LEFT)
    }

    /// Along a row and down the rows, and the length in millimetres of the unit that those are in.
    pub fn pixel_sides(&mut self) -> ([Option<f64>; 2], Option<f64>) {
        let sides =
            [Tag::XResolution, Tag::YResolution].map(|tag| match self.decoder.find_tag(tag) {
                Ok(Some(Value::Rational(pixels, units))) => {
                    Some(f64::from(units) / f64::from(pixels)).filter(|side| side.is_normal())
                }
                _ => None,
            });
        let unit_mm = match self.number(Tag::ResolutionUnit) {
            None | Some(2) => Some(25.4),
            Some(3) => Some(10.0),
            _ => None,
        };
        (sides, unit_mm)
    }

    pub fn has_more_pages(&self) -> bool {
        self.decoder.more_images()
    }

    /// The numbers of the pages that are not thumbnails.
    pub fn full_pages(&mut self, progress: &Progress) -> Result<Vec<usize>> {
        let (mut pages, mut count) = (vec![0], 1);
        self.decoder.seek_to_image(0).map_err(fault)?;
        while self.decoder.more_images() {
            ensure!(
                count < MOST_PAGES,
                "has over {MOST_PAGES} pages; save a part of it"
            );
            self.decoder.next_image().map_err(fault)?;
            let kind = self
                .decoder
                .find_tag_unsigned::<u32>(Tag::NewSubfileType)
                .ok()
                .flatten();
            pages.extend(kind.is_none_or(|kind| kind & 1 == 0).then_some(count));
            count += 1;
            progress.advance(0)?;
        }
        if count > pages.len() {
            progress.note(format!(
                "thumbnails are left out: {} in all",
                count - pages.len()
            ));
        }
        Ok(pages)
    }

    /// The page's kind of number, and its bits, which are fewer if several pixels share a byte.
    fn sample_kind(&mut self) -> Result<(Number, u16)> {
        let bits = self.number(Tag::BitsPerSample).unwrap_or(1);
        let format = self
            .number(Tag::SampleFormat)
            .map_or(SampleFormat::Uint, SampleFormat::from_u16_exhaustive);
        let letter = match format {
            SampleFormat::Int => 'i',
            SampleFormat::IEEEFP => 'f',
            _ => 'u',
        };
        match Number::named(&format!("{letter}{bits}")) {
            Some(number) => Ok((number, bits)),
            None if matches!(bits, 1 | 2 | 4) => Ok((Number::U8, bits)),
            None => {
                bail!("has a kind of pixel that Barro does not read; save it in 8, 16 or 32 bits")
            }
        }
    }

    /// With `wants_values`, a palette's indices stand, and not its colours. `channel` counts
    /// [`Self::channels_per_pixel`] from 0. Without it, a pixel's samples are taken for its colour and opacity.
    pub fn read_page(
        &mut self,
        page: usize,
        wants_values: bool,
        channel: Option<usize>,
    ) -> Result<Grey> {
        self.decoder.inner().patch = None;
        self.decoder.seek_to_image(page).map_err(fault)?;
        let meaning = self.number(Tag::PhotometricInterpretation);
        if meaning == Some(PALETTE) {
            self.read_palette_as_grey().context(DAMAGED)?;
            self.decoder.seek_to_image(page).map_err(fault)?;
        }
        let ((number, bits), (width, height)) = (
            self.sample_kind()?,
            self.decoder.dimensions().map_err(fault)?,
        );
        let (colour, layout) = (
            self.decoder.colortype().map_err(fault)?,
            self.decoder.image_buffer_layout().map_err(fault)?,
        );
        ensure!(
            layout.complete_len as u64 <= self.file_bytes.saturating_mul(MOST_INFLATION),
            DAMAGED
        );
        check_bytes_fit(3.0 * layout.complete_len as f64 * f64::from(8 / bits.min(8)))?;
        let mut samples = vec![0; layout.complete_len];
        if layout.planes > 1 && self.decoder.get_chunk_type() == ChunkType::Tile {
            ensure!(
                bits >= 8,
                "has a kind of pixel that Barro does not read; save it in 8, 16 or 32 bits"
            );
            self.read_tiled_planes(
                &mut samples,
                [width as usize, height as usize],
                number.bytes(),
            )?;
        } else {
            self.decoder.read_image_bytes(&mut samples).map_err(fault)?;
        }
        let mut channels = usize::from(colour.num_samples()).max(1);
        if bits < 8 {
            samples = unpacked(
                &samples,
                bits.into(),
                width as usize * channels / layout.planes.max(1),
            );
        }
        if layout.planes > 1 {
            let (size, plane) = (number.bytes(), samples.len() / layout.planes);
            let pixel = |at: usize| {
                samples
                    .chunks(plane.max(1))
                    .flat_map(move |plane| plane.get(at..at + size).unwrap_or_default())
            };
            samples = (0..plane).step_by(size).flat_map(pixel).copied().collect();
        }
        if let Some(channel) = channel.filter(|_| self.channels_per_pixel() > 1) {
            ensure!(
                channel < channels,
                "one of its slices lacks that channel; save it again"
            );
            let size = number.bytes();
            let pixels = samples.chunks_exact(channels * size);
            samples = pixels
                .flat_map(|pixel| &pixel[channel * size..][..size])
                .copied()
                .collect();
            channels = 1;
        }
        let mut grey = if meaning == Some(PALETTE) && !wants_values {
            let palette = self.decoder.get_tag_u16_vec(Tag::ColorMap).map_err(fault)?;
            let level = |index: usize, channel: usize| {
                (palette
                    .get(channel * palette.len() / 3 + index)
                    .unwrap_or(&0)
                    >> 8) as u8
            };
            let colours = samples.chunks(number.bytes()).flat_map(|index| {
                [0, 1, 2].map(|channel| level(number.read(index) as usize, channel))
            });
            Grey::of([width, height], Number::U8, &Vec::from_iter(colours), 3)?
        } else {
            if bits < 8 && meaning != Some(PALETTE) {
                samples
                    .iter_mut()
                    .for_each(|level| *level *= u8::MAX / ((1 << bits) - 1));
            }
            Grey::of([width, height], number, &samples, channels)?
        };
        (grey.is_one_bit, grey.is_white_zero) = (bits == 1, meaning == Some(WHITE_IS_ZERO));
        Ok(grey)
    }

    /// The decoder overruns its buffer if it reads these whole, as it crops only the tiles of the first plane.
    fn read_tiled_planes(
        &mut self,
        samples: &mut [u8],
        [width, height]: [usize; 2],
        sample_bytes: usize,
    ) -> Result<()> {
        let (tile_width, tile_height) = self.decoder.chunk_dimensions();
        let mut number = 0;
        for plane in samples.chunks_mut((width * height * sample_bytes).max(1)) {
            for band in plane.chunks_mut((width * tile_height as usize * sample_bytes).max(1)) {
                for left in (0..width).step_by((tile_width as usize).max(1)) {
                    let length = (tile_width as usize).min(width - left) * sample_bytes;
                    let mut tile = self.decoder.read_chunk(number).map_err(fault)?;
                    for (row, own) in band
                        .chunks_mut(width * sample_bytes)
                        .zip(tile.as_buffer(0).as_bytes().chunks_exact(length))
                    {
                        row[left * sample_bytes..][..length].copy_from_slice(own);
                    }
                    number += 1;
                }
            }
        }
        Ok(())
    }

    fn read_palette_as_grey(&mut self) -> Result<()> {
        let start = self.decoder.ifd_pointer().context("no page")?.0;
        // The bytes of the count of entries and of an entry, and where in an entry its value is.
        let (count_bytes, entry_bytes, value_at) = if self.is_big_tiff {
            (8, 20, 12)
        } else {
            (2, 12, 8)
        };
        for entry in (0..u64::from(u16::MAX)).map(|at| start + count_bytes + at * entry_bytes) {
            self.decoder.goto_offset_u64(entry)?;
            if self.decoder.read_short()? == Tag::PhotometricInterpretation.to_u16() {
                let is_big_endian = self.decoder.byte_order() == ByteOrder::BigEndian;
                let value = if is_big_endian {
                    BLACK_IS_ZERO.to_be_bytes()
                } else {
                    BLACK_IS_ZERO.to_le_bytes()
                };
                self.decoder.inner().patch = Some((entry + value_at, value));
                break;
            }
        }
        Ok(())
    }

    /// The first page's pixels and all that follows them.
    pub fn contiguous_pixels(&mut self) -> Result<Contiguous<impl Read + Seek>> {
        self.decoder.seek_to_image(0).map_err(fault)?;
        let (number, bits) = self.sample_kind()?;
        let is_plain = bits >= 8
            && self.samples_per_pixel() == 1
            && self
                .number(Tag::Compression)
                .is_none_or(|method| method == 1);
        let start = self
            .decoder
            .get_tag_u64_vec(Tag::StripOffsets)
            .ok()
            .and_then(|offsets| offsets.first().copied());
        let start = start.filter(|_| is_plain).context("it describes only the first of its pages, which is not plain grey; save it in 8, 16 or 32 bits of grey")?;
        self.decoder.goto_offset_u64(start)?;
        Ok(Contiguous {
            size: self.decoder.dimensions().map_err(fault)?.into(),
            number,
            is_big_endian: self.decoder.byte_order() == ByteOrder::BigEndian,
            bytes: self.file_bytes.saturating_sub(start),
            input: self.decoder.inner(),
        })
    }
}

pub struct Contiguous<R> {
    pub size: [u32; 2],
    pub number: Number,
    pub is_big_endian: bool,
    /// How many `input` has left.
    pub bytes: u64,
    pub input: R,
}

/// A byte for each sample. Each row begins on a byte of its own.
fn unpacked(packed: &[u8], bits: usize, row_samples: usize) -> Vec<u8> {
    let rows = packed.chunks_exact((row_samples * bits).div_ceil(8).max(1));
    let sample = move |row: &[u8], at: usize| {
        (row[at * bits / 8] >> (8 - bits - at * bits % 8)) & ((1 << bits) - 1)
    };
    rows.flat_map(|row| (0..row_samples).map(move |at| sample(row, at)))
        .collect()
}
