//! The surfaces of a document's visible pieces, in the station's coordinates.

use barro_haptics::SphereTree;
use glam::{UVec2, Vec3};

use crate::clay::Bounds;
use crate::document::{Document, PieceId};
use crate::surface::{MeshChange, Surface};
use crate::ui::Camera;

/// Cloning it is a snapshot.
#[derive(Clone, Default)]
pub struct Scenery(Vec<(PieceId, Surface<SphereTree>)>);

impl Scenery {
    /// Follows `document`, which may be any at all. Later changes overrule earlier ones.
    pub fn update(&mut self, document: &Document) -> Vec<MeshChange> {
        let (mut old, mut changes) = (std::mem::take(&mut self.0), Vec::new());
        for piece in document.visible_pieces() {
            let offset_mm = document.offset_mm(piece);
            let fits = |(id, surface): &(_, Surface<_>)| {
                *id == piece.id && surface.can_follow(&piece.clay, offset_mm)
            };
            let surface = match old.iter().position(fits) {
                Some(at) => {
                    let (_, mut surface) = old.swap_remove(at);
                    changes.extend(surface.update(&piece.clay));
                    surface
                }
                None => {
                    let surface = Surface::placed(&piece.clay, piece.id.0, offset_mm);
                    changes.extend(surface.meshes());
                    surface
                }
            };
            self.0.push((piece.id, surface));
        }
        let gone = Self(old).meshes().into_iter().map(MeshChange::removal);
        gone.chain(changes).collect()
    }

    fn surfaces(&self) -> impl Iterator<Item = &Surface<SphereTree>> {
        self.0.iter().map(|(_, surface)| surface)
    }

    /// One tree over the pieces that `wanted` picks.
    pub fn tree(&self, wanted: impl Fn(PieceId) -> bool) -> Option<SphereTree> {
        let picked = self.0.iter().filter(|(id, _)| wanted(*id));
        let mut trees: Vec<SphereTree> = picked
            .filter_map(|(_, surface)| surface.companion().cloned())
            .collect();
        while trees.len() > 1 {
            let join = |some: &[SphereTree]| {
                SphereTree::branch(std::array::from_fn(|at| some.get(at).cloned()))
            };
            trees = trees.chunks(8).filter_map(join).collect();
        }
        trees.pop()
    }

    pub fn meshes(&self) -> Vec<MeshChange> {
        self.surfaces().flat_map(Surface::meshes).collect()
    }

    pub fn bounds(&self) -> Option<Bounds> {
        self.surfaces()
            .filter_map(Surface::bounds)
            .reduce(Bounds::union)
    }

    pub fn triangle_count(&self) -> usize {
        self.surfaces().map(Surface::triangle_count).sum()
    }

    /// Where pieces overlap, each counts.
    pub fn volume_mm3(&self) -> f64 {
        self.surfaces()
            .fold(0.0, |volume, surface| volume + surface.volume_mm3())
    }

    /// The three-quarter view of it all.
    pub fn camera(&self, size: UVec2) -> Camera {
        let leaves = self.meshes();
        let meshes = leaves.iter().filter_map(|leaf| leaf.mesh.as_ref());
        let points = meshes.flat_map(|mesh| {
            mesh.vertices
                .iter()
                .map(|vertex| -> Vec3 { vertex.position })
        });
        Camera::framing(points, size)
    }
}
