//! How many digits a model's numbers are written with, and their text.

use std::io::{self, Write};

use glam::{DVec3, Vec3};
use rayon::prelude::*;
use rustc_hash::FxHashSet;

use crate::surface::TriangleMesh;

/// A model within this many of its own lengths of the origin loses nothing in single precision.
const NEAR_LENGTHS: f64 = 16.0;

pub enum Coordinates<'a> {
    Single(Vec<Vec3>),
    Double(&'a [DVec3]),
}

impl<'a> Coordinates<'a> {
    /// The shorter kind, if that keeps the mesh's detail.
    pub fn of(mesh: &'a TriangleMesh) -> Self {
        let single = is_near_origin(mesh)
            .then(|| round_apart(mesh.positions.iter().copied()))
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
                Self::Single(all) => digits.format(all[vertex][axis]),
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

/// Rounds to single precision. Readers may join triangles by position, so a vertex that would land
/// on another takes a neighbouring number instead. `None` if there is no room for that.
pub fn round_apart(positions: impl Iterator<Item = DVec3>) -> Option<Vec<Vec3>> {
    // Adding zero turns -0 into +0.
    let key = |spot: Vec3| {
        let spot = spot + 0.0;
        [spot.x.to_bits(), spot.y.to_bits(), spot.z.to_bits()]
    };
    let mut rounded: Vec<Vec3> = positions.map(DVec3::as_vec3).collect();
    let mut sorted: Vec<_> = rounded.iter().copied().map(key).zip(0_u32..).collect();
    sorted.par_sort_unstable();

    let mut claimed = FxHashSet::default();
    for pair in sorted.windows(2).filter(|pair| pair[0].0 == pair[1].0) {
        let crowded = &mut rounded[pair[1].1 as usize];
        let [xs, ys, zs] = crowded
            .to_array()
            .map(|at| [at, at.next_up(), at.next_down()]);
        let mut around = (1..27).map(|n| Vec3::new(xs[n % 3], ys[n / 3 % 3], zs[n / 9]));
        *crowded = around.find(|&spot| {
            let is_vacant = sorted
                .binary_search_by_key(&key(spot), |&(key, _)| key)
                .is_err();
            is_vacant && claimed.insert(key(spot))
        })?;
    }
    Some(rounded)
}
