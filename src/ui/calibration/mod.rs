//! The steps of calibrating a rig, or a stylus in a headset's space.

mod head;
mod page;

use barro_calibration::{Fit, FitError, Rig, Touch, fit, targets};
use glam::Vec3;

use crate::files::rig::{EYE_DISTANCES_MM, TrackerMount};

/// The targets lie at this share of the stylus's reach, but no farther than a screen shows well.
const TARGET_SHARE: f32 = 0.9;
const FARTHEST_TARGET_MM: f32 = 70.0;

#[derive(Clone, Debug, PartialEq)]
pub enum Step {
    Card,
    EyeDistance,
    /// With the head tracker's readings so far, and why the last set of them was refused.
    Head(Vec<Vec3>, Option<&'static str>),
    Home,
    Targets,
    Verdict(Result<Fit, FitError>),
    /// With no fit if the stylus was left out.
    Done(Option<Fit>),
    Abandoned,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Answer {
    Next,
    Back,
    SwapEyes,
    /// Tries the next way that this screen's image could lie.
    Turn(usize),
    /// Millimetres more between the eyes.
    Widen(f32),
    Home,
    WithoutStylus,
    Quit,
}

/// What is known of the stylus.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Readiness {
    Absent,
    Unhomed,
    /// With the radius of its workspace, in millimetres.
    Ready(f32),
}

pub struct Calibration {
    pub step: Step,
    /// `None` for a headset, whose runtime knows the eyes.
    pub rig: Option<Rig>,
    pub stylus: Readiness,
    pub has_tracker: bool,
    /// What that says now, in its own axes.
    pub head_mm: Option<Vec3>,
    pub tracker_mount: Option<TrackerMount>,
    /// Where the targets are to be centred, in the room.
    pub middle_mm: Vec3,
    targets_mm: Vec<Vec3>,
    /// For each target so far; `None` if it was skipped.
    touches: Vec<Option<Touch>>,
}

impl Calibration {
    pub fn new(rig: Option<Rig>) -> Self {
        Self {
            step: Step::Card,
            rig,
            stylus: Readiness::Absent,
            has_tracker: false,
            head_mm: None,
            tracker_mount: None,
            middle_mm: Vec3::ZERO,
            targets_mm: Vec::new(),
            touches: Vec::new(),
        }
    }

    /// The one that is to be touched now, and its index.
    pub fn target(&self) -> Option<(usize, Vec3)> {
        let at = self.touches.len();
        self.targets_mm
            .get(at)
            .filter(|_| self.step == Step::Targets)
            .map(|target_mm| (at, *target_mm))
    }

    /// `None` skips the target.
    pub fn touch(&mut self, touch: Option<Touch>) {
        if self.target().is_some() {
            self.touches.push(touch);
            if self.target().is_none() {
                self.step =
                    Step::Verdict(fit(&Vec::from_iter(self.touches.iter().flatten().copied())));
            }
        }
    }

    pub fn answer(&mut self, answer: Answer) {
        let has_eyes = self.rig.is_some();
        self.step = match (answer, &self.step, self.stylus) {
            (Answer::Quit, ..) => Step::Abandoned,
            (Answer::WithoutStylus, ..) => Step::Done(None),
            (Answer::Next, Step::Card, _) | (Answer::Back, Step::Home, _) if has_eyes => {
                Step::EyeDistance
            }
            (Answer::Next, Step::EyeDistance, _) if self.has_tracker => {
                Step::Head(Vec::new(), None)
            }
            (Answer::Next, Step::Head(readings_mm, _), _) => self.note_head(readings_mm.clone()),
            (Answer::Back, Step::Head(..), _) => Step::EyeDistance,
            (Answer::Next, Step::Card | Step::EyeDistance, _) => Step::Home,
            (Answer::Next, Step::Home, Readiness::Ready(reach_mm)) => {
                let offsets_mm = targets((TARGET_SHARE * reach_mm).min(FARTHEST_TARGET_MM));
                self.targets_mm = offsets_mm
                    .into_iter()
                    .map(|offset_mm| self.middle_mm + offset_mm)
                    .collect();
                self.touches.clear();
                Step::Targets
            }
            (Answer::Next, Step::Targets, _) => return self.touch(None),
            (Answer::Next, Step::Verdict(Ok(fit)), _) => Step::Done(Some(fit.clone())),
            (Answer::Back, Step::EyeDistance | Step::Home, _) => Step::Card,
            (Answer::Back, Step::Targets, _) if self.touches.pop().is_some() => Step::Targets,
            (Answer::Back | Answer::Next, Step::Targets | Step::Verdict(_), _) => Step::Home,
            _ => return self.adjust(answer),
        };
    }

    /// Returns the next step.
    fn note_head(&mut self, mut readings_mm: Vec<Vec3>) -> Step {
        readings_mm.extend(self.head_mm);
        let (Ok(all_mm), Some(rig)) = (readings_mm[..].try_into(), &self.rig) else {
            return Step::Head(readings_mm, None);
        };
        match head::mount(all_mm, rig.eye_mm) {
            Ok(mount) => self.tracker_mount = Some(mount),
            Err(cause) => return Step::Head(Vec::new(), Some(cause)),
        }
        Step::Home
    }

    /// A change that would make the rig impossible is not made.
    fn adjust(&mut self, answer: Answer) {
        let Some(mut rig) = self.rig.clone() else {
            return;
        };
        match answer {
            Answer::SwapEyes => rig.swap_eyes ^= true,
            Answer::Turn(screen) => rig.screens[screen].turn_image(),
            Answer::Widen(mm) if EYE_DISTANCES_MM.contains(&f64::from(rig.ipd_mm + mm)) => {
                rig.ipd_mm += mm
            }
            _ => {}
        }
        if rig.check().is_ok() {
            self.rig = Some(rig);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_target_comes_before_homing_and_too_few_touches_cannot_be_saved() {
        let mut calibration = Calibration::new(None);
        calibration.stylus = Readiness::Unhomed;
        (0..3).for_each(|_| calibration.answer(Answer::Next));
        assert_eq!(calibration.step, Step::Home);
        calibration.stylus = Readiness::Ready(50.0);
        calibration.answer(Answer::Next);
        for _ in 0..5 {
            let (_, target_mm) = calibration.target().unwrap();
            calibration.touch(Some(Touch {
                stylus_mm: target_mm,
                target_mm,
            }));
        }
        calibration.answer(Answer::Back);
        (4..12).for_each(|_| calibration.answer(Answer::Next));
        assert_eq!(calibration.step, Step::Verdict(Err(FitError::TooFew(4))));
        calibration.answer(Answer::Next);
        assert_eq!(calibration.step, Step::Home);
    }
}
