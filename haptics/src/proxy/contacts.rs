//! The surface around the ball, as planes that limit where its centre may go.
//!
//! The distance to a convex piece is a convex function, so its tangent plane never promises more
//! room than there is. A step that respects the planes of all the pieces within the ball's radius
//! plus that step cannot pass through any of them. Other shapes make their planes in
//! `shaped::planes`, and a tool in its own cut in `cut::walls`.

use glam::Vec3;

use crate::collision::lanes::{FAR, TINY, Vec3x8, least};
use crate::collision::{Collector, Effort, SphereTree};
use crate::simd::{f32x8, vectorised};

/// The most work in one gather. It fits a groove with about six samples to the radius.
pub(super) const BUDGET: usize = 600;
/// The finest grain, as a fraction of the ball's radius.
const FINEST_GRAIN: f32 = 1.0 / 64.0;
/// How many times the grain may double from there.
const COARSEST_LEVEL: u32 = 6;
/// Gathers to wait, after one ran over budget, before trying its grain again.
const RETRY_AFTER: u32 = 250;
/// This many packets of planes, or fewer, are the contact of a point or an edge.
const SPARSE_PACKETS: usize = 4;
/// Forgiven overlap never takes the centre nearer the surface than this fraction of the radius.
pub(super) const CORE: f32 = 0.2;

/// Eight constraints on a step `s` of the centre: `normal · s + gap >= 0`.
#[derive(Clone, Copy)]
pub(crate) struct Planes {
    pub normal: Vec3x8,
    /// Infinite in an unused lane.
    pub gap: f32x8,
    /// From the centre to the point of the surface that made the plane.
    pub distance: f32x8,
}

/// The ball for which contacts are wanted.
#[derive(Clone, Copy)]
pub(super) struct Probe {
    pub centre: Vec3,
    pub radius_mm: f32,
    /// The longest step that the planes must guard.
    pub skin_mm: f32,
}

pub(crate) struct Contacts {
    planes: Vec<Planes>,
    /// The most work in one gather, up to [`BUDGET`].
    pub budget: usize,
    level: u32,
    /// The last level that ran over budget, and the gathers to go until it is tried again.
    failed_level: u32,
    retry_in: u32,
    /// The level that the planes were last gathered at.
    gathered_level: u32,
}

/// What a gather found, besides the planes.
pub(super) struct Survey {
    /// From the centre to the surface; infinite if it is beyond the skin.
    pub clearance_mm: f32,
    /// How deep the tool is in the clay; zero if it is clear of it.
    pub depth_mm: f32,
    /// Whether the stand-ins differ from last time, which moves the surface slightly.
    pub level_changed: bool,
    pub work: usize,
}

impl Contacts {
    /// A packet of pieces gives at most one of planes.
    pub const CAPACITY: usize = BUDGET + 1;

    pub fn new() -> Self {
        Self {
            budget: BUDGET,
            planes: Vec::with_capacity(Self::CAPACITY),
            level: 0,
            failed_level: 0,
            retry_in: 0,
            gathered_level: 0,
        }
    }

    pub fn planes(&self) -> &[Planes] {
        &self.planes
    }

    /// Drops all planes, and lends the list to be filled again within its capacity.
    pub fn restart(&mut self) -> &mut Vec<Planes> {
        self.planes.clear();
        &mut self.planes
    }

    pub fn planes_mut(&mut self) -> &mut [Planes] {
        &mut self.planes
    }

    pub fn effort(&self, radius_mm: f32) -> Effort {
        Effort {
            grain_mm: radius_mm * FINEST_GRAIN * (1 << self.level) as f32,
            budget: self.budget,
        }
    }

    /// Finds the planes at the finest level that fits the budget. `None` if no level does.
    pub(super) fn gather(&mut self, surface: &SphereTree, probe: Probe) -> Option<Survey> {
        let reach_mm = probe.radius_mm + probe.skin_mm;
        self.gather_with(probe.radius_mm, |effort, planes| {
            surface.gather(probe.centre, reach_mm, effort, &mut Sink { probe, planes })
        })
    }

