//! How many digits a model's numbers are written with, and their text.

use std::hash::BuildHasher;
use std::io::{self, Write};

use glam::{DVec3, Vec3};
use rayon::prelude::*;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use crate::surface::TriangleMesh;

/// A model within this many of its own lengths of the origin loses nothing in single precision.
const NEAR_LENGTHS: f64 = 16.0;

pub enum Coordinates<'a> {
    Single(Rounded<'a>),
    Double(&'a [DVec3]),
}

impl<'a> Coordinates<'a> {
    /// The shorter kind, if that keeps the mesh's detail.
    pub fn of(mesh: &'a TriangleMesh) -> Self {
        let single = is_near_origin(mesh)
            .then(|| Rounded::new(&mesh.positions, DVec3::ZERO))
            .flatten();
        single.map_or(Self::Double(&mesh.positions), Self::Single)
    }

    /// Writes a vertex's three numbers as text, each after its own prefix.
    pub fn write_text(
        &self,
        vertex: usize,
        prefixes: [&str; 3],
        out: &mut impl Write,
    ) -> io::Result<()> {
        let mut digits = zmij::Buffer::new();
        for (axis, prefix) in prefixes.into_iter().enumerate() {
            let number = match self {
                Self::Single(all) => digits.format(all.at(vertex)[axis]),
                Self::Double(all) => digits.format(all[vertex][axis]),
            };
            out.write_all(prefix.as_bytes())?;
            out.write_all(number.as_bytes())?;
        }
        Ok(())
    }
}

/// Writes a triangle's three indices as text, each after its own prefix.
pub fn write_indices(
    indices: [usize; 3],
    prefixes: [&str; 3],
    out: &mut impl Write,
) -> io::Result<()> {
    for (index, prefix) in indices.into_iter().zip(prefixes) {
        out.write_all(prefix.as_bytes())?;
        out.write_all(itoa::Buffer::new().format(index).as_bytes())?;
    }
    Ok(())
}

pub fn is_near_origin(mesh: &TriangleMesh) -> bool {
    let (low, high) = mesh.bounds().unwrap_or_default();
    low.abs().max(high.abs()).max_element() <= NEAR_LENGTHS * (high - low).max_element()
}

/// A mesh's positions in single precision. Readers may join triangles by position, so a vertex that would land on another takes a
/// neighbouring number instead. Only those are stored.
pub struct Rounded<'a> {
    positions: &'a [DVec3],
    origin: DVec3,
    moved: FxHashMap<usize, Vec3>,
}

impl<'a> Rounded<'a> {
    /// Measured from `origin`. `None` if there is no room to keep all vertices apart.
    pub fn new(positions: &'a [DVec3], origin: DVec3) -> Option<Self> {
        let mut rounded = Self {
            positions,
            origin,
            moved: FxHashMap::default(),
        };
        let crowded = rounded.crowded();
        let mut vacant = FxHashSet::from_iter(crowded.iter().flat_map(|&(spot, _)| around(spot)));
        if !crowded.is_empty() {
            rounded
                .all()
                .for_each(|spot| _ = vacant.remove(&bits(spot)));
        }
        for (spot, vertex) in crowded {
            let beside = around(spot).find(|beside| vacant.remove(beside))?;
            rounded
                .moved
                .insert(vertex as usize, beside.map(f32::from_bits).into());
        }
        Some(rounded)
    }

    #[inline]
    pub fn at(&self, vertex: usize) -> Vec3 {
        (self.moved.get(&vertex).copied())
            .unwrap_or_else(|| (self.positions[vertex] - self.origin).as_vec3())
    }

    pub fn all(&self) -> impl Iterator<Item = Vec3> {
        (0..self.positions.len()).map(|vertex| self.at(vertex))
    }

    /// Each vertex that lies where an earlier one does, in the order of those spots.
    fn crowded(&self) -> Vec<(Spot, u32)> {
        /// They are sorted in so many lots, one after the other, to bound the memory.
        const LOTS: u64 = 8;
        let mut crowded = Vec::new();
        for lot in 0..LOTS {
            let mut spots: Vec<_> = (0..self.positions.len() as u32)
                .into_par_iter()
                .map(|vertex| (bits(self.at(vertex as usize)), vertex))
                .filter(|(spot, _)| FxBuildHasher.hash_one(spot) % LOTS == lot)
                .collect();
            spots.par_sort_unstable();
            let repeats = spots.windows(2).filter(|pair| pair[0].0 == pair[1].0);
            crowded.extend(repeats.map(|pair| pair[1]));
        }
        crowded.sort_unstable();
        crowded
    }
}

/// The bits of a position.
type Spot = [u32; 3];

fn bits(position: Vec3) -> Spot {
    // Adding zero turns -0 into +0.
    (position + 0.0).to_array().map(f32::to_bits)
}

/// The 26 nearest others.
fn around(spot: Spot) -> impl Iterator<Item = Spot> {
    let [xs, ys, zs] = (spot.map(f32::from_bits)).map(|at| [at, at.next_up(), at.next_down()]);
    (1..27).map(move |n| bits(Vec3::new(xs[n % 3], ys[n / 3 % 3], zs[n / 9])))
}
