use std::sync::Arc;

use glam::{DVec3, IVec3, Vec3};
use rustc_hash::FxHashMap;

use super::*;
use crate::clay::{
    Bounds, Brick, Clay, Edit, Fill, Lattice, Narrowed, Octant, Region, SAMPLES, Solid,
};
use crate::testing::{add, carve, random_point};

const UNIT_LATTICE: Lattice = Lattice {
    origin_mm: DVec3::ZERO,
    spacing_mm: 1.0,
};

/// Clay at the corners of one cell that `pattern` names, and air elsewhere.
struct OneCell {
    lowest: IVec3,
    pattern: u8,
}

impl Solid for OneCell {
    type Scope = ();

    fn whole(&self) {}

    fn narrow(&self, (): &(), _: Region) -> Narrowed<()> {
        Narrowed::Near(())
    }

    fn fill(&self, (): &(), region: Region, distances: &mut [f32; SAMPLES]) {
        for (index, distance) in distances.iter_mut().enumerate() {
            let at = region.corner().as_ivec3() + Brick::coordinates(index) - self.lowest;
            let in_cell = at.min_element() >= 0 && at.max_element() <= 1;
            let clay = in_cell && self.pattern >> Octant::from_offset(at).index() & 1 == 1;
            // Saturated air, so that the leaves around are uniform and may own cells all the same.
            *distance = if clay { -3.0 } else { 3.0 };
        }
    }
}

#[test]
fn all_256_corner_patterns_are_closed_inside_a_brick_and_across_eight() {
    for lowest in [IVec3::splat(3), IVec3::splat(-1), IVec3::new(7, -1, 3)] {
        for pattern in 1..=255u8 {
            let clay = Clay::build(UNIT_LATTICE, 9.0, &OneCell { lowest, pattern });
            let mesh = Surface::new(&clay).to_mesh();
            mesh.assert_sound();
            // Each clay sample has a vertex toward each of its six neighbours that is air.
            let has = |corner: u8| pattern >> corner & 1 == 1;
            let joined = |corner: u8| {
                [1, 2, 4]
                    .into_iter()
                    .filter(|bit| has(corner ^ bit))
                    .count()
            };
            let vertices: usize = (0..8).filter(|&at| has(at)).map(|at| 6 - joined(at)).sum();
            assert_eq!(mesh.positions.len(), vertices, "pattern {pattern}");
            assert!(mesh.volume_mm3() > 0.0, "pattern {pattern} faces inward");
            if lowest == IVec3::splat(3) {
                // Away from coarser leaves, each clay sample fills at least its octahedron.
                assert!(mesh.volume_mm3() > f64::from(pattern.count_ones()) / 6.0 - 1e-6);
            }
        }
        let nothing = Clay::build(UNIT_LATTICE, 9.0, &OneCell { lowest, pattern: 0 });
        assert_eq!(Surface::new(&nothing).triangle_count(), 0);
    }
}

/// Fills a ball with values that have nothing to do with distances, exact zeros among them.
struct Noise {
    centre: Vec3,
    radius: f32,
    amplitude: f32,
}

impl Edit for Noise {
    fn bounds(&self) -> Bounds {
        Bounds::new(self.centre, self.centre).grown(self.radius)
    }

    fn reach(&self, position: Vec3) -> f32 {
        position.distance(self.centre) - self.radius
    }

    fn core(&self) -> Option<Fill> {
        None
    }

    fn value(&self, position: Vec3, old: f32) -> f32 {
        let seed = (position + self.centre)
            .to_array()
            .into_iter()
            .fold(0u64, |seed, part| {
                (seed ^ u64::from(part.to_bits()))
                    .wrapping_mul(0x9E37_79B9_7F4A_7C15)
                    .rotate_left(29)
            });
        let noise = fastrand::Rng::with_seed(seed).i8(-8..8);
        if self.reach(position) < 0.0 {
            f32::from(noise) / 8.0 * self.amplitude
        } else {
            old
        }
    }
}

/// A surface that is updated locally, and a copy that sees only the reported changes.
struct Follower {
    surface: Surface,
    copy: FxHashMap<Region, Arc<LeafMesh>>,
}

impl Follower {
    fn new(clay: &Clay) -> Self {
        let surface = Surface::new(clay);
        Self {
            copy: by_region(&surface),
            surface,
        }
    }

