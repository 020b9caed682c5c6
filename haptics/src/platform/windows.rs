//! Windows 10 and later.

use std::io::{self, ErrorKind};
use std::os::windows::io::{AsRawHandle, FromRawHandle, OwnedHandle};
use std::path::{Path, PathBuf};
use std::ptr::{null, null_mut};
use std::sync::LazyLock;
use std::time::{Duration, Instant};
use std::{env, thread};

use windows_sys::Win32::Devices::DeviceAndDriverInstallation::{
    DIGCF_ALLCLASSES, DIGCF_PRESENT, HDEVINFO, SP_DEVINFO_DATA, SPDRP_DEVICEDESC,
    SPDRP_FRIENDLYNAME, SPDRP_HARDWAREID, SetupDiDestroyDeviceInfoList, SetupDiEnumDeviceInfo,
    SetupDiGetClassDevsW, SetupDiGetDeviceRegistryPropertyW,
};
use windows_sys::Win32::Foundation::{
    ERROR_ALREADY_EXISTS, GetLastError, HANDLE, INVALID_HANDLE_VALUE,
};
use windows_sys::Win32::Media::timeBeginPeriod;
use windows_sys::Win32::System::Threading::{
    CREATE_WAITABLE_TIMER_HIGH_RESOLUTION, CreateMutexW, CreateWaitableTimerExW, GetCurrentProcess,
    GetCurrentThread, INFINITE, PROCESS_POWER_THROTTLING_CURRENT_VERSION,
    PROCESS_POWER_THROTTLING_EXECUTION_SPEED, PROCESS_POWER_THROTTLING_IGNORE_TIMER_RESOLUTION,
    PROCESS_POWER_THROTTLING_STATE, ProcessPowerThrottling, SetProcessInformation,
    SetThreadPriority, SetWaitableTimer, THREAD_PRIORITY_TIME_CRITICAL, TIMER_ALL_ACCESS,
    WaitForSingleObject,
};
use windows_sys::core::w;

use super::{LoadFailure, UsbDevice};

pub const OPENHAPTICS_FILES: &[&str] = &["hd.dll"];
/// The drd library has all of dhd's functions and can calibrate too, so it comes first.
pub const DHD_FILES: &[&str] = &["drd64.dll", "dhd64.dll"];
/// Windows does not say which library another one lacks, so there is nothing to match.
pub const DEPENDENCIES: &[(&str, &str)] = &[];
pub const SERIAL_PORT_EXAMPLE: &str = "COM6";
pub const START_HAPLY_SERVICE: &str = "open Haply Hub";

/// Even the high-resolution timer fires on steps of about half a millisecond, so the last of a wait is spun.
const SPUN: Duration = Duration::from_micros(500);

static EPOCH: LazyLock<Instant> = LazyLock::new(Instant::now);

thread_local! {
    /// `None` before Windows 10 1803.
    static TIMER: Option<OwnedHandle> = {
        let flags = CREATE_WAITABLE_TIMER_HIGH_RESOLUTION;
        // SAFETY: both pointers may be null, and the handle is new.
        unsafe { owned(CreateWaitableTimerExW(null(), null(), flags, TIMER_ALL_ACCESS)) }
    };
}

/// # Safety
/// `handle` must be null, or open and owned by nobody else.
unsafe fn owned(handle: HANDLE) -> Option<OwnedHandle> {
    // SAFETY: the caller vouches for it.
    (!handle.is_null()).then(|| unsafe { OwnedHandle::from_raw_handle(handle) })
}

pub fn now() -> Duration {
    EPOCH.elapsed()
}

