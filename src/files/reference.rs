//! Reads a photograph or a drawing, to stand in the scene.

use std::path::Path;

use anyhow::Result;

use super::picture::{MAX_PICTURE_BYTES, decode_colour};
use super::{about, text};
use crate::document::Pixels;

/// Upright, however the camera was held.
pub fn read_pixels(path: &Path) -> Result<Pixels> {
    decode(&text::read_named(path, MAX_PICTURE_BYTES)?).map_err(|error| about(path, error))
}

fn decode(bytes: &[u8]) -> Result<Pixels> {
    let (mut picture, orientation) = decode_colour(bytes)?;
    if picture.width().max(picture.height()) > Pixels::LONGEST_SIDE {
        picture = picture.thumbnail(Pixels::LONGEST_SIDE, Pixels::LONGEST_SIDE);
    }
    picture.apply_orientation(orientation);
    let picture = picture.into_rgba8();

    Ok(Pixels {
        size: picture.dimensions().into(),
        rgba: picture.into_raw(),
    })
}
