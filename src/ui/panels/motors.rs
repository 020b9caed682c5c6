//! Offers the motor check, and says what to do while it runs.

use egui::{Color32, Ui};
use egui_phosphor::regular as icon;

use super::dialogs::Dialog;
use super::theme::{DANGER, FAINT, card};
use super::widgets::answers;
use super::{PanelState, Panels};
use crate::ui::{MotorState, Request, UNCHECKED_FORCE_N};

/// What the sculptor needs to know of the motors, if anything, and its colour.
pub(super) fn notice(motors: MotorState, ordinary: Color32) -> Option<(String, Color32)> {
    Some(match motors {
        MotorState::Trusted => return None,
        MotorState::Unchecked => (
            format!(
                "This arm gives at most {UNCHECKED_FORCE_N} N until it has passed the motor check."
            ),
            ordinary,
        ),
        MotorState::Checking => (
            "Checking the motors. Let the tip lie still on your open hand. Space stops the check."
                .into(),
            ordinary,
        ),
        MotorState::Failed => (
            format!(
                "{} The stylus failed the motor check, so it gets no force.",
                icon::WARNING
            ),
            DANGER,
        ),
    })
}

impl Panels {
    pub(super) fn motor_notice(&mut self, ui: &mut Ui, motors: MotorState) {
        let Some((text, colour)) = notice(motors, ui.visuals().text_color()) else {
            return;
        };
        card().show(ui, |ui| {
            ui.colored_label(colour, text);
            if motors != MotorState::Checking && ui.button("Check the motors…").clicked() {
                self.dialog = Some(Dialog::MotorCheck);
            }
        });
    }
}

/// Returns whether it is answered.
pub(super) fn dialog(ui: &mut Ui, state: &mut PanelState) -> bool {
    ui.set_max_width(420.0);
    ui.heading("Check the motors");
    ui.label("A motor that is wired backward pulls your hand into the clay. This check finds one safely.");
    ui.label("Unfold the arm, and let its tip lie still on your open hand. You will feel six weak, short pulses.");
    ui.colored_label(
        FAINT,
        "Watch which way the tip goes, and compare that with the result.",
    );
    let answer = answers(ui, ["Start", "Cancel"]);
    if answer == Some(0) {
        state.requests.push(Request::CheckMotors);
    }
    answer.is_some()
}
