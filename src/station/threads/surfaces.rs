//! The surfaces of a document's visible pieces, in the station's coordinates.

use std::sync::Arc;

use barro_haptics::SphereTree;
use glam::UVec2;

use crate::clay::Bounds;
use crate::document::{Document, PieceId};
use crate::surface::{LeafKey, LeafMesh, Surface};
use crate::ui::Camera;

/// Cloning it is a snapshot.
#[derive(Clone, Default)]
pub struct Surfaces(Vec<(PieceId, Surface<SphereTree>)>);

impl Surfaces {
    pub fn of(document: &Document) -> Self {
        let mut surfaces = Self::default();
        surfaces.update(document);
        surfaces
    }

    /// Follows `document`, which may be any at all.
    pub fn update(&mut self, document: &Document) {
        let mut old = std::mem::take(&mut self.0);
        for piece in document.visible_pieces() {
            let offset_mm = document.offset_mm(piece);
            let fits = |(id, surface): &(_, Surface<_>)| {
                *id == piece.id && surface.can_follow(&piece.clay, offset_mm)
            };
            let mut surface = old.iter().position(fits).map_or_else(
                || Surface::placed(&piece.clay, piece.id.0, offset_mm),
                |at| old.swap_remove(at).1,
            );
            surface.update(&piece.clay);
            self.0.push((piece.id, surface));
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = &Surface<SphereTree>> + Clone {
        self.0.iter().map(|(_, surface)| surface)
    }

    /// One tree over the pieces that `wanted` picks.
    pub fn tree(&self, wanted: impl Fn(PieceId) -> bool) -> Option<SphereTree> {
        let picked = self.0.iter().filter(|(id, _)| wanted(*id));
        joined(picked.filter_map(|(_, surface)| surface.companion().cloned()))
    }

    /// Every one, at full detail.
    pub fn leaves(&self) -> Vec<(LeafKey, &Arc<LeafMesh>)> {
        self.iter().flat_map(Surface::leaves).collect()
    }

    pub fn bounds(&self) -> Option<Bounds> {
        self.iter()
            .filter_map(Surface::bounds)
            .reduce(Bounds::union)
    }

    pub fn triangle_count(&self) -> usize {
        self.iter().map(Surface::triangle_count).sum()
    }

    /// Where pieces overlap, each counts.
    pub fn volume_mm3(&self) -> f64 {
        self.iter()
            .fold(0.0, |volume, surface| volume + surface.volume_mm3())
    }

    /// The three-quarter view of it all.
    pub fn camera(&self, size: UVec2) -> Camera {
        let leaves = self.leaves();
        Camera::framing(
            leaves
                .iter()
                .flat_map(|(_, mesh)| &mesh.vertices)
                .map(|vertex| vertex.position),
            size,
        )
    }
}

/// One tree over all of `trees`.
pub fn joined(trees: impl IntoIterator<Item = SphereTree>) -> Option<SphereTree> {
    let mut trees = Vec::from_iter(trees);
    while trees.len() > 1 {
        let join = |some: &[SphereTree]| {
            SphereTree::branch(std::array::from_fn(|at| some.get(at).cloned()))
        };
        trees = trees.chunks(8).filter_map(join).collect();
    }
    trees.pop()
}
