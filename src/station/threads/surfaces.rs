//! The surfaces of a document's visible pieces, in the station's coordinates.

use std::sync::Arc;

use barro_haptics::{SphereTree, SurfacePoint};
use glam::UVec2;

use crate::clay::{Bounds, Pull};
use crate::document::{Document, PieceId};
use crate::render::{PieceLook, Scene};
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
            let fits = |(id, surface): &(_, Surface<_>)| {
                *id == piece.id && surface.can_follow(&piece.clay, document.origin_mm)
            };
            let mut surface = old.iter().position(fits).map_or_else(
                || Surface::of_piece(&piece.clay, piece.id.0, document.origin_mm),
                |at| old.swap_remove(at).1,
            );
            surface.update(&piece.clay);
            self.0.push((piece.id, surface));
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = &Surface<SphereTree>> + Clone {
        self.0.iter().map(|(_, surface)| surface)
    }

    pub fn of_piece(&self, piece: PieceId) -> Option<&Surface<SphereTree>> {
        self.0
            .iter()
            .find(|(id, _)| *id == piece)
            .map(|(_, surface)| surface)
    }

    /// How they look while `piece` is being tugged; see [`Surface::pulled`].
    pub fn pulled(&self, piece: PieceId, pull: Option<Pull>) -> Self {
        let shown = |(id, surface): &(PieceId, Surface<_>)| {
            (
                *id,
                pull.filter(|_| *id == piece)
                    .map_or_else(|| surface.clone(), |pull| surface.pulled(&pull)),
            )
        };
        Self(self.0.iter().map(shown).collect())
    }

    /// `scene` with each piece where it stands. All are dimmed but the `active` one, if there is one.
    pub fn placed_in(&self, scene: Scene, active: Option<PieceId>) -> Scene {
        let look = |(id, surface): &(PieceId, Surface<_>)| PieceLook {
            number: id.0,
            to_world: surface.space().to_outer,
            is_dimmed: active.is_some_and(|active| active != *id),
            is_prop: false,
        };
        Scene {
            pieces: self.0.iter().map(look).collect(),
            ..scene
        }
    }

    /// The nearest point that `find` gives on any piece that `wanted` picks, with that piece.
    pub fn nearest_found(
        &self,
        wanted: impl Fn(PieceId) -> bool,
        find: impl Fn(&SphereTree) -> Option<SurfacePoint>,
    ) -> Option<(PieceId, SurfacePoint)> {
        let picked = self.0.iter().filter(|(id, _)| wanted(*id));
        picked
            .filter_map(|(id, surface)| Some((*id, find(&surface.placed_tree()?)?)))
            .min_by(|a, b| a.1.distance_mm.total_cmp(&b.1.distance_mm))
    }

    /// One tree over the pieces that `wanted` picks.
    pub fn tree(&self, wanted: impl Fn(PieceId) -> bool) -> Option<SphereTree> {
        let picked = self.0.iter().filter(|(id, _)| wanted(*id));
        joined(picked.filter_map(|(_, surface)| surface.placed_tree()))
    }

    /// Every one, at full detail and in its piece's own space.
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
        let leaves = Vec::from_iter(
            self.iter()
                .map(|surface| (surface.space(), surface.leaves())),
        );
        let points = leaves.iter().flat_map(|(space, leaves)| {
            leaves
                .iter()
                .flat_map(|(_, mesh)| &mesh.vertices)
                .map(|vertex| space.outer_point(vertex.position))
        });
        Camera::framing(points, size)
    }

    /// What that camera sees.
    pub fn scene(&self, size: UVec2) -> Scene {
        self.placed_in(self.camera(size).scene(), None)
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
