//! Turns the bytes of any text file into a string with `\n` line endings.

use std::borrow::Cow;
use std::fs::{self, File};
use std::io::{self, ErrorKind, Read};
use std::path::{Path, PathBuf};

use anyhow::{Result, anyhow, ensure};
use chardetng::EncodingDetector;
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

use crate::shapes::limits::check_bytes_fit;

/// How much of a file's start tells text from binary data, and UTF-16 from narrow encodings.
const SNIFFED_BYTES: usize = 1024;
/// Lines of non-ASCII text that the code page is guessed from.
const SNIFFED_LINES: usize = 1000;

fn explain(path: &Path, error: &io::Error) -> anyhow::Error {
    let name = path.display();
    match error.kind() {
        ErrorKind::NotFound => anyhow!("{name}: no such file; check the name and the folder"),
        ErrorKind::PermissionDenied => {
            anyhow!("{name}: no permission to read it; change the file's permissions")
        }
        _ => anyhow!("{name}: cannot be read: {error}"),
    }
}

/// Reads a whole file, refusing one over `max_bytes` before anything is allocated.
pub fn read_bytes(path: &Path, max_bytes: u64) -> Result<Vec<u8>> {
    let name = path.display();
    let metadata = fs::metadata(path).map_err(|error| explain(path, &error))?;
    ensure!(!metadata.is_dir(), "{name}: is a folder; name a file in it");
    ensure!(
        metadata.len() <= max_bytes,
        "{name}: is {} MB, over the limit of {} MB for this kind of file; check that it is the right one",
        metadata.len().div_ceil(1_000_000),
        max_bytes / 1_000_000
    );
    check_bytes_fit(metadata.len() as f64)
        .map_err(|error| anyhow!("{name}: {error}; close other programs"))?;
    let mut bytes = Vec::with_capacity(metadata.len() as usize);
    // A pipe has no length, and may have no end.
    File::open(path)
        .and_then(|file| file.take(max_bytes).read_to_end(&mut bytes))
        .map_err(|error| explain(path, &error))?;
    Ok(bytes)
}

/// Empty if it cannot be read, or is a pipe: reading that would take the bytes from the reader that comes next.
pub fn first_bytes(path: &Path, most: u64) -> Vec<u8> {
    let mut start = Vec::new();
    if path.is_file() {
        File::open(path)
            .and_then(|file| file.take(most).read_to_end(&mut start))
            .ok();
    }
    start
}

/// The path that a file in `folder` means by `name`. One on another machine is refused, because merely looking for it would make
/// Windows log in there.
pub fn path_named(folder: &Path, name: &str) -> Result<PathBuf> {
    let is_remote = match name.as_bytes() {
        [b'/', b'/', ..] => cfg!(windows),
        [b'/' | b'\\', b'/' | b'\\' | b'?', ..] => true,
        _ => false,
    };
    ensure!(
        !is_remote,
        "it names {}, which may be on another machine; put that file beside it, and name it without a folder",
        quoted(name)
    );
    Ok(folder.join(name))
}

/// Opens a file that another one names. A device or a pipe there could hang the reader.
pub fn open_named(path: &Path) -> Result<File> {
    let metadata = fs::metadata(path).map_err(|error| explain(path, &error))?;
    ensure!(
        metadata.is_file(),
        "{}: is not an ordinary file",
        path.display()
    );
    File::open(path).map_err(|error| explain(path, &error))
}

pub fn read_named(path: &Path, max_bytes: u64) -> Result<Vec<u8>> {
    open_named(path).and_then(|_| read_bytes(path, max_bytes))
}

/// Decodes UTF-8, UTF-16, UTF-32 or a legacy code page. Returns `None` for binary data.
///
/// Plain UTF-8 with Unix line endings is borrowed, so a large model is not held twice.
pub fn decode(bytes: &[u8]) -> Option<Cow<'_, str>> {
    let text = if let Some(text) = decode_utf32(bytes) {
        Cow::Owned(text)
    } else if let Some((encoding, mark_len)) = marked_or_wide_encoding(bytes) {
        encoding.decode_without_bom_handling(&bytes[mark_len..]).0
    } else if has_early_nul(bytes) {
        return None;
    } else if let Ok(text) = str::from_utf8(bytes) {
        Cow::Borrowed(text)
    } else {
        guess_code_page(bytes).decode_without_bom_handling(bytes).0
    };
    (!has_early_nul(text.as_bytes())).then(|| normalise(text))
}

/// About the most memory that [`decode`] takes for its copies, in bytes.
pub fn bytes_to_decode(bytes: &[u8]) -> usize {
    let copies = match marked_or_wide_encoding(bytes) {
        Some((encoding, _)) if encoding != UTF_8 => 2,
        None if has_early_nul(bytes) => 0,
        // A byte of a legacy code page may become three.
        _ => str::from_utf8(bytes).map_or(3, |text| usize::from(!is_plain(text))),
    };
    copies * bytes.len()
}

fn has_early_nul(bytes: &[u8]) -> bool {
    bytes.iter().take(SNIFFED_BYTES).any(|&byte| byte == 0)
}

