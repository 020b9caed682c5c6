//! `forces.png`: the force sent to the device over time, with the strokes marked.

mod axis;
mod canvas;

use std::io::{self, Write};

use embedded_graphics::text::Alignment;
use glam::{Vec3, Vec4};

use self::axis::Axis;
use self::canvas::{CHARACTER_WIDTH, Canvas, Colour, EMPTY_SPAN, STRIPS_PER_PIXEL, Span, join};
use super::picture::write_png;
use super::trace::TraceRow;

const SIZE: [u32; 2] = [1400, 640];
// The edges of the plotting area, in pixels.
const LEFT: i32 = 96;
const RIGHT: i32 = 1360;
const TOP: i32 = 96;
const BOTTOM: i32 = 564;
const TITLE_ROW: i32 = 32;

const PAPER: Colour = [255, 255, 255];
const INK: Colour = [40, 40, 46];
const FAINT_INK: Colour = [110, 110, 118];
const GRID: Colour = [226, 226, 230];
const STROKE_BAND: Colour = [248, 244, 238];
const STROKE_EDGE: Colour = [206, 192, 174];

/// Name, colour and pen radius of the four curves, in the order of [`Sample::force_n`].
/// The hues stay distinct to colour-blind eyes.
const CURVES: [(&str, Colour, f32); 4] = [
    ("X", [213, 94, 0], 0.7),
    ("Y", [0, 158, 115], 0.7),
    ("Z", [0, 114, 178], 0.7),
    ("magnitude", [24, 24, 28], 1.0),
];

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
        write_png(out, SIZE, self.draw().rgba())
    }

    fn draw(&self) -> Canvas {
        let end_s = self
            .samples
            .last()
            .map_or(1.0, |last| last.time_s.max(0.01));
        let forces = self.samples.iter().flat_map(|sample| sample.force_n);
        let [least_n, peak_n] = forces.fold([0.0; 2], |range, force| join(range, [force; 2]));
        let time = Axis::new([0.0, end_s], [LEFT, RIGHT], 14);
        // Some room is left above the peak, and a trace without contact still has a scale.
        let range_n = [least_n, peak_n.max(0.1)].map(|force| 1.02 * f64::from(force));
        let force = Axis::new(range_n, [BOTTOM, TOP], 10).rounded_outward();

        let mut canvas = Canvas::new(SIZE, PAPER);
        self.draw_strokes(&mut canvas, &time);
        draw_axes(&mut canvas, &time, &force);
        // The magnitude goes underneath, where it cannot hide a component that equals it.
        for (curve, (_, colour, pen_radius)) in CURVES.into_iter().enumerate().rev() {
            canvas.curve(LEFT, &self.strips(curve, &time, &force), pen_radius, colour);
        }
        let title = format!("Force on the stylus, peak {peak_n:.2} N");
        canvas.text(&title, [LEFT, TITLE_ROW], Alignment::Left, INK);
        draw_legend(&mut canvas);
        canvas
    }

    fn draw_strokes(&self, canvas: &mut Canvas, time: &Axis) {
        let label_row = TOP - 20;
        canvas.text(
            "stroke",
            [LEFT - 12, label_row],
            Alignment::Right,
            FAINT_INK,
        );
        let start_of = |&(_, start_s): &(usize, f64)| time.pixel(start_s).round() as i32;
        let mut labelled_to = i32::MIN;
        for (order, stroke) in self.strokes.iter().enumerate() {
            let left = start_of(stroke);
            let right = self.strokes.get(order + 1).map_or(RIGHT, start_of);
            if order % 2 == 1 {
                canvas.rectangle(left..right, TOP..BOTTOM, STROKE_BAND);
            }
            canvas.rectangle(left..left + 1, TOP - 4..BOTTOM, STROKE_EDGE);
            let label = stroke.0.to_string();
            let (middle, half_width) =
                ((left + right) / 2, label.len() as i32 * CHARACTER_WIDTH / 2);
            if middle - half_width >= labelled_to {
                canvas.text(&label, [middle, label_row], Alignment::Center, FAINT_INK);
                labelled_to = middle + half_width + CHARACTER_WIDTH;
            }
        }
    }

    /// The heights that one curve passes through in each thin vertical strip of the plot.
    fn strips(&self, curve: usize, time: &Axis, force: &Axis) -> Vec<Span> {
        let mut strips = vec![EMPTY_SPAN; (RIGHT - LEFT) as usize * STRIPS_PER_PIXEL];
        let last = strips.len() - 1;
        let place = |sample: &Sample| {
            let strip = (time.pixel(sample.time_s) - f64::from(LEFT)) * STRIPS_PER_PIXEL as f64;
            (
                (strip as usize).min(last),
                force.pixel(sample.force_n[curve].into()) as f32 + 0.5,
            )
        };
        for pair in self.samples.windows(2) {
            let ((first, from), (last, to)) = (place(&pair[0]), place(&pair[1]));
            let count = last.saturating_sub(first) + 1;
            let height = |step: usize| from + (to - from) * step as f32 / count as f32;
            for (step, strip) in strips[first..first + count].iter_mut().enumerate() {
                *strip = join(*strip, join([height(step); 2], [height(step + 1); 2]));
            }
        }
        strips
    }
}

