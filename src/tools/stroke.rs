//! What a tool is told of the hand's motion, and what it may change.

use std::f32::consts::TAU;
use std::time::Duration;

use barro_haptics::{SphereTree, SurfacePoint};
use glam::{Mat3, Quat, Vec3};

use super::held::HeldTool;
use crate::clay::{Clay, PieceSpace, Pull, Sweep};

/// One tool's work, from the button going down to its coming up.
pub trait ToolWork: Send {
    fn follow(&mut self, motion: &Motion, target: Target);

    /// Whether it has been given motions whose effect is still to come.
    fn is_saving_up(&self) -> bool {
        false
    }

    /// What the surface is to show meanwhile, though the clay has not changed yet.
    fn pull(&self) -> Option<Pull> {
        None
    }

    /// What is to be seen and felt in place of the clay, which does not change until the stroke ends.
    fn stand_in(&self) -> Option<&Clay> {
        None
    }

    /// Does what is left to do when the button comes up.
    fn finish(&mut self, _clay: &mut Clay) {}
}

/// A straight move of the tool's centre. A stroke is given it in the coordinates that its piece had when it began.
#[derive(Clone, Copy, Debug)]
pub struct Motion {
    pub held: HeldTool,
    pub path_mm: [Vec3; 2],
    /// From the tool's frame. In a flipped piece it reflects too.
    pub orientation: Mat3,
    pub pressure_n: f32,
    /// From the end of a brush's path to the hand.
    pub to_hand_mm: Vec3,
    pub duration: Duration,
    /// The radius of what the hand feels.
    pub tip_mm: f32,
    /// The greatest spacing of the samples under the tool.
    pub detail_mm: f32,
    pub sequel: Sequel,
}

/// What comes after a motion.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sequel {
    Unknown,
    /// Later motions are waiting.
    MoreMotions,
    /// The sculptor is shown the clay, so nothing should be left saved up.
    Picture,
}

impl Motion {
    /// One that takes no time.
    pub fn instant(held: HeldTool, path_mm: [Vec3; 2], orientation: Quat, detail_mm: f32) -> Self {
        Self {
            held,
            path_mm,
            orientation: Mat3::from_quat(orientation),
            pressure_n: 0.0,
            to_hand_mm: Vec3::ZERO,
            duration: Duration::ZERO,
            tip_mm: held.radius_mm,
            detail_mm,
            sequel: Sequel::Unknown,
        }
    }

    /// As a piece in this space sees it.
    pub fn in_piece(&self, space: &PieceSpace) -> Self {
        let mut held = self.held;
        held.radius_mm /= space.scale;
        held.twist.over_mm /= space.scale;
        held.min_wall_mm /= space.scale;
        Self {
            held,
            path_mm: self.path_mm.map(|point| space.own_point(point)),
            orientation: space.own_axes() * self.orientation,
            to_hand_mm: space.own_axes() * self.to_hand_mm / space.scale,
            tip_mm: self.tip_mm / space.scale,
            detail_mm: self.detail_mm / space.scale,
            ..*self
        }
    }

    pub fn sweep(&self) -> Sweep {
        Sweep {
            path_mm: self.path_mm,
            shape: self.held.shape,
            orientation: self.orientation,
            radius_mm: self.held.radius_mm,
        }
    }
}

/// The active piece.
pub struct Target<'a> {
    pub clay: &'a mut Clay,
    /// As it was when the stroke began.
    pub before: &'a Clay,
    pub surface: PieceSurface<'a>,
    /// That of its masked clay.
    pub masked: Option<&'a SphereTree>,
    /// What is to become a new piece.
    pub split_off: &'a mut Option<Clay>,
}

/// The piece's surface as of the last remesh, in its own space.
#[derive(Clone, Copy, Default)]
pub struct PieceSurface<'a>(pub Option<&'a SphereTree>);

