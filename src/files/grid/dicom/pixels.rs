//! The stored numbers of a DICOM file's frames, whatever their compression.

use anyhow::{Context, Result, anyhow, bail, ensure};
use dicom_dictionary_std::tags;
use hayro_jpeg2000::{DecodeSettings, DecoderContext, Image};

use super::file::{DAMAGED, DicomFile, MOST_FRAMES, Pixels};
use crate::shapes::Number;

/// A square of 8192 pixels. Decoding takes up to 30 bytes for each.
const MOST_PIXELS: usize = 1 << 26;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Codec {
    Plain,
    RunLength,
    Jpeg,
    JpegLs,
    Jpeg2000,
}

/// How a file's frames are stored.
#[derive(Clone, Copy, Debug)]
pub struct Format {
    pub columns: usize,
    pub rows: usize,
    pub frames: usize,
    /// For each pixel.
    pub samples: usize,
    /// What holds every stored number.
    pub number: Number,
    bits_allocated: usize,
    bits_stored: u32,
    is_signed: bool,
}

impl Format {
    pub fn of(file: &DicomFile) -> Result<Self> {
        let short = |tag| file.shared.short(tag, 0).map(usize::from);
        let [columns, rows, bits_allocated] =
            [tags::COLUMNS, tags::ROWS, tags::BITS_ALLOCATED].map(|tag| short(tag).unwrap_or(0));
        let (is_signed, samples) = (
            short(tags::PIXEL_REPRESENTATION) == Some(1),
            short(tags::SAMPLES_PER_PIXEL).unwrap_or(1),
        );
        let letter = if file.has_float_pixels {
            'f'
        } else if is_signed {
            'i'
        } else {
            'u'
        };
        let number = Number::named(&format!(
            "{letter}{}",
            if bits_allocated == 1 {
                8
            } else {
                bits_allocated
            }
        ));
        let frames = file
            .shared
            .number(tags::NUMBER_OF_FRAMES)
            .unwrap_or(1.0)
            .max(1.0) as usize;
        ensure!(
            (1..=MOST_PIXELS).contains(&(columns * rows)) && frames <= MOST_FRAMES,
            "has {frames} frames of {columns} x {rows} pixels, and may have {MOST_FRAMES} frames of 1 to {MOST_PIXELS} pixels; export a part of it"
        );
        Ok(Self {
            columns,
            rows,
            frames,
            samples,
            number: number.filter(|_| matches!(samples, 1 | 3)).context(
                "has a kind of pixel that Barro does not read; convert it to 16 bits of grey",
            )?,
            bits_allocated,
            bits_stored: short(tags::BITS_STORED)
                .filter(|bits| (1..=bits_allocated).contains(bits))
                .unwrap_or(bits_allocated) as u32,
            is_signed,
        })
    }

    /// The least that a file with these frames can take, in bytes. An even picture compresses to next to nothing.
    pub fn least_file_bytes(&self, file: &DicomFile) -> usize {
        match file.syntax.is_codec_free() {
            true => self.frames * self.columns * self.rows * self.bits_allocated / 8,
            false => self.frames * self.columns * self.rows / 100_000,
        }
    }

    /// A stored number without the bits that are not its own, and with its sign.
    #[inline]
    pub fn trimmed(&self, stored: i64) -> f64 {
        let spare_bits = 64 - self.bits_stored;
        match self.is_signed {
            true => (stored << spare_bits >> spare_bits) as f64,
            false => ((stored as u64) << spare_bits >> spare_bits) as f64,
        }
    }
}

pub struct Frames<'a> {
    file: &'a DicomFile,
    pub format: Format,
    codec: Codec,
    /// For compressed frames: each one's fragments.
    fragments: Vec<&'a [Vec<u8>]>,
}

impl<'a> Frames<'a> {
    pub fn new(file: &'a DicomFile) -> Result<Self> {
        let format = Format::of(file)?;
        let (codec, fragments) = match &file.pixels {
            Some(Pixels::Fragments(offsets, fragments)) => {
                (codec(file)?, by_frame(offsets, fragments, format.frames)?)
            }
            _ => (Codec::Plain, Vec::new()),
        };
        Ok(Self {
            file,
            format,
            codec,
            fragments,
        })
    }

