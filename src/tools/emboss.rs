//! Emboss: raises the surface under the tool by a picture's heights.

use glam::{Mat3, Quat, Vec2, Vec3};
use wide::f32x8;

use super::row::{Edit, Setting, Tool};
use super::stroke::{Motion, Target, ToolWork};
use crate::clay::Clay;
use crate::clay::brush::lanes::{Vectors, clamp};
use crate::clay::brush::{Footprint, Touch, Warp};

pub static EMBOSS: Tool = Tool {
    name: "emboss",
    label: "Emboss",
    icon: egui_phosphor::regular::STAMP,
    key: Some("E"),
    help: "Raises a picture's white. Ctrl sinks it.",
    settings: &[
        Setting::Radius,
        Setting::Strength,
        Setting::Detail,
        Setting::Picture,
    ],
    fewest_samples: 32.0,
    edit: Edit::Stroke(|| Box::new(Embossing { is_done: false })),
    ..Tool::BRUSH
};

/// In radii: all within the first moves with the picture, and nothing beyond the second. The picture's
/// corners are at one radius.
const FADE: (f32, f32) = (1.1, 1.5);
/// The greatest height, in radii. More could fold the clay where the warp fades.
const HIGHEST: f32 = 0.25;

/// The picture is pressed in once, where the tool first touches.
struct Embossing {
    is_done: bool,
}

impl ToolWork for Embossing {
    fn follow(&mut self, motion: &Motion, Target { clay, surface, .. }: Target) {
        if !self.is_done
            && let Some(contact) = surface.touched(motion.path_mm[1], motion.tip_mm)
        {
            self.is_done = true;
            let (_, normal) = surface.mean_plane(contact, motion.held.radius_mm);
            let upright = Quat::from_rotation_arc(motion.orientation * Vec3::Z, normal);
            emboss(
                clay,
                contact.position_mm,
                Mat3::from_quat(upright) * motion.orientation,
                motion,
            );
        }
    }
}

/// `orientation` turns +Z to the surface's normal, and +Y to the picture's top. The radius is half the picture's diagonal.
fn emboss(clay: &mut Clay, centre_mm: Vec3, orientation: Mat3, motion: &Motion) {
    let (held, symmetry, picture) = (
        motion.held,
        motion.held.symmetry,
        motion.held.stamp.heights(),
    );
    let amount = if held.inverted {
        -held.strength
    } else {
        held.strength
    };
    let unit_mm = clay.lattice().spacing_at_mm(0);
    let (centre, radius) = (centre_mm / unit_mm, held.radius_mm / unit_mm);
    let mut footprint = Footprint::ball(centre, orientation.z_axis, FADE.1 * radius);
    (footprint.aside, footprint.heading) = (orientation.x_axis, orientation.y_axis);
    let sides = picture.size.as_vec2().normalize() * 2.0 * radius;
    let shares = |footprint: &Footprint, offsets: Vectors, _| {
        let [across, down] =
            [footprint.aside, -footprint.heading].map(|axis| offsets.along(axis).to_array());
        let heights = std::array::from_fn::<f32, 8, _>(|lane| {
            let place = Vec2::new(across[lane], down[lane]) / sides + 0.5;
            if place == place.clamp(Vec2::ZERO, Vec2::ONE) {
                picture.at(place)
            } else {
                0.0
            }
        });
        let inward = clamp(
            (FADE.1 - offsets.dot(offsets).sqrt() / radius) / (FADE.1 - FADE.0),
            0.0,
            1.0,
        );
        f32x8::from(heights) * inward * inward * (3.0 - inward * 2.0)
    };
    let touch = Touch::new(clay, &footprint, symmetry, motion.detail_mm);
    Warp {
        touch,
        length: amount.clamp(-1.0, 1.0) * HIGHEST * radius,
        shares,
    }
    .apply(clay);
}