impl PieceSurface<'_> {
    /// The point that a tip of this radius touches, or nearly.
    pub fn touched(&self, centre_mm: Vec3, tip_mm: f32) -> Option<SurfacePoint> {
        self.0?.nearest(centre_mm, 1.25 * tip_mm)
    }

    /// A point and the normal of the plane that the surface has on average under a brush. The point of contact alone would
    /// be the top of a bump, tilted every way.
    pub fn mean_plane(&self, contact: SurfacePoint, radius_mm: f32) -> (Vec3, Vec3) {
        let points = with_contact(contact, &self.rings(contact, radius_mm));
        let sum = |part: fn(&SurfacePoint) -> Vec3| points.iter().map(part).sum::<Vec3>();
        (
            sum(|point| point.position_mm) / points.len() as f32,
            sum(|point| point.normal).normalize_or(contact.normal),
        )
    }

    /// The same from medians, so that a groove or a bump that covers less than half of the brush neither tilts nor shifts it.
    pub fn median_plane(&self, contact: SurfacePoint, radius_mm: f32) -> (Vec3, Vec3) {
        let rings = self.rings(contact, radius_mm);
        let points = with_contact(contact, &rings);
        let slope = |along: Vec3| {
            along
                * median(points.iter().map(|point| {
                    point.normal.dot(along) / point.normal.dot(contact.normal).max(0.01)
                }))
        };
        let (across, along) = contact.normal.any_orthonormal_pair();
        let normal = (contact.normal + slope(across) + slope(along)).normalize();
        let normal = square_to_chords(normal, &rings).unwrap_or(normal);
        let heights =
            (points.iter()).map(|point| (point.position_mm - contact.position_mm).dot(normal));
        (contact.position_mm + normal * median(heights), normal)
    }

    /// Points of the surface that face as `contact` does, going round it and alternating between two rings.
    fn rings(&self, contact: SurfacePoint, radius_mm: f32) -> Rings {
        let (centre_mm, normal) = (contact.position_mm, contact.normal);
        let (across, along) = normal.any_orthonormal_pair();
        std::array::from_fn(|ray| {
            let (sin, cos) = (TAU * ray as f32 / RAYS as f32).sin_cos();
            let sideways = (across * cos + along * sin) * if ray % 2 == 0 { 0.35 } else { 0.7 };
            self.0?
                .cast_ray(centre_mm + (sideways + normal) * radius_mm, -normal)
                .filter(|hit| hit.distance_mm < 2.0 * radius_mm && hit.normal.dot(normal) > 0.0)
        })
    }
}

const RAYS: usize = 16;
type Rings = [Option<SurfacePoint>; RAYS];

fn with_contact(contact: SurfacePoint, rings: &Rings) -> Vec<SurfacePoint> {
    Vec::from_iter(std::iter::once(contact).chain(rings.iter().flatten().copied()))
}

/// There must be at least one value.
fn median(values: impl Iterator<Item = f32>) -> f32 {
    let mut values = Vec::from_iter(values);
    values.sort_by(f32::total_cmp);
    values[values.len() / 2].midpoint(values[(values.len() - 1) / 2])
}

/// A normal that suits all lines between opposite points far better than `normal` does, if there is one. On a fine texture the
/// points' own normals are astray, but their places still show the form. Beside a groove no normal suits them all.
fn square_to_chords(normal: Vec3, rings: &Rings) -> Option<Vec3> {
    /// The sine of a tilt that is too slight to mend.
    const SLIGHT: f32 = 0.02;
    let chord = |ray: usize| Some(rings[ray + RAYS / 2]?.position_mm - rings[ray]?.position_mm);
    let areas = (0..RAYS / 4).filter_map(|ray| Some(chord(ray)?.cross(chord(ray + RAYS / 4)?)));
    let square = areas.sum::<Vec3>().try_normalize()?;
    let chords = Vec::from_iter((0..RAYS / 2).filter_map(|ray| chord(ray)?.try_normalize()));
    let [own, least] = [normal, square]
        .map(|normal| (chords.iter()).fold(0.0, |most, chord| chord.dot(normal).abs().max(most)));
    (chords.len() > RAYS / 4 && own > SLIGHT.max(3.0 * least)).then_some(square)
}
