//! The force law as `docs/touch.md` states it, worked out from the true clay and the tool's shape alone.

use std::f32::consts::FRAC_PI_2;

use barro_haptics::{ForceState, Shape as ToolShape};
use parking_lot::Mutex;

use super::series::{Cut, Series};
use super::*;
use crate::clay::Sampler;
use crate::testing::random_point;

const TICK_S: f32 = 0.001;
/// Force is compared as its mean over this many ticks, since single ones show the encoders' steps.
const WINDOW: usize = 10;
/// Engagement is smoothed, so the law allows for any area of this many ticks before.
const MEMORY: usize = 30;
/// The damper beside the spring, as a time.
const DAMPING_S: f32 = 0.003;
/// A tool surely cuts if this share of its outline has clay before it.
const BLOCKED: f32 = 0.2;
/// The share of a tool's outline to which an area is known from a few hundred points on it.
const AREA_ERROR: f32 = 0.03;
const SPOTS: usize = 600;

/// Random points of a shape's surface, each with its outward normal times its share of the area.
fn spots_of(shape: ToolShape) -> &'static [(Vec3, Vec3)] {
    type Spots = &'static [(Vec3, Vec3)];
    static KNOWN: Mutex<Vec<(ToolShape, Spots)>> = Mutex::new(Vec::new());
    const SKIN: f32 = 0.005;
    let mut known = KNOWN.lock();
    if let Some(&(_, spots)) = known.iter().find(|known| known.0 == shape) {
        return spots;
    }
    let (mut random, half, mut tries) =
        (fastrand::Rng::with_seed(3), shape.half_extent() + SKIN, 0.0);
    let points = std::iter::repeat_with(|| {
        tries += 1.0;
        random_point(&mut random) * half
    });
    let points = Vec::from_iter(
        points
            .filter(|&point| shape.distance(point).abs() < SKIN)
            .take(SPOTS),
    );
    let area = 8.0 * half.element_product() / tries / (2.0 * SKIN);
    let spot = |point: Vec3| {
        let slope = Vec3::AXES
            .map(|axis| shape.distance(point + axis * SKIN) - shape.distance(point - axis * SKIN));
        (point, Vec3::from(slope).normalize() * area)
    };
    let mut spots = Vec::from_iter(points.into_iter().map(spot));
    // Neighbours in turn, for the sampler remembers its last bricks.
    spots.sort_by_key(|spot| {
        [2.0, 4.0, 8.0].map(|cells| (spot.0 * cells).floor().as_ivec3().to_array())
    });
    known.push((shape, spots.leak()));
    known[known.len() - 1].1
}

#[derive(Clone, Copy, Debug)]
struct Tick {
    pose: Pose,
    step_mm: Vec3,
    /// The spring's force before the tool made its step.
    pull_n: f32,
    /// Bounds on the clay that the tool faces along the pull, in square radii.
    area: [f32; 2],
    /// Whether it has too little force for cutting, while there surely is clay in the way of its step.
    slips: bool,
    /// Whether clay is still there that the tool had well inside it, long enough ago for its edit to have been made.
    has_left_clay: bool,
}

/// Over the window that ends at a tick.
#[derive(Clone, Copy)]
struct Means {
    force_n: f32,
    speed_mm_s: f32,
    /// The most that the damper can have added or taken.
    damper_n: f32,
}

pub struct Judge {
    tool: ServoTool,
    material: Material,
    stiffness_n_per_mm: f32,
    /// The damper beside the spring, and the most that the passivity observer adds after an impact.
    damping_n_s_per_mm: f32,
    max_force_n: f32,
    ticks: Vec<Tick>,
}

impl Judge {
    pub fn new(series: &Series, cut: &Cut) -> Self {
        let (material, limits) = (series.settings.material, series.stylus.limits());
        let stiffness_n_per_mm = material
            .stiffness_n_per_mm()
            .min(limits.max_stiffness_n_per_mm());
        Self {
            tool: cut.tool,
            material,
            stiffness_n_per_mm,
            damping_n_s_per_mm: stiffness_n_per_mm * DAMPING_S + limits.max_damping_n_s_per_mm(),
            max_force_n: limits.max_force_n(),
            ticks: Vec::new(),
        }
    }

