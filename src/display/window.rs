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

use super::gui::Gui;
use super::input::InputReader;
use super::surface::Surface;
use super::swapchain::{Presented, Swapchain};
use super::{Input, desktop};
use crate::render::vulkan::Gpu;
use crate::render::{Counters, Quality, Renderer, Scene, TargetFormat};
use crate::surface::MeshChange;

/// The least time from one call of `WindowClient::next_frame` to the next.
const FRAME_PERIOD: Duration = Duration::from_millis(16);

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
    /// Gets every input, whether or not egui uses it too.
    /// The first input is `Input::Resized`, and comes before the first frame.
    fn input(&mut self, input: Input);

    /// Called about 60 times a second at most, also while the window is hidden, with egui's root.
    /// The picture is drawn only if the scene, the meshes or the panels have changed. `None` closes
    /// the window.
    fn next_frame(&mut self, ui: &mut egui::Ui) -> Result<Option<Frame>>;
}

/// Opens a window of `size` logical pixels, makes a client for it, and serves that on a render
/// thread until the client closes it or it is destroyed. `watch` sees each input first, on this thread,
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
            && let Some(frame) = open.next_frame(&mut client)?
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
    /// Before the surface, as it may use the window's connection.
    gui: Gui,
    reader: InputReader,
    surface: Arc<Surface>,
    /// As last reported. Asking winit panics if another program has just destroyed the window.
    size: UVec2,
    scene: Option<Scene>,
    frame_due: Instant,
    draft_until: Instant,
    /// Until there is clay, a move of the camera is not worth a draft.
    has_clay: bool,
    title: String,
    /// Whether the screen lags behind the scene, the clay or the panels.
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
            gui: Gui::new(surface.window(), gpu.limits().max_image_dimension2_d),
            reader: InputReader::default(),
            frame_due: Instant::now(),
            renderer,
            format,
            gpu,
            surface,
            size,
            scene: None,
            draft_until: Instant::now(),
            has_clay: false,
            title: String::new(),
            is_stale: true,
            is_hidden: false,
        })
    }

    /// Passes on events as they come, until a frame is due. Returns false once the window is gone.
    fn take_events(
        &mut self,
        events: &Receiver<WindowEvent>,
        client: &mut impl WindowClient,
    ) -> bool {
        // Counted first, so that a flood of events cannot hold the frame back.
        let mut overdue = events.len();
        while overdue > 0 || Instant::now() < self.frame_due {
            overdue = overdue.saturating_sub(1);
            match events.recv_deadline(self.frame_due) {
                Ok(WindowEvent::Destroyed) | Err(RecvTimeoutError::Disconnected) => return false,
                Ok(event) => self.take_event(&event, client),
                Err(RecvTimeoutError::Timeout) => break,
            }
        }
        true
    }

    fn take_event(&mut self, event: &WindowEvent, client: &mut impl WindowClient) {
        self.gui.take_event(self.surface.window(), event);
        for input in self.reader.read(event) {
            client.input(input);
        }
        match *event {
            WindowEvent::Resized(size) => {
                (self.size, self.swapchain, self.is_stale) = (pixels(size), None, true)
            }
            WindowEvent::Occluded(is_hidden) => (self.is_hidden, self.is_stale) = (is_hidden, true),
            WindowEvent::RedrawRequested => self.is_stale = true,
            _ => {}
        }
    }

    fn next_frame(&mut self, client: &mut impl WindowClient) -> Result<Option<Frame>> {
        self.frame_due = Instant::now() + FRAME_PERIOD;
        let window = self.surface.window();
        let (frame, have_panels_changed) =
            self.gui.run(window, self.size, &mut self.renderer, |ui| {
                client.next_frame(ui)
            });
        self.is_stale |= have_panels_changed;
        frame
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
            && self.has_clay
        {
            self.draft_until = now + SETTLING_TIME;
        }
        self.has_clay |= !changes.is_empty();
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
