//! Chooses the meshes that a frame draws, and tells how they differ from the last frame's.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::leaf_mesh::{LeafKey, LeafMesh, MeshChange};
use super::part::{Companion, Content, Part};
use super::tree::Surface;
use crate::clay::{Bounds, Region};

/// A branch is drawn as one mesh once that mesh's cells are no wider than this, in pixels.
const FINEST_CELL_PX: f32 = 1.0;
/// The step by which the cells grow until the budget is kept.
const COARSER: f32 = 1.25;
/// Under this share of the budget, a finer step is tried.
const ROOMY: f32 = 0.6;
/// Beyond any picture's size, so that only what is coarsest is left.
const COARSEST_CELL_PX: f32 = 1e5;

type Picked<'a> = Vec<(LeafKey, &'a Arc<LeafMesh>)>;

/// What a renderer holds.
#[derive(Default)]
pub struct Selection {
    /// Each mesh, with the last round in which it was shown.
    shown: FxHashMap<LeafKey, (Arc<LeafMesh>, u64)>,
    round: u64,
    cell_px: f32,
}

impl Selection {
    /// Shows the surfaces with at most `budget` triangles. `px_per_mm` is how large the nearest point of a box appears,
    /// and `None` for one that is out of sight. That is kept at its coarsest, so that a turn of the head finds no hole.
    pub fn follow<'a, C: Companion + 'a>(
        &mut self,
        surfaces: impl Iterator<Item = &'a Surface<C>> + Clone,
        px_per_mm: impl Fn(&Bounds) -> Option<f32>,
        budget: usize,
    ) -> Vec<MeshChange> {
        let pick = |cell_px: f32| {
            let budget = if cell_px < COARSEST_CELL_PX {
                budget
            } else {
                usize::MAX
            };
            let mut picker = Picker {
                px_per_mm: &px_per_mm,
                cell_px,
                room: budget,
                picked: Vec::new(),
            };
            for surface in surfaces.clone() {
                surface.root().map_or(Some(()), |(region, root)| {
                    picker.visit(surface, region, root)
                })?;
            }
            Some((
                picker.picked,
                picker.room as f32 > (1.0 - ROOMY) * budget as f32,
            ))
        };
        self.cell_px = self.cell_px.max(FINEST_CELL_PX);
        let (mut picked, mut is_roomy) = loop {
            match pick(self.cell_px) {
                Some(found) => break found,
                None => self.cell_px *= COARSER,
            }
        };
        while is_roomy
            && self.cell_px > FINEST_CELL_PX
            && let Some(finer) = pick(FINEST_CELL_PX.max(self.cell_px / COARSER))
        {
            ((picked, is_roomy), self.cell_px) = (finer, self.cell_px / COARSER);
        }
        self.show(picked)
    }

    pub fn show<'a>(
        &mut self,
        meshes: impl IntoIterator<Item = (LeafKey, &'a Arc<LeafMesh>)>,
    ) -> Vec<MeshChange> {
        self.round += 1;
        let (mut changes, mut count) = (Vec::new(), 0);
        for (key, mesh) in meshes {
            count += 1;
            match self.shown.get_mut(&key) {
                Some((shown, round)) if Arc::ptr_eq(shown, mesh) => *round = self.round,
                _ => {
                    self.shown.insert(key, (mesh.clone(), self.round));
                    changes.push(MeshChange {
                        key,
                        mesh: Some(mesh.clone()),
                    });
                }
            }
        }
        if count < self.shown.len() {
            changes.extend(
                self.shown
                    .extract_if(|_, (_, round)| *round != self.round)
                    .map(|(key, _)| MeshChange { key, mesh: None }),
            );
        }
        changes
    }
}

struct Picker<'a, F> {
    px_per_mm: F,
    cell_px: f32,
    /// In triangles.
    room: usize,
    picked: Picked<'a>,
}

