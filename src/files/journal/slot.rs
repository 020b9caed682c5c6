//! One journal's folder, and the lock that says who has it. The system frees a dead owner's lock.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

use crate::files::atomic;
use crate::platform;

const PREFIX: &str = "journal-";
const ATTEMPTS: u32 = 10;

pub struct Slot {
    folder: PathBuf,
    lock: File,
}

impl Slot {
    pub fn create(parent: &Path) -> io::Result<Self> {
        atomic::create_folders(parent)?;
        // Until it is locked, another copy can take the empty folder for abandoned and remove it. Locking it under
        // another name would prevent that, but Windows cannot rename a folder that has an open file.
        let attempt = || {
            let mut builder = tempfile::Builder::new();
            let folder = builder.prefix(PREFIX).rand_bytes(12).tempdir_in(parent)?;
            Self::claim(folder.keep())
        };
        let slot = (1..ATTEMPTS).fold(attempt(), |slot, _| slot.or_else(|_| attempt()))?;
        platform::sync_folder(parent);
        Ok(slot)
    }

    fn claim(folder: PathBuf) -> io::Result<Self> {
        let path = folder.join("lock");
        // Windows does not lock a file that is open only for appending.
        let lock = File::options()
            .write(true)
            .create(true)
            .truncate(false)
            .open(&path)?;
        lock.try_lock()?;
        // Its last owner may have removed it since it was opened.
        fs::metadata(path)?;
        Ok(Self { folder, lock })
    }

    /// Takes every slot in `parent` that nobody has.
    pub fn claim_all(parent: &Path) -> impl Iterator<Item = Self> {
        let entries = fs::read_dir(parent).into_iter().flatten().flatten();
        entries
            .filter(|entry| entry.file_name().to_string_lossy().starts_with(PREFIX))
            .filter_map(|entry| Self::claim(entry.path()).ok())
    }

    pub fn exists(&self) -> bool {
        self.folder.is_dir()
    }

    pub fn log_path(&self) -> PathBuf {
        self.folder.join("log")
    }

    /// Where a log is written before it takes the place of the last.
    pub fn draft_path(&self) -> PathBuf {
        self.folder.join("draft")
    }

    pub fn publish_draft(&self) -> io::Result<()> {
        platform::rename(&self.draft_path(), &self.log_path())?;
        platform::sync_folder(&self.folder);
        Ok(())
    }

    pub fn remove(self) {
        // The log goes first, while the lock file still keeps others out. What cannot be removed is
        // offered again, which loses nothing.
        fs::remove_file(self.log_path()).ok();
        fs::remove_dir_all(&self.folder).ok();
        // On Windows a file that is open can outlast its removal, and keep its folder.
        let folder = self.folder.clone();
        drop(self);
        fs::remove_dir(folder).ok();
    }
}

impl Drop for Slot {
    fn drop(&mut self) {
        // Closing is not enough while a child process that is starting shares the descriptor.
        self.lock.unlock().ok();
    }
}
