//! Reads TOML that people write, so that every fault names its file, line and key.

use std::fmt::Display;
use std::ops::RangeInclusive;

use anyhow::{Error, Result, anyhow};
use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::text::quoted;
use crate::clay::Axis;

/// A parsed file.
pub struct Document<'a> {
    name: &'a str,
    /// The offset of every newline.
    line_ends: Vec<usize>,
    root: DeTable<'a>,
    root_keys: &'a [&'a str],
}

impl<'a> Document<'a> {
    /// `name` stands for the file in messages. Only `root_keys` may be at the top level.
    pub fn parse(text: &'a str, name: &'a str, root_keys: &'a [&'a str]) -> Result<Self> {
        let mut document = Self {
            name,
            line_ends: text.match_indices('\n').map(|(offset, _)| offset).collect(),
            root: DeTable::new(),
            root_keys,
        };
        let syntax_fault = |error: toml::de::Error| {
            let line = document.line_of(error.span().map_or(0, |span| span.start));
            let content = text.lines().nth(line - 1).unwrap_or_default().trim();
            let hint = syntax_hint(content);
            document.fault(
                line,
                format!(
                    "{} is not valid TOML: {}{hint}",
                    quoted(content),
                    error.message()
                ),
            )
        };
        document.root = DeTable::parse(text).map_err(syntax_fault)?.into_inner();
        Ok(document)
    }

    pub fn root(&'a self) -> Result<Table<'a>> {
        Table::checked(self, "the file".to_owned(), 1, &self.root, self.root_keys)
    }

    fn line_of(&self, offset: usize) -> usize {
        self.line_ends.partition_point(|&end| end < offset) + 1
    }

    fn fault(&self, line: usize, message: impl Display) -> Error {
        anyhow!("{}, line {line}: {message}", self.name)
    }
}

/// The likely fix for characters that word processors and Windows bring in.
fn syntax_hint(line: &str) -> &'static str {
    if line.contains(['\u{201C}', '\u{201D}', '\u{2018}', '\u{2019}']) {
        "; use straight quotes"
    } else if line.contains(['\u{2212}', '\u{2013}']) {
        "; use a plain hyphen as the minus sign"
    } else if line.contains('\u{A0}') {
        "; replace the no-break space with a plain one"
    } else if line.contains('\\') {
        "; write paths with / or in single quotes"
    } else {
        ""
    }
}

/// A table whose keys are all known.
pub struct Table<'a> {
    document: &'a Document<'a>,
    title: String,
    line: usize,
    entries: &'a DeTable<'a>,
}

impl<'a> Table<'a> {
    fn checked(
        document: &'a Document<'a>,
        title: String,
        line: usize,
        entries: &'a DeTable<'a>,
        known: &[&str],
    ) -> Result<Self> {
        let unknown = entries
            .keys()
            .filter(|key| !known.contains(&key.get_ref().as_ref()));
        if let Some(key) = unknown.min_by_key(|key| key.span().start) {
            let (line, key) = (document.line_of(key.span().start), key.get_ref());
            // In TOML, a key that follows a table's heading belongs to that table.
            let advice = if document.root_keys.contains(&key.as_ref()) {
                "move it above the first table".to_owned()
            } else {
                advice(key, known)
            };
            return Err(document.fault(
                line,
                format!("{title} has an unknown key {}; {advice}", quoted(key)),
            ));
        }
        Ok(Self {
            document,
            title,
            line,
            entries,
        })
    }

