//! The handles, the net between them, and the box that selects.

use egui::Color32;
use glam::Vec3;

use super::Modeller;
use super::gesture::Drag;
use crate::clay::Octant;
use crate::shapes::{Blob, Form};
use crate::ui::{Aim, Overlay};

const NET: Color32 = Color32::from_rgba_premultiplied(95, 125, 160, 160);
const FREE: Color32 = Color32::from_rgb(170, 205, 255);
const DIGGING: Color32 = Color32::from_rgb(255, 130, 140);
const SELECTED: Color32 = Color32::from_rgb(255, 225, 90);
/// More would hide the clay, and slow the picture.
const MOST_DRAWN: usize = 10_000;

impl Modeller {
    pub fn draw(&self, overlay: &mut Overlay) {
        let Some(form) = self.form.as_deref() else {
            return;
        };
        for ends_mm in form.net().into_iter().take(MOST_DRAWN) {
            overlay.line(ends_mm.map(|end| self.space.outer_point(end)), NET);
        }
        let mut handles = form.handles();
        handles.sort_by_key(|handle| !self.selected.contains(&handle.number));
        for handle in handles.iter().take(MOST_DRAWN).rev() {
            let blob = if let Form::Blobs(blobs) = form {
                Some(blobs.components[handle.number / Blob::HANDLES])
            } else {
                None
            };
            let centre_mm = self.space.outer_point(handle.position_mm);
            if self.selected.contains(&handle.number) {
                overlay.dot(centre_mm, 4.5, SELECTED);
                // In stereo the clay hides a blob's handle, but not the rim of its field.
                if let Some(blob) = blob.filter(|blob| blob.centre_mm == handle.position_mm) {
                    overlay.ring(
                        centre_mm,
                        overlay.camera.eye_to_world() * Vec3::Z,
                        blob.radius_mm * self.space.scale,
                        SELECTED.gamma_multiply(0.6),
                    );
                }
            } else {
                overlay.dot(
                    centre_mm,
                    3.2,
                    if blob.is_some_and(|blob| blob.strength < 0.0) {
                        DIGGING
                    } else {
                        FREE
                    },
                );
            }
        }
        match self.drag {
            Some((
                Drag::Box {
                    corners: [Aim::Pixel(from), Aim::Pixel(to)],
                    ..
                },
                _,
            )) => overlay.rectangle([from, to], SELECTED),
            Some((
                Drag::Box {
                    corners: [Aim::Tip { tip_mm: from, .. }, Aim::Tip { tip_mm: to, .. }],
                    ..
                },
                _,
            )) => {
                Octant::EDGES.into_iter().for_each(|edge| {
                    overlay.line(
                        edge.map(|end| from + (to - from) * end.offset().as_vec3()),
                        SELECTED,
                    )
                });
            }
            _ => {}
        }
    }
}
