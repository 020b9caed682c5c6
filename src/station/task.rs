//! What a tool is for, and how the servo's edits become marks on the clay.

use std::f32::consts::TAU;

use anyhow::Result;
use barro_haptics::{Action, Edit, Shape, SphereTree};
use glam::{Quat, Vec3};

use super::Tool;
use crate::clay::{Brush, Dab, Embossing, Fill, Lattice, Sculpt, Sweep};
use crate::document::ToolKind;
use crate::files::script::{Effect, Purpose};

/// The default detail keeps between these many samples along a tool's radius.
const SAMPLES_IN_RADIUS: (f32, f32) = (6.0, 128.0);
/// The fewest along the radius of what is embossed.
const SAMPLES_IN_PICTURE: f32 = 32.0;
/// The force at which a brush has the strength that it is set to.
const USUAL_PRESSURE_N: f32 = 1.0;
/// A brush at rest, at full strength, has its whole effect in this time.
const DWELL_S: f32 = 0.7;
/// Dabs are saved up until they amount to this, or are this many radii apart.
const LEAST_AMOUNT: f32 = 0.06;
const LONGEST_GAP: f32 = 0.12;
/// While edits are waiting, dabs are this many times fewer, so that a slow brush catches up.
const HURRY: f32 = 3.0;

/// The station's part of a [`Tool`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Task {
    pub purpose: Purpose,
    pub effect: Effect,
    /// What is worked with. A brush may be felt as a smaller tip than this.
    pub shape: Shape,
    pub radius_mm: f32,
}

impl Task {
    pub fn plain(kind: ToolKind, radius_mm: f32) -> Self {
        Self {
            purpose: Purpose::Tool(kind),
            effect: Effect::default(),
            shape: Shape::BALL,
            radius_mm,
        }
    }

    pub fn action(&self) -> Action {
        let Purpose::Tool(kind) = self.purpose else {
            return Action::Click;
        };
        match (kind, self.effect.inverted) {
            (ToolKind::Touch, _) => Action::Touch,
            (ToolKind::Carve, false) | (ToolKind::Add, true) => Action::Cut,
            (ToolKind::Add, false) | (ToolKind::Carve, true) => Action::Add,
            (ToolKind::Tug | ToolKind::Move, _) => Action::Tug,
            (ToolKind::Press, _) => Action::Press,
            (ToolKind::Plane, _) => Action::Click,
            _ => Action::Brush,
        }
    }

    /// The stock's spacing, unless the tool is too small, too large or too thin for it.
    pub fn default_detail_mm(&self, lattice: Lattice) -> f32 {
        let (fewest, most) = SAMPLES_IN_RADIUS;
        let stock_mm = lattice.spacing_at_mm(0);
        let of_ball_mm = stock_mm.clamp(self.radius_mm / most, self.radius_mm / fewest);
        match self.action() {
            Action::Click => stock_mm,
            _ if self.purpose == Purpose::Tool(ToolKind::Emboss) => {
                of_ball_mm.min(self.radius_mm / SAMPLES_IN_PICTURE)
            }
            _ if self.shape == Shape::BALL => of_ball_mm,
            _ => of_ball_mm.min(self.shape.coarsest_detail() * self.radius_mm),
        }
    }

    /// Tools that only rub or pull are felt as a ball of `tip_share` of their radius.
    pub fn tool(self, detail_mm: f32, tip_share: f32) -> Result<Tool> {
        let action = self.action();
        Ok(match action {
            Action::Brush | Action::Tug | Action::Click => Tool::ball(
                (self.radius_mm * tip_share).max(0.01),
                detail_mm,
                action,
                self,
            )?,
            _ => Tool::ball(self.radius_mm, detail_mm, action, self)?.with_shape(self.shape),
        })
    }

    fn brush(&self) -> Option<Brush> {
        let Purpose::Tool(kind) = self.purpose else {
            return None;
        };
        Some(match kind {
            ToolKind::Smooth => Brush::Smooth,
            ToolKind::Flatten => Brush::Flatten,
            ToolKind::Inflate => Brush::Inflate,
            ToolKind::Crease => Brush::Crease,
            ToolKind::Paint => Brush::Paint(self.effect.colour),
            ToolKind::Mask => Brush::Mask,
            _ => return None,
        })
    }
}

/// A brush's edit in parts that are too short to leave a gap between dabs. Any other edit stays whole.
pub(super) fn short_parts(edit: &Edit<Task>) -> impl Iterator<Item = Edit<Task>> {
    let gaps = edit.from_mm.distance(edit.to_mm) / (LONGEST_GAP * edit.tool.payload().radius_mm);
    let count = if edit.tool.action() == Action::Brush && gaps > 1.0 {
        (2.0 * gaps).ceil() as u32
    } else {
        1
    };
    (0..count).map(move |at| {
        let mut part = *edit;
        if count > 1 {
            [part.from_mm, part.to_mm] =
                [at, at + 1].map(|at| edit.from_mm.lerp(edit.to_mm, at as f32 / count as f32));
            part.duration /= count;
        }
        part
    })
}

