//! The shapes of an SVG drawing. What would be inked is kept, and white takes away what lies under it.

use std::io::Read;
use std::path::Path;

use anyhow::{Context, Result, anyhow, ensure};
use i_overlay::core::fill_rule::FillRule;
use i_overlay::core::overlay_rule::OverlayRule;
use i_overlay::float::simplify::SimplifyShape;
use i_overlay::float::single::SingleFloatOverlay;
use kurbo::BezPath;
use usvg::tiny_skia_path::{self, PathSegment, Transform};
use usvg::{Group, Node, Paint, roxmltree};

use super::{Regions, figure_of, filled};
use crate::clay::Progress;
use crate::files::{about, text};
use crate::shapes::Figure;

const MAX_FILE_BYTES: u64 = 50_000_000;
/// As a share of the drawing's size: how far a side may stray from its curve.
const TOLERANCE: f64 = 3e-5;
/// A colour with no channel below this is white.
const LEAST_WHITE: u8 = 225;
/// What is less opaque is not there.
const LEAST_OPACITY: f32 = 0.2;

/// One fill or one stroke.
struct Mark {
    regions: Regions,
    is_white: bool,
}

pub fn read_svg(path: &Path, progress: &Progress) -> Result<Figure> {
    parse(&text::read_named(path, MAX_FILE_BYTES)?, |note| {
        progress.note(format!("{}: {note}", path.display()))
    })
    .map_err(|error| about(path, error))
}

/// An error's text continues a sentence that begins with the file's name.
pub(super) fn parse(bytes: &[u8], note: impl Fn(String)) -> Result<Figure> {
    const AGAIN: &str = "save it again as plain SVG";
    let (mut unpacked, mut bytes) = (Vec::new(), bytes);
    if bytes.starts_with(b"\x1F\x8B") {
        flate2::read::GzDecoder::new(bytes)
            .take(MAX_FILE_BYTES)
            .read_to_end(&mut unpacked)
            .map_err(|_| anyhow!("is damaged; {AGAIN}"))?;
        bytes = &unpacked;
    }
    let source = text::decode(bytes)
        .with_context(|| format!("is no SVG drawing, as it is not text; {AGAIN}"))?;
    let options = roxmltree::ParsingOptions {
        allow_dtd: true,
        ..Default::default()
    };
    let broken =
        |error: &dyn std::fmt::Display| anyhow!("is no whole SVG drawing ({error}); {AGAIN}");
    let xml = roxmltree::Document::parse_with_options(source.trim_start(), options)
        .map_err(|error| broken(&error))?;
    // No other file is read for its sake.
    let resolvers = usvg::Resolvers {
        image_href: usvg::ImageHrefResolver {
            resolve_data: Box::new(|_, _, _, _| None),
            resolve_string: Box::new(|_, _, _| None),
        },
    };
    let tree = usvg::Tree::from_xmltree(&xml, &usvg::Options::default(), &resolvers)
        .map_err(|error| broken(&error))?;
    let has = |name: &str| xml.descendants().any(|node| node.tag_name().name() == name);
    for (name, what) in [
        (
            "text",
            "its text is left out; turn that into paths in the drawing program",
        ),
        ("image", "its pictures are left out; Emboss takes a picture"),
        ("mask", "its masks are ignored"),
        ("filter", "its filters are ignored"),
    ] {
        has(name).then(|| note(what.into()));
    }

    let size = tree
        .root()
        .abs_stroke_bounding_box()
        .map_or(0.0, |bounds| bounds.width().max(bounds.height()));
    let marks = marks_of(
        tree.root(),
        Transform::identity(),
        TOLERANCE * f64::from(size),
    );
    let mut ink = inked(&marks, false);
    if ink.is_empty() {
        ink = inked(&marks, true);
    }
    let figure = figure_of(ink);
    let [low, high] = figure.bounds();
    let advice = if has("text") {
        "turn its text into paths"
    } else {
        "give it a fill or a stroke"
    };
    ensure!(
        high.y > low.y && figure.area() > 0.0,
        "has no shape to letter with; {advice}"
    );
    let mut figure = figure
        .mapped(|point| (point - low.midpoint(high)) / (high.y - low.y) * glam::vec2(1.0, -1.0));
    figure
        .contours
        .iter_mut()
        .for_each(|contour| contour.reverse());
    Ok(figure)
}

