//! Turning where there is no room to turn.

use glam::vec3;

use super::*;
use crate::tool::turn_between;

/// Two walls at `x = ±1` that face each other, in squares of side `cell`.
fn slot(cell: f32) -> SphereTree {
    let count = (12.0 / cell) as u16;
    let wall = |side: f32| {
        let vertices = (0..(count + 1).pow(2)).map(|at| {
            let [y, z] = [at % (count + 1), at / (count + 1)].map(|n| f32::from(n) * cell - 6.0);
            (vec3(side, y, -side * z), Vec3::NEG_X * side)
        });
        let firsts = (0..count * count).map(|at| at + at / count);
        let triangles: Vec<_> = firsts
            .flat_map(|a| [[a, a + 1, a + count + 2], [a, a + count + 2, a + count + 1]])
            .collect();
        SphereTree::leaf(vertices, &triangles)
    };
    SphereTree::branch(std::array::from_fn(|at| wall(*[-1.0, 1.0].get(at)?))).unwrap()
}

#[test]
fn a_blade_in_a_slot_turns_only_as_far_as_the_walls_allow() {
    for cell in [12.0, 0.5] {
        let (slot, mut proxy) = (slot(cell), ShapedProxy::new(Shape::KNIFE, 5.0));
        let mut hold = |angle: f32| {
            let pull = Pull {
                goal: Vec3::ZERO,
                aim: Quat::from_rotation_z(angle),
                travel_mm: 0.1,
                stride_mm: 0.0,
                friction: 0.0,
                let_go_mm: 0.004,
                lever_mm: 0.04,
                is_cutting: false,
            };
            for _ in 0..500 {
                proxy.follow(Some(&slot), pull);
                assert!(proxy.centre.length() < 0.1);
            }
            turn_between(Quat::IDENTITY, proxy.orientation).z
        };
        // Inside its rounded edges the blade is 2.3 by 0.1 mm each way, and has 0.8 mm of room.
        let jammed = (0.8 / 2.3_f32.hypot(0.1)).asin() - 0.1_f32.atan2(2.3);
        for side in [1.0, -1.0] {
            let reached = hold(1.5 * side);
            assert!(
                (reached - jammed * side).abs() < 0.02,
                "{reached} for {jammed}"
            );
        }
        assert!(hold(0.0).abs() < 0.001);
    }
}
