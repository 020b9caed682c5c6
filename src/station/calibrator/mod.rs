//! Runs a calibration: joins its steps to a display and to a stylus, which gives no force meanwhile.

mod simulated;

use std::time::Duration;

use anyhow::{Context, Result, bail, ensure};
use barro_calibration::{Fit, Rig, Touch};
use barro_haptics::{ForceState, PointerDevice};
use glam::{Affine3A, Quat, UVec2, Vec3};
use parking_lot::Mutex;

use super::input::work_area::{self, WorkArea};
use super::live::LiveStation;
use super::threads::{Drivers, Settings, Station, WantedStylus};
use crate::clay::Clay;
use crate::display::{
    self, Anchor, Client, Controller, Display, Frame, HeadTracker, HeadsetOptions, Input, Room,
};
use crate::document::Document;
use crate::files::rig::TrackerMount;
use crate::render::{Board, Line, RoomLook, Scene, Surroundings, Tool};
use crate::ui::{Answer, Calibration, ControllerProps, Cursor, Readiness, Step};
use simulated::SimulatedSculptor;

const TARGET_RADIUS_MM: f32 = 4.0;
/// A controller's nose that is this near to the target is what the stylus touches.
const NEAR_TARGET_MM: f32 = 40.0;
const UNSEEN_PERIOD: Duration = Duration::from_millis(10);

/// What a calibration found.
pub struct Findings {
    pub rig: Option<Rig>,
    pub fit: Option<Fit>,
    pub tracker: Option<TrackerMount>,
}

/// Guides the sculptor through the steps, for a rig or else for a headset. Without a `stylus`, a
/// simulated one goes through them by itself.
pub fn calibrate(
    rig: Option<Rig>,
    stylus: Option<WantedStylus>,
    tracker: Option<&HeadTracker>,
    is_shown: bool,
) -> Result<Findings> {
    let (device, pointer) = stylus
        .is_none()
        .then(|| PointerDevice::new(Vec3::ZERO))
        .unzip();
    let mut nothing = Document::of("nothing", Clay::sphere(1.0, 8));
    nothing.pieces[0].visible = false;
    let settings = Settings {
        max_force_n: Some(0.0),
        ..Settings::default()
    };
    let parts = Station::new(
        nothing,
        Drivers {
            script: None,
            real: stylus,
            mouse: device,
        },
        settings,
    );
    parts.1.stops.catch_signals()?;

    let (shown_rig, record) = (rig.clone().map(Mutex::new), &mut |_: &_| Ok(()));
    let shown_rig = shown_rig.as_ref();
    let open = move || {
        let mut calibration = Calibration::new(rig);
        calibration.has_tracker = tracker.is_some();
        Ok(Calibrator {
            live: LiveStation::start(parts, record)?,
            calibration,
            tracker,
            props: ControllerProps::default(),
            shown_rig,
            simulated: pointer.map(SimulatedSculptor::new),
            room: None,
            work_area: None,
            sheet_px: UVec2::ONE,
            cursor: Cursor::default(),
            inputs: Vec::new(),
            was_triggered: true,
            lost_headset: None,
        })
    };
    let calibrator = if is_shown {
        display::run(
            shown_rig.map_or(Display::Headset(HeadsetOptions::default()), |rig| {
                Display::Mirror(rig, tracker)
            }),
            open,
            |_| {},
        )?
        .0
    } else {
        let mut calibrator = open()?;
        while calibrator.advance(Vec::new())? {
            std::thread::sleep(UNSEEN_PERIOD);
        }
        calibrator
    };
    calibrator.live.finish(false)?;
    match (calibrator.calibration.step, calibrator.lost_headset) {
        (Step::Done(fit), _) => Ok(Findings {
            tracker: calibrator.calibration.tracker_mount,
            rig: calibrator.calibration.rig,
            fit,
        }),
        (_, Some(cause)) => bail!("the headset is lost: {cause}. Nothing was saved"),
        _ => bail!("the calibration was given up; nothing was saved"),
    }
}

/// The front of its body, which a stylus can find by feel. The tool's tip is in the air before that.
fn nose_mm(controller: &Controller) -> Vec3 {
    controller.aim_to_room.translation.into()
}

struct Calibrator<'a> {
    live: LiveStation<'a>,
    calibration: Calibration,
    /// What the display goes by.
    shown_rig: Option<&'a Mutex<Rig>>,
    tracker: Option<&'a HeadTracker>,
    props: ControllerProps,
    simulated: Option<SimulatedSculptor>,
    room: Option<Room>,
    /// Where the page stands.
    work_area: Option<WorkArea>,
    sheet_px: UVec2,
    cursor: Cursor,
    inputs: Vec<Input>,
    was_triggered: bool,
    lost_headset: Option<String>,
}

