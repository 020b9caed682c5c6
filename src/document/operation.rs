//! Long changes to the active piece as a whole. The studio runs them as jobs, and a script between its strokes.

use anyhow::{Context, Result, ensure};
use glam::{DVec3, Vec3};

use super::shell::shell;
use super::{Change, Document, Piece, PieceId};
use crate::clay::{Boolean, Clay, Lattice, MaskChange, Outline, Progress, Symmetry};
use crate::shapes::limits::check_area_fits;
use crate::shapes::{Lettering, Mend};

/// A scan may have thousands of crumbs, which nobody wants in a list.
const MOST_PARTS: usize = 32;

/// Lengths and directions are the model's.
#[derive(Clone, Debug, PartialEq)]
pub enum Operation {
    /// Uses this piece on the active one.
    Combine(Boolean, PieceId),
    Refine,
    Coarsen,
    /// Replaces the side toward the unit `normal` with the other side's mirror image.
    Symmetrize {
        through_mm: DVec3,
        normal: Vec3,
    },
    /// The outline is relative to `origin_mm`.
    Trim {
        outline: Outline,
        origin_mm: DVec3,
        keeps_inside: bool,
        symmetry: Symmetry,
    },
    /// Makes a piece of each loose part.
    Separate,
    /// Makes a piece that covers the masked area to this thickness.
    Shell(f32),
    Mask(MaskChange),
    Letter(Lettering),
    Mend(Mend),
}