/// With `white_counts`, white is ink like any other colour.
fn inked(marks: &[Mark], white_counts: bool) -> Regions {
    let runs = marks.chunk_by(|a, b| a.is_white == b.is_white);
    runs.fold(Regions::new(), |ink, run| {
        let regions = Regions::from_iter(run.iter().flat_map(|mark| mark.regions.iter().cloned()));
        match (run[0].is_white && !white_counts, ink.is_empty()) {
            (true, true) => ink,
            (true, false) => ink.overlay(&regions, OverlayRule::Difference, FillRule::NonZero),
            (false, _) => [ink, regions].concat().simplify_shape(FillRule::NonZero),
        }
    })
}

/// In the order of painting. `outer` is the transform of the group's parent.
fn marks_of(group: &Group, outer: Transform, tolerance: f64) -> Vec<Mark> {
    let (transform, mut marks) = (outer.pre_concat(group.transform()), Vec::new());
    for child in group
        .children()
        .iter()
        .filter(|_| group.opacity().get() >= LEAST_OPACITY)
    {
        match child {
            Node::Group(inner) => marks.extend(marks_of(inner, transform, tolerance)),
            Node::Path(path) if path.is_visible() => {
                marks.extend(marks_of_path(path, transform, tolerance))
            }
            _ => {}
        }
    }
    if let Some(clip) = group.clip_path() {
        let shown = inked(
            &marks_of(
                clip.root(),
                transform.pre_concat(clip.transform()),
                tolerance,
            ),
            true,
        );
        marks.retain(|_| !shown.is_empty());
        for mark in &mut marks {
            mark.regions = mark
                .regions
                .overlay(&shown, OverlayRule::Intersect, FillRule::NonZero);
        }
    }
    marks.retain(|mark| !mark.regions.is_empty());
    marks
}

fn marks_of_path(
    path: &usvg::Path,
    transform: Transform,
    tolerance: f64,
) -> impl Iterator<Item = Mark> {
    let mark = |outline: &tiny_skia_path::Path, rule, paint: &Paint, opacity: usvg::Opacity| {
        let outline = outline
            .clone()
            .transform(transform)
            .filter(|_| opacity.get() >= LEAST_OPACITY && tolerance > 0.0)?;
        // A stray shape far outside the drawing's own box would take without end to flatten.
        let tolerance = tolerance
            .max(TOLERANCE * f64::from(outline.bounds().width().max(outline.bounds().height())));
        Some(Mark {
            regions: filled(&curves(&outline), rule, tolerance),
            is_white: matches!(paint, Paint::Color(colour) if colour.red.min(colour.green).min(colour.blue) >= LEAST_WHITE),
        })
    };
    let fill = path.fill().and_then(|fill| {
        let rule = if fill.rule() == usvg::FillRule::EvenOdd {
            FillRule::EvenOdd
        } else {
            FillRule::NonZero
        };
        mark(path.data(), rule, fill.paint(), fill.opacity())
    });
    let stroke = path.stroke().and_then(|stroke| {
        // The stroker works to a quarter of a pixel, and this is how many it is to see in one of the path's units.
        let scale = (tiny_skia_path::PathStroker::compute_resolution_scale(&transform) * 0.25
            / tolerance as f32)
            .min(1e4);
        let pen = stroke.to_tiny_skia();
        let dashed = pen
            .dash
            .as_ref()
            .and_then(|dash| path.data().dash(dash, scale));
        let outline = dashed.as_ref().unwrap_or(path.data()).stroke(&pen, scale)?;
        mark(
            &outline,
            FillRule::NonZero,
            stroke.paint(),
            stroke.opacity(),
        )
    });
    let marks = if path.paint_order() == usvg::PaintOrder::FillAndStroke {
        [fill, stroke]
    } else {
        [stroke, fill]
    };
    marks.into_iter().flatten()
}

fn curves(path: &tiny_skia_path::Path) -> BezPath {
    let (mut curves, at) = (BezPath::new(), |point: tiny_skia_path::Point| {
        (point.x, point.y)
    });
    for segment in path.segments() {
        match segment {
            PathSegment::MoveTo(end) => curves.move_to(at(end)),
            PathSegment::LineTo(end) => curves.line_to(at(end)),
            PathSegment::QuadTo(control, end) => curves.quad_to(at(control), at(end)),
            PathSegment::CubicTo(first, second, end) => {
                curves.curve_to(at(first), at(second), at(end))
            }
            PathSegment::Close => curves.close_path(),
        }
    }
    curves
}
