//! What is shown in place of the tool's settings while the active piece is a form.

use std::ops::RangeInclusive;

use egui::{Button, DragValue, RichText, ScrollArea, Ui};
use egui_phosphor::regular as icon;
use glam::{Quat, Vec3};

use super::brush::{capitalised, radius};
use super::shortcuts::{Command, SIZE_PER_PRESS};
use super::theme::{FAINT, THIRD_OF_ROW, row, section};
use super::widgets::optional;
use super::{PanelState, Panels};
use crate::shapes::{Blob, Blobs, FARTHEST_MM, Falloff, Form, Lathe, Patch, Patches, Skeleton};
use crate::ui::modeller::BlobKind;

const LENGTHS_MM: RangeInclusive<f32> = 0.001..=FARTHEST_MM;
const ANY_MM: RangeInclusive<f32> = -FARTHEST_MM..=FARTHEST_MM;
const KINDS: [(&str, &str, BlobKind); 4] = [
    ("Point", icon::CIRCLE, BlobKind::Point),
    ("Segment", icon::LINE_SEGMENT, BlobKind::Segment),
    ("Box", icon::CUBE, BlobKind::Box),
    ("Torus", icon::LIFEBUOY, BlobKind::Torus),
];

/// It changes only when it is edited, so that looking at a form never rounds it.
fn number(ui: &mut Ui, value: &mut f32, range: RangeInclusive<f32>, step: f32) {
    let mut shown = *value;
    let field = DragValue::new(&mut shown)
        .range(range)
        .clamp_existing_to_range(false)
        .speed(step)
        .max_decimals(if step < 0.05 { 3 } else { 1 })
        .update_while_editing(false);
    if ui.add_sized(THIRD_OF_ROW, field).changed() {
        *value = shown;
    }
}

fn number_row(ui: &mut Ui, name: &str, value: &mut f32, range: RangeInclusive<f32>, step: f32) {
    row(ui, name, |ui| number(ui, value, range, step));
}

fn vector_row(ui: &mut Ui, name: &str, vector: &mut Vec3, range: RangeInclusive<f32>, step: f32) {
    row(ui, name, |ui| {
        (0..3).for_each(|axis| number(ui, &mut vector[axis], range.clone(), step))
    });
}

fn turn_row(ui: &mut Ui, turn: &mut Quat) {
    let before = turn.to_scaled_axis().map(f32::to_degrees);
    let mut degrees = before;
    vector_row(ui, "Turn", &mut degrees, -360.0..=360.0, 1.0);
    if degrees != before {
        *turn = Quat::from_scaled_axis(degrees.map(f32::to_radians));
    }
}

impl Panels {
    pub(super) fn form(&mut self, ui: &mut Ui, old: &Form, state: &mut PanelState) {
        // One drag of one field is one step of undo.
        let dragged = ui.ctx().dragged_id();
        if dragged != std::mem::replace(&mut self.dragged, dragged)
            || ui.input(|input| input.key_pressed(egui::Key::Enter))
            || ui
                .ctx()
                .interaction_snapshot(|snapshot| snapshot.clicked.is_some())
        {
            self.modeller.begin_gesture();
        }
        let (mut form, step_mm) = (old.clone(), state.status.size_mm().max_element() / 400.0);
        let (title, placing) = match old {
            Form::Blobs(_) => ("Blobs", "Click to add a blob. Ctrl digs."),
            Form::Patches(_) => ("Patches", "Click to add a flat patch."),
            Form::Lathe(_) => ("Profile", "Click to add a point, or drag to draw anew."),
            Form::Relief(_) => ("Relief", ""),
        };
        section(ui, title);
        let help = if self.modeller.is_placing {
            placing
        } else {
            "Drag a handle, or a box. Shift adds, Ctrl removes."
        };
        match &mut form {
            Form::Relief(relief) => {
                number_row(
                    ui,
                    "Height",
                    &mut relief.height_mm,
                    0.0..=FARTHEST_MM,
                    step_mm,
                );
                number_row(ui, "Slab", &mut relief.base_mm, 0.0..=FARTHEST_MM, step_mm);
                return self.modeller.replace(form);
            }
            Form::Blobs(blobs) => field(ui, blobs),
            Form::Patches(patches) => self.patches(ui, patches, step_mm),
            Form::Lathe(lathe) => sweep(ui, lathe, step_mm),
        }
        self.modeller.replace(form);
        ui.label(RichText::new(help).small().color(FAINT));
        if self.modeller.is_placing {
            radius(ui, state);
        } else {
            self.selection(ui, step_mm, state);
        }
        if let Some(Form::Blobs(blobs)) = self.modeller.form().as_deref() {
            self.components(ui, blobs, step_mm, state);
        }
        row(ui, "Stylus", |ui| {
            ui.checkbox(&mut self.modeller.reaches_inside, "Reaches inside")
        });
    }

