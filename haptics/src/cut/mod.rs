//! The cutting law: a tool slides as far as the clay allows, and sinks at a speed set by the force above yield.
//!
//! A tool in the open is held by the surface's triangles. One that sits in its own cut is held by the [`Walls`] of
//! that cut. Either way the clay only ever resists, and nothing but an obstacle stops a tool that is pulled hard enough.

mod lead;
mod min_wall;
mod obstacles;
mod trail;
mod walls;

use glam::Vec3;

use crate::TICK_S;
use crate::collision::SphereTree;
use crate::field::ClayField;
use crate::material::{Material, Resistance};
use crate::proxy::friction::Friction;
use crate::proxy::solver::{Give, solve, solve_with_friction};
use crate::proxy::{MAX_PASSES, Proxy, Pull, SOFTNESS, Touch};
use crate::tool::{Body, MAX_SWING, Shape, ToolPose};
use lead::Lead;
pub(crate) use min_wall::MinWall;
use obstacles::Obstacles;
use trail::Trail;
use walls::{Probe, Walls};

// Lengths here are fractions of the radius.
/// The longest slide on one set of walls.
pub(crate) const MAX_STEP: f32 = 0.3;
/// Walls are looked for at least this far from the tool.
const LEAST_SKIN: f32 = 0.03;
/// The most that the tool is squeezed between the walls.
const MAX_SQUEEZE: f32 = 0.03;
/// Squeeze for each millimetre of load while cutting. More would let a slow tool drift off its line.
const CUTTING_SOFTNESS: f32 = 2e-5;
/// How far speed may lift a tool up the face of its cut, for each square radius of clay in its way. That area is
/// about twice the cut's depth, so a fast cut is at most a fifth shallower than a slow one.
const LIFT: f32 = 0.07;
/// A tool with edges keeps its line, and moves only by cutting, while the face of its cut bears this share of the pull.
const GRIP: f32 = 0.5;
/// Less travel than this is left by rounding.
const HAIR: f32 = 1e-4;
/// The weight of each tick's area in the engagement. Encoder steps make a single tick's coarse.
const AREA_SMOOTHING: f32 = 0.15;
/// Of the sinking that obstacles let through, less than this share is only their give.
const LEAST_SINKING: f32 = 0.25;

/// The clay as the servo knows it.
#[derive(Clone, Copy)]
pub(crate) struct Known<'a> {
    pub surface: Option<&'a SphereTree>,
    pub obstacles: Option<&'a SphereTree>,
    pub field: &'a dyn ClayField,
    pub newest_field: &'a dyn ClayField,
}

/// What a cut is made with. Lengths are the clay's.
#[derive(Clone, Copy)]
pub(crate) struct Effort<'a> {
    pub material: &'a Material,
    pub stiffness_n_per_mm: f32,
    pub max_force_n: f32,
    /// Whether the clay's thread can take another edit.
    pub has_room: bool,
}

/// What came of one tick.
#[derive(Clone, Copy, Default)]
pub(crate) struct Outcome {
    pub touch: Touch,
    /// Where the tool began to cut, if it did. It cut from there to where it is now.
    pub cut_from: Option<Vec3>,
    /// It would have cut further, but the clay's answer is overdue.
    pub is_stalled: bool,
    /// It is in clay that it has neither cut nor pushed into.
    pub is_embedded: bool,
}

pub(crate) struct Cutter {
    body: Body,
    trail: Trail,
    lead: Lead,
    walls: Walls,
    obstacles: Obstacles,
    friction: Friction,
    /// The clay in the tool's way, smoothed, in square radii.
    area: f32,
    was_sinking: bool,
    /// The face that the tool last cut still holds it on its line.
    is_gripped: bool,
    /// The shell was found in clay that the tool has not cut.
    is_embedded: bool,
}

impl Cutter {
    pub fn new(body: Body) -> Self {
        Self {
            body,
            trail: Trail::new(),
            lead: Lead::new(),
            walls: Walls::new(),
            obstacles: Obstacles::new(body),
            friction: Friction::default(),
            area: 0.0,
            was_sinking: false,
            is_gripped: false,
            is_embedded: false,
        }
    }

    pub fn set_body(&mut self, body: Body) {
        if (body.shape, body.radius_mm) != (self.body.shape, self.body.radius_mm) {
            self.obstacles.proxy.reshape(body.shape, body.radius_mm);
            self.trail.forget_through(u64::MAX, false);
        }
        self.body = body;
    }

    /// Forgets the contact.
    pub fn lift(&mut self) {
        self.obstacles.proxy.lift();
        (self.obstacles.load_mm, self.friction) = Default::default();
        (self.area, self.was_sinking, self.is_gripped) = (0.0, false, false);
    }

    /// Forgets the cuts of the edits up to number `sequence`, as they may have been filled again.
    pub fn forget_trail(&mut self, sequence: u64) {
        self.trail.forget_through(sequence, self.was_sinking);
    }

    /// Tells of new clay, which includes the edits up to number `sequence`.
    pub fn catch_up(&mut self, sequence: u64) {
        self.lead.forget_through(sequence);
        self.obstacles.proxy.disturb();
    }

