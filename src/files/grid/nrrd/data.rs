//! An NRRD's values as one stream of bytes, whatever files and encoding they are in.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Cursor, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use bzip2::bufread::MultiBzDecoder;
use flate2::bufread::MultiGzDecoder;

use super::header::Header;
use crate::clay::Progress;
use crate::files::grid::values::{DAMAGED, MOST_INFLATION, check_fits, note_spare_data};
use crate::files::text::{self, quoted};
use crate::shapes::Number;

const MOST_FILES: usize = 100_000;
/// A block of bzip2 takes at least 20 bytes, and holds at most 46 MB.
const MOST_BZIP2_INFLATION: u64 = 2_300_000;

#[derive(Clone, Copy, PartialEq)]
pub enum Encoding {
    Raw,
    Gzip,
    Bzip2,
    Hex,
    Text,
}

impl Encoding {
    pub fn of(header: &Header) -> Result<Self> {
        Ok(match header.require("encoding")?.to_lowercase().as_str() {
            "raw" => Self::Raw,
            "gzip" | "gz" => Self::Gzip,
            "bzip2" | "bz2" => Self::Bzip2,
            "hex" => Self::Hex,
            "ascii" | "text" | "txt" => Self::Text,
            other => bail!("its encoding is {}; save it as raw or gzip", quoted(other)),
        })
    }
}

pub struct Data<'a> {
    /// Those still to come, last first, each with where its data starts.
    files: Vec<(PathBuf, u64)>,
    open: Option<io::Take<Box<dyn Read>>>,
    encoding: Encoding,
    number: Number,
    /// Of the values in each file.
    length: u64,
    line_skip: i64,
    /// At -1, the values end with the file.
    byte_skip: i64,
    progress: &'a Progress,
}

impl<'a> Data<'a> {
    /// `length` is that of all the values. Text comes as little-endian numbers of the given kind.
    pub fn new(
        path: &Path,
        header: &Header,
        length: u64,
        number: Number,
        progress: &'a Progress,
    ) -> Result<Self> {
        let skip = |name: &str| {
            header
                .numbers::<i64>(name)
                .map(|numbers| numbers.first().copied().unwrap_or(0))
        };
        let mut files = match header.get("data file") {
            None => vec![(path.to_owned(), header.bytes)],
            Some(names) => file_names(names, header)?
                .into_iter()
                .map(|name| Ok((text::path_named(&path.with_file_name(""), &name)?, 0)))
                .collect::<Result<_>>()?,
        };
        files.reverse();
        let count = files.len() as u64;
        ensure!(
            count > 0 && length.is_multiple_of(count * number.bytes() as u64),
            "its values cannot be shared among its {count} data files; export it as one"
        );
        let mut data = Self {
            files,
            open: None,
            encoding: Encoding::of(header)?,
            number,
            length: length / count,
            line_skip: skip("line skip")?,
            byte_skip: skip("byte skip")?,
            progress,
        };
        data.next_file()?;
        Ok(data)
    }

    /// Ends the open file, and opens the next if there is one.
    pub fn next_file(&mut self) -> Result<()> {
        if let Some(open) = self.open.take() {
            ensure!(
                open.limit() == 0,
                "a data file ends {} bytes early; copy it again",
                open.limit()
            );
            note_spare_data(open.into_inner(), self.length, self.progress)?;
        }
        if let Some((path, start)) = self.files.pop() {
            self.open = Some(self.open_file(&path, start)?.take(self.length));
        }
        Ok(())
    }

