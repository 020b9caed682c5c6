//! Range checks for settings, made once so that a tick can trust its numbers.

use std::ops::RangeInclusive;

/// A setting that is out of range, or not a number.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("{key} is {value}, but must be from {} to {}", .allowed.start(), .allowed.end())]
pub struct InvalidSetting {
    key: &'static str,
    value: f32,
    allowed: RangeInclusive<f32>,
}

impl InvalidSetting {
    /// What the message calls the setting.
    pub fn key(&self) -> &'static str {
        self.key
    }
}

pub(crate) fn checked(
    key: &'static str,
    value: f32,
    allowed: RangeInclusive<f32>,
) -> Result<f32, InvalidSetting> {
    if allowed.contains(&value) {
        Ok(value)
    } else {
        Err(InvalidSetting {
            key,
            value,
            allowed,
        })
    }
}
