//! Folders, paths and renaming.

use std::fs::{self, File};
use std::os::windows::fs::OpenOptionsExt;
use std::path::{Path, PathBuf};
use std::time::Duration;
use std::{io, thread};

use windows_sys::Win32::Foundation::{ERROR_ACCESS_DENIED, ERROR_SHARING_VIOLATION};
use windows_sys::Win32::Storage::FileSystem::FILE_FLAG_BACKUP_SEMANTICS;

use crate::platform::Folder;

const RENAME_ATTEMPTS: u32 = 20;
const RENAME_PAUSE: Duration = Duration::from_millis(50);

/// The variable that names a folder's parent, and where in the home folder that is otherwise.
pub(in crate::platform) fn folder_place(folder: Folder) -> (&'static str, &'static str) {
    match folder {
        Folder::Config => ("APPDATA", r"AppData\Roaming"),
        Folder::State => ("LOCALAPPDATA", r"AppData\Local"),
    }
}

/// Replaces any file at `to`, in one step. Virus scanners and indexers hold a new file for a moment, so it is tried
/// for a second.
pub fn rename(from: &Path, to: &Path) -> io::Result<()> {
    let is_held = |error: &io::Error| {
        let code = error.raw_os_error().map(|code| code as u32);
        matches!(code, Some(ERROR_ACCESS_DENIED | ERROR_SHARING_VIOLATION))
    };
    for _ in 1..RENAME_ATTEMPTS {
        match fs::rename(from, to) {
            Err(error) if is_held(&error) => thread::sleep(RENAME_PAUSE),
            result => return result,
        }
    }
    fs::rename(from, to).map_err(|error| match is_held(&error) {
        true => io::Error::other("another program has it open, or it is protected; close that program, or choose another name"),
        false => error,
    })
}

/// Makes a rename survive a power cut. Not every file system can, and the output is whole anyway.
pub fn sync_folder(folder: &Path) {
    let opened = File::options()
        .write(true)
        .custom_flags(FILE_FLAG_BACKUP_SEMANTICS)
        .open(folder);
    opened.and_then(|folder| folder.sync_all()).ok();
}

/// As UTF-8, so that Linux reads them too.
pub fn path_bytes(path: &Path) -> Vec<u8> {
    path.to_string_lossy().into_owned().into()
}

pub fn path_from_bytes(bytes: &[u8]) -> PathBuf {
    String::from_utf8_lossy(bytes).into_owned().into()
}
