//! Turns a line or a curve that has been drawn into the motions of a stroke along it.

use barro_haptics::{Action, SphereTree, SurfacePoint};
use glam::{Mat3, Quat, Vec3, Vec4};

use super::mouse::{CLIFF, working_height_mm};
use crate::tools::path::curve_through;
use crate::tools::{HeldTool, Motion};
use crate::ui::{Camera, Sketch, SketchKind};

/// The length of one motion, in radii.
const STEP: f32 = 0.2;
/// The force at which a brush has the strength that it is set to.
const PRESSURE_N: f32 = 1.0;

pub struct DrawnStroke<'a> {
    pub held: HeldTool,
    pub detail_mm: f32,
    /// The radius of what a hand would feel.
    pub tip_mm: f32,
    /// The active piece's.
    pub surface: Option<&'a SphereTree>,
    pub section: Option<Vec4>,
    pub camera: &'a Camera,
}

impl DrawnStroke<'_> {
    /// On the clay, the tool works as deep as the mouse would take it. In the air it keeps to the line.
    pub fn motions(&self, sketch: &Sketch) -> Vec<Motion> {
        let (held, eye) = (self.held, self.camera.eye_to_world());
        let points = Vec::from_iter(sketch.points.iter().map(|point| point.point_mm));
        let height_mm = working_height_mm(held.action(), self.tip_mm, held.strength, 1.0);
        let places = Vec::from_iter(
            curve_through(&points, STEP * held.radius_mm)
                .into_iter()
                .map(
                    |(span, point_mm)| match self.on_clay(sketch, span, point_mm) {
                        Some(point) => {
                            (point.position_mm + point.normal * height_mm, -point.normal)
                        }
                        None => (point_mm, eye * Vec3::NEG_Z),
                    },
                ),
        );
        let motion = |leg: &[(Vec3, Vec3)]| Motion {
            orientation: Mat3::from_quat(
                Quat::from_rotation_arc(eye * Vec3::NEG_Z, leg[1].1) * eye,
            ),
            pressure_n: PRESSURE_N,
            tip_mm: self.tip_mm,
            ..Motion::instant(held, [leg[0].0, leg[1].0], eye, self.detail_mm)
        };
        // Where another part of the model comes under the line, the tool is lifted across.
        let is_whole = |leg: &&[(Vec3, Vec3)]| {
            leg[0].0.distance(leg[1].0)
                < CLIFF * held.radius_mm.max(points[0].distance(points[1]) / 500.0)
        };
        places.windows(2).filter(is_whole).map(motion).collect()
    }

    fn on_clay(&self, sketch: &Sketch, span: usize, point_mm: Vec3) -> Option<SurfacePoint> {
        let (surface, is_line) = (self.surface?, sketch.kind == SketchKind::Line);
        if is_line && !sketch.is_by_tip {
            // It is to look straight from where it was drawn.
            return self
                .camera
                .ray_through(self.camera.project(point_mm)?)
                .hit(surface, self.section);
        }
        let follows_clay = self.held.action() == Action::Brush || !is_line;
        (follows_clay && sketch.lies_on_clay(span))
            .then(|| surface.nearest(point_mm, f32::INFINITY))?
    }
}
