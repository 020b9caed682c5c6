//! A grid as the octree sees it. The surface is where the trilinear values cross the threshold, and it is
//! closed by the faces of the grid's box.

use std::array;

use glam::{DAffine3, DVec3, IVec3, USizeVec3, Vec3};

use super::Grid;
use super::survey::{BLOCK, Survey, cells};
use crate::clay::{
    BAND, BARE, Brick, Fill, Lattice, MASK, Narrowed, Octant, Paint, Region, SAMPLES, SIDE, Solid,
    trilinear,
};
use crate::surface::Colour;

const PADDED: i32 = SIDE as i32 + 2;
/// Over this share of a cell, the values are taken to run straight.
const STRAIGHT_CELLS: f64 = 0.4;

pub struct GridSolid<'a> {
    grid: &'a Grid,
    survey: &'a Survey,
    level: f64,
    lattice_to_index: DAffine3,
    /// How much each index changes over one lattice unit, in the direction in which it changes most.
    steepness: DVec3,
    colour: Option<Colour>,
}

impl<'a> GridSolid<'a> {
    pub fn new(
        grid: &'a Grid,
        survey: &'a Survey,
        level: f64,
        lattice: Lattice,
        colour: Option<Colour>,
    ) -> Self {
        let to_model = DAffine3::from_translation(lattice.origin_mm)
            * DAffine3::from_scale(DVec3::splat(lattice.spacing_mm));
        let lattice_to_index = grid.index_to_model.inverse() * to_model;
        let steepness =
            DVec3::from([0, 1, 2].map(|axis| lattice_to_index.matrix3.row(axis).length()));
        Self {
            grid,
            survey,
            level,
            lattice_to_index,
            steepness,
            colour,
        }
    }

    fn clamped(&self, place: DVec3) -> USizeVec3 {
        place.as_usizevec3().min(self.grid.sizes - 1)
    }

    /// How far the values at a place among the indices exceed the threshold, as a share of their range.
    fn excess(&self, place: DVec3) -> f32 {
        let ([least, most], low) = (self.survey.range, self.clamped(place));
        let corners = Octant::ALL.map(|octant| {
            let value = self.grid.at(self
                .grid
                .index((low + octant.offset().as_usizevec3()).min(self.grid.sizes - 1)));
            let value = if value.is_finite() {
                value
            } else {
                least.min(self.level)
            };
            ((value - self.level) / (most - least.min(self.level))) as f32
        });
        trilinear(
            corners,
            (place - low.as_dvec3())
                .as_vec3()
                .clamp(Vec3::ZERO, Vec3::ONE),
        )
    }

    /// Of the line from the first of two neighbouring samples to where the surface passes between them. With cells
    /// about as small as samples, the values do not run straight from one sample to the next.
    fn slope_to_crossing(&self, [from, to]: [DVec3; 2], [own, other]: [f32; 2]) -> f32 {
        let halvings = ((to - from).abs().max_element() / STRAIGHT_CELLS)
            .log2()
            .ceil()
            .clamp(0.0, 6.0) as u32;
        // Shares of the way, each with its excess.
        let (mut near, mut far) = ((0.0, own), (1.0, other));
        for _ in 0..halvings {
            let share = f32::midpoint(near.0, far.0);
            let middle = (share, self.excess(from.lerp(to, share.into())));
            *if (middle.1 > 0.0) == (own > 0.0) {
                &mut near
            } else {
                &mut far
            } = middle;
        }
        let share = near.0 + (far.0 - near.0) * near.1 / (near.1 - far.1);
        if share > 0.0 {
            own.abs() / share
        } else {
            (other - own).abs()
        }
    }

    /// The signed distance to the grid's box, in lattice units.
    fn beyond_box(&self, place: DVec3) -> f32 {
        let half = self.grid.sizes.as_dvec3() / 2.0;
        (((place + 0.5 - half).abs() - half) / self.steepness).max_element() as f32
    }
}

impl Solid for GridSolid<'_> {
    type Scope = ();

    fn whole(&self) {}

    fn paint(&self, (): &(), _: Region) -> Option<Paint> {
        self.colour
            .map(|[red, green, blue]| [[red, green, blue, BARE[MASK]]; SAMPLES])
    }

    fn narrow(&self, (): &(), region: Region) -> Narrowed<()> {
        let middle = self
            .lattice_to_index
            .transform_point3(region.middle().as_dvec3());
        let reach = self.lattice_to_index.matrix3.abs()
            * DVec3::splat(f64::from(region.half_side() + BAND));
        let (low, high, last) = (
            middle - reach,
            middle + reach,
            self.grid.sizes.as_dvec3() - 0.5,
        );
        if low.cmpgt(last).any() || high.min_element() < -0.5 {
            return Narrowed::Uniform(Fill::Air);
        }
        let is_within = low.min_element() > -0.5 && high.cmplt(last).all();
        let (low, high) = (self.clamped(low), self.clamped(high + 1.0));
        let is_all = |is_so: &dyn Fn([f64; 2]) -> bool| {
            let value = |cell| {
                Some(self.grid.at(self.grid.index(cell)))
                    .filter(|value| value.is_finite())
                    .unwrap_or(f64::NEG_INFINITY)
            };
            self.survey.ranges(low, high).all(is_so)
                || ((high - low).max_element() < BLOCK
                    && cells(low, high).all(|cell| is_so([value(cell); 2])))
        };
        if is_all(&|[_, most]| most <= self.level) {
            Narrowed::Uniform(Fill::Air)
        } else if is_within && is_all(&|[least, _]| least > self.level) {
            Narrowed::Uniform(Fill::Clay)
        } else {
            Narrowed::Near(())
        }
    }

    fn fill(&self, (): &(), region: Region, distances: &mut [f32; SAMPLES]) {
        let place = |sample: IVec3| {
            self.lattice_to_index
                .transform_point3(region.sample_centre(sample).as_dvec3())
        };
        let steps = IVec3::new(1, PADDED, PADDED * PADDED);
        let excesses: [f32; PADDED.pow(3) as usize] =
            array::from_fn(|at| self.excess(place(IVec3::splat(at as i32) / steps % PADDED - 1)));
        for (index, distance) in distances.iter_mut().enumerate() {
            let sample = Brick::coordinates(index);
            let at = (sample + 1).dot(steps) as usize;
            let own = excesses[at];
            let slopes = [0, 1, 2].map(|axis| {
                let step = steps[axis] as usize;
                let [before, after] = [excesses[at - step], excesses[at + step]];
                // Both ends of an edge that crosses the surface must go by that edge's own slope.
                let crossing = |other: f32, way: IVec3| {
                    ((other > 0.0) != (own > 0.0)).then(|| {
                        self.slope_to_crossing([place(sample), place(sample + way)], [own, other])
                    })
                };
                match [
                    crossing(before, -IVec3::AXES[axis]),
                    crossing(after, IVec3::AXES[axis]),
                ] {
                    [None, None] => (after - before).abs() / 2.0,
                    [before, after] => before.unwrap_or(0.0).max(after.unwrap_or(0.0)),
                }
            });
            let slope = Vec3::from(slopes).length();
            let inner = if slope > 0.0 {
                -own / slope
            } else if own > 0.0 {
                -BAND
            } else {
                BAND
            };
            *distance = inner.max(self.beyond_box(place(sample)));
        }
    }
}
