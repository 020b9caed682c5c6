//! A stack of pictures: a folder of PNG or TIFF files, or the pages of one TIFF file.
//!
//! X runs along a row, Y down the rows and Z through the stack, as in a raw volume.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};

use super::{check_fits, empty_grid, note_usual_spacing};
use crate::clay::Progress;
use crate::files::hints::Hints;
use crate::files::picture::{self, Grey};
use crate::shapes::Grid;

pub fn read(path: &Path, hints: &Hints, progress: &Progress) -> Result<Grid> {
    let files = if path.is_dir() {
        one_series(pictures_in(path)?, progress)
    } else {
        vec![path.to_owned()]
    };
    ensure!(
        !files.is_empty(),
        "is a folder without PNG or TIFF slices; name a file in it"
    );
    progress.begin(files.len() as u64);
    let mut stack: Option<Grid> = None;
    for file in &files {
        let add = |Grey {
                       size,
                       number,
                       bytes,
                       ..
                   }: Grey| {
            let grid = match &mut stack {
                Some(grid) => grid,
                None => {
                    let (mut grid, length) =
                        empty_grid([size[0].into(), size[1].into(), files.len() as u64], number)?;
                    check_fits(length)?;
                    grid.sizes.z = 0;
                    stack.insert(grid)
                }
            };
            let (width, height) = (grid.sizes.x, grid.sizes.y);
            ensure!(
                size.map(|side| side as usize) == [width, height] && number == grid.number,
                "it differs in size or depth from the first slice, of {width} x {height} pixels"
            );
            // Pages are not counted in advance.
            check_fits(grid.bytes.len() as u64 / 8)?;
            grid.bytes.extend(bytes);
            grid.sizes.z += 1;
            Ok(progress.advance(0)?)
        };
        let outcome = picture::read_grey(file, add);
        if file == path {
            outcome?;
        } else {
            outcome.with_context(|| file.file_name().unwrap_or_default().display().to_string())?;
        }
        progress.advance(1)?;
    }
    note_usual_spacing(hints, progress);
    stack
        .filter(|grid| grid.sizes.z > 1)
        .context("is a single picture; for a scan, name a folder with two slices or more")
}

/// A file's name in lower case, as its numbers and the text round them.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Name {
    pattern: Vec<u8>,
    numbers: Vec<u128>,
}

impl Name {
    fn of(file: &Path) -> Self {
        let text = file
            .file_name()
            .unwrap_or_default()
            .to_string_lossy()
            .to_lowercase();
        let mut name = Self {
            pattern: Vec::new(),
            numbers: Vec::new(),
        };
        for run in text
            .as_bytes()
            .chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit())
        {
            let number = str::from_utf8(run)
                .ok()
                .and_then(|digits| digits.parse::<u128>().ok());
            name.pattern
                .extend(if number.is_some() { b"0" } else { run });
            name.numbers.extend(number);
        }
        name
    }
}

/// In the order of their names, with numbers by their value, so that 9 comes before 10.
fn pictures_in(folder: &Path) -> Result<Vec<(Name, PathBuf)>> {
    let mut files = Vec::new();
    for entry in fs::read_dir(folder)? {
        let file = entry?.path();
        let name = Name::of(&file);
        if !name.pattern.starts_with(b".")
            && [".png", ".tif", ".tiff"]
                .iter()
                .any(|ending| name.pattern.ends_with(ending.as_bytes()))
        {
            files.push((name, file));
        }
    }
    files.sort();
    Ok(files)
}

/// Scanners leave previews and copies in other formats beside the slices, so the longest series is taken.
fn one_series(files: Vec<(Name, PathBuf)>, progress: &Progress) -> Vec<PathBuf> {
    let longest = files
        .chunk_by(|a, b| a.0.pattern == b.0.pattern)
        .max_by_key(|series| series.len());
    let series = longest
        .filter(|series| series.len() > 1 && 3 * series.len() >= files.len())
        .unwrap_or(&files);
    let shown =
        |(_, file): &(Name, PathBuf)| file.file_name().unwrap_or_default().display().to_string();
    if let [first, .., last] = series {
        let (count, others) = (series.len(), files.len() - series.len());
        let left_out = if others > 0 {
            format!("; {others} with other names are left out")
        } else {
            String::new()
        };
        progress.note(format!(
            "it has {count} slices, from {} to {}{left_out}",
            shown(first),
            shown(last)
        ));
    }
    let step = |[a, b]: &[(Name, PathBuf); 2]| {
        a.0.numbers
            .iter()
            .zip(&b.0.numbers)
            .map(|(a, b)| a.abs_diff(*b))
            .find(|&step| step > 0)
    };
    let usual = series.array_windows().filter_map(step).min();
    if let Some([before, after]) = series.array_windows().find(|pair| step(pair) > usual) {
        progress.note(format!(
            "slices seem to be missing between {} and {}, which shortens the model",
            shown(before),
            shown(after)
        ));
    }
    series.iter().map(|(_, file)| file.clone()).collect()
}
