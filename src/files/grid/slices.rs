//! A folder of pictures that are the slices of a scan.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};

use super::stack::description::Description;
use super::stack::{self, Stack};
use super::{Choices, Found, chosen_channel};
use crate::clay::Progress;
use crate::files::hints::Hints;
use crate::files::picture::{self, Tiff};

const ENDINGS: [&str; 5] = [".png", ".tif", ".tiff", ".jpg", ".jpeg"];

pub fn read(pictures: Vec<(Name, PathBuf)>, hints: &Hints, progress: &Progress) -> Result<Found> {
    let files = one_series(pictures, progress);
    let first = files.first().context(
        "is a folder without DICOM files or slices in PNG, TIFF or JPEG; name a file in it",
    )?;
    let (description, channels) = Tiff::open(first).map_or_else(
        |_| (Description::default(), 1),
        |mut tiff| (Description::of(&mut tiff), tiff.channels_per_pixel()),
    );
    if picture::is_stack(first) && (files.len() == 1 || description.names_files()) {
        return stack::read(first, hints, progress);
    }
    ensure!(
        files.len() > 1,
        "has a single picture; for a scan, name a folder with two slices or more"
    );
    progress.begin(files.len() as u64);
    let (mut stack, channel) = (Stack::new(files.len()), chosen_channel(hints, channels)?);
    for file in &files {
        let outcome = picture::read_pages(file, description.has_values(), Some(channel), |page| {
            stack.add(page)
        });
        outcome.with_context(|| file.file_name().unwrap_or_default().display().to_string())?;
        progress.advance(1)?;
    }
    Ok(Found {
        choices: Choices {
            channels,
            ..Choices::default()
        },
        ..stack.finish(&description, hints, progress)?
    })
}

/// A file's name in lower case, as its numbers and the text round them.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub struct Name {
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
pub fn pictures_in(folder: &Path) -> Result<Vec<(Name, PathBuf)>> {
    let mut files = Vec::new();
    for entry in fs::read_dir(folder)? {
        let file = entry?.path();
        let name = Name::of(&file);
        if !name.pattern.starts_with(b".")
            && ENDINGS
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
    // A series in JPEG is a lesser copy, if there is any other.
    let is_exact =
        |name: &Name| !name.pattern.ends_with(b".jpg") && !name.pattern.ends_with(b".jpeg");
    let longest = files
        .chunk_by(|a, b| a.0.pattern == b.0.pattern)
        .max_by_key(|series| (is_exact(&series[0].0) && series.len() > 1, series.len()));
    let series = longest
        .filter(|series| {
            series.len() > 1
                && 3 * series.len() >= files.iter().filter(|file| is_exact(&file.0)).count()
        })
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
