//! Where each leaf's mesh lies in the arena, and the draw list that says so. Knows no Vulkan.

use std::collections::VecDeque;
use std::ops::Range;
use std::sync::Arc;

use anyhow::{Result, ensure};
use bytemuck::{Pod, Zeroable};
use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::free_space::{FreeSpace, Span};
use crate::clay::Bounds;
use crate::surface::{LeafKey, LeafMesh, MeshChange, Vertex};

/// The arena is counted in vertices. A mesh is its vertices and then its indices, in one span.
pub const UNIT_BYTES: u64 = size_of::<Vertex>() as u64;
const INDICES_PER_UNIT: u32 = (size_of::<Vertex>() / size_of::<u16>()) as u32;
const FIRST_CAPACITY: u32 = 1 << 16;
/// A draw names its first index with 32 bits.
const MOST_UNITS: u32 = u32::MAX / INDICES_PER_UNIT;
/// An arena of more units than this shrinks when three quarters of it are empty.
const SHRINKABLE_UNITS: u32 = 1 << 19;

/// One entry of the draw list, laid out as Vulkan's `VkDrawIndexedIndirectCommand`.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable)]
pub struct Draw {
    pub index_count: u32,
    pub instance_count: u32,
    pub first_index: u32,
    pub first_vertex: u32,
    pub first_instance: u32,
}

/// What must reach the device before a frame is drawn.
pub struct Dirty {
    /// Each mesh with the unit where it starts.
    pub meshes: Vec<(u32, Arc<LeafMesh>)>,
    /// Runs of entries of the draw list.
    pub draws: Vec<Range<usize>>,
    /// For each piece, a box in its own space around every triangle that came or went.
    pub bounds: FxHashMap<u32, Bounds>,
    /// If the arena has shrunk: each span of the old one, and the unit where it now starts.
    pub moves: Option<Vec<(Span, u32)>>,
}

#[derive(Clone, Copy)]
struct Owner {
    key: LeafKey,
    span: Span,
    bounds: Bounds,
}

#[derive(Default)]
pub struct Layout {
    /// For the meshes and the draw list of one frame.
    pub budget_bytes: Option<u64>,
    space: FreeSpace,
    /// Of the meshes that are drawn.
    drawn_units: u64,
    /// The latest change to each mesh since the last frame. The order of arrival keeps neighbours together in the draw
    /// list, so that a partial redraw needs few runs of it.
    waiting: IndexMap<LeafKey, Option<Arc<LeafMesh>>, FxBuildHasher>,
    /// Changes appear in batches, as the surface is closed only between two of those. These are the batch's changes that
    /// have yet to be uploaded, the units that they need, and those that have been.
    unstaged: VecDeque<(LeafKey, Option<Arc<LeafMesh>>)>,
    unstaged_units: u64,
    staged: Vec<(LeafKey, Option<(Owner, Draw)>)>,
    /// Has no gaps. `owners` runs beside it, and `entries` indexes both.
    draws: Vec<Draw>,
    owners: Vec<Owner>,
    entries: FxHashMap<LeafKey, usize>,
    /// Replaced spans, oldest first, each with the number of the first frame that does not read it.
    retired: VecDeque<(u64, Span)>,
}

impl Layout {
    pub fn queue(&mut self, change: MeshChange) {
        self.waiting.insert(
            change.key,
            change.mesh.filter(|mesh| !mesh.triangles.is_empty()),
        );
    }

    /// The runs of the draw list whose meshes are `wanted`, given their piece and bounds. Each is of one piece.
    pub fn draws_where(
        &self,
        mut wanted: impl FnMut(u32, &Bounds) -> bool,
    ) -> Vec<(u32, Range<usize>)> {
        let mut runs: Vec<(u32, Range<usize>)> = Vec::new();
        for (entry, owner) in self
            .owners
            .iter()
            .enumerate()
            .filter(|(_, owner)| wanted(owner.key.0, &owner.bounds))
        {
            match runs.last_mut() {
                Some((piece, run)) if (*piece, run.end) == (owner.key.0, entry) => run.end += 1,
                _ => runs.push((owner.key.0, entry..entry + 1)),
            }
        }
        runs
    }

