//! A headset's controllers: a state machine from their controls to the camera and the stroke.

use glam::{Affine3A, Quat, Vec2, Vec3};

use super::camera::MAGNIFICATIONS;
use super::{Camera, Modifiers};
use crate::display::Controller;

/// Ahead of the aim pose, clear of any controller's ring. The grip pose points elsewhere on each make,
/// so the tool never goes by that.
pub(super) const TIP_MM: Vec3 = Vec3::new(0.0, 0.0, -40.0);
/// A lever or a stick is on beyond the first value, and stays on until it is below the second.
const THRESHOLDS: (f32, f32) = (0.6, 0.35);
const DEAD_ZONE: f32 = 0.3;
/// With the stick pushed all the way, the tool doubles in this time.
const DOUBLING_S: f32 = 0.6;
/// Closer hands than this say nothing of scale.
const LEAST_SPAN_MM: f32 = 20.0;
/// A hand that the cameras lose for less than this stays where it was, and its stroke goes on.
const DROPOUT_S: f32 = 0.5;

/// What a controller asks for, once.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Gesture {
    Undo,
    Redo,
    /// Multiplies the tool's radius.
    Resize(f32),
    Recentre,
    SwapHands,
    /// From the palette to the full panels, to none, and round again.
    NextPanel,
}

/// A control that counts only from the moment that it is seen to go down.
#[derive(Clone, Copy, Default, PartialEq)]
enum Latch {
    /// It was not seen, or was down when it came into view.
    #[default]
    Unknown,
    Up,
    Down,
}

impl Latch {
    /// Returns whether it has just gone down.
    fn follow(&mut self, value: f32) -> bool {
        let goes_down = *self == Self::Up && value > THRESHOLDS.0;
        if goes_down {
            *self = Self::Down;
        } else if value < THRESHOLDS.1 {
            *self = Self::Up;
        }
        goes_down
    }
}

#[derive(Clone, Copy, Default)]
struct Latches {
    trigger: Latch,
    squeeze: Latch,
    flick: Latch,
    buttons: [Latch; 2],
}

/// Poses are in the work area's coordinates.
#[derive(Default)]
pub struct Controllers {
    controllers: [Option<Controller>; 2],
    latches: [Latches; 2],
    lead: usize,
    /// The grips that hold the model, and where it was, when they took hold.
    grab: Option<([Option<Affine3A>; 2], Affine3A)>,
    /// For how long each has been out of sight.
    unseen_s: [f32; 2],
}

impl Controllers {
    /// `lead` is the index of the hand that holds the tool. A lone controller leads, unless `has_stylus`.
    pub fn follow(
        &mut self,
        controllers: [Option<Controller>; 2],
        lead: usize,
        has_stylus: bool,
        elapsed_s: f32,
    ) -> Vec<Gesture> {
        let controllers = [0, 1].map(|hand| self.bridge(hand, controllers[hand], elapsed_s));
        self.controllers = controllers;
        let lead = match controllers.map(|controller| controller.is_some()) {
            _ if self.is_triggered() && controllers[self.lead].is_some() => self.lead,
            [true, false] => usize::from(has_stylus),
            [false, true] => usize::from(!has_stylus),
            _ => lead,
        };
        if std::mem::replace(&mut self.lead, lead) != lead {
            self.disarm();
        }
        let mut gestures = Vec::new();
        for (hand, (latches, controller)) in self.latches.iter_mut().zip(controllers).enumerate() {
            let Some(Controller {
                trigger,
                squeeze,
                stick,
                buttons,
                ..
            }) = controller
            else {
                *latches = Latches::default();
                continue;
            };
            latches.trigger.follow(trigger);
            latches.squeeze.follow(squeeze);
            let is_sideways = stick.x.abs() > stick.y.abs();
            if latches.flick.follow(stick.length()) && is_sideways {
                gestures.push(if stick.x < 0.0 {
                    Gesture::Undo
                } else {
                    Gesture::Redo
                });
            }
            if !is_sideways && stick.y.abs() > DEAD_ZONE {
                gestures.push(Gesture::Resize((stick.y * elapsed_s / DOUBLING_S).exp2()));
            }
            let [first, second] = [0, 1].map(|at| latches.buttons[at].follow(buttons[at].into()));
            gestures.extend((first && hand != self.lead).then_some(Gesture::NextPanel));
            if second {
                gestures.push(if hand == self.lead {
                    Gesture::Recentre
                } else {
                    Gesture::SwapHands
                });
            }
        }
        if self.is_grabbing() {
            self.disarm();
        }
        gestures
    }