pub fn sleep_until(deadline: Duration) {
    let sleep = deadline.saturating_sub(now() + SPUN);
    let has_slept = |timer: &OwnedHandle| {
        // In steps of 100 ns. A negative time is counted from now.
        let (timer, due) = (timer.as_raw_handle(), -((sleep.as_nanos() / 100) as i64));
        // SAFETY: the timer is open, and `due` outlives the call.
        unsafe {
            SetWaitableTimer(timer, &due, 0, None, null(), 0) != 0
                && WaitForSingleObject(timer, INFINITE) == 0
        }
    };
    if !sleep.is_zero() && !TIMER.with(|timer| timer.as_ref().is_some_and(has_slept)) {
        thread::sleep(sleep);
    }
    while now() < deadline {
        std::hint::spin_loop();
    }
}

pub fn request_real_time() -> io::Result<()> {
    // SAFETY: the calls take no pointers, and affect only this thread.
    match unsafe { SetThreadPriority(GetCurrentThread(), THREAD_PRIORITY_TIME_CRITICAL) } {
        0 => Err(io::Error::last_os_error()),
        _ => Ok(()),
    }
}

/// By default timers fire every 16 ms, and Windows slows a program whose window is covered, as it is in a headset.
pub fn sharpen_timer() {
    let never_throttled = PROCESS_POWER_THROTTLING_STATE {
        Version: PROCESS_POWER_THROTTLING_CURRENT_VERSION,
        ControlMask: PROCESS_POWER_THROTTLING_EXECUTION_SPEED
            | PROCESS_POWER_THROTTLING_IGNORE_TIMER_RESOLUTION,
        StateMask: 0,
    };
    // SAFETY: the state outlives the call, and has the size given. Refusal is harmless.
    unsafe {
        timeBeginPeriod(1);
        SetProcessInformation(
            GetCurrentProcess(),
            ProcessPowerThrottling,
            (&raw const never_throttled).cast(),
            size_of_val(&never_throttled) as u32,
        );
    }
}

/// The system's list of the USB devices that are present.
struct DeviceList(HDEVINFO);

impl DeviceList {
    fn new() -> Option<Self> {
        let flags = DIGCF_PRESENT | DIGCF_ALLCLASSES;
        // SAFETY: the name is a wide string, and the other pointers may be null.
        let list = unsafe { SetupDiGetClassDevsW(null(), w!("USB"), null_mut(), flags) };
        (list != INVALID_HANDLE_VALUE as HDEVINFO).then(|| Self(list))
    }

    fn entry(&self, index: u32) -> Option<SP_DEVINFO_DATA> {
        let mut entry = SP_DEVINFO_DATA {
            cbSize: size_of::<SP_DEVINFO_DATA>() as u32,
            ..Default::default()
        };
        // SAFETY: the list is open, and the entry states its size.
        (unsafe { SetupDiEnumDeviceInfo(self.0, index, &mut entry) } != 0).then_some(entry)
    }

    /// The first string of a property, or an empty one.
    fn text(&self, entry: &SP_DEVINFO_DATA, property: u32) -> String {
        let mut text = [0u16; 1024];
        let (buffer, bytes) = (text.as_mut_ptr().cast(), size_of_val(&text) as u32);
        // SAFETY: the entry is this list's, and the buffer has the size given.
        unsafe {
            SetupDiGetDeviceRegistryPropertyW(
                self.0,
                entry,
                property,
                null_mut(),
                buffer,
                bytes,
                null_mut(),
            )
        };
        String::from_utf16_lossy(text.split(|&unit| unit == 0).next().unwrap_or_default())
    }
}

impl Drop for DeviceList {
    fn drop(&mut self) {
        // SAFETY: the list is open, and is not used again.
        unsafe { SetupDiDestroyDeviceInfoList(self.0) };
    }
}

