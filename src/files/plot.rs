//! `forces.png`: the force sent to the device over time, with the strokes marked.

use std::error::Error;
use std::io::{self, Write};

use glam::{Vec3, Vec4};
use plotters::coord::types::RangedCoordf64;
use plotters::prelude::*;
use plotters::style::register_font;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::picture::write_png;
use super::trace::TraceRow;

const SIZE: [u32; 2] = [1400, 640];
const FONT: &str = "sans-serif";
const INK: RGBColor = RGBColor(24, 24, 28);
const GRID: RGBColor = RGBColor(226, 226, 230);
const STROKE_BAND: RGBColor = RGBColor(248, 244, 238);
/// Where the key to the curves begins, and how far apart its entries are, in pixels.
const KEY_LEFT: i32 = 1080;
const KEY_PITCH: i32 = 60;
/// A stroke's number needs this many pixels.
const NUMBER_WIDTH: i32 = 28;

/// Name and colour of the four curves, in the order of [`Sample::force_n`]. The hues stay distinct to colour-blind eyes.
const CURVES: [(&str, RGBColor); 4] = [
    ("X", RGBColor(213, 94, 0)),
    ("Y", RGBColor(0, 158, 115)),
    ("Z", RGBColor(0, 114, 178)),
    ("magnitude", INK),
];

/// From seconds and newtons to pixels.
type Axes = Cartesian2d<RangedCoordf64, RangedCoordf64>;

struct Sample {
    time_s: f64,
    /// X, Y, Z and magnitude.
    force_n: [f32; 4],
}

/// Collects a trace and draws it. However many ticks share a pixel, every peak shows.
#[derive(Default)]
pub struct ForcePlot {
    samples: Vec<Sample>,
    /// Each stroke's index and starting time in seconds.
    strokes: Vec<(usize, f64)>,
}

impl ForcePlot {
    /// Rows must come in order of time.
    pub fn push(&mut self, row: &TraceRow) {
        if self
            .strokes
            .last()
            .is_none_or(|&(stroke, _)| stroke != row.stroke)
        {
            self.strokes.push((row.stroke, row.time_s));
        }
        let force: Vec3 = row.force_n.as_vec3();
        let force_n = Vec4::from((force, force.length()));
        if force_n.is_finite() {
            self.samples.push(Sample {
                time_s: row.time_s,
                force_n: force_n.to_array(),
            });
        }
    }

    pub fn write_png(&self, out: &mut impl Write) -> io::Result<()> {
        let (rgb, _) = self
            .draw()
            .map_err(|error| io::Error::other(error.to_string()))?;
        let rgba = rgb
            .as_chunks()
            .0
            .iter()
            .flat_map(|&[red, green, blue]| [red, green, blue, 255]);
        write_png(out, SIZE, &Vec::from_iter(rgba))
    }