    /// A number for each pixel, in rows from the top. Colour becomes grey.
    pub fn decode(&self, frame: usize) -> Result<Vec<f64>> {
        let format = &self.format;
        let (pixels, colours) = (
            format.columns * format.rows,
            self.file.shared.text(tags::PHOTOMETRIC_INTERPRETATION),
        );
        let packed = || {
            self.fragments
                .get(frame)
                .map(|fragments| fragments.concat())
                .context(DAMAGED)
        };
        let is_planar = self.file.shared.short(tags::PLANAR_CONFIGURATION, 0) == Some(1);
        // Whether the samples are in planes, and whether the first of a pixel's is its brightness.
        let (mut samples, is_planar, is_luma) = match self.codec {
            Codec::Plain if colours.ends_with("_422") => {
                bail!("has a kind of pixel that Barro does not read; convert it to grey")
            }
            Codec::Plain => (self.plain(frame)?, is_planar, colours.starts_with("YBR")),
            Codec::RunLength => (
                run_length(&packed()?, format).context(DAMAGED)?,
                true,
                colours.starts_with("YBR"),
            ),
            Codec::Jpeg => (jpeg(&packed()?, format)?, false, false),
            Codec::JpegLs => (jpeg_ls(&packed()?, format)?, false, false),
            Codec::Jpeg2000 => (jpeg_2000(&packed()?, format)?, true, false),
        };
        ensure!(samples.len() == pixels * format.samples, DAMAGED);
        if !self.file.has_float_pixels {
            samples
                .iter_mut()
                .for_each(|sample| *sample = format.trimmed(*sample as i64));
        }
        if format.samples == 1 {
            return Ok(samples);
        }
        let sample = |pixel: usize, channel: usize| {
            samples[if is_planar {
                channel * pixels + pixel
            } else {
                3 * pixel + channel
            }]
        };
        let grey = |pixel| {
            if is_luma {
                sample(pixel, 0)
            } else {
                (0..3).map(|channel| sample(pixel, channel)).sum::<f64>() / 3.0
            }
        };
        Ok((0..pixels).map(grey).collect())
    }

    fn plain(&self, frame: usize) -> Result<Vec<f64>> {
        let (Some(Pixels::Plain(bytes)), format) = (&self.file.pixels, &self.format) else {
            bail!(DAMAGED);
        };
        let (count, size) = (
            format.columns * format.rows * format.samples,
            format.number.bytes(),
        );
        if format.bits_allocated == 1 {
            let bit = |at: usize| Some(f64::from(bytes.get(at / 8)? >> (at % 8) & 1));
            return (frame * count..(frame + 1) * count)
                .map(bit)
                .collect::<Option<_>>()
                .context(DAMAGED);
        }
        let mut own = bytes
            .get(frame * count * size..(frame + 1) * count * size)
            .context(DAMAGED)?
            .to_vec();
        own.chunks_mut(size)
            .take_while(|_| self.file.is_big_endian())
            .for_each(<[u8]>::reverse);
        Ok(own
            .chunks(size)
            .map(|bytes| format.number.read(bytes))
            .collect())
    }
}

fn codec(file: &DicomFile) -> Result<Codec> {
    Ok(match file.syntax.uid().strip_prefix("1.2.840.10008.1.2.") {
        Some("5") => Codec::RunLength,
        Some("4.50" | "4.51" | "4.57" | "4.70") => Codec::Jpeg,
        Some("4.80" | "4.81") => Codec::JpegLs,
        Some("4.90" | "4.91") => Codec::Jpeg2000,
        _ => bail!(
            "is compressed as {}, which Barro does not read; {WAY_OUT}",
            file.syntax.name()
        ),
    })
}

const WAY_OUT: &str = "convert it to uncompressed DICOM first, for example with gdcmconv --raw";

fn undecodable(error: impl std::fmt::Display) -> anyhow::Error {
    anyhow!("has compressed pixels that Barro cannot read ({error}); copy it again, or {WAY_OUT}")
}

