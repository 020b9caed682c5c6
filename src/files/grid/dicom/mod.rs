//! DICOM: a series of slices in a folder, or a volume in one file.

mod file;
mod listing;
mod pixels;
mod series;
mod stored;
mod volume;

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use rayon::prelude::*;

use super::Found;
use crate::clay::{Cancelled, Progress};
use crate::files::hints::Hints;
pub use file::is_dicom;
pub use listing::Listing;
use series::{Contents, Series};

/// How many series a note lists.
const MOST_LISTED: usize = 20;

/// A slice brings the rest of its series from its folder, and a disc's index all that is on the disc.
pub fn read(path: &Path, hints: &Hints, progress: &Progress) -> Result<Found> {
    let folder = path.with_file_name("");
    if path
        .file_name()
        .is_some_and(|name| name.eq_ignore_ascii_case("DICOMDIR"))
    {
        return read_files(&Listing::of_tree(&folder, progress)?, None, hints, progress);
    }
    let named = Contents::read(path, 0)?.context(
        "is a DICOM file without a picture; name one of the scan's slices, or their folder",
    )?;
    let beside = || {
        let mut listing = Listing::of_folder(&folder, progress)?;
        listing
            .files
            .retain(|other| other.file_name() != path.file_name());
        anyhow::Ok(listing)
    };
    let mut listing = if named.stands_alone() {
        // The file is whole without its folder, so a folder that is too large to list is no fault.
        note_rest_of_series(&named, &beside().unwrap_or_default().files, progress);
        Listing::default()
    } else {
        beside()?
    };
    listing.files.insert(0, path.to_owned());
    read_files(&listing, Some(&named), hints, progress)
}

/// A series may have several volumes, or one in several files that do not say so.
fn note_rest_of_series(named: &Contents, others: &[PathBuf], progress: &Progress) {
    let is_related = |path: &&PathBuf| {
        named.names_series()
            && progress.advance(0).is_ok()
            && matches!(Contents::read(path, 0), Ok(Some(other)) if named.is_of_series(&other))
    };
    if let count @ 1.. = others.par_iter().filter(is_related).count() {
        progress.note(format!("other files of its series are left out: {count} in all; name their folder to read them too"));
    }
}

/// With `named`, which is what the first file holds, only its series counts.
pub fn read_files(
    listing: &Listing,
    named: Option<&Contents>,
    hints: &Hints,
    progress: &Progress,
) -> Result<Found> {
    let files = &listing.files;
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
    let spare_frames = contents.iter().map(|own| own.spare_frames).sum();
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
        (spare_frames, "frames that lie in too many different ways"),
        (
            listing.blank_files,
            "empty or unreadable files, which may be slices,",
        ),
        (listing.unreadable_folders, "folders that cannot be read"),
    ] {
        if count > 0 {
            progress.note(format!("{what} are left out: {count} in all"));
        }
    }
    if let missing @ 1.. = all[chosen].count_missing_files() {
        progress.note(format!("it is split over several files, and lacks {missing} of them; put them all in one folder"));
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
