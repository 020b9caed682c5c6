//! Fills a piece's undercuts, for a mould that opens both ways along one line.
//!
//! The clay casts a shadow each way along that line, which widens by the draft angle. What lies in both shadows is what the
//! mould's two halves would leave between them.

use anyhow::{Context, Result};
use glam::{IVec3, Quat, Vec3};
use rayon::prelude::*;

use super::Unplaced;
use crate::clay::{
    BAND, Boolean, Brick, Clay, Fill, Narrowed, Placement, Progress, Region, SAMPLES, Sampler,
    Solid,
};
use crate::shapes::limits::check_bytes_fit;

/// The most samples that the shadows are worked out on.
const MOST_SAMPLES: f64 = 4e7;
/// In samples. Where the filling adds less than the first to the piece, it is drawn in by up to the second, so that the
/// piece's own surface stays exactly as it is.
const LEAST_GAIN: f32 = 0.1;
const RETREAT: f32 = 0.5;

/// Distances in samples, on a grid about the origin. X runs fastest, and Z is the line of the pull.
struct Grid {
    half: IVec3,
    values: Vec<f32>,
}

impl Grid {
    fn row(&self) -> usize {
        2 * self.half.x as usize
    }

    fn slice(&self) -> usize {
        self.row() * 2 * self.half.y as usize
    }

    fn place(&self, at: usize) -> Vec3 {
        let sample = [
            at % self.row(),
            at % self.slice() / self.row(),
            at / self.slice(),
        ];
        Vec3::from(sample.map(|part| part as f32)) - self.half.as_vec3() + 0.5
    }

    /// Gives `take` each slice's number in turn, with the shadow that reaches it. That grows by `slope` in a slice.
    fn cast_shadow(
        &self,
        slices: impl Iterator<Item = usize>,
        slope: f32,
        mut take: impl FnMut(usize, &[f32]),
    ) {
        let (row, mut shadow) = (self.row(), vec![BAND; self.slice()]);
        for slice in slices {
            let own = &self.values[slice * self.slice()..][..self.slice()];
            let grown = own
                .par_iter()
                .enumerate()
                .with_min_len(4096)
                .map(|(at, &own)| {
                    let before = if shadow[at] < BAND {
                        shadow[at]
                    } else {
                        // The band is continued outward, as far as the neighbours imply.
                        let [a, b] = [1, row].map(|step| {
                            [at.wrapping_sub(step), at + step]
                                .map(|at| shadow.get(at).copied().unwrap_or(BAND))
                        });
                        let [a, b] = [a[0].min(a[1]), b[0].min(b[1])];
                        let implied = if (a - b).abs() < 1.0 && a.max(b) < BAND {
                            (a + b + (2.0 - (a - b).powi(2)).sqrt()) / 2.0
                        } else {
                            a.min(b) + 1.0
                        };
                        implied.max(BAND)
                    };
                    own.min(before - slope).max(-BAND)
                });
            shadow = grown.collect();
            take(slice, &shadow);
        }
    }
}

impl Solid for Grid {
    type Scope = ();

    fn whole(&self) {}

    fn narrow(&self, (): &(), region: Region) -> Narrowed<()> {
        match (region.middle().abs() - region.half_side())
            .cmplt(self.half.as_vec3())
            .all()
        {
            true => Narrowed::Near(()),
            false => Narrowed::Uniform(Fill::Air),
        }
    }

    fn fill(&self, (): &(), region: Region, distances: &mut [f32; SAMPLES]) {
        *distances = std::array::from_fn(|index| {
            let at = region.corner().as_ivec3() + Brick::coordinates(index) + self.half;
            let is_within = at.min_element() >= 0 && at.cmplt(2 * self.half).all();
            if is_within {
                self.values
                    [at.x as usize + at.y as usize * self.row() + at.z as usize * self.slice()]
            } else {
                BAND
            }
        });
    }
}

pub fn filled(
    piece: &Unplaced,
    pull: Vec3,
    draft_deg: f32,
    progress: &Progress,
) -> Result<Option<Clay>> {
    let (turn, slope) = (
        Quat::from_rotation_arc(Vec3::Z, pull),
        draft_deg.to_radians().tan(),
    );
    let leaves = piece.surface.leaves();
    let points = leaves
        .iter()
        .flat_map(|(_, mesh)| &mesh.vertices)
        .map(|vertex| turn.inverse() * vertex.position);
    let Some((low_mm, high_mm)) = points
        .map(|point| (point, point))
        .reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))
    else {
        return Ok(None);
    };
    let sides_mm = high_mm - low_mm + Vec3::new(2.0, 2.0, 0.0) * slope * (high_mm.z - low_mm.z);
    let half = |spacing_mm: f64| (sides_mm / 2.0 / spacing_mm as f32 + BAND + 2.0).as_ivec3();
    let count = |spacing_mm: f64| 8.0 * half(spacing_mm).as_dvec3().element_product();
    let level = piece.finest_level_within(MOST_SAMPLES, count);
    let (lattice, own_unit_mm) = (
        piece.clay.lattice().at_level(level),
        piece.clay.lattice().spacing_at_mm(0),
    );
    check_bytes_fit(8.0 * count(lattice.spacing_mm)).context("the undercuts cannot be filled")?;
    let unit_mm = lattice.spacing_at_mm(0);
    if level > piece.clay.finest_level() {
        progress.note(format!("undercuts are filled to a detail of {unit_mm:.3} mm, which is coarser than the piece's finest"));
    }

    // On the lattice, so that a pull along an axis interpolates nothing.
    let middle_mm = turn * (low_mm.midpoint(high_mm) / unit_mm).round() * unit_mm;
    let mut grid = Grid {
        half: half(lattice.spacing_mm),
        values: Vec::new(),
    };
    let samples = (0..count(lattice.spacing_mm) as usize)
        .into_par_iter()
        .with_min_len(4096);
    grid.values = samples
        .map_init(
            || Sampler::new(&piece.clay),
            |sampler, at| {
                (sampler
                    .at((middle_mm + turn * grid.place(at) * unit_mm) / own_unit_mm)
                    .distance()
                    * own_unit_mm
                    / unit_mm)
                    .clamp(-BAND, BAND)
            },
        )
        .collect();
    progress.advance(0)?;
    let (slices, size, mut values) = (
        0..2 * grid.half.z as usize,
        grid.slice(),
        vec![0.0; grid.values.len()],
    );
    grid.cast_shadow(slices.clone(), slope, |slice, shadow| {
        values[slice * size..][..size].copy_from_slice(shadow)
    });
    progress.advance(0)?;
    grid.cast_shadow(slices.rev(), slope, |slice, shadow| {
        for (at, shadow) in (slice * size..).zip(shadow) {
            let both = shadow.max(values[at]);
            values[at] = both + RETREAT * (1.0 - (grid.values[at] - both) / LEAST_GAIN).max(0.0);
        }
    });
    grid.values = values;
    let filling = Clay::build_with(lattice, grid.half.max_element() as f32, &grid, progress)?;
    let filling =
        filling.placed(Placement::at(middle_mm.as_dvec3()).turned(turn.as_dquat().normalize()));
    let mut filled = piece.clay.combined(&filling, Boolean::Unite, progress)?;
    filled.merge_since(&piece.clay, 0.01 * unit_mm);
    Ok(Some(filled))
}
