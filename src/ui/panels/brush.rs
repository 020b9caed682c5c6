//! The tool's settings, and the material.

use std::path::Path;

use barro_haptics::{Material, Shape};
use egui::{Button, CollapsingHeader, Color32, ComboBox, RichText, Slider, Ui};

use super::files::FilePurpose;
use super::theme::{FAINT, THIRD_OF_ROW, row, section};
use super::widgets::{length, named};
use super::{PanelState, Panels};
use crate::clay::MaskChange;
use crate::document::{MaterialSetup, Operation, PathKind};
use crate::tools::{Setting, Stamp, Tool};
use crate::ui::{JobRequest, StampUse, Status};

const SLIDER_WIDTH: f32 = 92.0;
/// How far one click blurs, grows or shrinks the mask, in radii of the tool.
const MASK_STEP: f32 = 0.3;
pub(super) const SWATCHES: [(&str, [u8; 3]); 6] = [
    ("Red", [156, 31, 46]),
    ("Yellow", [235, 190, 90]),
    ("Green", [88, 128, 70]),
    ("Blue", [62, 104, 160]),
    ("White", [240, 234, 222]),
    ("Black", [44, 34, 32]),
];

/// The least and the greatest radius that suit the work.
pub(super) fn radii_mm(status: &Status) -> std::ops::RangeInclusive<f32> {
    let size_mm = status.size_mm().max_element().max(2.0 * status.radius_mm);
    (size_mm / 1000.0).clamp(0.01, 100.0)..=(size_mm / 2.0).clamp(0.02, 1000.0)
}

pub(super) fn capitalised(name: &str) -> String {
    let mut letters = name.chars();
    letters
        .next()
        .into_iter()
        .flat_map(char::to_uppercase)
        .chain(letters)
        .collect()
}

impl Panels {
    pub(super) fn brush(&mut self, ui: &mut Ui, state: &mut PanelState) {
        let tool = state.setup.brush.tool;
        section(ui, tool.label);
        ui.label(RichText::new(tool.help).small().color(FAINT));
        // Among the tools that have a radius, the usual rows keep their places, so that those below do not jump.
        let usual = if tool.has(Setting::Radius) {
            Tool::BRUSH.settings
        } else {
            &[]
        };
        for &setting in usual.iter().chain(
            tool.settings
                .iter()
                .filter(|setting| !usual.contains(setting)),
        ) {
            ui.add_enabled_ui(tool.has(setting), |ui| self.setting(ui, setting, state));
        }
    }

    fn setting(&mut self, ui: &mut Ui, setting: Setting, state: &mut PanelState) {
        let brush = &mut state.setup.brush;
        ui.spacing_mut().slider_width = SLIDER_WIDTH;
        match setting {
            Setting::Radius => radius(ui, state),
            Setting::Strength => {
                let strength = Slider::new(&mut brush.strength, 0.02..=1.0).fixed_decimals(2);
                row(ui, "Strength", |ui| ui.add(strength));
            }
            Setting::Detail => row(ui, "Detail", |ui| detail(ui, state)),
            Setting::Shape => row(ui, "Shape", |ui| self.shape(ui, state)),
            Setting::Colour => row(ui, "Colour", |ui| colour(ui, &mut brush.colour)),
            Setting::Path => path(ui, state),
            Setting::Tip => row(ui, "Tip", |ui| self.tip(ui, state)),
            Setting::MaskChanges => self.mask_changes(ui, state),
            Setting::Lettering => self.lettering(ui, state),
            Setting::MinWall => row(ui, "Wall", |ui| {
                let making = &mut state.setup.making;
                ui.checkbox(&mut making.is_wall_kept, "At least")
                    .on_hover_text("The clay turns hard where a cut would leave a thinner wall");
                ui.add_enabled_ui(making.is_wall_kept, |ui| {
                    length(ui, &mut making.min_wall_mm)
                });
            }),
            Setting::Placement => self.placing(ui, state),
            Setting::Picture => {
                let name = Path::new(&brush.image)
                    .file_name()
                    .map_or("Rosette…".into(), |name| name.to_string_lossy());
                if row(ui, "Picture", |ui| ui.add(Button::new(name).truncate())).clicked() {
                    self.browse(FilePurpose::Stamp(StampUse::Emboss), state);
                }
            }
        }
    }

