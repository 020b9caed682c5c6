//! How far a hand has moved, turned and scaled what it holds.

use glam::{Mat3, Quat, Vec3};

use super::stroke::Motion;

/// A turn of less than this, in radians, is what rounding makes of a wrist that is still.
const LEAST_TURN: f32 = 1e-3;

/// What a wheel, a stick or a script adds to the hand's own motion.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Twist {
    /// About the direction in which the tool points, by the right-hand rule.
    pub angle_rad: f32,
    pub scale: f32,
    /// It is spread over this much of the hand's path.
    pub over_mm: f32,
}

impl Twist {
    pub const NONE: Self = Self {
        angle_rad: 0.0,
        scale: 1.0,
        over_mm: 0.0,
    };

    pub fn then(self, more: Self) -> Self {
        Self {
            angle_rad: self.angle_rad + more.angle_rad,
            scale: self.scale * more.scale,
            ..self
        }
    }
}

pub struct Grip {
    /// The newest. It runs from where the hand took hold.
    pub motion: Motion,
    first_orientation: Mat3,
    travelled_mm: f32,
}

impl Grip {
    pub fn new(motion: &Motion) -> Self {
        Self {
            motion: *motion,
            first_orientation: motion.orientation,
            travelled_mm: motion.path_mm[0].distance(motion.path_mm[1]),
        }
    }

    pub fn follow(&mut self, motion: &Motion) {
        self.travelled_mm += self.motion.path_mm[1].distance(motion.path_mm[1]);
        self.motion = *motion;
    }

    /// Gives it all of its twist, however short the hand's path has turned out.
    pub fn complete(&mut self) {
        self.travelled_mm = f32::INFINITY;
    }

    fn share(&self) -> f32 {
        // `min` passes over the NaN of no path at all.
        (self.travelled_mm / self.motion.held.twist.over_mm).min(1.0)
    }

    pub fn displacement_mm(&self) -> Vec3 {
        self.motion.path_mm[1] - self.motion.path_mm[0]
    }

    /// Its axis, times its angle in radians.
    pub fn turn(&self) -> Vec3 {
        let now = self.motion.orientation;
        let wrist = Quat::from_mat3(&(now * self.first_orientation.transpose())).normalize();
        let wrist = if wrist.w < 0.0 { -wrist } else { wrist }.to_scaled_axis();
        // In a flipped piece the right hand is the left.
        let twist = -now.z_axis
            * now.determinant().signum()
            * self.motion.held.twist.angle_rad
            * self.share();
        twist
            + if wrist.length() < LEAST_TURN {
                Vec3::ZERO
            } else {
                wrist
            }
    }

    pub fn scale(&self) -> f32 {
        self.motion.held.twist.scale.powf(self.share())
    }
}
