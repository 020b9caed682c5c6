//! The studio in a rig or a headset: follows the room, and places the clay and the panels in it.

use std::time::Instant;

use barro_calibration::{Pane, Placement};
use egui::{Context, Event};
use glam::{Quat, Vec2};

use super::Studio;
use crate::display::Room;
use crate::render::{Board, Line, Scene};
use crate::station::bench::{self, Bench};
use crate::station::wand::{self, Reach};
use crate::ui::{Cursor, Gesture, Stage, Wands, tip_mm};

/// A longer frame must not make a held stick leap.
const LONGEST_STEP_S: f32 = 0.25;

/// Who has the pointer on the panels, besides the mouse.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Pointing {
    Nobody,
    /// At this place on the pane.
    Stylus(Vec2),
    Wand(Vec2),
}

pub(super) struct Immersion {
    pub bench: Bench,
    /// In the bench's coordinates, as is all else here.
    pub room: Room,
    /// Where the panels are, unless they have been put away.
    pub pane: Option<Pane>,
    pub wands: Wands,
    pub cursor: Cursor,
    pub pointing: Pointing,
    pub wants_recentring: bool,
    /// The bench follows the head until the headset is first worn.
    has_been_attended: bool,
    has_minded_reach: bool,
    last_frame: Instant,
}

impl Immersion {
    fn new(room: &Room, stylus: Option<Placement>) -> Self {
        Self {
            bench: Bench::new(room, stylus),
            room: room.clone(),
            pane: None,
            wands: Wands::default(),
            cursor: Cursor::default(),
            pointing: Pointing::Nobody,
            wants_recentring: false,
            has_been_attended: false,
            has_minded_reach: false,
            last_frame: Instant::now(),
        }
    }

    /// What the leading controller does to the clay.
    pub fn reach(&self) -> Option<Reach> {
        let controller = self.wands.leading()?;
        let is_free = self.pointing == Pointing::Nobody;
        Some(Reach {
            tip_mm: tip_mm(&controller),
            orientation: Quat::from_affine3a(&controller.aim_to_room).normalize(),
            is_sculpting: is_free && self.wands.is_triggered(),
        })
    }

    pub fn holds_panel(&self) -> bool {
        self.wands.panel_holder().is_some()
    }
}