    fn tip(&mut self, ui: &mut Ui, state: &mut PanelState) {
        let stem = Path::new(&state.setup.brush.tip)
            .file_stem()
            .map(|stem| stem.to_string_lossy());
        let shown = stem.map_or("Plain".into(), |stem| capitalised(&stem));
        let tips = ComboBox::from_id_salt("tip")
            .width(90.0)
            .truncate()
            .selected_text(shown)
            .show_ui(ui, |ui| {
                ui.selectable_value(&mut state.setup.brush.tip, String::new(), "Plain");
                for (name, _) in Stamp::presets() {
                    ui.selectable_value(
                        &mut state.setup.brush.tip,
                        name.to_owned(),
                        capitalised(name),
                    );
                }
                if ui.selectable_label(false, "From a picture…").clicked() {
                    self.browse(FilePurpose::Stamp(StampUse::Tip), state);
                }
            });
        named(tips.response, "Tip");
        let brush = &mut state.setup.brush;
        let mode = Button::new(if brush.is_tip_rolled {
            "Rolled"
        } else {
            "Repeated"
        });
        brush.is_tip_rolled ^= ui
            .add_enabled(!brush.tip.is_empty(), mode)
            .on_hover_text("Roll the picture along the stroke, or repeat it")
            .clicked();
    }

    fn mask_changes(&mut self, ui: &mut Ui, state: &mut PanelState) {
        let (width_mm, mut chosen) = (MASK_STEP * state.status.radius_mm, None);
        let rows: [&[_]; 2] = [
            &[
                ("Clear", MaskChange::Clear),
                ("Invert", MaskChange::Invert),
                ("Blur", MaskChange::Blur(width_mm)),
            ],
            &[
                ("Grow", MaskChange::Grow(width_mm)),
                ("Shrink", MaskChange::Grow(-width_mm)),
            ],
        ];
        for (name, changes) in ["Mask", ""].into_iter().zip(rows) {
            row(ui, name, |ui| {
                for &(name, change) in changes {
                    if ui.add(Button::new(name).min_size(THIRD_OF_ROW)).clicked() {
                        chosen = Some(Operation::Mask(change));
                    }
                }
            });
        }
        let thickness_mm = self
            .shell_mm
            .get_or_insert((state.status.size_mm().max_element() / 50.0).max(0.01));
        row(ui, "Shell", |ui| {
            length(ui, thickness_mm);
            if ui
                .button("Lift off")
                .on_hover_text("Makes a new piece that covers the masked area")
                .clicked()
            {
                chosen = Some(Operation::Shell(*thickness_mm));
            }
        });
        state
            .requests
            .extend(chosen.map(|operation| JobRequest::Operation(operation).into()));
    }

    fn shape(&mut self, ui: &mut Ui, state: &mut PanelState) {
        let shown = Path::new(&state.setup.brush.shape)
            .file_stem()
            .unwrap_or_default()
            .to_string_lossy();
        let shown = Shape::PRESETS
            .iter()
            .find(|(name, _)| *name == shown)
            .map_or(shown.to_string(), |(name, _)| capitalised(name));
        ComboBox::from_id_salt("shape")
            .width(172.0)
            .truncate()
            .selected_text(shown)
            .show_ui(ui, |ui| {
                for (name, _) in Shape::PRESETS {
                    ui.selectable_value(
                        &mut state.setup.brush.shape,
                        (*name).to_owned(),
                        capitalised(name),
                    );
                }
                if ui.selectable_label(false, "From a model…").clicked() {
                    self.browse(FilePurpose::ToolShape, state);
                }
            });
    }
}

pub(super) fn radius(ui: &mut Ui, state: &mut PanelState) {
    ui.spacing_mut().slider_width = SLIDER_WIDTH;
    let mut radius_mm = state.status.radius_mm;
    let slider = Slider::new(&mut radius_mm, radii_mm(state.status))
        .logarithmic(true)
        .clamping(egui::SliderClamping::Edits);
    if row(ui, "Radius", |ui| {
        ui.add(slider.max_decimals(2).suffix(" mm"))
    })
    .changed()
    {
        state.setup.brush.radius_mm = Some(radius_mm);
    }
}

