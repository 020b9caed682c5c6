//! Reads a photograph or a drawing, to stand in the scene.

use std::io::BufReader;
use std::path::Path;

use anyhow::{Context, Result, anyhow};
use image::{DynamicImage, ImageDecoder, ImageReader};

use super::{about, text};
use crate::document::Pixels;
use crate::shapes::limits::check_bytes_fit;

/// Upright, however the camera was held.
pub fn read_pixels(path: &Path) -> Result<Pixels> {
    decode(path).map_err(|error| about(path, error))
}

fn decode(path: &Path) -> Result<Pixels> {
    let unreadable = |error| {
        anyhow!("is no whole PNG, JPEG or TIFF picture ({error}); save it again as one of those")
    };
    let reader = ImageReader::new(BufReader::new(text::open_named(path)?))
        .with_guessed_format()
        .context("cannot be read")?;
    let mut decoder = reader.into_decoder().map_err(unreadable)?;
    check_bytes_fit(2.0 * decoder.total_bytes() as f64)?;
    let orientation = decoder.orientation().map_err(unreadable)?;
    let mut picture = DynamicImage::from_decoder(decoder).map_err(unreadable)?;
    if picture.width().max(picture.height()) > Pixels::LONGEST_SIDE {
        picture = picture.thumbnail(Pixels::LONGEST_SIDE, Pixels::LONGEST_SIDE);
    }
    picture.apply_orientation(orientation);
    let picture = picture.into_rgba8();
    anyhow::ensure!(!picture.is_empty(), "has no pixels");
    Ok(Pixels {
        size: picture.dimensions().into(),
        rgba: picture.into_raw(),
    })
}
