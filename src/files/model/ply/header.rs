//! The text at the start of a PLY file, which says what the rest holds.

use crate::files::model::fault::Fault;
use crate::files::text::{self, quoted};
use crate::shapes::Number;

#[derive(Clone, Copy, PartialEq)]
pub enum Encoding {
    Text,
    Little,
    Big,
}

pub struct Property {
    /// In lower case.
    pub name: String,
    pub number: Number,
    /// The kind of a list's length, if it is one.
    pub length: Option<Number>,
}

pub struct Element {
    pub name: String,
    pub count: u64,
    pub properties: Vec<Property>,
}

impl Element {
    /// Where the properties are that have the first set of names that it has in full.
    pub fn scalars<const N: usize>(
        &self,
        names: impl IntoIterator<Item = [&'static str; N]>,
    ) -> Option<[usize; N]> {
        let find = |name| {
            self.properties
                .iter()
                .position(|own| own.name == name && own.length.is_none())
        };
        let places = names
            .into_iter()
            .map(|names| names.map(find))
            .find(|places| !places.contains(&None))?;
        Some(places.map(Option::unwrap_or_default))
    }

    /// Where the first list is whose name begins so.
    pub fn list(&self, start: &str) -> Option<usize> {
        self.properties
            .iter()
            .position(|own| own.length.is_some() && own.name.starts_with(start))
    }
}

pub struct Header {
    pub encoding: Encoding,
    pub elements: Vec<Element>,
    /// The files that comments name, as MeshLab and photogrammetry programs write them.
    pub textures: Vec<String>,
    pub lines: usize,
}

/// Also returns the rest of the file.
pub fn parse(bytes: &[u8]) -> Result<(Header, &[u8]), Fault> {
    // Binary data may begin with a line feed, so the header's own line ending must be known.
    let first_end = bytes
        .iter()
        .position(|byte| b"\r\n".contains(byte))
        .unwrap_or(0);
    let ending =
        if bytes[first_end..].starts_with(b"\r") && !bytes[first_end..].starts_with(b"\r\n") {
            b'\r'
        } else {
            b'\n'
        };
    let (mut encoding, mut elements, mut read) = (None, Vec::<Element>::new(), 0);
    let mut textures = Vec::new();
    for (number, line) in (1..).zip(bytes.split_inclusive(|&byte| byte == ending)) {
        read += line.len();
        let written = text::decode(&line[..line.len().min(1000)]).unwrap_or_default();
        let line = written.to_ascii_lowercase();
        let fault = || {
            Fault::new(format!(
                "{} does not belong in a PLY header; export the model again",
                quoted(line.trim())
            ))
            .on_line(number)
        };
        let kind = |name: &str| Number::named(name).ok_or_else(fault);
        let property = match line.split_whitespace().collect::<Vec<_>>()[..] {
            ["end_header"] => {
                let encoding =
                    encoding.ok_or_else(|| Fault::damaged("its PLY header has no format"))?;
                return Ok((
                    Header {
                        encoding,
                        elements,
                        textures,
                        lines: number,
                    },
                    &bytes[read..],
                ));
            }
            ["comment", keyword @ "texturefile", _, ..] => {
                textures.extend(
                    line.find(keyword)
                        .map(|at| written[at + keyword.len()..].trim().to_owned()),
                );
                continue;
            }
            ["format", name, ..] => {
                let known = [
                    ("ascii", Encoding::Text),
                    ("binary_little_endian", Encoding::Little),
                    ("binary_big_endian", Encoding::Big),
                ];
                encoding = Some(
                    known
                        .iter()
                        .find(|known| known.0 == name)
                        .ok_or_else(fault)?
                        .1,
                );
                continue;
            }
            ["element", name, count, ..] => {
                elements.push(Element {
                    name: name.into(),
                    count: count.parse().map_err(|_| fault())?,
                    properties: Vec::new(),
                });
                continue;
            }
            ["property", "list", length, item, name, ..] => Property {
                name: name.into(),
                number: kind(item)?,
                length: Some(kind(length)?),
            },
            ["property", item, name, ..] => Property {
                name: name.into(),
                number: kind(item)?,
                length: None,
            },
            ["element" | "property", ..] => return Err(fault()),
            // Comments, with or without their keyword.
            _ => continue,
        };
        elements
            .last_mut()
            .ok_or_else(fault)?
            .properties
            .push(property);
    }
    Err(Fault::damaged("its PLY header has no end"))
}