fn path(ui: &mut Ui, state: &mut PanelState) {
    let brush = &mut state.setup.brush;
    row(ui, "Stroke", |ui| {
        ui.spacing_mut().item_spacing.x = 1.0;
        ui.spacing_mut().button_padding.x = 4.0;
        for (kind, name, help) in [
            (PathKind::Free, "Free", "The tool goes where the hand does"),
            (
                PathKind::Steady,
                "Steady",
                "The tool trails the hand on a string",
            ),
            (PathKind::Line, "Line", "Drag from one end to the other"),
            (
                PathKind::Curve,
                "Curve",
                "Click or draw its points. Add makes a tube, and Carve a groove.",
            ),
        ] {
            ui.selectable_value(&mut brush.path, kind, name)
                .on_hover_text(help);
        }
    });
    if brush.path == PathKind::Steady {
        row(ui, "String", |ui| {
            ui.add(
                Slider::new(&mut brush.steady_radii, 0.2..=6.0)
                    .fixed_decimals(1)
                    .suffix(" radii"),
            )
        });
    }
}

fn detail(ui: &mut Ui, state: &mut PanelState) {
    let (
        chosen,
        Status {
            radius_mm,
            detail_mm,
            ..
        },
    ) = (&mut state.setup.brush.detail_mm, state.status);
    let automatic = ui
        .add(Button::new("Auto").selected(chosen.is_none()))
        .on_hover_text("Follows the piece and the radius");
    if automatic.clicked() {
        *chosen = chosen.is_none().then_some(*detail_mm);
    }
    for (label, factor) in [("Finer", 0.5), ("Coarser", 2.0)] {
        let next_mm = detail_mm * factor;
        let icon = if factor < 1.0 {
            egui_phosphor::regular::MINUS
        } else {
            egui_phosphor::regular::PLUS
        };
        let is_sane = (radius_mm / 128.0..=radius_mm / 2.0).contains(&next_mm);
        if ui
            .add_enabled(is_sane, Button::new(icon).small())
            .on_hover_text(label)
            .clicked()
        {
            *chosen = Some(next_mm);
        }
    }
    ui.label(RichText::new(format!("{detail_mm:.3}")).color(FAINT))
        .on_hover_text("Millimetres between samples under the tool");
}

fn colour(ui: &mut Ui, colour: &mut [u8; 3]) {
    ui.spacing_mut().item_spacing.x = 3.0;
    ui.color_edit_button_srgb(colour);
    for (_, swatch @ [red, green, blue]) in SWATCHES {
        if ui
            .add(
                Button::new("")
                    .fill(Color32::from_rgb(red, green, blue))
                    .min_size(egui::vec2(19.0, 22.0)),
            )
            .clicked()
        {
            *colour = swatch;
        }
    }
}

pub(super) fn material(ui: &mut Ui, material: &mut MaterialSetup) {
    section(ui, "Material");
    ui.horizontal(|ui| {
        for &(name, preset) in Material::PRESETS {
            let preset = MaterialSetup::in_studio(preset);
            let button = Button::new(capitalised(name)).selected(material.is_like(preset));
            if ui.add(button.min_size(egui::vec2(54.5, 22.0))).clicked() {
                *material = preset;
            }
        }
    });
    CollapsingHeader::new(RichText::new("Feel").color(FAINT)).show_unindented(ui, |ui| {
        for (name, value, range, unit) in [
            (
                "Stiffness",
                &mut material.stiffness_n_per_mm,
                0.1..=5.0,
                " N/mm",
            ),
            ("Friction", &mut material.friction, 0.0..=1.0, ""),
            ("Yield", &mut material.yield_n, 0.0..=3.0, " N"),
            ("Flow", &mut material.flow_mm_s_per_n, 1.0..=300.0, ""),
            ("Grain", &mut material.grain, 0.0..=0.9, ""),
            ("Engagement", &mut material.engagement, 0.0..=1.0, ""),
        ] {
            ui.spacing_mut().slider_width = 84.0;
            let slider = Slider::new(value, range).clamping(egui::SliderClamping::Edits);
            row(ui, name, |ui| ui.add(slider.suffix(unit)));
        }
    });
}
