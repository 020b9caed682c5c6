//! What is wrong with a model file, and the checks on coordinates that every format shares.

use std::path::Path;

use anyhow::anyhow;
use glam::DVec3;

use crate::files::text::quoted;

/// A cause and its way out, not yet tied to a file name.
#[derive(Debug)]
pub struct Fault {
    /// Counted from 1.
    pub line: Option<usize>,
    pub message: String,
}

impl Fault {
    pub fn new(message: impl Into<String>) -> Self {
        Self {
            line: None,
            message: message.into(),
        }
    }

    pub fn damaged(cause: impl std::fmt::Display) -> Self {
        Self::new(format!(
            "is damaged or cut short ({cause}); copy or export it again"
        ))
    }

    /// A line that it has already stands.
    pub fn on_line(self, line: usize) -> Self {
        Self {
            line: self.line.or(Some(line)),
            ..self
        }
    }

    pub fn in_file(self, path: &Path) -> anyhow::Error {
        match self.line {
            Some(line) => anyhow!("{}, line {line}: {}", path.display(), self.message),
            None => anyhow!("{}: {}", path.display(), self.message),
        }
    }
}

impl From<anyhow::Error> for Fault {
    fn from(error: anyhow::Error) -> Self {
        Self::new(format!("{error:#}"))
    }
}

/// Takes three finite coordinates from the words of a line.
pub fn parse_position<'a>(words: &mut impl Iterator<Item = &'a str>) -> Result<DVec3, Fault> {
    let mut next = || match words.next() {
        Some(word) => parse_coordinate(word),
        None => Err(Fault::new(
            "a vertex needs three coordinates; if the file was cut short, copy or export it again",
        )),
    };
    Ok(DVec3::new(next()?, next()?, next()?))
}

pub fn parse_coordinate(word: &str) -> Result<f64, Fault> {
    let problem = match fast_float2::parse::<f64, _>(word) {
        Ok(value) if value.is_finite() => return Ok(value),
        Ok(_) => "is not a finite number; remove the vertex or export the model again",
        Err(_) if word.contains(',') => {
            "has a comma; write numbers with a decimal point, and only spaces between them"
        }
        Err(_) => "is not a number; correct it or export the model again",
    };
    Err(Fault::new(format!(
        "the coordinate {} {problem}",
        quoted(word)
    )))
}

/// The index that the next vertex gets.
pub fn next_index(positions: &[DVec3]) -> Result<u32, Fault> {
    u32::try_from(positions.len())
        .map_err(|_| Fault::new("has over four billion vertices; simplify the model first"))
}
