//! Where every command gets its first clay from: a model file, or a script's stock.

use std::f64::consts::PI;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};

use crate::clay::Clay;
use crate::files::model::read_mesh;
use crate::files::stock::{Shape, Stock};
use crate::shapes::limits::{
    DEFAULT_RESOLUTION, RESOLUTIONS, SIZES_MM, check_memory, check_resolution,
};
use crate::shapes::{Repairs, mesh_to_clay};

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

/// Makes the clay, and says on standard error what had to be repaired in a model.
pub fn load(stock: &Stock) -> Result<Clay> {
    let resolution = stock.resolution;
    check_resolution(resolution)?;
    if let Shape::Cube { size_mm }
    | Shape::Sphere { size_mm }
    | Shape::File {
        size_mm: Some(size_mm),
        ..
    } = stock.shape
    {
        check_size(size_mm)?;
    }
    match stock.shape {
        Shape::Cube { size_mm } => {
            check_memory(6.0, resolution).map(|()| Clay::cube(size_mm, resolution))
        }
        Shape::Sphere { size_mm } => {
            check_memory(PI, resolution).map(|()| Clay::sphere(size_mm, resolution))
        }
        Shape::File { ref path, size_mm } => {
            let (clay, repairs) = mesh_to_clay(read_mesh(path)?, resolution, size_mm)
                .with_context(|| path.display().to_string())?;
            if let Some(repairs) = describe(repairs) {
                tracing::warn!(
                    "note: {} is not a closed solid as it stands: {repairs}",
                    path.display()
                );
            }
            Ok(clay)
        }
    }
}

fn check_size(size_mm: f64) -> Result<()> {
    ensure!(
        SIZES_MM.contains(&size_mm),
        "a size of {size_mm:?} mm is out of range; use {:e} to {:e}",
        SIZES_MM.start(),
        SIZES_MM.end()
    );
    Ok(())
}

fn describe(repairs: Repairs) -> Option<String> {
    let phrases: Vec<String> = [
        ("removed", repairs.duplicate_triangles, "duplicate triangle"),
        ("turned over", repairs.flipped_triangles, "triangle"),
        ("closed", repairs.closed_holes, "hole"),
    ]
    .into_iter()
    .filter(|&(_, count, _)| count > 0)
    .map(|(verb, count, thing)| {
        format!(
            "{verb} {count} {thing}{}",
            if count == 1 { "" } else { "s" }
        )
    })
    .collect();
    (!phrases.is_empty()).then(|| phrases.join(", "))
}
