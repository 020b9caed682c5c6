//! A shaped tool in contact: turning against the surface, and sliding along it.

use glam::Vec3;

use super::ShapedProxy;
use super::planes::{Probe, Sink};
use crate::collision::{SphereTree, ToolFrame};
use crate::proxy::contacts::Survey;
use crate::proxy::solver::{Give, Solution, Support, solve, solve_with_friction};
use crate::proxy::{MAX_PASSES, Pull, SETTLED_STEP, SOFTNESS, SPARE_SKIN, Touch, shading};
use crate::tool::{MAX_SWING, turn_between};

// Lengths here are fractions of the radius.
/// The longest step on one set of contacts.
const MAX_STEP: f32 = 0.15;
/// The most that the tool is squeezed, unless it is thin. A meshed cut rounds off its edges by this.
const MAX_SQUEEZE: f32 = 0.03;
/// The same as a share of the shape's depth.
const MAX_SQUEEZE_SHARE: f32 = 0.4;
/// How far behind a contact the surface is looked at, to tell a lip from a wall.
const LIP_LENGTH: f32 = 0.08;
/// The tool gives by the height of a lip plus this.
const LIP_SPARE: f32 = 0.004;
/// The time that the tool has to get onto a lip.
const LIP_TICKS: u32 = 10;
/// Gaps and depths smaller than this are rounding.
const HAIR: f32 = 1e-4;
/// The softness of a tool that does not give.
const RIGID: f32 = 1e-5;

impl ShapedProxy {
    pub(super) fn max_squeeze_mm(&self) -> f32 {
        MAX_SQUEEZE.min(MAX_SQUEEZE_SHARE * self.shape.hull().depth) * self.radius_mm
    }

    /// Measures the overlap of a buried tool anew.
    pub(super) fn is_still_too_deep(&mut self, surface: &SphereTree) -> bool {
        if let Some(survey) = self.gather(surface, 0.0, Vec3::ZERO) {
            self.take_up_overlap(&survey);
        }
        self.is_too_deep()
    }

    /// Gathers contacts and steps along them, a few times over if the steps are long.
    pub(super) fn slide(&mut self, surface: &SphereTree, pull: Pull) -> Touch {
        self.friction.age();
        let mut work = self.turn(surface, pull);
        let settled_mm = SETTLED_STEP * self.radius_mm;
        let (mut travel_mm, mut stride_mm) = (pull.travel_mm, pull.stride_mm);
        let mut last = None;
        for pass in 0..MAX_PASSES {
            let wanted = pull.goal - self.centre;
            let skin_mm = (stride_mm + stride_mm.min(SPARE_SKIN * self.radius_mm))
                .min(travel_mm)
                .clamp(settled_mm, MAX_STEP * self.radius_mm);
            let Some(survey) = self.gather(surface, skin_mm, wanted) else {
                // Too much surface is near to tell where the way is free.
                return self.held(pull.goal);
            };
            work += survey.work;
            self.contacts.refine_if_sparse(&survey);
            self.take_up_overlap(&survey);
            if self.is_too_deep() {
                self.buried = true;
                return self.held(pull.goal);
            }
            self.clearance_mm = survey.clearance_mm.clamp(0.0, skin_mm);

            if pass == 0 && !self.wedged {
                self.let_go_mm = pull.let_go_mm.min(self.overlap_mm);
            }
            if self.lip_ticks > 0 {
                self.lip_ticks -= 1;
                (self.overlap_mm, self.let_go_mm) = (self.overlap_mm.max(self.lip_mm), 0.0);
            }
            self.forgive(self.overlap_mm - self.let_go_mm);

            let give = self.give(SOFTNESS, wanted);
            let (contacts, friction) = (&self.contacts, &mut self.friction);
            let solution = solve_with_friction(contacts, friction, pull.friction, wanted, give);
            if let Some(height_mm) = self.lip_height_mm(surface, &solution, wanted) {
                let slack_mm = height_mm + LIP_SPARE * self.radius_mm;
                (self.lip_mm, self.lip_ticks) = (slack_mm.min(self.max_squeeze_mm()), LIP_TICKS);
            }
            last = Some((self.centre, solution));
            let step = solution.step.clamp_length_max(skin_mm.min(travel_mm));
            stride_mm = self.advance(step, pull.goal);
            travel_mm = (travel_mm - stride_mm).max(0.0);
            if self.centre == pull.goal
                || stride_mm < 0.99 * settled_mm
                || work > self.contacts.budget / 2
            {
                break;
            }
        }
        last.map_or_else(Touch::default, |(centre, solution)| {
            self.touch(surface, centre, &solution, pull.goal)
        })
    }

    /// Turns a little, if the tool then fits or a short step frees it. Returns the work done.
    fn turn(&mut self, surface: &SphereTree, pull: Pull) -> usize {
        let (before, hair_mm) = (self.orientation, HAIR * self.radius_mm);
        if turn_between(before, pull.aim).length() * self.reach_mm() < hair_mm {
            return 0;
        }
        let lever_mm = pull.lever_mm.min(0.5 * self.max_squeeze_mm());
        let swing_mm = (self.clearance_mm + lever_mm).min(MAX_SWING * self.radius_mm);
        self.orientation = self.turned_toward(pull.aim, swing_mm);
        let Some(survey) = self.gather(surface, 2.0 * lever_mm, Vec3::ZERO) else {
            self.orientation = before;
            return self.contacts.budget;
        };
        self.disturbed |= survey.level_changed;
        // No deeper than it already is, so that turning cannot work the tool into the clay.
        self.forgive(self.overlap_mm + self.squeeze_mm.min(self.max_squeeze_mm()));
        let escape = solve(&self.contacts, Vec3::ZERO, self.give(RIGID, Vec3::ZERO)).step;
        let is_free = (self.contacts.tightest(escape)).is_none_or(|(_, gap)| gap > -hair_mm);
        if is_free && escape.length() <= 2.0 * lever_mm {
            self.centre += escape;
        } else {
            self.orientation = before;
        }
        survey.work
    }