    fn selection(&mut self, ui: &mut Ui, step_mm: f32, state: &mut PanelState) {
        let middle_mm = self.modeller.middle_mm();
        let mut buttons = |ui: &mut Ui, name, commands: [(&str, Command); 3], is_enabled| {
            for (name, command) in row(ui, name, |ui| {
                commands.map(|(name, command)| {
                    (
                        ui.add_enabled(is_enabled, Button::new(name).min_size(THIRD_OF_ROW)),
                        command,
                    )
                })
            }) {
                if name.clicked() {
                    self.run(command, state);
                }
            }
        };
        buttons(
            ui,
            "Select",
            [
                ("All", Command::SelectAll),
                ("None", Command::SelectNone),
                ("Invert", Command::InvertSelection),
            ],
            true,
        );
        let sizes = [1.0 / SIZE_PER_PRESS, SIZE_PER_PRESS].map(Command::Resize);
        buttons(
            ui,
            "Edit",
            [
                (icon::ARROWS_IN, sizes[0]),
                (icon::ARROWS_OUT, sizes[1]),
                (icon::TRASH, Command::Delete),
            ],
            middle_mm.is_some(),
        );
        let before = middle_mm.unwrap_or_default();
        let mut after = before;
        ui.add_enabled_ui(middle_mm.is_some(), |ui| {
            vector_row(ui, "Middle", &mut after, ANY_MM, step_mm)
        });
        if after != before {
            self.modeller.shift(after - before, state.setup.symmetry);
        }
    }

    /// The segments are those of the patches that have a selected point, or else of all.
    fn patches(
        &self,
        ui: &mut Ui,
        Patches {
            patches,
            thickness_mm,
        }: &mut Patches,
        step_mm: f32,
    ) {
        let selected = &self.modeller.selected;
        let is_meant = |at: usize| {
            selected.is_empty()
                || selected
                    .range(at * Patch::HANDLES..(at + 1) * Patch::HANDLES)
                    .next()
                    .is_some()
        };
        let mut meant = Vec::from_iter(
            patches
                .iter_mut()
                .enumerate()
                .filter(|(at, _)| is_meant(*at))
                .map(|(_, patch)| &mut patch.segments),
        );
        row(ui, "Segments", |ui| {
            for (axis, name) in ["U ", "V "].into_iter().enumerate() {
                let mut count = meant.first().map_or(1, |segments| segments[axis]);
                if ui
                    .add(
                        DragValue::new(&mut count)
                            .range(Patch::SEGMENTS)
                            .speed(0.1)
                            .prefix(name)
                            .update_while_editing(false),
                    )
                    .changed()
                {
                    meant.iter_mut().for_each(|segments| segments[axis] = count);
                }
            }
        });
        optional(
            ui,
            ["Sheet", "No: fill it"],
            thickness_mm,
            10.0 * step_mm,
            |ui, mm| number(ui, mm, LENGTHS_MM, step_mm / 10.0),
        );
    }

