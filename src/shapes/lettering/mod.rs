//! Raises a flat figure on a piece, or engraves it.

mod figure;
mod projection;
mod solid;
#[cfg(test)]
mod tests;

use std::f32::consts::TAU;
use std::sync::Arc;

use anyhow::{Context, Result, ensure};
use barro_haptics::SphereTree;
use glam::{DVec3, Vec2, Vec3};

pub use self::figure::Figure;
use self::projection::Projection;
use self::solid::Letters;
use super::limits::check_area_fits;
use crate::clay::{Axis, BAND, Boolean, Clay, Progress};
use crate::surface::{Depth, Depths, Surface};

/// The default detail has at least this many samples across a stroke, and this many through the depth.
const SAMPLES_IN_STROKE: f32 = 2.5;
const SAMPLES_IN_DEPTH: f32 = 3.0;
/// But it needs no more than this many in the height, however fine a drawing's lines are.
const MOST_SAMPLES_IN_HEIGHT: f32 = 300.0;

/// Lengths and directions are the model's.
#[derive(Clone, Debug, PartialEq)]
pub struct Lettering {
    pub figure: Arc<Figure>,
    /// What the figure's unit becomes.
    pub height_mm: f32,
    /// Square to the surface. A negative one engraves.
    pub depth_mm: f32,
    /// The surface that is lettered lies along the unit `direction` from here.
    pub middle_mm: DVec3,
    pub direction: Vec3,
    /// Roughly toward the letters' tops.
    pub up: Vec3,
    /// Clockwise, as the figure is seen.
    pub turn_deg: f32,
    /// See [`Figure::bent`].
    pub arc_mm: Option<f32>,
    /// The piece's own axis that the figure is wrapped round, through the middle of its box.
    pub wrap: Option<Axis>,
    pub detail_mm: Option<f32>,
}

impl Lettering {
    /// The piece's clay with the letters on it.
    pub fn applied_to(&self, clay: &Clay, progress: &Progress) -> Result<Clay> {
        const MISSED: &str =
            "the letters miss the piece; put their middle on it, and point them at it";
        let surface = Surface::<SphereTree>::of_piece(clay, 0, DVec3::ZERO);
        let (figure, projection) = self.laid_on(clay, &surface)?;
        let tree = surface.companion().context(MISSED)?;
        let points = figure
            .contours
            .iter()
            .flatten()
            .map(|&place_mm| projection.ray(place_mm));
        let (mut has_hit, mut is_whole) = (false, true);
        for (origin_mm, direction) in points {
            match Depth::of(tree, origin_mm, direction) {
                Some(_) => has_hit = true,
                None => is_whole = false,
            }
        }
        ensure!(has_hit, MISSED);
        if !is_whole {
            progress.note("some of the letters fall beside the piece, and are left out".into());
        }

        let (scale, [low_mm, high_mm]) = (clay.placement().scale as f32, figure.bounds());
        let depth_mm = self.depth_mm / scale;
        let extent_mm = surface.own_bounds().context(MISSED)?.extent() + 7.0 * depth_mm.abs();
        let usual_mm =
            (figure.stroke_width() / SAMPLES_IN_STROKE).min(depth_mm.abs() / SAMPLES_IN_DEPTH);
        let usual_mm = usual_mm
            .max(self.height_mm / scale / MOST_SAMPLES_IN_HEIGHT)
            .min(clay.lattice().spacing_at_mm(0));
        let detail_mm = self
            .detail_mm
            .map_or(usual_mm, |mm| mm / scale)
            .max(Clay::finest_detail_mm(extent_mm));
        let lattice = clay.lattice().at_level(clay.lattice().level_for(detail_mm));
        let unit_mm = lattice.spacing_at_mm(0);
        let area_mm2 = (high_mm - low_mm).element_product()
            + 2.0 * figure.area() / figure.stroke_width() * depth_mm.abs();
        check_area_fits(f64::from(area_mm2 / (unit_mm * unit_mm)))
            .context("the letters are too large for their detail")?;

        // Its other face lies this far beyond the surface, where no sample that matters sees it.
        let overlap_mm = BAND * unit_mm;
        let letters = Letters {
            clay,
            sides: figure.sides().filter(|[from, to]| from != to).collect(),
            half_length_mm: high_mm.x.max(-low_mm.x),
            projection,
            depths: Depths::new(
                tree,
                [low_mm - overlap_mm, high_mm + overlap_mm],
                unit_mm,
                |place_mm| projection.ray(place_mm),
            ),
            layer_mm: if depth_mm > 0.0 {
                [depth_mm, overlap_mm]
            } else {
                [overlap_mm, -depth_mm]
            },
            unit_mm,
        };
        let mut letters = Clay::build_with(
            lattice,
            extent_mm / unit_mm + 7.0 * BAND,
            &letters,
            progress,
        )?
        .placed(clay.placement());
        letters.merge_since(&Clay::empty(lattice), 0.0);
        let boolean = if depth_mm > 0.0 {
            Boolean::Unite
        } else {
            Boolean::Subtract
        };
        Ok(clay.combined(&letters, boolean, progress)?)
    }

