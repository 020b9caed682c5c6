//! An opaque picture to draw rectangles, text and smooth curves on. Y runs down.

use std::convert::Infallible;
use std::ops::Range;

use embedded_graphics::mono_font::MonoTextStyle;
use embedded_graphics::mono_font::ascii::FONT_9X18;
use embedded_graphics::pixelcolor::Rgb888;
use embedded_graphics::prelude::*;
use embedded_graphics::text::{Alignment, Baseline, Text, TextStyleBuilder};

pub const CHARACTER_WIDTH: i32 = FONT_9X18.character_size.width as i32;
/// A curve is given as this many strips to each column of pixels, which smooths its edges.
pub const STRIPS_PER_PIXEL: usize = 4;

pub type Colour = [u8; 3];

/// The top and bottom of a curve within one strip, in pixels.
pub type Span = [f32; 2];
pub const EMPTY_SPAN: Span = [f32::INFINITY, f32::NEG_INFINITY];

pub struct Canvas {
    size: [u32; 2],
    pixels: Vec<[u8; 4]>,
}

impl Canvas {
    pub fn new(size: [u32; 2], [red, green, blue]: Colour) -> Self {
        let pixels = vec![[red, green, blue, 255]; (size[0] * size[1]) as usize];
        Self { size, pixels }
    }

    pub fn rgba(&self) -> &[u8] {
        self.pixels.as_flattened()
    }

    pub fn rectangle(&mut self, xs: Range<i32>, ys: Range<i32>, colour: Colour) {
        for y in ys {
            xs.clone().for_each(|x| self.blend(x, y, colour, 1.0));
        }
    }

    /// `y` is the middle of the line of text.
    pub fn text(&mut self, text: &str, [x, y]: [i32; 2], alignment: Alignment, [r, g, b]: Colour) {
        let font = MonoTextStyle::new(&FONT_9X18, Rgb888::new(r, g, b));
        let layout = TextStyleBuilder::new()
            .alignment(alignment)
            .baseline(Baseline::Middle);
        let Ok(_) = Text::with_text_style(text, Point::new(x, y), font, layout.build()).draw(self);
    }

    /// Draws a curve with a round pen. `strips` starts at the column `left`.
    pub fn curve(&mut self, left: i32, strips: &[Span], pen_radius: f32, colour: Colour) {
        let widened: Vec<Span> = (0..strips.len())
            .map(|at| widen(strips, at, pen_radius))
            .collect();
        for (x, column) in (left..).zip(widened.chunks(STRIPS_PER_PIXEL)) {
            let [top, bottom] = column.iter().copied().fold(EMPTY_SPAN, join);
            for y in top.floor() as i32..bottom.ceil() as i32 {
                let (above, below) = (y as f32, y as f32 + 1.0);
                let overlap = |span: &Span| (span[1].min(below) - span[0].max(above)).max(0.0);
                let coverage = column.iter().map(overlap).sum::<f32>() / STRIPS_PER_PIXEL as f32;
                self.blend(x, y, colour, coverage);
            }
        }
    }

    fn blend(&mut self, x: i32, y: i32, colour: Colour, coverage: f32) {
        let [width, height] = self.size.map(|side| side as i32);
        if (0..width).contains(&x) && (0..height).contains(&y) {
            let pixel = &mut self.pixels[(y * width + x) as usize];
            for (old, new) in pixel.iter_mut().zip(colour) {
                *old =
                    (f32::from(*old) * (1.0 - coverage) + f32::from(new) * coverage).round() as u8;
            }
        }
    }
}

pub fn join(a: Span, b: Span) -> Span {
    [a[0].min(b[0]), a[1].max(b[1])]
}

/// What a round pen covers of one strip as it follows the curve through the strips nearby.
fn widen(strips: &[Span], at: usize, pen_radius: f32) -> Span {
    let reach = (pen_radius * STRIPS_PER_PIXEL as f32) as usize;
    let nearby = at.saturating_sub(reach)..strips.len().min(at + reach + 1);
    nearby.fold(EMPTY_SPAN, |span, other| {
        let sideways = other.abs_diff(at) as f32 / STRIPS_PER_PIXEL as f32;
        let rise = (pen_radius * pen_radius - sideways * sideways)
            .max(0.0)
            .sqrt();
        join(span, [strips[other][0] - rise, strips[other][1] + rise])
    })
}

impl OriginDimensions for Canvas {
    fn size(&self) -> Size {
        Size::new(self.size[0], self.size[1])
    }
}

impl DrawTarget for Canvas {
    type Color = Rgb888;
    type Error = Infallible;

    fn draw_iter<I: IntoIterator<Item = Pixel<Rgb888>>>(
        &mut self,
        pixels: I,
    ) -> Result<(), Infallible> {
        for Pixel(at, colour) in pixels {
            self.blend(at.x, at.y, [colour.r(), colour.g(), colour.b()], 1.0);
        }
        Ok(())
    }
}
