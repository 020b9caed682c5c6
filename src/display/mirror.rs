//! A measured stereo rig, on one monitor or two.

use anyhow::{Result, ensure};
use ash::vk;
use barro_calibration::{Pane, Rig, Stereo};
use glam::{IVec2, UVec2, Vec2};
use parking_lot::Mutex;
use winit::event::WindowEvent;
use winit::window::Window;

use super::desktop::{self, Monitor, Opened};
use super::eyes::Eyes;
use super::frames::{self, Monitors};
use super::gui::{Gui, Sheet};
use super::pacing::Awaited;
use super::surface::Surface;
use super::window_output::WindowOutput;
use super::{Client, HeadTracker, Input, Room, Shown, monitors};
use crate::platform::WindowPosition;
use crate::render::{Renderer, Scene, StereoPass, StereoPattern};

/// The panels are laid out as in a window of about this many points. Interlacing halves an eye's
/// pixels, so finer text would not read.
const SHEET_POINTS: Vec2 = Vec2::new(1200.0, 720.0);

/// See [`super::run`].
pub fn run<C: Client + Send>(
    rig: &Mutex<Rig>,
    tracker: Option<&HeadTracker>,
    make_client: impl FnOnce() -> Result<C> + Send,
    watch: impl Fn(&Input),
) -> Result<(C, Shown)> {
    let plan = |monitors: &[Monitor]| monitors::plan(&rig.lock().screens, monitors);
    desktop::serve(plan, watch, |windows, events| {
        let (monitors, mut renderer, notices) = RigMonitors::open(rig, tracker, windows)?;
        let mut client = make_client()?;
        let gui = Gui::new(
            Some((monitors.window(), windows[0].size)),
            Some(monitors.sheet()),
            &mut renderer,
            &mut client,
        );
        for notice in notices {
            tracing::warn!("{notice}");
            client.input(Input::Notice(notice));
        }
        let shown = frames::serve(monitors, renderer, gui, events, &mut client)?;
        Ok((client, shown))
    })
}

/// A window on one of the rig's screens.
struct ScreenWindow {
    output: WindowOutput,
    window_position: Option<WindowPosition>,
    /// The screen's top left corner on the desktop, and its size.
    screen: (IVec2, UVec2),
    /// Of the window on the screen. It is zero unless a window manager refuses the full screen.
    origin_px: IVec2,
}

struct RigMonitors<'a> {
    eyes: Option<Eyes>,
    screen_windows: Vec<ScreenWindow>,
    pass: StereoPass,
    rig: &'a Mutex<Rig>,
    tracker: Option<&'a HeadTracker>,
    /// The profile's, unless the driver cannot show that.
    stereo: Stereo,
    /// What the last frame was drawn for.
    drawn: Option<Rig>,
}

impl<'a> RigMonitors<'a> {
    fn open(
        rig: &'a Mutex<Rig>,
        tracker: Option<&'a HeadTracker>,
        windows: &[Opened],
    ) -> Result<(Self, Renderer, Vec<String>)> {
        let instance = Surface::instance_for(&windows[0].window)?;
        let surfaces = windows
            .iter()
            .map(|opened| Surface::new(&instance, &opened.window));
        let surfaces = surfaces.collect::<Result<Vec<_>>>()?;
        let gpu = surfaces[0].open_gpu()?;
        let (
            Rig {
                mut stereo,
                screens,
                ..
            },
            mut notices,
        ) = (rig.lock().clone(), Vec::new());
        if stereo == Stereo::QuadBuffer
            && surfaces[0].capabilities(&gpu)?.max_image_array_layers < 2
        {
            notices.push("the driver offers no quad-buffer stereo on this monitor, so the picture is mono; turn stereo on in the driver, or choose another `stereo` mode in the profile".into());
            stereo = Stereo::Mono;
        }
        let mut screen_windows = Vec::new();
        for ((surface, opened), screen) in surfaces.into_iter().zip(windows).zip(screens) {
            ensure!(
                surface.can_present(gpu.physical(), gpu.queue_family()),
                "one graphics card must drive both of the rig's monitors; plug them into the same one"
            );
            let mut output = WindowOutput::new(surface, &gpu, opened)?;
            output.recipe.layers = if stereo == Stereo::QuadBuffer { 2 } else { 1 };
            opened.window.set_cursor_visible(false);
            let (corner_px, size) = opened.screen;
            if size != screen.pixels {
                notices.push(format!(
                    "the monitor shows {} x {} pixels, but the profile says {} x {}; set the monitor to its own resolution, or name the right one with --monitor",
                    size.x, size.y, screen.pixels.x, screen.pixels.y
                ));
            }
            screen_windows.push(ScreenWindow {
                output,
                window_position: WindowPosition::of(&opened.window),
                screen: opened.screen,
                origin_px: opened.position_px - corner_px,
            });
        }
        let format = screen_windows[0].output.recipe.format;
        ensure!(
            screen_windows
                .iter()
                .all(|screen_window| screen_window.output.recipe.format == format),
            "the rig's monitors differ in colour depth; set both to 24 bits"
        );
        let pass = StereoPass::new(&gpu, format.format, vk::ImageLayout::PRESENT_SRC_KHR)?;
        let renderer = Renderer::new(&gpu, Eyes::format(stereo))?;
        Ok((
            Self {
                eyes: None,
                drawn: None,
                screen_windows,
                pass,
                rig,
                tracker,
                stereo,
            },
            renderer,
            notices,
        ))
    }

