//! Output that appears whole or not at all: written beside its target, synced, then renamed.

use std::fs::{self, File};
use std::io::{self, BufWriter, ErrorKind};
use std::path::{Path, PathBuf};

use anyhow::{Result, anyhow, ensure};
use tempfile::{NamedTempFile, TempDir};

use crate::platform::{self, sync_folder};

/// Hidden, and recognisable should a killed process leave one behind.
const TEMPORARY_PREFIX: &str = ".barro-partial-";
const BUFFER_BYTES: usize = 1 << 18;

/// Where the content of an output file goes.
pub type Sink = BufWriter<File>;

/// Fails as [`write_file`] would for want of a folder or permission. Call it before long work.
pub fn check_writable(path: &Path) -> Result<()> {
    temporary_beside(path, &follow_link(path)).map(drop)
}

/// Writes or replaces one file. On any failure the old file is as it was.
pub fn write_file(path: &Path, fill: impl FnOnce(&mut Sink) -> io::Result<()>) -> Result<()> {
    let target = follow_link(path);
    let (file, mut temporary) = temporary_beside(path, &target)?.into_parts();
    let write = || {
        fill_and_flush(file, fill)?.sync_all()?;
        keep_permissions(&target, &temporary)?;
        platform::rename(&temporary, &target)
    };
    write().map_err(|error| write_failure(path, &error))?;
    temporary.disable_cleanup(true);
    sync_folder(parent(&target));
    Ok(())
}

/// Makes a folder and those that are missing above it, so that they survive a power cut. A folder's name is stored
/// in its parent, so without this a synced file could be lost with the new folder that holds it.
pub(super) fn create_folders(path: &Path) -> io::Result<()> {
    let missing = Vec::from_iter(path.ancestors().take_while(|folder| !folder.exists()));
    fs::create_dir_all(path)?;
    missing
        .into_iter()
        .rev()
        .for_each(|folder| sync_folder(parent(folder)));
    Ok(())
}

/// [`create_folders`], with a failure put in words for the user.
pub(super) fn prepare_folder(path: &Path) -> Result<()> {
    create_folders(path).map_err(|error| write_failure(path, &error))
}

/// A set of files that appear in a folder together, on [`commit`](Self::commit).
///
/// Dropped without that, it leaves nothing: no file, no new folder, and earlier results untouched.
pub struct OutputFolder {
    path: PathBuf,
    /// Holds `new`, the files being written, and `old`, those they displace during the commit.
    staging: TempDir,
}

impl OutputFolder {
    /// Fails now, before any work, if the folder could not be made or written in.
    pub fn create(path: &Path) -> Result<Self> {
        let existing = path.ancestors().find(|folder| folder.exists());
        let existing = existing.unwrap_or(Path::new("."));
        ensure!(
            existing.is_dir(),
            "{}: is a file, so it cannot hold the results; choose another folder",
            existing.display()
        );
        let stage = || {
            let staging = tempfile::Builder::new()
                .prefix(TEMPORARY_PREFIX)
                .tempdir_in(existing)?;
            fs::create_dir(staging.path().join("new"))?;
            fs::create_dir(staging.path().join("old"))?;
            Ok(staging)
        };
        Ok(Self {
            path: path.to_owned(),
            staging: stage().map_err(|error| write_failure(path, &error))?,
        })
    }

    /// Adds a file that is written in one go.
    pub fn write(&self, name: &str, fill: impl FnOnce(&mut Sink) -> io::Result<()>) -> Result<()> {
        let written = fill_and_flush(self.create_file(name)?, fill);
        written
            .map(drop)
            .map_err(|error| self.failure(name, &error))
    }

    /// Adds a file that is written bit by bit. The caller flushes it before the commit.
    pub fn stream(&self, name: &str) -> Result<Sink> {
        Ok(Sink::with_capacity(BUFFER_BYTES, self.create_file(name)?))
    }

    /// The message for an error in writing the file `name`.
    pub fn failure(&self, name: &str, error: &io::Error) -> anyhow::Error {
        write_failure(&self.path.join(name), error)
    }

    /// Moves every file into place. Other files in the folder stay.
    pub fn commit(mut self) -> Result<()> {
        let new = self.staging.path().join("new");
        let result = synced_files(&new).and_then(|names| {
            if self.path.is_dir() {
                self.replace_files(&names)
            } else {
                move_to_new_folder(&new, &self.path)
            }
        });
        result.map_err(|error| write_failure(&self.path, &error))?;
        sync_folder(&self.path);
        sync_folder(parent(&self.path));
        Ok(())
    }

