//! The walls around a tool that sits in its own cut, as planes that limit its step.
//!
//! Each point of the tool's shell asks the known clay and the trail how far it is from clay, and believes whichever
//! gives it more room. No stand-in is involved, so air is never taken for clay, and the cost does not depend on the
//! clay's detail.

use glam::{Mat3, Vec3};

use super::trail::{MOST_NEAR, Near};
use crate::collision::lanes::{FAR, TINY, Vec3x8, clamp_to_unit};
use crate::field::ClayField;
use crate::proxy::contacts::{Contacts, Planes};
use crate::simd::{f32x8, vectorised};
use crate::tool::{Body, SHELL_POINTS, Shape, ToolPose};

/// A wall whose normal has less than this part against the pull runs beside the tool, not across its way.
const GRAZING: f32 = 0.15;
/// Deeper than this, in radii, no give of the tool explains an overlap.
const EMBEDDED: f32 = 0.055;
/// How far above the lip of its cut a ball's point may be, in radii, and still show where that lip is.
const LIP_REACH: f32 = 0.2;

/// The tool for which walls are wanted.
#[derive(Clone, Copy)]
pub(super) struct Probe {
    pub body: Body,
    pub pose: ToolPose,
    /// The unit direction in which it is pulled.
    pub heading: Vec3,
    /// The longest step that the planes must guard.
    pub skin_mm: f32,
}

/// What a gather found, besides the planes.
#[derive(Clone, Copy)]
pub(super) struct Survey {
    /// Whether any point is beside or in known clay that the trail passes through.
    pub is_in_own_cut: bool,

    /// The clay in the tool's way, as an area across its heading, in square radii.
    pub area: f32,
    /// The least gap of any plane; at most the skin.
    pub clearance_mm: f32,
}

pub(super) struct Walls {
    pub contacts: Contacts,
    points_mm: Box<[Vec3; SHELL_POINTS]>,
    samples: Box<[(f32, Vec3); SHELL_POINTS]>,
    /// Each point's part of [`Survey::area`].
    areas: Box<[[f32; 8]; SHELL_POINTS / 8]>,
}

/// For eight points: how far each is from clay, and the direction away from that clay.
#[derive(Clone, Copy)]
struct Gaps {
    gap_mm: f32x8,
    normal: Vec3x8,
}

impl Walls {
    pub fn new() -> Self {
        Self {
            contacts: Contacts::new(),
            points_mm: Box::new([Vec3::ZERO; _]),
            samples: Box::new([(0.0, Vec3::ZERO); _]),
            areas: Box::new([[0.0; 8]; _]),
        }
    }