fn decode_utf32(bytes: &[u8]) -> Option<String> {
    let (mark, units) = bytes.as_chunks::<4>().0.split_first()?;
    let to_code = match mark {
        [0xFF, 0xFE, 0, 0] => u32::from_le_bytes,
        [0, 0, 0xFE, 0xFF] => u32::from_be_bytes,
        _ => return None,
    };
    let to_char = |&unit| char::from_u32(to_code(unit));
    units.iter().map(to_char).collect()
}

/// The encoding that a byte-order mark declares, with the mark's length, or unmarked UTF-16.
fn marked_or_wide_encoding(bytes: &[u8]) -> Option<(&'static Encoding, usize)> {
    Encoding::for_bom(bytes).or_else(|| {
        let units = bytes[..bytes.len().min(SNIFFED_BYTES)].as_chunks::<2>().0;
        let mostly_ascii = |low: usize| {
            let is_ascii = |unit: &&[u8; 2]| unit[1 - low] == 0 && (1..128).contains(&unit[low]);
            units.iter().filter(is_ascii).count() * 2 > units.len()
        };
        [(UTF_16LE, 0), (UTF_16BE, 1)]
            .into_iter()
            .find_map(|(encoding, low)| mostly_ascii(low).then_some((encoding, 0)))
    })
}

/// Keywords and numbers are ASCII in every code page, so a wrong guess can only garble a name.
fn guess_code_page(bytes: &[u8]) -> &'static Encoding {
    let mut detector = EncodingDetector::new();
    let lines = bytes.split_inclusive(|&byte| byte == b'\n' || byte == b'\r');
    for line in lines.filter(|line| !line.is_ascii()).take(SNIFFED_LINES) {
        detector.feed(line, false);
    }
    detector.feed(&[], true);
    detector.guess(None, false)
}

/// DOS ends a file with Ctrl-Z, and joining files leaves byte-order marks in the middle.
const UNUSUAL: [char; 6] = ['\r', '\u{85}', '\u{2028}', '\u{2029}', '\u{1A}', '\u{FEFF}'];

fn is_plain(text: &str) -> bool {
    if text.is_ascii() {
        !text.contains('\r') && !text.contains('\u{1A}')
    } else {
        !text.contains(UNUSUAL)
    }
}

fn normalise(text: Cow<'_, str>) -> Cow<'_, str> {
    if is_plain(&text) {
        return text;
    }
    let mut plain = String::with_capacity(text.len());
    let mut rest = &*text;
    while let Some((at, found)) = rest.match_indices(UNUSUAL).next() {
        plain.push_str(&rest[..at]);
        rest = &rest[at + found.len()..];
        match found {
            "\u{1A}" | "\u{FEFF}" => {}
            // A second conversion to Windows endings makes `\r\r\n`, which is still one ending.
            "\r" if rest.starts_with('\n') || rest.starts_with("\r\n") => {}
            _ => plain.push('\n'),
        }
    }
    plain.push_str(rest);
    Cow::Owned(plain)
}

/// A piece of a user's file, made safe and short enough to show in a message.
pub fn quoted(text: &str) -> String {
    format!("`{}`", shortened(text))
}

/// The same without quotes, as for a name.
pub fn shortened(text: &str) -> String {
    const MAX_CHARS: usize = 40;
    let visible = |c: char| if c.is_control() { '?' } else { c };
    let shown: String = text.chars().take(MAX_CHARS).map(visible).collect();
    let cut = text.chars().nth(MAX_CHARS).map_or("", |_| "...");
    format!("{shown}{cut}")
}

#[cfg(test)]
mod tests {
    use super::*;

    const SAMPLE: &str = "# cabeza de señor, versión pequeña\nv 1 2 3\n";

    #[test]
    fn every_unicode_form_gives_the_same_text() {
        for text in [SAMPLE.to_owned(), format!("\u{FEFF}{SAMPLE}")] {
            let little: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
            let big: Vec<u8> = text.encode_utf16().flat_map(u16::to_be_bytes).collect();
            for bytes in [text.as_bytes(), &little, &big] {
                assert_eq!(decode(bytes).unwrap(), SAMPLE);
            }
        }
        let marked = format!("\u{FEFF}{SAMPLE}");
        let wide: Vec<u8> = marked
            .chars()
            .map(u32::from)
            .flat_map(u32::to_le_bytes)
            .collect();
        assert_eq!(decode(&wide).unwrap(), SAMPLE);
    }

    #[test]
    fn a_legacy_code_page_is_recognised() {
        let bytes = encoding_rs::WINDOWS_1252.encode(SAMPLE).0;
        assert_eq!(decode(&bytes).unwrap(), SAMPLE);
    }

    #[test]
    fn every_line_ending_counts_once() {
        let text = "a\r\nb\rc\r\r\nd\r\re\u{2028}f\n\u{1A}";
        assert_eq!(decode(text.as_bytes()).unwrap(), "a\nb\nc\nd\n\ne\nf\n");
    }

    #[test]
    fn a_file_may_name_one_beside_it_but_none_on_another_machine() {
        let named = |name| path_named(Path::new("scans"), name).ok();
        assert_eq!(named("a.raw"), Some(Path::new("scans").join("a.raw")));
        for name in [r"\\host\share\a", r"\/host/share/a", r"\??\UNC\host\a"] {
            assert_eq!(named(name), None, "{name}");
        }
    }

    #[test]
    fn binary_data_is_not_text() {
        assert!(decode(b"solid\x0c\0\0\0\0\0\x80\x3f").is_none());
    }
}
