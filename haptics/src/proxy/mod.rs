//! The proxy: a ball that follows the stylus as far as the surface lets it.

mod contacts;
mod friction;
mod shading;
mod solver;
mod trail;

use glam::Vec3;

pub(crate) use trail::{Trail, distance_to_segment};

use crate::collision::SphereTree;
use contacts::{BUDGET, CORE, Contacts, Probe, Survey};
use friction::Friction;
use solver::{Give, Solution, solve};

// Lengths here are fractions of the radius.
/// The longest step on one set of contacts.
const MAX_STEP: f32 = 0.3;
/// A centre nearer the surface than this cannot tell which side it is on.
const MIN_CLEARANCE: f32 = 0.02;
/// The most that the ball is squeezed. It covers the chords of four samples to the radius.
const MAX_SQUEEZE: f32 = 0.05;
/// Steps shorter than this bend too little to need fresh contacts.
const SETTLED_STEP: f32 = 0.002;

const MAX_PASSES: usize = 4;
/// Squeeze for each millimetre of load on a sliding ball.
const SOFTNESS: f32 = 0.05;
/// The same in a fresh cut, which fits the ball exactly. More would cut without yielding.
const CUTTING_SOFTNESS: f32 = 0.001;

/// One tick's pull on the proxy.
#[derive(Clone, Copy)]
pub(crate) struct Pull {
    pub goal: Vec3,
    /// The furthest that the proxy may travel.
    pub travel_mm: f32,
    pub friction: f32,
    /// How much overlap with clay that appeared around the ball is let go.
    pub let_go_mm: f32,
}

/// How the surface holds the proxy back.
#[derive(Clone, Copy, Default)]
pub(crate) struct Touch {
    /// The stretch of the spring that the surface bears, friction included.
    pub load_mm: f32,
    /// Added to the direction of the force, it smooths the facets away.
    pub tilt: Vec3,
}

pub(crate) struct Proxy {
    centre: Vec3,
    radius_mm: f32,
    /// The centre is inside the clay, where there is no surface to feel.
    buried: bool,
    /// The depth to which clay that appeared around the ball is ignored for now.
    overlap_mm: f32,
    /// How far the ball was squeezed, beyond that overlap, when last measured.
    squeeze_mm: f32,
    /// The surface may have moved into the ball since the last gather.
    disturbed: bool,
    /// A lower bound on the distance from the centre to the known surface.
    clearance_mm: f32,
    /// The ball was cutting last tick.
    sinking: bool,
    contacts: Contacts,
    friction: Friction,
}

