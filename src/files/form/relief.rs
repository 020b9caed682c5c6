//! A grey picture as heights: for a slab, or for the embossing tool.

use std::path::Path;
use std::sync::Arc;

use anyhow::{Context, Result, ensure};
use glam::{UVec2, Vec3};

use crate::clay::{Heights, Progress};
use crate::files::hints::Hints;
use crate::files::picture::{Grey, read_pages};
use crate::shapes::Relief;

/// A larger picture is averaged down, since it is kept in the document.
const LONGEST_SIDE_PX: u32 = 2048;
const USUAL_SIZE_MM: f64 = 100.0;
/// As shares of the size.
const USUAL_HEIGHT: f64 = 0.1;
const USUAL_BASE: f64 = 0.02;

pub fn read(
    path: &Path,
    hints: &Hints,
    size_mm: Option<f64>,
    progress: &Progress,
) -> Result<Relief> {
    let (heights, size_mm) = (read_heights(path)?, size_mm.unwrap_or(USUAL_SIZE_MM));
    let (height_mm, base_mm) = (
        hints.relief_mm.unwrap_or(USUAL_HEIGHT * size_mm),
        hints.thickness_mm.unwrap_or(USUAL_BASE * size_mm),
    );
    if hints.relief_mm.is_none() {
        progress.note(format!("it is read as a relief, with white {height_mm} mm above black; --relief-mm changes that"));
    }
    Ok(Relief {
        size_mm: heights.size.as_vec2() * size_mm as f32 / heights.size.max_element() as f32,
        heights: Arc::new(heights),
        height_mm: height_mm as f32,
        base_mm: base_mm as f32,
        back_mm: Vec3::ZERO,
    })
}

/// What is clear stays low.
pub fn read_heights(path: &Path) -> Result<Heights> {
    let mut first = None;
    read_pages(path, false, None, |page| {
        first.get_or_insert(page);
        Ok(())
    })?;
    let Grey {
        size,
        number,
        bytes,
        opacities,
        ..
    } = first.context("has no picture")?;
    let step = UVec2::from(size)
        .max_element()
        .div_ceil(LONGEST_SIDE_PX)
        .max(1);
    let shrunk = UVec2::from(size) / step;
    ensure!(
        shrunk.min_element() >= 2,
        "is {} x {} pixels, too narrow for a relief",
        size[0],
        size[1]
    );
    // Black ink on a clear ground would come to nothing, so there the ink stands up.
    let is_dark = |(pixel, &opacity): (&[u8], &f32)| {
        f64::from(opacity) * number.read(pixel) < 0.02 * number.white()
    };
    let is_stencil = opacities.iter().any(|&opacity| opacity < 0.5)
        && bytes.chunks(number.bytes()).zip(&opacities).all(is_dark);
    let level = |at: u32| {
        let corner = UVec2::new(at % shrunk.x, at / shrunk.x) * step;
        let pixels = (0..step * step).map(|within| {
            (corner.y + within / step) as usize * size[0] as usize
                + (corner.x + within % step) as usize
        });
        let mean = pixels
            .map(|pixel| {
                let grey = if is_stencil {
                    number.white()
                } else {
                    number.read(&bytes[pixel * number.bytes()..])
                };
                grey * opacities
                    .get(pixel)
                    .map_or(1.0, |&opacity| f64::from(opacity))
            })
            .sum::<f64>()
            / f64::from(step * step);
        (mean / number.white() * f64::from(u16::MAX)).round() as u16
    };
    Ok(Heights {
        size: shrunk,
        levels: (0..shrunk.element_product()).map(level).collect(),
    })
}
