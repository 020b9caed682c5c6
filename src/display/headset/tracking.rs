//! Where the head and the hands are, in a room that stays put when the runtime moves its origin.

use barro_calibration::{Frustum, View};
use glam::{Affine3A, Mat4, Quat, Vec3};
use openxr::{self as xr, ReferenceSpaceType};

use crate::display::Room;

pub const STEREO: xr::ViewConfigurationType = xr::ViewConfigurationType::PRIMARY_STEREO;
pub const NEAR_MM: f32 = 30.0;
pub const MM_PER_M: f32 = 1000.0;

/// Whether a position is measured, rather than guessed on from an earlier one. That of a device which
/// has never measured any is as good as it gets.
#[derive(Clone, Copy, Default)]
pub struct Fix {
    has_been_tracked: bool,
    pub is_sound: bool,
}

impl Fix {
    fn follow(&mut self, is_tracked: bool) {
        self.has_been_tracked |= is_tracked;
        self.is_sound = is_tracked || !self.has_been_tracked;
    }
}

pub struct Tracking {
    pub head: Fix,
    pub base: xr::Space,
    kind: ReferenceSpaceType,
    base_to_room: Affine3A,
    /// When the runtime will move an origin, and where the base's then goes, if that is the one.
    pending: Vec<(xr::Time, Affine3A)>,
}

impl Tracking {
    /// Prefers the stage, whose origin is the same in every run, as a calibrated stylus needs.
    pub fn new(session: &xr::Session<xr::Vulkan>) -> xr::Result<Self> {
        let has_stage = session
            .enumerate_reference_spaces()?
            .contains(&ReferenceSpaceType::STAGE);
        let kind = if has_stage {
            ReferenceSpaceType::STAGE
        } else {
            ReferenceSpaceType::LOCAL
        };
        let base = session.create_reference_space(kind, xr::Posef::IDENTITY)?;
        Ok(Self {
            head: Fix::default(),
            base,
            kind,
            base_to_room: Affine3A::IDENTITY,
            pending: Vec::new(),
        })
    }

    pub fn expect(&mut self, change: xr::ReferenceSpaceChangePending) {
        let moves_base = change.reference_space_type() == self.kind && change.pose_valid();
        let new_to_old = if moves_base {
            affine(change.pose_in_previous_space())
        } else {
            Affine3A::IDENTITY
        };
        self.pending.push((change.change_time(), new_to_old));
    }

    /// Makes up for the moves of origins that are due by `time`. Returns whether there were any.
    pub fn catch_up(&mut self, time: xr::Time) -> bool {
        let due = self
            .pending
            .extract_if(.., |(due, _)| due.as_nanos() <= time.as_nanos());
        due.map(|(_, new_to_old)| self.base_to_room *= new_to_old)
            .count()
            > 0
    }

    pub fn locate(
        &self,
        space: &xr::Space,
        fix: &mut Fix,
        time: xr::Time,
    ) -> xr::Result<Option<Affine3A>> {
        let location = space.locate(&self.base, time)?;
        let valid =
            xr::SpaceLocationFlags::POSITION_VALID | xr::SpaceLocationFlags::ORIENTATION_VALID;
        fix.follow(
            location
                .location_flags
                .contains(xr::SpaceLocationFlags::POSITION_TRACKED),
        );
        let pose = self.base_to_room * affine(location.pose);
        Ok((location.location_flags.contains(valid) && pose.is_finite()).then_some(pose))
    }

    /// The eyes as they are predicted to be at `time`. `None` while the headset has lost its place.
    pub fn eyes(
        &mut self,
        session: &xr::Session<xr::Vulkan>,
        time: xr::Time,
    ) -> xr::Result<Option<[xr::View; 2]>> {
        let (flags, views) = session.locate_views(STEREO, time, &self.base)?;
        let valid = xr::ViewStateFlags::POSITION_VALID | xr::ViewStateFlags::ORIENTATION_VALID;
        self.head
            .follow(flags.contains(xr::ViewStateFlags::POSITION_TRACKED));
        Ok(views.try_into().ok().filter(|_| flags.contains(valid)))
    }

    /// With no controllers, and nobody attending.
    pub fn room(&self, eyes: [xr::View; 2], pixels: glam::UVec2) -> Room {
        let [left, right] = eyes.map(|eye| self.base_to_room * affine(eye.pose));
        let view = |eye_to_room: Affine3A, fov: xr::Fovf| {
            let frustum = Frustum {
                left: fov.angle_left.tan(),
                right: fov.angle_right.tan(),
                bottom: fov.angle_down.tan(),
                top: fov.angle_up.tan(),
            };
            View::perspective(Mat4::from(eye_to_room.inverse()), frustum, NEAR_MM)
        };
        let turn = |eye: Affine3A| Quat::from_mat3a(&eye.matrix3).normalize();
        Room {
            views: vec![view(left, eyes[0].fov), view(right, eyes[1].fov)],
            eye_mm: left.translation.midpoint(right.translation).into(),
            head_to_room: turn(left).slerp(turn(right), 0.5),
            pixels,
            screen: None,
            controllers: [None; 2],
            is_attended: false,
        }
    }
}

/// Stands in for the eyes until they have been located.
pub fn unlocated_eyes() -> [xr::View; 2] {
    let fov = xr::Fovf {
        angle_left: -0.7,
        angle_right: 0.7,
        angle_up: 0.7,
        angle_down: -0.7,
    };
    [xr::View {
        pose: xr::Posef::IDENTITY,
        fov,
    }; 2]
}

fn affine(
    xr::Posef {
        orientation,
        position,
    }: xr::Posef,
) -> Affine3A {
    let rotation = glam::Vec4::new(orientation.x, orientation.y, orientation.z, orientation.w)
        .normalize_or(glam::Vec4::W);
    Affine3A::from_rotation_translation(
        Quat::from_vec4(rotation),
        Vec3::new(position.x, position.y, position.z) * MM_PER_M,
    )
}
