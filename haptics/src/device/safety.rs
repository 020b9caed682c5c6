//! The safety stage. A device accepts only a [`SafeForce`], and only this module can make one.

use glam::Vec3;

use super::DeviceLimits;

/// A force that has passed the safety stage: finite, and within the device's limit.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SafeForce(Vec3);

impl SafeForce {
    /// Saturation scales the whole vector, so the direction is kept. Nonsense becomes zero.
    pub(crate) fn limit(wanted_n: Vec3, limits: &DeviceLimits) -> Self {
        let size = wanted_n.length();
        Self(if !size.is_finite() {
            Vec3::ZERO
        } else if size > limits.max_force_n {
            // A few units in the last place short, so that rounding cannot exceed the limit.
            wanted_n * (limits.max_force_n / size * (1.0 - 4.0 * f32::EPSILON))
        } else {
            wanted_n
        })
    }

    /// The force on the hand.
    pub fn newtons(self) -> Vec3 {
        self.0
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn limited(wanted_n: Vec3) -> Vec3 {
        SafeForce::limit(wanted_n, &DeviceLimits::new(3.3, 1.0, 0.0).unwrap()).newtons()
    }

    #[test]
    fn saturation_keeps_the_direction() {
        assert_eq!(
            limited(Vec3::new(1.0, -2.0, 2.0)),
            Vec3::new(1.0, -2.0, 2.0)
        );
        let force = limited(Vec3::new(10.0, -20.0, 20.0));
        assert!(force.abs_diff_eq(Vec3::new(1.1, -2.2, 2.2), 1e-5));
        assert!(force.length() <= 3.3);
    }

    #[test]
    fn a_force_that_is_not_finite_becomes_zero() {
        for bad in [f32::NAN, f32::INFINITY, f32::NEG_INFINITY] {
            assert_eq!(limited(Vec3::new(1.0, bad, 0.0)), Vec3::ZERO);
        }
    }
}
