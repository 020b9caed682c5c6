//! Opens windows, and takes their events on the main thread.

use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};
use std::thread;
use std::time::Duration;

use anyhow::{Context, Result, anyhow};
use crossbeam_channel::{Receiver, Sender};
use glam::{IVec2, UVec2};
use winit::application::ApplicationHandler;
use winit::dpi::{LogicalSize, PhysicalPosition, PhysicalSize};
use winit::event::WindowEvent;
use winit::event_loop::{ActiveEventLoop, EventLoop, EventLoopProxy};
use winit::monitor::MonitorHandle;
use winit::window::{Fullscreen, Window, WindowId};

use super::Input;

use super::input::InputReader;
use crate::platform;

/// What a title bar, borders and the desktop's panels may take of a screen, in logical pixels.
const FRAME_ALLOWANCE: UVec2 = UVec2::new(10, 100);

/// Each with the index of its window.
pub type Events = Receiver<(usize, WindowEvent)>;

/// In physical pixels, as is all else here unless it says otherwise.
pub struct Monitor {
    pub name: String,
    pub corner_px: IVec2,
    pub size: UVec2,
}

/// A window to open.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Plan {
    /// Of this many logical pixels, or maximised if that would not fit on the screen.
    Ordinary(UVec2),
    /// On the monitor of this index.
    FullScreen(usize),
    /// Without a frame, over this corner and size of the desktop.
    Part(IVec2, UVec2),
}

#[derive(Clone)]
pub struct Opened {
    pub window: Arc<Window>,
    pub position_px: IVec2,
    pub size: UVec2,
    /// The corner and the size that it was meant to cover.
    pub screen: (IVec2, UVec2),
    /// Of the monitor that it is on now; zero if that does not say.
    millihertz: Arc<AtomicU32>,
}

impl Opened {
    /// The time from one refresh of its monitor to the next.
    pub fn refresh(&self) -> Option<Duration> {
        let millihertz = self.millihertz.load(Relaxed);
        (20_000..=1_000_000)
            .contains(&millihertz)
            .then(|| Duration::from_secs(1000) / millihertz)
    }

    fn find_refresh(&self, event_loop: &ActiveEventLoop) {
        // On Wayland a window is on no monitor before it is first shown.
        let monitor = self
            .window
            .current_monitor()
            .or_else(|| event_loop.available_monitors().next());
        let millihertz = monitor.and_then(|monitor| monitor.refresh_rate_millihertz());
        self.millihertz.store(millihertz.unwrap_or(0), Relaxed);
    }
}

/// Opens the windows that `plan` asks for, and passes their events to `render` on another thread until
/// that returns.
pub fn serve<T: Send>(
    plan: impl FnOnce(&[Monitor]) -> Result<Vec<Plan>>,
    watch: impl Fn(&Input),
    render: impl FnOnce(&[Opened], &Events) -> Result<T> + Send,
) -> Result<T> {
    let event_loop = connect()?;
    let (window_sender, window) = crossbeam_channel::bounded(1);
    let (event_sender, events) = crossbeam_channel::unbounded();
    let end_loop = EndLoop(event_loop.create_proxy());
    thread::scope(|scope| {
        let renderer =
            thread::Builder::new()
                .name("render".into())
                .spawn_scoped(scope, move || {
                    let _end_loop = end_loop;
                    let windows: Result<Vec<Opened>> = window.recv()?;
                    render(&windows?, &events)
                })?;
        let mut forwarder = EventForwarder {
            opening: Some((plan, window_sender)),
            windows: Vec::new(),
            events: event_sender,
            reader: InputReader::default(),
            watch,
        };
        let connection = event_loop.run_app(&mut forwarder);
        drop(forwarder);
        let result = renderer
            .join()
            .map_err(|_| anyhow!("the render thread failed; please report this"))?;
        connection
            .context("the connection to the display was lost")
            .and(result)
    })
}

fn connect() -> Result<EventLoop<()>> {
    platform::check_desktop()?;
    EventLoop::new().map_err(|cause| {
        // The text of an operating-system error begins with a place in winit's source.
        let cause = cause.to_string();
        let cause = cause.split_once(": ").filter(|(place, _)| place.contains(".rs:")).map_or(&*cause, |(_, rest)| rest);
        anyhow!("cannot connect to the display ({cause}). Check DISPLAY or WAYLAND_DISPLAY, or use `barro demo`, which needs no display")
    })
}

/// Ends the event loop when dropped, so also when the render thread panics.
struct EndLoop(EventLoopProxy<()>);

