//! 3MF's beam lattices. Each beam and ball becomes a closed mesh, and they unite where they overlap.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use glam::DVec3;
use rustc_hash::FxHashMap;

use super::properties::{Properties, Property};
use super::xml::Tag;
use crate::clay::Boolean;
use crate::files::model::assembly::check_indices;
use crate::files::model::fault::Fault;
use crate::shapes::PaintedMesh;
use crate::shapes::limits::check_triangles;

/// How far a facet may lie from a beam's round side, as a share of the object's size: a quarter of a sample at 512.
const TOLERANCE: f64 = 1.0 / 2048.0;
/// With fewer sides, their edges would be kept as sharp ones.
const FEWEST_SIDES: usize = 12;
/// Thinner beams than this many tolerances show no edges anyway.
const THIN: f64 = 8.0;
const FEWEST_THIN_SIDES: usize = 6;
/// Each beam is turned by this much more than the last, so that no two share a vertex: the golden angle.
const TWIST: f64 = 2.399_963;

#[derive(Clone, Copy, PartialEq)]
enum Cap {
    Sphere,
    Hemisphere,
    Butt,
}

#[derive(Clone, Copy)]
struct End {
    vertex: u32,
    radius: f64,
    cap: Cap,
    /// A group of properties, and an index into it.
    paint: Option<[u32; 2]>,
}

pub struct BeamLattice {
    /// What is done with the mesh object of this id.
    pub clipping: Option<(Boolean, u32)>,
    least_length: f64,
    usual: End,
    usual_ball_radius: f64,
    has_ball_at_every_end: bool,
    beams: Vec<[End; 2]>,
    /// `None` if the lattice wants none.
    balls: Option<Vec<End>>,
}

fn cap(tag: &Tag, key: &str, usual: Cap) -> Result<Cap, Fault> {
    Ok(match tag.text(key)?.as_deref() {
        Some("sphere") => Cap::Sphere,
        Some("hemisphere") => Cap::Hemisphere,
        Some("butt") => Cap::Butt,
        _ => usual,
    })
}

fn paint([group, index]: [Option<f64>; 2], usual: Option<[u32; 2]>) -> Option<[u32; 2]> {
    let group = group.map(|id| id as u32).or(usual.map(|usual| usual[0]))?;
    Some([
        group,
        index.map_or(usual.unwrap_or_default()[1], |at| at as u32),
    ])
}

impl BeamLattice {
    /// From its opening tag. `usual` is its object's property.
    pub fn new(tag: &Tag, usual: Option<Property>) -> Result<Self, Fault> {
        let [radius] = tag.required(["radius"])?;
        let [least_length, ball_radius, group, index] =
            tag.numbers(["minlength", "ballradius", "pid", "pindex"])?;
        let clipping = match tag
            .text("clippingmode")?
            .or(tag.text("clipping")?)
            .as_deref()
        {
            Some("inside") => Some((Boolean::Intersect, tag.id("clippingmesh")?)),
            Some("outside") => Some((Boolean::Subtract, tag.id("clippingmesh")?)),
            _ => None,
        };
        let ball_mode = tag.text("ballmode")?.filter(|mode| mode != "none");
        Ok(Self {
            clipping,
            least_length: least_length.unwrap_or(0.0),
            usual: End {
                vertex: 0,
                radius,
                cap: cap(tag, "cap", Cap::Sphere)?,
                paint: paint(
                    [group, index],
                    usual.map(|usual| [usual.group, usual.indices[0]]),
                ),
            },
            usual_ball_radius: ball_radius.unwrap_or(radius),
            has_ball_at_every_end: ball_mode.as_deref() == Some("all"),
            beams: Vec::new(),
            balls: ball_mode.map(|_| Vec::new()),
        })
    }

    pub fn add_beam(&mut self, tag: &Tag) -> Result<(), Fault> {
        let [r1, r2, group, p1, p2] = tag.numbers(["r1", "r2", "pid", "p1", "p2"])?;
        let end = |vertex, radius: Option<f64>, key, index| {
            Ok::<_, Fault>(End {
                vertex: tag.id(vertex)?,
                radius: radius.unwrap_or(self.usual.radius),
                cap: cap(tag, key, self.usual.cap)?,
                paint: paint([group, index], self.usual.paint),
            })
        };
        self.beams.push([
            end("v1", r1, "cap1", p1)?,
            end("v2", r2.or(r1), "cap2", p2.or(p1))?,
        ]);
        Ok(())
    }

    pub fn add_ball(&mut self, tag: &Tag) -> Result<(), Fault> {
        let [radius, group, index] = tag.numbers(["r", "pid", "p"])?;
        let ball = End {
            vertex: tag.id("vindex")?,
            radius: radius.unwrap_or(self.usual_ball_radius),
            cap: Cap::Sphere,
            paint: paint([group, index], self.usual.paint),
        };
        self.balls.iter_mut().for_each(|balls| balls.push(ball));
        Ok(())
    }

