//! A scene in the form that the shaders read.

use barro_calibration::View;
use barro_haptics::Shape;
use bytemuck::{Pod, Zeroable};
use glam::{Affine3A, DMat3, Mat4, UVec2, Vec2, Vec3, Vec4, Vec4Swizzles};

use super::area::Area;
use super::tool_field::grid_corner;
use super::{Board, MOST_VIEWS, PieceLook, Scene, Surroundings, ToolForm};
use crate::clay::{Bounds, decode_srgb};
use crate::document::Shading;

// Linear colours.
pub const BACKDROP_CENTRE: Vec3 = Vec3::new(0.052, 0.060, 0.074);
const BACKDROP_EDGE: Vec3 = Vec3::new(0.012, 0.014, 0.019);

/// How far a piece that is not the active one is turned to grey.
const DIMMING: f32 = 0.7;
/// How far lines are brought toward the eye. It lets them win on slopes of up to 80 degrees.
const LIFT_PX: f32 = 3.0;
/// The distance from which an ordinary lens sees as much as an orthographic view, in its heights.
const LENS_DISTANCE_HEIGHTS: f32 = 2.0;

/// Toward the key lamp, in the lamps' frame.
pub const KEY_DIRECTION: Vec3 = Vec3::new(-0.48, 0.64, 0.6);
/// How far the tool darkens the clay around it, and how long its shadow is, in tool radii. The
/// shadow's radius at that length stays within the first.
const TOOL_GLOOM_RADII: f32 = 2.5;
const TOOL_SHADOW_RADII: f32 = 10.0;

/// How far the cavity pass looks. Tying it to the picture shows a pore under magnification as
/// clearly as an eye socket from afar.
pub fn cavity_reach_px(size: UVec2) -> u32 {
    3 + size.y / 14
}

/// `Projection` in `shaders/placing.wgsl`.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub struct Projection {
    world_to_eye: Mat4,
    eye_to_clip: Mat4,
    lift: Vec2,
    is_mirrored: u32,
    padding: f32,
    area: [Vec2; 2],
    section: Vec4,
}

/// `Piece` in `shaders/placing.wgsl`.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub struct PieceConstants {
    to_world: Mat4,
    dimming: f32,
    is_flipped: u32,
    padding: [f32; 2],
}

impl From<PieceLook> for PieceConstants {
    fn from(look: PieceLook) -> Self {
        Self {
            to_world: look.to_world.into(),
            dimming: if look.is_dimmed { DIMMING } else { 0.0 },
            is_flipped: (look.to_world.matrix3.determinant() < 0.0).into(),
            padding: [0.0; 2],
        }
    }
}

/// A plane of the world in an eye's space, with a unit normal.
fn plane_in_eye(plane: Vec4, view: &View) -> Vec4 {
    let plane = view.world_to_eye.inverse().transpose() * plane;
    plane / plane.truncate().length()
}

pub type Projections = [Projection; MOST_VIEWS];

pub fn projections(scene: &Scene, size: UVec2, area: Area) -> Projections {
    let mut projections = Projections::zeroed();
    for (projection, view) in projections.iter_mut().zip(&scene.views) {
        projection.world_to_eye = view.world_to_eye;
        projection.is_mirrored = view.is_mirrored().into();
        projection.section = scene
            .section
            .map_or(Vec4::ZERO, |plane| plane_in_eye(plane, view));
        projection.eye_to_clip = view.eye_to_clip;
        projection.area = [area.low.as_vec2(), area.high.as_vec2()];
        // In a perspective view this is a share of the distance, and otherwise a length.
        let lift = LIFT_PX * picture_height(view) / size.y as f32;
        projection.lift = if view.is_orthographic() {
            Vec2::new(1.0, lift * view.eye_to_clip.z_axis.z)
        } else {
            Vec2::new(1.0 + lift, 0.0)
        };
    }
    projections
}

/// In eye space, one unit in front of the eye.
fn picture_height(view: &View) -> f32 {
    2.0 / view.eye_to_clip.y_axis.y.abs()
}

/// See the function of this name in `shaders/screen.wgsl`.
fn depth_scale(view: &View) -> Vec2 {
    if view.is_orthographic() {
        Vec2::Y * LENS_DISTANCE_HEIGHTS * picture_height(view) * view.eye_to_clip.z_axis.z
    } else {
        Vec2::X
    }
}

/// `Eye` in `shaders/eye.wgsl`.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub struct Eye {
    pixel_to_eye: Mat4,
    eye_to_pixel: Mat4,
    lamps_to_eye: [Vec4; 3],
    tool_centre: Vec3,
    tool_radius: f32,
    tool_colour: Vec3,
    must_encode_srgb: u32,
    backdrop_centre: Vec3,
    width: f32,
    backdrop_edge: Vec3,
    height: f32,
    key_direction: Vec3,
    cavity_reach_px: f32,
    tool_gloom_radii: f32,
    tool_shadow_radii: f32,
    tool_opacity: f32,
    has_lines: u32,
    eye_to_tool: [Vec4; 3],
    tool_grid_corner: Vec3,
    tool_unit: f32,
    depth_scale: Vec2,
    mirror_count: u32,
    has_board_hole: u32,
    pixel_to_board: [Vec4; 3],
    board_left_out: [Vec2; 2],
    board_depth: Vec3,
    board_kind: u32,
    mirrors: [Vec4; 3],
    board_part: [Vec2; 2],
    eye_to_room: Mat4,
    stand_height: f32,
    stand_radius: f32,
    surroundings: u32,
    cavity_reach_mm: f32,
}

