//! Streams the opening tags of an XML file, with bounded memory.

use std::io::{BufRead, BufReader, Read};

use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use crate::files::model::fault::{Fault, parse_coordinate};
use crate::files::text;

/// Of one tag or one stretch of text. A few kilobytes could otherwise unpack to fill the memory.
const LONGEST_TOKEN_BYTES: u64 = 32_000_000;
/// UTF-16 is against the standard, and is decoded whole.
const LONGEST_WIDE_BYTES: u64 = 200_000_000;
const DEEPEST: usize = 256;

pub struct Tag<'a>(BytesStart<'a>);

impl Tag<'_> {
    /// Without any prefix, as are the keys below.
    pub fn name(&self) -> &[u8] {
        self.0.local_name().into_inner()
    }

    pub fn text(&self, key: &str) -> Result<Option<String>, Fault> {
        let mut attributes = self.0.attributes();
        let found = attributes
            .with_checks(false)
            .flatten()
            .find(|attribute| attribute.key.local_name().as_ref() == key.as_bytes());
        found
            .map(|attribute| {
                attribute
                    .normalized_value(XmlVersion::Implicit1_0)
                    .map(Into::into)
                    .map_err(Fault::damaged)
            })
            .transpose()
    }

    pub fn numbers<const N: usize>(&self, keys: [&str; N]) -> Result<[Option<f64>; N], Fault> {
        let mut numbers = [None; N];
        for attribute in self.0.attributes().with_checks(false) {
            let attribute = attribute.map_err(Fault::damaged)?;
            if let Some(at) = keys
                .iter()
                .position(|key| key.as_bytes() == attribute.key.as_ref())
            {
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
    take: impl FnMut(&Tag) -> Result<(), Fault>,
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
    mut take: impl FnMut(&Tag) -> Result<(), Fault>,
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
            Event::Start(tag) => {
                depth += 1;
                take(&Tag(tag))?;
            }
            Event::Empty(tag) => take(&Tag(tag))?,
            Event::End(_) => depth = depth.saturating_sub(1),
            Event::Eof if depth == 0 => return Ok(()),
            Event::Eof => return Err(Fault::damaged("its XML ends early")),
            _ => {}
        }
    }
}