    #[track_caller]
    fn follow(&mut self, clay: &Clay) {
        clay.check_invariants();
        for MeshChange {
            key: (_, region),
            mesh,
        } in self.surface.changes_to(clay)
        {
            match mesh {
                Some(mesh) => assert_ne!(self.copy.insert(region, mesh.clone()), Some(mesh)),
                None => assert!(self.copy.remove(&region).is_some()),
            }
        }
        let full = by_region(&Surface::new(clay));
        assert!(
            by_region(&self.surface) == full,
            "the local update differs from a full remesh"
        );
        assert!(self.copy == full, "the reported changes are incomplete");
        let mesh = self.surface.to_mesh();
        assert_eq!(mesh.triangles.len(), self.surface.triangle_count());
        mesh.assert_sound();
    }
}

fn by_region(surface: &Surface) -> FxHashMap<Region, Arc<LeafMesh>> {
    surface
        .meshes()
        .into_iter()
        .map(|leaf| (leaf.key.1, leaf.mesh.unwrap()))
        .collect()
}

#[test]
fn random_edits_at_mixed_levels_stay_sound_and_equal_a_full_remesh() {
    for seed in 0..6 {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut clay = if seed % 2 == 0 {
            Clay::sphere(40.0, 32)
        } else {
            Clay::cube(30.0, 24)
        };
        let mut follower = Follower::new(&clay);
        let mut history = vec![clay.clone()];
        for _ in 0..30 {
            let detail = [0.16, 0.32, 0.63, 1.25, 2.5][random.usize(..5)];
            let radius = detail * (0.6 + 7.0 * random.f32());
            let start = random_point(&mut random).normalize() * (14.0 + 8.0 * random.f32());
            let end = start + random_point(&mut random) * 2.0 * radius;
            let tool = if random.bool() { carve } else { add };
            clay.apply(&tool(start, end, radius), detail);
            follower.follow(&clay);
            match random.u8(..8) {
                0..3 => clay.merge_since(history.last().unwrap(), 0.2 * random.f32()),
                3 => clay = history[random.usize(..history.len())].clone(),
                _ => continue,
            }
            follower.follow(&clay);
            history.push(clay.clone());
        }
        assert!(history.iter().any(|clay| clay.brick_levels().len() >= 3));
    }
}

#[test]
fn noise_across_level_changes_stays_sound() {
    for seed in 0..8 {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut clay = Clay::empty(UNIT_LATTICE);
        let mut follower = Follower::new(&clay);
        for detail in [0.25, 0.5, 0.25, 1.0, 2.0] {
            let centre = random_point(&mut random) * 8.0;
            let amplitude = [0.3, 1.0, 30.0][random.usize(..3)];
            clay.apply(
                &Noise {
                    centre,
                    radius: 7.0 * detail,
                    amplitude,
                },
                detail,
            );
            follower.follow(&clay);
        }
        assert!(clay.brick_levels().len() >= 3);
    }
}

#[test]
fn leaves_agree_on_the_normals_that_they_share() {
    let mut clay = Clay::sphere(40.0, 32);
    clay.apply(&carve([0.0, 20.0, 0.0], [3.0, 19.0, 5.0], 1.0), 0.16);
    // A vertex on a sharp edge has one normal for each face.
    let mut normals_at = FxHashMap::<_, Vec<Vec3>>::default();
    let mut shared = 0;
    for mesh in by_region(&Surface::new(&clay)).values() {
        for vertex in &mesh.vertices {
            let known = normals_at
                .entry(vertex.position.to_array().map(f32::to_bits))
                .or_default();
            for other in known
                .iter()
                .filter(|other| other.angle_between(vertex.normal()).to_degrees() < 19.0)
            {
                assert_eq!(*other, vertex.normal(), "{vertex:?}");
                shared += 1;
            }
            known.push(vertex.normal());
        }
    }
    assert!(shared > 1000);
    assert!(
        normals_at
            .values()
            .any(|normals| normals.iter().any(|normal| normal.dot(normals[0]) < 0.5))
    );
}

#[test]
fn a_balls_normals_point_away_from_its_centre() {
    for mesh in by_region(&Surface::new(&Clay::sphere(100.0, 64))).values() {
        for vertex in &mesh.vertices {
            assert!(vertex.normal().angle_between(vertex.position).to_degrees() < 0.2);
        }
    }
}

#[test]
fn a_dab_changes_only_the_leaves_around_it() {
    let mut clay = Clay::sphere(256.0, 256);
    let mut surface = Surface::new(&clay);
    let dab = carve([128.0, 0.0, 0.0], [128.0, 0.0, 0.0], 8.0);
    clay.apply(&dab, 1.0);
    let changes = surface.changes_to(&clay);
    assert!(!changes.is_empty());
    assert!(
        changes
            .iter()
            .all(|change| change.key.1.bounds().touches(&dab.bounds().grown(4.0)))
    );
    assert!(surface.changes_to(&clay).is_empty());
}
