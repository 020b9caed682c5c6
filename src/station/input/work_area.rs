//! Where in the room the hands work, and where the panels stand.

use barro_calibration::{Pane, Placement, View};
use glam::{Affine3A, Mat4, Quat, Vec2, Vec3};

use crate::display::{Controller, Room};

/// From the eyes to a work area that nothing else places: within an easy reach, above a desk.
const BEFORE_THE_EYES_MM: Vec3 = Vec3::new(0.0, -200.0, -450.0);
/// A pane leans back by this, to face eyes that are above it.
const LEAN_RAD: f32 = 0.4;
const STANDING_WIDTH_MM: f32 = 520.0;
const STANDING_AT_MM: Vec3 = Vec3::new(0.0, -30.0, -130.0);
const HELD_WIDTH_MM: f32 = 340.0;
/// From the aim pose.
const HELD_AT_MM: Vec3 = Vec3::new(0.0, 165.0, -70.0);

/// The real space in which the hands work. A rig's is its workspace. A headset's is level, and stands
/// at a calibrated stylus or else before the eyes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct WorkArea {
    to_room: Affine3A,
    /// Where the stylus stands on it.
    pub mount: Placement,
}

impl WorkArea {
    /// `stylus` is in the room's coordinates.
    pub fn new(room: &Room, stylus: Option<Placement>) -> Self {
        match (room.screen, stylus) {
            (Some(_), _) => Self {
                to_room: Affine3A::IDENTITY,
                mount: stylus.unwrap_or(Placement::IDENTITY),
            },
            (None, Some(stylus)) => {
                let heading = heading(stylus.rotation);
                Self {
                    to_room: Affine3A::from_rotation_translation(heading, stylus.position_mm),
                    mount: Placement {
                        position_mm: Vec3::ZERO,
                        rotation: heading.inverse() * stylus.rotation,
                        ..stylus
                    },
                }
            }
            (None, None) => {
                let heading = heading(room.head_to_room);
                let to_room = Affine3A::from_rotation_translation(
                    heading,
                    room.eye_mm + heading * BEFORE_THE_EYES_MM,
                );
                Self {
                    to_room,
                    mount: Placement::IDENTITY,
                }
            }
        }
    }

    /// Brings it before the eyes. The stylus and the model keep their places on it.
    pub fn recentre(&mut self, room: &Room) {
        self.to_room = Self::new(room, None).to_room;
    }

    pub fn to_room(self) -> Affine3A {
        self.to_room
    }

    /// The room as seen from the work area, whose coordinates it then has.
    pub fn view_of(&self, room: &Room) -> Room {
        let to_work_area = self.to_room.inverse();
        let carry = |controller: Controller| Controller {
            aim_to_room: to_work_area * controller.aim_to_room,
            grip_to_room: to_work_area * controller.grip_to_room,
            ..controller
        };
        Room {
            views: views_of(&room.views, self.to_room),
            eye_mm: to_work_area.transform_point3(room.eye_mm),
            head_to_room: Quat::from_affine3a(&to_work_area) * room.head_to_room,
            controllers: room
                .controllers
                .map(|controller| controller.filter(|_| room.is_attended).map(carry)),
            ..room.clone()
        }
    }
}

/// The views of a world that stands so in the views' own.
pub fn views_of(views: &[View], world_to_room: Affine3A) -> Vec<View> {
    let carry = |view: &View| View {
        world_to_eye: view.world_to_eye * Mat4::from(world_to_room),
        ..*view
    };
    views.iter().map(carry).collect()
}

/// Turns the lamps on a work area. In a headset they must not follow the head.
pub fn lamps_to_work_area(room: &Room) -> Quat {
    room.screen
        .map_or(Quat::from_rotation_x(-LEAN_RAD), |_| room.head_to_room)
}

/// Where the panels are when no hand holds them. `sheet` has their proportions.
pub fn standing_pane(room: &Room, sheet: Vec2) -> Pane {
    room.screen
        .unwrap_or_else(|| leaning_pane(sheet, STANDING_WIDTH_MM, STANDING_AT_MM))
}

/// `width_mm` is the whole sheet's, if that is not the usual one.
pub fn held_pane(controller: &Controller, sheet: Vec2, width_mm: Option<f32>) -> Pane {
    leaning_pane(sheet, width_mm.unwrap_or(HELD_WIDTH_MM), HELD_AT_MM)
        .transformed(controller.aim_to_room)
}

fn leaning_pane(sheet: Vec2, width_mm: f32, middle_mm: Vec3) -> Pane {
    let place = Affine3A::from_rotation_translation(Quat::from_rotation_x(-LEAN_RAD), middle_mm);
    Pane::upright(sheet * width_mm / sheet.x).transformed(place)
}

/// The part of a turn that is about the vertical. It goes by the right ear, which is level even when
/// the eyes look straight down.
fn heading(turn: Quat) -> Quat {
    let right = turn * Vec3::X;
    Quat::from_rotation_y((-right.z).atan2(right.x))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_calibrated_stylus_is_where_the_room_has_it_and_recentring_leaves_it_in_the_work_area() {
        let room = Room {
            views: Vec::new(),
            pixels: glam::UVec2::ONE,
            eye_mm: Vec3::new(100.0, 1600.0, 0.0),
            head_to_room: Quat::from_rotation_y(std::f32::consts::FRAC_PI_2)
                * Quat::from_rotation_x(-0.7),
            ..Room::default()
        };
        let stylus = Placement {
            position_mm: Vec3::new(30.0, 900.0, -400.0),
            rotation: Quat::from_scaled_axis(Vec3::new(0.1, 2.0, 0.0)),
            scale: 1.05,
        };
        let mut work_area = WorkArea::new(&room, Some(stylus));
        assert!(
            (work_area.to_room * work_area.mount.device_to_world())
                .abs_diff_eq(stylus.device_to_world(), 1e-3)
        );
        assert!(
            work_area
                .to_room
                .transform_vector3(Vec3::Y)
                .abs_diff_eq(Vec3::Y, 1e-6)
        );
        let mount = work_area.mount;
        work_area.recentre(&room);
        assert_eq!(work_area.mount, mount);
        assert!(
            work_area
                .to_room
                .translation
                .abs_diff_eq([-350.0, 1400.0, 0.0].into(), 1e-3)
        );
    }
}