    /// `answered` is the clay as the servo was last told of it.
    pub fn see(&mut self, pose: Pose, clay: &Clay, answered: &Clay) {
        if !pose.button {
            return;
        }
        let before = self
            .ticks
            .last()
            .map_or(pose.proxy_mm, |last| last.pose.proxy_mm);
        let (pull_mm, step_mm) = (pose.stylus_mm - before, pose.proxy_mm - before);
        let area = if self.material.engagement() > 0.0 {
            let (now, _) = self.clay_ahead(clay, &pose, pull_mm);
            let known = if answered.root().is(clay.root()) {
                now
            } else {
                self.clay_ahead(answered, &pose, pull_mm).0
            };
            [now[0], known[1]]
        } else {
            [0.0; 2]
        };

        let pull_n = (pull_mm.length() * self.stiffness_n_per_mm).min(self.max_force_n);
        self.ticks.push(Tick {
            pose,
            step_mm,
            pull_n,
            area,
            slips: false,
            has_left_clay: self
                .ticks
                .iter()
                .rev()
                .nth(WINDOW)
                .is_some_and(|earlier| self.holds_clay(clay, &earlier.pose)),
        });
        let at = self.ticks.len() - 1;
        if at >= WINDOW && pose.state == ForceState::Live {
            let means = self.means(at);
            // Looking at the clay is most of the judge's work, so it comes last.
            self.ticks[at].slips =
                means.force_n < self.least_force_n(at, &means) * 2.0 / 3.0 - means.damper_n && {
                    let ([sure, _], outline) = self.clay_ahead(clay, &pose, step_mm);
                    sure > BLOCKED * outline
                };
        }
    }

    /// Whether there is clay further inside the tool than the rounding of the clay's samples and the proxy's stand-ins explains.
    fn holds_clay(&self, clay: &Clay, pose: &Pose) -> bool {
        let (mut sampler, unit_mm) = (Sampler::new(clay), clay.lattice().spacing_at_mm(0));
        let depth = (self.tool.detail_mm() / pose.radius_mm).max(0.1);
        // A different few in each tick.
        let spots = spots_of(pose.shape)
            .iter()
            .skip(self.ticks.len() % WINDOW)
            .step_by(WINDOW);
        let in_clay = spots
            .map(|(point, normal)| point - normal.normalize() * depth)
            .filter(|&inside| {
                let at_mm = pose.proxy_mm + pose.orientation * inside * pose.radius_mm;
                let distance_mm = sampler.at(at_mm / unit_mm).distance() * unit_mm;
                // Where the clay is coarser than the tool, its triangles and its samples differ by more.
                distance_mm
                    < -0.5 * (sampler.sample_size() * unit_mm - self.tool.detail_mm()).max(0.0)
                    && pose.shape.distance(inside) < -0.9 * depth
            });
        // One alone may be a crumb that has come in between the points of the shell.
        in_clay.count() > 1
    }

    /// The least and the most clay that the tool faces along `toward`, and its whole outline, in square radii. The clay is
    /// looked for a sample ahead, and known to within half a sample.
    fn clay_ahead(&self, clay: &Clay, pose: &Pose, toward: Vec3) -> ([f32; 2], f32) {
        let (heading, unit_mm) = (toward.normalize_or_zero(), clay.lattice().spacing_at_mm(0));
        let (mut sampler, sample_mm) = (Sampler::new(clay), self.tool.detail_mm());
        let (mut area, mut outline) = ([0.0; 2], 0.0);
        for &(point, normal) in spots_of(pose.shape) {
            let facing = heading.dot(pose.orientation * normal);
            if facing > 0.0 {
                let at_mm = pose.proxy_mm + pose.orientation * point * pose.radius_mm;
                let distance_mm = |ahead_mm: f32, sampler: &mut Sampler| {
                    sampler
                        .at((at_mm + heading * ahead_mm) / unit_mm)
                        .distance()
                        * unit_mm
                };
                let (near_mm, far_mm) = (
                    distance_mm(0.0, &mut sampler),
                    distance_mm(sample_mm, &mut sampler),
                );
                outline += facing;
                area[0] += if near_mm < 0.1 * sample_mm && far_mm < -0.5 * sample_mm {
                    facing
                } else {
                    0.0
                };
                area[1] += if near_mm.min(far_mm) < 0.5 * sample_mm {
                    facing
                } else {
                    0.0
                };
            }
        }
        let error = AREA_ERROR * outline;
        ([area[0] - error, area[1] + error], outline)
    }

    /// The least (0) or the most (1) yield that the law allows at a tick, with the flow that goes with it.
    fn law(&self, at: usize, bound: usize) -> (f32, f32) {
        let areas = self.ticks[at.saturating_sub(MEMORY)..=at]
            .iter()
            .map(|tick| tick.area[bound]);
        let area = areas.reduce([f32::min, f32::max][bound]).unwrap();
        let material = &self.material;
        let factor = 1.0 + material.engagement() * ((area / FRAC_PI_2).max(0.04) - 1.0);
        let grain = 1.0 + [-1.0, 1.0][bound] * material.grain();
        let yield_n = material.yield_n() * grain * (self.tool.radius_mm() / 2.0).min(1.0);
        (
            (yield_n * factor).min(yield_n.max(0.7 * self.max_force_n)),
            material.flow_mm_s_per_n() / factor,
        )
    }

