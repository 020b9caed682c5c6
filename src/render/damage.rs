//! Which parts of the last picture a new frame must draw again.
//!
//! While the views stand still, a stroke changes few pixels. Drawing only those is what makes
//! sculpting fluent on a software rasteriser.

use glam::UVec2;

use super::Scene;
use super::area::Area;
use super::uniforms::{Eye, cavity_reach_px};
use crate::clay::Bounds;

/// How far the shading pass looks into the cavity image, in pixels of the picture.
const CAVITY_BLUR_PX: u32 = 4;
/// Covers a tool that is drawn as a dot, larger than it is.
const TOOL_MARGIN_PX: u32 = 4;

/// For each pass, the area of the picture that is out of date in any view.
pub struct Damage {
    pub geometry: Option<Area>,
    pub cavity: Option<Area>,
    pub shade: Option<Area>,
}

impl Damage {
    /// `changed_clay` holds all triangles that came or went since `before` was drawn.
    pub fn between(
        before: Option<&Scene>,
        now: &Scene,
        changed_clay: Option<Bounds>,
        size: UVec2,
    ) -> Self {
        let Some(before) = before.filter(|&before| {
            *now == Scene {
                tool: now.tool,
                tool_form: now.tool_form,
                board: now.board,
                ..before.clone()
            }
        }) else {
            let whole = Some(Area::whole(size));
            return Self {
                geometry: whole,
                cavity: whole,
                shade: whole,
            };
        };
        let geometry = changed_clay.and_then(|bounds| {
            Area::around(
                now.world_to_clip()
                    .filter_map(|to_clip| Area::showing(&[bounds], to_clip, size, 1)),
            )
        });
        let cavity = geometry.map(|area| area.grown(cavity_reach_px(size) + 1, size));
        let tool_areas = [before, now]
            .into_iter()
            .filter(|_| (before.tool, before.tool_form) != (now.tool, now.tool_form))
            .flat_map(|scene| tool_areas(scene, size));
        let shade =
            Area::around(tool_areas.chain(cavity.map(|area| area.grown(CAVITY_BLUR_PX, size))));
        Self {
            geometry,
            cavity,
            shade,
        }
    }
}

/// For each view, the area that the tool and its shadow change.
fn tool_areas(scene: &Scene, size: UVec2) -> impl Iterator<Item = Area> {
    scene.views.iter().flat_map(move |view| {
        let boxes = Eye::new(scene, view, size).tool_reach();
        boxes.and_then(|boxes| Area::showing(&boxes, view.eye_to_clip, size, TOOL_MARGIN_PX))
    })
}
