//! The desktop's window system: connecting to it, and taking its events on the main thread.

use std::thread;

use anyhow::{Context, Result, anyhow, bail};
use crossbeam_channel::{Receiver, Sender};
use glam::UVec2;
use winit::application::ApplicationHandler;
use winit::dpi::LogicalSize;
use winit::error::OsError;
use winit::event::WindowEvent;
use winit::event_loop::{ActiveEventLoop, EventLoop, EventLoopProxy};
use winit::window::{Window, WindowId};

use super::Input;
use super::input::InputReader;

/// Opens a window, and passes its events to `render` on another thread until that returns.
pub fn serve<T: Send>(
    size: UVec2,
    watch: impl Fn(&Input),
    render: impl FnOnce(Window, &Receiver<WindowEvent>) -> Result<T> + Send,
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
                    let window: Result<Window, OsError> = window.recv()?;
                    render(
                        window.map_err(|cause| anyhow!("cannot open a window: {cause}"))?,
                        &events,
                    )
                })?;
        let mut relay = Relay {
            size,
            window: Some(window_sender),
            events: event_sender,
            reader: InputReader::default(),
            watch,
        };
        let connection = event_loop.run_app(&mut relay);
        drop(relay);
        let result = renderer
            .join()
            .map_err(|_| anyhow!("the render thread failed; please report this"))?;
        connection
            .context("the connection to the display was lost")
            .and(result)
    })
}

/// Ends the event loop when dropped, so also when the render thread panics.
struct EndLoop(EventLoopProxy<()>);

impl Drop for EndLoop {
    fn drop(&mut self) {
        self.0.send_event(()).ok();
    }
}

struct Relay<W> {
    size: UVec2,
    window: Option<Sender<Result<Window, OsError>>>,
    events: Sender<WindowEvent>,
    reader: InputReader,
    watch: W,
}

impl<W: Fn(&Input)> ApplicationHandler for Relay<W> {
    fn resumed(&mut self, event_loop: &ActiveEventLoop) {
        if let Some(sender) = self.window.take() {
            let size = LogicalSize::new(self.size.x, self.size.y);
            let attributes = Window::default_attributes()
                .with_title("Barro")
                .with_inner_size(size);
            sender.send(event_loop.create_window(attributes)).ok();
        }
    }

    fn window_event(&mut self, _: &ActiveEventLoop, _: WindowId, event: WindowEvent) {
        self.reader.read(&event).iter().for_each(&self.watch);
        self.events.send(event).ok();
    }

    fn user_event(&mut self, event_loop: &ActiveEventLoop, (): ()) {
        event_loop.exit();
    }
}

fn connect() -> Result<EventLoop<()>> {
    #[cfg(target_os = "linux")]
    linux::check()?;
    EventLoop::new().map_err(|cause| {
        // The text of an operating-system error begins with a place in winit's source.
        let cause = cause.to_string();
        let cause = cause.split_once(": ").filter(|(place, _)| place.contains(".rs:")).map_or(&*cause, |(_, rest)| rest);
        anyhow!("cannot connect to the display ({cause}). Check DISPLAY or WAYLAND_DISPLAY, or use `barro demo`, which needs no display")
    })
}

#[cfg(target_os = "linux")]
mod linux {
    use std::ffi::CStr;

    use super::*;

    /// Libraries that winit loads at run time, and their Debian packages. It panics without some.
    const X11_LIBRARIES: &[(&CStr, &str)] = &[
        (c"libX11.so.6", "libx11-6"),
        (c"libX11-xcb.so.1", "libx11-xcb1"),
        (c"libXcursor.so.1", "libxcursor1"),
        (c"libXi.so.6", "libxi6"),
        (c"libxkbcommon-x11.so.0", "libxkbcommon-x11-0"),
    ];
    const WAYLAND_LIBRARIES: &[(&CStr, &str)] = &[
        (c"libwayland-client.so.0", "libwayland-client0"),
        (c"libxkbcommon.so.0", "libxkbcommon0"),
    ];

    pub fn check() -> Result<()> {
        let is_set = |name| std::env::var_os(name).is_some_and(|value| !value.is_empty());
        let libraries = if is_set("WAYLAND_DISPLAY") || is_set("WAYLAND_SOCKET") {
            WAYLAND_LIBRARIES
        } else if is_set("DISPLAY") {
            X11_LIBRARIES
        } else {
            bail!(
                "there is no display: neither DISPLAY nor WAYLAND_DISPLAY is set. Run Barro on a desktop, or use `barro demo`, which needs no display"
            );
        };
        let missing: Vec<_> = libraries
            .iter()
            .filter(|(library, _)| !loads(library))
            .map(|(_, package)| *package)
            .collect();
        if !missing.is_empty() {
            bail!(
                "a window needs system libraries that are missing. Install them (Debian and Ubuntu: sudo apt install {})",
                missing.join(" ")
            );
        }
        Ok(())
    }

    /// Leaves the library loaded, as winit is about to use it.
    fn loads(library: &CStr) -> bool {
        // SAFETY: the name is a C string, and names a system library that winit would load anyway.
        !unsafe { libc::dlopen(library.as_ptr(), libc::RTLD_LAZY) }.is_null()
    }
}
