//! A document as it was opened.

use std::path::PathBuf;

use anyhow::Result;

use crate::clay::Progress;
use crate::document::{Document, Setup};
use crate::files::stock::{Shape, Stock};
use crate::files::{document, exchange};

pub struct Work {
    pub document: Document,
    pub setup: Setup,
    /// Where saving puts it; `None` for stock and for models.
    pub path: Option<PathBuf>,
}

impl Work {
    pub fn load(stock: &Stock, progress: &Progress) -> Result<Self> {
        let (document, setup) = exchange::load(stock, progress)?;
        let path = match &stock.shape {
            Shape::File { path, .. } if document::is_document(path) => {
                Some(std::path::absolute(path)?)
            }
            _ => None,
        };
        Ok(Self {
            document,
            setup,
            path,
        })
    }
}
