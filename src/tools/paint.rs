//! Paint: colours the samples in the band. It is a skin, under which the clay stays bare.

use super::dabs::{Brush, Centre, Dab};
use super::over_detail::OnDetail;
use super::row::{Edit, Setting, Tool};
use crate::clay::brush::lanes::{decay, freedom};
use crate::clay::brush::repaint;
use crate::clay::{Clay, MASK};
use crate::surface::UNPAINTED;

pub static PAINT: Tool = Tool {
    name: "paint",
    label: "Paint",
    icon: egui_phosphor::regular::PAINT_BRUSH,
    key: Some("P"),
    help: "Colours the clay. Ctrl washes it.",
    settings: &[
        Setting::Radius,
        Setting::Strength,
        Setting::Detail,
        Setting::Shape,
        Setting::Path,
        Setting::Tip,
        Setting::Colour,
    ],
    edit: Edit::Dabs(Brush {
        centre: Centre::Contact,
        apply,
        on_detail: OnDetail::Recolours,
    }),
    ..Tool::BRUSH
};

/// A full amount leaves e⁻⁶·⁵ of the old colour: less than half a step of 255.
const COVERING: f32 = 6.5;

fn apply(clay: &mut Clay, dab: &Dab) {
    let touch = &dab.touch(clay);
    let target = if dab.inverted { UNPAINTED } else { dab.colour }.map(f32::from);
    let rounding = dab.rounding();
    repaint(
        clay,
        touch,
        false,
        #[inline(always)]
        |paint, weight| {
            let weight = weight * freedom(paint[MASK]);
            let share = 1.0 - decay(weight * (COVERING * dab.amount));
            for (part, &target) in paint.iter_mut().zip(&target) {
                *part = rounding.toward(*part, target, (*part - target).abs() * share, weight);
            }
        },
    );
}
