//! DICOM: a series of slices in a folder, or a volume in one file.

mod file;
mod pixels;
mod series;
mod volume;

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use rayon::prelude::*;

use super::Found;
use crate::clay::{Cancelled, Progress};
use crate::files::hints::Hints;
use crate::files::text;
pub use file::is_dicom;
use series::{Contents, Series};

/// Discs keep their files a few folders down, by patient, study and series.
const DEEPEST_FOLDER: usize = 6;
/// Of any kind, in a folder and those within it.
const MOST_FILES: usize = 200_000;
/// How many series a note lists.
const MOST_LISTED: usize = 20;

/// In the order of their names, and from the folders within too.
pub fn files_in(folder: &Path, progress: &Progress) -> Result<Vec<PathBuf>> {
    files_within(folder, DEEPEST_FOLDER, progress)
}

fn files_within(folder: &Path, deepest: usize, progress: &Progress) -> Result<Vec<PathBuf>> {
    let (mut folders, mut files, mut seen) = (vec![(folder.to_owned(), 0)], Vec::new(), 0);
    while let Some((folder, depth)) = folders.pop() {
        let entries = fs::read_dir(Path::new(".").join(&folder))
            .into_iter()
            .flatten()
            .flatten();
        for entry in entries.filter(|entry| !entry.file_name().as_encoded_bytes().starts_with(b"."))
        {
            seen += 1;
            ensure!(
                seen <= MOST_FILES,
                "its folder holds over {MOST_FILES} files; name a folder that holds only the scan"
            );
            let path = folder.join(entry.file_name());
            if entry.file_type().is_ok_and(|kind| kind.is_dir()) {
                folders.extend((depth < deepest).then_some((path, depth + 1)));
            } else if is_dicom(&text::first_bytes(&path, 132)) {
                files.push(path);
            }
            progress.advance(0)?;
        }
    }
    files.sort();
    Ok(files)
}

/// A slice brings the rest of its series from its folder, and a disc's index all that is on the disc.
pub fn read(path: &Path, hints: &Hints, progress: &Progress) -> Result<Found> {
    let folder = path.with_file_name("");
    if path
        .file_name()
        .is_some_and(|name| name.eq_ignore_ascii_case("DICOMDIR"))
    {
        return read_files(&files_in(&folder, progress)?, None, hints, progress);
    }
    let named = Contents::read(path, 0)?.context(
        "is a DICOM file without a picture; name one of the scan's slices, or their folder",
    )?;
    let mut files = vec![path.to_owned()];
    if !named.stands_alone() {
        files.extend(
            files_within(&folder, 0, progress)?
                .into_iter()
                .filter(|other| other.file_name() != path.file_name()),
        );
    }
    read_files(&files, Some(&named), hints, progress)
}

/// With `named`, which is what the first file holds, only its series counts.
pub fn read_files(
    files: &[PathBuf],
    named: Option<&Contents>,
    hints: &Hints,
    progress: &Progress,
) -> Result<Found> {
    progress.begin(files.len() as u64);
    let read = |(number, path): (usize, &PathBuf)| {
        progress
            .advance(1)
            .map(|()| about_file(path, files, Contents::read(path, number)))
    };
    let outcomes: Vec<_> = files
        .par_iter()
        .enumerate()
        .map(read)
        .collect::<Result<_, Cancelled>>()?;
    let (mut contents, mut failures, mut without_pictures) = (Vec::new(), Vec::new(), 0);
    for outcome in outcomes {
        match outcome {
            Ok(Some(own)) => contents.extend(
                named
                    .is_none_or(|named| named.is_of_series(&own))
                    .then_some(own),
            ),
            Ok(None) => without_pictures += usize::from(named.is_none()),
            Err(error) => failures.push(error),
        }
    }
    if contents.is_empty() && !failures.is_empty() {
        return Err(failures.swap_remove(0));
    }
    let (mut all, copies) = series::gather(contents);
    let chosen = choose(&all, named.is_some(), hints, progress)?;
    if let Some(first) = failures.first() {
        progress.note(format!(
            "DICOM files that cannot be read are left out: {} in all, such as {first:#}",
            failures.len()
        ));
    }
    for (count, what) in [
        (without_pictures, "DICOM files without pictures"),
        (copies, "copies of its slices"),
    ] {
        if count > 0 {
            progress.note(format!("{what} are left out: {count} in all"));
        }
    }
    let descriptions = all.iter().map(Series::describe).collect();
    let mut found = volume::read(all.swap_remove(chosen), files, hints, progress)?;
    (found.choices.series, found.choices.chosen_series) = (descriptions, chosen);
    Ok(found)
}

/// The one that is asked for, or that has the named file, or else that has most slices.
fn choose(
    all: &[Series],
    is_first_named: bool,
    hints: &Hints,
    progress: &Progress,
) -> Result<usize> {
    let list = || {
        let lines = (1..)
            .zip(all)
            .take(MOST_LISTED)
            .map(|(number, series)| format!("({number}) {}", series.describe()));
        Vec::from_iter(lines.chain((all.len() > MOST_LISTED).then(|| "and more".into()))).join("; ")
    };
    ensure!(
        !all.is_empty(),
        "has DICOM files, but none with a picture; name the folder that holds the slices"
    );
    if let Some(asked) = hints.series.map(|number| number as usize) {
        ensure!(
            (1..=all.len()).contains(&asked),
            "it has no series {asked}; choose one of these with --series: {}",
            list()
        );
        return Ok(asked - 1);
    }
    let rank = |series: &Series| {
        (
            is_first_named && series.slices.iter().any(|slice| slice.file == 0),
            series.slices.len(),
        )
    };
    let chosen = (0..all.len())
        .rev()
        .max_by_key(|&at| rank(&all[at]))
        .unwrap_or(0);
    if all.len() > 1 {
        progress.note(format!(
            "it holds {} series, and number {} is read; --series changes that: {}",
            all.len(),
            chosen + 1,
            list()
        ));
    } else if is_first_named && all[0].slices.iter().any(|slice| slice.file != 0) {
        progress.note(format!(
            "it is one slice of a series, and all {} in its folder are read",
            all[0].slices.len()
        ));
    }
    Ok(chosen)
}

/// Says which of several files an error is about.
fn about_file<T>(path: &Path, files: &[PathBuf], outcome: Result<T>) -> Result<T> {
    outcome.map_err(|error| match files.len() {
        1 => error,
        _ => crate::files::about(path.file_name().unwrap_or_default().as_ref(), error),
    })
}
