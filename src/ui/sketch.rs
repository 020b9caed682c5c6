//! What the hand draws before anything happens to the clay: a line, a curve, an outline or a measurement.

use egui::Color32;
use glam::Vec3;

use super::aim::{Grip, SLACK};
use super::{Camera, Modifiers, Overlay};
use crate::document::PieceId;
use crate::tools::path::curve_through;

const INK: Color32 = Color32::from_rgb(255, 225, 90);
const TRIM_INK: Color32 = Color32::from_rgb(255, 120, 120);
/// A drag leaves a point after so many of the hand's reaches: for an outline, and for a curve.
const OUTLINE_GAP: f32 = 0.6;
const CURVE_GAP: f32 = 5.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SketchKind {
    Line,
    Curve,
    Outline,
    Measurement,
    /// One point, which follows the hand until it lets go.
    Spot,
}

/// In the station's coordinates.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SketchPoint {
    pub point_mm: Vec3,
    /// The piece that it lies on, if any.
    pub piece: Option<PieceId>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Sketch {
    pub kind: SketchKind,
    pub points: Vec<SketchPoint>,
    /// Whether a tip drew it in space, and not the mouse on the picture.
    pub is_by_tip: bool,
    /// As they were at the last press.
    pub modifiers: Modifiers,
}

#[derive(Clone, Copy)]
enum Press {
    /// It adds points.
    Drawing,
    /// It is on a curve's point of this number, and has moved it or not.
    OnPoint(usize, bool),
}

#[derive(Default)]
pub struct Sketcher {
    open: Option<Sketch>,
    press: Option<Press>,
    finished: Vec<Sketch>,
    /// The point of the clay that the hand is at.
    pub pointed_at: Option<Vec3>,
}

impl Sketcher {
    /// `kind` is what the tool draws, if anything. `grip` is `None` while the hand is away.
    pub fn follow(&mut self, kind: Option<SketchKind>, grip: Option<Grip>, camera: &Camera) {
        if self
            .open
            .as_ref()
            .is_some_and(|sketch| Some(sketch.kind) != kind)
        {
            self.cancel();
        }
        self.pointed_at = grip
            .and_then(|grip| grip.on_clay)
            .map(|(_, point_mm)| point_mm);
        match kind.zip(grip.filter(|grip| grip.is_down)) {
            Some((kind, grip)) => self.drag(kind, grip, camera),
            None => self.let_go(),
        }
    }

    fn drag(&mut self, kind: SketchKind, grip: Grip, camera: &Camera) {
        let sketch = self.open.get_or_insert(Sketch {
            kind,
            points: Vec::new(),
            is_by_tip: false,
            modifiers: grip.modifiers,
        });
        let points = &mut sketch.points;
        let apart = |point: &SketchPoint| {
            grip.aim
                .distance(point.point_mm, Some(camera))
                .unwrap_or(f32::INFINITY)
        };
        // Off the clay, the mouse goes on at the depth where it was.
        let at_depth_of =
            |near: Option<&SketchPoint>| match grip.on_clay.filter(|_| kind != SketchKind::Outline)
            {
                Some((piece, point_mm)) => SketchPoint {
                    point_mm,
                    piece: Some(piece),
                },
                None => SketchPoint {
                    point_mm: grip.aim.point_mm(
                        near.map_or(camera.pivot(), |near| near.point_mm),
                        None,
                        camera,
                    ),
                    piece: None,
                },
            };
        let here = at_depth_of(points.last());
        match &mut self.press {
            None => {
                (sketch.is_by_tip, sketch.modifiers) = (grip.aim.is_tip(), grip.modifiers);
                let picked = points.iter().rposition(|point| apart(point) < 1.0);
                self.press = Some(picked.map_or(Press::Drawing, |at| Press::OnPoint(at, false)));
                points.extend(picked.is_none().then_some(here));
            }
            Some(Press::OnPoint(at, has_moved)) => {
                *has_moved |= apart(&points[*at]) > 1.0 + SLACK;
                if *has_moved {
                    points[*at] = at_depth_of(Some(&points[*at]));
                }
            }
            Some(Press::Drawing) => match (kind, points.last().map_or(0.0, apart)) {
                (SketchKind::Outline, OUTLINE_GAP..) | (SketchKind::Curve, CURVE_GAP..) => {
                    points.push(here)
                }
                (SketchKind::Line | SketchKind::Measurement, _) if points.len() == 2 => {
                    points[1] = here
                }
                (SketchKind::Spot, _) => points[0] = here,
                (SketchKind::Line | SketchKind::Measurement, 0.5..) => points.push(here),
                _ => {}
            },
        }
    }

