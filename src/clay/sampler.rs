//! Reads the clay's distance and paint at any point, whatever the level there.
//!
//! The arithmetic runs on coordinates without their signs, so mirrored clay reads exactly the same
//! at mirrored points.

use std::ops::{Add, Mul};

use glam::{IVec3, Vec3, Vec4};

use super::brick::{BAND, BARE, Brick, MASK, SIDE, dequantise};
use super::node::Node;
use super::region::{Octant, Region};
use super::tree::Clay;

/// Remembers the leaves that it found, so it is quick for points that lie together.
pub struct Sampler<'a> {
    clay: &'a Clay,
    /// The level of the last point's leaf.
    level: i32,
    /// Results of [`Clay::find`], one for each parity of a region's place.
    found: [Option<(Region, &'a Node, i32)>; 8],
}

/// What lies around a point.
pub enum Cell<'a> {
    /// No brick is near; this is the sign of the distance.
    Far(f32),
    Near {
        /// Eight samples of one level, each as its brick and its index there.
        corners: [(&'a Brick, usize); 8],
        /// From the first corner to the last. It passes 0 or 1 where a brick has no like neighbour.
        share: Vec3,
        /// In lattice units.
        sample_size: f32,
        /// −1 along each axis on which the corners run backward, and otherwise 1.
        signs: Vec3,
    },
}

impl<'a> Sampler<'a> {
    pub fn new(clay: &'a Clay) -> Self {
        Self {
            clay,
            level: clay.root_region().level - 1,
            found: [None; 8],
        }
    }

    /// `position` is in lattice units.
    pub fn at(&mut self, position: Vec3) -> Cell<'a> {
        if position.abs().max_element() >= self.clay.root_region().half_side() {
            return Cell::Far(1.0);
        }
        // Inverting the bits of a sample's number mirrors it.
        let mirror = IVec3::select(position.cmplt(Vec3::ZERO), IVec3::NEG_ONE, IVec3::ZERO);
        let (place, own) = loop {
            let place = position.abs() / Region::root(self.level).sample_size();
            match self.find(place.as_ivec3() ^ mirror) {
                (Node::Branch(_), _) => self.level -= 1,
                (_, level) if level >= self.clay.root_region().level => return Cell::Far(1.0),
                (_, level) if level > self.level => self.level = level,
                (leaf, _) => break (place, leaf),
            }
        };
        let mut first = (place + 0.5).as_ivec3() - 1;
        let mut anchor = match own {
            Node::Brick(brick) => Some((&**brick, place.as_ivec3())),
            _ => None,
        };
        if (first & 7).cmpeq(IVec3::splat(7)).any() {
            let (mut samples, mut bricks) = ([first; 8], [None; 8]);
            for corner in Octant::ALL {
                samples[corner.index()] += corner.offset();
                bricks[corner.index()] = self.brick(samples[corner.index()] ^ mirror);
            }
            if bricks.iter().all(Option::is_some) {
                let corners = std::array::from_fn(|at| {
                    (
                        bricks[at].expect("all are bricks"),
                        Brick::index(samples[at] ^ mirror),
                    )
                });
                return self.cell(corners, place, first, mirror);
            }
            let apart = |sample: IVec3| (sample.as_vec3() + 0.5).distance_squared(place);
            anchor = anchor.or_else(|| {
                let known = bricks
                    .into_iter()
                    .zip(samples)
                    .filter_map(|(brick, at)| Some((brick?, at)));
                known.min_by(|a, b| apart(a.1).total_cmp(&apart(b.1)))
            });
        }
        let Some((brick, inside)) = anchor else {
            return Cell::Far(
                own.samples()
                    .map_or(1.0, |samples| samples[0].signum().into()),
            );
        };
        first = first.clamp(inside & !7, (inside & !7) + (SIDE as i32 - 2));
        let mut corners = [(brick, 0); 8];
        for at in Octant::ALL {
            corners[at.index()].1 = Brick::index((first + at.offset()) ^ mirror);
        }
        self.cell(corners, place, first, mirror)
    }

    /// Of the leaf that the last point lay in, in lattice units.
    pub fn sample_size(&self) -> f32 {
        Region::root(self.level).sample_size()
    }

    fn cell(
        &self,
        corners: [(&'a Brick, usize); 8],
        place: Vec3,
        first: IVec3,
        mirror: IVec3,
    ) -> Cell<'a> {
        Cell::Near {
            corners,
            share: place - (first.as_vec3() + 0.5),
            sample_size: self.sample_size(),
            signs: (mirror | 1).as_vec3(),
        }
    }

    fn brick(&mut self, sample: IVec3) -> Option<&'a Brick> {
        match self.find(sample) {
            (Node::Brick(brick), level) if level == self.level => Some(brick),
            _ => None,
        }
    }

    #[inline]
    fn find(&mut self, sample: IVec3) -> (&'a Node, i32) {
        let region = Region::of_sample(self.level, sample);
        match &mut self.found[region.octant().index()] {
            Some((known, node, level)) if *known == region => (node, *level),
            slot => {
                let (node, level) = self.clay.find(region);
                *slot = Some((region, node, level));
                (node, level)
            }
        }
    }
}

impl Cell<'_> {
    /// The signed distance in lattice units; infinite beyond the band.
    pub fn distance(&self) -> f32 {
        match *self {
            Self::Far(sign) => sign * f32::INFINITY,
            Self::Near {
                ref corners,
                share,
                sample_size,
                ..
            } => {
                let values = distances_at(corners);
                if values[0].abs() == BAND && values == [values[0]; 8] {
                    return values[0] * f32::INFINITY;
                }
                trilinear(values, share) * sample_size
            }
        }
    }

    /// The unit direction in which the distance grows, if it does.
    pub fn normal(&self) -> Option<Vec3> {
        let Self::Near {
            corners,
            share,
            signs,
            ..
        } = self
        else {
            return None;
        };
        let values = distances_at(corners);
        let rise = |axis: usize| {
            let rises =
                std::array::from_fn(|at| values[at | 1 << axis] - values[at & !(1 << axis)]);
            trilinear(rises, *share)
        };
        (Vec3::new(rise(0), rise(1), rise(2)) * signs).try_normalize()
    }

    /// From 0 to 255.
    pub fn mask(&self) -> f32 {
        match self {
            Self::Near { corners, share, .. }
                if corners.iter().any(|(brick, _)| brick.is_masked()) =>
            {
                let masks = corners.map(|(brick, index)| {
                    brick.paint().map_or(0.0, |paint| paint[index][MASK].into())
                });
                trilinear(masks, share.clamp(Vec3::ZERO, Vec3::ONE))
            }
            _ => 0.0,
        }
    }

    pub fn paint(&self) -> [u8; 4] {
        match self {
            Self::Near { corners, share, .. }
                if corners.iter().any(|(brick, _)| brick.paint().is_some()) =>
            {
                let paints = corners.map(|(brick, index)| {
                    Vec4::from(
                        brick
                            .paint()
                            .map_or(BARE, |paint| paint[index])
                            .map(f32::from),
                    )
                });
                let paint = trilinear(paints, share.clamp(Vec3::ZERO, Vec3::ONE));
                (paint + 0.5).to_array().map(|part| part as u8)
            }
            _ => BARE,
        }
    }
}

/// In samples. It is a loop because `array::map` is not inlined here.
#[inline(always)]
fn distances_at(corners: &[(&Brick, usize); 8]) -> [f32; 8] {
    let mut distances = [0.0; 8];
    for (distance, (brick, index)) in distances.iter_mut().zip(corners) {
        *distance = dequantise(brick.samples()[*index]);
    }
    distances
}

/// Interpolates between a cube's corners, which are in the order of [`Octant`].
#[inline]
pub fn trilinear<T: Copy + Add<Output = T> + Mul<f32, Output = T>>(
    corners: [T; 8],
    share: Vec3,
) -> T {
    let mix = |low: T, high: T, share: f32| low * (1.0 - share) + high * share;
    let [a, b, c, d] = [0, 2, 4, 6].map(|at| mix(corners[at], corners[at + 1], share.x));
    mix(mix(a, b, share.y), mix(c, d, share.y), share.z)
}
