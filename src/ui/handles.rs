//! The arrows, rings and knob by which a piece, its mirrors or a reference picture is placed.

use std::f32::consts::TAU;

use egui::Color32;
use glam::{DQuat, DVec3, Mat3, Vec3};

use super::aim::{Aim, Grip};
use super::{Camera, Overlay};
use crate::clay::{Bounds, Placement, Snap};
use crate::document::{Change, Document, Gesture};

const COLOURS: [Color32; 3] = [
    Color32::from_rgb(255, 110, 110),
    Color32::from_rgb(130, 225, 120),
    Color32::from_rgb(110, 170, 255),
];
const PLAIN: Color32 = Color32::from_rgb(235, 235, 245);
const HOT: Color32 = Color32::from_rgb(255, 225, 90);
/// An arrow's length in a window, as a share of the way from the picture's middle to its top.
const SIZE: f32 = 0.36;
// The rest are shares of that length.
const RING: f32 = 0.75;
const KNOB: f32 = 1.1;

/// What the handles are on.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Subject {
    #[default]
    Piece,
    Mirror,
    /// By its place in the list.
    Reference(usize),
}

#[derive(Clone, Copy, PartialEq)]
enum Handle {
    Middle,
    Knob,
    Arrow(usize),
    Ring(usize),
}

/// Where the handles stand, in the station's coordinates.
#[derive(Clone, Copy)]
struct Frame {
    centre_mm: Vec3,
    axes: Mat3,
    size_mm: f32,
    /// The mirrors' point only moves.
    only_moves: bool,
}

struct Drag {
    handle: Handle,
    from: Aim,
    /// The point of the handle that was taken.
    held_mm: Vec3,
    frame: Frame,
    start: Placement,
    /// What was last asked for. A hand at rest asks for nothing more.
    last: Placement,
    gesture: Gesture,
    /// Of a ring so far. It may pass half a turn.
    angle_rad: f32,
}

#[derive(Default)]
pub struct Handles {
    pub subject: Subject,
    hot: Option<Handle>,
    drag: Option<Drag>,
    was_down: bool,
    changes: Vec<(Change, Gesture)>,
}

/// What the handles need to know of the work.
#[derive(Clone, Copy)]
pub struct HandleSetting<'a> {
    pub document: &'a Document,
    /// The active piece's.
    pub bounds: Option<Bounds>,
    pub camera: &'a Camera,
    pub snap: Snap,
}

impl Subject {
    /// `None` if it is gone, hidden or locked. The mirrors stand as their piece does, at their own point.
    pub fn placement(self, document: &Document) -> Option<Placement> {
        let piece = Some(document.active_piece()).filter(|piece| piece.visible && !piece.locked);
        match self {
            Self::Piece => Some(piece?.clay.placement()),
            Self::Mirror => {
                let placement = piece?.clay.placement();
                Some(Placement {
                    position_mm: placement
                        .to_model()
                        .transform_point3(piece?.mirror_mm.as_dvec3()),
                    ..placement
                })
            }
            Self::Reference(at) => document
                .aids
                .references
                .get(at)
                .filter(|shown| shown.visible)
                .map(|shown| shown.placement),
        }
    }

    pub fn change_to(self, placement: Placement, document: &Document) -> Change {
        match self {
            Self::Piece => Change::Place(document.active, placement),
            Self::Mirror => {
                let to_own = document
                    .active_piece()
                    .clay
                    .placement()
                    .to_model()
                    .inverse();
                // Rounding must not leave a mirror just beside the middle, where it would no longer be exact.
                let own_mm = to_own
                    .transform_point3(placement.position_mm)
                    .map(|mm| if mm.abs() < 1e-5 { 0.0 } else { mm });
                Change::MoveMirror(document.active, own_mm.as_vec3())
            }
            Self::Reference(at) => match document.aids.references.get(at) {
                Some(old) => Change::SetReference(
                    at,
                    Some(crate::document::Reference {
                        placement,
                        ..old.clone()
                    }),
                ),
                None => Change::Several(Vec::new()),
            },
        }
    }
}

