//! The groups of colours, materials and textures that a 3MF model's triangles point into.

use std::collections::HashMap;
use std::sync::Arc;

use glam::{Vec2, Vec4};

use super::xml::Tag;
use crate::files::model::fault::Fault;
use crate::shapes::{Blend, Layer, Lookup, Texture, Tiling, Tint};
use crate::surface::UNPAINTED;

type Rgba = [u8; 4];

const NO_COLOUR: Rgba = [UNPAINTED[0], UNPAINTED[1], UNPAINTED[2], u8::MAX];
const MOST_LAYERS: usize = 16;

enum Group {
    Colours(Vec<Rgba>),
    /// Places in the texture of this id.
    Places(u32, Vec<Vec2>),
    Layers {
        groups: Vec<u32>,
        /// For each layer but the first.
        blends: Vec<Blend>,
        /// Each has an index into each group.
        entries: Vec<Vec<u32>>,
    },
}

/// A group's id, and an index into it for each corner.
#[derive(Clone, Copy)]
pub struct Property {
    pub group: u32,
    pub indices: [u32; 3],
}

#[derive(Default)]
pub struct Properties {
    groups: HashMap<u32, Group>,
    /// The group that is being read.
    open: u32,
    /// The colours that the open group of composites mixes.
    ingredients: Vec<Rgba>,
    /// Each texture's part of the package.
    pub texture_paths: Vec<(u32, String, Lookup)>,
    pub textures: HashMap<u32, (Arc<Texture>, Lookup)>,
}

impl Properties {
    /// Takes a tag of the model's resources, if it is about properties.
    pub fn read(&mut self, tag: &Tag) -> Result<(), Fault> {
        let group = match (tag.name(), self.groups.get_mut(&self.open)) {
            (b"basematerials" | b"colorgroup", _) => Group::Colours(Vec::new()),
            (b"compositematerials", _) => {
                let materials = tag.id("matid")?;
                self.ingredients = (tag.list("matindices")?.into_iter())
                    .map(|at| self.colour(materials, at))
                    .collect();
                Group::Colours(Vec::new())
            }
            (b"texture2dgroup", _) => Group::Places(tag.id("texid")?, Vec::new()),
            (b"multiproperties", _) => {
                let blend = |name: String| {
                    if name == "multiply" {
                        Blend::Multiply
                    } else {
                        Blend::Mix
                    }
                };
                Group::Layers {
                    groups: tag.list("pids")?,
                    blends: tag.list("blendmethods")?.into_iter().map(blend).collect(),
                    entries: Vec::new(),
                }
            }
            (b"texture2d", _) => {
                let path = tag.text("path")?.unwrap_or_default();
                self.texture_paths.push((tag.id("id")?, path, lookup(tag)?));
                return Ok(());
            }
            (name, Some(group)) => return group.add(name, tag, &self.ingredients),
            _ => return Ok(()),
        };
        self.open = tag.id("id")?;
        self.groups.insert(self.open, group);
        Ok(())
    }

    pub fn has_group(&self, id: u32) -> bool {
        self.groups.contains_key(&id)
    }

    fn colour(&self, group: u32, index: u32) -> Rgba {
        match self.groups.get(&group) {
            Some(Group::Colours(colours)) => *colours.get(index as usize).unwrap_or(&NO_COLOUR),
            _ => NO_COLOUR,
        }
    }

    fn tint(&self, Property { group, indices }: Property) -> Option<Tint> {
        match self.groups.get(&group)? {
            Group::Colours(_) => Some(Tint::Colours(indices.map(|at| self.colour(group, at)))),
            Group::Places(texture, places) => {
                let (texture, lookup) = self.textures.get(texture)?.clone();
                let [a, b, c] = indices.map(|at| places.get(at as usize).copied());
                Some(Tint::Texture(texture, lookup, [a?, b?, c?]))
            }
            Group::Layers { .. } => None,
        }
    }

