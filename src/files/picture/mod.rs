//! Pictures: PNG out, and PNG, JPEG or TIFF in, as levels of grey or in colour.

mod colour;
mod tiff;

use std::fs::File;
use std::io::{self, BufRead, BufReader, Write};
use std::path::Path;

use anyhow::{Context, Result, ensure};

use self::colour::is_jpeg;
pub use self::colour::{MAX_PICTURE_BYTES, decode_colour, decode_texture};
pub use self::tiff::{Contiguous, Tiff};
use super::text;
use crate::clay::Progress;
use crate::shapes::Number;
use crate::shapes::limits::check_bytes_fit;

/// Of the pictures that Barro writes, and asks others for.
pub const PICTURE_SIZE: glam::UVec2 = glam::UVec2::new(1280, 960);

const DAMAGED: &str = "is no whole PNG, JPEG or TIFF picture";
/// No PNG unpacks to more than this many times its length, even at one bit a pixel.
const MOST_INFLATION: u64 = 1032 * 32;

pub struct Grey {
    pub size: [u32; 2],
    pub number: Number,
    /// Little-endian, in rows from the top.
    pub bytes: Vec<u8>,
    /// From 0 to 1 for each pixel, or none at all.
    pub opacities: Vec<f32>,
    /// Whether it had colours or channels that the levels do not keep.
    pub has_colour: bool,
    /// How a TIFF stored it. The levels are those shown, whatever these are.
    pub is_one_bit: bool,
    pub is_white_zero: bool,
}

impl Grey {
    /// Colour becomes the mean of its three channels.
    fn of(size: [u32; 2], number: Number, samples: &[u8], channels: usize) -> Result<Self> {
        let width = number.bytes();
        ensure!(
            samples.len() == size[0] as usize * size[1] as usize * channels * width,
            "has a layout of pixels that Barro does not read; save it in 8 or 16 bits of grey"
        );
        let mut bytes = Vec::with_capacity(samples.len() / channels);
        for pixel in samples.chunks(channels * width) {
            if channels >= 3 {
                let sum: f64 = (0..3)
                    .map(|channel| number.read(&pixel[channel * width..]))
                    .sum();
                let mut mean = [0; 8];
                number.write(sum / 3.0, &mut mean);
                bytes.extend(&mean[..width]);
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
            has_colour: channels >= 3
                && samples
                    .chunks(channels * width)
                    .any(|pixel| pixel[..2 * width] != pixel[width..3 * width]),
            is_one_bit: false,
            is_white_zero: false,
        })
    }
}

pub fn is_tiff(start: &[u8]) -> bool {
    [b"II*\0", b"MM\0*", b"II+\0", b"MM\0+"]
        .iter()
        .any(|signature| start.starts_with(*signature))
}

/// Whether the file is a TIFF that has several pages, or says that it is part of a stack.
pub fn is_stack(path: &Path) -> bool {
    let says_so = |text: String| {
        text.contains("openmicroscopy.org") && !text.contains(r#"SizeZ="1""#)
            || text.contains(r#""truncated": true"#)
            || (text.starts_with("ImageJ=")
                && text
                    .lines()
                    .any(|line| line.starts_with("images=") && line != "images=1"))
    };
    is_tiff(&text::first_bytes(path, 4))
        && Tiff::open(path)
            .is_ok_and(|mut tiff| tiff.has_more_pages() || says_so(tiff.description()))
}

/// Whether the file is a PNG, a JPEG, or a TIFF with one page.
pub fn is_single_picture(path: &Path) -> bool {
    let start = text::first_bytes(path, 132);
    let is_also_dicom = start.get(128..) == Some(b"DICM");
    start.starts_with(b"\x89PNG")
        || is_jpeg(&start)
        || (is_tiff(&start) && !is_also_dicom && Tiff::open(path).is_ok() && !is_stack(path))
}

/// Gives `take` each page. An error's text continues a sentence that begins with the file's name.
/// For `wants_values` and `channel`, see [`Tiff::read_page`].
pub fn read_pages(
    path: &Path,
    wants_values: bool,
    channel: Option<usize>,
    mut take: impl FnMut(Grey) -> Result<()>,
) -> Result<()> {
    let mut input = BufReader::new(text::open_named(path)?);
    if is_jpeg(input.fill_buf()?) {
        let (mut picture, orientation) =
            decode_colour(&text::read_named(path, MAX_PICTURE_BYTES)?)?;
        picture.apply_orientation(orientation);
        let picture = picture.into_rgb8();
        return take(Grey::of(
            picture.dimensions().into(),
            Number::U8,
            &picture,
            3,
        )?);
    }
    if !is_tiff(input.fill_buf()?) {
        return take(read_png(input)?);
    }
    let mut tiff = Tiff::open(path)?;
    let pages = tiff.full_pages(&Progress::default())?;
    pages
        .into_iter()
        .try_for_each(|page| take(tiff.read_page(page, wants_values, channel)?))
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
    check_bytes_fit(3.0 * length as f64)?;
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
