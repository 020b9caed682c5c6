//! Where every command gets its first clay from: a model file, or a script's stock.

use std::path::{Path, PathBuf};

use crate::files::hints::Hints;
use crate::files::hints::RawType;
use crate::files::stock::{Shape, Stock, parse_triple};
use crate::shapes::limits::{DEFAULT_RESOLUTION, RESOLUTIONS, SIZES_MM};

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
    /// Take the mesh for a sheet, and give it this thickness
    #[arg(long, alias = "thickness", value_name = "MM", value_parser = parse_millimetres)]
    thickness_mm: Option<f64>,
    /// For a picture: how far white stands above black
    #[arg(long, value_name = "MM", value_parser = parse_millimetres)]
    relief_mm: Option<f64>,
    /// For a scan or blobs: values above this are clay. A scan's default parts its values best into two classes; blobs use their file's
    #[arg(long, value_name = "V", allow_negative_numbers = true, value_parser = parse_finite)]
    threshold: Option<f64>,
    /// For a scan: the distance between its values along each axis, such as 0.5,0.5,1.25
    #[arg(long, value_name = "X,Y,Z", value_parser = parse_triple::<f64>)]
    spacing_mm: Option<[f64; 3]>,
    /// For a raw volume: its values along each axis, such as 256x256x128
    #[arg(long, value_name = "XxYxZ", value_parser = parse_triple::<u32>)]
    raw_size: Option<[u32; 3]>,
    /// For a raw volume: u8, i16, u16, f32 and so on, with `be` after it for big-endian
    #[arg(long, value_name = "TYPE")]
    raw_type: Option<RawType>,
}

pub fn parse_millimetres(text: &str) -> Result<f64, &'static str> {
    text.parse()
        .ok()
        .filter(|mm| SIZES_MM.contains(mm))
        .ok_or("give a positive number of millimetres, such as 1.5")
}

fn parse_finite(text: &str) -> Result<f64, &'static str> {
    text.parse()
        .ok()
        .filter(|number: &f64| number.is_finite())
        .ok_or("give a number, such as 300")
}

impl Options {
    pub fn stock(&self, model: &Path) -> Stock {
        Stock {
            shape: Shape::File {
                path: PathBuf::from(model),
                size_mm: self.size_mm,
                hints: Hints {
                    thickness_mm: self.thickness_mm,
                    relief_mm: self.relief_mm,
                    threshold: self.threshold,
                    spacing_mm: self.spacing_mm,
                    raw_size: self.raw_size,
                    raw_type: self.raw_type,
                },
            },
            resolution: self.resolution,
        }
    }
}
