//! What a press and a drag do to a form, whether a mouse, a stylus or a controller makes them.

use std::collections::BTreeSet;
use std::sync::Arc;

use glam::{Quat, Vec2, Vec3};

use super::selection::{Follower, Places, shifted};
use super::{BlobKind, Modeller};
use crate::clay::Symmetry;
use crate::shapes::{Blob, Form, Handle, Lathe, Patches, Skeleton};
use crate::ui::{Camera, Modifiers};

const REACH_PX: f32 = 10.0;
/// A hand moves a little when it clicks. This share of the reach is no drag yet.
const SLACK: f32 = 0.2;

/// In the station's coordinates.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Aim {
    Pixel(Vec2),
    Tip { tip_mm: Vec3, reach_mm: f32 },
}

#[derive(Clone, Copy)]
pub struct Grip {
    pub aim: Aim,
    /// The point of the active piece that is pointed at or touched.
    pub on_clay_mm: Option<Vec3>,
    pub is_down: bool,
    /// Shift adds to the selection. Ctrl takes from it, or places a blob that digs.
    pub modifiers: Modifiers,
    /// Of what is placed.
    pub radius_mm: f32,
    pub symmetry: Symmetry,
}

pub(super) enum Drag {
    Move {
        start: Arc<Form>,
        followers: Vec<Follower>,
        from: Aim,
        anchor_mm: Vec3,
        has_begun: bool,
    },
    Box {
        corners: [Aim; 2],
        before: BTreeSet<usize>,
    },
    /// A new profile, once it has three points.
    Draw { start: Lathe, points_mm: Vec<Vec2> },
}

impl Aim {
    /// How far it is from a point, as a share of its reach.
    fn distance(self, point_mm: Vec3, camera: Option<&Camera>) -> Option<f32> {
        Some(match self {
            Self::Pixel(pixel) => camera?.project(point_mm)?.distance(pixel) / REACH_PX,
            Self::Tip { tip_mm, reach_mm } => tip_mm.distance(point_mm) / reach_mm,
        })
    }

    /// A pixel's point is in the plane through `anchor_mm`, which faces the eye unless it has a `normal`.
    fn point_mm(self, anchor_mm: Vec3, normal: Option<Vec3>, camera: &Camera) -> Vec3 {
        let ray = match self {
            Self::Pixel(pixel) => camera.ray_through(pixel),
            Self::Tip { tip_mm, .. } => return tip_mm,
        };
        // A plane that is seen edge on would throw the point far away.
        let normal = normal
            .filter(|normal| normal.dot(ray.direction).abs() > 0.2)
            .unwrap_or(camera.eye_to_world() * Vec3::Z);
        ray.meet(anchor_mm, normal)
    }
}

fn is_in_box(corners: [Aim; 2], point_mm: Vec3, camera: &Camera) -> bool {
    match corners {
        [Aim::Pixel(a), Aim::Pixel(b)] => camera
            .project(point_mm)
            .is_some_and(|pixel| pixel == pixel.clamp(a.min(b), a.max(b))),
        [Aim::Tip { tip_mm: a, .. }, Aim::Tip { tip_mm: b, .. }] => {
            point_mm == point_mm.clamp(a.min(b), a.max(b))
        }
        _ => false,
    }
}

fn plane_of(form: &Form) -> Option<Vec3> {
    matches!(form, Form::Lathe(_)).then_some(Vec3::Z)
}

impl Modeller {
    pub(super) fn nearest(&self, form: &Form, aim: Aim, camera: Option<&Camera>) -> Option<Handle> {
        let depth = |handle: &Handle| {
            camera.map_or(0.0, |camera| {
                -handle.position_mm.dot(camera.eye_to_world() * Vec3::Z)
            })
        };
        let within = form.handles().into_iter().filter_map(|handle| {
            Some((
                aim.distance(handle.position_mm + self.offset_mm, camera)
                    .filter(|&share| share < 1.0)?,
                handle,
            ))
        });
        // Of handles behind one another, the nearest to the eye.
        let rank = |(share, handle): &(f32, Handle)| ((share * 20.0).round(), depth(handle));
        within
            .min_by(|a, b| {
                rank(a)
                    .partial_cmp(&rank(b))
                    .unwrap_or(std::cmp::Ordering::Equal)
            })
            .map(|(_, handle)| handle)
    }