    fn draw(&self) -> Result<(Vec<u8>, Axes), Box<dyn Error>> {
        register_font(FONT, FontStyle::Normal, epaint_default_fonts::UBUNTU_LIGHT)
            .map_err(|_| "the font cannot be read")?;
        let end_s = self
            .samples
            .last()
            .map_or(1.0, |last| last.time_s.max(0.01));
        let forces = self
            .samples
            .iter()
            .flat_map(|sample| sample.force_n)
            .map(f64::from);
        let (least_n, peak_n) = (
            forces.clone().fold(0.0, f64::min),
            forces.fold(0.0, f64::max),
        );
        // Room is left for the strokes' numbers, and a trace without contact still has a scale.
        let margin_n = 0.08 * (peak_n - least_n).max(0.1);
        let (low_n, high_n) = (least_n - margin_n / 2.0, peak_n.max(0.1) + margin_n);

        let mut rgb = vec![255; 3 * (SIZE[0] * SIZE[1]) as usize];
        let paper = BitMapBackend::with_buffer(&mut rgb, SIZE.into()).into_drawing_area();
        let mut chart = ChartBuilder::on(&paper)
            .caption(
                format!("Force on the stylus, peak {peak_n:.2} N"),
                (FONT, 24),
            )
            .margin(20)
            .x_label_area_size(56)
            .y_label_area_size(76)
            .build_cartesian_2d(0.0..end_s, low_n..high_n)?;
        let (axes, mut numbered_to) = (chart.as_coord_spec().clone(), i32::MIN);
        let number_style = TextStyle::from((FONT, 18)).pos(Pos::new(HPos::Center, VPos::Top));
        for (order, &(stroke, start_s)) in self.strokes.iter().enumerate() {
            let stop_s = self.strokes.get(order + 1).map_or(end_s, |next| next.1);
            if order % 2 == 1 {
                chart.plotting_area().draw(&Rectangle::new(
                    [(start_s, low_n), (stop_s, high_n)],
                    STROKE_BAND.filled(),
                ))?;
            }
            let (x, y) = chart.backend_coord(&((start_s + stop_s) / 2.0, high_n));
            if x >= numbered_to {
                paper.draw_text(&stroke.to_string(), &number_style, (x, y + 4))?;
                numbered_to = x + NUMBER_WIDTH;
            }
        }
        chart
            .configure_mesh()
            .disable_x_mesh()
            .max_light_lines(0)
            .bold_line_style(GRID)
            .label_style((FONT, 18))
            .x_desc("time (s), with the strokes numbered above")
            .y_desc("force (N)")
            // Adding zero drops the sign of a zero.
            .y_label_formatter(&|force_n| format!("{:.2}", (force_n * 100.0).round() / 100.0 + 0.0))
            .draw()?;
        // The magnitude goes underneath, where it cannot hide a component that equals it.
        for (curve, (name, colour)) in CURVES.into_iter().enumerate().rev() {
            let points = self
                .samples
                .iter()
                .map(|sample| (sample.time_s, f64::from(sample.force_n[curve])));
            chart.draw_series(LineSeries::new(points, colour))?;
            // The key stands beside the title, where it covers no curve.
            let left = KEY_LEFT + KEY_PITCH * curve as i32;
            paper.draw(&Rectangle::new(
                [(left, 30), (left + 20, 32)],
                colour.filled(),
            ))?;
            paper.draw_text(name, &(FONT, 18).into(), (left + 26, 22))?;
        }
        drop(chart);
        drop(paper);
        Ok((rgb, axes))
    }
}

#[cfg(test)]
mod tests {
    use glam::DVec3;

    use super::*;

    fn plot_of(ticks: u32, force_at: impl Fn(u32) -> DVec3) -> ForcePlot {
        let mut plot = ForcePlot::default();
        for tick in 0..ticks {
            plot.push(&TraceRow {
                time_s: f64::from(tick) / 1000.0,
                stroke: (4 * tick / ticks) as usize,
                stylus_mm: DVec3::ZERO,
                proxy_mm: DVec3::ZERO,
                force_n: force_at(tick),
            });
        }
        plot
    }

    /// The colour at a time and a force.
    fn colours_of(plot: ForcePlot) -> impl Fn(f64, f64) -> RGBColor {
        let (rgb, axes) = plot.draw().unwrap();
        move |time_s, force_n| {
            let (x, y) = plotters::coord::CoordTranslate::translate(&axes, &(time_s, force_n));
            let [red, green, blue] = rgb.as_chunks().0[(y * SIZE[0] as i32 + x) as usize];
            RGBColor(red, green, blue)
        }
    }

    #[test]
    fn a_spike_of_one_tick_shows_at_its_time_and_height() {
        let spike = |tick| DVec3::Y * f64::from(tick == 40_000) * 0.95;
        let colour = colours_of(plot_of(100_001, spike));
        assert_eq!(colour(40.0, 0.947), CURVES[1].1);
        assert_eq!([colour(40.0, 0.957), colour(40.2, 0.947)], [STROKE_BAND; 2]);
    }

    #[test]
    fn strokes_are_shaded_in_turn() {
        let colour = colours_of(plot_of(4000, |_| DVec3::ZERO));
        let shades = [0.5, 1.5, 2.5, 3.5].map(|time_s| colour(time_s, 0.055));
        assert_eq!(shades, [WHITE, STROKE_BAND, WHITE, STROKE_BAND]);
    }

    #[test]
    fn an_empty_trace_still_has_a_scale() {
        assert_eq!(colours_of(ForcePlot::default())(0.9, 0.0), GRID);
    }
}
