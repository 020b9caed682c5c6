//! The part of the Import dialog that is for scans: a picture of the clay, a histogram, and the choices that change them.

use egui::{
    Color32, ColorImage, ComboBox, DragValue, Rect, Sense, Stroke, TextureHandle, TextureOptions,
    Ui, pos2, remap, vec2,
};

use crate::files::exchange::ScanOverview;
use crate::files::hints::Hints;
use crate::shapes::{PREVIEW_SIDE, ScanPreview, Threshold};
use crate::ui::panels::making::counted;
use crate::ui::panels::theme::{ACCENT, FAINT, row};
use crate::ui::panels::widgets::named;

const CLAY: Color32 = Color32::from_rgb(226, 176, 142);
const HISTOGRAM_HEIGHT: f32 = 56.0;
/// How many labels are named.
const MOST_NAMED: usize = 6;

#[derive(Default)]
pub struct ScanChoices {
    /// Whether a file that seems to be a segmentation is read by a threshold instead.
    pub ignores_labels: bool,
    /// The two views, and the level that they show.
    pictures: Option<(f64, [TextureHandle; 2])>,
}

impl ScanChoices {
    pub fn forget_pictures(&mut self) {
        self.pictures = None;
    }

    pub fn show(&mut self, ui: &mut Ui, scan: Option<&ScanOverview>, hints: &mut Hints) {
        let Some(scan) = scan else {
            // What was chosen may be why it cannot be read.
            if (hints.series.is_some() || hints.channel.is_some())
                && ui.button("Back to the usual series and channel").clicked()
            {
                (hints.series, hints.channel) = (None, None);
            }
            return;
        };
        self.views(
            ui,
            &scan.preview,
            scan.preview
                .level(hints.threshold.filter(|_| scan.labels.is_empty())),
        );
        if scan.labels.is_empty() {
            histogram(ui, &scan.preview, &mut hints.threshold);
            threshold_row(ui, &scan.preview, &mut hints.threshold);
        } else {
            labels(ui, &scan.labels, &mut hints.pieces);
        }
        if self.ignores_labels || !scan.labels.is_empty() {
            row(ui, "Read as", |ui| {
                ui.selectable_value(&mut self.ignores_labels, false, "A segmentation");
                ui.selectable_value(&mut self.ignores_labels, true, "A scan");
            });
        }
        let choices = &scan.choices;
        if choices.series.len() > 1 {
            row(ui, "Series", |ui| {
                let chosen = hints
                    .series
                    .map_or(choices.chosen_series, |number| number as usize - 1);
                let list = ComboBox::from_id_salt("series")
                    .width(ui.available_width())
                    .truncate();
                let list = list
                    .selected_text(choices.series.get(chosen).map_or("", String::as_str))
                    .show_ui(ui, |ui| {
                        for (at, description) in choices.series.iter().enumerate() {
                            if ui
                                .selectable_label(
                                    at == chosen,
                                    format!("{}. {description}", at + 1),
                                )
                                .clicked()
                                && at != chosen
                            {
                                (hints.series, hints.channel, hints.threshold) =
                                    (Some(at as u32 + 1), None, None);
                            }
                        }
                    });
                named(list.response, "Series");
            });
        }
        if choices.channels > 1 {
            row(ui, "Channel", |ui| {
                let mut channel = hints.channel.unwrap_or(1);
                if ui
                    .add(
                        DragValue::new(&mut channel)
                            .range(1..=choices.channels)
                            .speed(0.05),
                    )
                    .changed()
                {
                    hints.channel = Some(channel);
                }
                ui.colored_label(
                    FAINT,
                    format!("of {} channels or moments", choices.channels),
                );
            });
        }
    }