    /// The rig, with its screens cut down to the windows, so that the clay keeps its size and place.
    fn windowed_rig(&self) -> Rig {
        let mut rig = self.rig.lock().clone();
        rig.stereo = self.stereo;
        // A monitor stretches halves over its whole face, so then a window's place means nothing.
        let is_split = matches!(self.stereo, Stereo::SideBySide | Stereo::TopBottom);
        for (screen, screen_window) in rig.screens.iter_mut().zip(&self.screen_windows) {
            if !is_split && screen_window.output.is_visible() {
                let (pane, whole) = (screen.pane, screen_window.screen.1.as_vec2());
                let share = screen_window.output.size().as_vec2() / whole;
                screen.pane = Pane {
                    top_left_mm: pane.point_mm(screen_window.origin_px.as_vec2() / whole),
                    across_mm: pane.across_mm * share.x,
                    down_mm: pane.down_mm * share.y,
                };
            }
        }
        rig
    }

    /// Has the first screen's pixels, turned as the sculptor sees them.
    fn sheet(&self) -> Sheet {
        let (rig, size) = (self.rig.lock(), self.screen_windows[0].screen.1);
        let screen = &rig.screens[0];
        let across = screen.readable_pane(rig.eye_mm).across_mm.normalize();
        let is_on_its_side = across
            .dot(screen.apparent_pane().across_mm.normalize())
            .abs()
            < 0.5;
        let size = if is_on_its_side {
            UVec2::new(size.y, size.x)
        } else {
            size
        };
        Sheet {
            size,
            pixels_per_point: (size.as_vec2() / SHEET_POINTS).min_element().max(0.75),
        }
    }
}

impl Monitors for RigMonitors<'_> {
    fn await_images(&mut self) -> Result<Awaited> {
        let windows = self.screen_windows.iter_mut();
        let awaited: Result<Vec<_>> = windows.map(|window| window.output.await_image()).collect();
        Ok(awaited?[0])
    }

    fn window(&self) -> &Window {
        self.screen_windows[0].output.window()
    }

    fn room(&mut self) -> Option<Room> {
        for screen_window in &mut self.screen_windows {
            let position_px = screen_window
                .window_position
                .as_ref()
                .and_then(WindowPosition::position_px);
            screen_window.origin_px = position_px.map_or(screen_window.origin_px, |position_px| {
                position_px - screen_window.screen.0
            });
        }
        let mut rig = self.windowed_rig();
        // The lamps go by the way that the head faces, and must not follow it.
        let head_to_room = Room::of_rig(&rig).head_to_room;
        let (eye_mm, tracker_fault) = self
            .tracker
            .map_or((rig.eye_mm, None), |tracker| tracker.follow(&rig));
        rig.eye_mm = eye_mm;
        Some(Room {
            head_to_room,
            tracker_fault,
            ..Room::of_rig(&rig)
        })
    }

    fn have_changed(&self) -> bool {
        self.drawn != Some(self.windowed_rig())
    }

    fn take_event(&mut self, window: usize, event: &WindowEvent) {
        let screen_window = &mut self.screen_windows[window];
        screen_window.output.take_event(event);
        if let WindowEvent::Moved(position) = event {
            screen_window.origin_px = IVec2::new(position.x, position.y) - screen_window.screen.0;
        }
    }

    fn draw(&mut self, renderer: &mut Renderer, scene: &Scene) -> Result<bool> {
        if !self
            .screen_windows
            .iter()
            .any(|screen_window| screen_window.output.is_visible())
        {
            return Ok(false);
        }
        let rig = self.windowed_rig();
        let size = Eyes::size_for(
            self.stereo,
            self.screen_windows
                .iter()
                .map(|screen_window| screen_window.output.size()),
        );
        let eyes = match &mut self.eyes {
            Some(eyes) if eyes.size() == size => eyes,
            unfit => unfit.insert(Eyes::new(renderer, &self.pass, size)?),
        };
        let (pictures, mut is_shown) = (eyes.draw(renderer, scene)?, true);
        for (
            at,
            ScreenWindow {
                output, origin_px, ..
            },
        ) in self.screen_windows.iter_mut().enumerate()
        {
            let patterns = (at..).map(|part| StereoPattern {
                origin_px: *origin_px,
                ..Eyes::pattern(&rig, part)
            });
            is_shown &= output.present(&mut self.pass, |pass, layers, drawn| {
                pass.draw(pictures, layers.iter().zip(patterns), Some(drawn))
            })?;
        }
        self.drawn = Some(rig);
        Ok(is_shown)
    }
}