impl Eye {
    pub fn new(scene: &Scene, view: &View, size: UVec2) -> Self {
        let half = size.as_vec2() / 2.0;
        let eye_to_pixel = Mat4::from_translation(half.extend(0.0))
            * Mat4::from_scale(half.extend(1.0))
            * view.eye_to_clip;
        let lamps_to_eye = |direction| {
            view.world_to_eye
                .transform_vector3(scene.lamps_to_world * direction)
                .normalize()
        };
        let mut eye = Self {
            pixel_to_eye: eye_to_pixel.inverse(),
            eye_to_pixel,
            lamps_to_eye: Vec3::AXES.map(|axis| lamps_to_eye(axis).extend(0.0)),

            width: size.x as f32,
            height: size.y as f32,
            key_direction: lamps_to_eye(KEY_DIRECTION),
            cavity_reach_px: cavity_reach_px(size) as f32,
            tool_gloom_radii: TOOL_GLOOM_RADII,
            tool_shadow_radii: TOOL_SHADOW_RADII,
            has_lines: (scene.shading == Shading::Wireframe
                || !scene.lines.is_empty()
                || !scene.references.is_empty())
            .into(),
            depth_scale: depth_scale(view),
            cavity_reach_mm: scene.cavity_reach_mm.unwrap_or(0.0),
            ..Self::zeroed()
        };
        if scene.plain {
            return eye;
        }
        for (own, &plane) in eye.mirrors.iter_mut().zip(&scene.mirrors) {
            (*own, eye.mirror_count) = (plane_in_eye(plane, view), eye.mirror_count + 1);
        }
        (eye.backdrop_centre, eye.backdrop_edge) = (BACKDROP_CENTRE, BACKDROP_EDGE);
        match scene.surroundings {
            Surroundings::Backdrop => {}
            Surroundings::Room(room) => {
                eye.eye_to_room = room.world_to_room * view.world_to_eye.inverse();
                (eye.surroundings, eye.stand_height, eye.stand_radius) =
                    (1, room.stand_height_mm, room.stand_radius_mm);
            }
            Surroundings::SeenThrough => eye.surroundings = 2,
        }
        if let Some(tool) = scene.tool {
            eye.tool_centre = view.world_to_eye.transform_point3(tool.centre_mm);
            eye.tool_radius = tool.radius_mm * view.world_to_eye.x_axis.length();
            let ToolForm {
                shape,
                tool_to_world,
            } = scene.tool_form;
            if shape != Shape::BALL {
                let tool_to_eye = view.world_to_eye * Mat4::from_quat(tool_to_world);
                let eye_to_tool = tool_to_eye.inverse();
                eye.eye_to_tool = [0, 1, 2].map(|axis| eye_to_tool.col(axis) / tool.radius_mm);
                eye.tool_grid_corner = grid_corner(shape);
                eye.tool_unit = eye.tool_radius;
                eye.tool_radius *= shape.half_extent().length();
            }
            eye.tool_colour = Vec3::from_array(tool.tint.map(decode_srgb));
            eye.tool_opacity = tool.opacity.clamp(0.0, 1.0);
        }
        eye
    }

    /// Places the board in the picture of `view`, which is the scene's view number `eye`.
    pub fn showing(mut self, board: Option<Board>, view: &View, eye: usize) -> Self {
        let Some(board) = board else { return self };
        let pane = board
            .pane
            .transformed(Affine3A::from_mat4(view.world_to_eye));
        let edges = [
            pane.across_mm.extend(0.0),
            pane.down_mm.extend(0.0),
            pane.top_left_mm.extend(1.0),
        ];
        let edges = edges.map(|edge| self.eye_to_pixel.as_dmat4() * edge.as_dvec4());
        let [across, down, corner] = edges.map(|edge| edge.xyw());
        let pixel_to_board = DMat3::from_cols(across, down, corner).inverse().as_mat3();
        let faces_eye =
            (pane.front().dot(pane.top_left_mm) < 0.0) == (view.world_to_eye.determinant() > 0.0);
        self.board_kind = 1 + u32::from(board.is_hidden_by_clay);
        self.pixel_to_board = [0, 1, 2].map(|axis| pixel_to_board.col(axis).extend(0.0));
        self.board_part = board.opaque_part.unwrap_or([Vec2::ZERO, Vec2::ONE]);
        self.has_board_hole = board.is_underlaid.into();
        self.board_depth = Vec3::from(edges.map(|edge| edge.z as f32));
        self.board_left_out = if faces_eye {
            board.left_out[eye]
        } else {
            [Vec2::ZERO, Vec2::ONE]
        };
        self
    }

    /// For a format that does not encode sRGB by itself.
    pub fn encoding_srgb(self, must_encode: bool) -> Self {
        Self {
            must_encode_srgb: must_encode.into(),
            ..self
        }
    }

    /// Two boxes in eye space, whose hull holds the tool and all clay that it darkens.
    pub fn tool_reach(&self) -> Option<[Bounds; 2]> {
        let shadow_end =
            self.tool_centre - self.key_direction * TOOL_SHADOW_RADII * self.tool_radius;
        let around =
            |centre| Bounds::new(centre, centre).grown(TOOL_GLOOM_RADII * self.tool_radius);
        (self.tool_radius > 0.0).then(|| [self.tool_centre, shadow_end].map(around))
    }
}
