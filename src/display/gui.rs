//! Stands between a display and its client: passes on the input, and runs egui for each frame.

use std::num::NonZeroUsize;
use std::time::{Duration, Instant};

use anyhow::Result;
use barro_haptics::Histogram;
use egui::{Context, Pos2, RawInput, Rect, ViewportId, vec2};
use glam::{UVec2, Vec2};
use winit::event::WindowEvent;
use winit::window::Window;

use super::frame_log::FrameLog;
use super::input::InputReader;
use super::{Client, Frame, Input, Room, Shown};
use crate::render::Renderer;
use crate::render::vulkan::WorkClock;

/// The picture of the panels, where they are not simply laid over a window.
#[derive(Clone, Copy)]
pub struct Sheet {
    pub size: UVec2,
    pub pixels_per_point: f32,
}

pub struct Gui {
    context: Context,
    /// `None` without a window.
    state: Option<egui_winit::State>,
    reader: InputReader,
    sheet: Option<Sheet>,
    /// As last reported. Asking winit panics if another program has just destroyed the window.
    window_size: UVec2,
    longest_texture_side: usize,
    opened: Instant,
    log: Option<FrameLog>,
    frame_clock: WorkClock,
    frame_times: Histogram,
}

impl Gui {
    /// Gives the client its first input, and the renderer a budget for uploads.
    /// With a `sheet`, the client is told of its pixels instead of
    /// the window's, and the window is the mouse's pad for it.
    pub fn new(
        window: Option<(&Window, UVec2)>,
        sheet: Option<Sheet>,
        renderer: &mut Renderer,
        client: &mut impl Client,
    ) -> Self {
        renderer.budget_uploads();
        let context = Context::default();
        // A frame takes the changes of the clay, so it cannot run twice.
        context.options_mut(|options| options.max_passes = NonZeroUsize::MIN);
        if sheet.is_some() {
            // A hand in the air drifts while it presses.
            context.options_mut(|options| {
                (
                    options.input_options.max_click_dist,
                    options.input_options.max_click_duration,
                ) = (20.0, f64::INFINITY);
            });
        }
        let state = window.map(|(window, _)| {
            egui_winit::State::new(context.clone(), ViewportId::ROOT, window, None, None, None)
        });
        let gui = Self {
            log: FrameLog::if_wanted(&context),
            context,
            state,
            reader: InputReader::default(),
            sheet,
            window_size: window.map_or(UVec2::ZERO, |(_, size)| size),
            longest_texture_side: renderer.gpu().limits().max_image_dimension2_d as usize,
            opened: Instant::now(),
            frame_clock: WorkClock::start(),
            frame_times: Histogram::default(),
        };
        client.input(Input::Resized(gui.size()));
        gui
    }

    pub fn window_size(&self) -> UVec2 {
        self.window_size
    }

    fn size(&self) -> UVec2 {
        self.sheet.map_or(self.window_size, |sheet| sheet.size)
    }

    /// Each key and button keeps the modifiers of its own moment, however late the frame comes.
    pub fn take_event(&mut self, window: &Window, event: &WindowEvent, client: &mut impl Client) {
        use WindowEvent::{Focused, Ime, KeyboardInput, ModifiersChanged};
        let is_of_keys = matches!(
            event,
            KeyboardInput { .. } | ModifiersChanged(_) | Ime(_) | Focused(_)
        );
        if let Some(state) = self
            .state
            .as_mut()
            .filter(|_| is_of_keys || self.sheet.is_none())
        {
            // The client decides what egui may consume, and frames run whether or not it asks for one.
            let _ = state.on_window_event(window, event);
        }
        for input in self.reader.read(event) {
            client.input(match (input, self.sheet) {
                (Input::Resized(size), _) => {
                    self.window_size = size;
                    Input::Resized(self.size())
                }
                (Input::PointerMoved(pixel), Some(sheet)) => Input::PointerMoved(
                    pixel * sheet.size.as_vec2() / self.window_size.as_vec2().max(Vec2::ONE),
                ),
                (input, _) => input,
            });
        }
    }

    /// Takes a frame from the client, and gives the panels to the renderer. Also returns whether they
    /// have changed.
    pub fn run(
        &mut self,
        window: Option<&Window>,
        room: Option<&Room>,
        renderer: &mut Renderer,
        client: &mut impl Client,
    ) -> Result<(Option<Frame>, bool)> {
        let window_scale = window.map_or(1.0, |window| window.scale_factor() as f32);
        let native_scale = self
            .sheet
            .map_or(window_scale, |sheet| sheet.pixels_per_point);
        let mut input = self.take_input(native_scale);
        if let Some(room) = room {
            input.events.extend(client.look(room, &self.context));
        }
        if let Some(log) = &mut self.log {
            log.note_input(&input);
        }
        let mut frame = Ok(None);
        let output = self
            .context
            .run_ui(input, |ui| frame = client.next_frame(ui));
        if let Some(log) = &mut self.log {
            let title = frame
                .as_ref()
                .ok()
                .and_then(Option::as_ref)
                .map(|frame: &Frame| &*frame.title);
            log.note_output(&output.platform_output, output.pixels_per_point, title);
        }
        // On a sheet the client draws the pointer.
        if let (Some(state), Some(window), None) = (&mut self.state, window, self.sheet) {
            state.handle_platform_output(window, output.platform_output);
        }
        let primitives = self
            .context
            .tessellate(output.shapes, output.pixels_per_point);
        let has_changed =
            renderer.set_panels(primitives, output.textures_delta, output.pixels_per_point);
        Ok((frame?, has_changed))
    }

    pub fn begin_frame(&mut self) {
        self.frame_clock = WorkClock::start();
    }

    /// Call this once the frame is on its way to the screen. Returns this thread's time for it.
    pub fn end_frame(&mut self, is_busy: bool) -> Duration {
        let (size, time) = (self.size(), self.frame_clock.elapsed());
        self.frame_times.record(time);
        if let Some(log) = &mut self.log {
            log.write(size.into(), is_busy);
        }
        time
    }

    pub fn shown(&self, renderer: &Renderer) -> Shown {
        Shown {
            counters: renderer.counters(),
            frame_times: self.frame_times.clone(),
            headset: None,
        }
    }

    /// `State::take_egui_input` asks winit for the size, which panics once the window is destroyed.
    fn take_input(&mut self, native_pixels_per_point: f32) -> RawInput {
        let mut input = (self.state.as_mut())
            .map_or_else(RawInput::default, |state| state.egui_input_mut().take());
        let size = self.size();
        let points = size.as_vec2() / (native_pixels_per_point * self.context.zoom_factor());
        input.time = Some(self.opened.elapsed().as_secs_f64());
        input.max_texture_side = Some(self.longest_texture_side);
        // A stylus or a controller works the panels whichever window has the keys.
        input.focused |= self.sheet.is_some();
        // A minimised window keeps its layout.
        input.screen_rect = (size.min_element() > 0)
            .then(|| Rect::from_min_size(Pos2::ZERO, vec2(points.x, points.y)));
        let viewport = input.viewports.entry(ViewportId::ROOT).or_default();
        viewport.native_pixels_per_point = Some(native_pixels_per_point);
        input
    }
}
