//! The `.barro` document, as `docs/document.md` lays it out.

mod aids;
mod brick;
mod decode;
mod encode;
mod record;
#[cfg(test)]
pub(super) mod tests;

use std::io::{self, Read, Write};
use std::path::Path;

use anyhow::{Context, Result, anyhow, ensure};

pub(super) use self::decode::apply_change;
pub use self::encode::{encode_change, encode_change_with};
pub(super) use self::record::{Fault, Signature};
pub use self::record::{read_record, write_record};
use super::{about, atomic, text};
use crate::clay::Progress;
use crate::document::{Document, Setup};

const SIGNATURE: Signature = Signature {
    magic: *b"\x89BARRO\r\n",
    version: 2,
    name: "a Barro document",
};

const MAX_FILE_BYTES: u64 = 64_000_000_000;

const SETUP: u8 = b'S';
const CONTENT: u8 = b'C';
const END: u8 = b'E';

const OCTREE_PIECE: u8 = 0;
const FORM_PIECE: u8 = 1;
/// Added to either kind, for a piece that is turned, scaled or flipped, or whose mirrors have been moved.
const PLACED: u8 = 2;
/// Three times what the largest relief takes.
const MAX_FORM_BYTES: u32 = 80_000_000;
const VISIBLE: u8 = 1;
const LOCKED: u8 = 2;
const FLIPPED: u8 = 4;
const MAX_PIECES: usize = 65_536;
const MAX_NAME_BYTES: usize = 65_536;
/// From the station's origin to a piece's. Its square is still an `f32`.
const MAX_OFFSET_MM: f64 = 1e15;

/// The first byte of a node.
mod tag {
    pub const AIR: u8 = 0;
    pub const CLAY: u8 = 1;
    pub const BRANCH: u8 = 2;
    pub const BRICK: u8 = 3;
    pub const PAINTED_BRICK: u8 = 4;
    pub const UNCHANGED: u8 = 5;
    pub const SHARP_BRICK: u8 = 6;
    pub const SHARP_PAINTED_BRICK: u8 = 7;
}

/// Writes or replaces `path`. On any failure, and on a cancellation, the old file is as it was.
pub fn save(path: &Path, document: &Document, setup: &Setup, progress: &Progress) -> Result<()> {
    atomic::check_writable(path)?;
    progress.announce("Writing");
    let content = checked_content(document, progress).map_err(|error| about(path, error))?;
    atomic::write_file(path, |out| write_records(out, setup, &content))
}

pub fn write(
    out: &mut impl Write,
    document: &Document,
    setup: &Setup,
    progress: &Progress,
) -> io::Result<()> {
    let content = checked_content(document, progress).map_err(io::Error::other)?;
    write_records(out, setup, &content)
}

pub fn open(path: &Path, progress: &Progress) -> Result<(Document, Setup)> {
    let bytes = text::read_bytes(path, MAX_FILE_BYTES)?;
    read(&mut bytes.as_slice(), progress).map_err(|error| about(path, error))
}

/// Whether the file begins as a document does.
pub fn is_document(path: &Path) -> bool {
    text::first_bytes(path, 8) == SIGNATURE.magic
}

/// A file that would not open must never replace one that does.
fn checked_content(document: &Document, progress: &Progress) -> Result<Vec<u8>> {
    let mut pieces = document.pieces.iter();
    check_pieces(document)
        .and_then(|()| {
            pieces
                .try_for_each(|piece| piece.clay.check().with_context(|| piece_label(&piece.name)))
        })
        .map_err(|error| {
            anyhow!("is not written, as it would not open again ({error:#}); undo the last step")
        })?;
    Ok(encode_change_with(None, document, progress)?)
}

fn piece_label(name: &str) -> String {
    format!("piece {}", text::quoted(name))
}

/// Checks all of a document but its clay.
fn check_pieces(document: &Document) -> Result<()> {
    let count = document.pieces.len();
    ensure!(count <= MAX_PIECES, "it has {count} pieces");
    ensure!(
        document.piece(document.active).is_some(),
        "the active piece is missing"
    );
    let mut ids = rustc_hash::FxHashSet::default();
    for piece in &document.pieces {
        ensure!(
            ids.insert(piece.id),
            "two pieces have the number {}",
            piece.id.0
        );
        ensure!(piece.name.len() <= MAX_NAME_BYTES, "a name is too long");
        let offset_mm = piece.clay.lattice().origin_mm - document.origin_mm;
        ensure!(
            offset_mm.length() <= MAX_OFFSET_MM && piece.mirror_mm.is_finite(),
            "{} is out of reach",
            piece_label(&piece.name)
        );
    }
    aids::check(&document.aids)
}

fn write_records(out: &mut impl Write, setup: &Setup, content: &[u8]) -> io::Result<()> {
    SIGNATURE.write(out)?;
    write_record(out, SETUP, &serde_json::to_vec(setup)?)?;
    write_record(out, CONTENT, content)?;
    write_record(out, END, &[])
}

fn read(input: &mut impl Read, progress: &Progress) -> Result<(Document, Setup)> {
    SIGNATURE.read(input)?;
    let (mut setup, mut content) = (Setup::default(), None);
    loop {
        match read_record(input)?.ok_or(Fault::CutShort)? {
            (SETUP, json) => setup = parse_setup(&json),
            (CONTENT, bytes) if content.is_none() => content = Some(bytes),
            (CONTENT, _) => return Err(Fault::damaged("it has two sets of pieces").into()),
            (END, _) => break,
            (kind, _) if kind.is_ascii_lowercase() => {}
            (kind, _) => return Err(Fault::Newer(format!("a record of kind {kind}")).into()),
        }
    }
    let content = content.ok_or_else(|| Fault::damaged("it has no pieces"))?;
    Ok((decode::apply_change_with(None, &content, progress)?, setup))
}

/// The clay matters more than the tool that was last in hand, so this never fails.
pub(super) fn parse_setup(json: &[u8]) -> Setup {
    serde_json::from_slice(json).unwrap_or_else(|error| {
        tracing::warn!(
            "note: the stored tool and view cannot be read, so the defaults are used: {error}"
        );
        Setup::default()
    })
}
