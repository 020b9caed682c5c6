//! The end of a document's content: its measurements and references as JSON, and then each reference's pixels.

use std::io::Read;
use std::sync::Arc;

use anyhow::{Result, ensure};
use glam::UVec2;

use super::{Fault, MAX_FORM_BYTES};
use crate::document::{Aids, Pixels};
use crate::shapes::limits::{SIZES_MM, check_bytes_fit};

/// Nothing is written if there are none. Pixels that are `before` too are only named.
pub fn put(out: &mut Vec<u8>, aids: &Aids, before: Option<&Aids>) {
    if *aids == Aids::default() {
        return;
    }
    let json = serde_json::to_vec(aids).expect("aids have only numbers, names and lists");
    out.extend((json.len() as u32).to_le_bytes());
    out.extend(json);
    for pixels in aids.references.iter().map(|reference| &reference.pixels) {
        match before.and_then(|before| {
            before
                .references
                .iter()
                .position(|earlier| Arc::ptr_eq(&earlier.pixels, pixels))
        }) {
            Some(at) => out.extend([0, at as u32].map(u32::to_le_bytes).concat()),
            None => {
                out.extend(pixels.size.to_array().map(u32::to_le_bytes).concat());
                out.extend(&pixels.rgba);
            }
        }
    }
}

/// Reads what [`put`] wrote, which may be nothing.
pub fn read(input: &mut impl Read, before: Option<&Aids>) -> Result<Aids> {
    let mut length = [0; 4];
    if input.read(&mut length[..1]).map_err(Fault::damaged)? == 0 {
        return Ok(Aids::default());
    }
    input.read_exact(&mut length[1..]).map_err(Fault::damaged)?;
    let length = u32::from_le_bytes(length);
    ensure!(
        (1..=MAX_FORM_BYTES).contains(&length),
        Fault::damaged("its pieces do not match their counts")
    );
    let mut aids: Aids =
        serde_json::from_reader(input.by_ref().take(length.into())).map_err(Fault::damaged)?;
    for reference in &mut aids.references {
        let mut size = [[0; 4]; 2];
        input
            .read_exact(size.as_flattened_mut())
            .map_err(Fault::damaged)?;
        reference.pixels = match size.map(u32::from_le_bytes) {
            [0, at] => {
                let earlier = before.and_then(|before| before.references.get(at as usize));
                earlier
                    .ok_or_else(|| Fault::damaged("it builds on a picture that is missing"))?
                    .pixels
                    .clone()
            }
            [
                width @ ..=Pixels::LONGEST_SIDE,
                height @ 1..=Pixels::LONGEST_SIDE,
            ] => {
                check_bytes_fit(f64::from(4 * width * height))?;
                let mut rgba = vec![0; (4 * width * height) as usize];
                input.read_exact(&mut rgba).map_err(Fault::damaged)?;
                Arc::new(Pixels {
                    size: UVec2::new(width, height),
                    rgba,
                })
            }
            _ => return Err(Fault::damaged("a picture has an impossible size").into()),
        };
    }
    Ok(aids)
}

pub fn check(aids: &Aids) -> Result<()> {
    for reference in &aids.references {
        reference.placement.check()?;
        ensure!(
            SIZES_MM.contains(&reference.height_mm) && (0.0..=1.0).contains(&reference.opacity),
            "a picture's size or opacity is out of range"
        );
    }
    let mut ends = aids
        .measurements
        .iter()
        .flat_map(|measurement| measurement.ends);
    ensure!(
        ends.all(|end| end.point_mm.is_finite()),
        "a measurement is not a number"
    );
    Ok(())
}
