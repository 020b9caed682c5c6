//! What is refused before any clay is made: sizes and resolutions that cannot work.

use std::ops::RangeInclusive;

use anyhow::{Result, anyhow, ensure};

/// Samples across the longest side.
pub const RESOLUTIONS: RangeInclusive<u32> = 8..=4096;
pub const DEFAULT_RESOLUTION: u32 = 256;

/// A model's longest side. Generous, as files in metres or microns are read as millimetres.
pub const SIZES_MM: RangeInclusive<f64> = 1e-6..=1e9;

/// Peak memory for a patch of surface one sample square: its bricks, its triangles and the copy of
/// them that is exported.
const BYTES_PER_SQUARE_SAMPLE: f64 = 260.0;

const MAX_TRIANGLES: u64 = 200_000_000;
/// While it is read and repaired.
const BYTES_PER_TRIANGLE: f64 = 200.0;
/// A scan of 2048 values along each side.
pub const MAX_GRID_VALUES: u64 = 1 << 33;

pub fn check_longest_side(longest: f64) -> Result<()> {
    ensure!(
        SIZES_MM.contains(&longest),
        "the longest side is {longest:e}, outside {:e} to {:e}; remove stray vertices or export the model in millimetres",
        SIZES_MM.start(),
        SIZES_MM.end()
    );
    Ok(())
}

/// Refuses a mesh of this many triangles, or vertices, before it is made.
pub fn check_triangles(count: u64) -> Result<()> {
    ensure!(
        count <= MAX_TRIANGLES,
        "it has {count} triangles or vertices, over the limit of {MAX_TRIANGLES}; simplify it first"
    );
    check_bytes_fit(count as f64 * BYTES_PER_TRIANGLE)
        .map_err(|error| anyhow!("{error}; simplify it first"))
}

/// Applies [`check_triangles`] to a mesh while it is read, for files that do not declare their counts.
#[derive(Default)]
pub struct GrowthCheck {
    checked: usize,
}

impl GrowthCheck {
    /// Asks the system only when the count has grown by an eighth, so it may be called for every item.
    #[inline]
    pub fn check(&mut self, count: usize) -> Result<()> {
        if count > self.checked + self.checked / 8 {
            self.checked = count;
            // What the whole would need is not known yet, so the refusal says how many would fit.
            ensure!(
                check_triangles(count as u64).is_ok(),
                "it has over {} triangles or vertices, which is all that the limit and the free memory allow; simplify it first",
                most_triangles()
            );
        }
        Ok(())
    }
}

/// The most that [`check_triangles`] would pass now.
pub fn most_triangles() -> u64 {
    free_bytes()
        .map_or(u64::MAX, |free| free / BYTES_PER_TRIANGLE as u64)
        .min(MAX_TRIANGLES)
}

pub fn check_resolution(resolution: u32) -> Result<()> {
    ensure!(
        RESOLUTIONS.contains(&resolution),
        "a resolution of {resolution} is out of range; use {} to {} samples across the longest side",
        RESOLUTIONS.start(),
        RESOLUTIONS.end()
    );
    Ok(())
}

/// Refuses a shape whose surface would not fit in the memory that is free now.
///
/// `relative_area` is the surface's area over the square of the shape's longest side.
pub fn check_memory(relative_area: f64, resolution: u32) -> Result<()> {
    free_bytes().map_or(Ok(()), |free| {
        check_fit(relative_area, resolution, free as f64)
    })
}

/// Refuses new surface, of this many square samples, that would not fit in the free memory.
pub fn check_area_fits(square_samples: f64) -> Result<()> {
    check_bytes_fit(square_samples * BYTES_PER_SQUARE_SAMPLE)
}

pub fn check_bytes_fit(needed: f64) -> Result<()> {
    // Asking the system takes longer than a small job does.
    if needed > 1e8
        && let Some(free) = free_bytes().map(|free| free as f64)
    {
        ensure!(
            needed <= free,
            "it needs about {:.1} GB of memory, and {:.1} GB is free",
            needed / 1e9,
            free / 1e9
        );
    }
    Ok(())
}

fn check_fit(relative_area: f64, resolution: u32, free_bytes: f64) -> Result<()> {
    let needed = relative_area * f64::from(resolution).powi(2) * BYTES_PER_SQUARE_SAMPLE;
    ensure!(
        needed <= free_bytes,
        "a resolution of {resolution} needs about {:.1} GB of memory, and {:.1} GB is free; use {} or less",
        needed / 1e9,
        free_bytes / 1e9,
        (f64::from(resolution) * (free_bytes / needed).sqrt()).floor()
    );
    Ok(())
}

/// The least of what the system allows, and `BARRO_MEMORY_MB`.
fn free_bytes() -> Option<u64> {
    let allowed = std::env::var("BARRO_MEMORY_MB")
        .ok()
        .and_then(|megabytes| megabytes.trim().parse::<u64>().ok());
    allowed
        .map(|megabytes| megabytes.saturating_mul(1_000_000))
        .into_iter()
        .chain(crate::platform::free_bytes())
        .min()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_refusal_names_the_highest_resolution_that_fits() {
        let message = check_fit(6.0, 4096, 2e9).unwrap_err().to_string();
        let advice = message.split_whitespace().rev().nth(2).unwrap();
        let advised: u32 = advice.parse().unwrap();
        assert!(check_fit(6.0, advised, 2e9).is_ok());
        assert!(check_fit(6.0, advised + 1, 2e9).is_err());
    }
}
