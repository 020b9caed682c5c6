//! The proxy of a ball.

use glam::Vec3;

use super::contacts::{BUDGET, CORE, Contacts, Probe, Survey};
use super::friction::Friction;
use super::solver::{Give, solve_with_friction};
use super::{MAX_PASSES, Pull, SETTLED_STEP, SOFTNESS, SPARE_SKIN, Touch, flight, shading};
use crate::collision::SphereTree;

// Lengths here are fractions of the radius.
/// The longest step on one set of contacts.
const MAX_STEP: f32 = 0.3;
/// A centre nearer the surface than this cannot tell which side it is on.
const MIN_CLEARANCE: f32 = 0.02;
/// The most that the ball is squeezed. It covers the chords of four samples to the radius.
const MAX_SQUEEZE: f32 = 0.05;
/// The most that a fast slide may cut into a wall, until the next pass.
const MAX_SLACK: f32 = 0.005;

pub(super) struct BallProxy {
    centre: Vec3,
    radius_mm: f32,
    /// The centre is inside the clay, where there is no surface to feel.
    buried: bool,
    /// The depth to which clay that appeared around the ball is ignored for now.
    overlap_mm: f32,
    /// How far the ball was squeezed, beyond that overlap, by its last step.
    squeeze_mm: f32,
    /// The surface may have moved into the ball since the last gather.
    disturbed: bool,
    /// A lower bound on the distance from the centre to the known surface.
    clearance_mm: f32,
    /// How far the ball moved in its last tick of contact.
    slid_mm: f32,

    contacts: Contacts,
    friction: Friction,
}

impl BallProxy {
    pub fn new(radius_mm: f32) -> Self {
        Self {
            centre: Vec3::ZERO,
            radius_mm,
            buried: false,
            overlap_mm: 0.0,
            squeeze_mm: 0.0,
            disturbed: true,
            clearance_mm: 0.0,
            slid_mm: 0.0,

            contacts: Contacts::new(),
            friction: Friction::default(),
        }
    }

    pub fn centre(&self) -> Vec3 {
        self.centre
    }

    /// Whether the ball is in clay that it did not push into.
    pub fn is_embedded(&self) -> bool {
        self.buried || self.overlap_mm > MAX_SQUEEZE * self.radius_mm
    }

    /// Moves the ball without regard to the surface.
    pub fn place(&mut self, centre: Vec3) {
        self.centre = centre;
        self.squeeze_mm = 0.0;

        self.friction = Friction::default();
        self.disturb();
    }

    pub fn resize(&mut self, radius_mm: f32) {
        self.radius_mm = radius_mm;
        self.place(self.centre);
    }

    /// Tells that the surface has changed.
    pub fn disturb(&mut self) {
        self.disturbed = true;
    }

    /// Moves toward the goal, sliding along what is in the way.
    pub fn follow(&mut self, surface: Option<&SphereTree>, pull: Pull) -> Touch {
        let start = self.centre;
        let unhindered = start.move_towards(pull.goal, pull.travel_mm);
        let Some(surface) = surface else {
            self.land(unhindered);
            return Touch::default();
        };
        if self.locate(surface) {
            if pull.is_cutting {
                return Touch::bearing(pull.goal - self.centre);
            }
            self.place(unhindered);
            return Touch::default();
        }
        let effort = self.contacts.effort(self.radius_mm);
        if let Some(reached) = flight::fly(surface, start, unhindered, self.radius_mm, effort) {
            self.land(reached);
            if reached == unhindered {
                return Touch::default();
            }
        }

        self.friction.age();
        if self.squeeze_mm < 0.5 * self.max_squeeze_mm() {
            self.overlap_mm = (self.overlap_mm - pull.let_go_mm).max(0.0);
        }
        let pull = Pull {
            travel_mm: (pull.travel_mm - start.distance(self.centre)).max(0.0),
            stride_mm: pull.stride_mm.max(self.slid_mm).max(pull.let_go_mm),
            ..pull
        };
        let touch = self.slide(surface, pull);
        self.slid_mm = start.distance(self.centre);
        touch
    }

    /// Moves the ball to where it is known to be clear of the surface.
    fn land(&mut self, centre: Vec3) {
        self.place(centre);
        (self.buried, self.disturbed) = (false, false);
        (self.overlap_mm, self.clearance_mm) = (0.0, self.radius_mm);
    }

