//! Reading the flat JSON object of a `woodenhaptics.json`, as its writers and editors leave it.

use std::fmt;
use std::ops::RangeInclusive;

use serde::Deserializer;
use serde::de::{MapAccess, Visitor};
use serde_json::Value;

/// Keys and values in the file's order. Errors are messages that lack only the file's name.
pub struct Settings(Vec<(String, Value)>);

impl Settings {
    pub fn parse(bytes: &[u8]) -> Result<Self, String> {
        let text = without_last_comma(&decode(bytes));
        let mut reader = serde_json::Deserializer::from_str(&text);
        let pairs = reader
            .deserialize_map(Pairs)
            .and_then(|pairs| reader.end().map(|()| pairs));
        let mut pairs = pairs
            .map_err(|cause| format!("is not an arm's JSON file ({cause}); correct it there"))?;

        // Haptikfabriken's library writes the flag of e under a second key for d.
        if !pairs.iter().any(|(key, _)| key == "enc_and_body_aligned_e") {
            let mut flags = pairs
                .iter_mut()
                .filter(|(key, _)| key == "enc_and_body_aligned_d");
            if let Some((key, _)) = flags.nth(1) {
                *key = "enc_and_body_aligned_e".into();
            }
        }
        Ok(Self(pairs))
    }

    pub fn has(&self, key: &str) -> bool {
        self.0.iter().any(|(name, _)| name == key)
    }

    /// `meaning` completes "it must be ...", and names the unit.
    pub fn optional(
        &self,
        key: &str,
        range: RangeInclusive<f64>,
        meaning: &str,
    ) -> Result<Option<f64>, String> {
        let mut values = self
            .0
            .iter()
            .filter(|(name, _)| name == key)
            .map(|(_, value)| value);
        let Some(value) = values.next() else {
            return Ok(None);
        };
        if values.any(|other| number(other) != number(value)) {
            return Err(format!(
                "has `{key}` twice, with different values; remove one"
            ));
        }
        let (low, high) = (range.start(), range.end());
        match number(value).filter(|number| range.contains(number)) {
            None => Err(format!(
                "`{key}` is {value}; it must be {meaning}, from {low} to {high}"
            )),
            number => Ok(number),
        }
    }

    pub fn required(
        &self,
        key: &str,
        range: RangeInclusive<f64>,
        meaning: &str,
    ) -> Result<f64, String> {
        self.optional(key, range, meaning)?
            .ok_or_else(|| format!("lacks `{key}`; add it, as {meaning}"))
    }

    /// False when it is left out.
    pub fn flag(&self, key: &str) -> Result<bool, String> {
        let value = self.optional(key, 0.0..=1.0, "true, false or a number")?;
        Ok(value.is_some_and(|value| value != 0.0))
    }
}

fn number(value: &Value) -> Option<f64> {
    match value {
        Value::Bool(flag) => Some(f64::from(u8::from(*flag))),
        Value::String(text) => match serde_json::from_str(&text.to_lowercase()).ok()? {
            Value::String(_) => None,
            inner => number(&inner),
        },
        _ => value.as_f64(),
    }
}

/// Every key and number is ASCII, so dropping the rest serves for all of Unicode's encodings and
/// their byte-order marks. Other bytes inside the object become `?`, and cannot pass as a number.
fn decode(bytes: &[u8]) -> String {
    let mark = bytes
        .iter()
        .take_while(|&&byte| byte == 0 || !byte.is_ascii())
        .count();
    let narrow = bytes[mark..].iter().filter(|&&byte| byte != 0);
    let is_wide = bytes.contains(&0);
    let character = |&byte: &u8| match byte {
        b'\t' | b'\n' | b'\r' | b' '..=b'~' => char::from(byte),
        // The end-of-file mark of DOS.
        0x1a if !is_wide => ' ',
        _ => '?',
    };
    narrow.map(character).collect()
}

/// A comma after the last value is what remains when someone deletes the last line.
fn without_last_comma(text: &str) -> String {
    let body = text.trim_end().strip_suffix('}');
    match body.and_then(|body| body.trim_end().strip_suffix(',')) {
        Some(body) => format!("{body}}}"),
        None => text.to_owned(),
    }
}

/// Keeps repeated keys, which a map would lose.
struct Pairs;

impl<'de> Visitor<'de> for Pairs {
    type Value = Vec<(String, Value)>;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("one object of keys and numbers")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Self::Value, A::Error> {
        let mut pairs = Vec::new();
        while let Some((key, value)) = map.next_entry::<String, Value>()? {
            pairs.push((key.trim().to_lowercase(), value));
        }
        Ok(pairs)
    }
}
