//! The shapes that a tool can have.

use std::fmt;
use std::sync::OnceLock;

use crate::collision::simd::{f32x8, vectorised};
use glam::Vec3;

use super::grid::Grid;
use super::mesh::{InvalidMesh, sample_mesh};
use super::octree::Hull;
use super::shell::ShellPacket;
use super::taper::Taper;
use crate::collision::lanes::{TINY, Vec3x8, clamp_to_unit};
use crate::collision::nearest_on_segment;

/// The radius of the presets' edges. A sharper edge would be lost between the clay's samples.
const EDGE: f32 = 0.04;
/// A sweep is searched in stretches of this length, along which even a concave shape has about one
/// nearest pose.
const STRETCH: f32 = 0.0625;

/// A tool's shape, as one signed distance function that is felt, cut with and drawn.
///
/// Lengths are in the tool's own frame, in units of its radius. Every shape is centred in the cube
/// from −1 to 1, and its working end is toward −Z. Copying one copies a pointer.
#[derive(Clone, Copy)]
pub struct Shape(Source);

#[derive(Clone, Copy)]
enum Source {
    Preset(usize),
    Mesh(&'static Form),
}

struct Form {
    field: Field,
    detail: f32,
    hull: OnceLock<Hull>,
}

enum Field {
    Taper(Taper),
    Grid(Grid),
}

/// Signed distances to a shape, negative inside, and the directions in which they grow.
#[derive(Clone, Copy)]
pub(crate) struct Sample {
    pub distance: f32x8,
    pub outward: Vec3x8,
}

impl Sample {
    #[inline(always)]
    fn select(mask: f32x8, if_true: Self, if_false: Self) -> Self {
        Self {
            distance: mask.select(if_true.distance, if_false.distance),
            outward: Vec3x8::select(mask, if_true.outward, if_false.outward),
        }
    }
}

/// For each of eight points, one moment of a sweep.
#[derive(Clone, Copy)]
struct Passing {
    /// Of the whole travel.
    share: f32x8,
    sample: Sample,
    /// How fast the distance grows with the share.
    slope: f32x8,
}

impl Passing {
    #[inline(always)]
    fn dips_before(&self, later: &Self) -> f32x8 {
        self.slope.simd_lt(f32x8::ZERO) & later.slope.simd_gt(f32x8::ZERO)
    }

    #[inline(always)]
    fn select(mask: f32x8, if_true: Self, if_false: Self) -> Self {
        Self {
            share: mask.select(if_true.share, if_false.share),
            sample: Sample::select(mask, if_true.sample, if_false.sample),
            slope: mask.select(if_true.slope, if_false.slope),
        }
    }
}

const fn preset(taper: Taper, samples_in_radius: f32) -> Form {
    Form {
        field: Field::Taper(taper),
        detail: 1.0 / samples_in_radius,
        hull: OnceLock::new(),
    }
}

static FORMS: [Form; 5] = [
    preset(Taper::round([1.0, 1.0], 1.0), 6.0),
    preset(Taper::round([1.0, 1.0], EDGE), 10.0),
    preset(Taper::round([EDGE, 1.0], EDGE), 10.0),
    preset(Taper::flat(1.0, [0.12, 0.12], EDGE), 12.0),
    preset(Taper::flat(0.06, [EDGE, 0.5], EDGE), 25.0),
];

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
    /// The shape takes about a megabyte, which is never freed, so that a tick can drop a tool.
    pub fn from_mesh(positions: &[Vec3], triangles: &[[u32; 3]]) -> Result<Self, InvalidMesh> {
        let grid = sample_mesh(positions, triangles)?;
        let form = Form {
            // Three samples across the thickest part, for a mesh that is a blade.
            detail: (grid.depth() / 1.5).clamp(1.0 / 64.0, 1.0 / 16.0),
            field: Field::Grid(grid),
            hull: OnceLock::new(),
        };
        Ok(Self(Source::Mesh(Box::leak(Box::new(form)))))
    }

    /// Half of each side of the box around the shape.
    pub fn half_extent(&self) -> Vec3 {
        match &self.form().field {
            Field::Taper(taper) => taper.half_extent(),
            Field::Grid(grid) => grid.half_extent(),
        }
    }

    /// The widest sample spacing at which clay takes on the shape.
    pub fn coarsest_detail(&self) -> f32 {
        self.form().detail
    }

    /// The signed distance from `point` to the shape, negative inside. Far from a mesh's shape it
    /// may be too small.
    pub fn distance(&self, point: Vec3) -> f32 {
        self.sample(Vec3x8::splat(point)).distance.as_array()[0]
    }

