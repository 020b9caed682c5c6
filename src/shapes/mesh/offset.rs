//! Solids that keep a distance from a mesh: a sheet that is given a thickness, and a solid that is shrunk or grown.

use super::inside::Inside;
use super::skin::Skin;
use crate::clay::{BAND, Brick, Fill, Narrowed, Paint, Region, SAMPLES, Solid};

pub struct Offset {
    skin: Skin,
    parts: Vec<u32>,
    /// In samples.
    distance: f32,
    /// With this, the solid is what lies deeper inside than the distance. Without, it is what is nearer.
    inside: Option<Inside>,
}

impl Offset {
    pub fn around(mut skin: Skin, distance: f32) -> Self {
        Self {
            parts: skin.group(skin.triangles.len()),
            skin,
            distance,
            inside: None,
        }
    }

    /// The skin must be closed. With a negative distance, the solid reaches that far outside it.
    pub fn within(skin: Skin, distance: f32) -> Self {
        Self {
            inside: Some(Inside::new(&skin.positions, &skin.triangles)),
            ..Self::around(skin, distance)
        }
    }

    fn reach(&self) -> f32 {
        self.distance.abs() + BAND
    }
}

impl Solid for Offset {
    type Scope = Vec<u32>;

    fn whole(&self) -> Vec<u32> {
        self.parts.clone()
    }

    fn narrow(&self, parent: &Vec<u32>, region: Region) -> Narrowed<Vec<u32>> {
        let near = self.skin.near(parent, region, self.reach());
        let is_inside = self
            .inside
            .as_ref()
            .is_some_and(|inside| inside.winding(region.corner().as_ivec3()) != 0);
        let fill = |is_clay| Narrowed::Uniform(if is_clay { Fill::Clay } else { Fill::Air });
        if near.is_empty() {
            return fill(is_inside);
        }
        // From any point of the region, the skin is as far as from its middle, give or take its radius.
        let (middle, radius) = (
            region.middle() - 0.5,
            (region.half_side() - 0.5) * 3.0_f32.sqrt(),
        );
        let distances = Vec::from_iter(
            near.iter()
                .map(|&part| self.skin.distance_bounds(middle, part)),
        );
        let [at_least, at_most] = [0, 1].map(|end| {
            distances
                .iter()
                .fold(f32::INFINITY, |least, at| least.min(at[end]))
        });
        if at_most + radius < self.distance.abs() - BAND {
            fill(self.inside.is_none() || self.distance < 0.0)
        } else if self.inside.is_some()
            && is_inside == (self.distance < 0.0)
            && at_least > radius
            && self.distance.abs() >= BAND
        {
            fill(is_inside)
        } else {
            let may_be_nearest = near
                .into_iter()
                .zip(distances)
                .filter(|&(_, [distance, _])| distance <= at_most + 2.0 * radius);
            Narrowed::Near(may_be_nearest.map(|(part, _)| part).collect())
        }
    }

    fn fill(&self, near: &Vec<u32>, region: Region, signed: &mut [f32; SAMPLES]) {
        let unsigned = self.skin.nearest(near, region, self.reach()).distances();
        for (index, (signed, &unsigned)) in signed
            .iter_mut()
            .zip(unsigned.as_flattened().as_flattened())
            .enumerate()
        {
            *signed = match &self.inside {
                None => unsigned - self.distance,
                Some(inside)
                    if inside.winding(region.corner().as_ivec3() + Brick::coordinates(index))
                        != 0 =>
                {
                    self.distance - unsigned
                }
                Some(_) => self.distance + unsigned,
            };
        }
    }

    fn paint(&self, near: &Vec<u32>, region: Region) -> Option<Paint> {
        self.skin.paint(near, region, self.reach())
    }
}
