//! A window on the desktop, and the loop that serves it.

use std::sync::Arc;
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use ash::vk;
use crossbeam_channel::{Receiver, RecvTimeoutError};
use glam::UVec2;
use winit::dpi::PhysicalSize;
use winit::event::WindowEvent;
use winit::window::Window;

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

/// The program behind a window. It runs on the render thread.
pub trait WindowClient {
    /// The first input is `Input::Resized`, and comes before the first frame.
    fn input(&mut self, input: Input);

    /// Called after each batch of input and every few milliseconds, also while the window is hidden.
    /// The picture is drawn only if something has changed. `None` closes the window.
    fn next_frame(&mut self) -> Result<Option<Frame>>;
}

/// Opens a window of `size` logical pixels, makes a client for it, and serves that on a render
/// thread until the user or the client closes it. `watch` sees each input first, on this thread,
/// which no frame holds up. A process may call this once, on its main thread.
pub fn run_window<C: WindowClient + Send>(
    size: UVec2,
    make_client: impl FnOnce() -> Result<C> + Send,
    watch: impl Fn(&Input),
) -> Result<(C, Counters)> {
    desktop::serve(size, watch, |window, events| {
        let mut open = OpenWindow::new(window)?;
        let mut client = make_client()?;
        client.input(Input::Resized(open.size));
        while open.take_events(events, &mut client)
            && let Some(frame) = client.next_frame()?
        {
            open.show(frame)?;
        }
        Ok((client, open.renderer.counters()))
    })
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
    fn new(window: Window) -> Result<Self> {
        let surface = Surface::new(window)?;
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
            title: String::new(),
            is_stale: true,
            is_hidden: false,
        })
    }

    /// Waits a moment for events, and passes on all that have come. Returns false once closed.
    fn take_events(
        &mut self,
        events: &Receiver<WindowEvent>,
        client: &mut impl WindowClient,
    ) -> bool {
        let first = match events.recv_timeout(IDLE_PERIOD) {
            Err(RecvTimeoutError::Disconnected) => return false,
            first => first.ok(),
        };
        for event in first.into_iter().chain(events.try_iter()) {
            if let Some(input) = Input::from_window_event(&event) {
                client.input(input);
            }
            match event {
                WindowEvent::CloseRequested | WindowEvent::Destroyed => return false,
                WindowEvent::Resized(size) => {
                    (self.size, self.swapchain, self.is_stale) = (pixels(size), None, true)
                }
                WindowEvent::Occluded(is_hidden) => {
                    (self.is_hidden, self.is_stale) = (is_hidden, true)
                }
                WindowEvent::RedrawRequested => self.is_stale = true,
                _ => {}
            }
        }
        true
    }

    fn show(
        &mut self,
        Frame {
            changes,
            mut scene,
            title,
        }: Frame,
    ) -> Result<()> {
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
            self.draw()?;
        }
        Ok(())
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
