//! Where the head and the hands are, in a room that stays put when the runtime moves its origin.

use barro_calibration::{Frustum, View};
use glam::{Affine3A, Mat4, Quat, Vec3};
use openxr::{self as xr, ReferenceSpaceType};

use crate::display::{Anchor, Room};

pub const STEREO: xr::ViewConfigurationType = xr::ViewConfigurationType::PRIMARY_STEREO;
pub const NEAR_MM: f32 = 30.0;
pub const MM_PER_M: f32 = 1000.0;
/// No head moves or turns this far in a frame.
const JUMP: (f32, f32) = (60.0, 0.25);
/// A jump within this many frames of a recentring was a move of the origin.
const NEAR_FRAMES: u64 = 3;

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
    /// It is the base while it is there, as its origin is the same in every run.
    stage: Option<xr::Space>,
    local: xr::Space,
    base_to_room: Affine3A,
    anchor: Anchor,
    /// When the runtime will move an origin, whether that is the base's, and where that then goes, if it says.
    pending: Vec<(xr::Time, bool, Option<Affine3A>)>,
    frames: u64,
    last_eye: Option<Affine3A>,
    /// The frames of the last jump of the head, and of the last recentring.
    suspicions: [Option<u64>; 2],
    has_recentred: bool,
}

impl Tracking {
    pub fn new(session: &xr::Session<xr::Vulkan>) -> xr::Result<Self> {
        let space = |kind| session.create_reference_space(kind, xr::Posef::IDENTITY);
        let has_stage = session
            .enumerate_reference_spaces()?
            .contains(&ReferenceSpaceType::STAGE);
        Ok(Self {
            head: Fix::default(),
            stage: has_stage
                .then(|| space(ReferenceSpaceType::STAGE))
                .transpose()?,
            local: space(ReferenceSpaceType::LOCAL)?,
            base_to_room: Affine3A::IDENTITY,
            anchor: if has_stage {
                Anchor::Lasting
            } else {
                Anchor::Lost
            },
            pending: Vec::new(),
            frames: 0,
            last_eye: None,
            suspicions: [None; 2],
            has_recentred: false,
        })
    }

    pub fn base(&self) -> &xr::Space {
        self.stage.as_ref().unwrap_or(&self.local)
    }

    pub fn room_to_base(&self) -> Affine3A {
        self.base_to_room.inverse()
    }

    pub fn expect(&mut self, change: xr::ReferenceSpaceChangePending) {
        let base = if self.stage.is_some() {
            ReferenceSpaceType::STAGE
        } else {
            ReferenceSpaceType::LOCAL
        };
        let new_to_old = change
            .pose_valid()
            .then(|| affine(change.pose_in_previous_space()));
        self.pending.push((
            change.change_time(),
            change.reference_space_type() == base,
            new_to_old,
        ));
    }

    /// Makes up for the moves of origins that are due by `time`.
    fn catch_up(&mut self, time: xr::Time) {
        for (_, moves_base, new_to_old) in self
            .pending
            .extract_if(.., |(due, ..)| due.as_nanos() <= time.as_nanos())
        {
            (self.has_recentred, self.suspicions[1]) = (true, Some(self.frames));
            match new_to_old {
                _ if !moves_base => {}
                Some(new_to_old) if new_to_old.abs_diff_eq(Affine3A::IDENTITY, 1e-4) => {}
                Some(new_to_old) => {
                    self.base_to_room *= new_to_old;
                    self.anchor = if self.anchor == Anchor::Lost {
                        Anchor::Lost
                    } else {
                        Anchor::Moved
                    };
                }
                None => self.anchor = Anchor::Lost,
            }
        }
    }

    /// SteamVR moves its stage when the view is recentred, and may announce that only of another space.
    fn mind_jump(&mut self, eye: Affine3A) {
        let step = self
            .last_eye
            .replace(eye)
            .map_or(Affine3A::IDENTITY, |last| last.inverse() * eye);
        if step.translation.length() > JUMP.0
            || Quat::from_affine3a(&step)
                .normalize()
                .angle_between(Quat::IDENTITY)
                > JUMP.1
        {
            self.suspicions[0] = Some(self.frames);
        }
        if let [Some(jump), Some(recentring)] = self.suspicions
            && jump.abs_diff(recentring) <= NEAR_FRAMES
        {
            self.has_recentred |= jump == self.frames;
            self.anchor = Anchor::Lost;
        }
    }

    /// Whether the work should come before the eyes again.
    pub fn take_recentring(&mut self) -> bool {
        std::mem::take(&mut self.has_recentred)
    }

    pub fn locate(
        &self,
        space: &xr::Space,
        fix: &mut Fix,
        time: xr::Time,
    ) -> xr::Result<Option<Affine3A>> {
        let location = space.locate(self.base(), time)?;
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
        self.frames += 1;
        self.catch_up(time);
        let valid = xr::ViewStateFlags::POSITION_VALID | xr::ViewStateFlags::ORIENTATION_VALID;
        let (mut flags, mut views) = session.locate_views(STEREO, time, self.base())?;
        // A runtime may offer a stage that its user has never marked out.
        if !flags.contains(valid) && self.stage.is_some() {
            (flags, views) = session.locate_views(STEREO, time, &self.local)?;
            if flags.contains(valid) {
                (self.stage, self.base_to_room) = (None, Affine3A::IDENTITY);
                (self.anchor, self.has_recentred) = (Anchor::Lost, true);
            }
        }
        self.head
            .follow(flags.contains(xr::ViewStateFlags::POSITION_TRACKED));
        let eyes: Option<[xr::View; 2]> = views.try_into().ok().filter(|_| flags.contains(valid));
        eyes.iter()
            .for_each(|eyes| self.mind_jump(self.base_to_room * affine(eyes[0].pose)));
        Ok(eyes)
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
            anchor: self.anchor,
            has_floor: self.stage.is_some(),
            ..Room::default()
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