    fn components(&mut self, ui: &mut Ui, blobs: &Blobs, step_mm: f32, state: &PanelState) {
        let modeller = &mut self.modeller;
        if modeller.is_placing {
            row(ui, "Shape", |ui| {
                for (name, icon, kind) in KINDS {
                    ui.selectable_value(
                        &mut modeller.next_kind,
                        kind,
                        RichText::new(icon).size(16.0),
                    )
                    .on_hover_text(name);
                }
            });
            row(ui, "", |ui| ui.checkbox(&mut modeller.next_digs, "Digs"));
        }
        let list = ScrollArea::vertical()
            .id_salt("components")
            .max_height(106.0)
            .auto_shrink([false, true]);
        list.show_rows(ui, 22.0, blobs.components.len(), |ui, rows| {
            for (at, blob) in rows.map(|at| (at, &blobs.components[at])) {
                let (name, icon, _) = KINDS[match blob.skeleton {
                    Skeleton::Point => 0,
                    Skeleton::Segment { .. } => 1,
                    Skeleton::Box { .. } => 2,
                    Skeleton::Torus { .. } => 3,
                }];
                let text = format!(
                    "{icon}  {name} {}, {:.1} mm{}",
                    at + 1,
                    blob.radius_mm,
                    if blob.strength < 0.0 { ", digs" } else { "" }
                );
                if ui
                    .selectable_label(
                        blobs
                            .handles_of(at)
                            .any(|number| modeller.selected.contains(&number)),
                        text,
                    )
                    .clicked()
                {
                    modeller
                        .selected
                        .retain(|_| ui.input(|input| input.modifiers.shift));
                    modeller.selected.extend(blobs.handles_of(at));
                }
            }
        });
        let Some(at) = modeller
            .selected
            .first()
            .map(|number| number / Blob::HANDLES)
            .filter(|at| *at < blobs.components.len())
        else {
            return;
        };
        let mut blob = blobs.components[at];
        number_row(ui, "Reach", &mut blob.radius_mm, LENGTHS_MM, step_mm);
        number_row(ui, "Strength", &mut blob.strength, -1000.0..=1000.0, 0.01);
        match &mut blob.skeleton {
            Skeleton::Point => {}
            Skeleton::Segment { end_radius_mm, .. } => {
                number_row(ui, "At its end", end_radius_mm, LENGTHS_MM, step_mm)
            }
            Skeleton::Box { size_mm, turn } => {
                vector_row(ui, "Size", size_mm, 0.0..=FARTHEST_MM, step_mm);
                turn_row(ui, turn);
            }
            Skeleton::Torus {
                ring_radius_mm,
                turn,
            } => {
                number_row(ui, "Ring", ring_radius_mm, 0.0..=FARTHEST_MM, step_mm);
                turn_row(ui, turn);
            }
        }
        if blob != blobs.components[at] {
            modeller.set_blob(at, blob, state.setup.symmetry);
        }
    }
}

fn field(ui: &mut Ui, blobs: &mut Blobs) {
    row(ui, "Field", |ui| {
        ui.spacing_mut().item_spacing.x = 2.0;
        for (name, falloff) in Falloff::NAMED {
            ui.selectable_value(&mut blobs.falloff, falloff, capitalised(name));
        }
    });
    number_row(
        ui,
        "Threshold",
        &mut blobs.threshold,
        Blobs::THRESHOLDS,
        0.003,
    );
}

fn sweep(ui: &mut Ui, lathe: &mut Lathe, step_mm: f32) {
    row(ui, "", |ui| ui.checkbox(&mut lathe.is_curved, "Curved"));
    number_row(ui, "Turns", &mut lathe.turns, Lathe::TURNS, 0.01);
    number_row(ui, "Growth", &mut lathe.growth, Lathe::GROWTHS, 0.005);
    number_row(ui, "Outward", &mut lathe.travel_mm.x, ANY_MM, step_mm);
    number_row(ui, "Rise", &mut lathe.travel_mm.y, ANY_MM, step_mm);
}
