//! Typed text, set in a TrueType or OpenType font.

use std::collections::BTreeSet;
use std::path::Path;
use std::sync::Arc;

use anyhow::{Context, Result, anyhow, bail, ensure};
use glam::Vec2;
use harfrust::{Direction, ShapeOptions, ShaperData, UnicodeBuffer};
use i_overlay::core::fill_rule::FillRule;
use kurbo::{Affine, BezPath};
use skrifa::instance::{LocationRef, Size};
use skrifa::outline::OutlinePen;
use skrifa::raw::TableProvider;
use skrifa::raw::tables::glyf::Glyph;
use skrifa::{FontRef, GlyphId, MetadataProvider};
use unicode_bidi::BidiInfo;

use super::{figure_of, filled};
use crate::files::text::{quoted, read_named};
use crate::shapes::Figure;

const MAX_FILE_BYTES: u64 = 200_000_000;
const MOST_CHARACTERS: usize = 2000;
/// In capitals' heights: how far a side may stray from its curve, and from one line of text to the next.
const TOLERANCE: f64 = 3e-4;
const LINE_SPACING: f64 = 1.6;

#[derive(Clone)]
pub struct Font {
    /// For messages.
    name: String,
    bytes: Arc<[u8]>,
}

impl std::fmt::Debug for Font {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        out.write_str(&self.name)
    }
}

impl Default for Font {
    fn default() -> Self {
        Self {
            name: "the default font".into(),
            bytes: epaint_default_fonts::UBUNTU_LIGHT.into(),
        }
    }
}

impl Font {
    /// Of a collection, the first font is taken.
    pub fn read(path: &Path) -> Result<Self> {
        let font = Self {
            name: path.display().to_string(),
            bytes: read_named(path, MAX_FILE_BYTES)?.into(),
        };
        font.parsed()?;
        Ok(font)
    }

    fn parsed(&self) -> Result<FontRef<'_>> {
        let advice = match self.bytes.starts_with(b"wOF") {
            true => "is a web font, which Barro does not read; choose its .ttf or .otf file",
            false => "is no TrueType or OpenType font with outlines; choose a .ttf or .otf file",
        };
        let font = FontRef::from_index(&self.bytes, 0)
            .ok()
            .filter(|font| font.outline_glyphs().format().is_some());
        font.ok_or_else(|| anyhow!("{}: {advice}", self.name))
    }

    /// Lines are centred on one another.
    pub fn set(&self, text: &str) -> Result<Figure> {
        ensure!(
            text.chars().count() <= MOST_CHARACTERS,
            "the text is longer than {MOST_CHARACTERS} characters; letter it in parts"
        );
        let (font, text) = (self.parsed()?, text.trim().replace('\t', " "));
        let (shaping, capital) = (ShaperData::new(&font), capital_height(&font));
        let (mut path, mut baseline) = (
            BezPath::new(),
            LINE_SPACING * (text.lines().count() as f64 - 1.0) / 2.0 - 0.5,
        );
        for line in text.lines() {
            let (mut letters, width) = self.line(&font, &shaping, line.trim())?;
            letters.apply_affine(
                Affine::translate((-width / 2.0, 0.0))
                    .then_scale(1.0 / capital)
                    .then_translate((0.0, baseline).into()),
            );
            path.extend(letters);
            baseline -= LINE_SPACING;
        }
        let figure = figure_of(filled(&path, FillRule::NonZero, TOLERANCE));
        ensure!(
            !figure.contours.is_empty(),
            "there is no text to letter; type some"
        );
        let [low, high] = figure.bounds();
        Ok(figure.mapped(|point| point - Vec2::X * low.x.midpoint(high.x)))
    }

    /// Its outlines and its width, in the font's units.
    fn line(&self, font: &FontRef, shaping: &ShaperData, line: &str) -> Result<(BezPath, f64)> {
        let (shaper, order) = (shaping.shaper(font).build(), BidiInfo::new(line, None));
        let (mut path, mut width) = (BezPath::new(), 0.0);
        for paragraph in &order.paragraphs {
            let (levels, runs) = order.visual_runs(paragraph, paragraph.range.clone());
            for run in runs {
                let (mut buffer, words) = (UnicodeBuffer::new(), &line[run.clone()]);
                buffer.push_str(words);
                buffer.set_direction(if levels[run.start].is_rtl() {
                    Direction::RightToLeft
                } else {
                    Direction::LeftToRight
                });
                buffer.guess_segment_properties();
                let shaped = shaper.shape(buffer, ShapeOptions::new());
                for (glyph, place) in shaped.glyph_infos().iter().zip(shaped.glyph_positions()) {
                    let Some(mut outline) =
                        outline(font, GlyphId::new(glyph.glyph_id)).filter(|_| glyph.glyph_id != 0)
                    else {
                        let mut cluster = words[glyph.cluster as usize..].chars();
                        let missing = cluster
                            .clone()
                            .find(|&letter| font.charmap().map(letter).is_none())
                            .or(cluster.next());
                        let missing = missing.context("a glyph has no character")?;
                        bail!(
                            "{} has no letter {} (U+{:04X}); choose a font that has it",
                            self.name,
                            quoted(&missing.to_string()),
                            u32::from(missing)
                        );
                    };
                    outline.apply_affine(Affine::translate((
                        width + f64::from(place.x_offset),
                        f64::from(place.y_offset),
                    )));
                    path.extend(outline);
                    width += f64::from(place.x_advance);
                }
            }
        }
        Ok((path, width))
    }
}

