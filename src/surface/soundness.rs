//! The check that tests run on every mesh: closed, oriented and manifold.

use rustc_hash::{FxHashMap, FxHashSet};

use super::TriangleMesh;

impl TriangleMesh {
    /// Of a closed mesh. Each part without handles adds two.
    pub fn euler_number(&self) -> i64 {
        self.positions.len() as i64 - self.triangles.len() as i64 / 2
    }

    /// The middle of each edge at which one triangle lies back on the next, to within five degrees.
    pub fn folds(&self) -> Vec<glam::DVec3> {
        let (mut normals, mut folds) = (FxHashMap::default(), Vec::new());
        for &triangle @ [a, b, c] in &self.triangles {
            let normal = self.area_vector(triangle).normalize_or_zero();
            for [from, to] in [[a, b], [b, c], [c, a]] {
                let other = normals.insert([from.min(to), from.max(to)], normal);
                if other.is_some_and(|other| normal.dot(other) < -5_f64.to_radians().cos()) {
                    folds.push(self.positions[from as usize].midpoint(self.positions[to as usize]));
                }
            }
        }
        folds
    }

    /// Panics unless the triangles around each vertex form exactly one fan that closes. That makes
    /// every edge belong to two triangles, which run along it in opposite directions. No two
    /// vertices may share a position, since readers join by that.
    #[track_caller]
    pub fn assert_sound(&self) {
        let mut next_around = FxHashMap::default();
        let mut fans = vec![(0, 0); self.positions.len()];
        for &[a, b, c] in &self.triangles {
            assert!(
                a != b && b != c && c != a,
                "a triangle repeats {}",
                self.positions[a as usize]
            );
            for (hub, from, to) in [(a, b, c), (b, c, a), (c, a, b)] {
                let repeated = next_around.insert((hub, from), to).is_some();
                assert!(
                    !repeated,
                    "an edge at {} is used twice",
                    self.positions[hub as usize]
                );
                fans[hub as usize] = (from, fans[hub as usize].1 + 1);
            }
        }
        let mut taken = FxHashSet::default();
        for (hub, (start, count)) in fans.into_iter().enumerate() {
            let position = self.positions[hub];
            assert!(
                taken.insert(position.to_array().map(f64::to_bits)),
                "two vertices lie at {position}"
            );
            assert!(count >= 3, "{count} triangles meet at {position}");
            let mut at = start;
            for step in 1..=count {
                let next = next_around.get(&(hub as u32, at));
                at = *next.unwrap_or_else(|| panic!("the mesh is open at {position}"));
                assert_eq!(at == start, step == count, "two fans meet at {position}");
            }
        }
    }
}