/// What one stroke has saved up.
#[derive(Default)]
pub(super) struct Stroking {
    amount: f32,
    last_dab_mm: Option<Vec3>,
    /// Where a tug took hold of the surface, or a picture was pressed in.
    held_mm: Option<Vec3>,
}

impl Stroking {
    /// What `edit` does to the piece that stands at `offset_mm` and has this `surface`.
    pub fn sculpt(
        &mut self,
        edit: &Edit<Task>,
        surface: Option<&SphereTree>,
        offset_mm: Vec3,
        is_behind: bool,
    ) -> Option<Sculpt> {
        let task @ Task {
            shape,
            radius_mm,
            effect,
            ..
        } = edit.tool.payload();
        let (path_mm, orientation) = (
            [edit.from_mm, edit.to_mm].map(|point| point - offset_mm),
            edit.orientation,
        );
        let touched = |centre_mm| surface?.nearest(centre_mm, 1.25 * edit.tool.radius_mm());
        let sweep = Sweep {
            path_mm,
            shape,
            orientation,
            radius_mm,
        };
        match edit.tool.action() {
            Action::Cut => Some(Sculpt::Sweep(sweep, Fill::Air)),
            Action::Add => Some(Sculpt::Sweep(sweep, Fill::Clay)),
            Action::Press => Some(Sculpt::Press(sweep)),
            Action::Click => {
                let normal = orientation
                    * if effect.inverted {
                        Vec3::NEG_Z
                    } else {
                        Vec3::Z
                    };
                Some(Sculpt::Plane {
                    through_mm: path_mm[1],
                    normal,
                })
            }
            Action::Tug => {
                self.held_mm = self
                    .held_mm
                    .or_else(|| Some(touched(edit.from_mm)?.position_mm));
                let displacement_mm = edit.to_mm - edit.from_mm;
                Some(Sculpt::Tug {
                    centre_mm: self.held_mm? - offset_mm,
                    radius_mm,
                    displacement_mm,
                })
            }
            _ if task.purpose == Purpose::Tool(ToolKind::Emboss) => {
                let point = touched(edit.to_mm).filter(|_| self.held_mm.is_none())?;
                self.held_mm = Some(point.position_mm);
                let (_, normal) = mean_plane(surface?, point.position_mm, point.normal, radius_mm);
                Some(Sculpt::Emboss(Embossing {
                    centre_mm: point.position_mm - offset_mm,
                    orientation: Quat::from_rotation_arc(orientation * Vec3::Z, normal)
                        * orientation,
                    radius_mm,
                    amount: if effect.inverted {
                        -effect.strength
                    } else {
                        effect.strength
                    },
                    stamp: effect.stamp,
                }))
            }
            _ => {
                let brush = task.brush()?;
                let pressure = (0.3 + 0.7 * edit.pressure_n / USUAL_PRESSURE_N).min(2.0);
                let travel = edit.from_mm.distance(edit.to_mm) / radius_mm;
                self.amount +=
                    effect.strength * pressure * (edit.duration.as_secs_f32() / DWELL_S + travel);
                let thrift = if is_behind { HURRY } else { 1.0 };
                let is_near =
                    |last: Vec3| last.distance(edit.to_mm) < thrift * LONGEST_GAP * radius_mm;
                if self.amount < thrift * LEAST_AMOUNT && self.last_dab_mm.is_some_and(is_near) {
                    return None;
                }
                self.last_dab_mm = Some(edit.to_mm);
                let amount = std::mem::take(&mut self.amount).min(1.0);
                let point = touched(edit.to_mm)?;
                let (centre_mm, normal) = match brush {
                    Brush::Flatten => {
                        mean_plane(surface?, point.position_mm, point.normal, radius_mm)
                    }
                    _ => (point.position_mm, point.normal),
                };
                let (centre_mm, inverted) = (centre_mm - offset_mm, effect.inverted);
                Some(Sculpt::Dab(Dab {
                    brush,
                    centre_mm,
                    normal,
                    shape,
                    orientation,
                    radius_mm,
                    amount,
                    inverted,
                }))
            }
        }
    }
}

/// The plane that the surface has on average under a brush. The point of contact alone would be the
/// top of a bump, tilted every way.
fn mean_plane(surface: &SphereTree, centre_mm: Vec3, normal: Vec3, radius_mm: f32) -> (Vec3, Vec3) {
    const RAYS: u32 = 16;
    let (across, along) = normal.any_orthonormal_pair();
    let (mut position_sum, mut normal_sum, mut count) = (centre_mm, normal, 1.0);
    for ray in 0..RAYS {
        let (sin, cos) = (TAU * ray as f32 / RAYS as f32).sin_cos();
        let sideways = (across * cos + along * sin) * if ray % 2 == 0 { 0.35 } else { 0.7 };
        let hit = surface.cast_ray(centre_mm + (sideways + normal) * radius_mm, -normal);
        if let Some(hit) =
            hit.filter(|hit| hit.distance_mm < 2.0 * radius_mm && hit.normal.dot(normal) > 0.0)
        {
            (position_sum, normal_sum, count) = (
                position_sum + hit.position_mm,
                normal_sum + hit.normal,
                count + 1.0,
            );
        }
    }
    (position_sum / count, normal_sum.normalize_or(normal))
}