    /// Adds a triangle's layers, from the lowest up. `usual` is its object's property.
    pub fn paint(
        &self,
        triangle: u32,
        own: Property,
        usual: Option<Property>,
        layers: &mut Vec<Layer>,
    ) {
        let mut add = |blend, tint: Option<Tint>| {
            layers.extend(tint.map(|tint| Layer {
                triangle,
                blend,
                tint,
            }))
        };
        match (self.groups.get(&own.group), self.tint(own)) {
            (
                Some(Group::Layers {
                    groups,
                    blends,
                    entries,
                }),
                _,
            ) => {
                for (layer, &group) in groups.iter().enumerate().take(MOST_LAYERS) {
                    let index = |at: u32| {
                        entries
                            .get(at as usize)
                            .and_then(|entry| entry.get(layer))
                            .copied()
                    };
                    let indices = own.indices.map(|at| index(at).unwrap_or(0));
                    let blend = layer
                        .checked_sub(1)
                        .map_or(Blend::Cover, |at| *blends.get(at).unwrap_or(&Blend::Mix));
                    add(blend, self.tint(Property { group, indices }));
                }
            }
            // Beyond a texture that is not tiled, the object's own colour shows.
            (_, Some(tint @ Tint::Texture(_, lookup, _)))
                if lookup.tiling.contains(&Tiling::Clear) =>
            {
                add(Blend::Cover, usual.and_then(|usual| self.tint(usual)));
                add(Blend::Mix, Some(tint));
            }
            (_, tint) => add(Blend::Cover, tint),
        }
    }
}

impl Group {
    fn add(&mut self, name: &[u8], tag: &Tag, ingredients: &[Rgba]) -> Result<(), Fault> {
        match (name, self) {
            (b"base" | b"color", Self::Colours(colours)) => {
                let text = tag.text("color")?.or(tag.text("displaycolor")?);
                colours.push(
                    text.and_then(|text| parse_colour(&text))
                        .unwrap_or(NO_COLOUR),
                );
            }
            (b"composite", Self::Colours(colours)) => {
                let shares: Vec<f32> = tag.list("values")?;
                let parts = ingredients
                    .iter()
                    .zip(&shares)
                    .map(|(colour, share)| Vec4::from(colour.map(f32::from)) * share);
                let mixed =
                    parts.sum::<Vec4>() / shares.iter().take(ingredients.len()).sum::<f32>();
                colours.push(if mixed.is_finite() {
                    mixed.to_array().map(|level| level.round() as u8)
                } else {
                    NO_COLOUR
                });
            }
            (b"tex2coord", Self::Places(_, places)) => {
                let [u, v] = tag.required(["u", "v"])?;
                places.push(Vec2::new(u as f32, 1.0 - v as f32));
            }
            (b"multi", Self::Layers { entries, .. }) => entries.push(
                tag.list("pindices")?
                    .into_iter()
                    .take(MOST_LAYERS)
                    .collect(),
            ),
            _ => {}
        }
        Ok(())
    }
}

/// From `#RRGGBB`, which an opacity may follow.
fn parse_colour(text: &str) -> Option<Rgba> {
    let level = |at: usize| u8::from_str_radix(text.get(1 + 2 * at..3 + 2 * at)?, 16).ok();
    Some([level(0)?, level(1)?, level(2)?, level(3).unwrap_or(u8::MAX)])
}

fn lookup(tag: &Tag) -> Result<Lookup, Fault> {
    let tiling = |name: Option<String>| match name.as_deref() {
        Some("mirror") => Tiling::Mirror,
        Some("clamp") => Tiling::Clamp,
        Some("none") => Tiling::Clear,
        _ => Tiling::Repeat,
    };
    Ok(Lookup {
        tiling: [tag.text("tilestyleu")?, tag.text("tilestylev")?].map(tiling),
        is_blocky: tag.text("filter")?.as_deref() == Some("nearest"),
    })
}
