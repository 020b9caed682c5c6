//! Lifts the masked area off a piece as a shell: clay of an even thickness that lies on its surface.

use anyhow::{Context, Result, ensure};
use barro_haptics::SphereTree;
use glam::{DVec3, Vec3};

use crate::clay::{
    BAND, Brick, Clay, Fill, MaskedClay, Narrowed, Progress, Region, SAMPLES, Sampler, Solid,
};
use crate::shapes::limits::check_area_fits;
use crate::surface::Surface;

/// A shell has at least this many samples through it.
const FEWEST_SAMPLES: f32 = 3.0;

/// `thickness_mm` is in the piece's own millimetres.
pub fn shell(clay: &Clay, thickness_mm: f32, progress: &Progress) -> Result<Clay> {
    const NO_MASK: &str = "no part of its surface is masked; paint the area with Mask first";
    let clay_surface = |clay: &Clay| Surface::<SphereTree>::of_piece(clay, 0, DVec3::ZERO);
    let masked = clay_surface(&MaskedClay::of(clay).solid());
    let (Some(masked_tree), Some(bounds)) = (masked.companion(), masked.own_bounds()) else {
        anyhow::bail!(NO_MASK)
    };
    let level = clay
        .lattice()
        .level_for(thickness_mm / FEWEST_SAMPLES)
        .min(0);
    let lattice = clay.lattice().at_level(level);
    let (unit_mm, sides_mm) = (
        lattice.spacing_at_mm(0),
        (bounds.high - bounds.low).length() + 2.0 * thickness_mm,
    );
    check_area_fits(f64::from(sides_mm / unit_mm).powi(2) * 2.0)
        .context("a shell of that thickness needs too many samples")?;
    let whole = clay_surface(clay);
    let solid = Shell {
        clay,
        surface: whole.companion().context(NO_MASK)?,
        masked: masked_tree,
        thickness_mm,
        unit_mm,
    };
    let mut shell = Clay::build_with(
        lattice,
        (bounds.extent() + thickness_mm) / unit_mm + 2.0 * BAND,
        &solid,
        progress,
    )?;
    shell.merge_since(&Clay::empty(lattice), 0.0);
    ensure!(!shell.is_empty(), NO_MASK);
    Ok(shell.placed(clay.placement()))
}

struct Shell<'a> {
    clay: &'a Clay,
    surface: &'a SphereTree,
    masked: &'a SphereTree,
    thickness_mm: f32,
    unit_mm: f32,
}

impl Solid for Shell<'_> {
    type Scope = ();

    fn whole(&self) {}

    fn narrow(&self, (): &(), region: Region) -> Narrowed<()> {
        let reach_mm = self.thickness_mm + (region.radius() + 2.0 * BAND) * self.unit_mm;
        let is_near = |tree: &SphereTree| {
            tree.nearest(region.middle() * self.unit_mm, reach_mm)
                .is_some()
        };
        if is_near(self.masked) && is_near(self.surface) {
            Narrowed::Near(())
        } else {
            Narrowed::Uniform(Fill::Air)
        }
    }

    fn fill(&self, (): &(), region: Region, distances: &mut [f32; SAMPLES]) {
        let (mut sampler, own_unit_mm) = (
            Sampler::new(self.clay),
            self.clay.lattice().spacing_at_mm(0),
        );
        let mut distance_at = |point_mm: Vec3| {
            let side = sampler.at(point_mm / own_unit_mm).distance().signum();
            let nearest = self.surface.nearest(
                point_mm,
                BAND * self.unit_mm + self.thickness_mm * side.max(0.0),
            )?;
            let height_mm = nearest.distance_mm * side;
            // The edge is where the mask has half its strength, as it is for a cut.
            let edge_mm = (1.0 - sampler.at(nearest.position_mm / own_unit_mm).mask() / 127.5)
                * BAND
                * own_unit_mm;
            Some((-height_mm).max(height_mm - self.thickness_mm).max(edge_mm) / self.unit_mm)
        };
        for (index, distance) in distances.iter_mut().enumerate() {
            *distance = distance_at(region.sample_centre(Brick::coordinates(index)) * self.unit_mm)
                .unwrap_or(BAND);
        }
    }
}
