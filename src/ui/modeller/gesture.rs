//! What a press and a drag do to a form, whether a mouse, a stylus or a controller makes them.
//!
//! Shift adds to the selection. Ctrl takes from it, or places a blob that digs.

use std::collections::BTreeSet;
use std::sync::Arc;

use glam::{Quat, Vec2, Vec3};

use super::selection::{Follower, Places, shifted};
use super::{BlobKind, Modeller};

use crate::shapes::{Blob, Form, Handle, Lathe, Patches, Skeleton};
use crate::ui::aim::SLACK;
use crate::ui::{Aim, Camera, Grip, Modifiers};

pub(super) enum Drag {
    Move {
        start: Arc<Form>,
        followers: Vec<Follower>,
        from: Aim,
        anchor_mm: Vec3,
        /// Added to the move, for a handle that is to go to the hand.
        lead_mm: Vec3,
        has_begun: bool,
    },
    Box {
        corners: [Aim; 2],
        before: BTreeSet<usize>,
    },
    /// A new profile, once it has three points.
    Draw { start: Lathe, points_mm: Vec<Vec2> },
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

impl Modeller {
    /// The normal of the plane that the form's handles keep to, if they do.
    fn plane_of(&self, form: &Form) -> Option<Vec3> {
        matches!(form, Form::Lathe(_)).then(|| self.space.outer_direction(Vec3::Z))
    }

    /// Where the hand is in the plane of a profile, in the piece's own space.
    fn on_profile_mm(&self, lathe: &Lathe, aim: Aim, camera: &Camera) -> Vec3 {
        let normal = self.space.outer_direction(Vec3::Z);
        self.space.own_point(aim.point_mm(
            self.space.outer_point(lathe.axis_mm),
            Some(normal),
            camera,
        ))
    }

    pub(super) fn nearest(&self, form: &Form, aim: Aim, camera: Option<&Camera>) -> Option<Handle> {
        let depth = |handle: &Handle| {
            camera.map_or(0.0, |camera| {
                -self
                    .space
                    .outer_point(handle.position_mm)
                    .dot(camera.eye_to_world() * Vec3::Z)
            })
        };
        let within = form.handles().into_iter().filter_map(|handle| {
            Some((
                aim.distance(self.space.outer_point(handle.position_mm), camera)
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
            (drag, grip.aim.is_tip())
        });
        match &mut drag {
            Drag::Move {
                start,
                followers,
                from,
                anchor_mm,
                lead_mm,
                has_begun,
            } => {
                let [from_mm, to_mm] = [*from, grip.aim]
                    .map(|aim| aim.point_mm(*anchor_mm, self.plane_of(start), camera));
                *has_begun |= grip
                    .aim
                    .distance(from_mm, Some(camera))
                    .is_some_and(|share| share > SLACK);
                if *has_begun {
                    let by_mm = *lead_mm + self.space.to_own.transform_vector3(to_mm - from_mm);
                    self.replace(shifted(start, followers, |_| by_mm));
                }
            }
            Drag::Box { corners, before } => {
                corners[1] = grip.aim;
                let within = form.handles().into_iter().filter(|handle| {
                    is_in_box(*corners, self.space.outer_point(handle.position_mm), camera)
                });
                let within: BTreeSet<usize> = within.map(|handle| handle.number).collect();
                self.selected = if grip.modifiers.ctrl {
                    &*before - &within
                } else {
                    &*before | &within
                };
            }
            Drag::Draw { start, points_mm } => {
                let (point_mm, step_mm) = (
                    start.in_profile(self.on_profile_mm(start, grip.aim, camera)),
                    grip.radius_mm / self.space.scale,
                );
                if points_mm
                    .last()
                    .is_none_or(|last| last.distance(point_mm) > step_mm)
                {
                    points_mm.push(point_mm);
                    self.draw_profile(start, points_mm, step_mm);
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

    fn moving(&self, start: Arc<Form>, grip: Grip, anchor_mm: Vec3, lead_mm: Vec3) -> Drag {
        Drag::Move {
            followers: self.followers(&start, grip.symmetry),
            start,
            from: grip.aim,
            anchor_mm,
            lead_mm,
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
            (numbers, self.space.outer_point(handle.position_mm))
        });
        let by_surface = || {
            let (Form::Blobs(blobs), Some((_, point_mm))) = (&*form, grip.on_clay) else {
                return None;
            };
            Some((
                blobs
                    .handles_of(blobs.strongest_at(self.space.own_point(point_mm))?)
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
                self.moving(form, grip, anchor_mm, Vec3::ZERO)
            }
            picked => Drag::Box {
                corners: [grip.aim; 2],
                before: &self.selected - &picked.unwrap_or_default().0,
            },
        }
    }

    /// What is placed is selected, and follows the rest of the drag.
    fn place(&mut self, old: &Form, grip: Grip, camera: &Camera) -> Drag {
        let anchor_mm = match (old, grip.aim, grip.on_clay) {
            (Form::Lathe(lathe), aim, _) => self
                .space
                .outer_point(self.on_profile_mm(lathe, aim, camera)),
            (_, Aim::Pixel(_), Some((_, on_clay_mm))) => on_clay_mm,
            (_, aim, _) => aim.point_mm(self.space.outer_point(Vec3::ZERO), None, camera),
        };
        let (mut form, place_mm) = (old.clone(), self.space.own_point(anchor_mm));
        let grip = Grip {
            radius_mm: grip.radius_mm / self.space.scale,
            ..grip
        };
        let [up, backward] =
            [Vec3::Y, Vec3::Z].map(|axis| self.space.own_axes() * (camera.eye_to_world() * axis));
        let (turn, mut lead_mm) = (
            Quat::from_mat3(&glam::Mat3::from_cols(up.cross(backward), up, backward)).normalize(),
            Vec3::ZERO,
        );
        self.selected = match &mut form {
            Form::Blobs(blobs) => {
                let (first, blob) = (blobs.components.len(), self.next_blob(place_mm, turn, grip));
                let blob = Blob {
                    radius_mm: blob.radius_mm / blobs.falloff.lone_distance(1.0 / blobs.threshold),
                    ..blob
                };
                // A click leaves a segment hanging down. A drag takes its end to the hand.
                lead_mm = blob.ends_mm()[1].map_or(Vec3::ZERO, |end_mm| place_mm - end_mm);
                for image in grip
                    .symmetry
                    .distinct_images()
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
            _ => self.moving(Arc::new(form), grip, anchor_mm, lead_mm),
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