    fn means(&self, at: usize) -> Means {
        let window = &self.ticks[at - WINDOW..=at];
        let mean = |of: fn(&Tick) -> f32| window[1..].iter().map(of).sum::<f32>() / WINDOW as f32;
        let (force_n, speed_mm_s) = (
            mean(|tick| tick.pose.force_n.length()),
            mean(|tick| tick.step_mm.length()) / TICK_S,
        );
        // The damper answers the spring's change, with a memory of a few ticks.
        let stretches = self.ticks[at.saturating_sub(2 * WINDOW)..=at]
            .iter()
            .map(|tick| tick.pose.proxy_mm.distance(tick.pose.stylus_mm));
        let change_mm = stretches.clone().fold(0.0, f32::max) - stretches.fold(f32::MAX, f32::min);
        let damper_n = self.damping_n_s_per_mm * change_mm / (WINDOW as f32 * TICK_S);
        Means {
            force_n,
            speed_mm_s,
            damper_n,
        }
    }

    fn least_force_n(&self, at: usize, means: &Means) -> f32 {
        let (least_yield_n, most_flow) = self.law(at, 0);
        (least_yield_n + means.speed_mm_s / most_flow).min(self.max_force_n)
    }

    /// `slipping_from` is where the tool began to pass through clay on too little force, if it does, and which way.
    fn check_tick(
        &self,
        at: usize,
        slipping_from: &mut Option<(Vec3, Vec3)>,
    ) -> Result<(), String> {
        let tick = &self.ticks[at];
        if tick.has_left_clay {
            return Err("the tool has passed through clay without cutting it".into());
        }
        let (most_yield_n, least_flow) = self.law(at, 1);
        // The spring sheds at most 0.05 N a tick.
        let due_mm = ((tick.pull_n - most_yield_n * 4.0 / 3.0)
            * (least_flow * TICK_S).min(1.0 / self.stiffness_n_per_mm))
        .min(0.05 / self.stiffness_n_per_mm);
        if tick.step_mm.length() < due_mm * 2.0 / 3.0 - 1e-5 {
            return Err(format!(
                "pulled with {} N, the tool advances {} mm of {due_mm}",
                tick.pull_n,
                tick.step_mm.length()
            ));
        }

        let means @ Means {
            force_n,
            speed_mm_s,
            damper_n,
        } = self.means(at);
        let most_n = most_yield_n + speed_mm_s / least_flow;
        if force_n > most_n * 4.0 / 3.0 + damper_n {
            return Err(format!(
                "{force_n} N at {speed_mm_s} mm/s, where the law gives at most {most_n}"
            ));
        }
        let least_n = self.least_force_n(at, &means);
        *slipping_from = tick.slips.then(|| {
            slipping_from.unwrap_or((tick.pose.proxy_mm, tick.step_mm.normalize_or_zero()))
        });
        // Clay is looked for a sample ahead, and the tool may have that much play. Sliding along a wall that it has met is no slip.
        if slipping_from.is_some_and(|(from, heading)| {
            heading.dot(tick.pose.proxy_mm - from) > 1.5 * self.tool.detail_mm()
        }) {
            return Err(format!(
                "{force_n} N at {speed_mm_s} mm/s, where the law gives at least {least_n}"
            ));
        }
        Ok(())
    }

    /// At the end the hand has waited, so no more than the yield is left; and nothing if the tool is at the stylus.
    fn check_end(&self) -> Result<(), String> {
        let last = self.ticks.len() - 1;
        let (left_n, most_n) = (
            self.ticks[last].pose.force_n.length(),
            self.law(last, 1).0 * 4.0 / 3.0,
        );
        if left_n > most_n + 0.01 {
            return Err(format!("the tool does not come free: {left_n} N are left"));
        }
        Ok(())
    }

    pub fn verdict(self, is_traced: bool) -> Result<(), String> {
        let last = self.ticks.len() - 1;
        let mut slipping_from = None;
        let fault = (WINDOW..=last)
            .find_map(|at| Some((at, self.check_tick(at, &mut slipping_from).err()?)));
        let Some((at, fault)) = fault.or_else(|| Some((last, self.check_end().err()?))) else {
            return Ok(());
        };
        for (at, tick) in self
            .ticks
            .iter()
            .enumerate()
            .take(at + 6)
            .skip(at.saturating_sub(MEMORY))
            .filter(|_| is_traced)
        {
            let Tick {
                pose,
                step_mm,
                area,
                ..
            } = tick;
            println!(
                "{at}: pull {:.3} step {step_mm:.4} force {:.3} area {area:.2?} ",
                pose.stylus_mm - pose.proxy_mm,
                pose.force_n.length()
            );
        }
        Err(format!("at tick {at} of {last}, {fault}"))
    }
}
