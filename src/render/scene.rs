//! What a frame shows, apart from the clay's triangles.

use std::sync::Arc;

use barro_calibration::{Pane, View};
use barro_haptics::Shape;
use glam::{Affine3A, Mat4, Quat, UVec2, Vec2, Vec3, Vec4};

use super::Quality;
use super::area::{Area, highest};
use crate::clay::Bounds;
use crate::document::{Pixels, Shading};

/// A line one pixel wide, in world coordinates. Clay hides it, unless it lies on that clay.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Line {
    pub ends_mm: [Vec3; 2],
    /// sRGB and opacity, not premultiplied.
    pub colour: [u8; 4],
}

/// The tool in the sculptor's hand, in world coordinates.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Tool {
    pub centre_mm: Vec3,
    pub radius_mm: f32,
    /// sRGB.
    pub tint: [u8; 3],
    /// Of the body and its shadow: 1 is tinted glass, and 0 leaves only the outline.
    pub opacity: f32,
}

/// The tool's shape, and how it is turned. The default is a ball.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct ToolForm {
    pub shape: Shape,
    pub tool_to_world: Quat,
}

/// The panels as a thing in the world. They are not lit, and are not drawn from behind.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Board {
    pub pane: Pane,
    /// Of the picture that egui draws.
    pub size: UVec2,
    /// Whether clay that is nearer hides it.
    pub is_hidden_by_clay: bool,
    /// For each view, the low and the high corner of a part of the pane that it leaves out.
    pub left_out: [[Vec2; 2]; 2],
    /// The corners of an opaque part, if only that is shown.
    pub opaque_part: Option<[Vec2; 2]>,
    /// Whether the display lays that part under the picture, which then needs a hole for it.
    pub is_underlaid: bool,
}

/// What is seen behind the clay.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Surroundings {
    /// A glow in the middle of the picture.
    #[default]
    Backdrop,
    Room(RoomLook),
    /// Nothing: the picture is transparent there.
    SeenThrough,
}

/// A sky, a floor and a round stand. Lengths are those of the eyes' space.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct RoomLook {
    /// The room's origin is on the floor under the stand, and its +Y is up.
    pub world_to_room: Affine3A,
    pub stand_height_mm: f32,
    pub stand_radius_mm: f32,
}

/// How the meshes of one piece are drawn.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct PieceLook {
    /// As in its meshes' keys.
    pub number: u32,
    /// It may scale uniformly, and reflect.
    pub to_world: Affine3A,
    /// Greyed, to set the active piece apart.
    pub is_dimmed: bool,
    /// A thing of the room, such as a controller. No section cuts it, and it has no wires.
    pub is_prop: bool,
}

/// A picture in the world. It is not lit, and nearer clay hides it.
#[derive(Clone, Debug, PartialEq)]
pub struct ReferenceLook {
    pub pixels: Arc<Pixels>,
    /// From the square that reaches 1 each way along X and Y.
    pub square_to_world: Affine3A,
    pub opacity: f32,
}

#[derive(Clone, Debug)]
pub struct Scene {
    /// One for each target: a single view, or the left and the right eye.
    pub views: Vec<View>,
    /// A piece that is not listed is drawn at its own coordinates.
    pub pieces: Vec<PieceLook>,
    pub references: Vec<ReferenceLook>,
    /// A plane, as a normal and a constant. The clay is hidden where it is positive.
    pub section: Option<Vec4>,
    /// Up to three planes, which are marked where they meet the clay.
    pub mirrors: Vec<Vec4>,
    /// Turns the lamps, which are set for a sculptor who looks along -Z with +Y up. They belong to
    /// the world and not to a view, so that both eyes, mirrored or not, see the same light.
    pub lamps_to_world: Quat,
    pub tool: Option<Tool>,
    pub tool_form: ToolForm,
    pub shading: Shading,
    /// Uploaded whenever this is another allocation, so keep it while the lines stay the same.
    pub lines: Arc<[Line]>,
    /// Without one, the panels are laid over each view, pixel for pixel.
    pub board: Option<Board>,
    pub surroundings: Surroundings,
    /// In the eyes' space: how far clay shades the clay around it. Without it, that is a share of the picture.
    pub cavity_reach_mm: Option<f32>,
    /// Shows only the model, on black.
    pub plain: bool,
    pub quality: Quality,
}

impl PartialEq for Scene {
    fn eq(&self, other: &Self) -> bool {
        let Self {
            views,
            pieces,
            references,
            section,
            mirrors,
            lamps_to_world,
            tool,
            tool_form,
            shading,
            lines,
            board,
            surroundings,
            cavity_reach_mm,
            plain,
            quality,
        } = self;
        (views, pieces, lamps_to_world) == (&other.views, &other.pieces, &other.lamps_to_world) && (references, section, mirrors) == (&other.references, &other.section, &other.mirrors)
            && (*tool, *tool_form, *board) == (other.tool, other.tool_form, other.board)
            && (*surroundings, *cavity_reach_mm) == (other.surroundings, other.cavity_reach_mm)
            && (*shading, *plain, *quality) == (other.shading, other.plain, other.quality)
            // Scenes are compared in every frame, and the lines may be many.
            && (Arc::ptr_eq(lines, &other.lines) || *lines == other.lines)
    }
}

impl Scene {
    /// The model at its own coordinates, without a tool.
    pub fn new(views: Vec<View>, lamps_to_world: Quat) -> Self {
        Self {
            views,
            pieces: Vec::new(),
            references: Vec::new(),
            section: None,
            mirrors: Vec::new(),
            lamps_to_world,
            tool: None,
            tool_form: ToolForm::default(),
            shading: Shading::Smooth,
            lines: Arc::default(),
            board: None,
            surroundings: Surroundings::Backdrop,
            cavity_reach_mm: None,
            plain: false,
            quality: Quality::Fine,
        }
    }

    /// For views of `size` pixels: how many of them a millimetre spans at the nearest point of a box, if that is
    /// in sight.
    pub fn px_per_mm(&self, size: UVec2) -> impl Fn(&Bounds) -> Option<f32> + use<> {
        let sights = Vec::from_iter(self.world_to_clip().map(|to_clip| {
            let spans =
                [0, 1].map(|axis| to_clip.row(axis).truncate().length() * size[axis] as f32 / 2.0);
            (
                Area::whole(size).beam(to_clip, size),
                spans[0].max(spans[1]),
                to_clip.row(3),
            )
        }));
        move |bounds| {
            let seeing = sights.iter().filter(|(beam, ..)| beam.may_meet(bounds));
            seeing
                .map(|&(_, span, depth)| span / (-highest(-depth, bounds)).max(0.0))
                .reduce(f32::max)
        }
    }

    /// For each view.
    pub(super) fn world_to_clip(&self) -> impl Iterator<Item = Mat4> {
        self.views
            .iter()
            .map(|view| view.eye_to_clip * view.world_to_eye)
    }

    pub(super) fn look_of(&self, number: u32) -> PieceLook {
        let listed = self
            .pieces
            .iter()
            .find(|piece| piece.number == number)
            .copied();
        listed.unwrap_or(PieceLook {
            number,
            to_world: Affine3A::IDENTITY,
            is_dimmed: false,
            is_prop: false,
        })
    }
}
