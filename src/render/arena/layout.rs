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
}

#[derive(Clone, Copy)]
struct Owner {
    key: LeafKey,
    span: Span,
    bounds: Bounds,
}

#[derive(Default)]
pub struct Layout {
    space: FreeSpace,
    /// The latest change to each mesh since the last frame. The order of arrival keeps neighbours together in the draw
    /// list, so that a partial redraw needs few runs of it.
    waiting: IndexMap<LeafKey, Option<Arc<LeafMesh>>, FxBuildHasher>,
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

    /// Carries out the waiting changes for the frame numbered `frame`, counting from 0. The device
    /// has finished the first `finished` frames.
    pub fn settle(&mut self, frame: u64, finished: u64) -> Result<Dirty> {
        while let Some((_, span)) = self
            .retired
            .pop_front_if(|(unread_from, _)| *unread_from <= finished)
        {
            self.space.release(span);
        }
        let changes = std::mem::take(&mut self.waiting);
        let mut unplaced: u64 = changes
            .values()
            .flatten()
            .map(|mesh| u64::from(units(mesh)))
            .sum();
        let mut meshes = Vec::new();
        let mut touched = Vec::new();
        let mut changed = FxHashMap::default();
        let mut note = |piece: u32, bounds: Bounds| {
            _ = changed
                .entry(piece)
                .and_modify(|known| *known = bounds.union(*known))
                .or_insert(bounds)
        };
        for (key, mesh) in changes {
            if let Some(&entry) = self.entries.get(&key) {
                self.retired.push_back((frame, self.owners[entry].span));
                note(key.0, self.owners[entry].bounds);
            }
            match mesh {
                Some(mesh) => {
                    let span = self.take(units(&mesh), unplaced)?;
                    unplaced -= u64::from(span.length);
                    let bounds = mesh.bounds();
                    note(key.0, bounds);
                    touched.push(self.set_entry(Owner { key, span, bounds }, &mesh));
                    meshes.push((span.start, mesh));
                }
                None => touched.extend(self.remove_entry(key)),
            }
        }
        touched.retain(|&entry| entry < self.draws.len());
        Ok(Dirty {
            meshes,
            draws: runs(touched),
            bounds: changed,
        })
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

    fn set_entry(&mut self, owner: Owner, mesh: &LeafMesh) -> usize {
        let Owner { key, span, .. } = owner;
        let draw = Draw {
            index_count: 3 * mesh.triangles.len() as u32,
            instance_count: 1,
            first_index: (span.start + mesh.vertices.len() as u32) * INDICES_PER_UNIT,
            first_vertex: span.start,
            first_instance: 0,
        };
        let entry = *self.entries.entry(key).or_insert(self.draws.len());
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
