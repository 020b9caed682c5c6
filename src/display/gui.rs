//! Runs egui in a window: its input, its cursor and its text input.

use std::num::NonZeroUsize;
use std::time::Instant;

use egui::{Context, Pos2, Rect, Ui, ViewportId, vec2};
use glam::UVec2;
use winit::event::WindowEvent;
use winit::window::Window;

use crate::render::Renderer;

pub struct Gui {
    state: egui_winit::State,
    opened: Instant,
}

impl Gui {
    pub fn new(window: &Window, longest_texture_side: u32) -> Self {
        let context = Context::default();
        // A frame takes the changes of the clay, so it cannot run twice.
        context.options_mut(|options| options.max_passes = NonZeroUsize::MIN);
        let side = Some(longest_texture_side as usize);
        let state = egui_winit::State::new(context, ViewportId::ROOT, window, None, None, side);
        Self {
            state,
            opened: Instant::now(),
        }
    }

    /// Each key and button keeps the modifiers of its own moment, however late the frame comes.
    pub fn take_event(&mut self, window: &Window, event: &WindowEvent) {
        // The client decides what egui may consume, and frames run whether or not it asks for one.
        let _ = self.state.on_window_event(window, event);
    }

    /// Runs `frame` once, in a window of `size` pixels, and gives the panels to the renderer.
    /// Also returns whether they have changed.
    pub fn run<T>(
        &mut self,
        window: &Window,
        size: UVec2,
        renderer: &mut Renderer,
        frame: impl FnOnce(&mut Ui) -> T,
    ) -> (T, bool) {
        let context = self.state.egui_ctx().clone();
        let input = self.take_input(window, size);
        let (mut frame, mut result) = (Some(frame), None);
        let output = context.run_ui(input, |ui| {
            if let Some(frame) = frame.take() {
                result = Some(frame(ui));
            }
        });
        self.state
            .handle_platform_output(window, output.platform_output);
        let primitives = context.tessellate(output.shapes, output.pixels_per_point);
        let has_changed =
            renderer.set_panels(primitives, output.textures_delta, output.pixels_per_point);
        (result.expect("egui runs at least one pass"), has_changed)
    }

    /// `State::take_egui_input` asks winit for the size, which panics once the window is destroyed.
    fn take_input(&mut self, window: &Window, size: UVec2) -> egui::RawInput {
        let points = size.as_vec2() / egui_winit::pixels_per_point(self.state.egui_ctx(), window);
        let input = self.state.egui_input_mut();
        input.time = Some(self.opened.elapsed().as_secs_f64());
        // A minimised window keeps its layout.
        input.screen_rect = (size.min_element() > 0)
            .then(|| Rect::from_min_size(Pos2::ZERO, vec2(points.x, points.y)));
        let viewport = input.viewports.entry(ViewportId::ROOT).or_default();
        viewport.native_pixels_per_point = Some(window.scale_factor() as f32);
        input.take()
    }
}
