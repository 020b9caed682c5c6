//! Pictures in colour: PNG, JPEG or TIFF.

use std::io::Cursor;

use anyhow::{Context, Result, anyhow, ensure};
use image::metadata::Orientation;
use image::{DynamicImage, ImageDecoder, ImageReader};

use crate::shapes::Texture;
use crate::shapes::limits::check_bytes_fit;

pub const MAX_PICTURE_BYTES: u64 = 1_000_000_000;
/// A square of 16,384 pixels, which is the largest texture that graphics cards take.
const MOST_PIXELS: u64 = 1 << 28;
/// The emptiest JPEG takes two bits for each block of 64 pixels, and an even PNG little more.
const MOST_PIXELS_PER_BYTE: u64 = 10_000;

pub fn is_jpeg(start: &[u8]) -> bool {
    start.starts_with(b"\xFF\xD8\xFF")
}

/// Also returns how the camera was held. An error's text continues a sentence that begins with the picture's name.
pub fn decode_colour(bytes: &[u8]) -> Result<(DynamicImage, Orientation)> {
    let unreadable = |error| {
        anyhow!("is no whole PNG, JPEG or TIFF picture ({error}); save it again as one of those")
    };
    let mut reader = ImageReader::new(Cursor::new(bytes))
        .with_guessed_format()
        .context("cannot be read")?;
    reader.no_limits();
    let mut decoder = reader.into_decoder().map_err(unreadable)?;
    let (width, height) = decoder.dimensions();
    let pixels = u64::from(width) * u64::from(height);
    ensure!(
        (1..=MOST_PIXELS).contains(&pixels),
        "is {width} x {height} pixels, and a picture may have from 1 to {MOST_PIXELS}; make it smaller"
    );
    ensure!(
        pixels <= bytes.len() as u64 * MOST_PIXELS_PER_BYTE && (!is_jpeg(bytes) || has_end(bytes)),
        "is no whole PNG, JPEG or TIFF picture, as it is cut short; copy it again"
    );
    check_bytes_fit((2 * decoder.total_bytes() + 4 * pixels) as f64).context("is too large")?;
    let orientation = decoder.orientation().map_err(unreadable)?;
    Ok((
        DynamicImage::from_decoder(decoder).map_err(unreadable)?,
        orientation,
    ))
}

/// Whether a JPEG's end follows its pixels. The decoder would fill a missing part with grey.
fn has_end(jpeg: &[u8]) -> bool {
    const START_OF_PIXELS: u8 = 0xDA;
    // A thumbnail within the segments before them has an end of its own.
    let mut rest = &jpeg[2..];
    while let &[0xFF, kind, high, low, ..] = rest
        && !matches!(kind, START_OF_PIXELS | 0xFF)
    {
        rest = rest
            .get(2 + usize::from(u16::from_be_bytes([high, low]))..)
            .unwrap_or_default();
    }
    rest.windows(2).any(|pair| pair == [0xFF, 0xD9])
}

/// As it is stored, since a model's places in it know nothing of how a camera was held.
pub fn decode_texture(bytes: &[u8]) -> Result<Texture> {
    let picture = decode_colour(bytes)?.0.into_rgba8();
    Ok(Texture {
        size: picture.dimensions().into(),
        rgba: picture.into_raw(),
    })
}
