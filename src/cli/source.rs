//! The options that say how a model file becomes clay.

use std::path::{Path, PathBuf};

use crate::clay::Axis;
use crate::files::hints::Hints;
use crate::files::hints::RawType;
use crate::files::stock::{Shape, Stock, parse_triple};
use crate::files::unit::Unit;
use crate::shapes::Threshold;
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
    /// The unit of an input that states none
    #[arg(long, value_enum, ignore_case = true)]
    unit: Option<Unit>,
    /// Turn the input from its format's up axis, and the output to its own. Z is up in 3MF, STL and scans, and Y in all else
    #[arg(long)]
    upright: bool,
    /// The input's up axis. It implies --upright
    #[arg(long, value_name = "x|y|z", value_parser = parse_axis)]
    up: Option<Axis>,
    /// Take the mesh for a sheet, and give it this thickness
    #[arg(long, alias = "thickness", value_name = "MM", value_parser = parse_millimetres)]
    thickness_mm: Option<f64>,
    /// For a picture: how far white stands above black
    #[arg(long, value_name = "MM", value_parser = parse_millimetres)]
    relief_mm: Option<f64>,
    /// For a scan or blobs: values above this are clay. A scan also takes `skin` and `bone`. Its default parts its values best into two classes; blobs use their file's
    #[arg(long, value_name = "V", allow_negative_numbers = true)]
    threshold: Option<Threshold>,
    /// For a folder with several DICOM series: which to read, counted from 1. The default is the one with most slices
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    series: Option<u32>,
    /// For a scan with several channels or moments: which to read, counted from 1
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    channel: Option<u32>,
    /// For a segmentation: make a named, coloured piece of each label
    #[arg(long)]
    pieces: bool,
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

fn parse_axis(text: &str) -> Result<Axis, &'static str> {
    let named = Axis::ALL
        .into_iter()
        .find(|axis| axis.name().eq_ignore_ascii_case(text));
    named.ok_or("give x, y or z")
}

impl Options {
    pub fn is_upright(&self) -> bool {
        self.hints().is_upright()
    }

    fn hints(&self) -> Hints {
        Hints {
            thickness_mm: self.thickness_mm,
            relief_mm: self.relief_mm,
            threshold: self.threshold,
            spacing_mm: self.spacing_mm,
            raw_size: self.raw_size,
            raw_type: self.raw_type,
            series: self.series,
            channel: self.channel,
            unit: self.unit,
            upright: self.upright,
            up: self.up,
            pieces: self.pieces,
        }
    }

    /// With the studio's defaults.
    pub fn studio_stock(&self, model: &Path) -> Stock {
        let Hints {
            upright, pieces, ..
        } = Hints::of_studio();
        self.stock_with(
            model,
            Hints {
                upright,
                pieces,
                ..self.hints()
            },
        )
    }

    pub fn stock(&self, model: &Path) -> Stock {
        self.stock_with(model, self.hints())
    }

    fn stock_with(&self, model: &Path, hints: Hints) -> Stock {
        Stock {
            shape: Shape::File {
                path: PathBuf::from(model),
                size_mm: self.size_mm,
                hints,
            },
            resolution: self.resolution,
        }
    }
}
