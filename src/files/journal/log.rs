//! The journal's file: the whole work once, then one record for each change.

use std::fs::File;
use std::io::{self, BufReader, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::Result;

use super::Work;
use crate::clay::Progress;
use crate::document::Document;
use crate::files::document::{Fault, Signature, encode_change_with, read_record, write_record};
use crate::platform;

const SIGNATURE: Signature = Signature {
    magic: *b"\x89BARROJ\n",
    version: 2,
    name: "a Barro journal",
};
const WORK: u8 = b'W';
const SAVED: u8 = b'V';
/// Recovery checks the tree after each change, so their number is bounded as well as their size.
const MAX_CHANGES: usize = 1000;

pub struct Log {
    file: File,
    /// What replaying the file gives.
    work: Arc<Work>,
    is_saved: bool,
    /// Of the whole records.
    length: u64,
    first_length: u64,
    changes: usize,
}

impl Log {
    pub fn create(path: &Path, work: Arc<Work>, progress: &Progress) -> io::Result<Self> {
        let file = File::create(path)?;
        let mut bytes = Vec::new();
        SIGNATURE.write(&mut bytes)?;
        put_work(&mut bytes, None, &work, progress)?;
        let first_length = bytes.len() as u64;
        let mut log = Self {
            file,
            work,
            is_saved: false,
            length: 0,
            first_length,
            changes: 0,
        };
        log.append(&bytes)?;
        Ok(log)
    }

    /// Brings the file up to date, and syncs it. After a failure it can be called again.
    pub fn update(&mut self, work: &Arc<Work>, is_saved: bool) -> io::Result<()> {
        let mut bytes = Vec::new();
        let is_news = !is_same(&self.work, work) || (self.is_saved && !is_saved);
        if is_news {
            put_work(
                &mut bytes,
                Some(&self.work.document),
                work,
                &Progress::default(),
            )?;
        }
        if is_saved && (is_news || !self.is_saved) {
            write_record(&mut bytes, SAVED, &[])?;
        }
        if !bytes.is_empty() || self.file.metadata()?.len() != self.length {
            self.append(&bytes)?;
            (self.work, self.is_saved) = (Arc::clone(work), is_saved);
            self.changes += 1;
        }
        Ok(())
    }

    pub fn is_overgrown(&self, slack_bytes: u64) -> bool {
        self.length > 2 * self.first_length + slack_bytes || self.changes > MAX_CHANGES
    }

    fn append(&mut self, bytes: &[u8]) -> io::Result<()> {
        // A failed attempt may have left part of a record, which would hide all that follows it.
        self.file.set_len(self.length)?;
        self.file.seek(SeekFrom::Start(self.length))?;
        self.file.write_all(bytes)?;
        self.file.sync_data()?;
        self.length += bytes.len() as u64;
        Ok(())
    }
}

fn is_same(a: &Work, b: &Work) -> bool {
    a.document.is(&b.document)
        && (a.document.active, a.document.origin_mm) == (b.document.active, b.document.origin_mm)
        && (&a.setup, &a.path) == (&b.setup, &b.path)
}

fn put_work(
    out: &mut Vec<u8>,
    before: Option<&Document>,
    work: &Work,
    progress: &Progress,
) -> io::Result<()> {
    let path = work.path.as_deref().unwrap_or(Path::new(""));
    let mut payload = Vec::new();
    for field in [platform::path_bytes(path), serde_json::to_vec(&work.setup)?] {
        payload.extend((field.len() as u32).to_le_bytes());
        payload.extend(field);
    }
    payload.extend(encode_change_with(before, &work.document, progress).map_err(io::Error::other)?);
    write_record(out, WORK, &payload)
}

pub enum Entry {
    Work {
        path: Option<PathBuf>,
        setup_json: Vec<u8>,
        change: Vec<u8>,
    },
    Saved,
}

pub struct Reader(BufReader<File>);

impl Reader {
    pub fn open(path: &Path) -> Result<Self> {
        let mut input = BufReader::new(File::open(path)?);
        SIGNATURE.read(&mut input)?;
        Ok(Self(input))
    }

    /// `None` after the last whole record. A crash may have cut the one after it short.
    pub fn next_entry(&mut self) -> Result<Option<Entry>> {
        match read_record(&mut self.0) {
            Ok(Some((WORK, payload))) => {
                let entry =
                    parse_work(&payload).ok_or_else(|| Fault::damaged("a record is too short"))?;
                Ok(Some(entry))
            }
            Ok(Some((SAVED, _))) => Ok(Some(Entry::Saved)),
            Ok(Some((kind, _))) => Err(Fault::Newer(format!("a record of kind {kind}")).into()),
            Ok(None) => Ok(None),
            Err(error) if matches!(error.downcast_ref(), Some(Fault::CutShort)) => Ok(None),
            Err(error) => Err(error),
        }
    }
}

fn parse_work(payload: &[u8]) -> Option<Entry> {
    fn split_field(bytes: &[u8]) -> Option<(&[u8], &[u8])> {
        let (length, rest) = bytes.split_first_chunk()?;
        rest.split_at_checked(u32::from_le_bytes(*length) as usize)
    }
    let (path, rest) = split_field(payload)?;
    let (setup_json, change) = split_field(rest)?;
    Some(Entry::Work {
        path: (!path.is_empty()).then(|| platform::path_from_bytes(path)),
        setup_json: setup_json.to_vec(),
        change: change.to_vec(),
    })
}