/// The top of its H, in its units. Many fonts state no height for their capitals, or a wrong one.
fn capital_height(font: &FontRef) -> f64 {
    use kurbo::Shape;
    let metrics = font.metrics(Size::unscaled(), LocationRef::default());
    let drawn = font
        .charmap()
        .map('H')
        .and_then(|glyph| outline(font, glyph))
        .map(|letter| letter.bounding_box().y1);
    let heights = [
        drawn,
        metrics.cap_height.map(f64::from),
        Some(0.7 * f64::from(metrics.units_per_em)),
    ];
    heights
        .into_iter()
        .flatten()
        .find(|&height| height >= 1.0)
        .unwrap_or(1.0)
}

/// Whether the glyph, or a part of it, has no points and yet has data for them. skrifa panics when it draws such a one.
fn has_stray_data(font: &FontRef, glyph: GlyphId) -> bool {
    let (Ok(places), Ok(glyphs)) = (font.loca(None), font.glyf()) else {
        return false;
    };
    let (mut pending, mut seen) = (vec![glyph], BTreeSet::new());
    while let Some(glyph) = pending.pop() {
        match places.get_glyf(glyph, &glyphs) {
            _ if !seen.insert(glyph) => {}
            Ok(Some(Glyph::Simple(own)))
                if own.num_points() == 0 && !own.glyph_data().is_empty() =>
            {
                return true;
            }
            Ok(Some(Glyph::Composite(whole))) => {
                pending.extend(whole.components().map(|part| GlyphId::from(part.glyph)));
            }
            _ => {}
        }
    }
    false
}

/// Whether the glyph's data is only the zeros that a font may put after it.
fn is_padded_blank(font: &FontRef, glyph: GlyphId) -> bool {
    let read = || font.loca(None)?.get_glyf(glyph, &font.glyf()?);
    matches!(read(), Ok(Some(Glyph::Simple(own))) if own.glyph_data().iter().all(|&byte| byte == 0))
}

fn outline(font: &FontRef, glyph: GlyphId) -> Option<BezPath> {
    if has_stray_data(font, glyph) {
        return is_padded_blank(font, glyph).then(BezPath::new);
    }
    let mut pen = Pen(BezPath::new());
    font.outline_glyphs()
        .get(glyph)?
        .draw((Size::unscaled(), LocationRef::default()), &mut pen)
        .ok()?;
    Some(pen.0)
}

struct Pen(BezPath);

impl OutlinePen for Pen {
    fn move_to(&mut self, x: f32, y: f32) {
        self.0.move_to((x, y));
    }

    fn line_to(&mut self, x: f32, y: f32) {
        self.0.line_to((x, y));
    }

    fn quad_to(&mut self, control_x: f32, control_y: f32, x: f32, y: f32) {
        self.0.quad_to((control_x, control_y), (x, y));
    }

    fn curve_to(
        &mut self,
        first_x: f32,
        first_y: f32,
        second_x: f32,
        second_y: f32,
        x: f32,
        y: f32,
    ) {
        self.0
            .curve_to((first_x, first_y), (second_x, second_y), (x, y));
    }

    fn close(&mut self) {
        self.0.close_path();
    }
}
