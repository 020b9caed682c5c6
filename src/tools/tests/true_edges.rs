//! Measures how far a mesh is from the edges and corners that geometry gives it.

use std::f32::consts::TAU;

use barro_haptics::SphereTree;
use glam::{DAffine3, DVec3, Vec3};

use crate::clay::Octant;
use crate::surface::TriangleMesh;

/// Points of the true edges, and the true corners, in the model's coordinates.
#[derive(Default)]
pub struct Truth {
    pub edges: Vec<Vec3>,
    pub corners: Vec<Vec3>,
}

impl Truth {
    pub fn line(&mut self, from: Vec3, to: Vec3) {
        self.edges
            .extend((0..=200_i16).map(|at| from.lerp(to, f32::from(at) / 200.0)));
    }

    pub fn circle(&mut self, centre: Vec3, normal: Vec3, radius: f32) {
        let (across, along) = normal.any_orthonormal_pair();
        let angles = (0..1000_i16).map(|at| (f32::from(at) / 1000.0 * TAU).sin_cos());
        self.edges
            .extend(angles.map(|(sin, cos)| centre + (across * cos + along * sin) * radius));
    }

    pub fn of_box(sides: DVec3, place: DAffine3) -> Self {
        let corner = |at: Octant| {
            place
                .transform_point3((at.offset().as_dvec3() - 0.5) * sides)
                .as_vec3()
        };
        let mut truth = Self {
            corners: Octant::ALL.map(corner).into(),
            ..Self::default()
        };
        Octant::EDGES
            .into_iter()
            .for_each(|[from, to]| truth.line(corner(from), corner(to)));
        truth
    }

    /// The 99th percentile of the edges' distances from the mesh, and the greatest of the corners'.
    pub fn misses(&self, mesh: &TriangleMesh) -> [f32; 2] {
        let leaves = mesh.to_leaves(DVec3::ZERO);
        let trees = Vec::from_iter(
            leaves
                .iter()
                .map(<SphereTree as crate::surface::Companion>::of_leaf),
        );
        let sorted = |points: &[Vec3]| {
            let nearest = |point| {
                trees.iter().fold(9.0, |least, tree| {
                    tree.nearest(point, least)
                        .map_or(least, |at| at.distance_mm)
                })
            };
            let mut misses = Vec::from_iter(points.iter().copied().map(nearest));
            misses.sort_by(f32::total_cmp);
            misses
        };
        let edges = sorted(&self.edges);
        [
            edges[edges.len() * 99 / 100],
            sorted(&self.corners).last().copied().unwrap_or(0.0),
        ]
    }

    #[track_caller]
    pub fn assert_on(&self, mesh: &TriangleMesh, sample_mm: f32, what: &str) {
        mesh.assert_sound();
        let [edges, corners] = self.misses(mesh).map(|mm| mm / sample_mm);
        let folds = mesh.folds();
        assert!(
            edges < 0.1 && corners < 0.2,
            "{what}: edges miss by {edges} samples, and corners by {corners}"
        );
        assert!(folds.is_empty(), "{what}: folds at {folds:?}");
    }
}
