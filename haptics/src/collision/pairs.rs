//! A tool's sphere tree against the surface's.
//!
//! The surface's tree is walked once. Each of its nodes carries the list of the tool's nodes that
//! overlap it, and those are split as the surface's spheres get smaller. So a packet of triangles
//! is met once, with all the tool's leaves that reach it.

#[cfg(test)]
mod tests;

use std::ops::Range;

use crate::simd::{f32x8, vectorised};
use glam::{Mat3, Quat, Vec3};

use super::lanes::Vec3x8;
use super::primitives::{Discs, Spheres, Triangles};
use super::space::Space;
use super::touching::Effort;
use super::tree::{Content, SphereTree, prefetch};

/// Room for every leaf of a tool's tree, on several levels of the surface's.
const CAPACITY: usize = 16_384;
/// One sphere is tested against eight this many times in the time that a packet takes.
const TESTS_IN_WORK: usize = 128;

/// A sphere of a tool's tree, in the tool's frame.
#[derive(Clone)]
pub(crate) struct ToolNode {
    pub centre: Vec3,
    pub radius: f32,
    /// A point of the tool that stands for the node.
    pub site: Vec3,
    pub children: Range<u32>,
}

impl ToolNode {
    pub fn leaf(centre: Vec3, radius: f32, site: Vec3) -> Self {
        Self {
            centre,
            radius,
            site,
            children: 0..0,
        }
    }
}

/// The first node is the root.
pub(crate) struct ToolTree(Box<[ToolNode]>);

impl ToolTree {
    pub fn new(nodes: Vec<ToolNode>) -> Self {
        Self(nodes.into())
    }
}

/// From the clay's frame, in millimetres, to a tool's, in its radii.
#[derive(Clone, Copy)]
pub(crate) struct ToolFrame {
    centre: Vec3,
    clay_to_tool: Mat3,
    per_mm: f32,
}

impl ToolFrame {
    pub fn new(centre: Vec3, orientation: Quat, radius_mm: f32) -> Self {
        Self {
            centre,
            clay_to_tool: Mat3::from_quat(orientation.inverse()),
            per_mm: radius_mm.recip(),
        }
    }

    #[inline(always)]
    fn points(&self, points: Vec3x8) -> Vec3x8 {
        (points - Vec3x8::splat(self.centre)).turned(&self.clay_to_tool) * f32x8::splat(self.per_mm)
    }
}

/// Receives the pieces of surface that a tool's leaves reach, in the tool's frame.
pub(crate) trait Meeting {
    /// A mask of the spheres that may hold something of interest, to spare the trees some work.
    fn may_touch(&self, spheres: &Spheres) -> f32x8;

    /// Returns the work done, which is at least 1.
    fn triangles(&mut self, triangles: &Triangles, leaves: &[ToolNode]) -> usize;

    /// The same for stand-ins. Only the lanes of the mask `wanted` count.
    fn discs(&mut self, discs: &Discs, wanted: f32x8, leaves: &[ToolNode]) -> usize;
}

/// The lists of a traversal, which never outgrow the room that they start with.
pub(crate) struct Pairs {
    /// Indices of the tool's nodes, each with a bit for each sphere of the surface that it overlaps.
    open: Vec<(u32, u32)>,
    leaves: Vec<ToolNode>,
}

impl Pairs {
    pub fn new() -> Self {
        Self {
            open: Vec::with_capacity(CAPACITY),
            leaves: Vec::with_capacity(CAPACITY),
        }
    }

    /// Hands over all that comes within `skin` radii of a leaf of `tool`. Returns the work done, or
    /// `None` if the budget ran out first.
    pub fn find(
        &mut self,
        (tool, frame): (&ToolTree, ToolFrame),
        surface: &SphereTree,
        skin: f32,
        effort: Effort,
        meeting: &mut impl Meeting,
    ) -> Option<usize> {
        self.open.clear();
        self.open.push((0, 1));
        let mut descent = Descent {
            lists: self,
            tool,
            frame,
            skin,
            effort,
            tests: 0,
            meeting,
        };
        descent.enter(surface, Space::default(), 0..1, 1);
        (!descent.is_spent()).then_some(descent.tests / TESTS_IN_WORK)
    }
}

struct Descent<'a, M> {
    lists: &'a mut Pairs,
    tool: &'a ToolTree,
    frame: ToolFrame,
    skin: f32,
    effort: Effort,
    /// All the work so far, counted in sphere tests.
    tests: usize,
    meeting: &'a mut M,
}