    fn let_go(&mut self) {
        match (self.press.take(), &self.open) {
            // A click on its last point ends a curve.
            (Some(Press::OnPoint(at, false)), Some(curve))
                if at > 0 && at + 1 == curve.points.len() =>
            {
                self.finish()
            }
            (Some(_), Some(sketch)) if sketch.kind != SketchKind::Curve => self.finish(),
            _ => {}
        }
    }

    /// One with too few points comes to nothing.
    pub fn finish(&mut self) {
        let has_enough = |sketch: &Sketch| match sketch.kind {
            SketchKind::Spot => sketch.points.iter().any(|point| point.piece.is_some()),
            SketchKind::Outline => sketch.points.len() >= 3,
            _ => sketch.points.len() >= 2,
        };
        self.finished.extend(self.open.take().filter(has_enough));
        self.press = None;
    }

    pub fn cancel(&mut self) {
        (self.open, self.press) = (None, None);
    }

    /// Takes back a curve's last point. Returns whether there was one.
    pub fn take_back(&mut self) -> bool {
        self.press = None;
        self.open.take_if(|sketch| sketch.points.is_empty());
        self.open
            .as_mut()
            .is_some_and(|sketch| sketch.points.pop().is_some())
    }

    pub fn has_open_curve(&self) -> bool {
        self.open
            .as_ref()
            .is_some_and(|sketch| sketch.kind == SketchKind::Curve && !sketch.points.is_empty())
    }

    pub fn is_held_by_tip(&self) -> bool {
        self.press.is_some() && self.open.as_ref().is_some_and(|sketch| sketch.is_by_tip)
    }

    pub fn take_finished(&mut self) -> Vec<Sketch> {
        std::mem::take(&mut self.finished)
    }

    /// `on_clay` lays a curve's points on the surface.
    pub fn draw(&self, overlay: &mut Overlay, on_clay: impl Fn(Vec3) -> Vec3) {
        let Some(sketch) = self
            .open
            .as_ref()
            .filter(|sketch| !sketch.points.is_empty())
        else {
            return;
        };
        let points = Vec::from_iter(sketch.points.iter().map(|point| point.point_mm));
        match sketch.kind {
            SketchKind::Outline => {
                return overlay.path(points.iter().chain(&points[..1]).copied(), TRIM_INK);
            }
            SketchKind::Measurement => {
                return overlay.measurement([points[0], points[points.len() - 1]]);
            }
            SketchKind::Spot => {}
            SketchKind::Line => overlay.path(points.iter().copied(), INK),
            SketchKind::Curve => {
                let curve = curve_through(&points, overlay.camera.half_height_mm() / 25.0);
                overlay.path(
                    curve.into_iter().map(|(span, point)| {
                        if sketch.lies_on_clay(span) {
                            on_clay(point)
                        } else {
                            point
                        }
                    }),
                    INK,
                );
            }
        }
        points
            .into_iter()
            .for_each(|point| overlay.dot(point, 4.0, INK));
    }
}

impl Sketch {
    /// Whether both ends of the span that begins at this point do.
    pub fn lies_on_clay(&self, span: usize) -> bool {
        self.points[span..]
            .iter()
            .take(2)
            .all(|point| point.piece.is_some())
    }
}