    /// A controller that is out of sight is held where it was, so that nothing is cut along a guess. The other hand often
    /// hangs out of sight while it smooths, so that one is kept for as long as it reports, or the stroke lasts.
    fn bridge(
        &mut self,
        hand: usize,
        reported: Option<Controller>,
        elapsed_s: f32,
    ) -> Option<Controller> {
        if reported.is_some_and(|controller| !controller.is_hidden) {
            self.unseen_s[hand] = 0.0;
            return reported;
        }
        self.unseen_s[hand] += elapsed_s;
        let is_kept = self.unseen_s[hand] < DROPOUT_S
            || (hand != self.lead && (reported.is_some() || self.is_triggered()));
        let last = self.controllers[hand].filter(|_| is_kept)?;
        Some(Controller {
            aim_to_room: last.aim_to_room,
            grip_to_room: last.grip_to_room,
            is_hidden: true,
            ..reported.unwrap_or(Controller {
                stick: Vec2::ZERO,
                ..last
            })
        })
    }

    /// Call this when the controllers are gone for more than a dropout, as when the headset is taken off.
    pub fn forget(&mut self) {
        self.controllers = [None; 2];
    }

    /// One fist carries and turns the model. Two also scale it.
    pub fn grab(&mut self, camera: &mut Camera) {
        let grip = |hand: usize| {
            Some(
                self.controllers[hand]
                    .filter(|_| self.latches[hand].squeeze == Latch::Down)?
                    .grip_to_room,
            )
        };
        let grips = [grip(0), grip(1)];
        let hands = |grips: [Option<Affine3A>; 2]| grips.map(|grip| grip.is_some());
        self.grab = self.grab.filter(|(first, _)| hands(*first) == hands(grips));
        let (first, world_to_work_area) = *self
            .grab
            .get_or_insert((grips, camera.world_to_work_area()));
        let moved = match (first, grips) {
            _ if first == grips => return,
            ([Some(a), Some(b)], [Some(c), Some(d)]) => {
                let [a, b, c, d] = [a, b, c, d].map(|grip| Vec3::from(grip.translation));
                let magnification = world_to_work_area.matrix3.x_axis.length();
                let scale = (c.distance(d).max(LEAST_SPAN_MM) / a.distance(b).max(LEAST_SPAN_MM))
                    .clamp(
                        MAGNIFICATIONS.0 / magnification,
                        MAGNIFICATIONS.1 / magnification,
                    );
                let turn = Quat::from_rotation_arc(
                    (b - a).normalize_or(Vec3::X),
                    (d - c).normalize_or(Vec3::X),
                );
                Affine3A::from_scale_rotation_translation(Vec3::splat(scale), turn, c.midpoint(d))
                    * Affine3A::from_translation(-a.midpoint(b))
            }
            ([Some(before), _], [Some(now), _]) | ([_, Some(before)], [_, Some(now)]) => {
                now * before.inverse()
            }
            _ => return,
        };
        camera.set_world_to_work_area(moved * world_to_work_area);
    }

    /// Call this when the work area itself has moved.
    pub fn let_go(&mut self) {
        self.grab = None;
        self.disarm();
    }

    /// A trigger that is down now does nothing more until it has been let up.
    pub fn disarm(&mut self) {
        for latches in self
            .latches
            .iter_mut()
            .filter(|latches| latches.trigger == Latch::Down)
        {
            latches.trigger = Latch::Unknown;
        }
    }

    pub fn is_grabbing(&self) -> bool {
        self.latches
            .iter()
            .any(|latches| latches.squeeze == Latch::Down)
    }

    pub fn lead(&self) -> usize {
        self.lead
    }

    pub fn leading(&self) -> Option<Controller> {
        self.controllers[self.lead]
    }

    pub fn other(&self) -> Option<Controller> {
        self.controllers[1 - self.lead]
    }

    pub fn both(&self) -> [Option<Controller>; 2] {
        self.controllers
    }

    pub fn has_other(&self) -> bool {
        self.other().is_some()
    }

    pub fn is_triggered(&self) -> bool {
        self.latches[self.lead].trigger == Latch::Down
    }

    /// The other trigger smooths, and the leading hand's first button inverts.
    pub fn modifiers(&self) -> Modifiers {
        Modifiers {
            shift: self.latches[1 - self.lead].trigger == Latch::Down,
            ctrl: self.latches[self.lead].buttons[0] == Latch::Down,
        }
    }
}

pub fn tip_mm(controller: &Controller) -> Vec3 {
    controller.aim_to_room.transform_point3(TIP_MM)
}

#[cfg(test)]
mod tests {
    use glam::UVec2;

    use super::*;

    fn fist(position_mm: [f32; 3], squeeze: f32) -> Option<Controller> {
        Some(Controller {
            grip_to_room: Affine3A::from_translation(position_mm.into()),
            squeeze,
            ..Controller::default()
        })
    }