impl Calibrator<'_> {
    fn controllers(&self) -> impl Iterator<Item = &Controller> {
        self.room
            .iter()
            .flat_map(|room| room.controllers.iter().flatten())
    }

    /// Returns whether there is more to do.
    fn advance(&mut self, mut answers: Vec<Answer>) -> Result<bool> {
        if !self.live.attend()? || self.lost_headset.is_some() {
            return Ok(false);
        }
        ensure!(
            self.room
                .as_ref()
                .is_none_or(|room| room.anchor == Anchor::Lasting),
            "the headset's runtime has no room that stays put, or has just moved it; set up its play area, and do not recentre while you calibrate. Nothing was saved"
        );
        self.calibration.head_mm = self.tracker.and_then(HeadTracker::reading_mm);
        let reach_mm = self.simulated.as_ref().map(|_| simulated::REACH_MM);
        self.calibration.stylus = match reach_mm.or(self
            .live
            .threads
            .stylus()
            .map(|stylus| stylus.workspace_radius_mm))
        {
            None => Readiness::Absent,
            Some(_) if self.live.links.controls.pose().state == ForceState::Unhomed => {
                Readiness::Unhomed
            }
            Some(reach_mm) => Readiness::Ready(reach_mm),
        };
        let pulling = self
            .controllers()
            .find(|controller| controller.trigger > 0.5)
            .map(nose_mm);
        let is_pulled =
            !std::mem::replace(&mut self.was_triggered, pulling.is_some()) && pulling.is_some();
        // A finger that holds a controller steady must not skip targets.
        answers
            .extend((is_pulled && self.calibration.step != Step::Targets).then_some(Answer::Next));
        if let Some(work_area) = self
            .work_area
            .filter(|_| self.calibration.step == Step::Home)
        {
            self.calibration.middle_mm = pulling.unwrap_or(work_area.to_room().translation.into());
        }
        for press in self
            .live
            .links
            .take_presses()
            .into_iter()
            .filter(|press| press.button)
        {
            if let Some((_, shown_mm)) = self.calibration.target() {
                let near = self
                    .controllers()
                    .map(nose_mm)
                    .find(|nose_mm| nose_mm.distance(shown_mm) < NEAR_TARGET_MM);
                self.calibration.touch(Some(Touch {
                    stylus_mm: press.workspace.to_device(press.stylus_mm),
                    target_mm: near.unwrap_or(shown_mm),
                }));
            }
        }
        if let Some(simulated) = self
            .simulated
            .as_mut()
            .filter(|_| self.room.as_ref().is_none_or(|room| room.is_attended))
        {
            answers.extend(simulated.act(&self.calibration)?);
        }
        for answer in answers {
            if answer == Answer::Home {
                self.live.links.controls.home();
            }
            self.calibration.answer(answer);
        }
        if let Some((tracker, mount)) = self.tracker.zip(self.calibration.tracker_mount) {
            tracker.set_mount(mount);
        }
        if let (Some(shown), Some(rig)) = (self.shown_rig, &self.calibration.rig) {
            shown.lock().clone_from(rig);
        }
        Ok(!matches!(
            self.calibration.step,
            Step::Done(_) | Step::Abandoned
        ))
    }

    fn scene(&self) -> Option<Scene> {
        let (room, work_area) = (self.room.as_ref()?, self.work_area?);
        let mut scene = Scene::new(room.views.clone(), Quat::IDENTITY);
        let target_mm = self.calibration.target().map(|(_, target_mm)| target_mm);
        scene.tool = target_mm.map(|centre_mm| Tool {
            centre_mm,
            radius_mm: TARGET_RADIUS_MM,
            tint: [255; 3],
            opacity: 0.6,
        });
        let hair = |centre_mm: Vec3, axis: Vec3| Line {
            ends_mm: [-3.0, 3.0].map(|radii| centre_mm + axis * radii * TARGET_RADIUS_MM),
            colour: [255; 4],
        };
        let hairs = target_mm
            .into_iter()
            .flat_map(|centre_mm| Vec3::AXES.map(|axis| hair(centre_mm, axis)));
        scene.lines = hairs.collect();
        if room.screen.is_none() {
            self.props
                .draw(&mut scene, room.controllers, None, Affine3A::IDENTITY);
            // The real stylus is easier to find where it can be seen.
            scene.surroundings = match room.can_see_through {
                true => Surroundings::SeenThrough,
                false => Surroundings::Room(RoomLook {
                    world_to_room: Affine3A::IDENTITY,
                    stand_height_mm: 0.0,
                    stand_radius_mm: 1.0,
                }),
            };
        }
        scene.board = Some(Board {
            pane: work_area::standing_pane(room, self.sheet_px.as_vec2())
                .transformed(work_area.to_room()),
            size: self.sheet_px,
            is_hidden_by_clay: false,
            left_out: self.calibration.left_out(),
            opaque_part: None,
            is_underlaid: false,
        });
        Some(scene)
    }
}

impl Client for Calibrator<'_> {
    fn input(&mut self, input: Input) {
        match input {
            Input::Resized(size) => self.sheet_px = size,
            Input::CloseRequested => self.calibration.answer(Answer::Quit),
            Input::HeadsetLost(cause) => self.lost_headset = Some(cause),
            Input::Recentred => self.work_area = None,
            Input::Key('b') | Input::KeyReleased('b') | Input::FocusLost => self
                .live
                .links
                .controls
                .hold(input == Input::Key('b'), false),
            input => self.inputs.push(input),
        }
    }

    fn look(&mut self, room: &Room, context: &egui::Context) -> Vec<egui::Event> {
        if self.work_area.is_none() || self.room.as_ref().is_none_or(|before| !before.is_attended) {
            self.work_area = Some(WorkArea::new(room, None));
        }
        self.room = Some(room.clone());
        self.inputs
            .drain(..)
            .for_each(|input| self.cursor.follow_mouse(&input, context));
        self.cursor.take_events()
    }

    fn next_frame(&mut self, ui: &mut egui::Ui) -> Result<Option<Frame>> {
        // The scene comes first, so that it suits the page that is drawn.
        let (scene, answers) = (self.scene(), self.calibration.show(ui));
        self.cursor.paint(ui.ctx());
        if !self.advance(answers)? {
            return Ok(None);
        }
        let scene = scene.context("a calibration needs a rig or a headset")?;
        Ok(Some(Frame {
            changes: if self.shown_rig.is_some() {
                Vec::new()
            } else {
                self.props.take_changes()
            },
            world_to_room: Affine3A::IDENTITY,
            scene,
            title: "Calibration - Barro".into(),
            vibration: [0.0; 2],
            is_busy: false,
        }))
    }
}
