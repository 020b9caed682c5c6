//! Mask: protects all samples under the footprint, however far from the surface.

use super::dabs::{Brush, Centre, Dab};
use super::over_detail::OnDetail;
use super::row::{Edit, Setting, Tool};
use crate::clay::brush::repaint;
use crate::clay::{self, Clay};

pub static MASK: Tool = Tool {
    name: "mask",
    label: "Mask",
    icon: egui_phosphor::regular::SHIELD,
    key: Some("M"),
    help: "Protects clay from every tool. Ctrl frees it.",
    settings: &[
        Setting::Radius,
        Setting::Strength,
        Setting::Detail,
        Setting::Shape,
        Setting::Path,
        Setting::Tip,
        Setting::MaskChanges,
    ],
    edit: Edit::Dabs(Brush {
        centre: Centre::Contact,
        apply,
        on_detail: OnDetail::Recolours,
    }),
    ..Tool::BRUSH
};

fn apply(clay: &mut Clay, dab: &Dab) {
    let touch = &dab.footprints(clay);
    touch.prepare(clay, !dab.inverted);
    let target = if dab.inverted { 0.0 } else { 255.0 };
    let rounding = dab.rounding();
    repaint(
        clay,
        touch,
        true,
        #[inline(always)]
        |paint, weight| {
            let mask = &mut paint[clay::MASK];
            *mask = rounding.toward(*mask, target, 255.0 * dab.amount * weight, weight);
        },
    );
}