impl Drop for EndLoop {
    fn drop(&mut self) {
        self.0.send_event(()).ok();
    }
}

struct EventForwarder<P, W> {
    opening: Option<(P, Sender<Result<Vec<Opened>>>)>,
    windows: Vec<Opened>,
    events: Sender<(usize, WindowEvent)>,
    reader: InputReader,
    watch: W,
}

impl<P: FnOnce(&[Monitor]) -> Result<Vec<Plan>>, W: Fn(&Input)> ApplicationHandler
    for EventForwarder<P, W>
{
    fn resumed(&mut self, event_loop: &ActiveEventLoop) {
        let Some((plan, sender)) = self.opening.take() else {
            return;
        };
        let mut handles: Vec<_> = event_loop.available_monitors().collect();
        handles.sort_by_key(|handle| (handle.position().x, handle.position().y));
        let opened: Result<Vec<Opened>> = plan(&Vec::from_iter(handles.iter().map(describe)))
            .and_then(|plans| {
                plans
                    .into_iter()
                    .map(|plan| open(event_loop, plan, &handles))
                    .collect()
            });
        self.windows = opened.iter().flatten().cloned().collect();
        self.windows
            .iter()
            .for_each(|opened| opened.find_refresh(event_loop));
        sender.send(opened).ok();
    }

    fn window_event(&mut self, event_loop: &ActiveEventLoop, id: WindowId, event: WindowEvent) {
        self.reader.read(&event).iter().for_each(&self.watch);
        if let Some(window) = self
            .windows
            .iter()
            .position(|opened| opened.window.id() == id)
        {
            if matches!(
                event,
                WindowEvent::Moved(_) | WindowEvent::Resized(_) | WindowEvent::Focused(_)
            ) {
                self.windows[window].find_refresh(event_loop);
            }
            self.events.send((window, event)).ok();
        }
    }

    fn user_event(&mut self, event_loop: &ActiveEventLoop, (): ()) {
        event_loop.exit();
    }
}

fn describe(handle: &MonitorHandle) -> Monitor {
    Monitor {
        name: handle.name().unwrap_or_default(),
        corner_px: IVec2::new(handle.position().x, handle.position().y),
        size: UVec2::new(handle.size().width, handle.size().height),
    }
}

fn open(event_loop: &ActiveEventLoop, plan: Plan, monitors: &[MonitorHandle]) -> Result<Opened> {
    let titled = Window::default_attributes().with_title("Barro");
    // Without a window manager, only the place and the size count.
    let covering = |corner: IVec2, size: UVec2| {
        let attributes = titled
            .clone()
            .with_decorations(false)
            .with_position(PhysicalPosition::new(corner.x, corner.y));
        (
            attributes.with_inner_size(PhysicalSize::new(size.x, size.y)),
            (corner, size),
        )
    };
    let (attributes, screen) = match plan {
        Plan::Ordinary(size) => {
            let monitor = event_loop.primary_monitor().or(monitors.first().cloned());
            let screen = monitor.map(|monitor| {
                (describe(&monitor).size.as_dvec2() / monitor.scale_factor()).as_uvec2()
            });
            let screen = screen
                .filter(|screen| screen.min_element() > 0)
                .unwrap_or(UVec2::splat(u16::MAX.into()));
            // Only the window manager knows what its title bar and the desktop's panels leave free.
            let (is_tight, size) = (
                size.saturating_add(FRAME_ALLOWANCE).cmpgt(screen).any(),
                size.min(screen),
            );
            (
                titled
                    .clone()
                    .with_inner_size(LogicalSize::new(size.x, size.y))
                    .with_maximized(is_tight),
                (IVec2::ZERO, size),
            )
        }
        Plan::Part(corner_px, size) => covering(corner_px, size),
        Plan::FullScreen(at) => {
            let Monitor {
                corner_px, size, ..
            } = describe(&monitors[at]);
            let (attributes, screen) = covering(corner_px, size);
            (
                attributes
                    .with_fullscreen(Some(Fullscreen::Borderless(Some(monitors[at].clone())))),
                screen,
            )
        }
    };
    let window = event_loop
        .create_window(attributes)
        .map_err(|cause| anyhow!("cannot open a window: {cause}"))?;
    let size = window.inner_size();
    Ok(Opened {
        // Wayland does not say.
        position_px: window
            .inner_position()
            .map_or(screen.0, |position| IVec2::new(position.x, position.y)),
        size: UVec2::new(size.width, size.height),
        window: Arc::new(window),
        millihertz: Arc::default(),
        screen,
    })
}
