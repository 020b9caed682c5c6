//! The numbers that follow a PLY file's header.

use super::header::{Element, Encoding, Header, Property};
use crate::files::model::fault::Fault;
use crate::files::text::quoted;
use crate::shapes::Number;
use crate::shapes::limits::check_triangles;

pub struct Body<'a> {
    whole: &'a [u8],
    header: &'a Header,
    /// What the record may use: the rest of its line, or else of the file.
    rest: &'a [u8],
    /// While each record is a line: those after it.
    later_lines: Option<&'a [u8]>,
    spare_values: usize,
}

fn count_words(text: &[u8]) -> usize {
    text.split(u8::is_ascii_whitespace)
        .filter(|word| !word.is_empty())
        .count()
}

impl<'a> Body<'a> {
    pub fn new(bytes: &'a [u8], header: &'a Header, by_line: bool) -> Self {
        Self {
            whole: bytes,
            header,
            rest: if by_line { &[] } else { bytes },
            later_lines: by_line.then_some(bytes),
            spare_values: 0,
        }
    }

    fn bytes_left(&self) -> usize {
        self.later_lines.unwrap_or(self.rest).len()
    }

    pub fn check_room(&self, element: &Element) -> Result<(), Fault> {
        let least_bytes = |property: &Property| match self.header.encoding {
            Encoding::Text => 1,
            _ => property.length.unwrap_or(property.number).bytes() as u64,
        };
        let record_bytes = element.properties.iter().map(least_bytes).sum();
        if element.count.saturating_mul(record_bytes) > self.bytes_left() as u64 {
            return Err(Fault::damaged(format!(
                "it declares {} of {}, but has {} bytes left",
                element.count,
                quoted(&element.name),
                self.bytes_left()
            )));
        }
        Ok(check_triangles(element.count)?)
    }

    #[inline]
    pub fn begin_record(&mut self) {
        if let Some(lines) = &mut self.later_lines {
            self.spare_values += count_words(self.rest);
            let text = lines.trim_ascii_start();
            let length = text.iter().position(|byte| b"\r\n".contains(byte));
            (self.rest, *lines) = text.split_at(length.unwrap_or(text.len()));
        }
    }

    /// How many values no record has used, once all are read. Binary ones count as four bytes each.
    pub fn spare_values(&self) -> usize {
        match self.header.encoding {
            Encoding::Text => {
                self.spare_values + count_words(self.rest) + self.later_lines.map_or(0, count_words)
            }
            _ => self.rest.trim_ascii().len() / 4,
        }
    }

    /// Gives a fault the line that is being read.
    pub fn locate(&self, fault: Fault) -> Fault {
        if self.later_lines.is_none() {
            return fault;
        }
        let read = &self.whole[..self.whole.len() - self.bytes_left()];
        let endings = |ending: u8| read.iter().filter(|&&byte| byte == ending).count();
        fault.on_line(self.header.lines + 1 + endings(b'\n').max(endings(b'\r')))
    }

    /// A word that is no number is refused if it `is_needed`, and otherwise reads as NaN.
    #[inline]
    pub fn next(&mut self, number: Number, is_needed: bool) -> Result<f64, Fault> {
        let ended = || Fault::damaged("a record ends before its last value");
        if self.header.encoding == Encoding::Text {
            let text = self.rest.trim_ascii_start();
            let word;
            (word, self.rest) = text.split_at(
                text.iter()
                    .position(u8::is_ascii_whitespace)
                    .unwrap_or(text.len()),
            );
            return fast_float2::parse(word).or_else(|_| match word {
                [] => Err(ended()),
                _ if !is_needed => Ok(f64::NAN),
                _ => Err(Fault::new(format!(
                    "{} is not a number; write numbers with a decimal point, or export the model again",
                    quoted(&String::from_utf8_lossy(word))
                ))),
            });
        }
        let (bytes, mut turned) = (
            self.rest.split_off(..number.bytes()).ok_or_else(ended)?,
            [0; 8],
        );
        if self.header.encoding == Encoding::Little {
            return Ok(number.read(bytes));
        }
        turned
            .iter_mut()
            .zip(bytes.iter().rev())
            .for_each(|(to, from)| *to = *from);
        Ok(number.read(&turned))
    }
}
