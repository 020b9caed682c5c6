//! Streams the opening tags and the text of an XML file, with bounded memory.

use std::io::{BufRead, BufReader, Read};
use std::str::FromStr;

use quick_xml::events::{self, BytesStart};
use quick_xml::{Reader, XmlVersion};

use crate::files::model::fault::{Fault, parse_coordinate};
use crate::files::text;

/// Of one tag or one stretch of text. A few kilobytes could otherwise unpack to fill the memory.
const LONGEST_TOKEN_BYTES: u64 = 32_000_000;
/// UTF-16 is against the standard, and is decoded whole.
const LONGEST_WIDE_BYTES: u64 = 200_000_000;
const DEEPEST: usize = 256;
const LONGEST_LIST: usize = 256;

pub struct Tag<'a>(BytesStart<'a>);

pub enum Event<'a> {
    Tag(Tag<'a>),
    Text(&'a [u8]),
}

pub fn all_present<const N: usize>(numbers: [Option<f64>; N]) -> Result<[f64; N], Fault> {
    match numbers.contains(&None) {
        true => Err(Fault::damaged("a tag lacks one of its numbers")),
        false => Ok(numbers.map(Option::unwrap_or_default)),
    }
}

impl Tag<'_> {
    /// Without any prefix, as are the keys below.
    pub fn name(&self) -> &[u8] {
        self.0.local_name().into_inner()
    }

    pub fn text(&self, key: &str) -> Result<Option<String>, Fault> {
        let mut attributes = self.0.attributes();
        let found = attributes.with_checks(false).flatten().find(|attribute| {
            attribute.key.as_namespace_binding().is_none()
                && attribute.key.local_name().as_ref() == key.as_bytes()
        });
        found
            .map(|attribute| {
                attribute
                    .normalized_value(XmlVersion::Implicit1_0)
                    .map(Into::into)
                    .map_err(Fault::damaged)
            })
            .transpose()
    }

    /// What the tag binds a prefix to.
    pub fn namespace(&self, prefix: &str) -> Option<String> {
        let binding = self.0.try_get_attribute(format!("xmlns:{prefix}")).ok()??;
        Some(String::from_utf8_lossy(&binding.value).into())
    }

    pub fn contains(&self, byte: u8) -> bool {
        self.0.contains(&byte)
    }

    /// Words with spaces between them. Empty if the key is missing.
    pub fn list<T: FromStr>(&self, key: &str) -> Result<Vec<T>, Fault> {
        let text = self.text(key)?.unwrap_or_default();
        let words = text
            .split_whitespace()
            .take(LONGEST_LIST)
            .map(|word| word.parse().ok());
        words
            .collect::<Option<_>>()
            .ok_or_else(|| Fault::damaged(format!("a tag's `{key}` is not a list of numbers")))
    }

    pub fn required<const N: usize>(&self, keys: [&str; N]) -> Result<[f64; N], Fault> {
        all_present(self.numbers(keys)?)
    }

    /// An id or an index. A negative one becomes one that nothing has.
    pub fn id(&self, key: &str) -> Result<u32, Fault> {
        self.required([key])
            .map(|[id]| if id < 0.0 { u32::MAX } else { id as u32 })
    }

    pub fn numbers<const N: usize>(&self, keys: [&str; N]) -> Result<[Option<f64>; N], Fault> {
        let mut numbers = [None; N];
        for attribute in self.0.attributes().with_checks(false) {
            let attribute = attribute.map_err(Fault::damaged)?;
            if let Some(at) = keys.iter().position(|key| {
                key.as_bytes() == attribute.key.local_name().as_ref()
                    && attribute.key.as_namespace_binding().is_none()
            }) {
                numbers[at] = Some(parse_coordinate(
                    String::from_utf8_lossy(&attribute.value).trim(),
                )?);
            }
        }
        Ok(numbers)
    }
}

pub fn for_each_tag(
    input: impl Read,
    mut take: impl FnMut(&Tag) -> Result<(), Fault>,
) -> Result<(), Fault> {
    for_each_event(input, |event| match event {
        Event::Tag(tag) => take(&tag),
        Event::Text(_) => Ok(()),
    })
}

pub fn for_each_event(
    input: impl Read,
    take: impl FnMut(Event) -> Result<(), Fault>,
) -> Result<(), Fault> {
    let mut input = BufReader::new(input);
    if !input
        .fill_buf()
        .map_err(Fault::damaged)?
        .iter()
        .take(4)
        .any(|&byte| byte == 0)
    {
        return stream(input, take);
    }
    let mut wide = Vec::new();
    input
        .take(LONGEST_WIDE_BYTES)
        .read_to_end(&mut wide)
        .map_err(Fault::damaged)?;
    stream(
        text::decode(&wide)
            .ok_or_else(|| Fault::damaged("its model is not text"))?
            .as_bytes(),
        take,
    )
}

fn stream(
    input: impl BufRead,
    mut take: impl FnMut(Event) -> Result<(), Fault>,
) -> Result<(), Fault> {
    let (mut reader, mut buffer, mut depth) = (Reader::from_reader(input.take(0)), Vec::new(), 0);
    reader.config_mut().check_end_names = true;
    loop {
        buffer.clear();
        reader.get_mut().set_limit(LONGEST_TOKEN_BYTES);
        let event = reader.read_event_into(&mut buffer);
        if reader.get_ref().limit() == 0 || depth > DEEPEST {
            return Err(Fault::damaged("a tag is too long or too deep"));
        }
        match event.map_err(Fault::damaged)? {
            events::Event::Start(tag) => {
                depth += 1;
                take(Event::Tag(Tag(tag)))?;
            }
            events::Event::Empty(tag) => take(Event::Tag(Tag(tag)))?,
            events::Event::Text(text) => take(Event::Text(&text))?,
            events::Event::End(_) => depth = depth.saturating_sub(1),
            events::Event::Eof if depth == 0 => return Ok(()),
            events::Event::Eof => return Err(Fault::damaged("its XML ends early")),
            _ => {}
        }
    }
}
