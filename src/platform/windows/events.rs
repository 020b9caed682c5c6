//! The events that end or suspend a process: Ctrl+C, a closed console, logging off, shutting down and sleep.
//!
//! A program with windows is told of the last three only through a window, so a hidden one listens for them.

use std::ptr::{null, null_mut};
use std::sync::OnceLock;
use std::sync::atomic::Ordering::SeqCst;
use std::time::Duration;
use std::{io, thread};

use windows_sys::Win32::Foundation::{HWND, LPARAM, LRESULT, WPARAM};
use windows_sys::Win32::System::Console::{CTRL_BREAK_EVENT, CTRL_C_EVENT, SetConsoleCtrlHandler};
use windows_sys::Win32::System::LibraryLoader::GetModuleHandleW;
use windows_sys::Win32::UI::WindowsAndMessaging::{
    CreateWindowExW, DefWindowProcW, DispatchMessageW, GetMessageW, MSG, PBT_APMRESUMEAUTOMATIC,
    PBT_APMSUSPEND, RegisterClassW, WM_CLOSE, WM_ENDSESSION, WM_POWERBROADCAST, WNDCLASSW,
};
use windows_sys::core::{BOOL, w};

use crate::platform::{StopFlags, StopRequest};

/// Windows ends the process when a handler of these events returns, and after five seconds anyway. Meanwhile the
/// program closes in its usual way.
const TIME_TO_CLOSE: Duration = Duration::from_millis(4500);

struct Listener {
    flags: StopFlags,
    handle: Box<dyn Fn(StopRequest) + Send + Sync>,
}

static LISTENER: OnceLock<Listener> = OnceLock::new();

/// Takes over these events for the rest of the process.
pub fn catch_stop_requests(
    flags: StopFlags,
    handle: impl Fn(StopRequest) + Send + Sync + 'static,
) -> io::Result<()> {
    let handle = Box::new(handle);
    (LISTENER.set(Listener { flags, handle }))
        .map_err(|_| io::Error::other("they are caught already"))?;
    // SAFETY: the handler is a function of the right type.
    if unsafe { SetConsoleCtrlHandler(Some(on_console_event), 1) } == 0 {
        return Err(io::Error::last_os_error());
    }
    thread::Builder::new()
        .name("events".into())
        .spawn(serve_hidden_window)
        .map(drop)
}

/// Runs on a new thread for each event. Returning zero lets Windows end the process.
extern "system" fn on_console_event(event: u32) -> BOOL {
    let listener = LISTENER.wait();
    let was_asked = listener.flags.ending.swap(true, SeqCst);
    match event {
        CTRL_C_EVENT | CTRL_BREAK_EVENT if !was_asked => return 1,
        CTRL_C_EVENT | CTRL_BREAK_EVENT => (listener.handle)(StopRequest::EndAtOnce),
        _ => thread::sleep(TIME_TO_CLOSE),
    }
    0
}

/// Returns at once where no window can be made, as in a service.
fn serve_hidden_window() {
    let name = w!("barro-events");
    // SAFETY: the names are static wide strings, the procedure has the right type, and `message` outlives each call.
    unsafe {
        let program = GetModuleHandleW(null());
        RegisterClassW(&WNDCLASSW {
            lpfnWndProc: Some(on_message),
            hInstance: program,
            lpszClassName: name,
            ..Default::default()
        });
        let window = CreateWindowExW(
            0,
            name,
            null(),
            0,
            0,
            0,
            0,
            0,
            null_mut(),
            null_mut(),
            program,
            null(),
        );
        let mut message = MSG::default();
        while !window.is_null() && GetMessageW(&mut message, null_mut(), 0, 0) > 0 {
            DispatchMessageW(&message);
        }
    }
}

/// # Safety
/// Only Windows may call it, with a message's own arguments.
unsafe extern "system" fn on_message(
    window: HWND,
    message: u32,
    detail: WPARAM,
    data: LPARAM,
) -> LRESULT {
    let Listener { flags, handle } = LISTENER.wait();
    match (message, detail as u32) {
        // As `taskkill` sends it.
        (WM_CLOSE, _) => flags.ending.store(true, SeqCst),
        (WM_ENDSESSION, 1..) => {
            flags.ending.store(true, SeqCst);
            thread::sleep(TIME_TO_CLOSE);
        }
        (WM_POWERBROADCAST, PBT_APMSUSPEND) => {
            flags.suspension_asked.store(true, SeqCst);
            // The machine sleeps when this message has been answered.
            handle(StopRequest::Suspend(&|| ()));
        }
        (WM_POWERBROADCAST, PBT_APMRESUMEAUTOMATIC) => flags.suspension_asked.store(false, SeqCst),
        // SAFETY: the arguments are the message's own.
        _ => return unsafe { DefWindowProcW(window, message, detail, data) },
    }
    0
}
