//! A mesh with layers of colour and texture over its vertices' own colours.

use std::sync::Arc;

use glam::{DAffine3, Vec2, Vec3, Vec4};

use super::texture::{Lookup, Texture};
use crate::surface::{Colour, TriangleMesh};

/// What a layer does to the colour under it. Light is mixed and multiplied, not levels.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Blend {
    Cover,
    /// By the layer's opacity.
    Mix,
    Multiply,
}

/// A layer's values at the three corners of its triangle.
#[derive(Clone, Debug, PartialEq)]
pub enum Tint {
    /// sRGB and opacity.
    Colours([[u8; 4]; 3]),
    Texture(Arc<Texture>, Lookup, [Vec2; 3]),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Layer {
    pub triangle: u32,
    pub blend: Blend,
    pub tint: Tint,
}

impl Layer {
    /// The colour at the point that has these weights for the corners.
    pub(super) fn over(&self, under: Colour, weights: Vec3) -> Colour {
        let own = match &self.tint {
            Tint::Colours(colours) => (0..3)
                .map(|corner| Vec4::from(colours[corner].map(f32::from)) * weights[corner])
                .sum(),
            Tint::Texture(texture, lookup, places) => texture.at(
                (0..3).map(|corner| places[corner] * weights[corner]).sum(),
                *lookup,
            ),
        };
        let (levels, opacity) = (
            own.truncate().to_array().map(|level| level.round() as u8),
            own.w / 255.0,
        );
        let in_light = |blend: &dyn Fn(f32, f32) -> f32| {
            let decode = crate::clay::decode_srgb;
            [0, 1, 2]
                .map(|channel| encode_srgb(blend(decode(under[channel]), decode(levels[channel]))))
        };
        match self.blend {
            Blend::Mix if opacity < 0.999 => {
                in_light(&|under, own| under + (own - under) * opacity)
            }
            Blend::Multiply if under != [u8::MAX; 3] => in_light(&|under, own| under * own),
            _ => levels,
        }
    }

    fn mirror(&mut self) {
        match &mut self.tint {
            Tint::Colours(colours) => colours.reverse(),
            Tint::Texture(.., places) => places.reverse(),
        }
    }
}

/// The level for a share of white's light.
pub fn encode_srgb(light: f32) -> u8 {
    let encoded = if light <= 0.003_130_8 {
        12.92 * light
    } else {
        1.055 * light.powf(1.0 / 2.4) - 0.055
    };
    (255.0 * encoded).round() as u8
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct PaintedMesh {
    pub mesh: TriangleMesh,
    /// In the order of their triangles, and for each triangle from the lowest up.
    pub layers: Vec<Layer>,
}

impl From<TriangleMesh> for PaintedMesh {
    fn from(mesh: TriangleMesh) -> Self {
        Self {
            mesh,
            layers: Vec::new(),
        }
    }
}

impl PaintedMesh {
    pub fn has_paint(&self) -> bool {
        !self.mesh.colours.is_empty() || !self.layers.is_empty()
    }

    /// How many items of memory it counts for.
    pub fn size(&self) -> u64 {
        let counts = [
            self.mesh.positions.len(),
            self.mesh.triangles.len(),
            self.layers.len(),
        ];
        counts.into_iter().fold(0, usize::max) as u64
    }

    /// See [`TriangleMesh::mapped`].
    pub fn mapped(mut self, map: DAffine3) -> Self {
        if map.matrix3.determinant() < 0.0 {
            self.layers.iter_mut().for_each(Layer::mirror);
        }
        Self {
            mesh: self.mesh.mapped(map),
            ..self
        }
    }

    /// See [`TriangleMesh::append`].
    pub fn append(&mut self, other: &Self, place: DAffine3) {
        let (first, is_mirrored) = (
            self.mesh.triangles.len() as u32,
            place.matrix3.determinant() < 0.0,
        );
        self.layers
            .extend(other.layers.iter().cloned().map(|mut layer| {
                layer.triangle += first;
                if is_mirrored {
                    layer.mirror();
                }
                layer
            }));
        self.mesh.append(&other.mesh, place);
    }

    /// Keeps the triangles whose numbers pass, with their layers, and only the vertices that those use.
    pub fn retain(&mut self, is_kept: impl Fn(usize) -> bool) {
        let old = std::mem::take(&mut self.mesh);
        let (mut vertices, mut triangles) = (vec![None; old.positions.len()], Vec::new());
        for (number, corners) in old.triangles.iter().enumerate() {
            triangles.push(is_kept(number).then(|| {
                let corners = corners.map(|corner| {
                    *vertices[corner as usize].get_or_insert_with(|| {
                        self.mesh.positions.push(old.positions[corner as usize]);
                        self.mesh.colours.extend(old.colours.get(corner as usize));
                        self.mesh.positions.len() as u32 - 1
                    })
                });
                self.mesh.triangles.push(corners);
                self.mesh.triangles.len() as u32 - 1
            }));
        }
        self.layers.retain_mut(|layer| {
            triangles[layer.triangle as usize]
                .map(|number| layer.triangle = number)
                .is_some()
        });
    }
}
