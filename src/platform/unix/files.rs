//! Folders, paths and renaming.

use std::ffi::OsStr;
use std::fs::{self, File};
use std::io;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use crate::platform::Folder;

/// The variable that names a folder's parent, and where in the home folder that is otherwise.
pub(in crate::platform) fn folder_place(folder: Folder) -> (&'static str, &'static str) {
    match folder {
        Folder::Config => ("XDG_CONFIG_HOME", ".config"),
        Folder::State => ("XDG_STATE_HOME", ".local/state"),
    }
}

/// Replaces any file at `to`, in one step.
pub fn rename(from: &Path, to: &Path) -> io::Result<()> {
    fs::rename(from, to)
}

/// Makes a rename survive a power cut. Not every file system can, and the output is whole anyway.
pub fn sync_folder(folder: &Path) {
    File::open(folder).and_then(|folder| folder.sync_all()).ok();
}

pub fn path_bytes(path: &Path) -> Vec<u8> {
    path.as_os_str().as_bytes().to_vec()
}

pub fn path_from_bytes(bytes: &[u8]) -> PathBuf {
    OsStr::from_bytes(bytes).into()
}
