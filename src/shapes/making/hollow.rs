//! Hollows a piece, and drills holes that let its cavities drain.
//!
//! This changes the clay. An export without drains uses [`crate::shapes::hollow`], which only adds to the mesh.

use anyhow::Result;
use barro_haptics::SphereTree;
use glam::{DVec3, Vec3};

use super::{Unplaced, offset};
use crate::clay::{Boolean, Clay, Progress};
use crate::shapes::mesh::shells;

/// The cavity is sampled at least this many times across the wall, and across the piece.
const SAMPLES_IN_WALL: f32 = 2.0;
const SAMPLES_IN_PIECE: f32 = 48.0;
/// A hole may lead into another cavity, which the next round opens.
const MOST_ROUNDS: usize = 4;
/// In diameters: the least distance between the two holes of a cavity.
const HOLES_APART: f32 = 3.0;

pub fn hollowed(
    piece: &Unplaced,
    wall_mm: f32,
    drain_mm: Option<f32>,
    progress: &Progress,
) -> Result<Option<Clay>> {
    let size_mm = piece
        .surface
        .own_bounds()
        .map_or(0.0, |bounds| (bounds.high - bounds.low).max_element());
    if size_mm <= 2.0 * wall_mm {
        return Ok(None);
    }
    let level = piece
        .clay
        .lattice()
        .level_for((wall_mm / SAMPLES_IN_WALL).min(size_mm / SAMPLES_IN_PIECE));
    let mut core = offset::sampled(piece, -wall_mm, level, progress)?;
    if let Some(drain_mm) = drain_mm {
        // A cavity that is smaller than its hole is not worth one.
        let least = f64::from(drain_mm / core.lattice().spacing_at_mm(0)).powi(3);
        core = core
            .without_parts(|samples, _| samples < least, progress)?
            .unwrap_or(core);
    }
    let mut clay = if core.is_empty() {
        piece.clay.clone()
    } else {
        piece.clay.combined(&core, Boolean::Subtract, progress)?
    };
    for _ in 0..MOST_ROUNDS {
        if !drain_mm.is_some_and(|drain_mm| drain(&mut clay, drain_mm)) {
            break;
        }
        progress.advance(0)?;
    }
    Ok((!clay.root().is(piece.clay.root())).then_some(clay))
}

/// Drills each sealed cavity at its lowest point, and again beside that for the air. Returns whether there was one.
fn drain(clay: &mut Clay, diameter_mm: f32) -> bool {
    let piece = Unplaced::new(clay);
    let (Some(tree), mesh) = (piece.surface.companion(), piece.surface.to_mesh()) else {
        return false;
    };
    let cavities = Vec::from_iter(
        shells(&mesh)
            .into_iter()
            .filter(|shell| shell.volume_mm3 < 0.0),
    );
    for cavity in &cavities {
        let points = Vec::from_iter(
            cavity
                .vertices
                .iter()
                .map(|&at| mesh.positions[at as usize].as_vec3()),
        );
        let middle_mm = (points.iter().map(|point| point.as_dvec3()).sum::<DVec3>()
            / points.len() as f64)
            .as_vec3();
        // Of a level floor, the middle is taken.
        let height = |point: &Vec3| point.y + 0.02 * point.with_y(middle_mm.y).distance(middle_mm);
        let lowest = |points: &mut dyn Iterator<Item = Vec3>| {
            points.min_by(|a, b| height(a).total_cmp(&height(b)))
        };
        let first = lowest(&mut points.iter().copied());
        let second = first.and_then(|first| {
            lowest(
                &mut points
                    .iter()
                    .copied()
                    .filter(|point| point.distance(first) > HOLES_APART * diameter_mm),
            )
        });
        for ends_mm in [first, second]
            .into_iter()
            .flatten()
            .filter_map(|point| way_out(tree, point, diameter_mm / 2.0))
        {
            clay.bore(ends_mm, diameter_mm / 2.0);
        }
    }
    clay.merge_since(&piece.clay, 0.0);
    !cavities.is_empty()
}

/// From within the cavity, through the wall at `point_mm`, to where a hole of this radius is clear of that.
fn way_out(surface: &SphereTree, point_mm: Vec3, radius_mm: f32) -> Option<[Vec3; 2]> {
    let outward = -surface.nearest(point_mm, radius_mm)?.normal;
    let beyond = |direction: Vec3| {
        Some(
            surface
                .cast_ray(point_mm + direction * 0.01 * radius_mm, direction)?
                .distance_mm,
        )
    };
    let (wall_mm, room_mm) = (beyond(outward)?, beyond(-outward).unwrap_or(0.0));
    Some([
        point_mm - outward * radius_mm.min(room_mm / 2.0),
        point_mm + outward * (wall_mm + radius_mm),
    ])
}
