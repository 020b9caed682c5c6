//! A window on the desktop.

use std::cell::Cell;

use anyhow::Result;
use ash::vk;
use glam::UVec2;
use winit::event::WindowEvent;
use winit::window::Window;

use super::desktop::{self, Events, Opened};
use super::frames::{self, Monitors};
use super::gui::Gui;
use super::pacing::Awaited;
use super::surface::Surface;
use super::window_output::WindowOutput;
use super::{Client, Input, Room, Shown};
use crate::files::remembered;
use crate::render::{Renderer, Scene, TargetFormat};

/// In logical pixels: the size of the first window, and the least that a later one opens at.
const FIRST_SIZE: UVec2 = UVec2::new(1280, 800);
const LEAST_SIZE: UVec2 = UVec2::new(480, 320);

/// See [`super::run`].
pub fn run<C: Client + Send>(
    make_client: impl FnOnce() -> Result<C> + Send,
    watch: impl Fn(&Input),
) -> Result<(C, Shown)> {
    // The window may be gone by the end, so it is not asked then.
    let last_size = Cell::new(None);
    let watch = |input: &Input| {
        if let Input::Resized(size) = *input
            && size.min_element() > 0
        {
            last_size.set(Some(size));
        }
        watch(input);
    };
    let (scale, served) = desktop::serve(plan, watch, |windows, events| {
        let (scale, (output, renderer)) = (windows[0].window.scale_factor(), open(&windows[0])?);
        let mut client = make_client()?;
        let shown = serve(output, renderer, events, &mut client)?;
        Ok((scale, (client, shown)))
    })?;
    let size = last_size
        .get()
        .map(|size| (size.as_dvec2() / scale).round().as_uvec2());
    if let Some(Err(error)) = size
        .filter(|&size| size != wanted_size())
        .map(remembered::store_window_size)
    {
        tracing::warn!("note: the window's size is not remembered: {error:#}");
    }
    Ok(served)
}

fn wanted_size() -> UVec2 {
    remembered::window_size().map_or(FIRST_SIZE, |size| size.max(LEAST_SIZE))
}

pub(super) fn plan(_: &[desktop::Monitor]) -> Result<Vec<desktop::Plan>> {
    Ok(vec![desktop::Plan::Ordinary(wanted_size())])
}

pub(super) fn open(opened: &Opened) -> Result<(WindowOutput, Renderer)> {
    let surface = Surface::new(&Surface::instance_for(&opened.window)?, &opened.window)?;
    let gpu = surface.open_gpu()?;
    let output = WindowOutput::new(surface, &gpu, opened)?;
    let format = TargetFormat::encoded(
        output.recipe.format.format,
        vk::ImageLayout::PRESENT_SRC_KHR,
        1,
    );
    Ok((output, Renderer::new(&gpu, format)?))
}

pub(super) fn serve(
    output: WindowOutput,
    mut renderer: Renderer,
    events: &Events,
    client: &mut impl Client,
) -> Result<Shown> {
    let gui = Gui::new(
        Some((output.window(), output.size())),
        None,
        &mut renderer,
        client,
    );
    frames::serve(output, renderer, gui, events, client)
}

impl Monitors for WindowOutput {
    fn await_images(&mut self) -> Result<Awaited> {
        self.await_image()
    }

    fn window(&self) -> &Window {
        self.window()
    }

    fn room(&mut self) -> Option<Room> {
        None
    }

    fn take_event(&mut self, _: usize, event: &WindowEvent) {
        self.take_event(event);
    }

    fn draw(&mut self, renderer: &mut Renderer, scene: &Scene) -> Result<bool> {
        self.present(renderer, |renderer, targets, drawn| {
            renderer.draw(scene, targets, Some(drawn))
        })
    }
}
