//! A servo and a clay in lockstep.

use barro_haptics::*;
use glam::Vec3;

use super::clay::Clay;

pub struct Rig {
    pub servo: Servo<u8>,
    pub links: Links<u8>,
    pub clay: Option<Clay>,
    /// Ticks from taking a batch of events to answering it. No other batch is taken meanwhile.
    pub delay_ticks: usize,
    /// The clay's thread has stopped.
    pub frozen: bool,
    pub events: Vec<ClayEvent<u8>>,
    pub rows: Vec<TraceRow>,
    answer_at: Option<usize>,
}

/// A ball with four samples to its radius.
pub fn ball_tool(radius_mm: f32, action: Action) -> Tool<u8> {
    Tool::ball(radius_mm, radius_mm / 4.0, action, 0).unwrap()
}

pub fn stroke(tool: Tool<u8>, path: &[[f32; 3]], speed_mm_s: f32, hand: Hand) -> Stroke<u8> {
    let path = path.iter().copied().map(Vec3::from).collect();
    Stroke::new(tool, path, speed_mm_s, hand).unwrap()
}

pub fn frictionless() -> Material {
    Material::CLAY.with_friction(0.0).unwrap()
}

#[track_caller]
pub fn assert_smooth(poses: &[Pose], case: &str) {
    super::smoothness::assert_smooth(
        poses.iter().map(|pose| (pose.stylus_mm, pose.force_n)),
        case,
    );
}

/// The greatest change of force from one tick to the next.
pub fn worst_jolt_n(poses: &[Pose]) -> f32 {
    let jolts = poses
        .windows(2)
        .map(|w| w[0].force_n.distance(w[1].force_n));
    jolts.fold(0.0, f32::max)
}

pub fn peak_force_n(poses: &[Pose]) -> f32 {
    poses.iter().map(|p| p.force_n.length()).fold(0.0, f32::max)
}

impl Rig {
    /// A surface that never changes.
    pub fn fixed(surface: Option<SphereTree>, material: Material) -> Self {
        let (servo, links) = Servo::new(ball_tool(5.0, Action::Touch), material, surface);
        Self {
            servo,
            links,
            clay: None,
            delay_ticks: 0,
            frozen: false,
            events: Vec::new(),
            rows: Vec::new(),
            answer_at: None,
        }
    }

    pub fn sculpting(mut clay: Clay, material: Material, delay_ticks: usize) -> Self {
        let rig = Self::fixed(clay.surface(), material);
        Self {
            clay: Some(clay),
            delay_ticks,
            ..rig
        }
    }

    pub fn play(&mut self, stroke: Stroke<u8>) -> Vec<Pose> {
        self.play_on(StylusProfile::TOUCH, vec![stroke])
    }

    pub fn play_on(&mut self, profile: StylusProfile, strokes: Vec<Stroke<u8>>) -> Vec<Pose> {
        let mut performer = Performer::new(profile, strokes);
        let mut poses = Vec::new();
        while !performer.is_finished() {
            performer.tick(&mut self.servo);
            poses.push(self.answer());
            assert!(poses.len() < 100_000, "the script never ends");
        }
        poses
    }

    pub fn tick(&mut self, device: &mut impl Device) -> Pose {
        self.servo.tick(device);
        self.answer()
    }

    /// One tick with the stylus exactly at `position_mm`.
    pub fn hold(&mut self, position_mm: Vec3, button: bool) -> Pose {
        self.tick(&mut Held(Reading::new(position_mm, button)))
    }

    /// Does the other threads' work for one tick.
    pub fn answer(&mut self) -> Pose {
        self.rows
            .extend(std::iter::from_fn(|| self.links.trace.next_row()));
        if let Some(clay) = &mut self.clay
            && !self.frozen
        {
            if self.answer_at.is_none() {
                while let Some(event) = self.links.clay.next_event() {
                    if let ClayEvent::Edit(edit) = &event {
                        clay.apply(edit);
                    }
                    self.events.push(event);
                    self.answer_at = Some(self.rows.len() + self.delay_ticks);
                }
            }
            if self
                .answer_at
                .take_if(|at| *at <= self.rows.len())
                .is_some()
            {
                let sequence = self.events.last().unwrap().sequence();
                self.links.clay.publish(clay.surface(), sequence);
            }
        }
        self.links.controls.pose()
    }

    pub fn edits(&self) -> Vec<Edit<u8>> {
        let edit = |event: &ClayEvent<u8>| match event {
            ClayEvent::Edit(edit) => Some(*edit),
            _ => None,
        };
        self.events.iter().filter_map(edit).collect()
    }
}

/// A Touch that is clamped in place.
pub struct Held(pub Reading);

impl Device for Held {
    fn limits(&self) -> DeviceLimits {
        StylusProfile::TOUCH.limits()
    }

    fn read(&mut self) -> Reading {
        self.0
    }

    fn write(&mut self, _: SafeForce) {}
}
