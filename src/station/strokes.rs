//! Turns a script's strokes into work for the simulated stylus.

use std::f64::consts::TAU;

use anyhow::{Context, Result, ensure};
use barro_haptics::{Action, Guide, Performer, Shape};
use glam::Vec3;

use super::task::Task;
use crate::clay::Clay;
use crate::document::Document;
use crate::files::script::{GuideKind, Script, Stroke};
use crate::shapes::limits::check_area_fits;

/// Prepares the script's strokes for `document`, refusing those that its clay could not hold.
pub fn performer(script: &Script, document: &Document) -> Result<Performer<Task>> {
    let prepare = |stroke: &Stroke| {
        prepare(stroke, document).with_context(|| format!("{}, line {}", script.name, stroke.line))
    };
    let strokes = script.strokes.iter().map(prepare).collect::<Result<_>>()?;
    Ok(Performer::new(
        script.device.with_extra_delay_ms(script.extra_delay_ms)?,
        strokes,
    ))
}

fn prepare(stroke: &Stroke, document: &Document) -> Result<barro_haptics::Stroke<Task>> {
    let (piece, in_station) = (document.active_piece(), |point_mm: glam::DVec3| {
        (point_mm - document.origin_mm).as_vec3()
    });
    let mut path: Vec<Vec3> = stroke.path_mm.iter().copied().map(in_station).collect();
    path.resize(path.len().max(1), Vec3::ZERO);
    let task = Task {
        purpose: stroke.tool,
        effect: stroke.effect,
        shape: stroke.shape,
        radius_mm: stroke.radius_mm,
    };
    let detail_mm = stroke
        .detail_mm
        .unwrap_or_else(|| task.default_detail_mm(piece.clay.lattice()));
    match task.action() {
        Action::Touch => {}
        Action::Click => {
            let samples_across =
                2.0 * piece.clay.root_region().half_side() * piece.clay.lattice().spacing_at_mm(0)
                    / detail_mm;
            check_area_fits(f64::from(samples_across / 2.0).powi(2))
                .context("the cut is too fine; raise `detail_mm`")?;
        }
        action => {
            // The corners of any shape but a ball reach beyond its radius.
            let corner = if stroke.shape == Shape::BALL {
                1.0
            } else {
                stroke.shape.half_extent().length()
            };
            let in_piece: Vec<Vec3> = path
                .iter()
                .map(|point| point - document.offset_mm(piece))
                .collect();
            check_fits(
                &in_piece,
                corner * stroke.radius_mm,
                detail_mm,
                action,
                &piece.clay,
            )?;
        }
    }
    // A script's path is that of the tool's centre, so a brush is felt at its whole size.
    let tool = task.tool(detail_mm.max(0.0001), 1.0)?;
    let prepared = barro_haptics::Stroke::new(tool, path, stroke.speed_mm_s, stroke.hand)?
        .with_orientation(stroke.orientation);
    let Some(guide) = stroke.guide else {
        return Ok(prepared);
    };
    Ok(prepared.with_guide(match guide.kind {
        GuideKind::Plane => Guide::plane(in_station(guide.through_mm), guide.axis)?,
        GuideKind::Line => Guide::line(in_station(guide.through_mm), guide.axis)?,
    }))
}

fn check_fits(
    path: &[Vec3],
    radius_mm: f32,
    detail_mm: f32,
    action: Action,
    clay: &Clay,
) -> Result<()> {
    let lattice = clay.lattice();
    // Carving happens only where there is clay; adding, all along the path.
    let reach_mm = match action {
        Action::Add => f32::INFINITY,
        _ => clay.root_region().half_side() * lattice.spacing_at_mm(0),
    };
    let path: Vec<Vec3> = path
        .iter()
        .map(|point| point.clamp(Vec3::splat(-reach_mm), Vec3::splat(reach_mm)))
        .collect();
    let extent_mm = path
        .iter()
        .map(|point| point.abs().max_element())
        .fold(0.0, f32::max);
    let spacing_mm = lattice.spacing_at_mm(lattice.level_for(detail_mm));
    ensure!(
        Clay::finest_detail_mm(extent_mm + radius_mm) <= 2.0 * detail_mm,
        "`path_mm` goes {extent_mm} mm from the model's centre, too far for samples {spacing_mm} mm \
         apart; bring it nearer, or raise `detail_mm`"
    );
    let length_mm: f32 = path.windows(2).map(|leg| leg[0].distance(leg[1])).sum();
    let area_mm2 = TAU * f64::from(radius_mm) * f64::from(length_mm + 2.0 * radius_mm);
    check_area_fits(area_mm2 / f64::from(spacing_mm).powi(2))
        .context("this stroke is too long for its detail; shorten `path_mm` or raise `detail_mm`")
}