    /// Tells which edit carries the cut from `from` to `pose`.
    pub fn note_cut(&mut self, from: Vec3, pose: ToolPose, sequence: u64) {
        let orientation = self.body.orientation_in(pose);
        (self.trail).extend(
            [from, pose.centre],
            orientation,
            self.body.radius_mm,
            sequence,
        );
        self.lead.extend(from, sequence);
    }

    /// One tick of a stylus. Without an `effort`, the tool only slides.
    pub fn follow(
        &mut self,
        pose: &mut ToolPose,
        proxy: &mut Proxy,
        known: Known,
        pull: Pull,
        effort: Option<Effort>,
    ) -> Outcome {
        self.lead.age();
        let (start, was_sinking) = (*pose, std::mem::take(&mut self.was_sinking));
        let mut to = start;
        let room_mm = match effort {
            Some(effort) if effort.has_room => {
                (self.lead).room_mm(start.centre, self.body.radius_mm, known.surface)
            }
            _ => 0.0,
        };
        let effort = effort.map(|effort| Effort {
            has_room: room_mm > 0.0,
            ..effort
        });
        self.is_embedded = false;
        let in_cut = self.slide_in_cut(&mut to, known, pull, effort, was_sinking);
        let touch = in_cut.map(Touch::bearing).unwrap_or_else(|| {
            self.area *= 1.0 - AREA_SMOOTHING;
            proxy.follow(&mut to, known.surface, pull)
        });
        if effort.is_some() && to.centre.distance(pull.goal) > start.centre.distance(pull.goal) {
            // What would push a cutting tool back is only rounding, and is cut instead.
            to.centre = start.centre;
        }
        if in_cut.is_none() {
            // The surface includes the obstacles, so this slide is safe from them.
            *pose = to;
        }
        // Whatever keeps the proxy from the stylus counts as clay, even if it is only its want of time.
        let load_mm = in_cut.unwrap_or(pull.goal - to.centre - self.obstacles.load_mm);
        let mut outcome = Outcome {
            touch,
            is_embedded: self.is_embedded || in_cut.is_none() && proxy.is_embedded(),
            ..Outcome::default()
        };

        let wanted_mm = effort.map_or(0.0, |effort| self.sinking_mm(load_mm, effort));
        let travel_mm =
            (pull.travel_mm - start.centre.distance(to.centre) - HAIR * self.body.radius_mm)
                .max(0.0);
        let sunk_mm = wanted_mm.min(travel_mm).min(room_mm);
        outcome.is_stalled = wanted_mm.min(travel_mm) > room_mm;
        if sunk_mm <= 0.0 && in_cut.is_none() {
            // Nothing tries the obstacles now, so what they bore is forgotten by degrees.
            self.obstacles.load_mm =
                (self.obstacles.load_mm * 0.9).clamp_length_max(touch.load_mm.length());
            return outcome;
        }
        if sunk_mm > 0.0 {
            to.centre += load_mm.normalize() * sunk_mm;
            // It turns by cutting, so no faster than it advances.
            let swing_mm = start
                .centre
                .distance(to.centre)
                .min(MAX_SWING * self.body.radius_mm);
            to.orientation = self.body.turned_toward(to.orientation, pull.aim, swing_mm);
        }
        let reached = self
            .obstacles
            .admit(known.obstacles, self.body, [*pose, to], pull);
        let limit =
            MinWall::new(self.body, known.surface, known.newest_field).filter(|_| sunk_mm > 0.0);
        let allowed = limit.map_or(reached, |limit| limit.admit([*pose, reached]));
        // The limit has no give, so all that it lets through is a cut.
        let least_mm = if allowed == reached {
            LEAST_SINKING * sunk_mm
        } else {
            0.0
        };
        let reached = allowed;
        self.was_sinking = sunk_mm > 0.0 && reached.centre.distance(pose.centre) > least_mm;
        if self.was_sinking {
            outcome.cut_from = Some(if was_sinking {
                start.centre
            } else {
                pose.centre
            });
        }
        if self.was_sinking || in_cut.is_some() {
            *pose = reached;
        }
        outcome
    }

    /// One step of a hand that feels nothing: only obstacles and the minimum wall hold the tool back.
    pub fn follow_freely(&mut self, pose: &mut ToolPose, known: Known, pull: Pull) {
        let to = ToolPose {
            centre: pull.goal,
            orientation: pull.aim,
        };
        self.obstacles.load_mm = Vec3::ZERO;
        let reached = self
            .obstacles
            .admit(known.obstacles, self.body, [*pose, to], pull);
        let limit = MinWall::new(self.body, known.surface, known.newest_field);
        *pose = limit.map_or(reached, |limit| {
            limit.sliding_on_thin_walls().admit([*pose, reached])
        });
    }

    /// The known clay in the way of a tool that goes along the unit `heading`, in square radii.
    pub fn area_ahead(&mut self, field: &dyn ClayField, pose: ToolPose, heading: Vec3) -> f32 {
        self.walls.area_ahead(field, self.body, pose, heading)
    }