    fn open_file(&self, path: &Path, start: u64) -> Result<Box<dyn Read>> {
        let after_lines = || -> Result<(BufReader<File>, u64)> {
            let mut file = BufReader::new(text::open_named(path)?);
            file.seek(SeekFrom::Start(start))?;
            for _ in 0..self.line_skip {
                ensure!(
                    file.skip_until(b'\n')? > 0,
                    "its data has fewer lines than `line skip` says"
                );
            }
            let left = file
                .get_ref()
                .metadata()?
                .len()
                .saturating_sub(file.stream_position()?);
            Ok((file, left))
        };
        let unpacked = |file| -> Box<dyn Read> {
            match self.encoding {
                Encoding::Gzip => Box::new(MultiGzDecoder::new(file)),
                Encoding::Bzip2 => Box::new(MultiBzDecoder::new(file)),
                _ => Box::new(file),
            }
        };
        let ((file, left), length) = (after_lines()?, self.length);
        let most = left.saturating_mul(match self.encoding {
            Encoding::Raw | Encoding::Hex => 1,
            Encoding::Gzip => MOST_INFLATION,
            Encoding::Bzip2 => MOST_BZIP2_INFLATION,
            Encoding::Text => self.number.bytes() as u64,
        });
        ensure!(
            length.saturating_add(self.byte_skip.max(0) as u64) <= most,
            "its header declares {length} bytes of values, more than its {left} bytes of data hold; copy it again"
        );

        // What precedes the values is never longer than this, so a small file cannot keep the reader skipping.
        let longest_skip = left.max(length).max(1 << 24);
        let skip = match (self.byte_skip, self.encoding) {
            (skip @ 0.., _) => skip as u64,
            (_, Encoding::Raw) => left - length,
            (_, Encoding::Gzip | Encoding::Bzip2) => {
                let mut whole = unpacked(after_lines()?.0).take(length + longest_skip + 1);
                io::copy(&mut whole, &mut io::sink())
                    .context(DAMAGED)?
                    .saturating_sub(length)
            }
            _ => bail!("its `byte skip` is negative, which is not for text; export it again"),
        };
        ensure!(
            skip <= longest_skip,
            "its `byte skip` passes over more than its values take; export it again"
        );
        let mut input = unpacked(file);
        io::copy(&mut input.by_ref().take(skip), &mut io::sink()).context(DAMAGED)?;
        if !matches!(self.encoding, Encoding::Hex | Encoding::Text) {
            return Ok(input);
        }
        // Text is held whole, beside its values and their grid.
        check_fits(left.saturating_add(length.saturating_mul(3)))?;
        let mut text = Vec::new();
        input.read_to_end(&mut text)?;
        Ok(Box::new(Cursor::new(match self.encoding {
            Encoding::Hex => from_hex(text)?,
            _ => from_text(&String::from_utf8_lossy(&text), self.number, length)?,
        })))
    }
}

impl Read for Data<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            match self.open.as_mut().map_or(Ok(0), |open| open.read(buffer))? {
                0 if !self.files.is_empty() && !buffer.is_empty() => self
                    .next_file()
                    .map_err(|error| io::Error::other(format!("{error:#}")))?,
                count => return Ok(count),
            }
        }
    }
}

/// One name, a list, or a pattern with its first and last number and their step.
fn file_names(field: &str, header: &Header) -> Result<Vec<String>> {
    if header.has_list() {
        return Ok(header.listed_files.clone());
    }
    let mut words = field.split_whitespace();
    let pattern = words.next().and_then(|pattern| pattern.split_once('%'));
    let numbers = Vec::from_iter(words.map_while(|word| word.parse::<i32>().ok().map(i64::from)));
    let (Some((before, rest)), &[first, last, step, ..]) = (pattern, &numbers[..]) else {
        return Ok(vec![field.into()]);
    };
    let (width, after) = rest
        .split_once(['d', 'i', 'u'])
        .context("its `data file` has a pattern without a `%d`; export it as one file")?;
    let count = (last - first)
        .checked_div(step)
        .map_or(0, |steps| steps + 1);
    ensure!(
        count <= MOST_FILES as i64,
        "it has over {MOST_FILES} data files; export it as one"
    );
    let (is_zeros, width) = (
        width.starts_with(['0', '.']),
        width
            .trim_start_matches('.')
            .parse::<u8>()
            .unwrap_or(0)
            .into(),
    );
    let name = |number: i64| match is_zeros {
        true => format!("{before}{number:0width$}{after}"),
        false => format!("{before}{number:width$}{after}"),
    };
    Ok((0..count).map(|at| name(first + at * step)).collect())
}

fn from_hex(mut text: Vec<u8>) -> Result<Vec<u8>> {
    text.retain(|byte| !byte.is_ascii_whitespace());
    let byte = |digits: &[u8; 2]| u8::from_str_radix(str::from_utf8(digits).ok()?, 16).ok();
    text.as_chunks()
        .0
        .iter()
        .map(byte)
        .collect::<Option<_>>()
        .context("its data is not hexadecimal; copy it again")
}

/// Up to twice `length` bytes of values.
fn from_text(text: &str, number: Number, length: u64) -> Result<Vec<u8>> {
    let (mut bytes, size) = (Vec::new(), number.bytes());
    let words = text
        .split(|c: char| c.is_whitespace() || c == ',')
        .filter(|word| !word.is_empty());
    for word in words.take(2 * length as usize / size) {
        let Ok(value) = word.parse() else {
            ensure!(
                bytes.len() as u64 >= length,
                "{} is not a number",
                quoted(word)
            );
            break;
        };
        let at = bytes.len();
        bytes.resize(at + size, 0);
        number.write(value, &mut bytes[at..]);
    }
    Ok(bytes)
}