    /// `None` while the hand is away.
    pub fn follow(&mut self, grip: Option<Grip>, camera: &Camera) {
        let (Some(grip), Some(form)) = (grip.filter(|grip| grip.is_down), self.form()) else {
            return self.drag = None;
        };
        let (mut drag, is_by_tip) = self.drag.take().unwrap_or_else(|| {
            self.begin_gesture();
            let drag = if self.is_placing {
                self.place(&form, grip, camera)
            } else {
                self.pick(form.clone(), grip, camera)
            };
            (drag, matches!(grip.aim, Aim::Tip { .. }))
        });
        match &mut drag {
            Drag::Move {
                start,
                followers,
                from,
                anchor_mm,
                has_begun,
            } => {
                let [from_mm, to_mm] =
                    [*from, grip.aim].map(|aim| aim.point_mm(*anchor_mm, plane_of(start), camera));
                *has_begun |= grip
                    .aim
                    .distance(from_mm, Some(camera))
                    .is_some_and(|share| share > SLACK);
                if *has_begun {
                    self.replace(shifted(start, followers, |_| to_mm - from_mm));
                }
            }
            Drag::Box { corners, before } => {
                corners[1] = grip.aim;
                let within = form.handles().into_iter().filter(|handle| {
                    is_in_box(*corners, handle.position_mm + self.offset_mm, camera)
                });
                let within: BTreeSet<usize> = within.map(|handle| handle.number).collect();
                self.selected = if grip.modifiers.ctrl {
                    &*before - &within
                } else {
                    &*before | &within
                };
            }
            Drag::Draw { start, points_mm } => {
                let point_mm = start.in_profile(
                    grip.aim
                        .point_mm(start.axis_mm + self.offset_mm, Some(Vec3::Z), camera)
                        - self.offset_mm,
                );
                if points_mm
                    .last()
                    .is_none_or(|last| last.distance(point_mm) > grip.radius_mm)
                {
                    points_mm.push(point_mm);
                    self.draw_profile(start, points_mm, grip.radius_mm);
                }
            }
        }
        self.drag = Some((drag, is_by_tip));
    }

    /// A line that ends where it began is a ring. Any other is closed along the axis.
    fn draw_profile(&mut self, start: &Lathe, points_mm: &[Vec2], step_mm: f32) {
        if let [first, _, .., last] = *points_mm {
            let is_ring = points_mm.len() > 4 && first.distance(last) < 2.0 * step_mm;
            let ends = [last, first]
                .into_iter()
                .filter(|end| !is_ring && end.x > 0.0)
                .map(|end| end.with_x(0.0));
            self.selected.clear();
            self.replace(Form::Lathe(Lathe {
                profile_mm: points_mm.iter().copied().chain(ends).collect(),
                ..start.clone()
            }));
        }
    }

    fn moving(&self, start: Arc<Form>, grip: Grip, anchor_mm: Vec3) -> Drag {
        Drag::Move {
            followers: self.followers(&start, grip.symmetry),
            start,
            from: grip.aim,
            anchor_mm,
            has_begun: false,
        }
    }