    /// Finds the planes around the tool. `None` if they are too many at every level of detail.
    fn gather(&mut self, surface: &SphereTree, skin_mm: f32, pulled: Vec3) -> Option<Survey> {
        let (centre, orientation, radius_mm) = (self.centre, self.orientation, self.radius_mm);
        let probe = Probe {
            shape: self.shape,
            orientation,
            radius_mm,
            skin: skin_mm / radius_mm,
            wanted: orientation.inverse() * pulled / radius_mm,
            overlap: self.overlap_mm / radius_mm,
            kerb: self.max_squeeze_mm() / radius_mm,
        };
        let frame = ToolFrame::new(centre, orientation, radius_mm);
        let hull = self.shape.hull();
        let tool = (&hull.tree, frame);
        let (pairs, marks) = (&mut self.pairs, &mut self.marks);
        self.contacts.gather_with(radius_mm, |effort, planes| {
            marks.clear();
            let mut sink = Sink {
                probe,
                planes,
                marks,
            };
            pairs.find(tool, surface, probe.skin, effort, &mut sink)
        })
    }

    /// Ignores whatever the surface has newly moved into the tool, so that it gives no kick. Only
    /// a change of surface adds to the overlap: no amount of pushing can shrink the tool.
    fn take_up_overlap(&mut self, survey: &Survey) {
        let depth_mm = (-survey.clearance_mm).max(0.0);
        if std::mem::take(&mut self.disturbed) || survey.level_changed {
            self.overlap_mm = self.overlap_mm.max(depth_mm - self.squeeze_mm);
        }
        let (gained_mm, asked_mm) = (self.overlap_mm - depth_mm, self.let_go_mm);
        if asked_mm > 0.0 || gained_mm > HAIR * self.radius_mm {
            self.wedged = gained_mm < 0.25 * asked_mm;
        }
        self.let_go_mm = 0.0;
        self.overlap_mm = self.overlap_mm.min(depth_mm);
    }

    /// Sets every plane `overlap_mm` behind where it was found.
    fn forgive(&mut self, overlap_mm: f32) {
        for (planes, marks) in self.contacts.planes_mut().iter_mut().zip(&self.marks) {
            planes.gap = marks.gap + overlap_mm;
        }
    }

    /// The height of the lip that stops the tool, if it is one. Meshing leaves such lips in the
    /// corners of a cut, where a sharp edge would jam on its way back in. Just behind a lip, the
    /// surface runs the way that the tool wants to go, and only grazes it.
    fn lip_height_mm(&self, surface: &SphereTree, touch: &Solution, wanted: Vec3) -> Option<f32> {
        let heading = wanted.try_normalize()?;
        let (centre, orientation) = (self.centre, self.orientation);
        let look = heading * LIP_LENGTH * self.radius_mm;
        // How deep a point would be in the tool, once that has gone `look` further.
        let depth_mm = |offset: Vec3| {
            let in_tool = orientation.inverse() * (offset - look) / self.radius_mm;
            -self.shape.distance(in_tool) * self.radius_mm
        };
        let height_mm = |support: &Support| {
            let touched = self.offset_of(support);
            let beyond = centre + touched + look;
            let behind = surface.nearest(beyond, look.length())?;
            let buried_mm = (behind.position_mm - beyond).dot(behind.normal);
            // The far side of a lip may fall away, but that of a thin wall faces straight ahead.
            (-0.5..0.9).contains(&behind.normal.dot(heading)).then(|| {
                let further = behind.position_mm - centre - look;
                buried_mm.max(depth_mm(touched)).max(depth_mm(further))
            })
        };
        (touch.supports().iter())
            .filter(|support| support.normal.as_vec3().dot(heading) < -0.5)
            .filter_map(height_mm)
            .reduce(f32::max)
            .filter(|&height_mm| height_mm < self.max_squeeze_mm())
    }

    /// From the tool's centre, as it was at the last gather, to the point that a support touches.
    fn offset_of(&self, support: &Support) -> Vec3 {
        self.marks[support.index / 8].offset.lane(support.index % 8)
    }

    fn give(&self, softness: f32, wanted: Vec3) -> Give {
        Give::new(softness, self.max_squeeze_mm(), self.radius_mm, wanted)
    }

    /// Takes as much of `step` as the contacts allow, whatever the solver made of them. Returns
    /// the distance moved.
    fn advance(&mut self, step: Vec3, goal: Vec3) -> f32 {
        let step = step * (self.contacts).allowed_fraction(step, 1.2 * self.max_squeeze_mm());
        self.squeeze_mm = self.contacts.tightest(step).map_or(0.0, |(_, gap)| -gap);
        self.clearance_mm = (self.clearance_mm - step.length()).max(0.0);
        // Arriving is exact, so that no force is left over.
        self.centre = if step == goal - self.centre {
            goal
        } else {
            self.centre + step
        };
        step.length()
    }

    /// What the hand feels of `solution`, which was found with the tool at `centre`.
    fn touch(&self, surface: &SphereTree, centre: Vec3, solution: &Solution, goal: Vec3) -> Touch {
        let load = goal - centre - solution.step;
        let normal_mm = load.distance(self.friction.held());
        let share = normal_mm / goal.distance(self.centre).max(normal_mm + 1e-9);

        let tilt = shading::tilt(surface, self.radius_mm, solution, |support| {
            centre + self.offset_of(support)
        });
        Touch {
            load_mm: load,
            tilt: tilt * share,
        }
    }
}
