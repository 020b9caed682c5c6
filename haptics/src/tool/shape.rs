//! The shapes that a tool can have.

use std::fmt;
use std::mem::ManuallyDrop;
use std::ops::Deref;

use glam::Vec3;

use super::field::Field;
use super::form::{BorrowedForm, Source};
use super::hull::Hull;
use super::mesh::{InvalidMesh, sample_mesh};
use super::sample::Sample;
use crate::collision::lanes::{TINY, Vec3x8};
use crate::collision::nearest_on_segment;
use crate::simd::f32x8;

/// A tool's shape, as one signed distance function that is felt, cut with and drawn.
///
/// Lengths are in the tool's own frame, in units of its radius. Every shape is centred in the cube
/// from −1 to 1, and its working end is toward −Z. Copying one copies a pointer. Shapes from meshes are equal only if
/// one is a copy of the other.
#[derive(Clone, Copy, PartialEq)]
pub struct Shape(Source);

impl Shape {
    /// A ball of radius 1.
    pub const BALL: Self = Self(Source::Preset(0));
    /// A cylinder along Z, of radius 1 and length 2.
    pub const CYLINDER: Self = Self(Source::Preset(1));
    /// A cone with its tip at Z = −1 and a base of radius 1 at Z = 1.
    pub const CONE: Self = Self(Source::Preset(2));
    /// A square plate of side 2, which is 0.24 thick along Y.
    pub const SCRAPER: Self = Self(Source::Preset(3));
    /// A blade 0.12 thick along X, which widens along Y from a point at Z = −1 to 1 at Z = 1.
    pub const KNIFE: Self = Self(Source::Preset(4));

    /// The built-in shapes, by the names that a stroke script uses. Recordings store places in this list, so it only grows.
    pub const PRESETS: &[(&str, Self)] = &[
        ("ball", Self::BALL),
        ("cylinder", Self::CYLINDER),
        ("cone", Self::CONE),
        ("scraper", Self::SCRAPER),
        ("knife", Self::KNIFE),
    ];

    /// The solid that a closed mesh winds round, convex or not. Its box is centred, and scaled so
    /// that the longest side is 2.
    ///
    /// The shape takes about a megabyte, which is never freed. That of a [`MeshShape`] is.
    pub fn from_mesh(positions: &[Vec3], triangles: &[[u32; 3]]) -> Result<Self, InvalidMesh> {
        Ok(ManuallyDrop::new(MeshShape::new(positions, triangles)?).shape())
    }

    /// Half of each side of the box around the shape.
    pub fn half_extent(&self) -> Vec3 {
        self.0.form().field.half_extent()
    }

    /// The widest sample spacing at which clay takes on the shape.
    pub fn coarsest_detail(&self) -> f32 {
        self.0.form().detail
    }

    /// The signed distance from `point` to the shape, negative inside. Far from a mesh's shape it
    /// may be too small.
    pub fn distance(&self, point: Vec3) -> f32 {
        self.0.form().field.distance(point)
    }

    /// For eight points, given as their X, Y and Z, the least [`Self::distance`] while the shape
    /// moves straight from the origin to `travel`. The cost grows with the travel's length.
    pub fn swept_distances(&self, points: [[f32; 8]; 3], travel: Vec3) -> [f32; 8] {
        self.0.form().field.swept_distances(points, travel)
    }

    /// Whether the shape has flat or straight faces that meet at edges, which it rounds a little for the hand.
    pub fn has_edges(&self) -> bool {
        matches!(self.0, Source::Preset(1..))
    }

    /// [`Self::swept_distances`] for the mark that the shape leaves. One that [has edges](Self::has_edges) leaves them
    /// sharp, and so reaches up to 0.05 further there. Beyond an edge, the distance is to the plane of the nearer face.
    /// A mesh's mark is 0.01 wider all round: its hollow corners would else catch on the sharp rim of their own groove.
    pub fn mark_distances(&self, points: [[f32; 8]; 3], travel: Vec3) -> [f32; 8] {
        const MESH_CLEARANCE: f32 = 0.01;
        match &self.0.form().field {
            Field::Taper(taper) if self.has_edges() => {
                Field::Sharp(*taper).swept_distances(points, travel)
            }
            field @ Field::Grid(_) => field
                .swept_distances(points, travel)
                .map(|distance| distance - MESH_CLEARANCE),
            field => field.swept_distances(points, travel),
        }
    }

    /// Like [`Self::swept_distances`] for a short `travel`, with the directions in which the distances grow.
    #[inline(always)]
    pub(crate) fn swept(&self, points: Vec3x8, travel: Vec3) -> Sample {
        if *self == Self::BALL {
            let offset = nearest_on_segment(points, Vec3x8::splat(travel) * -f32x8::ONE);
            let length = offset.length();
            return Sample {
                distance: length - 1.0,
                outward: offset * (f32x8::ONE / (length + TINY)),
            };
        }
        self.0.form().field.swept(points, travel)
    }

    #[inline(always)]
    pub(crate) fn sample(&self, points: Vec3x8) -> Sample {
        self.0.form().field.sample(points)
    }

    /// Allocates on the first use, which [`Self::prepare`] makes.
    pub(crate) fn hull(&self) -> impl Deref<Target = Hull> + use<> {
        BorrowedHull(self.0.form())
    }

    pub(crate) fn prepare(&self) {
        self.0.form().hull();
    }
}

struct BorrowedHull(BorrowedForm);

impl Deref for BorrowedHull {
    type Target = Hull;

    #[inline(always)]
    fn deref(&self) -> &Hull {
        self.0.hull()
    }
}

/// Owns a [`Shape`] that is made from a mesh, and frees it when dropped. Do not drop it in a tick. Copies of the shape that
/// outlive it act as balls.
#[derive(Debug, PartialEq)]
pub struct MeshShape(Shape);

impl MeshShape {
    /// The shape that [`Shape::from_mesh`] describes.
    pub fn new(positions: &[Vec3], triangles: &[[u32; 3]]) -> Result<Self, InvalidMesh> {
        Ok(Self(Shape(Source::of_grid(sample_mesh(
            positions, triangles,
        )?))))
    }

    /// For a tool to use.
    pub fn shape(&self) -> Shape {
        self.0
    }
}

impl Drop for MeshShape {
    fn drop(&mut self) {
        self.0.0.free();
    }
}

impl Default for Shape {
    fn default() -> Self {
        Self::BALL
    }
}

impl fmt::Debug for Shape {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self.0 {
            Source::Preset(index) => Self::PRESETS[index].0,
            Source::Mesh(..) => "mesh",
        })
    }
}
