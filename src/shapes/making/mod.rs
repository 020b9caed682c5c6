//! Whether a piece can be printed or cast, and the changes that make it so.

mod draft;
mod hollow;
mod inspect;
mod offset;
#[cfg(test)]
mod tests;
mod walls;

use anyhow::{Result, ensure};
use barro_haptics::SphereTree;
use glam::{DVec3, Vec3};

pub use self::inspect::{DENSITIES_G_CM3, Findings, Questions, inspect};
use crate::clay::{Clay, Placement, Progress};
use crate::surface::Surface;

/// A loose part with less than this share of the largest one's volume is a crumb.
const CRUMB_SHARE: f64 = 0.01;

/// Lengths and directions are the model's.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Mend {
    /// Every wall gets at least this thickness.
    Thicken(f32),
    /// For a mould that opens both ways along the unit `pull`.
    FillUndercuts {
        pull: Vec3,
        draft_deg: f32,
    },
    DropCrumbs,
    /// The surface moves outward by this, or inward if it is negative.
    Offset(f32),
    Hollow {
        wall_mm: f32,
        drain_mm: Option<f32>,
    },
}

impl Mend {
    pub const DRAFTS_DEG: std::ops::RangeInclusive<f64> = 0.0..=20.0;

    /// What the sculptor is told meanwhile, before the piece's name.
    pub fn verb(self) -> &'static str {
        match self {
            Self::Thicken(_) => "Thickening",
            Self::FillUndercuts { .. } => "Filling the undercuts of",
            Self::DropCrumbs => "Dropping the crumbs of",
            Self::Offset(_) => "Offsetting",
            Self::Hollow { .. } => "Hollowing",
        }
    }

    /// If there is nothing to do, that goes into the notes of `progress`, and the clay comes back as it is.
    pub fn applied_to(self, clay: &Clay, name: &str, progress: &Progress) -> Result<Clay> {
        let (placement, own) = (clay.placement(), Unplaced::new(clay));
        let scale = placement.scale as f32;
        let (mended, why_not) = match self {
            Self::Thicken(wall_mm) => (
                walls::thickened(&own, wall_mm / scale, progress)?,
                "has no wall that thin",
            ),
            Self::FillUndercuts { pull, draft_deg } => {
                let pull = placement.space_from(DVec3::ZERO).own_axes() * pull;
                (
                    draft::filled(&own, pull.normalize(), draft_deg, progress)?,
                    "has no clay",
                )
            }
            Self::DropCrumbs => (
                own.clay.without_crumbs(CRUMB_SHARE, progress)?,
                "has no crumbs",
            ),
            Self::Offset(mm) => {
                let moved = offset::moved(&own, mm / scale, progress)?;
                ensure!(
                    !moved.is_empty(),
                    "nothing would be left of {name}; move its surface by less"
                );
                (Some(moved), "")
            }
            Self::Hollow { wall_mm, drain_mm } => (
                hollow::hollowed(
                    &own,
                    wall_mm / scale,
                    drain_mm.map(|mm| mm / scale),
                    progress,
                )?,
                "is nowhere two walls thick, so it stays solid",
            ),
        };
        if mended.is_none() {
            progress.note(format!("{name} {why_not}"));
        }
        Ok(mended.map_or_else(|| clay.clone(), |mended| mended.placed(placement)))
    }
}

/// A piece in its own space, with its surface.
struct Unplaced {
    clay: Clay,
    surface: Surface<SphereTree>,
}

impl Unplaced {
    fn new(clay: &Clay) -> Self {
        let clay = clay.placed(Placement::at(DVec3::ZERO));
        Self {
            surface: Surface::of_piece(&clay, 0, DVec3::ZERO),
            clay,
        }
    }

    /// The level of its finest detail, or else the finest at which `samples` of a spacing come to at most `most`.
    fn finest_level_within(&self, most: f64, samples: impl Fn(f64) -> f64) -> i32 {
        let spacing_mm = |level: i32| f64::from(self.clay.lattice().spacing_at_mm(level));
        (self.clay.finest_level()..64)
            .find(|&level| samples(spacing_mm(level)) <= most)
            .unwrap_or(64)
    }
}