    /// Finds the planes.
    pub fn gather(&mut self, field: &dyn ClayField, trail: &Near, probe: Probe) -> Survey {
        vectorised(
            #[inline(always)]
            || {
                let Probe { body, pose, .. } = probe;
                let to_clay = Mat3::from_quat(body.orientation_in(pose));
                self.sample(field, body, pose.centre, &to_clay);
                let (tolerance, skin) = (body.tolerance_mm(), f32x8::splat(probe.skin_mm));
                let heading = Vec3x8::splat(probe.heading);
                let lip_reach = f32x8::splat(if body.shape == Shape::BALL {
                    LIP_REACH * body.radius_mm
                } else {
                    0.0
                });
                let (mut own_cut, mut area, mut clearance) = (f32x8::ZERO, f32x8::ZERO, skin);

                let planes = self.contacts.restart();
                let sweeps = Sweep::all(trail, body, pose.centre);
                self.areas.fill([0.0; 8]);
                let hull = body.shape.hull();
                let packets = hull.shell.iter().zip(self.samples.as_chunks().0);
                for ((packet, samples), areas) in packets.zip(self.areas.iter_mut()) {
                    let known = Gaps::of_samples(samples);
                    if !known
                        .gap_mm
                        .simd_lt((skin + tolerance).fast_max(lip_reach))
                        .any()
                    {
                        continue;
                    }
                    let offsets = packet.position.turned(&to_clay) * f32x8::splat(body.radius_mm);
                    let cut = Gaps::of_trail(sweeps.iter().flatten(), body, offsets);
                    // How much further the known clay is than the wall of the cut.
                    let beyond = known.gap_mm - cut.gap_mm;
                    let is_own = cut.gap_mm.simd_gt(f32x8::splat(-tolerance))
                        & beyond.simd_lt(f32x8::splat(tolerance));
                    own_cut = own_cut | is_own;
                    // The wall of an older cut that the tool just fits is as near as a wall of its own, but runs along its way.
                    // The far side of a thin wall is no such thing, and faces the other way.
                    let (own_facing, known_facing) =
                        (-cut.normal.dot(heading), -known.normal.dot(heading));
                    let runs_along = beyond.simd_gt(f32x8::splat(-2.0 * tolerance))
                        & own_facing.simd_gt(f32x8::splat(GRAZING))
                        & known_facing.simd_lt(own_facing * 0.5)
                        & known.normal.dot(cut.normal).simd_gt(f32x8::splat(0.3));
                    let is_own = is_own & !runs_along;

                    // The gap opens gradually past the lip, so that a point does not catch and let go by turns.
                    let own_gap = cut.gap_mm + (beyond - 0.5 * tolerance).fast_max(f32x8::ZERO);
                    let gap = is_own.select(own_gap, known.gap_mm.fast_max(cut.gap_mm));

                    // Either may be a little wrong, so only a deeper overlap pushes the tool out.
                    let gap = gap.fast_max(f32x8::ZERO).fast_min(gap + 0.5 * tolerance);
                    let normal = Vec3x8::select(is_own, cut.normal, known.normal);
                    let (at_lip, lip) = Gaps::of_lip(known, cut, body, tolerance);
                    let at_lip = at_lip
                        & known.gap_mm.simd_lt(lip_reach)
                        & own_facing.simd_gt(f32x8::splat(GRAZING));
                    let touching = is_own & clamp_to_unit(f32x8::ONE - gap * (2.0 / tolerance));
                    let (gap, normal) = (
                        at_lip.select(lip.gap_mm, gap),
                        Vec3x8::select(at_lip, lip.normal, normal),
                    );
                    // Deep in clay that it has not cut, a point has no wall to go by.
                    let is_wall =
                        gap.simd_lt(skin) & normal.length_squared().simd_gt(f32x8::splat(0.5));
                    if is_wall.any() {
                        let gap = is_wall.select(gap, FAR);
                        clearance = clearance.fast_min(gap);
                        planes.push(Planes {
                            normal,
                            gap,
                            distance: gap,
                        });
                        let facing = packet
                            .area
                            .turned(&to_clay)
                            .dot(heading)
                            .fast_max(f32x8::ZERO);
                        area += facing * touching;
                        *areas = (facing * touching).to_array();
                    }
                }
                Survey {
                    is_in_own_cut: own_cut.any(),
                    area: area.reduce_add(),
                    clearance_mm: clearance.fast_reduce_min(),
                }
            },
        )
    }

    /// Last after a gather: the part of its area that still has clay before it in a `newer` field. The gather's own field is
    /// an early one and few segments of the trail are near, so it counts clay that another pass has taken since.
    pub fn remaining_area(&mut self, newer: &dyn ClayField, probe: Probe) -> f32 {
        let (tolerance, areas) = (probe.body.tolerance_mm(), self.areas.as_flattened_mut());
        // As far ahead as in `area_ahead`.
        let (ahead_mm, mut count) = (probe.heading * (4.0 * tolerance), 0);
        for at in 0..SHELL_POINTS {
            if areas[at] > 0.0 {
                (self.points_mm[count], areas[count]) = (self.points_mm[at] + ahead_mm, areas[at]);
                count += 1;
            }
        }
        newer.sample(&self.points_mm[..count], &mut self.samples[..count]);
        let shares = self.samples[..count]
            .iter()
            .map(|sample| (1.0 - sample.0 / tolerance).clamp(0.0, 1.0));
        shares.zip(areas).map(|(share, area)| share * *area).sum()
    }

