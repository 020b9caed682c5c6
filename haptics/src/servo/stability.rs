//! That a press comes to rest, and that it is the stabilising measures which make it so.

use glam::Vec3;

use super::Servo;
use crate::*;

/// A stylus that claims to show any stiffness and no damping. That turns off the stiffness limit,
/// the coupling's damper and the passivity observer's.
struct Unstabilised(SimulatedStylus);

impl Device for Unstabilised {
    fn limits(&self) -> DeviceLimits {
        DeviceLimits {
            max_stiffness_n_per_mm: 100.0,
            max_damping_n_s_per_mm: 0.0,
            ..self.0.limits()
        }
    }

    fn read(&mut self) -> Reading {
        self.0.read()
    }

    fn write(&mut self, force: SafeForce) {
        self.0.write(force);
    }
}

/// The cases in which a press still wanders by more than two encoder steps after a second.
fn unsettled(stabilised: bool) -> Vec<String> {
    let corners = [(-90.0, 90.0), (90.0, 90.0), (0.0, -90.0)];
    let vertices = corners.map(|(x, z)| (Vec3::new(x, 0.0, z), Vec3::Y));
    let floor = SphereTree::leaf(vertices.into_iter(), &[[0, 1, 2]]);
    let tool = Tool::ball(5.0, 1.0, Action::Touch, ()).unwrap();
    let mut cases = Vec::new();
    for (device, profile) in StylusProfile::PRESETS {
        for (name, material) in Material::PRESETS {
            for (hand_name, hand, depth_mm) in
                [("light", Hand::LIGHT, 4.0), ("firm", Hand::FIRM, 1.5)]
            {
                for delay_ms in 0..=2 {
                    let (mut servo, mut links) = Servo::new(tool, *material, floor.clone());
                    let profile = profile.with_extra_delay_ms(delay_ms).unwrap();
                    let mut stylus =
                        Unstabilised(SimulatedStylus::new(profile, hand, Vec3::Y * 45.0));
                    let (mut low, mut high) = (Vec3::MAX, Vec3::MIN);
                    for tick in 0..2000 {
                        let height_mm = (45.0 - 0.08 * tick as f32).max(5.0 - depth_mm);
                        stylus.0.aim(Vec3::new(0.1 * height_mm, height_mm, 0.0));
                        if stabilised {
                            servo.tick(&mut stylus.0)
                        } else {
                            servo.tick(&mut stylus)
                        }
                        let pose = links.controls.pose();
                        if tick >= 1550 {
                            (low, high) = (low.min(pose.stylus_mm), high.max(pose.stylus_mm));
                            assert!(
                                !stabilised || pose.force_n.y > 0.2,
                                "{device} does not press"
                            );
                        }
                    }
                    if (high - low).max_element() > 2.01 * profile.encoder_step_mm() {
                        cases.push(format!(
                            "{device}, {name}, {hand_name}, {delay_ms} ms: {}",
                            high - low
                        ));
                    }
                }
            }
        }
    }
    cases
}

#[test]
fn a_press_settles_for_every_stylus_material_hand_and_delay() {
    assert_eq!(unsettled(true), [""; 0]);
}

#[test]
fn the_same_press_shakes_without_the_stabilising_measures() {
    let cases = unsettled(false);
    assert!(
        cases
            .iter()
            .any(|case| case.starts_with("touch, stone, light, 2 ms")),
        "{cases:?}"
    );
}