    /// The figure's outline where it would lie on `surface`, as short lines in the piece's own space.
    pub fn outline_on(&self, clay: &Clay, surface: &Surface<SphereTree>) -> Result<Vec<[Vec3; 2]>> {
        /// More would slow the picture.
        const MOST_LINES: f32 = 1500.0;
        let (figure, projection) = self.laid_on(clay, surface)?;
        let step_mm = 2.0 * figure.area() / figure.stroke_width() / MOST_LINES;
        let mut lines = Vec::new();
        for mut places in figure.divided(4.0 * step_mm).contours {
            places.dedup_by(|next, kept| next.distance(*kept) < step_mm);
            let points = Vec::from_iter(places.iter().chain(&places[..1]).map(|&place_mm| {
                let (origin_mm, direction) = projection.ray(place_mm);
                Some(
                    origin_mm
                        + direction
                            * Depth::of(surface.companion()?, origin_mm, direction)?.along_mm,
                )
            }));
            lines.extend(
                points
                    .windows(2)
                    .filter_map(|ends| Some([ends[0]?, ends[1]?])),
            );
        }
        Ok(lines)
    }

    /// The figure in the piece's own millimetres, and the way onto its `surface`.
    fn laid_on(&self, clay: &Clay, surface: &Surface<SphereTree>) -> Result<(Figure, Projection)> {
        let space = clay.placement().space_from(self.middle_mm);
        let mut figure = self.figure.mapped(|point| point * self.height_mm);
        let [low_mm, high_mm] = figure.bounds();
        if let Some(arc_mm) = self.arc_mm {
            ensure!(
                high_mm.x - low_mm.x < TAU * arc_mm.abs()
                    && high_mm.y.max(-low_mm.y) < arc_mm.abs(),
                "the letters are {:.1} mm long, and do not fit on an arc of radius {} mm; make them smaller, or the arc wider",
                high_mm.x - low_mm.x,
                arc_mm.abs()
            );
            figure = figure.bent(arc_mm);
        }
        let turn = Vec2::from_angle(-self.turn_deg.to_radians()) / space.scale;
        let figure = figure.mapped(|point| turn.rotate(point));

        let across = self
            .direction
            .cross(self.up)
            .normalize_or(self.direction.any_orthonormal_vector());
        let axes @ [across, up, along] = [across, across.cross(self.direction), self.direction]
            .map(|axis| space.own_axes() * axis);
        let middle_mm = space.own_point(Vec3::ZERO);
        let Some(axis) = self.wrap.map(Axis::unit) else {
            return Ok((
                figure,
                Projection {
                    middle_mm,
                    axes,
                    ring_mm: None,
                },
            ));
        };
        const NO_RING: &str = "the letters' middle is not on the side of a ring about that axis; point them at its side, or choose another axis";
        let (tree, bounds) = surface
            .companion()
            .zip(surface.own_bounds())
            .context(NO_RING)?;
        let middle_mm =
            middle_mm + along * Depth::of(tree, middle_mm, along).context(NO_RING)?.along_mm;
        let (inward, radius_mm) = (Vec3::from(bounds.low.midpoint(bounds.high)) - middle_mm)
            .reject_from_normalized(axis)
            .normalize_and_length();
        ensure!(inward.dot(along).abs() > 0.3, NO_RING);
        let [low_mm, high_mm] = figure.bounds();
        ensure!(
            high_mm.x.max(-low_mm.x) < 0.49 * TAU * radius_mm,
            "the letters are {:.1} mm long, and the ring only {:.1} mm round; make them smaller",
            (high_mm.x - low_mm.x) * space.scale,
            TAU * radius_mm * space.scale
        );
        let (side, hand) = (
            inward.dot(along).signum(),
            along.cross(up).dot(across).signum(),
        );
        let up = axis * if axis.dot(up) < -1e-3 { -1.0 } else { 1.0 };
        let axes = [(inward * side).cross(up) * hand, up, inward * side];
        Ok((
            figure,
            Projection {
                middle_mm,
                axes,
                ring_mm: Some(radius_mm * side),
            },
        ))
    }
}
