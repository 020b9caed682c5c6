//! A flat shape with holes, such as a word or a drawing.

use glam::Vec2;

/// Its unit is the height that the sculptor gives: that of a capital, or of a whole drawing. Its middle is the origin, and
/// Y is up.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Figure {
    /// Closed, never crossing, and with the inside on their left.
    pub contours: Vec<Vec<Vec2>>,
}

impl Figure {
    pub fn sides(&self) -> impl Iterator<Item = [Vec2; 2]> + Clone {
        self.contours.iter().flat_map(|points| {
            (0..points.len()).map(|at| [points[at], points[(at + 1) % points.len()]])
        })
    }

    pub fn bounds(&self) -> [Vec2; 2] {
        let points = self.contours.iter().flatten();
        points.fold([Vec2::MAX, Vec2::MIN], |[low, high], &point| {
            [low.min(point), high.max(point)]
        })
    }

    pub fn area(&self) -> f32 {
        self.sides().map(|[from, to]| from.perp_dot(to) / 2.0).sum()
    }

    /// How wide its strokes are, on average.
    pub fn stroke_width(&self) -> f32 {
        2.0 * self.area()
            / self
                .sides()
                .map(|[from, to]| from.distance(to))
                .sum::<f32>()
    }

    pub fn mapped(&self, map: impl Fn(Vec2) -> Vec2) -> Self {
        let contour = |points: &Vec<Vec2>| points.iter().copied().map(&map).collect();
        Self {
            contours: self.contours.iter().map(contour).collect(),
        }
    }

    /// Along a circle about the origin: over its top if `radius` is positive, and otherwise under its bottom.
    pub fn bent(&self, radius: f32) -> Self {
        /// The most that a side may turn, which leaves no facet to be seen.
        const STEP_RAD: f32 = 0.01;
        self.divided(STEP_RAD * radius.abs()).mapped(|point| {
            let (sin, cos) = (point.x / radius).sin_cos();
            Vec2::new(sin, cos) * (radius + point.y)
        })
    }

    /// The same, with no side longer than `longest`.
    pub fn divided(&self, longest: f32) -> Self {
        let contour = |points: &Vec<Vec2>| {
            let sides = points.iter().zip(points.iter().cycle().skip(1));
            let parts = sides.flat_map(|(&from, &to)| {
                let count = (from.distance(to) / longest).ceil().clamp(1.0, 1000.0);
                (0..count as u16).map(move |part| from.lerp(to, f32::from(part) / count))
            });
            parts.collect()
        };
        Self {
            contours: self.contours.iter().map(contour).collect(),
        }
    }
}
