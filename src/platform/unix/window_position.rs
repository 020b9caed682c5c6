//! Where a window is on an X11 desktop.
//!
//! winit reports a move only if a window manager announces it, and asking winit panics once the window
//! is destroyed. So this asks the server.

use glam::IVec2;
use raw_window_handle::{HasWindowHandle, RawWindowHandle};
use winit::window::Window;
use x11rb::connection::Connection;
use x11rb::protocol::xproto::ConnectionExt;
use x11rb::rust_connection::RustConnection;

pub struct WindowPosition {
    connection: RustConnection,
    window: u32,
    root: u32,
}

impl WindowPosition {
    /// `None` on any other window system.
    pub fn of(window: &Window) -> Option<Self> {
        let RawWindowHandle::Xlib(handle) = window.window_handle().ok()?.as_raw() else {
            return None;
        };
        let (connection, screen) = RustConnection::connect(None).ok()?;
        let root = connection.setup().roots.get(screen)?.root;
        Some(Self {
            connection,
            window: handle.window as u32,
            root,
        })
    }

    /// Of its top left pixel. `None` once it is gone.
    pub fn position_px(&self) -> Option<IVec2> {
        let place = self
            .connection
            .translate_coordinates(self.window, self.root, 0, 0)
            .ok()?
            .reply()
            .ok()?;
        Some(IVec2::new(place.dst_x.into(), place.dst_y.into()))
    }
}