    /// After a gather: whether known clay that the trail does not pass through lies inside the tool. Clay that is too thin
    /// to be a wall can come in between the shell's points, but is then the nearest to some of them.
    pub fn holds_clay(&self, trail: &Near, body: Body, pose: ToolPose) -> bool {
        vectorised(
            #[inline(always)]
            || {
                let to_clay = Mat3::from_quat(body.orientation_in(pose));
                let (to_tool, sweeps) = (to_clay.transpose(), Sweep::all(trail, body, pose.centre));
                let tolerance = body.tolerance_mm();
                let depth = (2.0 * tolerance / body.radius_mm)
                    .max(EMBEDDED)
                    .min(0.8 * body.shape.hull().depth);
                for (packet, samples) in body
                    .shape
                    .hull()
                    .shell
                    .iter()
                    .zip(self.samples.as_chunks().0)
                {
                    let known = Gaps::of_samples(samples);
                    let is_near = known.gap_mm.abs().simd_lt(FAR);
                    if !(is_near | known.gap_mm.simd_lt(f32x8::ZERO)).any() {
                        continue;
                    }
                    // The clay's nearest point, or the shell's own if that is deep in the clay.
                    let back = is_near & (known.gap_mm * body.radius_mm.recip());
                    let nearest = packet.position - known.normal.turned(&to_tool) * back;
                    let is_inside = (is_near
                        & body
                            .shape
                            .sample(nearest)
                            .distance
                            .simd_lt(f32x8::splat(-depth)))
                        | known.gap_mm.simd_eq(-FAR);
                    if is_inside.any() {
                        let cut = Gaps::of_trail(
                            sweeps.iter().flatten(),
                            body,
                            nearest.turned(&to_clay) * f32x8::splat(body.radius_mm),
                        );
                        // The sampled wall of a cut lies a little inside the trail, and the shell a little outside it.
                        let is_uncut = cut.gap_mm.simd_lt(
                            is_near.select(f32x8::splat(tolerance), f32x8::splat(-tolerance)),
                        );
                        if (is_inside & is_uncut).any() {
                            return true;
                        }
                    }
                }
                false
            },
        )
    }

    /// The known clay in the way of a tool that goes along the unit `heading`, in square radii.
    pub fn area_ahead(
        &mut self,
        field: &dyn ClayField,
        body: Body,
        pose: ToolPose,
        heading: Vec3,
    ) -> f32 {
        vectorised(
            #[inline(always)]
            || {
                let to_clay = Mat3::from_quat(body.orientation_in(pose));
                let tolerance = body.tolerance_mm();
                // Far enough ahead that the face of the cut counts, and the walls beside it do not.
                self.sample(
                    field,
                    body,
                    pose.centre + heading * (4.0 * tolerance),
                    &to_clay,
                );
                let heading = Vec3x8::splat(to_clay.transpose() * heading);
                let mut area = f32x8::ZERO;
                for (packet, samples) in body
                    .shape
                    .hull()
                    .shell
                    .iter()
                    .zip(self.samples.as_chunks().0)
                {
                    let in_clay = Gaps::of_samples(samples)
                        .gap_mm
                        .simd_lt(f32x8::splat(-tolerance));
                    area += in_clay & packet.area.dot(heading).fast_max(f32x8::ZERO);
                }
                area.reduce_add()
            },
        )
    }

