//! Bicubic Bézier patches.

use anyhow::{Result, ensure};
use glam::{DVec3, Vec3};
use serde::{Deserialize, Serialize};

use super::check_length;
use crate::clay::{Cancelled, Clay, Lattice, Progress};
use crate::shapes::limits::check_triangles;
use crate::shapes::mesh_on_lattice;
use crate::surface::TriangleMesh;

/// In samples, for patches that enclose nothing and have been given no thickness.
const USUAL_THICKNESS: f64 = 4.0;
/// How far along a tangent the control points of a quarter circle lie, in radii.
const QUARTER_CIRCLE: f32 = 0.552_284_8;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Patch {
    /// Four rows of four. U runs along a row, and V from row to row.
    pub points_mm: [Vec3; Self::HANDLES],
    /// In U and in V.
    pub segments: [u32; 2],
}

impl Patch {
    pub const HANDLES: usize = 16;
    pub const SEGMENTS: std::ops::RangeInclusive<u32> = 1..=256;
    pub const USUAL_SEGMENTS: [u32; 2] = [32; 2];

    fn of(point_mm: impl Fn(usize, usize) -> Vec3) -> Self {
        Self {
            points_mm: std::array::from_fn(|at| point_mm(at % 4, at / 4)),
            segments: Self::USUAL_SEGMENTS,
        }
    }

    pub(super) fn net(&self) -> impl Iterator<Item = [Vec3; 2]> {
        let pairs = (0..4).flat_map(|line| {
            (0..3).flat_map(move |step| {
                [
                    [4 * line + step, 4 * line + step + 1],
                    [4 * step + line, 4 * step + line + 4],
                ]
            })
        });
        pairs.map(|pair| pair.map(|at| self.points_mm[at]))
    }
}

/// The sums are the same from either end, so patches that share an edge and its segments share its vertices.
fn cubic([a, b, c, d]: [DVec3; 4], step: u32, steps: u32) -> DVec3 {
    if [b, c, d] == [a; 3] {
        return a;
    }
    let [s, t] = [steps - step, step].map(|part| f64::from(part) / f64::from(steps));
    (a * (s * s * s) + d * (t * t * t)) + (b * s + c * t) * (3.0 * (s * t))
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Patches {
    pub patches: Vec<Patch>,
    /// With this they are a sheet. Without, they are the solid that they enclose, if they enclose any.
    pub thickness_mm: Option<f32>,
}

impl Patches {
    /// A document has room for so many.
    pub const MOST: usize = 50_000;

    /// Eight patches, whose rows meet at the poles.
    pub fn ball(radius_mm: f32) -> Self {
        const ARC: [(f32, f32); 4] = [
            (1.0, 0.0),
            (1.0, QUARTER_CIRCLE),
            (QUARTER_CIRCLE, 1.0),
            (0.0, 1.0),
        ];
        let octant = |signs: Vec3| {
            Patch::of(|u, v| {
                // A mirror image would face inward.
                let ((x, z), (outward, y)) = (
                    ARC[if signs.element_product() > 0.0 {
                        3 - u
                    } else {
                        u
                    }],
                    ARC[v],
                );
                Vec3::new(x * outward, y, z * outward) * signs * radius_mm
            })
        };
        let signs = |bits: u32| {
            Vec3::from([0, 1, 2].map(|axis| if bits >> axis & 1 == 0 { 1.0 } else { -1.0 }))
        };
        Self {
            patches: (0..8).map(signs).map(octant).collect(),
            thickness_mm: None,
        }
    }

    /// One flat patch that faces +Z.
    pub fn sheet(side_mm: f32) -> Self {
        let patch = Patch::of(|u, v| (Vec3::new(u as f32, v as f32, 1.5) - 1.5) * side_mm / 3.0);
        Self {
            patches: vec![patch],
            thickness_mm: Some(side_mm / 40.0),
        }
    }

    pub(super) fn check(&self) -> Result<()> {
        ensure!(
            (1..=Self::MOST).contains(&self.patches.len()),
            "it must have from 1 to {} patches",
            Self::MOST
        );
        ensure!(
            self.patches
                .iter()
                .flat_map(|patch| &patch.segments)
                .all(|count| Patch::SEGMENTS.contains(count)),
            "a patch has too few or too many segments"
        );
        check_triangles(
            self.patches
                .iter()
                .map(|patch| u64::from(2 * patch.segments[0] * patch.segments[1]))
                .sum(),
        )?;
        self.thickness_mm
            .map_or(Ok(()), |mm| check_length("the thickness", mm, 1e-6))
    }

    pub fn mesh(&self) -> TriangleMesh {
        let mut mesh = TriangleMesh::default();
        for Patch {
            points_mm,
            segments: [along_u, along_v],
        } in &self.patches
        {
            let rows = points_mm.map(Vec3::as_dvec3);
            mesh.add_grid([*along_u, *along_v], |u, v| {
                cubic(
                    std::array::from_fn(|row| cubic(rows.as_chunks().0[row], u, *along_u)),
                    v,
                    *along_v,
                )
            });
        }
        mesh
    }

    pub(super) fn build(&self, lattice: Lattice, progress: &Progress) -> Result<Clay> {
        match mesh_on_lattice(
            self.mesh(),
            self.thickness_mm.map(f64::from),
            lattice,
            progress,
        ) {
            Err(error) if self.thickness_mm.is_none() && !error.is::<Cancelled>() => {
                let thickness_mm = USUAL_THICKNESS * lattice.spacing_mm;
                progress.note(format!("its patches enclose nothing, so they are a sheet {thickness_mm:.3} mm thick; --thickness-mm changes that"));
                mesh_on_lattice(self.mesh(), Some(thickness_mm), lattice, progress)
            }
            built => built,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::shapes::{Form, Sampling};
    use crate::surface::Surface;

    #[test]
    fn the_ball_is_closed_without_repair_and_stays_a_solid_with_any_segments() {
        let mut ball = Patches::ball(30.0);
        let volume = |patches: &Patches| {
            let progress = Progress::default();
            let (_, clay) = Form::Patches(patches.clone())
                .into_piece(Sampling::new(48, None), &progress)
                .unwrap();
            (
                Surface::new(&clay).volume_mm3() / (36_000.0 * std::f64::consts::PI),
                progress.take_notes(),
            )
        };
        let (share, notes) = volume(&ball);
        assert!(
            (share - 1.0).abs() < 0.005 && notes.is_empty(),
            "{share} {notes:?}"
        );
        assert!(ball.mesh().volume_mm3() > 0.0);
        ball.patches[3].segments = [7, 13];
        assert!((volume(&ball).0 - 1.0).abs() < 0.01);
    }
}