    pub fn get(&self, key: &'a str) -> Option<Value<'a>> {
        self.entries.get(key).map(|value| Value {
            document: self.document,
            key,
            value,
        })
    }

    /// `example` is what the user could add to supply the key.
    pub fn require(&self, key: &'a str, example: &str) -> Result<Value<'a>> {
        self.get(key)
            .ok_or_else(|| self.fault(format!("has no `{key}`; add one, such as {example}")))
    }

    /// The number under `key`, if there is one.
    pub fn number(&self, key: &'a str, range: RangeInclusive<f64>) -> Result<Option<f64>> {
        self.get(key).map(|value| value.number(range)).transpose()
    }

    /// False if there is no `key`.
    pub fn flag(&self, key: &'a str) -> Result<bool> {
        self.get(key).map_or(Ok(false), Value::flag)
    }

    /// `problem` continues a sentence that begins with the table's name.
    pub fn fault(&self, problem: impl Display) -> Error {
        self.document
            .fault(self.line, format!("{} {problem}", self.title))
    }
}

/// A value, or an item of a list, with the key that it stands under.
#[derive(Clone, Copy)]
pub struct Value<'a> {
    document: &'a Document<'a>,
    key: &'a str,
    value: &'a Spanned<DeValue<'a>>,
}

impl<'a> Value<'a> {
    pub fn line(self) -> usize {
        self.document.line_of(self.value.span().start)
    }

    pub fn is_table(self) -> bool {
        self.value.get_ref().is_table()
    }

    /// Takes integers too.
    pub fn number(self, range: RangeInclusive<f64>) -> Result<f64> {
        let expected = || format!("a number from {} to {}", range.start(), range.end());
        let number = self.as_number().filter(|number| range.contains(number));
        number.ok_or_else(|| self.mismatch(expected()))
    }

    /// For a number whose limits are kept elsewhere. The error of `check` must name the key.
    pub fn number_checked_by<T, E: Display>(
        self,
        check: impl FnOnce(f64) -> Result<T, E>,
    ) -> Result<T> {
        let number = self.as_number().ok_or_else(|| self.mismatch("a number"))?;
        check(number).map_err(|error| self.document.fault(self.line(), error))
    }

    /// A list of exactly `N` numbers. `example` shows one.
    pub fn numbers<const N: usize>(
        self,
        range: RangeInclusive<f64>,
        example: &str,
    ) -> Result<[f64; N]> {
        let expected = format!("a list of {N} numbers, such as {example}");
        let numbers = self
            .list(&expected)?
            .into_iter()
            .map(|item| item.number(range.clone()));
        numbers
            .collect::<Result<Vec<_>>>()?
            .try_into()
            .map_err(|_| self.mismatch(expected))
    }

    /// Takes `256.0` too.
    pub fn whole_number(self, range: RangeInclusive<u32>) -> Result<u32> {
        let expected = || format!("a whole number from {} to {}", range.start(), range.end());
        let whole = self
            .as_number()
            .filter(|&number| f64::from(number as u32) == number);
        let allowed = whole
            .map(|number| number as u32)
            .filter(|number| range.contains(number));
        allowed.ok_or_else(|| self.mismatch(expected()))
    }

    pub fn flag(self) -> Result<bool> {
        let flag = self.value.get_ref().as_bool();
        flag.ok_or_else(|| self.mismatch("true or false, without quotes"))
    }

    pub fn string(self) -> Result<&'a str> {
        self.value
            .get_ref()
            .as_str()
            .ok_or_else(|| self.mismatch("text in quotes"))
    }

    /// The option that the value names, in either case.
    pub fn choice<T: Clone>(self, options: &[(&str, T)]) -> Result<T> {
        let names: Vec<&str> = options.iter().map(|&(name, _)| name).collect();
        let Some(given) = self.value.get_ref().as_str() else {
            return Err(self.mismatch(format!("one of {} in quotes", names.join(", "))));
        };
        match options
            .iter()
            .find(|(name, _)| name.eq_ignore_ascii_case(given.trim()))
        {
            Some((_, option)) => Ok(option.clone()),
            None => Err(self.fault(format!(
                "cannot be {}; {}",
                quoted(given),
                advice(given, &names)
            ))),
        }
    }