impl<M: Meeting> Descent<'_, M> {
    fn is_spent(&self) -> bool {
        self.tests > self.effort.budget * TESTS_IN_WORK
    }

    /// The tool's nodes that overlap `surface` are those of `open[parents]` that have `bit`.
    fn enter(&mut self, surface: &SphereTree, space: Space, parents: Range<usize>, bit: u32) {
        vectorised(
            #[inline(always)]
            || {
                let node = &*surface.0;
                let small = node
                    .disc_grain
                    .simd_le(f32x8::splat(self.effort.grain_mm / space.scale()));
                let start = self.lists.open.len();
                match &node.content {
                    Content::Placed(tree, placement) => {
                        self.enter(tree, Space(Some(&space.around(placement))), parents, bit)
                    }
                    Content::Leaf(_) if small.all() => {
                        self.stand_in(&space.discs(&node.discs), small, parents, bit)
                    }
                    Content::Leaf(leaf) => {
                        for (entry, spheres) in leaf.packet_spheres().iter().enumerate() {
                            let met = self.pair(
                                &space.spheres(spheres),
                                !f32x8::ZERO,
                                parents.clone(),
                                bit,
                                true,
                            );
                            for lane in (0..8).filter(|lane| met >> lane & 1 != 0) {
                                let Triangles { a, b, c } = space.triangles(leaf, 8 * entry + lane);
                                let (a, b, c) = (
                                    self.frame.points(a),
                                    self.frame.points(b),
                                    self.frame.points(c),
                                );
                                self.meet(start, 1 << lane, |meeting, leaves| {
                                    meeting.triangles(&Triangles { a, b, c }, leaves)
                                });
                            }
                            self.lists.open.truncate(start);
                        }
                    }
                    Content::Branch { spheres, children } => {
                        let standing_in = small & spheres.radius.simd_ge(f32x8::ZERO);
                        if standing_in.any() {
                            self.stand_in(
                                &space.discs(&node.discs),
                                standing_in,
                                parents.clone(),
                                bit,
                            );
                        }
                        let met = self.pair(&space.spheres(spheres), !small, parents, bit, false);
                        prefetch(children, met);
                        let own = start..self.lists.open.len();
                        for (lane, child) in children.iter().enumerate() {
                            if let Some(child) = child.as_ref().filter(|_| met >> lane & 1 != 0) {
                                self.enter(child, space, own.clone(), 1 << lane);
                            }
                        }
                        self.lists.open.truncate(start);
                    }
                }
            },
        )
    }

    #[inline(always)]
    fn stand_in(&mut self, discs: &Discs, wanted: f32x8, parents: Range<usize>, bit: u32) {
        let start = self.lists.open.len();
        let Discs { centre, radius, .. } = *discs;
        if self.pair(&Spheres { centre, radius }, wanted, parents, bit, true) != 0 {
            let discs = Discs {
                centre: self.frame.points(centre),
                normal: discs.normal.turned(&self.frame.clay_to_tool),
                radius: radius * self.frame.per_mm,
            };
            self.meet(start, !0, |meeting, leaves| {
                meeting.discs(&discs, wanted, leaves)
            });
        }
        self.lists.open.truncate(start);
    }

    /// Calls `visit` with the nodes listed from `start` on that have any of `bits`.
    fn meet(&mut self, start: usize, bits: u32, visit: impl FnOnce(&mut M, &[ToolNode]) -> usize) {
        if !self.is_spent() {
            let Pairs { open, leaves } = &mut *self.lists;
            let overlapping = open[start..].iter().filter(|(_, met)| met & bits != 0);
            leaves.clear();
            leaves.extend(overlapping.map(|&(node, _)| self.tool.0[node as usize].clone()));
            self.tests += TESTS_IN_WORK * visit(self.meeting, leaves);
        }
    }

    /// Lists the tool's nodes that overlap the `wanted` spheres: leaves, or else nodes no larger
    /// than those spheres. Returns a bit for each sphere that is overlapped.
    fn pair(
        &mut self,
        spheres: &Spheres,
        wanted: f32x8,
        parents: Range<usize>,
        bit: u32,
        to_leaves: bool,
    ) -> u32 {
        vectorised(
            #[inline(always)]
            || {
                if self.is_spent() {
                    return 0;
                }
                self.tests += TESTS_IN_WORK / 8;
                let spheres = Spheres {
                    centre: self.frame.points(spheres.centre),
                    radius: spheres.radius * self.frame.per_mm + self.skin,
                };
                let lanes = (wanted & self.meeting.may_touch(&spheres)).to_bitmask();
                if lanes == 0 {
                    return 0;
                }
                let largest = spheres.radius.to_array().into_iter().fold(0.0, f32::max);
                // With the surface's detail goes the tool's, which is what costs against large triangles.
                let finest = 0.5 * self.effort.grain_mm * self.frame.per_mm;
                let split_above = if to_leaves {
                    finest
                } else {
                    largest.max(finest)
                };
                let mut met = 0;
                for parent in parents {
                    let (node, bits) = self.lists.open[parent];
                    if bits & bit != 0 {
                        met |= self.split(node, &spheres, lanes, split_above);
                    }
                }
                met
            },
        )
    }

    fn split(&mut self, index: u32, spheres: &Spheres, lanes: u32, above: f32) -> u32 {
        vectorised(
            #[inline(always)]
            || {
                self.tests += 1;
                let node = &self.tool.0[index as usize];
                let apart = (spheres.centre - Vec3x8::splat(node.centre)).length_squared();
                let reach = spheres.radius + node.radius;
                // Keeping the sign rules out unused spheres, whose radius is minus infinity.
                let lanes = lanes & apart.simd_le(reach * reach.abs()).to_bitmask();
                if lanes == 0 {
                    0
                } else if node.radius > above && !node.children.is_empty() {
                    node.children.clone().fold(0, |met, child| {
                        met | self.split(child, spheres, lanes, above)
                    })
                } else if self.lists.open.len() < CAPACITY {
                    self.lists.open.push((index, lanes));
                    lanes
                } else {
                    self.tests += (self.effort.budget + 1) * TESTS_IN_WORK;
                    0
                }
            },
        )
    }
}