impl Frame {
    fn handles(self) -> impl Iterator<Item = Handle> {
        let turning = [Handle::Knob]
            .into_iter()
            .chain((0..3).map(Handle::Ring))
            .filter(move |_| !self.only_moves);
        [Handle::Middle]
            .into_iter()
            .chain((0..3).map(Handle::Arrow))
            .chain(turning)
    }

    /// Near enough to each other that a hand cannot slip between them.
    fn points_of(self, handle: Handle, camera: &Camera) -> Vec<Vec3> {
        let offsets: Vec<Vec3> = match handle {
            Handle::Middle => vec![Vec3::ZERO],
            Handle::Knob => {
                vec![camera.eye_to_world() * Vec3::new(-1.0, 1.0, 0.0).normalize() * KNOB]
            }
            Handle::Arrow(axis) => (4..=20)
                .map(|step| self.axes.col(axis) * step as f32 / 20.0)
                .collect(),
            Handle::Ring(axis) => {
                let [first, second] = [1, 2].map(|next| self.axes.col((axis + next) % 3));
                let at = |step: u32| (TAU * step as f32 / 72.0).sin_cos();
                (0..=72)
                    .map(at)
                    .map(|(sin, cos)| (first * cos + second * sin) * RING)
                    .collect()
            }
        };
        offsets
            .into_iter()
            .map(|offset| self.centre_mm + offset * self.size_mm)
            .collect()
    }
}

impl Handles {
    fn frame(
        &self,
        HandleSetting {
            document,
            bounds,
            camera,
            ..
        }: HandleSetting,
    ) -> Option<Frame> {
        let placement = self.subject.placement(document)?;
        let (space, only_moves) = (
            placement.space_from(document.origin_mm),
            self.subject == Subject::Mirror,
        );
        // In stereo the clay hides what is inside it, so the rings go round the piece.
        let around_mm = bounds
            .filter(|_| camera.magnification().is_some())
            .map_or(0.0, |bounds| {
                (bounds.high - bounds.low).max_element() * 0.6 / RING
            });
        Some(Frame {
            centre_mm: space.outer_point(Vec3::ZERO),
            axes: if only_moves {
                space.own_axes().transpose()
            } else {
                Mat3::IDENTITY
            },
            size_mm: around_mm.max(SIZE * camera.half_height_mm()),
            only_moves,
        })
    }

    /// `grip` is `None` while the hand is away, or holds another tool.
    pub fn follow(&mut self, grip: Option<Grip>, setting: HandleSetting) {
        let is_down = grip.is_some_and(|grip| grip.is_down);
        let was_down = std::mem::replace(&mut self.was_down, is_down);
        let Some((grip, frame)) = grip.zip(self.frame(setting)) else {
            return (self.hot, self.drag) = (None, None);
        };
        if !(is_down && was_down) {
            let points = frame.handles().flat_map(|handle| {
                frame
                    .points_of(handle, setting.camera)
                    .into_iter()
                    .map(move |point| (handle, point))
            });
            // An arrow wins where a ring crosses it.
            let ranked = points.filter_map(|(handle, point)| {
                let share = grip
                    .aim
                    .distance(point, Some(setting.camera))
                    .filter(|&share| share < 1.0)?;
                Some((
                    share + f32::from(matches!(handle, Handle::Ring(_))),
                    handle,
                    point,
                ))
            });
            let nearest = ranked.min_by(|a, b| a.0.total_cmp(&b.0));
            self.hot = nearest.map(|(_, handle, _)| handle);
            self.drag = nearest
                .zip(self.subject.placement(setting.document))
                .filter(|_| is_down)
                .map(|((_, handle, held_mm), start)| Drag {
                    handle,
                    from: grip.aim,
                    held_mm,
                    frame,
                    start,
                    last: start,
                    gesture: Gesture::default(),
                    angle_rad: 0.0,
                });
        } else if let Some(drag) = self.drag.as_mut() {
            let placement = if grip.aim == drag.from {
                drag.start
            } else {
                drag.placement(grip.aim, setting)
            };
            if std::mem::replace(&mut drag.last, placement) != placement {
                self.changes.push((
                    self.subject.change_to(placement, setting.document),
                    drag.gesture,
                ));
            }
        }
    }

