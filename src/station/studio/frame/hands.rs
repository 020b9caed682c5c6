//! What the hands do in a frame: which tool they hold, where they take it, and what comes of what they draw.

use barro_haptics::{Action, SphereTree};
use egui::Context;
use glam::{Vec2, Vec3};

use super::Studio;
use crate::clay::Outline;
use crate::display::Input;
use crate::document::{Anchor, Change, Measurement, Operation};
use crate::station::input::DrawnStroke;
use crate::station::studio::frame_state::Driver;
use crate::station::studio::gestures::Gestures;
use crate::station::studio::pointing::Pointing;
use crate::station::studio::room::RoomState;
use crate::station::studio::steering::{DetailedTool, for_servo};
use crate::station::threads::Order;
use crate::tools::{self, HeldTool, Twist};
use crate::ui::{JobRequest, Modifiers, Request, Sketch, SketchKind, ViewRequest};

/// A tool that only draws is felt as a ball of this share of the radius, so that it can be put on a point.
const PENCIL_SHARE: f32 = 0.25;

impl Studio<'_> {
    /// The keys' and the controllers' together.
    fn modifiers(&self) -> Modifiers {
        let keys = self.controls.modifiers();
        let held = self
            .display
            .room
            .as_ref()
            .map_or(keys, |room| room.controllers.modifiers());
        Modifiers {
            ctrl: keys.ctrl || held.ctrl,
            shift: keys.shift || held.shift,
        }
    }

    fn tool_with(&self, modifiers: Modifiers) -> DetailedTool {
        let document = &self.frame.snapshot.document;
        let held = self.toolbox.held(document, modifiers);
        (held, self.toolbox.detail_mm(held, document))
    }

    pub(super) fn tool(&self) -> DetailedTool {
        self.tool_with(self.modifiers())
    }

    /// What the servo is given. While the hand draws or holds a handle, that only touches.
    fn felt_tool(&self) -> DetailedTool {
        let (held, detail_mm) = self.tool();
        let is_on_handles = *held.tool == tools::MOVE && self.panels.handles.take_the_hand();
        match self.toolbox.sketch_kind(held).is_some() || is_on_handles {
            true => (
                HeldTool::new(&tools::TOUCH, (PENCIL_SHARE * held.radius_mm).max(0.01)),
                detail_mm,
            ),
            false => (held, detail_mm),
        }
    }

    pub(super) fn take_inputs(&mut self, context: &Context) {
        for input in std::mem::take(&mut self.display.inputs) {
            let point = |pixel: Vec2| (pixel / context.pixels_per_point()).to_array().into();
            self.controls.holds_clay = self.holds_clay();
            self.controls
                .handle(&input, |pixel| self.panels.covers(context, point(pixel)));
            match input {
                Input::Notice(text) => self.panels.tell(text, true),
                Input::Recentred => self.requests.push(ViewRequest::Recentre),
                Input::CloseRequested => self.panels.ask_to_close(),
                Input::Dropped(path) => self.panels.take_dropped(path),
                _ => {
                    self.gestures().0.follow_mouse();
                    self.note_mouse();
                }
            }
        }
        let twist = std::mem::replace(&mut self.controls.twist, Twist::NONE);
        self.live
            .order_all((twist != Twist::NONE).then_some(Order::Twist(twist)));
    }

    /// Whether the hand has hold of the clay, which a wheel or a stick then scales.
    pub(super) fn holds_clay(&self) -> bool {
        self.felt_tool().0.action() == Action::Tug
            && (self.frame.pose.button || self.controls.is_sculpting())
    }

    fn note_mouse(&mut self) {
        let (tool, setup) = (self.felt_tool(), &self.toolbox.setup);
        let slice = self.steering.note_mouse(
            tool,
            (self.toolbox.steady_mm(tool.0), setup.section),
            &self.controls,
            &self.frame.driver,
        );
        self.live.order_all(slice);
        if let Some(ray) = self
            .controls
            .pointer_ray()
            .filter(|_| self.controls.is_sculpting() && self.frame.driver == Driver::Mouse)
        {
            let section = setup.section.map(|section| section.plane());
            self.mind_other_piece(|tree| ray.hit(tree, section));
        }
    }

    /// Says why nothing happens, if the nearest piece that `find` meets is not the active one.
    fn mind_other_piece(
        &mut self,
        find: impl Fn(&SphereTree) -> Option<barro_haptics::SurfacePoint>,
    ) {
        let (snapshot, held) = (&self.frame.snapshot, self.felt_tool().0);
        if snapshot.document.pieces.len() < 2
            || snapshot.is_in_stroke && held.action() == Action::Tug
            || matches!(held.action(), Action::Touch | Action::Click | Action::Add)
        {
            return;
        }
        let Some((id, point)) = snapshot.surfaces.nearest_found(|_| true, find) else {
            return;
        };
        let active = snapshot.active_tree();
        let is_idle = active
            .and_then(|tree| tree.nearest(point.position_mm, held.radius_mm))
            .is_none();
        if let Some(piece) = snapshot
            .document
            .piece(id)
            .filter(|_| id != snapshot.document.active && is_idle)
        {
            self.panels.tell(
                format!(
                    "{} is not the active piece. To work on it, click its name under Pieces.",
                    piece.name
                ),
                false,
            );
        }
    }

    fn gestures(&mut self) -> (Gestures<'_>, Option<&RoomState>) {
        let held = self.tool().0;
        let gestures = Gestures {
            is_modelling: self.toolbox.is_modelling(&self.frame.snapshot.document),
            sketch: self.toolbox.sketch_kind(held),
            setup: &self.toolbox.setup,
            held,
            modifiers: self.modifiers(),
            panels: &mut self.panels,
            frame: &self.frame,
            controls: &self.controls,
        };
        (gestures, self.display.room.as_ref())
    }

    pub(super) fn steer(&mut self, is_typing: bool) {
        if self.frame.driver == Driver::Script {
            return self.steering.input.intents.clear();
        }
        if self.steering.input.intents.is_empty() && !self.steering.input.is_in_stroke() {
            // The tool, the camera or the clay may have changed under a pointer that is still.
            if self.frame.driver == Driver::Mouse {
                self.gestures().0.follow_mouse();
            }
            self.note_mouse();
        }
        let (tool, pose, has_tip) = (
            self.felt_tool(),
            self.frame.pose,
            self.frame.driver != Driver::Mouse,
        );
        if has_tip && pose.button {
            self.mind_other_piece(|tree| tree.nearest(pose.proxy_mm, 1.1 * pose.radius_mm));
        }
        let servo = &mut self.live.links.controls;
        self.steering
            .set_material(self.toolbox.setup.material, servo);
        // The mouse's string lies in the picture, so that its tool keeps to the surface.
        servo.set_steady(if has_tip {
            self.toolbox.steady_mm(tool.0)
        } else {
            0.0
        });
        let (has_keys, (button, clutch)) = (
            self.frame.driver.stylus().is_some() && !is_typing,
            self.controls.held_keys,
        );
        servo.hold(has_keys && button, has_keys && clutch);
        self.steering.steer(
            tool,
            &self.frame,
            self.display.room.as_ref(),
            &mut self.controls,
            servo,
        );
        if self.steering.is_idle(&self.frame) {
            self.live
                .order_all(self.toolbox.replaced.drain(..).map(Order::Free));
        }
    }

    /// Follows a tip's gestures, and passes on what has come of them and of the mouse's.
    pub(super) fn finish_gestures(&mut self, context: &Context) {
        let is_blocking = self.panels.is_blocking(context);
        let (mut gestures, room) = self.gestures();
        let magnet = gestures.follow_tip(room);
        // The clay must not stand between the stylus and a dialog or a menu.
        let is_answering = is_blocking
            && room.is_some_and(|room| matches!(room.pointer.pointing, Pointing::Stylus(_)));
        let is_intangible = is_answering || gestures.passes_through_clay();
        self.steering
            .set_magnet(magnet, &mut self.live.links.controls);
        self.live
            .order_all(self.steering.set_intangible(is_intangible));
        for reform in self.panels.modeller.take_reforms() {
            self.requests.push(Request::Reform(reform));
        }
        for (change, gesture) in self.panels.handles.take_changes() {
            self.requests.push(Request::Adjust(change, gesture));
        }
        for sketch in self.panels.sketcher.take_finished() {
            match self.request_for(&sketch) {
                Ok(request) => self.requests.push(request),
                Err(cause) => self
                    .panels
                    .tell(format!("Nothing is lettered: {cause}"), false),
            }
        }
    }

    fn request_for(&self, sketch: &Sketch) -> Result<Request, String> {
        let (snapshot, camera) = (&self.frame.snapshot, &self.controls.camera);
        let (document, tool @ (held, detail_mm)) =
            (&snapshot.document, self.tool_with(sketch.modifiers));
        Ok(match sketch.kind {
            SketchKind::Spot => JobRequest::Operation(Operation::Letter(
                self.lettering_at(sketch.points[0].point_mm, held)?,
            ))
            .into(),
            SketchKind::Measurement => {
                let ends = [0, 1].map(|at| sketch.points[at]);
                let ends = ends.map(|end| {
                    Anchor::new(
                        document,
                        end.piece,
                        document.origin_mm + end.point_mm.as_dvec3(),
                    )
                });
                Request::Change(Change::Measure(Measurement { ends }))
            }
            SketchKind::Outline => {
                let points_mm = Vec::from_iter(sketch.points.iter().map(|point| point.point_mm));
                let eye_mm =
                    (!camera.is_orthographic()).then(|| camera.ray_through(Vec2::ZERO).origin);
                let middle_mm = points_mm.iter().sum::<Vec3>() / points_mm.len() as f32;
                let sight = eye_mm
                    .and_then(|eye_mm| (middle_mm - eye_mm).try_normalize())
                    .unwrap_or(camera.eye_to_world() * Vec3::NEG_Z);
                let (outline, origin_mm) = (
                    Outline {
                        points_mm,
                        sight,
                        eye_mm,
                    },
                    document.origin_mm,
                );
                JobRequest::Operation(Operation::Trim {
                    outline,
                    origin_mm,
                    keeps_inside: held.inverted,
                    symmetry: held.symmetry,
                })
                .into()
            }
            SketchKind::Line | SketchKind::Curve => {
                let surface = snapshot.active_tree();
                let (tip_mm, section) = (
                    for_servo(tool).map_or(held.radius_mm, |felt| felt.radius_mm()),
                    self.toolbox.setup.section,
                );
                let section = section.map(|section| section.plane());
                Request::Stroke(
                    DrawnStroke {
                        held,
                        detail_mm,
                        tip_mm,
                        surface: surface.as_ref(),
                        section,
                        camera,
                    }
                    .motions(sketch),
                )
            }
        })
    }
}
