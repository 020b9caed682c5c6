//! Finds the DICOM files in a folder, and counts what could have been some but cannot be read.

use std::collections::HashSet;
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};

use super::file::is_dicom;
use crate::clay::Progress;
use crate::files::text;
use crate::platform;

/// Of any kind, in a folder and those within it.
const MOST_FILES: usize = 200_000;

#[derive(Default)]
pub struct Listing {
    /// In the order of their names.
    pub files: Vec<PathBuf>,
    /// Files that are empty or unreadable, or begin with nothing but zeros, as after a copy that failed.
    pub blank_files: usize,
    pub unreadable_folders: usize,
}

impl Listing {
    /// Without the folders within.
    pub fn of_folder(folder: &Path, progress: &Progress) -> Result<Self> {
        Self::of(folder, false, progress)
    }

    /// With all the folders within, linked ones too.
    pub fn of_tree(folder: &Path, progress: &Progress) -> Result<Self> {
        Self::of(folder, true, progress)
    }

    fn of(root: &Path, descends: bool, progress: &Progress) -> Result<Self> {
        let real = |folder: &Path| {
            platform::real_path(&Path::new(".").join(folder)).unwrap_or_else(|_| folder.into())
        };
        // A link to a folder above would lead to all that is beside the scan.
        let mut visited: HashSet<PathBuf> = real(root).ancestors().map(Into::into).collect();
        let (mut listing, mut folders, mut seen) = (Self::default(), vec![root.to_owned()], 0);
        while let Some(folder) = folders.pop() {
            let Ok(entries) = fs::read_dir(Path::new(".").join(&folder)) else {
                listing.unreadable_folders += 1;
                continue;
            };
            let names = entries.flatten().map(|entry| entry.file_name());
            for name in names.filter(|name| !name.as_encoded_bytes().starts_with(b".")) {
                seen += 1;
                ensure!(
                    seen <= MOST_FILES,
                    "its folder holds over {MOST_FILES} files; name a folder that holds only the scan"
                );
                let path = folder.join(name);
                if !path.is_dir() {
                    listing.add(path);
                } else if descends && visited.insert(real(&path)) {
                    folders.push(path);
                }
                progress.advance(0)?;
            }
        }
        listing.files.sort();
        Ok(listing)
    }

    fn add(&mut self, path: PathBuf) {
        let start = text::first_bytes(&path, 132);
        if is_dicom(&start) {
            self.files.push(path);
        } else if start.iter().all(|&byte| byte == 0) {
            self.blank_files += 1;
        }
    }
}