    /// Whether a press is for the handles, and not for the clay.
    pub fn take_the_hand(&self) -> bool {
        self.hot.is_some() || self.subject != Subject::Piece
    }

    pub fn is_held_by_tip(&self) -> bool {
        self.drag.as_ref().is_some_and(|drag| drag.from.is_tip())
    }

    pub fn take_changes(&mut self) -> Vec<(Change, Gesture)> {
        std::mem::take(&mut self.changes)
    }

    pub fn draw(&self, overlay: &mut Overlay, setting: HandleSetting) {
        let Some(frame) = self.frame(setting) else {
            return;
        };
        for handle in frame.handles() {
            let points = frame.points_of(handle, setting.camera);
            let colour = match handle {
                _ if self.hot == Some(handle) => HOT,
                Handle::Arrow(axis) | Handle::Ring(axis) => COLOURS[axis],
                Handle::Middle | Handle::Knob => PLAIN,
            };
            overlay.path(points.iter().copied(), colour);
            if !matches!(handle, Handle::Ring(_)) {
                overlay.dot(points[points.len() - 1], 6.0, colour);
            }
        }
    }
}

impl Drag {
    fn placement(
        &mut self,
        aim: Aim,
        HandleSetting { camera, snap, .. }: HandleSetting,
    ) -> Placement {
        let (
            Frame {
                centre_mm, axes, ..
            },
            start,
        ) = (self.frame, self.start);
        let toward_eye = camera.eye_to_world() * Vec3::Z;
        let ends = |normal: Option<Vec3>| {
            [self.from, aim].map(|aim| aim.point_mm(self.held_mm, normal, camera))
        };
        match self.handle {
            Handle::Middle => {
                let [from, to] = ends(None);
                Placement {
                    position_mm: (start.position_mm + (to - from).as_dvec3())
                        .map(|mm| snap.length_mm(mm)),
                    ..start
                }
            }
            Handle::Arrow(axis) => {
                let along = axes.col(axis);
                let [from, to] = ends(toward_eye.reject_from_normalized(along).try_normalize());
                let (way_mm, along) = (f64::from((to - from).dot(along)), along.as_dvec3());
                let before_mm = start.position_mm.dot(along);
                start.moved(along * (snap.length_mm(before_mm + way_mm) - before_mm))
            }
            Handle::Knob => {
                let [from, to] = ends(None).map(|point| f64::from(point.distance(centre_mm)));
                Placement {
                    scale: snap.scale(start.scale * to / from),
                    ..start
                }
                .limited()
            }
            Handle::Ring(axis) => {
                let (about, spoke) = (axes.col(axis), self.held_mm - centre_mm);
                if aim.is_tip() || about.dot(toward_eye).abs() > 0.35 {
                    let [from, to] = ends(Some(about))
                        .map(|point| (point - centre_mm).reject_from_normalized(about));
                    let angle_rad = from.cross(to).dot(about).atan2(from.dot(to));
                    self.angle_rad = angle_rad + TAU * ((self.angle_rad - angle_rad) / TAU).round();
                } else {
                    // Seen edge on, it turns as a wheel does under a finger on its near side.
                    let [from, to] = ends(None);
                    self.angle_rad =
                        (to - from).dot(about.cross(toward_eye).normalize()) / spoke.length();
                }
                let turn_rad = snap
                    .turn_deg(f64::from(self.angle_rad).to_degrees())
                    .to_radians();
                start.turned(DQuat::from_axis_angle(DVec3::AXES[axis], turn_rad))
            }
        }
    }
}