impl<'a, F: Fn(&Bounds) -> Option<f32>> Picker<'a, F> {
    /// `None` once there is no room.
    fn visit<C: Companion>(
        &mut self,
        surface: &Surface<C>,
        region: Region,
        part: &'a Part<C>,
    ) -> Option<()> {
        let px_per_mm =
            (self.px_per_mm)(&part.bounds.mapped(surface.space().to_outer)).unwrap_or(0.0);
        let spacing_mm = surface.spacing_at_mm(region.level);
        let is_leaf = matches!(part.content, Content::Leaf(_));
        if (is_leaf || spacing_mm * surface.space().scale * px_per_mm <= self.cell_px)
            && let Some(mesh) = part.mesh(spacing_mm)
        {
            // A leaf's own count saves a trip to its mesh.
            self.room = self.room.checked_sub(if is_leaf {
                part.triangles
            } else {
                mesh.triangles.len()
            })?;
            self.picked.push((surface.key(region), mesh));
            return Some(());
        }
        part.placed_children(region)
            .try_for_each(|(region, child)| self.visit(surface, region, child))
    }
}

#[cfg(test)]
mod tests {
    use glam::{Vec3, Vec3A};

    use super::*;
    use crate::clay::Clay;
    use crate::testing::carve;

    /// Each edge that is walked more often one way than the other is a crack.
    fn cracks(selection: &Selection) -> usize {
        let mut balances: FxHashMap<[[u32; 3]; 2], i32> = FxHashMap::default();
        for (mesh, _) in selection.shown.values() {
            for [a, b, c] in mesh.triangles.iter().map(|triangle| {
                triangle.map(|at| {
                    mesh.vertices[usize::from(at)]
                        .position
                        .to_array()
                        .map(f32::to_bits)
                })
            }) {
                for [from, to] in [[a, b], [b, c], [c, a]] {
                    *balances.entry([from.min(to), from.max(to)]).or_default() +=
                        from.cmp(&to) as i32;
                }
            }
        }
        balances.values().filter(|balance| **balance != 0).count()
    }

    fn triangles(selection: &Selection) -> usize {
        selection
            .shown
            .values()
            .map(|(mesh, _)| mesh.triangles.len())
            .sum()
    }

    #[test]
    fn any_mix_of_detail_is_closed_keeps_its_volume_and_its_budget_and_follows_edits() {
        let (mut clay, mut selection) = (Clay::sphere(100.0, 128), Selection::default());
        let mut surface = Surface::new(&clay);
        let eye = Vec3A::new(0.0, 60.0, 5.0);
        let sight = |bounds: &Bounds| Some(60.0 / eye.clamp(bounds.low, bounds.high).distance(eye));
        for (step, budget) in [1_000_000, 60_000, 15_000, 1_000_000]
            .into_iter()
            .enumerate()
        {
            let from = Vec3::new(step as f32 * 3.0, 50.0, 0.0);
            clay.apply(&carve(from, from + Vec3::Z * 9.0, 2.0), 0.1);
            surface.update(&clay);
            selection.follow([&surface].into_iter(), sight, budget);
            let volume_mm3: f64 = selection
                .shown
                .values()
                .map(|(mesh, _)| mesh.cone_volume_mm3())
                .sum();
            assert!(
                (volume_mm3 / surface.volume_mm3() - 1.0).abs() < 0.02,
                "{volume_mm3}"
            );
            assert_eq!(cracks(&selection), 0);
            assert!(
                (budget.min(surface.triangle_count()) / 4
                    ..=budget.min(surface.triangle_count() - 1))
                    .contains(&triangles(&selection)),
                "{}",
                triangles(&selection)
            );
            assert!(
                selection
                    .follow([&surface].into_iter(), sight, budget)
                    .is_empty()
            );
        }
        selection.follow([&surface].into_iter(), |_| Some(1000.0), usize::MAX);
        assert_eq!(triangles(&selection), surface.triangle_count());
        selection.follow(
            [&surface].into_iter(),
            |bounds| (bounds.high.y < 0.0 || bounds.low.y < 0.0).then_some(1000.0),
            usize::MAX,
        );
        assert_eq!(cracks(&selection), 0);
        assert!((0.45..0.6).contains(
            &(triangles(&selection) as f64 / (3.0 * std::f64::consts::PI * 128.0 * 128.0))
        ));
    }
}