    /// The same for any tool. `search` adds the planes and returns its work, if the effort sufficed.
    pub(super) fn gather_with(
        &mut self,
        radius_mm: f32,
        mut search: impl FnMut(Effort, &mut Vec<Planes>) -> Option<usize>,
    ) -> Option<Survey> {
        let mut wasted = 0;
        let work = loop {
            self.planes.clear();
            if let Some(work) = search(self.effort(radius_mm), &mut self.planes) {
                break work;
            }
            if self.level == COARSEST_LEVEL {
                return None;
            }
            (self.failed_level, self.retry_in) = (self.level, RETRY_AFTER);
            // A second failure suggests a tight fit, and a reduced budget has no time for one. So the levels between
            // are left for later.
            self.level = (self.level + 1).max(if wasted == 0 && self.budget == BUDGET {
                0
            } else {
                4
            });
            wasted += self.budget;
        };

        let level_changed = self.gathered_level != self.level;
        self.gathered_level = self.level;
        self.retry_in = self.retry_in.saturating_sub(1);
        if work < self.budget / 4 {
            self.refine();
        }

        let (mut distance, mut gap) = (FAR, f32x8::ZERO);
        for planes in &self.planes {
            distance = distance.fast_min(planes.distance);
            gap = gap.fast_min(planes.gap);
        }
        Some(Survey {
            clearance_mm: distance.fast_reduce_min(),
            depth_mm: -gap.fast_reduce_min(),
            level_changed,
            work: work + wasted,
        })
    }

    /// Goes to a finer level sooner if little is touched, where a sharp point would dip between
    /// the stand-ins. Large triangles nearby can keep the work up at any level, so it is no guide.
    pub(super) fn refine_if_sparse(&mut self, survey: &Survey) {
        if self.planes.len() > SPARSE_PACKETS {
            return;
        }
        if survey.work < self.budget / 8 {
            self.retry_in = 0;
        }
        self.refine();
    }

    /// Goes one level finer than the last gather, unless that level ran over budget lately.
    fn refine(&mut self) {
        if self.retry_in == 0 || self.gathered_level > self.failed_level + 1 {
            self.level = self.gathered_level.saturating_sub(1);
        }
    }

    /// Moves every plane back by `overlap_mm`, but not so far that the centre could come within
    /// `core_mm` of the surface.
    pub fn forgive(&mut self, overlap_mm: f32, core_mm: f32) {
        for planes in &mut self.planes {
            planes.gap = (planes.gap + overlap_mm).fast_min(planes.distance - core_mm);
        }
    }

    /// Moves the planes behind those at `least_gap_mm` back by up to `slack_mm`. The plane of a
    /// facet just ahead leans into the ball's way though the facet does not, which would drag.
    pub fn ease(&mut self, least_gap_mm: f32, slack_mm: f32) {
        for planes in &mut self.planes {
            let slack = ((planes.gap - least_gap_mm) * 16.0).fast_max(f32x8::ZERO);
            planes.gap += slack.fast_min(f32x8::splat(slack_mm));
        }
    }

    /// The plane that `step` crosses furthest, as (index, the gap left, which is negative).
    pub fn tightest(&self, step: Vec3) -> Option<(usize, f32)> {
        vectorised(
            #[inline(always)]
            || {
                let step = Vec3x8::splat(step);
                let (mut gaps, mut packets, mut packet) = (FAR, f32x8::ZERO, f32x8::ZERO);
                for planes in &self.planes {
                    let gap = planes.normal.dot(step) + planes.gap;
                    packets = gap.simd_lt(gaps).select(packet, packets);
                    gaps = gaps.fast_min(gap);
                    packet += f32x8::ONE;
                }
                let (lane, gap) = least(gaps);
                (gap < 0.0).then(|| (8 * packets.as_array()[lane] as usize + lane, gap))
            },
        )
    }

    /// The fraction of `step` that goes no more than `slack_mm` beyond any plane.
    pub fn allowed_fraction(&self, step: Vec3, slack_mm: f32) -> f32 {
        vectorised(
            #[inline(always)]
            || {
                let step = Vec3x8::splat(step);
                let mut fraction = f32x8::ONE;
                for planes in &self.planes {
                    let approach = -planes.normal.dot(step);
                    let room = (planes.gap + slack_mm).fast_max(f32x8::ZERO);
                    fraction =
                        fraction.fast_min(approach.simd_gt(room).select(room / approach, FAR));
                }
                fraction.fast_reduce_min()
            },
        )
    }
}

struct Sink<'a> {
    probe: Probe,
    planes: &'a mut Vec<Planes>,
}

impl Collector for Sink<'_> {
    #[inline(always)]
    fn collect(&mut self, offsets: Vec3x8, near: f32x8) {
        let distance = offsets.length();
        self.planes.push(Planes {
            normal: offsets * (-f32x8::ONE / (distance + TINY)),
            gap: near.select(distance - self.probe.radius_mm, FAR),
            distance: near.select(distance, FAR),
        });
    }
}
