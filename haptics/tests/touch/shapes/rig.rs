//! The tools under test, and a servo whose every tick must leave the heap alone.

use std::f32::consts::FRAC_PI_2;
use std::sync::LazyLock;

use barro_haptics::*;
use glam::{Quat, Vec3};

use crate::support::clay::Clay;
use crate::support::heap::heap_calls;
use crate::support::meshes::extrusion;
use crate::support::rig::Held;

pub const RADIUS: f32 = 5.0;

/// From −1 to 1 along X and Y and half as deep, with a notch 1 wide and 1 deep in its +Y side.
pub static FORK: LazyLock<Shape> = LazyLock::new(|| {
    let bar = |[left, right, top]: [f32; 3]| {
        extrusion(&[(left, top, f32::MAX), (right, top, f32::MAX)], -1.0, 0.5)
    };
    // Three bars that overlap, with their working ends turned from +Y to −Z.
    let bars = [[-1.0, -0.5, 1.0], [0.5, 1.0, 1.0], [-0.75, 0.75, 0.0]].map(bar);
    let corners = bars.iter().flatten().flatten();
    let positions: Vec<_> = corners.map(|(p, _)| Vec3::new(p.x, p.z, -p.y)).collect();
    let triangles: Vec<_> = (0..positions.len() as u32 / 3)
        .map(|at| [3 * at, 3 * at + 1, 3 * at + 2])
        .collect();
    Shape::from_mesh(&positions, &triangles).unwrap()
});

pub fn shapes() -> [Shape; 5] {
    [
        Shape::CYLINDER,
        Shape::CONE,
        Shape::SCRAPER,
        Shape::KNIFE,
        *FORK,
    ]
}

/// The working end points down, and the tool's Y axis lies along −Z.
pub fn downward() -> Quat {
    Quat::from_rotation_x(-FRAC_PI_2)
}

pub fn tool(shape: Shape, action: Action) -> Tool<()> {
    let detail_mm = RADIUS * shape.coarsest_detail();
    (Tool::ball(RADIUS, detail_mm, action, ()).unwrap()).with_shape(shape)
}

pub fn stroke(
    tool: Tool<()>,
    turn: Quat,
    path: &[Vec3],
    speed_mm_s: f32,
    hand: Hand,
) -> Stroke<()> {
    (Stroke::new(tool, path.to_vec(), speed_mm_s, hand).unwrap()).with_orientation(turn)
}

pub struct ShapeRig {
    pub links: Links<()>,
    pub edits: Vec<Edit<()>>,
    servo: Servo<()>,
    /// With the ticks from taking a batch of events to answering it.
    block: Option<(Clay, u32)>,
    /// The ticks left, and the last event of the batch.
    answer: Option<(u32, u64)>,
}

impl ShapeRig {
    pub fn fixed(surface: Option<SphereTree>, material: Material) -> Self {
        let (servo, links) = Servo::new(tool(Shape::BALL, Action::Touch), material, surface);
        Self {
            links,
            edits: Vec::new(),
            servo,
            block: None,
            answer: None,
        }
    }

    pub fn sculpting(mut block: Clay, material: Material, delay_ticks: u32) -> Self {
        let rig = Self::fixed(block.surface(), material);
        Self {
            block: Some((block, delay_ticks)),
            ..rig
        }
    }

    pub fn play(&mut self, stroke: Stroke<()>) -> Vec<Pose> {
        let mut performer = Performer::new(StylusProfile::TOUCH, vec![stroke]);
        let mut poses = Vec::new();
        while !performer.is_finished() {
            poses.push(self.tick(|servo| performer.tick(servo)));
            assert!(poses.len() < 20_000, "the stroke never ends");
        }
        poses
    }

    /// One tick with the stylus exactly in this pose.
    pub fn hold(&mut self, position_mm: Vec3, orientation: Quat, button: bool) -> Pose {
        let mut reading = Reading::new(position_mm, button);
        reading.orientation = orientation;
        self.tick(|servo| servo.tick(&mut Held(reading)))
    }

    fn tick(&mut self, tick: impl FnOnce(&mut Servo<()>)) -> Pose {
        assert_eq!(heap_calls(|| tick(&mut self.servo)), 0);
        if let Some((block, delay_ticks)) = &mut self.block {
            if self.answer.is_none() {
                while let Some(event) = self.links.clay.next_event() {
                    if let ClayEvent::Edit(edit) = event {
                        block.apply(&edit);
                        self.edits.push(edit);
                    }
                    self.answer = Some((*delay_ticks, event.sequence()));
                }
            }
            match self.answer.take() {
                Some((0, sequence)) => self.links.clay.publish(block.surface(), sequence),
                waiting => self.answer = waiting.map(|(left, sequence)| (left - 1, sequence)),
            }
        }
        self.links.controls.pose()
    }
}