impl Studio<'_> {
    pub(super) fn follow_room(&mut self, room: &Room, context: &Context) -> Vec<Event> {
        let mut immersion = self
            .immersion
            .take()
            .unwrap_or_else(|| Immersion::new(room, self.calibrated));
        let has_stylus = self.live.running.plugged().is_some();
        let is_pinned = self.calibrated.is_some() && has_stylus;
        if std::mem::take(&mut immersion.wants_recentring) && !is_pinned {
            immersion.bench.recentre(room);
            immersion.wands.let_go();
        } else if is_pinned || !immersion.has_been_attended {
            // The stylus is real, so the clay must be seen where the hand feels it.
            immersion.bench = Bench::new(room, self.calibrated.filter(|_| has_stylus));
        }
        immersion.has_been_attended |= room.is_attended;
        immersion.room = immersion.bench.view_of(room);
        self.live.front.stops.set_away(!room.is_attended);

        let elapsed_s = std::mem::replace(&mut immersion.last_frame, Instant::now())
            .elapsed()
            .as_secs_f32();
        let lead = usize::from(!self.preferences.left_handed);
        for gesture in immersion.wands.follow(
            immersion.room.controllers,
            lead,
            has_stylus,
            elapsed_s.min(LONGEST_STEP_S),
        ) {
            match gesture {
                Gesture::Resize(factor) if immersion.pointing != Pointing::Nobody => {
                    immersion.cursor.scroll(8.0 * factor.log2())
                }
                Gesture::Resize(factor) => self.panels.resize_tool(factor),
                Gesture::Undo | Gesture::Redo => self.panels.step_history(gesture == Gesture::Undo),
                Gesture::Recentre => immersion.wants_recentring = true,
                Gesture::SwapHands => self.preferences.left_handed ^= true,
            }
        }
        let (sheet, camera) = (self.sheet_px.as_vec2(), &mut self.controls.camera);
        let standing = bench::standing_pane(&immersion.room, sheet);
        camera.set_stage(Some(Stage {
            eye_mm: immersion.room.eye_mm,
            head_to_bench: immersion.room.head_to_room,
            pane: standing,
        }));
        immersion.wands.grab(camera);
        immersion.pane = match immersion.wands.panel_holder() {
            Some(controller) => Some(bench::held_pane(&controller, sheet)),
            // A question must be seen, even while the panel is put away.
            None => (!immersion.wands.has_other() || self.panels.is_modal()).then_some(standing),
        };
        self.mind_reach(&mut immersion);
        self.point(&mut immersion, context);
        self.immersion.insert(immersion).cursor.take_events()
    }

    /// Says once that a stylus cannot reach round the work. Deep inside it, the hand would feel nothing.
    fn mind_reach(&mut self, immersion: &mut Immersion) {
        let stylus = self.live.running.plugged().filter(|_| !self.is_unframed);
        if let (Some(stylus), Some(bounds)) = (stylus, self.snapshot.scenery.bounds())
            && !std::mem::replace(&mut immersion.has_minded_reach, true)
            && (bounds.high - bounds.low).max_element()
                * self.controls.camera.magnification().unwrap_or(1.0)
                > 2.0 * stylus.workspace_radius_mm
        {
            self.panels.tell("The work is larger than the stylus's reach. Zoom out, or move it with the second button or V.".into(), false);
        }
    }

    /// Gives a window's scene the room's views, and the things that stand in the room.
    pub(super) fn immerse(&self, scene: &mut Scene, mut lines: Vec<Line>, context: &Context) {
        let Some(immersion) = &self.immersion else {
            return;
        };
        let (camera, room) = (&self.controls.camera, &immersion.room);
        let to_world = camera.world_to_bench().inverse();
        scene.views = bench::views_of(&room.views, camera.world_to_bench());
        scene.lamps_to_world = camera.turn() * bench::lamps_to_bench(room);
        let beam = match (
            immersion.pointing,
            immersion.pane,
            immersion.wands.leading(),
        ) {
            (Pointing::Wand(place), Some(pane), Some(controller)) => Some(Line {
                ends_mm: [tip_mm(&controller), pane.point_mm(place)],
                colour: [255, 255, 255, 200],
            }),
            _ => None,
        };
        let carry = |line: Line| Line {
            ends_mm: line.ends_mm.map(|end| to_world.transform_point3(end)),
            ..line
        };
        lines.extend(immersion.wands.outlines().chain(beam).map(carry));
        if !lines.is_empty() {
            scene.lines = scene.lines.iter().copied().chain(lines).collect();
        }
        if let Some(tool) = scene
            .tool
            .as_mut()
            .filter(|_| immersion.pointing != Pointing::Nobody)
        {
            tool.opacity = 0.0;
        }
        // Panels that have been put away keep their sheet, and are left out of both views.
        let pane = immersion.pane.unwrap_or_else(|| Pane::upright(Vec2::ONE));
        scene.board = Some(Board {
            pane: pane.transformed(to_world),
            size: self.sheet_px,
            // A rig's screen passes through the middle of the clay, and its panels frame that.
            is_hidden_by_clay: room.screen.is_none() && !self.panels.is_blocking(context),
            left_out: [[Vec2::ZERO, Vec2::splat(immersion.pane.is_none().into())]; 2],
        });
        immersion.cursor.paint(context);
    }

    pub(super) fn vibration(&mut self) -> [f32; 2] {
        let mut amplitudes = [0.0; 2];
        if let Some(immersion) = self.immersion.as_ref().filter(|_| self.wand_has_tool()) {
            amplitudes[immersion.wands.lead()] =
                wand::vibration(self.live.front.controls.pose().force_n);
        }
        amplitudes
    }
}
