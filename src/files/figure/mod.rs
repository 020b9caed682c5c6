//! Flat figures for lettering, from the curves of a font or of an SVG drawing.

mod svg;
#[cfg(test)]
mod tests;
mod typed;

use std::path::Path;
use std::sync::Arc;

use anyhow::Result;
use glam::Vec2;
use i_overlay::core::fill_rule::FillRule;
use i_overlay::float::simplify::SimplifyShape;
use kurbo::{BezPath, PathEl};

pub use self::svg::read_svg;
pub use self::typed::Font;
use super::has_extension;
use crate::clay::Progress;
use crate::shapes::Figure;

/// Regions, each as its outline and then its holes.
type Regions = Vec<Vec<Vec<[f64; 2]>>>;

/// What letters are made from.
#[derive(Clone, Debug)]
pub enum FigureSource {
    Font(Font),
    Drawing(Arc<Figure>),
}

impl FigureSource {
    pub const EXTENSIONS: [&str; 6] = ["ttf", "otf", "ttc", "otc", "svg", "svgz"];

    pub fn read(path: &Path, progress: &Progress) -> Result<Self> {
        if has_extension(path, "svg") || has_extension(path, "svgz") {
            Ok(Self::Drawing(read_svg(path, progress)?.into()))
        } else {
            Font::read(path).map(Self::Font)
        }
    }
}

/// What `path` fills by `rule`, with sides that stray at most `tolerance` from its curves.
fn filled(path: &BezPath, rule: FillRule, tolerance: f64) -> Regions {
    let mut contours: Vec<Vec<[f64; 2]>> = Vec::new();
    kurbo::flatten(path, tolerance, |element| {
        match (element, contours.last_mut()) {
            (PathEl::LineTo(point), Some(contour)) => contour.push([point.x, point.y]),
            (PathEl::MoveTo(point), _) => contours.push(vec![[point.x, point.y]]),
            _ => {}
        }
    });
    contours.retain(|contour| contour.len() > 2);
    if contours.is_empty() {
        Vec::new()
    } else {
        contours.simplify_shape(rule)
    }
}

fn figure_of(regions: Regions) -> Figure {
    let point = |[x, y]: [f64; 2]| Vec2::new(x as f32, y as f32);
    let contours = regions
        .into_iter()
        .flatten()
        .map(|contour| contour.into_iter().map(point).collect());
    let mut figure = Figure {
        contours: contours.collect(),
    };
    if figure.area() < 0.0 {
        figure
            .contours
            .iter_mut()
            .for_each(|contour| contour.reverse());
    }
    figure
}
