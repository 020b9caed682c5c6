//! From counts to pose, and from force to current. Metres and desk axes throughout.
//!
//! Joint A turns the arm about the upright. B tilts the upper arm from straight up, and C the
//! forearm from straight down; both are measured against the upright, and positive toward the user.

use std::f64::consts::FRAC_PI_2;

use glam::{DMat3, DQuat, DVec3, dvec3};

#[derive(Clone, Debug, PartialEq)]
pub struct Linkage {
    /// The height of the shoulder, and the lengths of upper arm and forearm.
    pub lengths_m: DVec3,
    /// The middle of the workspace, from the foot of joint A.
    pub origin_m: DVec3,
    /// For joints A, B and C, with the sign of the motor's direction.
    pub radians_per_count: DVec3,
    /// For the same joints, with the same signs.
    pub amperes_per_newton_metre: DVec3,
    /// For the gimbal's joints, from the forearm outward.
    pub gimbal_radians_per_count: Option<DVec3>,
}

#[derive(Clone, Copy, Debug)]
pub struct Pose {
    pub position_m: DVec3,
    pub rotation: DQuat,
    /// Takes a force at the tip to the three motors' currents.
    pub amperes_per_newton: DMat3,
}

impl Linkage {
    /// `counts` are in the board's order, which has the gimbal's from the stylus inward.
    pub fn pose(&self, counts: [i32; 6]) -> Pose {
        let [a, b, c, d, e, f] = counts.map(f64::from);
        let angles = dvec3(a, b, c) * self.radians_per_count;
        let [(sin_a, cos_a), (sin_b, cos_b), (sin_c, cos_c)] = angles.to_array().map(f64::sin_cos);
        let [shoulder, upper_arm, forearm] = self.lengths_m.to_array();
        let (outward, sideways) = (dvec3(cos_a, sin_a, 0.0), dvec3(-sin_a, cos_a, 0.0));
        let reach = upper_arm * sin_b + forearm * sin_c;
        let height = shoulder + upper_arm * cos_b - forearm * cos_c;
        let jacobian = DMat3::from_cols(
            reach * sideways,
            upper_arm * (cos_b * outward - sin_b * DVec3::Z),
            forearm * (cos_c * outward + sin_c * DVec3::Z),
        );
        let rotation = self
            .gimbal_radians_per_count
            .map_or(DQuat::IDENTITY, |scale| {
                let gimbal = dvec3(f, e, d) * scale;
                DQuat::from_rotation_z(angles.x)
                    * DQuat::from_rotation_y(FRAC_PI_2 - angles.z)
                    * DQuat::from_rotation_x(gimbal.x)
                    * DQuat::from_rotation_y(gimbal.y)
                    * DQuat::from_rotation_x(gimbal.z)
            });
        Pose {
            position_m: reach * outward + height * DVec3::Z - self.origin_m,
            rotation,
            amperes_per_newton: DMat3::from_diagonal(self.amperes_per_newton_metre)
                * jacobian.transpose(),
        }
    }
}

impl Pose {
    /// For each motor, the unit force that it makes alone. `None` where the arm is nearly folded or
    /// stretched, as two motors then push the same way.
    pub fn single_motor_directions(&self) -> Option<[DVec3; 3]> {
        let [a, b, c] =
            [0, 1, 2].map(|motor| self.amperes_per_newton.row(motor).normalize_or_zero());
        let volume = a.dot(b.cross(c));
        let directions = [b.cross(c), c.cross(a), a.cross(b)];
        (volume.abs() > 0.3).then(|| directions.map(|direction| (direction / volume).normalize()))
    }
}