    fn views(&mut self, ui: &mut Ui, preview: &ScanPreview, level: f64) {
        self.pictures.take_if(|(shown, _)| *shown != level);
        let (_, pictures) = self.pictures.get_or_insert_with(|| {
            let picture = |shades: Vec<Option<f32>>| {
                let colour = |shade: Option<f32>| {
                    shade.map_or(Color32::TRANSPARENT, |shade| {
                        Color32::BLACK.lerp_to_gamma(CLAY, shade)
                    })
                };
                let image =
                    ColorImage::new([PREVIEW_SIDE; 2], shades.into_iter().map(colour).collect());
                ui.ctx().load_texture("scan", image, TextureOptions::LINEAR)
            };
            (level, preview.shades(level).map(picture))
        });
        let side = (ui.available_width() - ui.spacing().item_spacing.x) / 2.0;
        ui.horizontal(|ui| {
            for (picture, name) in pictures.iter().zip(["From the front", "From the right"]) {
                let (place, response) = ui.allocate_exact_size(vec2(side, side), Sense::hover());
                let (painter, whole) = (
                    ui.painter(),
                    Rect::from_min_max(pos2(0.0, 0.0), pos2(1.0, 1.0)),
                );
                painter.rect_filled(place, 4.0, ui.visuals().extreme_bg_color);
                painter.image(
                    picture.id(),
                    place.shrink(12.0).translate(vec2(0.0, 8.0)),
                    whole,
                    Color32::WHITE,
                );
                painter.text(
                    place.left_top() + vec2(6.0, 4.0),
                    egui::Align2::LEFT_TOP,
                    name,
                    egui::FontId::proportional(11.0),
                    FAINT,
                );
                named(response, name);
            }
        });
    }
}

/// A click or a drag in it sets the threshold.
fn histogram(ui: &mut Ui, preview: &ScanPreview, threshold: &mut Option<Threshold>) {
    let (place, response) = ui.allocate_exact_size(
        vec2(ui.available_width(), HISTOGRAM_HEIGHT),
        Sense::click_and_drag(),
    );
    let (across, range) = (
        f64::from(place.left())..=f64::from(place.right()),
        preview.range.clone(),
    );
    if let Some(pointer) = response.interact_pointer_pos() {
        // Round, to about a pixel, and below the highest value so that something is left.
        let [from, to] = [-0.5, 0.5].map(|side| {
            remap(
                f64::from(pointer.x.clamp(place.left() + 1.0, place.right() - 1.0)) + side,
                across.clone(),
                range.clone(),
            )
        });
        *threshold = Some(Threshold::Above(egui::emath::smart_aim::best_in_range_f64(
            from, to,
        )));
    }
    let marked = place
        .x_range()
        .clamp(remap(preview.level(*threshold), range, across) as f32);
    let painter = ui.painter_at(place);
    painter.rect_filled(place, 4.0, ui.visuals().extreme_bg_color);
    // Air outnumbers bone a thousand times.
    let height = |count: u32| (count as f32).ln_1p();
    let (tallest, width) = (
        height(preview.histogram.iter().copied().fold(1, u32::max)),
        place.width() / preview.histogram.len() as f32,
    );
    for (bin, &count) in preview.histogram.iter().enumerate() {
        let left = place.left() + width * bin as f32;
        let bar = Rect::from_min_max(
            pos2(
                left,
                place.bottom() - (place.height() - 4.0) * height(count) / tallest,
            ),
            pos2(left + width, place.bottom()),
        );
        painter.rect_filled(
            bar,
            0.0,
            if bar.center().x > marked {
                CLAY
            } else {
                FAINT.gamma_multiply(0.5)
            },
        );
    }
    painter.vline(marked, place.y_range(), Stroke::new(2.0, ACCENT));
    named(
        response.on_hover_cursor(egui::CursorIcon::ResizeHorizontal),
        "Histogram",
    );
}

fn threshold_row(ui: &mut Ui, preview: &ScanPreview, threshold: &mut Option<Threshold>) {
    row(ui, "Clay", |ui| {
        for (name, preset) in [
            ("Usual", None),
            ("Skin", Some(Threshold::Skin)),
            ("Bone", Some(Threshold::Bone)),
        ] {
            ui.selectable_value(threshold, preset, name);
        }
        let (mut level, speed) = (
            preview.level(*threshold),
            (preview.range.end() - preview.range.start()) / 1000.0,
        );
        let field = ui.add(
            DragValue::new(&mut level)
                .speed(speed)
                .max_decimals((-speed.log10()).ceil().clamp(0.0, 15.0) as usize)
                .prefix("above "),
        );
        if named(field, "Threshold").changed() {
            *threshold = Some(Threshold::Above(level));
        }
    });
}

fn labels(ui: &mut Ui, names: &[String], as_pieces: &mut bool) {
    let more = if names.len() > MOST_NAMED {
        ", …"
    } else {
        ""
    };
    let text = format!(
        "{}: {}{more}",
        counted(names.len(), "label", "labels"),
        names[..names.len().min(MOST_NAMED)].join(", ")
    );
    named(ui.label(&text), &text);
    row(ui, "Pieces", |ui| {
        ui.selectable_value(as_pieces, true, "One for each label");
        ui.selectable_value(as_pieces, false, "One for all");
    });
}