    fn resistance(&self, effort: Effort) -> Resistance {
        (effort.material).resistance(self.body.radius_mm, self.area, effort.max_force_n)
    }

    /// The share of the spring's stretch above yield that the tool makes up in a tick. However runny the material,
    /// sinking stops where the force has fallen to yield.
    fn mobility(&self, effort: Effort) -> f32 {
        (self.resistance(effort).flow_mm_s_per_n * TICK_S * effort.stiffness_n_per_mm).min(1.0)
    }

    /// How far the force above yield sinks the tool in this tick.
    fn sinking_mm(&self, load_mm: Vec3, effort: Effort) -> f32 {
        let force_n = (load_mm.length() * effort.stiffness_n_per_mm).min(effort.max_force_n);
        let excess_n = (force_n - self.resistance(effort).yield_n).max(0.0);
        excess_n / effort.stiffness_n_per_mm * self.mobility(effort)
    }

    /// Slides `pose` along the walls of the tool's own cut, and returns the stretch of the spring that they bear.
    /// `None`, with `pose` as it was, if the tool is not in its own cut.
    fn slide_in_cut(
        &mut self,
        pose: &mut ToolPose,
        known: Known,
        pull: Pull,
        effort: Option<Effort>,
        was_sinking: bool,
    ) -> Option<Vec3> {
        let (body, goal) = (self.body, pull.goal - self.obstacles.load_mm);
        let softness = if was_sinking {
            CUTTING_SOFTNESS
        } else {
            SOFTNESS
        };
        let (mut travel_mm, mut load_mm) = (pull.travel_mm, Vec3::ZERO);
        self.friction.age();
        for pass in 0..MAX_PASSES {
            let wanted = goal - pose.centre;
            let skin_mm = (travel_mm.min(wanted.length()))
                .clamp(LEAST_SKIN * body.radius_mm, MAX_STEP * body.radius_mm);
            let near = self
                .trail
                .near(pose.centre, 2.0 * body.reach_mm(), 1.5 * skin_mm);
            let probe = Probe {
                body,
                pose: *pose,
                heading: wanted.normalize_or_zero(),
                skin_mm,
            };
            // A tool that is about to cut may also have dipped into the clay between the proxy's stand-ins.
            let is_at_surface = || {
                known
                    .surface
                    .is_some_and(|surface| surface.comes_within(pose.centre, body.reach_mm()))
            };
            let is_wanted = !near.is_empty() || effort.is_some() && is_at_surface();
            let survey = is_wanted.then(|| self.walls.gather(known.field, &near, probe));
            if is_wanted && effort.is_some() && !was_sinking && pass == 0 {
                self.is_embedded = self.walls.holds_clay(&near, body, *pose);
            }
            let Some(survey) = survey.filter(|survey| survey.is_in_own_cut) else {
                (self.friction, self.is_gripped) = (Friction::default(), false);
                return (pass > 0).then_some(Vec3::ZERO);
            };
            if pass == 0 {
                let is_engaged = effort.is_some_and(|effort| effort.material.engagement() > 0.0);
                let area = if is_engaged {
                    self.walls.remaining_area(known.newest_field, probe)
                } else {
                    survey.area
                };
                self.area += (area - self.area) * AREA_SMOOTHING;
                let swing_mm = survey.clearance_mm.clamp(0.0, MAX_SWING * body.radius_mm);
                pose.orientation = body.turned_toward(pose.orientation, pull.aim, swing_mm);
            }
            let give = Give::new(
                softness,
                MAX_SQUEEZE * body.radius_mm,
                body.radius_mm,
                wanted,
            );
            let contacts = &self.walls.contacts;
            self.is_gripped = (self.is_gripped || was_sinking && body.shape != Shape::BALL)
                && solve(contacts, wanted, give).step.distance(wanted) > GRIP * wanted.length();
            if self.is_gripped {
                return Some(wanted);
            }
            let slide =
                solve_with_friction(contacts, &mut self.friction, pull.friction, wanted, give).step;
            load_mm = wanted - slide;

            let yielding = effort.filter(|&effort| self.sinking_mm(load_mm, effort) > 0.0);
            // Were the tool free to slide up the face of its cut while it sinks slowly, speed would lift it out. So
            // beyond a little, the clay drags on a slide as it does on the sinking.
            let most_mm = yielding.map_or(f32::INFINITY, |effort| {
                let (mobility, lift_mm) =
                    (self.mobility(effort), LIFT * survey.area * body.radius_mm);
                if effort.has_room {
                    (slide.length() + lift_mm) * mobility
                } else {
                    0.0
                }
            });
            let step = slide.clamp_length_max(most_mm.min(skin_mm).min(travel_mm));
            let step = step * contacts.allowed_fraction(step, 1.5 * give.max_squeeze_mm);
            // Arriving is exact, so that no force is left over.
            pose.centre = if step == wanted {
                goal
            } else {
                pose.centre + step
            };
            travel_mm -= step.length();
            if yielding.is_some() || step.length() < 0.99 * skin_mm || travel_mm <= 0.0 {
                break;
            }
        }
        Some(load_mm)
    }
}
