//! Pictures: PNG out, and PNG or TIFF in, as levels of grey.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Write};
use std::path::Path;

use anyhow::{Context, Result, anyhow, bail, ensure};
use tiff::decoder::{Decoder, DecodingResult};

use super::text;
use crate::shapes::Number;
use crate::shapes::limits::check_bytes_fit;

/// Of the pictures that Barro writes, and asks others for.
pub const PICTURE_SIZE: glam::UVec2 = glam::UVec2::new(1280, 960);

const DAMAGED: &str = "is no whole PNG or TIFF picture";
/// No PNG unpacks to more than this many times its length, even at one bit a pixel.
const MOST_INFLATION: u64 = 1032 * 32;

pub struct Grey {
    pub size: [u32; 2],
    pub number: Number,
    /// Little-endian, in rows from the top.
    pub bytes: Vec<u8>,
    /// From 0 to 1 for each pixel, or none at all.
    pub opacities: Vec<f32>,
}

impl Grey {
    /// Colour becomes the mean of its three channels. Only whole numbers have colour.
    fn of(size: [u32; 2], number: Number, samples: &[u8], channels: usize) -> Result<Self> {
        let width = number.bytes();
        ensure!(
            samples.len() == size[0] as usize * size[1] as usize * channels * width,
            "has a layout of pixels that Barro does not read; save it in 8 or 16 bits of grey"
        );
        let mut bytes = Vec::with_capacity(samples.len() / channels);
        for pixel in samples.chunks(channels * width) {
            if channels >= 3 && matches!(number, Number::U8 | Number::U16) {
                let sum: f64 = (0..3)
                    .map(|channel| number.read(&pixel[channel * width..]))
                    .sum();
                bytes.extend(&((sum / 3.0).round() as u16).to_le_bytes()[..width]);
            } else {
                bytes.extend(&pixel[..width]);
            }
        }
        let pixels = samples
            .chunks(channels * width)
            .filter(|_| matches!(channels, 2 | 4));
        let opacities = pixels
            .map(|pixel| (number.read(&pixel[(channels - 1) * width..]) / number.white()) as f32);
        Ok(Self {
            size,
            number,
            bytes,
            opacities: opacities.collect(),
        })
    }
}

pub fn is_tiff(start: &[u8]) -> bool {
    [b"II*\0", b"MM\0*", b"II+\0", b"MM\0+"]
        .iter()
        .any(|signature| start.starts_with(*signature))
}

/// Whether the file is a PNG, or a TIFF with one page.
pub fn is_single_picture(path: &Path) -> bool {
    let start = text::first_bytes(path, 4);
    let has_one_page = || {
        Some(
            !Decoder::new(BufReader::new(File::open(path).ok()?))
                .ok()?
                .more_images(),
        )
    };
    start.starts_with(b"\x89PNG") || (is_tiff(&start) && has_one_page() == Some(true))
}

/// Gives `take` each page. An error's text continues a sentence that begins with the file's name.
pub fn read_grey(path: &Path, mut take: impl FnMut(Grey) -> Result<()>) -> Result<()> {
    let mut input = BufReader::new(text::open_named(path)?);
    if !is_tiff(input.fill_buf()?) {
        return take(read_png(input)?);
    }
    let mut decoder = Decoder::new(input).map_err(tiff_fault)?;
    loop {
        take(read_tiff_page(&mut decoder)?)?;
        if !decoder.more_images() {
            return Ok(());
        }
        decoder.next_image().map_err(tiff_fault)?;
    }
}

fn tiff_fault(error: tiff::TiffError) -> anyhow::Error {
    match error {
        tiff::TiffError::UnsupportedError(what) => anyhow!(
            "is a kind of TIFF that Barro does not read ({what}); save it in grey, uncompressed or with LZW"
        ),
        other => anyhow!("{DAMAGED} ({other})"),
    }
}