impl Proxy {
    pub fn new(radius_mm: f32) -> Self {
        Self {
            centre: Vec3::ZERO,
            radius_mm,
            buried: false,
            overlap_mm: 0.0,
            squeeze_mm: 0.0,
            disturbed: true,
            clearance_mm: 0.0,
            sinking: false,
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
        self.sinking = false;
        self.disturb();
    }

    pub fn resize(&mut self, radius_mm: f32) {
        self.radius_mm = radius_mm;
        self.place(self.centre);
    }

    /// Tells that the surface or the trail has changed.
    pub fn disturb(&mut self) {
        self.disturbed = true;
    }

    /// Moves toward the goal, sliding along what is in the way.
    pub fn follow(&mut self, surface: Option<&SphereTree>, trail: &Trail, pull: Pull) -> Touch {
        let softness = if std::mem::take(&mut self.sinking) {
            CUTTING_SOFTNESS
        } else {
            SOFTNESS
        };
        let Some(surface) = surface else {
            (self.buried, self.overlap_mm, self.clearance_mm) = (false, 0.0, f32::INFINITY);
            self.centre = self.centre.move_towards(pull.goal, pull.travel_mm);
            return Touch::default();
        };
        if self.locate(surface) {
            self.place(self.centre.move_towards(pull.goal, pull.travel_mm));
            return Touch::default();
        }
        self.friction.age();
        if self.squeeze_mm < 0.5 * self.max_squeeze_mm() {
            self.overlap_mm = (self.overlap_mm - pull.let_go_mm).max(0.0);
        }
        self.slide(surface, trail, pull, softness)
    }

    /// Stays put if the centre is inside the clay, which then bears the whole pull of a cut.
    pub fn hold_if_buried(&mut self, surface: Option<&SphereTree>, goal: Vec3) -> Option<Touch> {
        self.locate(surface?).then(|| Touch {
            load_mm: self.centre.distance(goal),
            tilt: Vec3::ZERO,
        })
    }

    /// Sinks up to `depth_mm` toward the goal through the clay, but never so far that the centre
    /// reaches the known surface: the ball stays less than one radius ahead of it. Returns whether
    /// there was room for all of it.
    pub fn sink(&mut self, goal: Vec3, depth_mm: f32, trail: &Trail) -> bool {
        let room_mm = if self.buried {
            let ahead_mm = trail.tail().map_or(0.0, |tail| tail.distance(self.centre));
            (1.0 - CORE) * self.radius_mm - ahead_mm
        } else {
            self.clearance_mm - CORE * self.radius_mm
        };
        let sunk_mm = depth_mm.min(room_mm).max(0.0);
        self.centre = self.centre.move_towards(goal, sunk_mm);
        self.clearance_mm -= sunk_mm;
        self.sinking = true;
        sunk_mm == depth_mm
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

    fn slide(&mut self, surface: &SphereTree, trail: &Trail, pull: Pull, softness: f32) -> Touch {
        let max_step_mm = MAX_STEP * self.radius_mm;
        let mut travel_mm = pull.travel_mm;
        let mut work = 0;
        let mut last = None;
        for _ in 0..MAX_PASSES {
            if !self.disturbed && travel_mm.min(self.centre.distance(pull.goal)) > max_step_mm {
                travel_mm -= self.fly(surface, pull.goal, travel_mm);
            }
            let wanted = pull.goal - self.centre;
            // The skin never shrinks to nothing: a ball at rest must still find what holds it.
            let skin_mm = travel_mm.clamp(SETTLED_STEP * self.radius_mm, max_step_mm);
            let probe = Probe {
                centre: self.centre,
                radius_mm: self.radius_mm,
                skin_mm,
                heading: wanted.normalize_or_zero(),
                trail,
            };
            let Some(survey) = self.contacts.gather(surface, probe) else {
                self.clearance_mm = 0.0;
                break;
            };
            work += survey.work;
            self.take_up_overlap(&survey, skin_mm);

            let (solution, held) = self.solve_with_friction(wanted, pull.friction, softness);
            let step = solution.step.clamp_length_max(skin_mm.min(travel_mm));
            let step = step
                * self
                    .contacts
                    .allowed_fraction(step, 1.5 * self.max_squeeze_mm());
            let touching = !solution.supports().is_empty();
            last = touching.then_some((self.centre, solution, held));
            // Arriving is exact, so that free space has no force at all.
            self.centre = if step == wanted {
                pull.goal
            } else {
                self.centre + step
            };
            self.clearance_mm -= step.length();
            travel_mm = (travel_mm - step.length()).max(0.0);

            let settled = step.length() < SETTLED_STEP * self.radius_mm;
            if self.centre == pull.goal || settled || work > BUDGET / 2 {
                break;
            }
        }
        last.map_or_else(Touch::default, |(centre, solution, held)| Touch {
            load_mm: (pull.goal - centre - solution.step).length(),
            // A fresh cut is already as smooth as the ball.
            tilt: if softness == SOFTNESS {
                let normal_load = (pull.goal - centre - held - solution.step).length();
                let share = normal_load / pull.goal.distance(self.centre).max(normal_load + 1e-9);
                shading::tilt(surface, centre, self.radius_mm, &solution) * share
            } else {
                Vec3::ZERO
            },
        })
    }

    /// Goes straight for the goal until something is in the way. Returns the distance flown.
    fn fly(&mut self, surface: &SphereTree, goal: Vec3, travel_mm: f32) -> f32 {
        let step = (goal - self.centre).clamp_length_max(travel_mm);
        let effort = self.contacts.effort(self.radius_mm);
        let free_mm = surface.free_flight(self.centre, step, self.radius_mm, effort);
        self.centre = self.centre.move_towards(goal, free_mm);
        free_mm
    }

    /// Ignores whatever the surface has newly moved into the ball, so that it gives no kick. Only
    /// a change of surface adds to the overlap: no amount of pushing can shrink the ball.
    fn take_up_overlap(&mut self, survey: &Survey, skin_mm: f32) {
        self.clearance_mm = survey.clearance_mm.min(self.radius_mm + skin_mm);
        if std::mem::take(&mut self.disturbed) || survey.level_changed {
            let squeeze_mm = self.squeeze_mm.min(self.max_squeeze_mm());
            self.overlap_mm = self.overlap_mm.max(survey.depth_mm - squeeze_mm);
        }
        self.overlap_mm = self.overlap_mm.min(survey.depth_mm);
        self.squeeze_mm = survey.depth_mm - self.overlap_mm;
        if self.overlap_mm > 0.0 {
            let core_mm = self.clearance_mm.min(CORE * self.radius_mm);
            self.contacts.forgive(self.overlap_mm, core_mm);
        }
    }

    /// Returns the step, and the part of the pull that friction bears.
    fn solve_with_friction(
        &mut self,
        wanted: Vec3,
        friction: f32,
        softness: f32,
    ) -> (Solution, Vec3) {
        let max_squeeze_mm = self.max_squeeze_mm();
        let give = Give {
            softness: softness.min(max_squeeze_mm / wanted.length()),
            max_squeeze_mm,
            tolerance_mm: 1e-6 * (self.radius_mm + wanted.length()),
        };
        let free = solve(&self.contacts, wanted, give);
        let held = self.friction.hold(friction, free.step, free.step - wanted);
        if held == Vec3::ZERO {
            return (free, held);
        }
        (solve(&self.contacts, wanted - held, give), held)
    }
}