    /// `positions` are its object's vertices.
    pub fn into_mesh(
        mut self,
        positions: &[DVec3],
        properties: &Properties,
    ) -> Result<PaintedMesh, Fault> {
        let ends = self
            .beams
            .iter()
            .flatten()
            .chain(self.balls.iter().flatten());
        check_indices(
            &Vec::from_iter(ends.clone().map(|end| end.vertex)),
            positions.len(),
        )?;
        let at = |end: &End| positions[end.vertex as usize];
        let (low, high) = ends.fold((DVec3::MAX, DVec3::MIN), |(low, high), end| {
            (
                low.min(at(end) - end.radius),
                high.max(at(end) + end.radius),
            )
        });
        self.beams
            .retain(|[a, b]| at(a).distance(at(b)) >= self.least_length.max(f64::MIN_POSITIVE));

        let mut balls: FxHashMap<u32, End> = self
            .balls
            .into_iter()
            .flatten()
            .map(|ball| (ball.vertex, ball))
            .collect();
        for end in self
            .beams
            .iter()
            .flatten()
            .filter(|_| self.has_ball_at_every_end)
        {
            balls.entry(end.vertex).or_insert(End {
                vertex: end.vertex,
                radius: self.usual_ball_radius,
                cap: Cap::Sphere,
                ..self.usual
            });
        }
        // The inner half of a sphere shows only on a beam that narrows, or is shorter than the sphere.
        for (end, other) in self.beams.iter().flat_map(|[a, b]| [(a, b), (b, a)]) {
            let shows = other.radius < end.radius || at(end).distance(at(other)) < end.radius;
            if shows
                && end.cap == Cap::Sphere
                && balls
                    .get(&end.vertex)
                    .is_none_or(|ball| ball.radius < end.radius)
            {
                balls.insert(end.vertex, *end);
            }
        }
        let balls = balls.into_values().map(|ball| {
            [End {
                cap: Cap::Sphere,
                ..ball
            }; 2]
        });
        let solids = Vec::from_iter(
            self.beams
                .into_iter()
                .chain(balls)
                .filter(|[a, b]| a.radius.min(b.radius) >= 0.0),
        );

        let tolerance = TOLERANCE * (high - low).max_element();
        let triangles = |ends: &[End; 2]| {
            2 * sides(ends, tolerance) * outline(ends, sides(ends, tolerance)).len()
        };
        check_triangles(solids.iter().map(triangles).sum::<usize>() as u64)?;
        let mut painted = PaintedMesh::default();
        for (number, ends) in solids.iter().enumerate() {
            revolve(
                ends,
                [at(&ends[0]), at(&ends[1])],
                sides(ends, tolerance),
                TWIST * number as f64,
                properties,
                &mut painted,
            );
        }
        Ok(painted)
    }
}

fn sides([a, b]: &[End; 2], tolerance: f64) -> usize {
    let radius = a.radius.max(b.radius);
    let fewest = if radius < THIN * tolerance {
        FEWEST_THIN_SIDES
    } else {
        FEWEST_SIDES
    };
    ((PI / (1.0 - tolerance / radius).acos()).ceil().min(96.0) as usize).max(fewest)
}

/// Rings from one pole to the other, without the poles: each with its end, its height beyond that end, and its radius.
fn outline(ends: &[End; 2], sides: usize) -> Vec<(usize, f64, f64)> {
    let cap = |which: usize| {
        let End { radius, cap, .. } = ends[which];
        let steps = if cap == Cap::Butt {
            1
        } else {
            sides.div_ceil(4)
        };
        (0..steps).map(move |step| {
            let (sin, cos) = (FRAC_PI_2 * step as f64 / steps as f64).sin_cos();
            (which, radius * sin, radius * cos)
        })
    };
    let is_ball = ends[0].vertex == ends[1].vertex;
    cap(0).rev().chain(cap(1).skip(is_ball.into())).collect()
}

fn revolve(
    ends: &[End; 2],
    centres: [DVec3; 2],
    sides: usize,
    twist: f64,
    properties: &Properties,
    painted: &mut PaintedMesh,
) {
    let axis = (centres[1] - centres[0]).normalize_or(DVec3::Z);
    let (right, outward) = (axis.any_orthonormal_vector(), [-axis, axis]);
    // So that the polygon has the circle's area.
    let step = TAU / sides as f64;
    let widening = (step / step.sin()).sqrt();
    let (mesh, rings) = (&mut painted.mesh, outline(ends, sides));
    let (first, first_triangle) = (mesh.positions.len(), mesh.triangles.len());
    let mut owners = Vec::new();
    for &(end, height, radius) in &rings {
        for side in 0..sides {
            let (sin, cos) = (twist + step * side as f64).sin_cos();
            let across = (right * cos + axis.cross(right) * sin) * radius;
            mesh.positions
                .push(centres[end] + (outward[end] * height + across) * widening);
            owners.push(end);
        }
    }
    for end in 0..2 {
        let height = if ends[end].cap == Cap::Butt {
            0.0
        } else {
            ends[end].radius * widening
        };
        mesh.positions.push(centres[end] + outward[end] * height);
        owners.push(end);
    }
    let (vertex, last) = (
        |ring: usize, side: usize| (first + ring * sides + side % sides) as u32,
        rings.len() - 1,
    );
    for side in 0..sides {
        mesh.triangles
            .push([vertex(last + 1, 0), vertex(0, side + 1), vertex(0, side)]);
        mesh.triangles.push([
            vertex(last + 1, 1),
            vertex(last, side),
            vertex(last, side + 1),
        ]);
        for ring in 0..last {
            let [a, b, c, d] = [
                vertex(ring, side),
                vertex(ring, side + 1),
                vertex(ring + 1, side + 1),
                vertex(ring + 1, side),
            ];
            mesh.triangles.extend([[a, b, c], [a, c, d]]);
        }
    }
    if let [Some([group, first_index]), Some([_, second_index])] = ends.map(|end| end.paint) {
        for (triangle, corners) in mesh.triangles.iter().enumerate().skip(first_triangle) {
            let indices =
                corners.map(|corner| [first_index, second_index][owners[corner as usize - first]]);
            properties.paint(
                triangle as u32,
                Property { group, indices },
                None,
                &mut painted.layers,
            );
        }
    }
}
