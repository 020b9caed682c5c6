//! Where every command gets its first clay from: a model file, or a script's stock.

use std::path::{Path, PathBuf};

use crate::files::stock::{Shape, Stock};
use crate::shapes::limits::{DEFAULT_RESOLUTION, RESOLUTIONS};

/// How a model file becomes clay: the options of every command that takes one.
#[derive(clap::Args)]
pub struct Options {
    #[arg(
        long,
        value_name = "N",
        default_value_t = DEFAULT_RESOLUTION,
        help = format!("Samples across the model's longest side, {} to {}", RESOLUTIONS.start(), RESOLUTIONS.end())
    )]
    pub resolution: u32,
    /// Scale the longest side to this many millimetres, and centre the model on the origin
    #[arg(long, value_name = "N", allow_negative_numbers = true)]
    pub size_mm: Option<f64>,
}

impl Options {
    pub fn stock(&self, model: &Path) -> Stock {
        Stock {
            shape: Shape::File {
                path: PathBuf::from(model),
                size_mm: self.size_mm,
            },
            resolution: self.resolution,
        }
    }
}
