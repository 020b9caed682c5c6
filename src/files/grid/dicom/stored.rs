//! What a slice's stored numbers stand for: padding, or entries in a table of values.

use dicom_dictionary_std::tags;

use super::file::Attributes;
use super::pixels::Format;

/// The numbers that mark the pixels which the scanner did not measure.
#[derive(Clone, Copy)]
pub struct Padding {
    least: f64,
    most: f64,
}

impl Padding {
    pub fn of(attributes: &Attributes, format: &Format) -> Option<Self> {
        let stored = |tag| Some(format.trimmed(attributes.short(tag, 0)?.into()));
        let value = stored(tags::PIXEL_PADDING_VALUE)?;
        let limit = stored(tags::PIXEL_PADDING_RANGE_LIMIT).unwrap_or(value);
        Some(Self {
            least: value.min(limit),
            most: value.max(limit),
        })
    }

    fn contains(self, stored: f64) -> bool {
        (self.least..=self.most).contains(&stored)
    }

    /// If the padding is above all that a slice measured, it could become clay. It is then given one number, and
    /// that is returned.
    pub fn unify_if_highest(self, values: &mut [f64]) -> Option<f64> {
        values.iter().all(|&value| value <= self.most).then(|| {
            values
                .iter_mut()
                .filter(|value| self.contains(**value))
                .for_each(|value| *value = self.most);
            self.most
        })
    }
}

/// A Modality LUT, which some files have in place of a slope and an intercept.
pub struct ValueTable {
    /// The stored number that the first entry is for.
    first: f64,
    /// At least one.
    entries: Vec<u16>,
}

impl ValueTable {
    pub fn is_in(attributes: &Attributes) -> bool {
        attributes.short(tags::LUT_DESCRIPTOR, 1).is_some()
            && attributes.short(tags::LUT_DATA, 0).is_some()
    }

    pub fn of(attributes: &Attributes) -> Option<Self> {
        let [count, first] = [0, 1].map(|at| attributes.short(tags::LUT_DESCRIPTOR, at));
        let (count, first, data) = (count?, first?, attributes.bytes(tags::LUT_DATA));
        let is_signed = attributes.short(tags::PIXEL_REPRESENTATION, 0) == Some(1);
        // Entries of eight bits may take a byte or a word each.
        let entries: Vec<u16> = if data.len() == usize::from(count) {
            data.iter().copied().map(u16::from).collect()
        } else {
            data.as_chunks()
                .0
                .iter()
                .map(|&word| u16::from_le_bytes(word))
                .collect()
        };
        (!entries.is_empty()).then_some(Self {
            first: if is_signed {
                first.cast_signed().into()
            } else {
                first.into()
            },
            entries,
        })
    }

    /// Numbers beyond its ends take those ends, and padding takes the lowest entry.
    pub fn apply(&self, values: &mut [f64], padding: Option<Padding>) {
        let lowest = self.entries.iter().copied().min().unwrap_or_default();
        for value in values {
            *value = f64::from(if padding.is_some_and(|padding| padding.contains(*value)) {
                lowest
            } else {
                self.entries[((*value - self.first) as usize).min(self.entries.len() - 1)]
            });
        }
    }
}
