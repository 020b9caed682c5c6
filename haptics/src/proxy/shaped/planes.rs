//! Turns the pieces of surface near a shaped tool into planes that limit its step.
//!
//! Each piece is searched for its point of least distance to the tool, and the tool's tangent plane
//! there keeps the two apart. But the tool's edge would catch on that plane at every triangle of a
//! flat floor. The piece's own plane also keeps them apart if the tool is on its air side, so that
//! one is used where it leaves more room.

use crate::simd::{f32x8, vectorised};
use glam::{Mat3, Quat, Vec3};

use crate::collision::lanes::{FAR, TINY, Vec3x8, clamp_to_unit};
use crate::collision::{Discs, Meeting, Pieces, Spheres, ToolNode, Triangles};
use crate::proxy::contacts::Planes;
use crate::tool::{Sample, Shape};

// Lengths here are in the tool's frame and radii.
/// A piece longer than this may meet the tool far from its corners, so every leaf is tried.
const LONG_PIECE: f32 = 0.3;
/// The search is drawn toward a point this far inside the tool, so that it also works in contact.
const INSET: f32 = 0.04;
/// From this far away, the nearest point of a convex tool is almost its furthest one that way.
const AFAR: f32 = 8.0;
/// A piece whose plane is as far as its nearest point, to within this, is touched on its face.
const SEARCH_ERROR: f32 = 0.01;

/// What goes with eight [`Planes`].
#[derive(Clone, Copy)]
pub(super) struct Marks {
    /// From the tool's centre to each piece's nearest point, in the clay's frame and millimetres.
    pub offset: Vec3x8,
    /// The planes' gaps before any overlap is forgiven.
    pub gap: f32x8,
}

/// The tool for which planes are wanted.
#[derive(Clone, Copy)]
pub(super) struct Probe {
    pub shape: Shape,
    pub orientation: Quat,
    pub radius_mm: f32,
    /// The longest step that the planes must guard.
    pub skin: f32,
    /// From the tool to where it is pulled.
    pub wanted: Vec3,
    /// The depth to which clay is ignored.
    pub overlap: f32,
    /// The height of a ledge, beyond that, which the tool slides onto rather than against.
    pub kerb: f32,
}

/// Each plane's `distance` is that from the tool's surface, and negative inside it.
pub(super) struct Sink<'a> {
    pub probe: Probe,
    pub planes: &'a mut Vec<Planes>,
    pub marks: &'a mut Vec<Marks>,
}

/// For each of eight pieces, the point nearest the tool so far.
struct Search {
    shape: Shape,
    point: Vec3x8,
    sample: Sample,
}

impl Search {
    #[inline(always)]
    fn new(shape: Shape, point: Vec3x8) -> Self {
        let sample = shape.sample(point);
        Self {
            shape,
            point,
            sample,
        }
    }

    #[inline(always)]
    fn offer(&mut self, point: Vec3x8) {
        let sample = self.shape.sample(point);
        let nearer = sample.distance.simd_lt(self.sample.distance);
        self.point = Vec3x8::select(nearer, point, self.point);
        self.sample = Sample {
            distance: sample.distance.fast_min(self.sample.distance),
            outward: Vec3x8::select(nearer, sample.outward, self.sample.outward),
        };
    }

    #[inline(always)]
    fn offer_nearest(&mut self, pieces: &impl Pieces, target: Vec3x8) {
        self.offer(target + pieces.offset_from(target));
    }

    #[inline(always)]
    fn refine(&mut self, pieces: &impl Pieces) {
        let inward = (self.sample.distance + INSET).fast_max(f32x8::splat(0.5 * INSET));
        self.offer_nearest(pieces, self.point - self.sample.outward * inward);
    }
}

/// The planes that eight pieces lie in.
struct Faces {
    /// Toward the air; zero for a piece without area.
    normal: Vec3x8,
    /// Each piece lies within `span` of its point.
    point: Vec3x8,
    span: f32x8,
    is_long: bool,
}

