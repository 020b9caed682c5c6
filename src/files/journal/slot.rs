//! One journal's folder, and the lock that says who has it. The system frees a dead owner's lock.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

const PREFIX: &str = "journal-";

pub struct Slot {
    folder: PathBuf,
    lock: File,
}

impl Slot {
    pub fn create(parent: &Path) -> io::Result<Self> {
        fs::create_dir_all(parent)?;
        // It gets its name only once it is locked, or another copy could take it for abandoned.
        let staged = tempfile::Builder::new()
            .prefix(".")
            .rand_bytes(12)
            .tempdir_in(parent)?;
        let lock = File::create_new(staged.path().join("lock"))?;
        lock.lock()?;
        let name = staged
            .path()
            .file_name()
            .unwrap_or_default()
            .to_string_lossy();
        let folder = parent.join(name.replacen('.', PREFIX, 1));
        fs::rename(staged.path(), &folder)?;
        crate::files::atomic::sync_folder(parent);
        Ok(Self { folder, lock })
    }

    /// Takes every slot in `parent` that nobody has.
    pub fn claim_all(parent: &Path) -> impl Iterator<Item = Self> {
        let entries = fs::read_dir(parent).into_iter().flatten().flatten();
        entries
            .filter(|entry| entry.file_name().to_string_lossy().starts_with(PREFIX))
            .filter_map(|entry| {
                let folder = entry.path();
                let lock = File::options()
                    .append(true)
                    .create(true)
                    .open(folder.join("lock"))
                    .ok()?;
                lock.try_lock().ok()?;
                Some(Self { folder, lock })
            })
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
        fs::rename(self.draft_path(), self.log_path())?;
        crate::files::atomic::sync_folder(&self.folder);
        Ok(())
    }

    pub fn remove(self) {
        // The log goes first, while the lock file still keeps others out. What cannot be removed is
        // offered again, which loses nothing.
        fs::remove_file(self.log_path()).ok();
        fs::remove_dir_all(&self.folder).ok();
    }
}

impl Drop for Slot {
    fn drop(&mut self) {
        // Closing is not enough while a child process that is starting shares the descriptor.
        self.lock.unlock().ok();
    }
}
