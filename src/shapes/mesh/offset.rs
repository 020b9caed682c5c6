//! Solids that keep a distance from a mesh: a sheet that is given a thickness, and the core of a solid.

use super::inside::Inside;
use super::skin::Skin;
use crate::clay::{BAND, Brick, Fill, Narrowed, Paint, Region, SAMPLES, Solid};

pub struct Offset {
    skin: Skin,
    /// In samples.
    distance: f32,
    /// With this, the solid is what lies deeper inside than the distance. Without, it is what is nearer.
    inside: Option<Inside>,
}

impl Offset {
    pub fn around(skin: Skin, distance: f32) -> Self {
        Self {
            skin,
            distance,
            inside: None,
        }
    }

    /// The skin must be closed. With a negative distance, the solid reaches that far outside it.
    pub fn within(skin: Skin, distance: f32) -> Self {
        Self {
            inside: Some(Inside::new(&skin.positions, &skin.triangles)),
            skin,
            distance,
        }
    }

    fn reach(&self) -> f32 {
        self.distance.abs() + BAND
    }
}

impl Solid for Offset {
    type Scope = Vec<u32>;

    fn whole(&self) -> Vec<u32> {
        (0..self.skin.triangles.len() as u32).collect()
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
                .map(|&triangle| self.skin.distance(middle, triangle)),
        );
        let least = distances.iter().copied().fold(f32::INFINITY, f32::min);
        if least + radius < self.distance.abs() - BAND {
            fill(self.inside.is_none() || self.distance < 0.0)
        } else if self.inside.is_some()
            && is_inside == (self.distance < 0.0)
            && least > radius
            && self.distance.abs() >= BAND
        {
            fill(is_inside)
        } else {
            let may_be_nearest = near
                .into_iter()
                .zip(distances)
                .filter(|&(_, distance)| distance <= least + 2.0 * radius);
            Narrowed::Near(may_be_nearest.map(|(triangle, _)| triangle).collect())
        }
    }

    fn fill(&self, near: &Vec<u32>, region: Region, signed: &mut [f32; SAMPLES]) {
        let unsigned = self.skin.distances(near, region, self.reach());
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
