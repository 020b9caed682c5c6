//! The result of one check.

use std::fmt;

use serde::Serialize;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Verdict {
    Ok,
    /// Barro works, but less well or without some feature.
    Warning,
    /// The station cannot open, or a stylus that is there cannot be used.
    Fault,
}

#[derive(Debug, Serialize)]
pub struct Finding {
    pub name: &'static str,
    #[serde(rename = "status")]
    pub verdict: Verdict,
    detail: String,
    fix: Option<String>,
}

impl Finding {
    pub fn ok(name: &'static str, detail: impl Into<String>) -> Self {
        Self {
            name,
            verdict: Verdict::Ok,
            detail: detail.into(),
            fix: None,
        }
    }

    pub fn warning(name: &'static str, detail: impl Into<String>, fix: impl Into<String>) -> Self {
        Self {
            verdict: Verdict::Warning,
            fix: Some(fix.into()),
            ..Self::ok(name, detail)
        }
    }

    pub fn fault(name: &'static str, detail: impl Into<String>, fix: impl Into<String>) -> Self {
        Self {
            verdict: Verdict::Fault,
            ..Self::warning(name, detail, fix)
        }
    }
}

impl fmt::Display for Finding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let verdict = match self.verdict {
            Verdict::Ok => "ok",
            Verdict::Warning => "warning",
            Verdict::Fault => "FAULT",
        };
        write!(f, "{verdict:9}{:11}{}", self.name, self.detail)?;
        self.fix
            .iter()
            .try_for_each(|fix| write!(f, "\n{:20}Fix: {fix}", ""))
    }
}