    pub fn axis(self) -> Result<Axis> {
        self.choice(&[("x", Axis::X), ("y", Axis::Y), ("z", Axis::Z)])
    }

    /// `expected` describes the list, for the message if the value is not one.
    pub fn list(self, expected: &str) -> Result<Vec<Self>> {
        let items = self
            .value
            .get_ref()
            .as_array()
            .ok_or_else(|| self.mismatch(expected))?;
        Ok(items.iter().map(|value| Self { value, ..self }).collect())
    }

    /// A table that may have only the keys in `known`.
    pub fn table(self, known: &[&str]) -> Result<Table<'a>> {
        let expected = || format!("a table with keys from {}", known.join(", "));
        let entries = self
            .value
            .get_ref()
            .as_table()
            .ok_or_else(|| self.mismatch(expected()))?;
        Table::checked(
            self.document,
            format!("`{}`", self.key),
            self.line(),
            entries,
            known,
        )
    }

    /// One entry of a table, before it is known which keys that may have.
    pub fn entry(self, key: &'a str) -> Option<Self> {
        Some(Self {
            key,
            value: self.value.get_ref().as_table()?.get(key)?,
            ..self
        })
    }

    /// `problem` continues a sentence that begins with the key.
    pub fn fault(self, problem: impl Display) -> Error {
        self.document
            .fault(self.line(), format!("`{}` {problem}", self.key))
    }

    pub fn mismatch(self, expected: impl Display) -> Error {
        let found = match self.value.get_ref() {
            DeValue::String(text) => format!("the text {}", quoted(text)),
            DeValue::Integer(number) => quoted(&number.to_string()),
            DeValue::Float(number) => quoted(number.as_str()),
            DeValue::Boolean(flag) => format!("`{flag}`"),
            DeValue::Datetime(_) => "a date".to_owned(),
            DeValue::Array(items) => format!("a list of {}", items.len()),
            DeValue::Table(_) => "a table".to_owned(),
        };
        self.fault(format!("needs {expected}, not {found}"))
    }

    fn as_number(self) -> Option<f64> {
        match self.value.get_ref() {
            DeValue::Integer(number) => i64::from_str_radix(number.as_str(), number.radix())
                .ok()
                .map(|number| number as f64),
            DeValue::Float(number) => number.as_str().parse().ok(),
            _ => None,
        }
    }
}

/// Offers the name that `given` is probably a slip for, or else all of them.
fn advice(given: &str, known: &[&str]) -> String {
    let given = given.to_lowercase();
    let stem = |name: &str| name.split(['_', '-']).next().map(str::to_owned);
    let slips = known.iter().map(|name| (edit_distance(&given, name), name));
    // A matching stem catches a unit that is missing or wrong, as in `radius` or `speed_m_s`.
    let likely = slips
        .filter(|&(slips, name)| slips <= (name.len() / 3).max(1) || stem(name) == stem(&given));
    match likely.min() {
        Some((_, name)) => format!("did you mean `{name}`?"),
        None => format!("use one of {}", known.join(", ")),
    }
}

/// The fewest insertions, deletions, replacements and swaps of neighbours that turn `a` into `b`.
fn edit_distance(a: &str, b: &str) -> usize {
    let (a, b) = (a.as_bytes(), b.as_bytes());
    let mut cost = vec![vec![0; b.len() + 1]; a.len() + 1];
    for i in 0..=a.len() {
        for j in 0..=b.len() {
            cost[i][j] = if i == 0 || j == 0 {
                i + j
            } else {
                let replaced = cost[i - 1][j - 1] + usize::from(a[i - 1] != b[j - 1]);
                let is_swap = i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1];
                let swapped = if is_swap {
                    cost[i - 2][j - 2] + 1
                } else {
                    replaced
                };
                replaced
                    .min(swapped)
                    .min(cost[i - 1][j] + 1)
                    .min(cost[i][j - 1] + 1)
            };
        }
    }
    cost[a.len()][b.len()]
}