    pub fn capacity_bytes(&self) -> u64 {
        u64::from(self.space.capacity()) * UNIT_BYTES
    }

    pub fn draws(&self) -> &[Draw] {
        &self.draws
    }

    pub fn is_unsettled(&self) -> bool {
        self.is_changing() || self.is_oversized()
    }

    fn is_changing(&self) -> bool {
        !(self.waiting.is_empty() && self.unstaged.is_empty() && self.staged.is_empty())
    }

    fn is_oversized(&self) -> bool {
        self.space.capacity() > SHRINKABLE_UNITS
            && 4 * self.drawn_units < self.space.capacity().into()
    }

    /// Carries out the waiting changes, as far as the budget allows, for the frame numbered `frame`, counting from 0. The device
    /// has finished the first `finished` frames.
    pub fn settle(&mut self, frame: u64, finished: u64) -> Result<Dirty> {
        while let Some((_, span)) = self
            .retired
            .pop_front_if(|(unread_from, _)| *unread_from <= finished)
        {
            self.space.release(span);
        }
        if self.is_oversized() && !self.is_changing() {
            return Ok(self.shrink());
        }
        if self.unstaged.is_empty() && self.staged.is_empty() {
            self.unstaged.extend(self.waiting.drain(..));
            let meshes = self.unstaged.iter().flat_map(|(_, mesh)| mesh);
            self.unstaged_units = meshes.map(|mesh| u64::from(units(mesh))).sum();
        }
        let meshes = self.stage()?;
        let (draws, bounds) = if self.unstaged.is_empty() {
            self.show_staged(frame)
        } else {
            Default::default()
        };
        Ok(Dirty {
            meshes,
            draws,
            bounds,
            moves: None,
        })
    }

    /// Finds room for the next meshes of the batch. It always takes one, so that the batch ends.
    fn stage(&mut self) -> Result<Vec<(u32, Arc<LeafMesh>)>> {
        // The last frame of a batch may write the whole draw list too.
        let entries = self.draws.len() + self.staged.len() + self.unstaged.len();
        let list_bytes = (entries * size_of::<Draw>()) as u64;
        let mut room_bytes = self.budget_bytes.map_or(u64::MAX, |budget| {
            budget.saturating_sub(list_bytes).max(budget / 4)
        });
        let mut meshes = Vec::new();
        while let Some((key, mesh)) = self.unstaged.pop_front() {
            let Some(mesh) = mesh else {
                self.staged.push((key, None));
                continue;
            };
            let bytes = u64::from(units(&mesh)) * UNIT_BYTES;
            if bytes > room_bytes && !meshes.is_empty() {
                self.unstaged.push_front((key, Some(mesh)));
                break;
            }
            let span = self.take(units(&mesh), self.unstaged_units)?;
            self.unstaged_units -= u64::from(span.length);
            room_bytes = room_bytes.saturating_sub(bytes);
            let draw = Draw {
                index_count: 3 * mesh.triangles.len() as u32,
                instance_count: 1,
                first_index: (span.start + mesh.vertices.len() as u32) * INDICES_PER_UNIT,
                first_vertex: span.start,
                first_instance: 0,
            };
            self.staged.push((
                key,
                Some((
                    Owner {
                        key,
                        span,
                        bounds: mesh.bounds(),
                    },
                    draw,
                )),
            ));
            meshes.push((span.start, mesh));
        }
        Ok(meshes)
    }