fn read_png(input: BufReader<File>) -> Result<Grey> {
    let file_bytes = input.get_ref().metadata()?.len();
    let mut decoder = png::Decoder::new(input);
    decoder.set_transformations(png::Transformations::EXPAND);
    let mut reader = decoder.read_info().context(DAMAGED)?;
    let length = reader
        .output_buffer_size()
        .filter(|&length| length as u64 <= file_bytes * MOST_INFLATION)
        .context(DAMAGED)?;
    check_bytes_fit(2.0 * length as f64)?;
    let mut samples = vec![0; length];
    let frame = reader.next_frame(&mut samples).context(DAMAGED)?;
    let number = if frame.bit_depth == png::BitDepth::Sixteen {
        Number::U16
    } else {
        Number::U8
    };
    samples.chunks_mut(number.bytes()).for_each(<[u8]>::reverse);
    Grey::of(
        [frame.width, frame.height],
        number,
        &samples,
        frame.color_type.samples(),
    )
}

fn read_tiff_page(decoder: &mut Decoder<BufReader<File>>) -> Result<Grey> {
    let (size, colour) = (
        decoder.dimensions().map_err(tiff_fault)?,
        decoder.colortype().map_err(tiff_fault)?,
    );
    let (number, samples): (Number, Vec<u8>) = match decoder.read_image().map_err(tiff_fault)? {
        DecodingResult::U8(bits) if colour == tiff::ColorType::Gray(1) => {
            let rows = bits.chunks(size.0.div_ceil(8).max(1) as usize);
            (
                Number::U8,
                rows.flat_map(|row| {
                    (0..size.0 as usize)
                        .map(|x| 255 * (row.get(x / 8).unwrap_or(&0) >> (7 - x % 8) & 1))
                })
                .collect(),
            )
        }
        DecodingResult::U8(values) => (Number::U8, values),
        DecodingResult::U16(values) => (
            Number::U16,
            values.into_iter().flat_map(u16::to_le_bytes).collect(),
        ),
        DecodingResult::I16(values) => (
            Number::I16,
            values.into_iter().flat_map(i16::to_le_bytes).collect(),
        ),
        DecodingResult::U32(values) => (
            Number::U32,
            values.into_iter().flat_map(u32::to_le_bytes).collect(),
        ),
        DecodingResult::I32(values) => (
            Number::I32,
            values.into_iter().flat_map(i32::to_le_bytes).collect(),
        ),
        DecodingResult::F32(values) => (
            Number::F32,
            values.into_iter().flat_map(f32::to_le_bytes).collect(),
        ),
        _ => bail!("has a kind of pixel that Barro does not read; save it in 8, 16 or 32 bits"),
    };
    Grey::of(
        size.into(),
        number,
        &samples,
        usize::from(colour.num_samples()).max(1),
    )
}

/// Writes 8-bit sRGB pixels with straight alpha, given row by row from the top.
pub fn write_png(out: &mut impl Write, [width, height]: [u32; 2], rgba: &[u8]) -> io::Result<()> {
    let mut encoder = png::Encoder::new(out, width, height);
    encoder.set_color(png::ColorType::Rgba);
    encoder.set_depth(png::BitDepth::Eight);
    encoder.set_source_srgb(png::SrgbRenderingIntent::Perceptual);
    let encode = || {
        let mut writer = encoder.write_header()?;
        writer.write_image_data(rgba)?;
        writer.finish()
    };
    encode().map_err(|error| match error {
        png::EncodingError::IoError(error) => error,
        other => io::Error::other(other),
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_decoder_finds_the_same_pixels() {
        let rgba: Vec<u8> = (0..24).collect();
        let mut bytes = Vec::new();
        write_png(&mut bytes, [3, 2], &rgba).unwrap();
        let mut reader = png::Decoder::new(io::Cursor::new(bytes))
            .read_info()
            .unwrap();
        let mut pixels = [0; 24];
        let frame = reader.next_frame(&mut pixels).unwrap();
        assert_eq!((frame.width, frame.height), (3, 2));
        assert_eq!(pixels[..], rgba);
    }
}
