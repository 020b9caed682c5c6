//! The ZIP archive of a 3MF file, whose parts are found by name.

use std::io::{Cursor, Read};

use indexmap::IndexMap;
use percent_encoding::percent_decode_str;
use zip::ZipArchive;

use super::{RELATIONSHIPS, USUAL_MODEL, xml};
use crate::files::model::MAX_FILE_BYTES;
use crate::files::model::fault::Fault;

pub struct Package<'a> {
    archive: ZipArchive<Cursor<&'a [u8]>>,
    /// By their plain names.
    parts: IndexMap<String, usize>,
}

/// Names are the same in either case, with or without their first slash and their escapes.
pub fn plain(name: &str) -> String {
    percent_decode_str(name.trim_start_matches('/'))
        .decode_utf8_lossy()
        .to_lowercase()
}

impl<'a> Package<'a> {
    pub fn new(bytes: &'a [u8]) -> Result<Self, Fault> {
        let archive = ZipArchive::new(Cursor::new(bytes)).map_err(Fault::damaged)?;
        let parts = archive
            .file_names()
            .enumerate()
            .filter_map(|(at, name)| Some((plain(&name.ok()?), at)));
        Ok(Self {
            parts: parts.collect(),
            archive,
        })
    }

    pub fn names(&self) -> impl Iterator<Item = &String> {
        self.parts.keys()
    }

    /// By its plain name. Also returns its length.
    pub fn open(&mut self, name: &str) -> Result<Option<(impl Read, u64)>, Fault> {
        let Some(&at) = self.parts.get(name) else {
            return Ok(None);
        };
        let file = self.archive.by_index(at).map_err(Fault::damaged)?;
        let size = file.size();
        if size > MAX_FILE_BYTES {
            return Err(Fault::new(format!(
                "unpacks to {} MB, over the limit of {} MB; simplify the model first",
                size / 1_000_000,
                MAX_FILE_BYTES / 1_000_000
            )));
        }
        // One byte more, so that the end is reached and the checksum is tested.
        Ok(Some((file.take(size + 1), size)))
    }

    pub fn main_model(&mut self) -> Result<String, Fault> {
        let mut name = USUAL_MODEL.to_owned();
        if let Some((relationships, _)) = self.open(RELATIONSHIPS)? {
            xml::for_each_tag(relationships, |tag| {
                if tag
                    .text("Type")?
                    .is_some_and(|kind| kind.ends_with("/3dmodel"))
                {
                    name = tag.text("Target")?.unwrap_or_default();
                }
                Ok(())
            })?;
        }
        Ok(plain(&name))
    }
}
