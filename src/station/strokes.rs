//! Turns a script's strokes, and the interface's settings, into tools for the servo.

use std::f64::consts::TAU;

use anyhow::{Context, Result, ensure};
use barro_haptics::{Action, Guide, Performer, Shape};
use glam::Vec3;

use super::Tool;
use crate::clay::{Clay, Lattice};
use crate::files::script::{GuideKind, Script, Stroke, ToolKind};
use crate::shapes::limits::check_area_fits;

/// The default detail keeps between these many samples along a tool's radius.
const SAMPLES_IN_RADIUS: (f32, f32) = (6.0, 128.0);

/// The stock's spacing, unless the tool is too small or too large for it.
pub(super) fn default_detail_mm(radius_mm: f32, lattice: Lattice) -> f32 {
    let (fewest, most) = SAMPLES_IN_RADIUS;
    lattice
        .spacing_at_mm(0)
        .clamp(radius_mm / most, radius_mm / fewest)
}

/// The same for any shape, whose edges or blade may need finer samples than a ball.
pub(super) fn default_shaped_detail_mm(shape: Shape, radius_mm: f32, lattice: Lattice) -> f32 {
    let of_ball_mm = default_detail_mm(radius_mm, lattice);
    if shape == Shape::BALL {
        return of_ball_mm;
    }
    of_ball_mm.min(shape.coarsest_detail() * radius_mm)
}

/// What the servo holds until a script or the interface chooses.
pub(super) fn idle_tool() -> Tool {
    Tool::ball(1.0, 1.0, Action::Touch, ()).expect("a millimetre is in range")
}

/// Prepares the script's strokes for `clay`, refusing those that it could not hold.
pub fn performer(script: &Script, clay: &Clay) -> Result<Performer<()>> {
    let prepare = |stroke: &Stroke| {
        prepare(stroke, clay).with_context(|| format!("{}, line {}", script.name, stroke.line))
    };
    let strokes = script.strokes.iter().map(prepare).collect::<Result<_>>()?;
    Ok(Performer::new(
        script.device.with_extra_delay_ms(script.extra_delay_ms)?,
        strokes,
    ))
}

fn prepare(stroke: &Stroke, clay: &Clay) -> Result<barro_haptics::Stroke<()>> {
    let lattice = clay.lattice();
    let path: Vec<Vec3> = stroke
        .path_mm
        .iter()
        .map(|&point| (point - lattice.origin_mm).as_vec3())
        .collect();
    let detail_mm = (stroke.detail_mm)
        .unwrap_or_else(|| default_shaped_detail_mm(stroke.shape, stroke.radius_mm, lattice));
    let action = match stroke.tool {
        ToolKind::Touch => Action::Touch,
        ToolKind::Carve => Action::Cut,
        ToolKind::Add => Action::Add,
    };
    if action != Action::Touch {
        // The corners of any shape but a ball reach beyond its radius.
        let corner = if stroke.shape == Shape::BALL {
            1.0
        } else {
            stroke.shape.half_extent().length()
        };
        check_fits(&path, corner * stroke.radius_mm, detail_mm, action, clay)?;
    }
    let tool = Tool::ball(stroke.radius_mm, detail_mm, action, ())?;
    let tool = tool.with_shape(stroke.shape);
    let prepared = barro_haptics::Stroke::new(tool, path, stroke.speed_mm_s, stroke.hand)?
        .with_orientation(stroke.orientation);
    let Some(guide) = stroke.guide else {
        return Ok(prepared);
    };
    let through_mm = (guide.through_mm - lattice.origin_mm).as_vec3();
    Ok(prepared.with_guide(match guide.kind {
        GuideKind::Plane => Guide::plane(through_mm, guide.axis)?,
        GuideKind::Line => Guide::line(through_mm, guide.axis)?,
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