    fn pick(&mut self, form: Arc<Form>, grip: Grip, camera: &Camera) -> Drag {
        let Modifiers { ctrl, shift } = grip.modifiers;
        let by_handle = self.nearest(&form, grip.aim, Some(camera)).map(|handle| {
            let numbers = Places::of(&form)
                .at(handle.position_mm)
                .map(|handle| handle.number)
                .collect();
            (numbers, handle.position_mm + self.offset_mm)
        });
        let by_surface = || {
            let (Form::Blobs(blobs), Some(point_mm)) = (&*form, grip.on_clay_mm) else {
                return None;
            };
            Some((
                blobs
                    .handles_of(blobs.strongest_at(point_mm - self.offset_mm)?)
                    .collect(),
                point_mm,
            ))
        };
        let picked: Option<(BTreeSet<usize>, Vec3)> = by_handle.or_else(by_surface);
        if !ctrl
            && !shift
            && picked
                .as_ref()
                .is_none_or(|(numbers, _)| numbers.is_disjoint(&self.selected))
        {
            self.selected.clear();
        }
        match picked {
            Some((numbers, anchor_mm)) if !ctrl => {
                if shift || self.selected.is_empty() {
                    self.selected.extend(numbers);
                }
                self.moving(form, grip, anchor_mm)
            }
            picked => Drag::Box {
                corners: [grip.aim; 2],
                before: &self.selected - &picked.unwrap_or_default().0,
            },
        }
    }

    /// What is placed is selected, and follows the rest of the drag.
    fn place(&mut self, old: &Form, grip: Grip, camera: &Camera) -> Drag {
        let anchor_mm = match (old, grip.aim) {
            (Form::Lathe(lathe), aim) => {
                aim.point_mm(lathe.axis_mm + self.offset_mm, Some(Vec3::Z), camera)
            }
            (_, Aim::Tip { tip_mm, .. }) => tip_mm,
            (_, aim) => grip
                .on_clay_mm
                .unwrap_or_else(|| aim.point_mm(self.offset_mm, None, camera)),
        };
        let (mut form, place_mm, turn) = (
            old.clone(),
            anchor_mm - self.offset_mm,
            camera.eye_to_world(),
        );
        self.selected = match &mut form {
            Form::Blobs(blobs) => {
                let (first, blob) = (blobs.components.len(), self.next_blob(place_mm, turn, grip));
                let blob = Blob {
                    radius_mm: blob.radius_mm / blobs.falloff.lone_distance(1.0 / blobs.threshold),
                    ..blob
                };
                for image in grip
                    .symmetry
                    .images()
                    .into_iter()
                    .map(|map| blob.image(map))
                {
                    let is_there = |other: &Blob| {
                        other.centre_mm.distance(image.centre_mm) < 0.01 * blob.radius_mm
                    };
                    if !blobs.components[first..].iter().any(is_there) {
                        blobs.components.push(image);
                    }
                }
                blobs.handles_of(first).last().into_iter().collect()
            }
            Form::Patches(Patches { patches, .. }) => {
                let mut patch = Patches::sheet(4.0 * grip.radius_mm).patches[0];
                patch.points_mm = patch.points_mm.map(|point| place_mm + turn * point);
                patches.push(patch);
                (old.handles().len()..form.handles().len()).collect()
            }
            Form::Lathe(lathe) => [lathe.insert(place_mm)].into(),
            Form::Relief(_) => BTreeSet::new(),
        };
        self.replace(form.clone());
        match old {
            Form::Lathe(lathe) => Drag::Draw {
                start: lathe.clone(),
                points_mm: Vec::new(),
            },
            _ => self.moving(Arc::new(form), grip, anchor_mm),
        }
    }

    /// With the radius that its surface is to have.
    fn next_blob(
        &self,
        centre_mm: Vec3,
        turn: Quat,
        Grip {
            radius_mm,
            modifiers,
            ..
        }: Grip,
    ) -> Blob {
        let skeleton = match self.next_kind {
            BlobKind::Point => Skeleton::Point,
            BlobKind::Segment => Skeleton::Segment {
                end_mm: centre_mm + turn * Vec3::NEG_Y * 2.0 * radius_mm,
                end_radius_mm: 1.5 * radius_mm,
            },
            BlobKind::Box => Skeleton::Box {
                size_mm: Vec3::splat(3.0 * radius_mm),
                turn: Quat::IDENTITY,
            },
            BlobKind::Torus => Skeleton::Torus {
                ring_radius_mm: 3.0 * radius_mm,
                turn: Quat::IDENTITY,
            },
        };
        Blob {
            skeleton,
            strength: if self.next_digs != modifiers.ctrl {
                -1.0
            } else {
                1.0
            },
            centre_mm,
            radius_mm,
        }
    }
}
