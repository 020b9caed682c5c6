//! Turns a script's strokes into work for the simulated stylus.

use std::f64::consts::TAU;

use anyhow::{Context, Result, ensure};
use barro_haptics::{Action, Guide, Hand, Performer, Shape};
use glam::Vec3;

use crate::clay::Clay;
use crate::document::Document;
use crate::files::script::{GuideKind, Script, StepKind, ToolPath};
use crate::shapes::limits::check_area_fits;
use crate::station::threads::{Playback, Task};
use crate::tools::HeldTool;

type SimulatedStroke = barro_haptics::Stroke<Task>;

/// Prepares the script's steps for `document`, refusing those that its clay could not hold.
pub fn playback_of(script: &Script, document: &Document) -> Result<Playback> {
    let (mut strokes, mut commands) = (Vec::new(), Vec::new());
    for step in &script.steps {
        strokes.push(match &step.kind {
            StepKind::Path(path) => prepare(path, document)
                .with_context(|| format!("{}, line {}", script.name, step.line))?,
            StepKind::Command(command) => {
                commands.push((
                    format!("{}, line {}", script.name, step.line),
                    command.clone(),
                ));
                let at_origin = vec![Vec3::ZERO];
                SimulatedStroke::new(
                    Task::command(commands.len() - 1),
                    at_origin,
                    1.0,
                    Hand::EXACT,
                )?
            }
        });
    }
    let device = script.device.with_extra_delay_ms(script.extra_delay_ms)?;
    Ok(Playback {
        performer: Performer::new(device, strokes),
        commands,
        tool_files: script.tool_files.clone(),
    })
}

fn prepare(stroke: &ToolPath, document: &Document) -> Result<SimulatedStroke> {
    let (piece, in_station) = (document.active_piece(), |point_mm: glam::DVec3| {
        (point_mm - document.origin_mm).as_vec3()
    });
    let (held, path) = (
        HeldTool {
            suits_its_piece: stroke.detail_mm.is_none(),
            ..stroke.held
        },
        Vec::from_iter(stroke.path_mm.iter().copied().map(in_station)),
    );
    let detail_mm = stroke
        .detail_mm
        .unwrap_or_else(|| held.default_detail_mm(&piece.clay));
    match held.action() {
        Action::Touch => {}
        Action::Click => {
            let samples_across =
                2.0 * piece.clay.root_region().half_side() * piece.clay.placed_spacing_mm(0)
                    / detail_mm;
            check_area_fits(f64::from(samples_across / 2.0).powi(2))
                .context("the cut is too fine; raise `detail_mm`")?;
        }
        action => {
            // The corners of any shape but a ball reach beyond its radius.
            let corner = if held.shape == Shape::BALL {
                1.0
            } else {
                held.shape.half_extent().length()
            };
            let space = document.space_of(piece);
            let in_piece = Vec::from_iter(path.iter().map(|&point| space.own_point(point)));
            check_fits(
                &in_piece,
                corner * held.radius_mm / space.scale,
                detail_mm / space.scale,
                action,
                &piece.clay,
            )?;
        }
    }
    // A script's path is that of the tool's centre, so a brush is felt at its whole size.
    let tool = held.for_servo(detail_mm.max(0.0001), 1.0)?;
    let prepared = SimulatedStroke::new(tool, path, stroke.speed_mm_s, stroke.hand)?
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
