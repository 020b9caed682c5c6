//! Values without a header. The user states their layout, or the file's name does, or an NRRD header beside it.

use std::path::Path;

use anyhow::{Context, Result, ensure};

use super::values::{Layout, empty_grid};
use super::{Found, nrrd};
use crate::clay::Progress;
use crate::files::hints::Hints;
use crate::files::text;
use crate::shapes::Number;

pub fn read(path: &Path, hints: &Hints, progress: &Progress) -> Result<Found> {
    let header = path.with_extension("nhdr");
    if hints.raw_size.is_none() && hints.raw_type.is_none() && header.is_file() {
        return nrrd::read(&header, hints, progress);
    }
    let name = path
        .file_stem()
        .unwrap_or_default()
        .to_string_lossy()
        .to_ascii_lowercase();
    let sizes = hints
        .raw_size
        .map(|sizes| sizes.map(u64::from))
        .or_else(|| sizes_in(&name));
    let sizes @ [x, y, z] = sizes.context("is a raw volume, which does not say how large it is; add --raw-size, as in --raw-size 256x256x128")?;
    let file = text::open_named(path)?;
    let (held, (_, count)) = (file.metadata()?.len(), empty_grid(sizes, Number::U8)?);
    let words = name.split(['_', '-', '.', ' ']);
    let is_named_big_endian = hints.raw_type.is_none()
        && words
            .clone()
            .any(|word| ["be", "msb", "bigendian"].contains(&word));
    let stated = hints.raw_type.or_else(|| {
        words
            .filter(|word| word.contains(char::is_numeric))
            .find_map(|word| word.parse().ok())
    });
    let number = stated.map_or(
        if held == 2 * count {
            Number::U16
        } else {
            Number::U8
        },
        |stated| stated.number,
    );
    let is_big_endian = is_named_big_endian || stated.is_some_and(|stated| stated.is_big_endian);
    let layout = Layout::single(sizes, number, is_big_endian);
    let length = layout.bytes()?;
    ensure!(
        held == length,
        "it has {held} bytes, but {x} x {y} x {z} values of {} would take {length}; check --raw-size and --raw-type",
        format!("{number:?}").to_lowercase()
    );
    let grid = layout.read(0..1, file, progress)?.remove(0);
    let is_ambiguous = stated.is_none()
        && number == Number::U16
        && grid
            .bytes
            .iter()
            .skip(1)
            .step_by(2)
            .any(|&high| high >= 128);
    ensure!(
        !is_ambiguous,
        "its values could be signed or not; add --raw-type i16 or --raw-type u16"
    );
    Ok(Found::bare(grid))
}

/// As in `skull_256x256x128_uint8`.
fn sizes_in(name: &str) -> Option<[u64; 3]> {
    let runs = name.split(|c: char| !c.is_ascii_digit() && c != 'x');
    runs.filter_map(|run| {
        run.trim_matches('x')
            .split('x')
            .map(|size| size.parse().ok())
            .collect::<Option<Vec<_>>>()?
            .try_into()
            .ok()
    })
    .next()
}