    fn create_file(&self, name: &str) -> Result<File> {
        check_replaceable(&self.path.join(name))?;
        File::create(self.staging.path().join("new").join(name))
            .map_err(|error| self.failure(name, &error))
    }

    fn replace_files(&mut self, names: &[PathBuf]) -> io::Result<()> {
        let [new, old] = ["new", "old"].map(|part| self.staging.path().join(part));
        let mut moves = Vec::new();
        for name in names {
            let target = self.path.join(name);
            if target.is_file() {
                keep_permissions(&target, &new.join(name))?;
                moves.push((target.clone(), old.join(name)));
            }
            moves.push((new.join(name), target));
        }
        for (done, (from, to)) in moves.iter().enumerate() {
            let Err(error) = platform::rename(from, to) else {
                continue;
            };
            let mut undo = moves[..done].iter().rev();
            if undo
                .try_for_each(|(from, to)| platform::rename(to, from))
                .is_err()
            {
                self.staging.disable_cleanup(true);
                let kept = format!("{error}; the earlier results are in {}", old.display());
                return Err(io::Error::other(kept));
            }
            return Err(error);
        }
        Ok(())
    }
}

/// The names of the files in `folder`, in order, once all are on the disk.
fn synced_files(folder: &Path) -> io::Result<Vec<PathBuf>> {
    let mut names = Vec::new();
    for entry in fs::read_dir(folder)? {
        let entry = entry?;
        File::options().write(true).open(entry.path())?.sync_all()?;
        names.push(entry.file_name().into());
    }
    names.sort();
    Ok(names)
}

fn move_to_new_folder(staged: &Path, target: &Path) -> io::Result<()> {
    // Collecting the components drops a trailing `/.`, which cannot be renamed to.
    let target: PathBuf = target.components().collect();
    let missing: Vec<&Path> = target
        .ancestors()
        .skip(1)
        .take_while(|up| !up.exists())
        .collect();
    let moved = create_folders(parent(&target)).and_then(|()| platform::rename(staged, &target));
    if moved.is_err() {
        for folder in missing {
            // The move's own error is the one to report.
            fs::remove_dir(folder).ok();
        }
    }
    moved
}

/// Renaming onto a symbolic link would replace the link instead of the file it stands for.
fn follow_link(path: &Path) -> PathBuf {
    platform::real_path(path).unwrap_or_else(|_| path.to_owned())
}

fn parent(path: &Path) -> &Path {
    let named = path
        .parent()
        .filter(|folder| !folder.as_os_str().is_empty());
    named.unwrap_or(Path::new("."))
}

/// A rename would go through where an ordinary write is refused, so those cases are checked here.
fn check_replaceable(path: &Path) -> Result<()> {
    let name = path.display();
    match fs::metadata(path) {
        Ok(existing) => {
            ensure!(
                existing.is_file(),
                "{name}: is a folder or a device, not a file; choose another name"
            );
            ensure!(
                !existing.permissions().readonly(),
                "{name}: is read-only; choose another name, or make it writable"
            );
            Ok(())
        }
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(()),
        Err(error) => Err(write_failure(path, &error)),
    }
}

fn temporary_beside(path: &Path, target: &Path) -> Result<NamedTempFile> {
    check_replaceable(path)?;
    // `File::create_new` gives the usual permissions; a temporary file's own are private.
    tempfile::Builder::new()
        .prefix(TEMPORARY_PREFIX)
        .make_in(parent(target), |path| File::create_new(path))
        .map_err(|error| write_failure(path, &error))
}

fn fill_and_flush(file: File, fill: impl FnOnce(&mut Sink) -> io::Result<()>) -> io::Result<File> {
    let mut sink = Sink::with_capacity(BUFFER_BYTES, file);
    fill(&mut sink)?;
    sink.into_inner().map_err(io::IntoInnerError::into_error)
}

fn keep_permissions(old: &Path, new: &Path) -> io::Result<()> {
    match fs::metadata(old) {
        Ok(old) if old.permissions() != fs::metadata(new)?.permissions() => {
            fs::set_permissions(new, old.permissions())
        }
        _ => Ok(()),
    }
}

