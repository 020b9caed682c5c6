//! The framing that Barro's binary files share: a signature, then checksummed records.

use std::fmt;
use std::io::{self, Read, Write};

use anyhow::{Result, anyhow, ensure};

/// Why bytes cannot be read. The text continues a sentence that begins with the file's name.
#[derive(Debug)]
pub enum Fault {
    CutShort,
    Damaged(String),
    /// Names what is not known.
    Newer(String),
}

impl Fault {
    pub fn damaged(cause: impl fmt::Display) -> Self {
        Self::Damaged(format!("{cause:#}"))
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::CutShort => write!(f, "is cut short; copy it again, or use an earlier copy"),
            Self::Damaged(cause) => write!(
                f,
                "is damaged ({cause}); copy it again, or use an earlier copy"
            ),
            Self::Newer(what) => write!(
                f,
                "is from a newer Barro (it has {what}); update Barro to open it"
            ),
        }
    }
}

impl std::error::Error for Fault {}

/// How one kind of file begins.
pub struct Signature {
    pub magic: [u8; 8],
    /// The version that is written, and the newest that is read.
    pub version: u32,
    /// For messages, with its article.
    pub name: &'static str,
}

impl Signature {
    pub fn write(&self, out: &mut impl Write) -> io::Result<()> {
        write_sealed(
            out,
            &[&self.magic[..], &self.version.to_le_bytes()].concat(),
        )
    }

    pub fn read(&self, input: &mut impl Read) -> Result<()> {
        let start = read_up_to(input, 8)?;
        ensure!(
            self.magic.starts_with(&start),
            "is not {}, or its start is damaged; check that it is the right file",
            self.name
        );
        let bytes = read_sealed(&mut start.as_slice().chain(input), 12)?;
        match u32::from_le_bytes(bytes[8..].try_into()?) {
            0 => Err(Fault::damaged("its version is 0").into()),
            version if version > self.version => {
                Err(Fault::Newer(format!("format version {version}")).into())
            }
            _ => Ok(()),
        }
    }
}

pub fn write_record(out: &mut impl Write, kind: u8, payload: &[u8]) -> io::Result<()> {
    // The length has a checksum of its own, which tells a damaged file from one that is cut short.
    write_sealed(
        out,
        &[&[kind][..], &(payload.len() as u64).to_le_bytes()].concat(),
    )?;
    write_sealed(out, payload)
}

/// The next record's kind and payload, or `None` at the end of the input. An error's text continues
/// a sentence that begins with the file's name.
pub fn read_record(input: &mut impl Read) -> Result<Option<(u8, Vec<u8>)>> {
    let [kind] = read_up_to(input, 1)?[..] else {
        return Ok(None);
    };
    let head = read_sealed(&mut [kind].as_slice().chain(&mut *input), 9)?;
    let length = u64::from_le_bytes(head[1..].try_into()?);
    Ok(Some((kind, read_sealed(input, length)?)))
}

fn write_sealed(out: &mut impl Write, bytes: &[u8]) -> io::Result<()> {
    out.write_all(bytes)?;
    out.write_all(&crc32fast::hash(bytes).to_le_bytes())
}

fn read_sealed(input: &mut impl Read, length: u64) -> Result<Vec<u8>> {
    let bytes = read_up_to(input, length)?;
    let checksum = read_up_to(input, 4)?;
    ensure!(
        bytes.len() as u64 == length && checksum.len() == 4,
        Fault::CutShort
    );
    ensure!(
        checksum == crc32fast::hash(&bytes).to_le_bytes(),
        Fault::damaged("a checksum does not match")
    );
    Ok(bytes)
}

/// Memory follows the bytes that are there, whatever `length` claims.
fn read_up_to(input: &mut impl Read, length: u64) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    match input.take(length).read_to_end(&mut bytes) {
        Ok(_) => Ok(bytes),
        Err(error) => Err(anyhow!("cannot be read: {error}")),
    }
}