    /// Finds out whether the centre is buried, if that can have changed.
    fn locate(&mut self, surface: &SphereTree) -> bool {
        if self.disturbed || self.buried {
            let too_near = MIN_CLEARANCE * self.radius_mm;
            self.buried =
                surface.nearest(self.centre, too_near).is_some() || surface.contains(self.centre);
            self.disturbed = true;
        }
        self.buried
    }

    fn max_squeeze_mm(&self) -> f32 {
        MAX_SQUEEZE
            * self
                .clearance_mm
                .clamp(MIN_CLEARANCE * self.radius_mm, self.radius_mm)
    }

    /// Gathers contacts and steps along them, a few times over if the steps are long.
    fn slide(&mut self, surface: &SphereTree, pull: Pull) -> Touch {
        let settled_mm = SETTLED_STEP * self.radius_mm;
        let mut travel_mm = pull.travel_mm;
        let mut stride_mm = pull.stride_mm;
        let mut work = 0;
        let mut last = None;
        for _ in 0..MAX_PASSES {
            let wanted = pull.goal - self.centre;
            // A thin skin holds few triangles, but a ball at rest must still find what bears it.
            let skin_mm = (stride_mm + stride_mm.min(SPARE_SKIN * self.radius_mm))
                .min(travel_mm)
                .clamp(settled_mm, MAX_STEP * self.radius_mm);
            let probe = Probe {
                centre: self.centre,
                radius_mm: self.radius_mm,
                skin_mm,
            };
            let Some(survey) = self.contacts.gather(surface, probe) else {
                // Too much surface is near to tell where the way is free.
                self.clearance_mm = 0.0;
                return Touch::bearing(wanted);
            };
            work += survey.work;
            self.take_up_overlap(&survey, skin_mm);
            // Over a step, the ball curves away from a tangent plane by this much.
            let slack_mm =
                (0.5 * stride_mm * stride_mm / self.radius_mm).min(MAX_SLACK * self.radius_mm);
            self.contacts
                .ease(self.overlap_mm - survey.depth_mm, slack_mm);

            let give = Give::new(SOFTNESS, self.max_squeeze_mm(), self.radius_mm, wanted);
            let (contacts, friction) = (&self.contacts, &mut self.friction);
            let solution = solve_with_friction(contacts, friction, pull.friction, wanted, give);
            last = Some((self.centre, solution));
            stride_mm = self.advance(
                solution.step.clamp_length_max(skin_mm.min(travel_mm)),
                pull.goal,
            );
            self.squeeze_mm += slack_mm;
            travel_mm = (travel_mm - stride_mm).max(0.0);
            if self.centre == pull.goal || stride_mm < 0.99 * settled_mm || work > BUDGET / 2 {
                break;
            }
        }
        let Some((centre, solution)) = last else {
            return Touch::default();
        };
        let load = pull.goal - centre - solution.step;
        let normal_mm = load.distance(self.friction.held());
        let share = normal_mm / pull.goal.distance(self.centre).max(normal_mm + 1e-9);
        let tilt = shading::tilt(surface, self.radius_mm, &solution, |support| {
            centre - support.normal.as_vec3() * support.distance_mm
        });
        Touch {
            load_mm: load,
            tilt: tilt * share,
        }
    }

    /// Takes as much of `step` as the contacts allow, whatever the solver made of them. Returns
    /// the distance moved.
    fn advance(&mut self, step: Vec3, goal: Vec3) -> f32 {
        let step = step
            * self
                .contacts
                .allowed_fraction(step, 1.5 * self.max_squeeze_mm());
        self.squeeze_mm = self.contacts.tightest(step).map_or(0.0, |(_, gap)| -gap);
        self.clearance_mm -= step.length();
        // Arriving is exact, so that no force is left over.
        self.centre = if step == goal - self.centre {
            goal
        } else {
            self.centre + step
        };
        step.length()
    }

    /// Ignores whatever the surface has newly moved into the ball, so that it gives no kick. Only
    /// a change of surface adds to the overlap: no amount of pushing can shrink the ball.
    fn take_up_overlap(&mut self, survey: &Survey, skin_mm: f32) {
        self.clearance_mm = survey.clearance_mm.min(self.radius_mm + skin_mm);
        if std::mem::take(&mut self.disturbed) || survey.level_changed {
            self.overlap_mm = self.overlap_mm.max(survey.depth_mm - self.squeeze_mm);
        }
        self.overlap_mm = self.overlap_mm.min(survey.depth_mm);
        if self.overlap_mm > 0.0 {
            let core_mm = self.clearance_mm.min(CORE * self.radius_mm);
            self.contacts.forgive(self.overlap_mm, core_mm);
        }
    }
}
