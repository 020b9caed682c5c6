//! What stands in a headset's room besides the work: the stand, the controllers and the guide.

use glam::{Affine3A, Quat, Vec3};

use super::room::RoomState;
use crate::clay::Bounds;
use crate::render::{Line, RoomLook, Scene, Surroundings};
use crate::surface::MeshChange;
use crate::ui::{Camera, ControllerProps, Deed, Lessons, tip_mm};

const STAND_RADIUS_MM: f32 = 120.0;
/// The stand's top is no higher than this in the work area. It sinks to stay this far under the work.
const STAND_TOP_MM: f32 = -60.0;
const STAND_GAP_MM: f32 = 10.0;
/// From the work area down to a floor that the runtime knows nothing of, as for someone seated.
const GUESSED_FLOOR_MM: f32 = 1000.0;
/// Above the panels that stand behind the work.
const GUIDE_AT_MM: Vec3 = Vec3::new(0.0, 190.0, -200.0);
/// A tool that is this near to the work needs a clear view, so the controllers lose their labels.
const CLEAR_VIEW_MM: f32 = 70.0;
/// How far the work must be moved, and by what share scaled, for a lesson to count.
const CARRIED_MM: f32 = 20.0;
const SCALED_SHARE: f32 = 0.1;

#[derive(Default)]
pub struct Furnishing {
    props: ControllerProps,
    /// While the guide is shown.
    lessons: Option<Lessons>,
    /// During a stroke: whether it has smoothed.
    stroke_smooths: Option<bool>,
    /// While the work is carried: where it was.
    taken_from: Option<Affine3A>,
}

impl Furnishing {
    pub fn take_changes(&mut self) -> Vec<MeshChange> {
        self.props.take_changes()
    }

    pub fn note(&mut self, deed: Deed, has_both: bool) {
        self.lessons
            .iter_mut()
            .for_each(|lessons| lessons.note(deed, has_both));
    }

    /// Watches for what the lessons ask. `is_cutting` while a stroke is changing the clay.
    pub fn teach(
        &mut self,
        is_seen: &mut bool,
        room: &RoomState,
        camera: &Camera,
        is_cutting: bool,
    ) {
        if *is_seen {
            return self.lessons = None;
        }
        *is_seen = self.lessons.get_or_insert_default().sign().is_none();
        let (controllers, place) = (&room.controllers, camera.world_to_work_area());
        if is_cutting {
            *self.stroke_smooths.get_or_insert(false) |= controllers.modifiers().shift;
        } else if let Some(smooths) = self.stroke_smooths.take() {
            self.note(
                if smooths { Deed::Smooth } else { Deed::Carve },
                controllers.has_other(),
            );
        }
        if controllers.is_grabbing() {
            self.taken_from.get_or_insert(place);
        } else if let Some(moved) = self.taken_from.take().map(|from| place * from.inverse()) {
            if (moved.matrix3.x_axis.length() - 1.0).abs() > SCALED_SHARE {
                self.note(Deed::Scale, true);
            } else if moved
                .transform_point3(Vec3::splat(50.0))
                .distance(Vec3::splat(50.0))
                > CARRIED_MM
            {
                self.note(Deed::Carry, controllers.has_other());
            }
        }
    }

    /// `work` is its box in the world. Returns the lines that belong to it.
    pub fn furnish(
        &self,
        scene: &mut Scene,
        room: &RoomState,
        camera: &Camera,
        work: Option<Bounds>,
        has_stylus: bool,
    ) -> Vec<Line> {
        let to_work_area = camera.world_to_work_area();
        let (to_world, controllers) = (to_work_area.inverse(), &room.controllers);
        scene.surroundings = match room.sees_through(has_stylus) {
            Some(true) => Surroundings::SeenThrough,
            _ => Surroundings::Room(room_look(room, to_work_area, work)),
        };
        self.props.draw(
            scene,
            controllers.both(),
            (!has_stylus).then_some(controllers.lead()),
            to_world,
        );
        if let Some(sign) = self
            .lessons
            .as_ref()
            .and_then(Lessons::sign)
            .filter(|_| controllers.leading().is_some() && !has_stylus)
        {
            scene.references.push(
                sign.look(
                    to_world * Affine3A::from_rotation_translation(Quat::IDENTITY, GUIDE_AT_MM),
                ),
            );
        }
        let is_near = |work: Bounds| {
            let near = work.mapped(to_work_area).grown(CLEAR_VIEW_MM);
            let tip_mm = controllers
                .leading()
                .map(|controller| tip_mm(&controller).into());
            tip_mm.is_some_and(|tip_mm: glam::Vec3A| tip_mm.clamp(near.low, near.high) == tip_mm)
        };
        let is_at_work =
            controllers.is_grabbing() || room.pointer.is_pointing() || work.is_some_and(is_near);
        let labelled = if is_at_work {
            [None; 2]
        } else {
            controllers.both()
        };
        self.props
            .label(scene, labelled, controllers.lead(), to_world)
    }
}

fn room_look(room: &RoomState, world_to_work_area: Affine3A, work: Option<Bounds>) -> RoomLook {
    let known_mm = Some(room.work_area.to_room().translation.y).filter(|_| room.room.has_floor);
    let height_mm = known_mm.unwrap_or(GUESSED_FLOOR_MM);
    // The ball round the work, so that turning it does not move the stand.
    let under_work_mm = work.map(|work| {
        let middle_mm = world_to_work_area.transform_point3a(work.low.midpoint(work.high));
        middle_mm.y
            - world_to_work_area
                .transform_vector3a((work.high - work.low) / 2.0)
                .length()
            - STAND_GAP_MM
    });
    RoomLook {
        world_to_room: Affine3A::from_translation(Vec3::Y * height_mm) * world_to_work_area,
        stand_height_mm: (height_mm
            + under_work_mm.map_or(STAND_TOP_MM, |under_mm| under_mm.min(STAND_TOP_MM)))
        .max(0.0),
        stand_radius_mm: STAND_RADIUS_MM,
    }
}
