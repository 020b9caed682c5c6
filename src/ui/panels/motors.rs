//! Offers the motor check, and says what to do while it runs.

use egui::Ui;
use egui_phosphor::regular as icon;

use super::dialogs::Dialog;
use super::theme::{DANGER, FAINT, card};
use super::widgets::answers;
use super::{PanelState, Panels};
use crate::ui::{MotorState, Request, UNCHECKED_FORCE_N};

impl Panels {
    pub(super) fn motor_notice(&mut self, ui: &mut Ui, motors: MotorState) {
        let (text, colour) = match motors {
            MotorState::Trusted => return,
            MotorState::Unchecked => (
                format!("This arm gives at most {UNCHECKED_FORCE_N} N until it has passed the motor check."),
                ui.visuals().text_color(),
            ),
            MotorState::Checking => (
                "Checking the motors. Let the tip lie still on your open hand. Space stops the check.".into(),
                ui.visuals().text_color(),
            ),
            MotorState::Failed => (format!("{} The stylus failed the motor check, so it gets no force.", icon::WARNING), DANGER),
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