impl Sink<'_> {
    /// Finishes `search` and adds the planes. Returns the work done.
    #[inline(always)]
    fn add(
        &mut self,
        pieces: &impl Pieces,
        faces: Faces,
        mut search: Search,
        wanted: f32x8,
        leaves: &[ToolNode],
    ) -> usize {
        let Probe { shape, skin, .. } = self.probe;
        let (lowest, height) = lowest_site(faces.normal, leaves);
        let height = height - faces.normal.dot(faces.point) - shape.hull().rounding;
        let mut work = 1;
        search.offer_nearest(pieces, lowest);
        if faces.is_long {
            let afar = lowest - faces.normal * f32x8::splat(AFAR);
            let sample = shape.sample(afar);
            search.offer_nearest(pieces, afar - sample.outward * (sample.distance + INSET));
            let (site, tried) = nearest_site(pieces, &faces, leaves, skin);
            search.offer_nearest(pieces, site);
            for _ in 0..4 {
                search.refine(pieces);
            }
            work += 1 + tried / 12 + leaves.len() / 128;
        }
        search.refine(pieces);
        let near = wanted & search.sample.distance.simd_lt(f32x8::splat(skin));
        if near.any() {
            self.push(&search, faces.normal, height, near);
        }
        work
    }

    /// `height` is that of the tool's nearby part over each piece's plane.
    #[inline(always)]
    fn push(&mut self, search: &Search, face: Vec3x8, height: f32x8, near: f32x8) {
        let probe = self.probe;
        let Sample { distance, outward } = search.sample;
        let wanted = Vec3x8::splat(probe.wanted);
        let slide = wanted - face * wanted.dot(face);
        let share = clamp_to_unit(f32x8::splat(probe.skin) / (slide.length() + TINY));
        let approach = slide.dot(outward) * share;
        let face_gap = (height.fast_max(f32x8::splat(-probe.overlap))).fast_min(distance);
        let use_face = height.simd_gt(f32x8::splat(-probe.overlap - probe.kerb))
            & face.dot(outward).simd_lt(f32x8::splat(-0.01))
            & (face_gap.simd_ge(distance - approach) | height.simd_ge(distance - SEARCH_ERROR));

        let to_clay = Mat3::from_quat(probe.orientation);
        let in_mm = |length: f32x8| near.select(length * probe.radius_mm, FAR);
        let gap = in_mm(use_face.select(face_gap, distance));
        self.planes.push(Planes {
            normal: Vec3x8::select(use_face, face, outward * -f32x8::ONE).turned(&to_clay),
            gap,
            distance: in_mm(distance),
        });
        let offset = search.point.turned(&to_clay) * f32x8::splat(probe.radius_mm);
        self.marks.push(Marks { offset, gap });
    }
}

/// The site that lies furthest against each normal, and its height along it.
#[inline(always)]
fn lowest_site(normal: Vec3x8, leaves: &[ToolNode]) -> (Vec3x8, f32x8) {
    let (mut lowest, mut height) = (Vec3x8::default(), FAR);
    for leaf in leaves {
        let site = Vec3x8::splat(leaf.site);
        let own = site.dot(normal);
        lowest = Vec3x8::select(own.simd_lt(height), site, lowest);
        height = height.fast_min(own);
    }
    (lowest, height)
}

/// The site nearest each piece, and how many were close enough to the planes to be measured.
#[inline(always)]
fn nearest_site(
    pieces: &impl Pieces,
    faces: &Faces,
    leaves: &[ToolNode],
    skin: f32,
) -> (Vec3x8, usize) {
    let (mut nearest, mut least, mut tried) = (Vec3x8::default(), FAR, 0);
    for leaf in leaves {
        let site = Vec3x8::splat(leaf.site);
        let offset = site - faces.point;
        let bound = (offset.dot(faces.normal).abs()).fast_max(offset.length() - faces.span);
        let worth_trying = (least - SEARCH_ERROR).fast_min(f32x8::splat(leaf.radius + skin));
        if bound.simd_lt(worth_trying).any() {
            let distance = pieces.offset_from(site).length();
            nearest = Vec3x8::select(distance.simd_lt(least), site, nearest);
            least = least.fast_min(distance);
            tried += 1;
        }
    }
    (nearest, tried)
}

impl Meeting for Sink<'_> {
    #[inline(always)]
    fn may_touch(&self, spheres: &Spheres) -> f32x8 {
        let distance = self.probe.shape.sample(spheres.centre).distance;
        distance.simd_le(spheres.radius)
    }

    fn triangles(&mut self, triangles: &Triangles, leaves: &[ToolNode]) -> usize {
        vectorised(
            #[inline(always)]
            || {
                let &Triangles { a, b, c } = triangles;
                let mut search = Search::new(self.probe.shape, a);
                search.offer(b);
                search.offer(c);
                let (ab, ac, bc) = (
                    (b - a).length_squared(),
                    (c - a).length_squared(),
                    (c - b).length_squared(),
                );
                let longest = ab.fast_max(ac).fast_max(bc).sqrt();
                // No point of a triangle is further from a corner than its longest side over root three.
                let least = search.sample.distance - longest * 0.58;
                if !least.simd_lt(f32x8::splat(self.probe.skin)).any() {
                    return 1;
                }
                let normal = (b - a).cross(c - a);
                let faces = Faces {
                    normal: normal * (f32x8::ONE / (normal.length() + TINY)),
                    point: (a + b + c) * f32x8::splat(1.0 / 3.0),
                    span: longest * (2.0 / 3.0),
                    is_long: longest.simd_gt(f32x8::splat(LONG_PIECE)).any(),
                };
                self.add(triangles, faces, search, !f32x8::ZERO, leaves)
            },
        )
    }

    fn discs(&mut self, discs: &Discs, wanted: f32x8, leaves: &[ToolNode]) -> usize {
        vectorised(
            #[inline(always)]
            || {
                let faces = Faces {
                    normal: discs.normal,
                    point: discs.centre,
                    span: discs.radius,
                    is_long: (wanted & discs.radius.simd_gt(f32x8::splat(LONG_PIECE))).any(),
                };
                let search = Search::new(self.probe.shape, discs.centre);
                self.add(discs, faces, search, wanted, leaves)
            },
        )
    }
}
