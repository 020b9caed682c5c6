//! What each step of a calibration shows and asks.

use barro_calibration::Stereo;
use egui::{Align2, Button, Color32, FontId, Key, Panel, Rect, RichText, Stroke, StrokeKind, Ui};
use glam::Vec2;

use super::{Answer, Calibration, Readiness, Step};
use crate::ui::panels::theme;

/// For the left and the right eye, the corners of the patch that only it sees, as shares of the page.
const PATCHES: [[Vec2; 2]; 2] = [
    [Vec2::new(0.12, 0.14), Vec2::new(0.36, 0.54)],
    [Vec2::new(0.64, 0.14), Vec2::new(0.88, 0.54)],
];

type Choice = (Key, &'static str, Answer);
const NEXT: Choice = (Key::Enter, "Next", Answer::Next);
const BACK: Choice = (Key::Backspace, "Back", Answer::Back);

impl Calibration {
    /// For each eye, the part of the page that it must not be shown.
    pub fn left_out(&self) -> [[Vec2; 2]; 2] {
        let is_mono = self
            .rig
            .as_ref()
            .is_some_and(|rig| rig.stereo == Stereo::Mono);
        if self.step == Step::Card && !is_mono {
            [PATCHES[1], PATCHES[0]]
        } else {
            Default::default()
        }
    }

    pub fn show(&self, ui: &mut Ui) -> Vec<Answer> {
        if ui.ctx().cumulative_pass_nr() == 0 {
            theme::install(ui.ctx());
        }
        if self.step == Step::Card {
            test_card(ui);
        }
        let (title, text, mut choices) = self.question();
        choices.push((Key::Q, "Quit", Answer::Quit));
        // In the order typed: a slow frame may bring several.
        let pressed = |event: &egui::Event| match event {
            egui::Event::Key {
                key, pressed: true, ..
            } => choices
                .iter()
                .find(|choice| choice.0 == *key)
                .map(|choice| choice.2),
            _ => None,
        };
        let mut answers: Vec<_> =
            ui.input(|input| input.events.iter().filter_map(pressed).collect());
        Panel::bottom("question")
            .exact_size(170.0)
            .resizable(false)
            .frame(theme::bar().inner_margin(16))
            .show(ui, |ui| {
                ui.label(RichText::new(title).size(24.0).color(theme::ACCENT));
                ui.label(RichText::new(text).size(18.0));
                ui.add_space(6.0);
                ui.horizontal_wrapped(|ui| {
                    for (key, label, answer) in choices {
                        let text = RichText::new(format!("{label}  ({})", key.name())).size(17.0);
                        answers.extend(
                            ui.add(Button::new(text).sense(egui::Sense::CLICK))
                                .clicked()
                                .then_some(answer),
                        );
                    }
                });
            });
        answers
    }

    fn question(&self) -> (String, String, Vec<Choice>) {
        let (title, text, choices): (String, &str, _) = match (&self.step, &self.rig) {
            (Step::Card, None) => (
                "Test card".into(),
                "Close each eye in turn. The left should see only LEFT, and the right only RIGHT. Either trigger goes on.",
                vec![NEXT],
            ),
            (Step::Card, Some(rig)) => {
                let turns = [
                    (Key::F, "Flip the screen", Answer::Turn(0)),
                    (Key::G, "Flip the second screen", Answer::Turn(1)),
                ];
                let choices = [
                    &[NEXT, (Key::S, "Swap the eyes", Answer::SwapEyes)],
                    &turns[..rig.screens.len()],
                ]
                .concat();
                (
                    "Test card".into(),
                    "Close each eye in turn. The left should see only LEFT, and the right only RIGHT. Flip until both read correctly.",
                    choices,
                )
            }
            (Step::EyeDistance, Some(rig)) => (
                format!("Eye distance: {:.1} mm", rig.ipd_mm),
                "Set the distance between your pupils. Measure it with a ruler in a mirror, or take it from a prescription for glasses.",
                vec![
                    NEXT,
                    (Key::ArrowUp, "Wider", Answer::Widen(0.5)),
                    (Key::ArrowDown, "Narrower", Answer::Widen(-0.5)),
                    BACK,
                ],
            ),
            (Step::Head(readings_mm, refusal), _) => {
                let again = refusal
                    .map(|cause| format!("Once more, because {cause}. "))
                    .unwrap_or_default();
                let text = match self.head_mm {
                    Some(_) => format!("{again}{} Then hold still, and go on.", super::head::POSES[readings_mm.len()]),
                    None => "The head tracker is sending nothing. Start it, with the output \"UDP over network\".".into(),
                };
                return (
                    format!("Head tracker, {} of 4", readings_mm.len() + 1),
                    text,
                    vec![NEXT, BACK],
                );
            }
            (Step::Home, rig) => {
                let mut choices = vec![NEXT, (Key::H, "Home the stylus", Answer::Home), BACK];
                choices.extend(
                    rig.as_ref()
                        .map(|_| (Key::N, "Save without a stylus", Answer::WithoutStylus)),
                );
                let text = match (self.stylus, rig) {
                    (Readiness::Absent, _) => {
                        "No stylus is found yet. Plug it in, or name it with --device."
                    }
                    (Readiness::Unhomed, _) => {
                        "Rest the stylus in its home pose, then home it. It gives no force during calibration."
                    }
                    (_, Some(_)) if self.has_tracker => "The stylus is ready.",
                    (_, Some(_)) => {
                        "The stylus is ready. Keep your head where the profile has it from here on."
                    }
                    (_, None) => {
                        "The stylus is ready. Hold a controller's nose in the middle of the stylus's reach, and pull its trigger."
                    }
                };
                ("Stylus".into(), text, choices)
            }
            (Step::Targets, rig) => (
                format!(
                    "Target {} of {}",
                    self.touches.len() + 1,
                    self.targets_mm.len()
                ),
                match rig {
                    Some(_) => {
                        "Put the stylus's tip in the middle of the ball, and press its button or B."
                    }
                    None => {
                        "Hold a controller's nose in the ball, touch it with the stylus's tip, and press the stylus's button or B."
                    }
                },
                vec![(Key::Enter, "Out of reach", Answer::Next), BACK],
            ),
            (Step::Verdict(Ok(fit)), _) => {
                let text = format!(
                    "{} of the touches were left out as slips.",
                    fit.outliers.len()
                );
                let choices = vec![
                    (Key::Enter, "Save", Answer::Next),
                    (Key::Backspace, "Touch them again", Answer::Back),
                ];
                return (
                    format!("The touches agree to {:.2} mm", fit.residual_mm),
                    text,
                    choices,
                );
            }
            (Step::Verdict(Err(error)), _) => {
                return (
                    "The stylus cannot be placed".into(),
                    format!("Because {error}."),
                    vec![(Key::Enter, "Touch them again", Answer::Next)],
                );
            }
            _ => Default::default(),
        };
        (title, text.to_owned(), choices)
    }
}

fn test_card(ui: &Ui) {
    let (page, painter) = (ui.max_rect(), ui.painter());
    for (corners, name) in PATCHES.into_iter().zip(["LEFT", "RIGHT"]) {
        let [low, high] = corners.map(|place| page.lerp_inside(place.to_array()));
        let patch = Rect::from_min_max(low, high).shrink(4.0);
        painter.rect(
            patch,
            8,
            Color32::from_gray(40),
            Stroke::new(3.0, Color32::WHITE),
            StrokeKind::Inside,
        );
        painter.text(
            patch.center(),
            Align2::CENTER_CENTER,
            name,
            FontId::proportional(patch.width() / 4.0),
            Color32::WHITE,
        );
    }
}