    #[inline(always)]
    fn sample(&mut self, field: &dyn ClayField, body: Body, centre: Vec3, to_clay: &Mat3) {
        let points = self.points_mm.as_chunks_mut::<8>().0;
        for (packet, points) in body.shape.hull().shell.iter().zip(points) {
            let placed = packet.position.turned(to_clay) * f32x8::splat(body.radius_mm)
                + Vec3x8::splat(centre);
            for (lane, point) in points.iter_mut().enumerate() {
                *point = placed.lane(lane);
            }
        }
        field.sample(&*self.points_mm, &mut *self.samples);
    }
}

/// A segment of the trail, in the frame that the tool had there.
#[derive(Clone, Copy)]
struct Sweep {
    to_clay: Mat3,
    /// From offsets in the clay's millimetres to that frame and the tool's radii.
    to_tool: Mat3,
    /// The tool's present centre, from the segment's start.
    centre: Vec3,
    travel: Vec3,
}

impl Sweep {
    fn all(trail: &Near, body: Body, centre: Vec3) -> [Option<Self>; MOST_NEAR] {
        let mut segments = trail.segments();
        std::array::from_fn(|_| {
            let segment = segments.next()?;
            let to_clay = Mat3::from_quat(segment.orientation);
            let to_tool = to_clay.transpose() / body.radius_mm;
            Some(Self {
                to_clay,
                to_tool,
                centre: to_tool * (centre - segment.from),
                travel: to_tool * (segment.to - segment.from),
            })
        })
    }
}

impl Gaps {
    #[inline(always)]
    fn of_samples(samples: &[(f32, Vec3); 8]) -> Self {
        let (mut gap_mm, mut normal) = (f32x8::ZERO, Vec3x8::default());
        for (lane, sample) in samples.iter().enumerate() {
            gap_mm.as_mut_array()[lane] = sample.0;
            normal.set_lane(lane, sample.1);
        }
        let is_in_band = gap_mm.abs().simd_lt(FAR);
        Self {
            gap_mm,
            normal: Vec3x8::select(is_in_band, normal, Vec3x8::default()),
        }
    }

    /// For points on the face of a ball's cut but above the known clay: the lip below each, where that clay's plane
    /// meets the ball, and whether there is one. The depth of a shallow cut turns on the slope there.
    #[inline(always)]
    fn of_lip(known: Self, cut: Self, body: Body, tolerance_mm: f32) -> (f32x8, Self) {
        let upward = cut.normal.dot(known.normal);
        let aside = cut.normal - known.normal * upward;
        // A little lower, so that the chords of an older cut are not taken for a lip.
        let at_lip = upward + (known.gap_mm + 0.5 * tolerance_mm) * body.radius_mm.recip();
        let is_found = known.gap_mm.simd_gt(f32x8::ZERO)
            & cut.gap_mm.abs().simd_lt(f32x8::splat(tolerance_mm))
            & at_lip.simd_lt(f32x8::ONE);
        let sideways =
            (f32x8::ONE - at_lip * at_lip).fast_max(f32x8::ZERO).sqrt() / (aside.length() + TINY);
        (
            is_found,
            Self {
                gap_mm: cut.gap_mm.fast_max(f32x8::ZERO),
                normal: known.normal * at_lip + aside * sideways,
            },
        )
    }

    /// How deep the points at `offsets` from the tool's centre are in what it swept; negative outside that.
    #[inline(always)]
    fn of_trail<'a>(sweeps: impl Iterator<Item = &'a Sweep>, body: Body, offsets: Vec3x8) -> Self {
        let (mut distance, mut outward) = (f32x8::splat(f32::MAX / 1e4), Vec3x8::default());
        for sweep in sweeps {
            let points = offsets.turned(&sweep.to_tool) + Vec3x8::splat(sweep.centre);
            let sample = body.shape.swept(points, sweep.travel);
            let is_deeper = sample.distance.simd_lt(distance);
            outward = Vec3x8::select(is_deeper, sample.outward.turned(&sweep.to_clay), outward);
            distance = distance.fast_min(sample.distance);
        }
        Self {
            gap_mm: distance * -body.radius_mm,
            normal: outward * -f32x8::ONE,
        }
    }
}
