//! Adds the polygons of an OBJ or a PLY file to a mesh, with their textures.

use std::sync::Arc;

use glam::Vec2;
use rustc_hash::FxHashMap;

use super::context::Context;
use crate::shapes::{Blend, Layer, Lookup, PaintedMesh, Texture, Tint, triangulate};

pub const DEGENERATE_FACES: &str = "faces with fewer than three corners";
/// A face with only some such corners is refused, as it is a part of the surface that cannot be placed.
pub const NOWHERE_FACES: &str = "faces none of whose corners are numbers";

/// A texture comes with a place for each corner, which runs from 0 at the picture's bottom left.
pub fn add_polygon(
    painted: &mut PaintedMesh,
    corners: &[u32],
    texture: Option<(&Arc<Texture>, Lookup, &[Vec2])>,
    context: &mut Context,
) {
    let mesh = &mut painted.mesh;
    let first = mesh.triangles.len();
    context
        .omissions
        .count(DEGENERATE_FACES, (corners.len() < 3).into());
    triangulate(&mesh.positions, corners, &mut mesh.triangles);
    let Some((texture, lookup, places)) = texture else {
        return;
    };
    let from_top = places.iter().map(|place| place.with_y(1.0 - place.y));
    let place_of: FxHashMap<u32, Vec2> = corners.iter().copied().zip(from_top).collect();
    let layers = (first..)
        .zip(&mesh.triangles[first..])
        .map(|(number, triangle)| Layer {
            triangle: number as u32,
            blend: Blend::Cover,
            tint: Tint::Texture(
                texture.clone(),
                lookup,
                triangle.map(|corner| place_of[&corner]),
            ),
        });
    painted.layers.extend(layers);
}

/// Gives one colour to the triangles from `first` on.
pub fn cover(painted: &mut PaintedMesh, first: usize, [red, green, blue]: [u8; 3]) {
    painted
        .layers
        .extend((first..painted.mesh.triangles.len()).map(|triangle| Layer {
            triangle: triangle as u32,
            blend: Blend::Cover,
            tint: Tint::Colours([[red, green, blue, u8::MAX]; 3]),
        }));
}