    /// Returns the runs of the draw list that have changed, and each piece's box around what has.
    fn show_staged(&mut self, frame: u64) -> (Vec<Range<usize>>, FxHashMap<u32, Bounds>) {
        let mut touched = Vec::new();
        let mut changed = FxHashMap::default();
        let mut note = |piece: u32, bounds: Bounds| {
            _ = changed
                .entry(piece)
                .and_modify(|known| *known = bounds.union(*known))
                .or_insert(bounds)
        };
        for (key, staged) in std::mem::take(&mut self.staged) {
            if let Some(&entry) = self.entries.get(&key) {
                let Owner { span, bounds, .. } = self.owners[entry];
                self.retired.push_back((frame, span));
                self.drawn_units -= u64::from(span.length);
                note(key.0, bounds);
            }
            match staged {
                Some((owner, draw)) => {
                    self.drawn_units += u64::from(owner.span.length);
                    note(key.0, owner.bounds);
                    touched.push(self.set_entry(owner, draw));
                }
                None => touched.extend(self.remove_entry(key)),
            }
        }
        touched.retain(|&entry| entry < self.draws.len());
        (runs(touched), changed)
    }

    /// Packs the meshes into a new arena with as much again to spare. The device copies them, so nothing is uploaded
    /// but the draw list.
    fn shrink(&mut self) -> Dirty {
        self.space = FreeSpace::default();
        self.space
            .grow_to((2 * self.drawn_units as u32).max(FIRST_CAPACITY));
        self.retired.clear();
        let mut next = 0;
        let moves = self
            .owners
            .iter_mut()
            .zip(&mut self.draws)
            .map(|(owner, draw)| {
                let old = owner.span;
                draw.first_index =
                    draw.first_index - old.start * INDICES_PER_UNIT + next * INDICES_PER_UNIT;
                (owner.span.start, draw.first_vertex) = (next, next);
                next += old.length;
                (old, owner.span.start)
            });
        let moves = Some(moves.collect());
        if next > 0 {
            self.space.take(next);
        }
        Dirty {
            meshes: Vec::new(),
            draws: runs((0..self.draws.len()).collect()),
            bounds: FxHashMap::default(),
            moves,
        }
    }

    /// When full, grows once for all of the `unplaced` units, with half as much again to spare.
    fn take(&mut self, length: u32, unplaced: u64) -> Result<Span> {
        if let Some(span) = self.space.take(length) {
            return Ok(span);
        }
        let needed = u64::from(self.space.capacity()) + unplaced;
        ensure!(
            needed <= u64::from(MOST_UNITS),
            "the model has too many triangles to draw; use a lower resolution"
        );
        self.space
            .grow_to((needed * 3 / 2).clamp(FIRST_CAPACITY.into(), MOST_UNITS.into()) as u32);
        Ok(self
            .space
            .take(length)
            .expect("the arena has just grown by this much"))
    }

    fn set_entry(&mut self, owner: Owner, draw: Draw) -> usize {
        let entry = *self.entries.entry(owner.key).or_insert(self.draws.len());
        if entry == self.draws.len() {
            self.draws.push(draw);
            self.owners.push(owner);
        } else {
            self.draws[entry] = draw;
            self.owners[entry] = owner;
        }
        entry
    }

    /// Moves the last entry into the gap, and returns where that was.
    fn remove_entry(&mut self, key: LeafKey) -> Option<usize> {
        let entry = self.entries.remove(&key)?;
        self.draws.swap_remove(entry);
        self.owners.swap_remove(entry);
        self.entries.insert(self.owners.get(entry)?.key, entry);
        Some(entry)
    }
}

fn units(mesh: &LeafMesh) -> u32 {
    mesh.vertices.len() as u32 + (3 * mesh.triangles.len() as u32).div_ceil(INDICES_PER_UNIT)
}

fn runs(mut entries: Vec<usize>) -> Vec<Range<usize>> {
    entries.sort_unstable();
    entries
        .chunk_by(|a, b| b - a <= 1)
        .map(|run| run[0]..run[run.len() - 1] + 1)
        .collect()
}

#[cfg(test)]
mod tests;
