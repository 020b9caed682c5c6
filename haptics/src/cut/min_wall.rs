//! The limit on a wall's thickness: a cutting tool keeps its distance from every face that has its back to it.

use glam::{Mat3, Vec3};

use crate::collision::lanes::{FAR, Vec3x8};
use crate::collision::{Leaf, Pieces, Query, Space, SphereTree, Spheres, Triangles};
use crate::field::ClayField;
use crate::simd::f32x8;
use crate::tool::{Body, Sample, Shape, ToolPose};

/// The cosine, of 50 degrees, within which a face has its back to the tool's. Faces that meet more bluntly make an edge.
const BACK_TO_BACK: f32 = 0.64;
/// That is judged by the shaded normal. A triangle's own may be 22 degrees further off, which is this cosine.
const FACET_TO_BACK: f32 = 0.3;
/// In each round of the search for a triangle's nearest point: the share of that cosine below which the search is given up.
/// It is less than one, because the direction is still rough.
const SHARES_OF_FACING: [f32; 3] = [0.0, 0.5, 0.5];
/// As a share of the wall. A tool that has come too near is put back this much further, so that it then slides freely.
const SPARE: f32 = 0.01;
/// As a share of the wall. A tool that is nearer than this has come round a face's rim, and would leave a thin lip if it slid on.
const LEAST_GAP: f32 = 0.95;
/// In radii: how much further than the felt shape its mark may reach. See [`Shape::mark_distances`].
const MARK_OVERREACH: f32 = 0.05;
/// A step is put back from this many faces, and is refused if that is not enough.
const MOST_PUSHES: usize = 4;
/// A longer step than this share of the wall, or of the radius, could pass a face unseen.
const LONGEST_STEP: f32 = 0.25;
const MOST_STEPS: usize = 8;

/// The clay, and the tool that must leave it no wall thinner than its limit.
#[derive(Clone, Copy)]
pub(crate) struct MinWall<'a> {
    body: Body,
    /// The distance that the tool keeps.
    wall_mm: f32,
    surface: &'a SphereTree,
    field: &'a dyn ClayField,
    /// Whether the tool has no other way to slide over a wall that is too thin already.
    slides_on_thin_walls: bool,
}

impl<'a> MinWall<'a> {
    /// `None` if there is no limit, or no clay.
    pub fn new(
        body: Body,
        surface: Option<&'a SphereTree>,
        field: &'a dyn ClayField,
    ) -> Option<Self> {
        let overreach = if body.shape != Shape::BALL {
            MARK_OVERREACH
        } else {
            0.0
        };
        Some(Self {
            body,
            wall_mm: body.min_wall_mm + overreach * body.radius_mm,
            surface: surface.filter(|_| body.min_wall_mm > 0.0)?,
            field,
            slides_on_thin_walls: false,
        })
    }

    /// For a hand that has no proxy to slide with.
    pub fn sliding_on_thin_walls(self) -> Self {
        Self {
            slides_on_thin_walls: true,
            ..self
        }
    }

    /// How far the tool may cut in a straight line on its way from one pose to another. It takes a bounded time, so a long
    /// way needs several calls.
    pub fn admit(&self, [from, to]: [ToolPose; 2]) -> ToolPose {
        let (longest_mm, mut pose) = (LONGEST_STEP * self.wall_mm.min(self.body.radius_mm), from);
        if !self.surface.comes_within(
            from.centre,
            from.centre.distance(to.centre) + self.body.reach_mm() + self.wall_mm,
        ) {
            return to;
        }
        for step in 0..MOST_STEPS {
            let next = ToolPose {
                centre: pose.centre.move_towards(to.centre, longest_mm),
                orientation: self
                    .body
                    .turned_toward(pose.orientation, to.orientation, longest_mm),
            };
            match self.push([pose, next]) {
                None if next == to => return to,
                None => pose = next,
                // The way bends here, so the straight part is cut first.
                Some(_) if step > 0 => break,
                Some(push) => return self.deflected(from, next.centre, push),
            }
        }
        pose
    }

    /// The tool does not turn while the limit holds it.
    fn deflected(&self, from: ToolPose, mut centre: Vec3, mut push: Push) -> ToolPose {
        for _ in 1..MOST_PUSHES {
            if push.gap_mm < LEAST_GAP * self.wall_mm && !self.slides_on_thin_walls {
                break;
            }
            centre -= push.toward * push.depth_mm;
            match self.push([from, ToolPose { centre, ..from }]) {
                Some(next) => push = next,
                None => return ToolPose { centre, ..from },
            }
        }
        from
    }

    /// What takes the tool back out of the wall that a step thins most.
    fn push(&self, [from, to]: [ToolPose; 2]) -> Option<Push> {
        let [earlier, turn] =
            [from, to].map(|pose| Mat3::from_quat(self.body.orientation_in(pose)));
        let mut query = Thinning {
            limit: *self,
            centres: [from.centre, to.centre],
            turn,
            to_earlier: earlier * turn.transpose(),
            worst: None,
        };
        self.surface.walk(&mut query);
        query.worst
    }
}

/// How a step goes wrong.
#[derive(Clone, Copy)]
struct Push {
    /// How much too far it goes along the unit `toward`.
    depth_mm: f32,
    toward: Vec3,
    /// Between the tool and the face, before the step.
    gap_mm: f32,
}