pub fn usb_devices() -> Vec<UsbDevice> {
    let Some(list) = DeviceList::new() else {
        return Vec::new();
    };
    let device = |entry: SP_DEVINFO_DATA| {
        // As in `USB\VID_16C0&PID_0483&REV_0275`, and `USB Serial Device (COM6)`.
        let [identity, name] =
            [SPDRP_HARDWAREID, SPDRP_FRIENDLYNAME].map(|property| list.text(&entry, property));
        let number = |key| u16::from_str_radix(identity.split_once(key)?.1.get(..4)?, 16).ok();
        let port = name
            .rsplit_once("(COM")
            .and_then(|(_, rest)| rest.strip_suffix(')'));
        Some(UsbDevice {
            id: (number("VID_")?, number("PID_")?),
            product: list.text(&entry, SPDRP_DEVICEDESC),
            serial_ports: Vec::from_iter(port.map(|number| format!("COM{number}").into())),
            path: PathBuf::from(&identity),
        })
    };
    (0..)
        .map_while(|index| list.entry(index))
        .filter_map(device)
        .collect()
}

/// Windows lets every user open a stylus.
pub fn is_forbidden(_: &Path) -> bool {
    false
}

/// Keeps a second Barro from driving the same motors.
pub struct DeviceLock {
    _mutex: OwnedHandle,
}

/// Fails with `ResourceBusy` if another has it. A device cannot be locked here, so a named object stands for it.
pub fn lock_device(path: &Path) -> io::Result<DeviceLock> {
    let name = path.to_string_lossy().to_lowercase().replace('\\', "/");
    let name: Vec<u16> = format!("Local\\barro-{name}\0").encode_utf16().collect();
    // SAFETY: the name ends in a zero and outlives the call, and the handle is new.
    let (mutex, code) = unsafe {
        (
            owned(CreateMutexW(null(), 0, name.as_ptr())),
            GetLastError(),
        )
    };
    match mutex {
        None => Err(io::Error::from_raw_os_error(code as i32)),
        Some(_) if code == ERROR_ALREADY_EXISTS => Err(ErrorKind::ResourceBusy.into()),
        Some(_mutex) => Ok(DeviceLock { _mutex }),
    }
}

/// The libraries that it needs are looked for beside it too.
pub fn load_library(file: &Path) -> Result<libloading::Library, LoadFailure> {
    use libloading::os::windows::{LOAD_WITH_ALTERED_SEARCH_PATH, Library};
    // Windows gives one error for a missing library and for a missing dependency, so the file is found first.
    let Some(file) = find_library(file) else {
        return Err(LoadFailure::NotFound("no such file".into()));
    };
    // SAFETY: a library that the user installed or named is trusted, with its initialisers.
    let loaded = unsafe { Library::load_with_flags(file, LOAD_WITH_ALTERED_SEARCH_PATH) };
    loaded.map(Into::into).map_err(|error| {
        let cause = std::error::Error::source(&error).map_or(error.to_string(), ToString::to_string);
        LoadFailure::Unusable(format!(
            "{cause}; it is not for 64-bit Windows, or it lacks the maker's driver or a Visual C++ runtime"
        ))
    })
}

/// Beside the program, among the system's libraries, on the PATH, and where OpenHaptics's installer says.
fn find_library(file: &Path) -> Option<PathBuf> {
    if file.is_absolute() {
        return file.is_file().then(|| file.to_owned());
    }
    let under = |variable, folder| Some(PathBuf::from(env::var_os(variable)?).join(folder));
    let own = env::current_exe()
        .ok()
        .map(|program| program.with_file_name(""));
    let path = env::var_os("PATH").unwrap_or_default();
    (own.into_iter())
        .chain(under("SystemRoot", "System32"))
        .chain(env::split_paths(&path))
        .chain(under("OH_SDK_BASE", r"lib\x64\Release"))
        .map(|folder| folder.join(file))
        .find(|file| file.is_absolute() && file.is_file())
}

/// Here the Touch's driver finds its settings by itself.
pub fn touch_settings_folder() -> Option<PathBuf> {
    None
}

pub fn has_haply_service() -> bool {
    env::var_os("ProgramData").is_some_and(|folder| Path::new(&folder).join("Haply").is_dir())
}