pub(super) fn write_failure(path: &Path, error: &io::Error) -> anyhow::Error {
    let cause = match error.kind() {
        ErrorKind::NotFound => "its folder does not exist; create it or choose another",
        ErrorKind::NotADirectory => "a part of its path is a file; choose another folder",
        ErrorKind::PermissionDenied | ErrorKind::ReadOnlyFilesystem => {
            "there is no permission to write there; choose another folder"
        }
        ErrorKind::StorageFull | ErrorKind::QuotaExceeded => {
            "the disk is full; free some space or choose another disk"
        }
        ErrorKind::FileTooLarge => {
            "it is larger than a file may be there; choose another disk, or raise the limit"
        }
        _ => &error.to_string(),
    };
    anyhow!("{}: cannot be written: {cause}", path.display())
}

#[cfg(test)]
mod tests {
    use std::io::Write;

    use super::*;

    fn listing(folder: &Path) -> Vec<String> {
        let entries = fs::read_dir(folder).unwrap();
        let mut names: Vec<_> = entries
            .map(|entry| entry.unwrap().file_name().into_string().unwrap())
            .collect();
        names.sort();
        names
    }

    fn staged(path: &Path, names: &[&str], content: &str) -> OutputFolder {
        let folder = OutputFolder::create(path).unwrap();
        for name in names {
            folder
                .write(name, |out| out.write_all(content.as_bytes()))
                .unwrap();
        }
        folder
    }

    #[test]
    fn a_failed_write_leaves_the_old_file_and_nothing_else() {
        let root = tempfile::tempdir().unwrap();
        let path = root.path().join("model.stl");
        fs::write(&path, "old").unwrap();
        let result = write_file(&path, |out| {
            out.write_all(&vec![0; 2 * BUFFER_BYTES])?;
            Err(ErrorKind::StorageFull.into())
        });
        assert!(result.unwrap_err().to_string().contains("the disk is full"));
        assert_eq!(fs::read_to_string(&path).unwrap(), "old");
        assert_eq!(listing(root.path()), ["model.stl"]);
    }

    #[test]
    fn output_has_the_permissions_of_any_new_file_or_folder() {
        let root = tempfile::tempdir().unwrap();
        let at = |name: &str| root.path().join(name);
        let permissions = |name| fs::metadata(at(name)).unwrap().permissions();
        fs::write(at("plain"), "").unwrap();
        fs::create_dir(at("plain folder")).unwrap();
        write_file(&at("single"), |_| Ok(())).unwrap();
        staged(&at("set"), &["a"], "").commit().unwrap();
        assert_eq!(permissions("single"), permissions("plain"));
        assert_eq!(permissions("set/a"), permissions("plain"));
        assert_eq!(permissions("set"), permissions("plain folder"));
    }

    #[test]
    fn a_new_folder_appears_only_on_commit() {
        let root = tempfile::tempdir().unwrap();
        let path = root.path().join("runs/first");
        drop(staged(&path, &["a", "b"], "new"));
        assert!(listing(root.path()).is_empty());
        staged(&path, &["a", "b"], "new").commit().unwrap();
        assert_eq!(listing(root.path()), ["runs"]);
        assert_eq!(listing(&path), ["a", "b"]);
    }

    #[test]
    fn a_commit_replaces_its_own_files_and_keeps_the_rest() {
        let root = tempfile::tempdir().unwrap();
        staged(root.path(), &["a", "notes"], "old")
            .commit()
            .unwrap();
        staged(root.path(), &["a", "b"], "new").commit().unwrap();
        assert_eq!(listing(root.path()), ["a", "b", "notes"]);
        let content = |name| fs::read_to_string(root.path().join(name)).unwrap();
        assert_eq!(["a", "b", "notes"].map(content), ["new", "new", "old"]);
    }

    #[test]
    fn a_commit_that_fails_midway_restores_earlier_results() {
        let root = tempfile::tempdir().unwrap();
        fs::write(root.path().join("a"), "old").unwrap();
        let folder = staged(root.path(), &["a", "b", "c"], "new");
        fs::create_dir(root.path().join("c")).unwrap();
        assert!(folder.commit().is_err());
        assert_eq!(listing(root.path()), ["a", "c"]);
        assert_eq!(fs::read_to_string(root.path().join("a")).unwrap(), "old");
    }
}