    #[test]
    fn the_points_in_the_fists_stay_in_them() {
        let (mut controllers, mut camera) = (
            Controllers::default(),
            Camera::framing(std::iter::empty(), UVec2::ONE),
        );
        let mut hold = |left, right, squeezes: [f32; 2]| {
            controllers.follow(
                [fist(left, squeezes[0]), fist(right, squeezes[1])],
                1,
                false,
                0.01,
            );
            controllers.grab(&mut camera);
            [left, right].map(|fist| {
                camera
                    .world_to_work_area()
                    .inverse()
                    .transform_point3(fist.into())
            })
        };
        let held = hold([-50.0, 0.0, 0.0], [50.0, 0.0, 0.0], [0.0; 2]);
        hold([-50.0, 0.0, 0.0], [50.0, 0.0, 0.0], [1.0; 2]);
        let stretched = hold([-90.0, -70.0, 20.0], [120.0, 80.0, 0.0], [1.0; 2]);
        assert!(stretched[0].abs_diff_eq(held[0], 0.01) && stretched[1].abs_diff_eq(held[1], 0.01));
        hold([-90.0, -70.0, 20.0], [120.0, 80.0, 0.0], [1.0, 0.0]);
        assert!(hold([5.0, 6.0, 7.0], [0.0; 3], [1.0, 0.0])[0].abs_diff_eq(held[0], 0.01));
    }

    #[test]
    fn a_trigger_that_was_held_for_something_else_starts_no_stroke() {
        let hand = |trigger, squeeze| {
            Some(Controller {
                trigger,
                squeeze,
                ..Controller::default()
            })
        };
        let rest = hand(0.0, 0.0);
        let smoothing_then_alone = [[hand(1.0, 0.0), rest], [hand(1.0, 0.0), None]];
        let opening_a_fist = [[rest, hand(1.0, 1.0)], [rest, hand(1.0, 0.0)]];
        for steps in [smoothing_then_alone, opening_a_fist] {
            let mut controllers = Controllers::default();
            for held in [[rest; 2]].into_iter().chain(steps) {
                controllers.follow(held, 1, false, 0.01);
                assert!(!controllers.is_triggered());
            }
        }
    }

    #[test]
    fn a_smoothing_stroke_outlasts_any_loss_of_the_other_hand_and_short_ones_of_its_own() {
        for seed in 0..200 {
            let (mut random, mut controllers) =
                (fastrand::Rng::with_seed(seed), Controllers::default());
            let hand = |trigger, x: f32, is_hidden| {
                Some(Controller {
                    trigger,
                    is_hidden,
                    aim_to_room: Affine3A::from_translation(Vec3::X * x),
                    ..Controller::default()
                })
            };
            for trigger in [0.0, 1.0] {
                controllers.follow([hand(trigger, 0.0, false); 2], 1, false, 0.01);
            }
            let (other_is_gone, mut seen_x) = (random.bool(), 0.0);
            for frame in 0..300 {
                // The leading hand is seen at least every 0.4 s. A guess at its place is far off.
                let is_seen = frame % 40 == 0 || random.u8(..10) == 0;
                seen_x = if is_seen { frame as f32 } else { seen_x };
                let leading = hand(1.0, if is_seen { seen_x } else { 999.0 }, !is_seen)
                    .filter(|_| is_seen || random.bool());
                controllers.follow(
                    [hand(1.0, 0.0, true).filter(|_| !other_is_gone), leading],
                    1,
                    false,
                    0.01,
                );
                assert!(
                    controllers.is_triggered() && controllers.modifiers().shift,
                    "seed {seed}"
                );
                assert_eq!(tip_mm(&controllers.leading().unwrap()).x, seen_x);
            }
            (0..51).for_each(|_| _ = controllers.follow([None; 2], 1, false, 0.01));
            assert!(!controllers.is_triggered());
        }
    }

    #[test]
    fn a_flick_undoes_once_and_a_trigger_that_was_down_all_along_starts_nothing() {
        let mut controllers = Controllers::default();
        let mut push = |x, y, trigger| {
            let controller = Controller {
                stick: Vec2::new(x, y),
                trigger,
                ..Controller::default()
            };
            (
                controllers.follow([Some(controller), None], 1, false, DOUBLING_S),
                controllers.is_triggered(),
            )
        };
        assert_eq!(push(0.0, 0.0, 1.0), (vec![], false));
        assert_eq!(push(-0.9, 0.2, 0.0), (vec![Gesture::Undo], false));
        assert_eq!(push(-1.0, 0.0, 0.9), (vec![], true));
        assert_eq!(push(0.1, 1.0, 0.5), (vec![Gesture::Resize(2.0)], true));
    }
}
