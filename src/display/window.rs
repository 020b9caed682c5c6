//! A window on the desktop, and the loop that serves it.

use std::sync::Arc;
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use ash::vk;
use glam::UVec2;
use winit::application::ApplicationHandler;
use winit::dpi::{LogicalSize, PhysicalSize};
use winit::event::WindowEvent;
use winit::event_loop::{ActiveEventLoop, ControlFlow};
use winit::window::{Window, WindowId};

use super::surface::Surface;
use super::swapchain::{Presented, Swapchain};
use super::{Input, desktop};
use crate::render::vulkan::Gpu;
use crate::render::{Counters, Quality, Renderer, Scene, TargetFormat};
use crate::surface::MeshChange;

/// The longest wait between two calls of `WindowClient::next_frame`, when no frame is being drawn.
const IDLE_PERIOD: Duration = Duration::from_millis(4);

/// On a software device, frames are drafts until the camera has been still for this long.
const SETTLING_TIME: Duration = Duration::from_millis(250);

/// What the window should show now.
pub struct Frame {
    /// The changes since the previous frame.
    pub changes: Vec<MeshChange>,
    /// Has one view.
    pub scene: Scene,
    pub title: String,
}

/// The program behind a window.
pub trait WindowClient {
    /// The first input is `Input::Resized`, and comes before the first frame.
    fn input(&mut self, input: Input);

    /// Called after each batch of input and every few milliseconds, also while the window is hidden.
    /// The picture is drawn only if something has changed. `None` closes the window.
    fn next_frame(&mut self) -> Result<Option<Frame>>;
}

/// Opens a window of `size` logical pixels, and serves it until the user or the client closes it.
/// A process may call this once, on its main thread.
pub fn run_window(size: UVec2, client: &mut impl WindowClient) -> Result<Counters> {
    let mut application = Application {
        client,
        size,
        open: None,
        outcome: Ok(Counters::default()),
    };
    desktop::connect()?
        .run_app(&mut application)
        .context("the connection to the display was lost")?;
    application.outcome
}

struct Application<'a, C> {
    client: &'a mut C,
    size: UVec2,
    open: Option<OpenWindow>,
    outcome: Result<Counters>,
}

impl<C: WindowClient> Application<'_, C> {
    fn close(&mut self, event_loop: &ActiveEventLoop, reason: Result<()>) {
        let counters = self.open.take().map(|open| open.renderer.counters());
        self.outcome = reason.map(|()| counters.unwrap_or_default());
        event_loop.exit();
    }
}

impl<C: WindowClient> ApplicationHandler for Application<'_, C> {
    fn resumed(&mut self, event_loop: &ActiveEventLoop) {
        if self.open.is_some() {
            return;
        }
        match OpenWindow::new(event_loop, self.size) {
            Ok(open) => {
                self.client.input(Input::Resized(open.size));
                self.open = Some(open);
            }
            Err(error) => self.close(event_loop, Err(error)),
        }
    }

    fn window_event(&mut self, event_loop: &ActiveEventLoop, _: WindowId, event: WindowEvent) {
        let Some(open) = &mut self.open else { return };
        if let Some(input) = Input::from_window_event(&event) {
            self.client.input(input);
        }
        match event {
            WindowEvent::CloseRequested | WindowEvent::Destroyed => self.close(event_loop, Ok(())),
            WindowEvent::Resized(size) => {
                open.size = pixels(size);
                (open.swapchain, open.is_stale) = (None, true);
            }
            WindowEvent::Occluded(is_hidden) => (open.is_hidden, open.is_stale) = (is_hidden, true),
            WindowEvent::RedrawRequested => {
                if let Err(error) = open.draw() {
                    self.close(event_loop, Err(error));
                }
            }
            _ => {}
        }
    }

    fn about_to_wait(&mut self, event_loop: &ActiveEventLoop) {
        let Some(open) = &mut self.open else { return };
        match self.client.next_frame() {
            Ok(Some(frame)) => open.show(frame),
            ended => self.close(event_loop, ended.map(drop)),
        }
        event_loop.set_control_flow(ControlFlow::WaitUntil(Instant::now() + IDLE_PERIOD));
    }

    fn exiting(&mut self, _: &ActiveEventLoop) {
        // The surface must go while the display is still connected.
        self.open = None;
    }
}

struct OpenWindow {
    /// Made when a frame needs it.
    swapchain: Option<Swapchain>,
    renderer: Renderer,
    format: vk::SurfaceFormatKHR,
    gpu: Arc<Gpu>,
    surface: Arc<Surface>,
    /// As last reported. Asking winit panics if another program has just destroyed the window.
    size: UVec2,
    scene: Option<Scene>,
    draft_until: Instant,
    title: String,
    /// Whether the screen lags behind the scene or the clay.
    is_stale: bool,
    is_hidden: bool,
}

impl OpenWindow {
    fn new(event_loop: &ActiveEventLoop, size: UVec2) -> Result<Self> {
        let title = String::from("Barro");
        let attributes = Window::default_attributes()
            .with_title(&title)
            .with_inner_size(LogicalSize::new(size.x, size.y));
        let surface = Surface::new(
            event_loop
                .create_window(attributes)
                .context("cannot open a window")?,
        )?;
        let size = pixels(surface.window().inner_size());
        let gpu = surface.open_gpu()?;
        let format = surface.format(&gpu)?;
        let targets = TargetFormat {
            format: format.format,
            final_layout: vk::ImageLayout::PRESENT_SRC_KHR,
            view_count: 1,
        };
        let renderer = Renderer::new(&gpu, targets)?;
        Ok(Self {
            swapchain: None,
            renderer,
            format,
            gpu,
            surface,
            size,
            scene: None,
            draft_until: Instant::now(),
            title,
            is_stale: true,
            is_hidden: false,
        })
    }

    fn show(
        &mut self,
        Frame {
            changes,
            mut scene,
            title,
        }: Frame,
    ) {
        let window = self.surface.window();
        if title != self.title {
            window.set_title(&title);
            self.title = title;
        }
        let now = Instant::now();
        if self
            .scene
            .as_ref()
            .is_some_and(|before| before.views != scene.views)
            && self.gpu.is_software()
        {
            self.draft_until = now + SETTLING_TIME;
        }
        if now < self.draft_until {
            scene.quality = Quality::Draft;
        }
        self.is_stale |= !changes.is_empty() || self.scene.as_ref() != Some(&scene);
        self.renderer.apply(changes);
        self.scene = Some(scene);
        if self.is_stale && !self.is_hidden && self.size.min_element() > 0 {
            window.request_redraw();
        }
    }

    fn draw(&mut self) -> Result<()> {
        let Some(scene) = &self.scene else {
            return Ok(());
        };
        self.is_stale = true;
        if self.swapchain.is_none() {
            self.swapchain = Swapchain::new(
                &self.surface,
                self.size,
                &self.gpu,
                self.format,
                &self.renderer,
            )
            .context("cannot prepare the window's images")?;
        }
        let Some(swapchain) = &mut self.swapchain else {
            return Ok(());
        };
        match swapchain
            .present(&mut self.renderer, scene)
            .context("cannot show the picture in the window")?
        {
            Presented::Shown => self.is_stale = false,
            Presented::Busy => {}
            Presented::OutOfDate => self.swapchain = None,
        }
        Ok(())
    }
}

fn pixels(size: PhysicalSize<u32>) -> UVec2 {
    UVec2::new(size.width, size.height)
}