fn draw_axes(canvas: &mut Canvas, time: &Axis, force: &Axis) {
    for (y, label) in force.labels() {
        canvas.rectangle(LEFT..RIGHT, y..y + 1, GRID);
        canvas.rectangle(LEFT - 5..LEFT, y..y + 1, INK);
        canvas.text(
            &format!("{label} N"),
            [LEFT - 12, y + 2],
            Alignment::Right,
            INK,
        );
    }
    for (x, label) in time.labels() {
        canvas.rectangle(x..x + 1, BOTTOM..BOTTOM + 6, INK);
        canvas.text(&label, [x, BOTTOM + 20], Alignment::Center, INK);
    }
    canvas.rectangle(LEFT..LEFT + 1, TOP..BOTTOM, INK);
    canvas.rectangle(LEFT..RIGHT, BOTTOM..BOTTOM + 1, INK);
    canvas.text(
        "time (s)",
        [(LEFT + RIGHT) / 2, BOTTOM + 50],
        Alignment::Center,
        INK,
    );
}

fn draw_legend(canvas: &mut Canvas) {
    let mut right = RIGHT;
    for (name, colour, _) in CURVES.into_iter().rev() {
        let left = right - name.len() as i32 * CHARACTER_WIDTH;
        canvas.text(name, [left, TITLE_ROW], Alignment::Left, INK);
        canvas.rectangle(left - 32..left - 8, TITLE_ROW - 1..TITLE_ROW + 2, colour);
        right = left - 56;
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

    fn pixel(canvas: &Canvas, x: i32, y: i32) -> &[u8] {
        &canvas.rgba()[4 * (y * SIZE[0] as i32 + x) as usize..][..3]
    }

    #[test]
    fn a_spike_of_one_tick_shows_at_its_time_and_height() {
        let spike = |tick| DVec3::Y * f64::from(tick == 40_000) * 0.95;
        let canvas = plot_of(100_001, spike).draw();
        // The axes run from 0 to 100 s and from 0 to 1 N.
        let x = LEFT + (RIGHT - LEFT) * 2 / 5;
        let is_green = |y: &i32| pixel(&canvas, x, *y) == CURVES[1].1;
        let top = (TOP..BOTTOM).find(is_green).unwrap();
        assert!((top - (TOP + (BOTTOM - TOP) / 20)).abs() <= 1, "{top}");
    }

    #[test]
    fn strokes_are_shaded_in_turn() {
        let canvas = plot_of(4000, |_| DVec3::ZERO).draw();
        let middles = [1, 3, 5, 7].map(|eighth| LEFT + (RIGHT - LEFT) * eighth / 8);
        let shades = middles.map(|x| pixel(&canvas, x, TOP + 5));
        assert_eq!(shades, [PAPER, STROKE_BAND, PAPER, STROKE_BAND]);
    }

    #[test]
    fn an_empty_trace_still_has_axes() {
        let canvas = ForcePlot::default().draw();
        assert_eq!(pixel(&canvas, RIGHT - 10, BOTTOM), INK);
    }
}
