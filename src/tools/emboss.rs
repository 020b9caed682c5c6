//! Emboss: raises the surface under the tool by a picture's heights.

use barro_haptics::SphereTree;
use barro_haptics::simd::f32x8;
use glam::{Mat3, Quat, Vec2, Vec3};

use super::held::HeldTool;
use super::row::{Edit, Setting, Tool};
use super::stroke::{Motion, PieceSurface, Target, ToolWork};
use crate::clay::brush::lanes::{Vectors, smoothstep};
use crate::clay::brush::{Footprint, Touch, Warp};
use crate::clay::{Clay, Fill};
use crate::surface::{Depth, Depths};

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

/// In samples: the clay under the surface that moves with it.
const SKIN: f32 = 2.5;

/// The picture is pressed in once, where the tool first touches.
struct Embossing {
    is_done: bool,
}

impl ToolWork for Embossing {
    fn follow(&mut self, motion: &Motion, Target { clay, surface, .. }: Target) {
        if !self.is_done
            && let Some(contact) = surface.touched(motion.path_mm[1], motion.tip_mm)
            && let Some(tree) = surface.0
        {
            self.is_done = true;
            let orientation = upright(surface, contact, motion.held.radius_mm, motion.orientation);
            emboss(clay, tree, contact.position_mm, orientation, motion);
        }
    }
}

/// The tool's `orientation`, turned so that its +Z is the surface's normal.
fn upright(
    surface: PieceSurface,
    contact: barro_haptics::SurfacePoint,
    radius_mm: f32,
    orientation: Mat3,
) -> Mat3 {
    let (_, normal) = surface.mean_plane(contact, radius_mm);
    Mat3::from_quat(Quat::from_rotation_arc(orientation * Vec3::Z, normal)) * orientation
}

/// The contour lines of the picture that `held` would press in at `contact`, lying on `surface`.
pub fn picture_lines(
    held: HeldTool,
    surface: &SphereTree,
    contact: barro_haptics::SurfacePoint,
    orientation: Quat,
) -> Vec<[Vec3; 2]> {
    const CELLS: u8 = 56;
    const LEVELS: [f32; 2] = [0.25, 0.65];
    let (picture, axes) = (
        held.stamp.heights(),
        upright(
            PieceSurface(Some(surface)),
            contact,
            held.radius_mm,
            Mat3::from_quat(orientation),
        ),
    );
    let sides_mm = picture.size.as_vec2().normalize() * 2.0 * held.radius_mm * Vec2::new(1.0, -1.0);
    let on_surface = |place: Vec2| {
        let origin_mm = contact.position_mm + axes * ((place - 0.5) * sides_mm).extend(0.0);
        Some(origin_mm - axes.z_axis * Depth::of(surface, origin_mm, -axes.z_axis)?.along_mm)
    };
    let mut lines = Vec::new();
    for (x, y) in (0..CELLS).flat_map(|x| (0..CELLS).map(move |y| (x, y))) {
        let corners = [[x, y], [x + 1, y], [x + 1, y + 1], [x, y + 1]]
            .map(|at| Vec2::from(at.map(f32::from)) / f32::from(CELLS));
        let heights = corners.map(|place| picture.at(place));
        for level in LEVELS {
            let crossed = (0..4)
                .map(|from| (from, (from + 1) % 4))
                .filter(|&(from, to)| (heights[from] < level) != (heights[to] < level));
            let points = Vec::from_iter(crossed.map(|(from, to)| {
                on_surface(corners[from].lerp(
                    corners[to],
                    (level - heights[from]) / (heights[to] - heights[from]),
                ))
            }));
            lines.extend(
                points
                    .chunks_exact(2)
                    .filter_map(|ends| Some([ends[0]?, ends[1]?])),
            );
        }
    }
    lines
}

/// `orientation` turns +Z to the surface's normal, and +Y to the picture's top. The radius is half the picture's diagonal.
fn emboss(
    clay: &mut Clay,
    surface: &SphereTree,
    centre_mm: Vec3,
    orientation: Mat3,
    motion: &Motion,
) {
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
    let touch = Touch::new(clay, &footprint, symmetry, motion.detail_mm);
    let length = amount.clamp(-1.0, 1.0) * HIGHEST * radius;
    let depths = Vec::from_iter(touch.footprints.iter().map(|footprint| {
        Depths::new(
            surface,
            [-0.5, 0.5].map(|side| sides * side * unit_mm),
            2.0 * motion.detail_mm,
            |place_mm| {
                (
                    footprint.centre * unit_mm + footprint.aside * place_mm.x
                        - footprint.heading * place_mm.y,
                    -footprint.direction,
                )
            },
        )
    }));
    let skin = SKIN * motion.detail_mm / unit_mm;
    let shares = |image: usize, footprint: &Footprint, offsets: Vectors, _| {
        let [across, down, below] = [footprint.aside, -footprint.heading, -footprint.direction]
            .map(|axis| offsets.along(axis).to_array());
        let heights = std::array::from_fn::<f32, 8, _>(|lane| {
            let offset = Vec2::new(across[lane], down[lane]);
            let place = offset / sides + 0.5;
            let near = depths[image]
                .at(offset * unit_mm)
                .filter(|_| place == place.clamp(Vec2::ZERO, Vec2::ONE));
            near.map_or(0.0, |near| {
                // Only the near surface and the skin under it move, so nothing is drawn from beyond a thin wall.
                let (depth, height) = (below[lane] - near.along_mm / unit_mm, picture.at(place));
                if length > 0.0 {
                    height.min((skin - depth) / length).max(0.0)
                } else {
                    height * f32::from(depth < 2.0 * skin - height * length)
                }
            })
        });
        let inward = (FADE.1 - offsets.dot(offsets).sqrt() / radius) / (FADE.1 - FADE.0);
        f32x8::from(heights) * smoothstep(inward)
    };
    let only = Some(if length > 0.0 { Fill::Clay } else { Fill::Air });
    Warp {
        touch,
        length,
        shares,
        only,
    }
    .apply(clay);
}
