//! Maps values to pixels, and picks round numbers to label.

/// A linear scale. `pixels[0]` shows `values[0]`, so an axis may run either way.
pub struct Axis {
    values: [f64; 2],
    pixels: [i32; 2],
    step: f64,
}

impl Axis {
    /// Covers exactly `values`, which must differ, with at most `max_steps` steps between labels.
    pub fn new(values: [f64; 2], pixels: [i32; 2], max_steps: u32) -> Self {
        let least = (values[1] - values[0]) / f64::from(max_steps);
        let decade = 10_f64.powf(least.log10().floor());
        let round_steps = [1.0, 2.0, 5.0].map(|factor| factor * decade);
        let step = round_steps.into_iter().find(|&step| step >= least);
        Self {
            values,
            pixels,
            step: step.unwrap_or(10.0 * decade),
        }
    }

    /// Widened so that both ends carry a label.
    pub fn rounded_outward(self) -> Self {
        let [low, high] = self.values.map(|value| value / self.step);
        let values = [low.floor() * self.step, high.ceil() * self.step];
        Self { values, ..self }
    }

    pub fn pixel(&self, value: f64) -> f64 {
        let fraction = (value - self.values[0]) / (self.values[1] - self.values[0]);
        f64::from(self.pixels[0]) + fraction * f64::from(self.pixels[1] - self.pixels[0])
    }

    /// The pixel and the text of each label.
    pub fn labels(&self) -> impl Iterator<Item = (i32, String)> {
        const ROUNDING: f64 = 1e-9;
        let decimals = (-self.step.log10() - ROUNDING).ceil().max(0.0) as usize;
        let [low, high] = self.values.map(|value| value / self.step);
        ((low - ROUNDING).ceil() as i64..=(high + ROUNDING).floor() as i64).map(move |steps| {
            let value = steps as f64 * self.step;
            (
                self.pixel(value).round() as i32,
                format!("{value:.decimals$}"),
            )
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn labels_are_round_numbers_at_their_places() {
        let axis = Axis::new([-0.3, 1.2], [400, 0], 5).rounded_outward();
        let expected = [
            (400, "-0.5"),
            (300, "0.0"),
            (200, "0.5"),
            (100, "1.0"),
            (0, "1.5"),
        ];
        assert!(
            axis.labels()
                .eq(expected.map(|(pixel, text)| (pixel, text.to_owned())))
        );
    }
}