    /// For eight points, given as their X, Y and Z, the least [`Self::distance`] while the shape
    /// moves straight from the origin to `travel`. The cost grows with the travel's length.
    pub fn swept_distances(&self, points: [[f32; 8]; 3], travel: Vec3) -> [f32; 8] {
        vectorised(
            #[inline(always)]
            || {
                let [x, y, z] = points;
                let points = Vec3x8 {
                    x: f32x8::from_array(x),
                    y: f32x8::from_array(y),
                    z: f32x8::from_array(z),
                };
                let (along, stretches) =
                    (Vec3x8::splat(travel), (travel.length() / STRETCH).ceil());
                let mut start = self.passing(points, along, f32x8::ZERO);
                let mut least = start.sample.distance;
                for stretch in 1..=stretches as u32 {
                    let end = self.passing(points, along, f32x8::splat(stretch as f32 / stretches));
                    least = least.fast_min(end.sample.distance);
                    if start.dips_before(&end).any() {
                        let mut ends = [start, end];
                        for _ in 0..3 {
                            least = least.fast_min(self.narrow(points, along, &mut ends));
                        }
                    }
                    start = end;
                }
                least.to_array()
            },
        )
    }

    /// Like [`Self::swept_distances`] for a short `travel`, with the directions in which the distances grow.
    #[inline(always)]
    pub(crate) fn swept(&self, points: Vec3x8, travel: Vec3) -> Sample {
        let along = Vec3x8::splat(travel);
        if *self == Self::BALL {
            let offset = nearest_on_segment(points, along * -f32x8::ONE);
            let length = offset.length();
            return Sample {
                distance: length - 1.0,
                outward: offset * (f32x8::ONE / (length + TINY)),
            };
        }
        // Along a short way the distance has one least value.
        let (start, end) = (
            self.passing(points, along, f32x8::ZERO),
            self.passing(points, along, f32x8::ONE),
        );
        let at_end = Sample::select(
            start.sample.distance.simd_lt(end.sample.distance),
            start.sample,
            end.sample,
        );
        let (dips, mut ends) = (start.dips_before(&end), [start, end]);
        if !dips.any() {
            return at_end;
        }
        for _ in 0..2 {
            self.narrow(points, along, &mut ends);
        }
        // The wall of a sweep runs along it, so its normal is the blend of the two that is square to the travel.
        let share = ends[1].slope / (ends[1].slope - ends[0].slope).fast_max(TINY);
        let (falling, rising) = (ends[0].sample, ends[1].sample);
        let outward = falling.outward * share + rising.outward * (f32x8::ONE - share);
        let between = Sample {
            distance: falling.distance.fast_min(rising.distance),
            outward: outward * (f32x8::ONE / (outward.length() + TINY)),
        };
        Sample::select(dips, between, at_end)
    }

    #[inline(always)]
    fn passing(&self, points: Vec3x8, along: Vec3x8, share: f32x8) -> Passing {
        let sample = self.sample(points - along * share);
        Passing {
            share,
            sample,
            slope: -sample.outward.dot(along),
        }
    }

    /// Where the distance falls and then rises, its least is near where the tangents meet. Moves one of the two ends
    /// there, and returns its distance.
    #[inline(always)]
    fn narrow(&self, points: Vec3x8, along: Vec3x8, ends: &mut [Passing; 2]) -> f32x8 {
        let [falling, rising] = *ends;
        let span = rising.share - falling.share;
        let meeting = (falling.sample.distance - rising.sample.distance + rising.slope * span)
            / ((rising.slope - falling.slope) * span).fast_max(TINY);
        let middle = self.passing(points, along, falling.share + span * clamp_to_unit(meeting));
        let falls = middle.slope.simd_lt(f32x8::ZERO);
        *ends = [
            Passing::select(falls, middle, falling),
            Passing::select(falls, rising, middle),
        ];
        middle.sample.distance
    }

    pub(crate) fn shell(&self) -> &'static [ShellPacket] {
        &self.hull().shell
    }

    #[inline(always)]
    pub(crate) fn sample(&self, points: Vec3x8) -> Sample {
        match &self.form().field {
            Field::Taper(taper) => taper.sample(points),
            Field::Grid(grid) => vectorised(
                #[inline(always)]
                || grid.sample(points),
            ),
        }
    }

    /// Allocates on the first call, which [`super::Tool::with_shape`] makes.
    pub(crate) fn hull(&self) -> &'static Hull {
        let form = self.form();
        form.hull.get_or_init(|| match &form.field {
            Field::Taper(taper) => Hull::new(*self, taper.rounding()),
            Field::Grid(_) => Hull::new(*self, 0.0),
        })
    }

    #[inline(always)]
    fn form(&self) -> &'static Form {
        match self.0 {
            Source::Preset(index) => &FORMS[index],
            Source::Mesh(form) => form,
        }
    }
}

impl Default for Shape {
    fn default() -> Self {
        Self::BALL
    }
}

/// Shapes from meshes are equal only if one is a copy of the other.
impl PartialEq for Shape {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self.form(), other.form())
    }
}

impl fmt::Debug for Shape {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self.0 {
            Source::Preset(index) => Self::PRESETS[index].0,
            Source::Mesh(_) => "mesh",
        })
    }
}
