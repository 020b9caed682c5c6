//! What a display asks of the program behind it.

use anyhow::Result;
use barro_calibration::{Pane, Rig, View};
use glam::{Affine3A, Mat3, Quat, UVec2, Vec2, Vec3};

use super::Input;
use super::head_tracker::TrackerFault;
use crate::render::Scene;
use crate::surface::MeshChange;

/// The program behind a display. It runs on the render thread.
pub trait Client {
    /// Gets every input, whether or not egui uses it too.
    /// The first input is `Input::Resized`, and comes before the first frame.
    fn input(&mut self, input: Input);

    /// Comes before each frame of a rig or a headset. There egui gets only the keys from the display,
    /// and this returns its pointer's events: the mouse, a stylus and a controller share that pointer.
    fn look(&mut self, room: &Room, context: &egui::Context) -> Vec<egui::Event>;

    /// Called with egui's root for every frame, and at least ten times a second while nothing is
    /// shown. `None` closes the display.
    fn next_frame(&mut self, ui: &mut egui::Ui) -> Result<Option<Frame>>;
}

/// What the display should show now.
pub struct Frame {
    /// The changes since the previous frame.
    pub changes: Vec<MeshChange>,
    /// Has a view for each of the room's, or else one.
    pub scene: Scene,
    pub title: String,
    /// From 0 to 1, for the left and the right controller, until the next frame.
    pub vibration: [f32; 2],
    /// From the scene's coordinates to those of a rig or a headset.
    pub world_to_room: Affine3A,
    /// Whether work that has been asked for is still to show.
    pub is_busy: bool,
}

/// The real space around the sculptor, in millimetres with +Y up. A rig's is its profile's workspace.
/// A headset's has its origin on the floor if the runtime knows where that is, and stays where it is
/// when the runtime recentres.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Room {
    /// One, or the left and the right eye's. Their world is the room.
    pub views: Vec<View>,
    /// The size of each view.
    pub pixels: UVec2,
    /// Midway between the eyes.
    pub eye_mm: Vec3,
    /// An unturned head looks along -Z.
    pub head_to_room: Quat,
    /// Where a rig's screen appears, the right way round. `None` in a headset.
    pub screen: Option<Pane>,
    /// The left and the right hand's, while they are tracked.
    pub controllers: [Option<Controller>; 2],
    /// False while the headset is off the head, has lost its place, or another program has the input.
    pub is_attended: bool,
    pub anchor: Anchor,
    /// Whether the origin is on the floor.
    pub has_floor: bool,
    /// Whether a headset can show the real room where the picture is transparent.
    pub can_see_through: bool,
    pub tracker_fault: Option<TrackerFault>,
}

/// Whether a place in the room means what it did in earlier runs, as a stylus's calibration needs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Anchor {
    #[default]
    Lasting,
    /// It does, because the runtime's moves of its origin have been made up for. The next run may not know of them.
    Moved,
    /// The origin has moved by an unknown amount, or the runtime has none that lasts.
    Lost,
}

impl Room {
    /// The head is taken to face the middle of the screen.
    pub fn of_rig(rig: &Rig) -> Self {
        let screen = rig.screens[0].readable_pane(rig.eye_mm);
        let backward = (rig.eye_mm - screen.point_mm(Vec2::splat(0.5))).normalize();
        let right = Vec3::X.reject_from(backward).normalize_or(Vec3::Z);
        Self {
            views: rig.views(),
            pixels: rig.screens[0].pixels,
            eye_mm: rig.eye_mm,
            head_to_room: Quat::from_mat3(&Mat3::from_cols(right, backward.cross(right), backward)),
            screen: Some(screen),
            is_attended: true,
            ..Self::default()
        }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Controller {
    /// It points along -Z.
    pub aim_to_room: Affine3A,
    /// The middle of the fist.
    pub grip_to_room: Affine3A,
    /// The cameras do not see it, so the poses are guesses.
    pub is_hidden: bool,
    /// From 0 to 1.
    pub trigger: f32,
    pub squeeze: f32,
    /// From -1 to 1, positive to the right and forward.
    pub stick: Vec2,
    /// A, X or the menu button; and B, Y or a pressed pad.
    pub buttons: [bool; 2],
}