/// A frame may be in several fragments. A table of offsets says where each begins, or else its first marker does.
fn by_frame<'a>(
    offsets: &[u8],
    fragments: &'a [Vec<u8>],
    frames: usize,
) -> Result<Vec<&'a [Vec<u8>]>> {
    let offsets = Vec::from_iter(
        offsets
            .as_chunks()
            .0
            .iter()
            .map(|&bytes| u32::from_le_bytes(bytes) as usize),
    );
    let (mut starts, mut offset) = (Vec::new(), 0);
    for (at, fragment) in fragments.iter().enumerate() {
        let is_first = match frames {
            1 => at == 0,
            _ if frames == fragments.len() => true,
            _ if !offsets.is_empty() => offsets.get(starts.len()) == Some(&offset),
            _ => matches!(fragment[..], [0xFF, 0xD8 | 0x4F, ..]),
        };
        starts.extend(is_first.then_some(at));
        offset += fragment.len() + 8;
    }
    ensure!(starts.len() == frames, DAMAGED);
    starts.push(fragments.len());
    Ok(starts
        .windows(2)
        .map(|pair| &fragments[pair[0]..pair[1]])
        .collect())
}

/// A segment for each byte of each sample, highest byte first, each in PackBits.
fn run_length(packed: &[u8], format: &Format) -> Option<Vec<f64>> {
    let (pixels, size) = (format.columns * format.rows, format.number.bytes());
    let table = packed.first_chunk::<64>()?.as_chunks::<4>().0;
    let mut samples = Vec::new();
    for segment in 0..format.samples * size {
        let mut rest = packed.get(u32::from_le_bytes(*table.get(segment + 1)?) as usize..)?;
        let mut bytes = Vec::new();
        while bytes.len() < pixels {
            match *rest.split_off_first()? as i8 {
                i8::MIN => {}
                count @ 0.. => bytes.extend(rest.split_off(..count as usize + 1)?),
                count => bytes.extend(std::iter::repeat_n(
                    *rest.split_off_first()?,
                    (1 - i32::from(count)) as usize,
                )),
            }
        }
        samples.resize((segment / size + 1) * pixels, 0.0);
        for (sample, byte) in samples[segment / size * pixels..].iter_mut().zip(bytes) {
            *sample = *sample * 256.0 + f64::from(byte);
        }
    }
    Some(samples)
}

fn check_size(size: [usize; 2], format: &Format) -> Result<()> {
    ensure!(
        size == [format.columns, format.rows],
        "has a compressed picture of another size than it declares; copy it again"
    );
    Ok(())
}

fn jpeg(packed: &[u8], format: &Format) -> Result<Vec<f64>> {
    let mut decoder = jpeg_decoder::Decoder::new(packed);
    decoder.read_info().map_err(undecodable)?;
    let info = decoder.info().context(DAMAGED)?;
    check_size([info.width.into(), info.height.into()], format)?;
    let bytes = decoder.decode().map_err(undecodable)?;
    Ok(
        match bytes.len() > format.columns * format.rows * format.samples {
            true => bytes
                .as_chunks()
                .0
                .iter()
                .map(|&pair| u16::from_ne_bytes(pair).into())
                .collect(),
            false => bytes.into_iter().map(f64::from).collect(),
        },
    )
}

fn jpeg_ls(packed: &[u8], format: &Format) -> Result<Vec<f64>> {
    let (samples, ..) =
        jpegls::decode(packed, format.columns as u32, format.rows as u32).map_err(undecodable)?;
    Ok(samples.into_iter().map(f64::from).collect())
}

fn jpeg_2000(packed: &[u8], format: &Format) -> Result<Vec<f64>> {
    /// From the start of the code stream to the byte whose top bit says whether the first component is signed.
    const SIGN_AT: usize = 42;
    let image = Image::new(packed, &DecodeSettings::default()).map_err(undecodable)?;
    check_size([image.width() as usize, image.height() as usize], format)?;
    ensure!(
        usize::from(image.color_space().num_channels()) == format.samples,
        DAMAGED
    );
    let start = packed
        .windows(4)
        .position(|marker| marker == b"\xFF\x4F\xFF\x51");
    let is_signed = start
        .and_then(|start| packed.get(start + SIGN_AT))
        .is_some_and(|&depth| depth >= 128);
    let mut context = DecoderContext::default();
    let decoded = image.decode(&mut context).map_err(undecodable)?;
    let planes = decoded.components().iter().flat_map(|component| {
        // The decoder moves signed numbers up by half their range.
        let range = f64::from(component.bit_depth()).exp2();
        let shift = if is_signed { range / 2.0 } else { 0.0 };
        component
            .samples()
            .iter()
            .map(move |&sample| f64::from(sample).round().clamp(0.0, range - 1.0) - shift)
    });
    Ok(planes.collect())
}
