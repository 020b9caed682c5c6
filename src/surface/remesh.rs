//! Meshes again the leaves that touch a change, and keeps every other part.

use std::sync::Arc;

use super::mesher::mesh_leaf;
use super::part::{Companion, Content, Part, Slot};
use crate::clay::{Bounds, Neighbourhood, Node, Octant, Region, map_octants};

/// With this many changed boxes in a branch, its children are worth sharing among the cores.
const PARALLEL_CHANGES: usize = 12;

pub struct Remesh {
    pub unit_mm: f32,
}

impl Remesh {
    /// The new part for a node that touches the `dirty` boxes. It is `old` itself if no triangle has changed.
    pub fn node<C: Companion>(
        &self,
        region: Region,
        around: &Neighbourhood,
        old: &Slot<C>,
        dirty: &[Bounds],
    ) -> Slot<C> {
        match around.centre().children() {
            Some(nodes) => self.branch(
                region,
                around,
                old,
                dirty,
                nodes.iter().any(Node::is_branch),
            ),
            None => self.leaf(region, around, old),
        }
    }

    fn leaf<C: Companion>(&self, region: Region, around: &Neighbourhood, old: &Slot<C>) -> Slot<C> {
        let mesh = mesh_leaf(region, around, self.unit_mm)?;
        match old.as_deref().map(|part| (&part.content, &part.companion)) {
            Some((Content::Leaf(old_mesh), companion)) if mesh.has_shape_of(old_mesh) => {
                if mesh.vertices == old_mesh.vertices {
                    old.clone()
                } else {
                    Part::leaf_with(mesh, companion.clone())
                }
            }
            _ => Part::leaf(mesh),
        }
    }

    fn branch<C: Companion>(
        &self,
        region: Region,
        around: &Neighbourhood,
        old: &Slot<C>,
        dirty: &[Bounds],
        has_grandchildren: bool,
    ) -> Slot<C> {
        let old_children = old.as_deref().map_or(&[][..], Part::children);
        let below = around.below();
        let remesh_child = |octant: Octant| {
            let (child, old) = (
                region.child(octant),
                old_children.get(octant.index()).unwrap_or(&None),
            );
            let bounds = child.bounds();
            let mut touching = dirty
                .iter()
                .filter(|dirty| dirty.touches(&bounds))
                .peekable();
            if touching.peek().is_none() {
                return old.clone();
            }
            let around = below.around(octant);
            let dirty: Vec<Bounds> = if around.centre().is_branch() {
                touching.copied().collect()
            } else {
                Vec::new()
            };
            self.node(child, &around, old, &dirty)
        };
        // One box stands for a whole new subtree.
        let is_large = dirty.len() >= PARALLEL_CHANGES || old.is_none() && dirty.len() == 1;
        let children = map_octants(is_large && has_grandchildren, remesh_child);
        let address = |slot: &Slot<C>| slot.as_ref().map(Arc::as_ptr);
        if children
            .iter()
            .map(address)
            .eq(old_children.iter().map(address))
        {
            old.clone()
        } else {
            Part::branch(children)
        }
    }
}