struct Thinning<'a> {
    limit: MinWall<'a>,
    /// Before the step and after it.
    centres: [Vec3; 2],
    /// From the tool's frame, after the step.
    turn: Mat3,
    /// Undoes the step's turn.
    to_earlier: Mat3,
    worst: Option<Push>,
}

impl Thinning<'_> {
    /// In millimetres and in the clay's frame.
    #[inline(always)]
    fn seen_from_tool(&self, points: Vec3x8) -> Sample {
        let Body {
            shape, radius_mm, ..
        } = self.limit.body;
        let sample = shape.sample(
            (points - Vec3x8::splat(self.centres[1])).turned(&(self.turn.transpose() / radius_mm)),
        );
        Sample {
            distance: sample.distance * radius_mm,
            outward: sample.outward.turned(&self.turn),
        }
    }

    /// The points of `triangles` that are nearest to the tool, unless it is plain that none has its back to it. `facing` has their
    /// normals, and `least` what a unit direction away from the tool must give with those.
    #[inline(always)]
    fn nearest_backs(&self, triangles: &Triangles, facing: Vec3x8, least: f32x8) -> Option<Vec3x8> {
        let (body, centre) = (self.limit.body, Vec3x8::splat(self.centres[1]));
        if body.shape == Shape::BALL {
            // No point that counts is nearer to the centre than the radius.
            let is_back = facing
                .dot(triangles.a - centre)
                .simd_gt(least * body.radius_mm);
            return match is_back.any() {
                true => Some(centre + triangles.offset_from(centre)),
                false => None,
            };
        }
        // From a corner to the nearest point of the tool, and from there to the nearest point of the triangle.
        let mut points = triangles.a;
        for share in SHARES_OF_FACING {
            let seen = self.seen_from_tool(points);
            if !facing.dot(seen.outward).simd_gt(least * share).any() {
                return None;
            }
            let on_tool = points - seen.outward * seen.distance;
            points = on_tool + triangles.offset_from(on_tool);
        }
        Some(points)
    }
}

impl Query for Thinning<'_> {
    const NEAREST_FIRST: bool = false;

    #[inline(always)]
    fn bound(&self, spheres: &Spheres) -> f32x8 {
        let rough = spheres.distance(Vec3x8::splat(self.centres[1])) - self.limit.body.reach_mm();
        match self.limit.body.shape == Shape::BALL {
            // A ball comes no nearer to what lies behind its centre.
            true => {
                let heading = (self.centres[1] - self.centres[0]).normalize_or_zero();
                let ahead =
                    (spheres.centre - Vec3x8::splat(self.centres[1])).dot(Vec3x8::splat(heading));
                ahead.simd_gt(-spheres.radius).select(rough, FAR)
            }
            false => rough.simd_lt(f32x8::splat(self.limit())).select(
                self.seen_from_tool(spheres.centre).distance - spheres.radius,
                rough,
            ),
        }
    }

    fn limit(&self) -> f32 {
        self.limit.wall_mm
    }

    #[inline(always)]
    fn visit_triangles(&mut self, space: Space, leaf: &Leaf, packet: usize) {
        let (triangles, wall_mm) = (space.triangles(leaf, packet), self.limit());
        let facing = (triangles.b - triangles.a).cross(triangles.c - triangles.a);
        let least = facing.length() * FACET_TO_BACK;
        let Some(points) = self.nearest_backs(&triangles, facing, least) else {
            return;
        };
        let seen = self.seen_from_tool(points);
        let is_near =
            seen.distance.simd_lt(f32x8::splat(wall_mm)) & seen.distance.simd_gt(f32x8::ZERO);
        let lanes = (is_near & facing.dot(seen.outward).simd_gt(least)).to_bitmask();
        for lane in (0..8).filter(|lane| lanes >> lane & 1 == 1) {
            let (point, toward, gap_mm) = (
                points.lane(lane),
                seen.outward.lane(lane),
                seen.distance.as_array()[lane],
            );
            let arm = point - toward * gap_mm - self.centres[1];
            let approach_mm =
                toward.dot(self.centres[1] - self.centres[0] + arm - self.to_earlier * arm);
            let depth_mm = ((1.0 + SPARE) * wall_mm - gap_mm).min(approach_mm * (1.0 + SPARE));
            if depth_mm <= self.worst.map_or(1e-6 * wall_mm, |worst| worst.depth_mm) {
                continue;
            }
            let normal = space.shaded_normal(leaf, packet, lane, point);
            if normal.dot(toward) > BACK_TO_BACK {
                // In the air, such as that of its own hole, it thins nothing. The wall is measured square to either face.
                let mut clay = [(0.0, Vec3::ZERO); 2];
                self.limit.field.sample(
                    &[
                        self.centres[1] + arm,
                        point - normal * gap_mm / normal.dot(toward),
                    ],
                    &mut clay,
                );
                if clay.iter().any(|&(distance_mm, _)| distance_mm < 0.0) {
                    self.worst = Some(Push {
                        depth_mm,
                        toward,
                        gap_mm: gap_mm + approach_mm,
                    });
                }
            }
        }
    }
}