impl Operation {
    /// What the sculptor is told meanwhile, before the piece's name.
    pub fn verb(&self) -> &'static str {
        match self {
            Self::Combine(..) => "Combining",
            Self::Refine => "Refining",
            Self::Coarsen => "Coarsening",
            Self::Symmetrize { .. } => "Mirroring",
            Self::Trim { .. } => "Trimming",
            Self::Separate => "Separating",
            Self::Shell(_) => "Lifting a shell off",
            Self::Mask(_) => "Changing the mask of",
            Self::Letter(_) => "Lettering",
            Self::Mend(mend) => mend.verb(),
        }
    }

    /// The pieces that must not change while it runs, or why it cannot.
    pub fn holds(&self, document: &Document) -> Result<Vec<PieceId>> {
        let active = document.active_piece();
        ensure!(!active.locked, "{} is locked; unlock it first", active.name);
        // The other piece may have been made the active one while this waited its turn.
        ensure!(
            !matches!(self, Self::Combine(_, other) if *other == active.id),
            "{} cannot be combined with itself; choose another piece",
            active.name
        );
        Ok([active.id]
            .into_iter()
            .chain(self.consumed(document))
            .collect())
    }

    /// A locked piece is used and stays; any other is used up.
    fn consumed(&self, document: &Document) -> Option<PieceId> {
        let Self::Combine(_, other) = *self else {
            return None;
        };
        document
            .piece(other)
            .filter(|other| !other.locked)
            .map(|other| other.id)
    }

    /// What it comes to, as one step of undo.
    pub fn run(&self, document: &Document, progress: &Progress) -> Result<Change> {
        self.holds(document)?;
        let piece = document.active_piece();
        let (clay, scale) = (&piece.clay, piece.clay.placement().scale as f32);
        let remade = |clay: Clay, form| Change::Remake {
            piece: piece.id,
            clay,
            form,
            consumed: self.consumed(document),
        };
        let beside = |name: &str, clay: Clay| {
            Change::Add(Piece {
                mirror_mm: piece.mirror_mm,
                ..Piece::new(&format!("{} {name}", piece.name), clay)
            })
        };
        Ok(match *self {
            Self::Combine(boolean, other) => {
                let other = document.piece(other).context("that piece is gone")?;
                check_area_fits(area_on(clay, &other.clay))
                    .context("the pieces cannot be combined")?;
                remade(clay.combined(&other.clay, boolean, progress)?, None)
            }
            Self::Refine => {
                check_area_fits(4.0 * area_on(clay, clay))
                    .context("the piece cannot be refined")?;
                remade(resampled(piece, 0.5, progress)?, piece.form.clone())
            }
            Self::Coarsen => remade(resampled(piece, 2.0, progress)?, piece.form.clone()),
            Self::Symmetrize { through_mm, normal } => {
                let space = clay.placement().space_from(through_mm);
                let (through_mm, normal) = (
                    space.own_point(Vec3::ZERO),
                    (space.own_axes() * normal).normalize(),
                );
                let reach_mm =
                    4.0 * clay.root_region().half_side() * clay.lattice().spacing_at_mm(0);
                ensure!(
                    through_mm.dot(normal).abs() < reach_mm,
                    "the plane is far from {}; move it into the piece",
                    piece.name
                );
                let mirrored = clay.symmetrized(through_mm, normal, progress)?;
                ensure!(
                    !mirrored.is_empty(),
                    "{} has no clay on the side that is copied; copy the other way",
                    piece.name
                );
                remade(mirrored, None)
            }
            Self::Trim {
                ref outline,
                origin_mm,
                keeps_inside,
                symmetry,
            } => {
                let space = clay.placement().space_from(origin_mm);
                let own = Outline {
                    points_mm: outline
                        .points_mm
                        .iter()
                        .map(|&point| space.own_point(point))
                        .collect(),
                    sight: (space.own_axes() * outline.sight).normalize(),
                    eye_mm: outline.eye_mm.map(|eye| space.own_point(eye)),
                };
                let mut trimmed = clay.clone();
                trimmed.trim(&own, keeps_inside, symmetry)?;
                trimmed.merge_since(clay, 0.0);
                if trimmed.root() == clay.root() {
                    progress.note(format!(
                        "the outline takes nothing off {}, which is the active piece",
                        piece.name
                    ));
                    return Ok(Change::Several(Vec::new()));
                }
                progress.advance(0)?;
                remade(trimmed, None)
            }
            Self::Separate => {
                let mut parts = clay.loose_parts(MOST_PARTS, progress)?.into_iter();
                if parts.len() < 2 {
                    progress.note(format!("{} is all in one part", piece.name));
                    return Ok(Change::Several(Vec::new()));
                }
                let largest = parts.next().map(|largest| remade(largest, None));
                Change::Several(
                    largest
                        .into_iter()
                        .chain(parts.map(|part| beside("part", part)))
                        .chain([Change::Select(piece.id)])
                        .collect(),
                )
            }
            Self::Shell(thickness_mm) => {
                beside("shell", shell(clay, thickness_mm / scale, progress)?)
            }
            Self::Letter(ref lettering) => remade(lettering.applied_to(clay, progress)?, None),
            Self::Mend(mend) => remade(mend.applied_to(clay, &piece.name, progress)?, None),
            Self::Mask(change) => {
                let change = match change {
                    MaskChange::Blur(mm) => MaskChange::Blur(mm / scale),
                    MaskChange::Grow(mm) => MaskChange::Grow(mm / scale),
                    other => other,
                };
                remade(clay.remasked(change, progress)?, None)
            }
        })
    }
}

/// Roughly how many square samples of surface `other` comes to on the lattice of `clay`. A brick holds about 35 in a kilobyte.
fn area_on(clay: &Clay, other: &Clay) -> f64 {
    let theirs_mm = other.placed_spacing_mm(0);
    let ours_mm = clay.placed_spacing_mm(clay.level_for(theirs_mm));
    other.bytes() as f64 * 0.035 * f64::from(theirs_mm / ours_mm).powi(2)
}

/// With its samples half or twice as far apart. A form is sampled anew, and so stays exact.
fn resampled(Piece { clay, form, .. }: &Piece, factor: f64, progress: &Progress) -> Result<Clay> {
    let spacing_mm = clay.lattice().spacing_mm * factor;
    Ok(match form {
        Some(form) => form.build(
            Lattice {
                spacing_mm,
                ..clay.lattice()
            },
            progress,
        )?,
        None if factor < 1.0 => clay.refined(progress)?,
        None => clay.coarsened(progress)?,
    })
}
