//! Linux. Other Unix systems get an ordinary sleep, and no list of USB devices.

use std::ffi::CString;
use std::fs::{self, File, TryLockError};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

pub use timer::{now, request_real_time, sharpen_timer, sleep_until};

use super::{LoadFailure, UsbDevice};

pub const OPENHAPTICS_FILES: &[&str] = &["libHD.so", "libHD.so.3.0"];
/// The drd library has all of dhd's functions and can calibrate too, so it comes first.
pub const DHD_FILES: &[&str] = &["libdrd.so.3", "libdrd.so", "libdhd.so.3", "libdhd.so"];
/// What the makers' libraries need, and how to get each.
pub const DEPENDENCIES: &[(&str, &str)] = &[
    (
        "libPhantomIOLib42.so",
        "install the Touch device driver, which is a separate download from OpenHaptics",
    ),
    ("libncurses.so.5", OLD_NCURSES),
    ("libtinfo.so.5", OLD_NCURSES),
    ("libusb-1.0.so.0", "install the package libusb-1.0-0"),
];
const OLD_NCURSES: &str =
    "install the packages libncurses5 and libtinfo5 (Ubuntu 24.04 lacks them; take those of 22.04)";
pub const SERIAL_PORT_EXAMPLE: &str = "/dev/ttyACM0";
pub const START_HAPLY_SERVICE: &str =
    "open Haply Hub, or run `sudo systemctl start haply-inverse-service`";

#[cfg(target_os = "linux")]
mod timer {
    use std::time::Duration;

    pub fn now() -> Duration {
        let mut time = libc::timespec::default();
        // SAFETY: `time` is a valid place for the result.
        unsafe { libc::clock_gettime(libc::CLOCK_MONOTONIC, &mut time) };
        Duration::new(time.tv_sec as u64, time.tv_nsec as u32)
    }

    pub fn sleep_until(deadline: Duration) {
        let time = libc::timespec {
            tv_sec: deadline.as_secs() as _,
            tv_nsec: deadline.subsec_nanos() as _,
        };
        let (clock, flags) = (libc::CLOCK_MONOTONIC, libc::TIMER_ABSTIME);
        // SAFETY: `time` outlives the call, and an absolute sleep writes no remainder.
        while unsafe { libc::clock_nanosleep(clock, flags, &time, std::ptr::null_mut()) }
            == libc::EINTR
        {}
    }

    pub fn request_real_time() -> std::io::Result<()> {
        // Below the 50 of threaded interrupts, which deliver the stylus's reports.
        let priority = libc::sched_param { sched_priority: 40 };
        // SAFETY: `priority` outlives the call, and 0 names the calling thread.
        match unsafe {
            libc::sched_setscheduler(0, libc::SCHED_FIFO | libc::SCHED_RESET_ON_FORK, &priority)
        } {
            0 => Ok(()),
            _ => Err(std::io::Error::last_os_error()),
        }
    }

    /// By default the kernel may wake an ordinary thread 50 µs late, to batch timers.
    pub fn sharpen_timer() {
        let slack_ns: libc::c_ulong = 1;
        // SAFETY: the call takes no pointers and affects only this thread. Refusal is harmless.
        unsafe { libc::prctl(libc::PR_SET_TIMERSLACK, slack_ns) };
    }
}

#[cfg(not(target_os = "linux"))]
mod timer {
    use std::sync::LazyLock;
    use std::time::{Duration, Instant};

    static EPOCH: LazyLock<Instant> = LazyLock::new(Instant::now);

    pub fn now() -> Duration {
        EPOCH.elapsed()
    }

    pub fn sleep_until(deadline: Duration) {
        std::thread::sleep(deadline.saturating_sub(now()));
    }

    pub fn request_real_time() -> std::io::Result<()> {
        Err(std::io::ErrorKind::Unsupported.into())
    }

    pub fn sharpen_timer() {}
}

pub fn usb_devices() -> Vec<UsbDevice> {
    usb_devices_under(Path::new("/"))
}

fn usb_devices_under(root: &Path) -> Vec<UsbDevice> {
    let device = |folder: PathBuf| {
        let read = |name| fs::read_to_string(folder.join(name)).ok();
        let number = |name, radix| u16::from_str_radix(read(name)?.trim(), radix).ok();
        let (bus, address) = (number("busnum", 10)?, number("devnum", 10)?);
        // Each interface is a folder, and a serial one names its port in `tty`.
        let ports = entries(&folder).flat_map(|interface| entries(&interface.join("tty")));
        Some(UsbDevice {
            id: (number("idVendor", 16)?, number("idProduct", 16)?),
            product: read("product").unwrap_or_default(),
            path: root.join(format!("dev/bus/usb/{bus:03}/{address:03}")),
            serial_ports: ports
                .filter_map(|port| Some(lasting_name(root, port.file_name()?.as_ref())))
                .collect(),
        })
    };
    let folders = entries(&root.join("sys/bus/usb/devices"));
    folders.filter_map(device).collect()
}

/// A port's number can change when it is plugged in again, but udev's link to it has the device's serial number.
fn lasting_name(root: &Path, port: &Path) -> PathBuf {
    entries(&root.join("dev/serial/by-id"))
        .find(|link| fs::read_link(link).is_ok_and(|target| target.ends_with(port)))
        .unwrap_or_else(|| root.join("dev").join(port))
}

fn entries(folder: &Path) -> impl Iterator<Item = PathBuf> + use<> {
    let entries = fs::read_dir(folder).into_iter().flatten().flatten();
    entries.map(|entry| entry.path())
}

/// Whether this user may not open the device. It is not opened to find out.
pub fn is_forbidden(path: &Path) -> bool {
    let Ok(path) = CString::new(path.as_os_str().as_encoded_bytes()) else {
        return false;
    };
    // SAFETY: the path is a C string that outlives the call.
    let result = unsafe { libc::access(path.as_ptr(), libc::R_OK | libc::W_OK) };
    result != 0 && io::Error::last_os_error().kind() == ErrorKind::PermissionDenied
}

/// Keeps a second Barro from driving the same motors.
pub struct DeviceLock {
    _file: File,
}

/// Fails with `ResourceBusy` if another has it.
pub fn lock_device(path: &Path) -> io::Result<DeviceLock> {
    use std::os::unix::fs::OpenOptionsExt;
    let mut options = File::options();
    // A serial port must neither wait for a carrier nor become the process's terminal.
    options.custom_flags(libc::O_NONBLOCK | libc::O_NOCTTY);
    let file = options.read(true).write(true).open(path)?;
    match file.try_lock() {
        Err(TryLockError::WouldBlock) => Err(ErrorKind::ResourceBusy.into()),
        _ => Ok(DeviceLock { _file: file }),
    }
}

/// OpenHaptics's driver is a second library, which finds its symbols only if they are global.
pub fn load_library(file: &Path) -> Result<libloading::Library, LoadFailure> {
    use libloading::os::unix::{Library, RTLD_GLOBAL, RTLD_LAZY};
    // SAFETY: a library that the user installed or named is trusted, with its initialisers.
    let loaded = unsafe { Library::open(Some(file), RTLD_LAZY | RTLD_GLOBAL) };
    loaded.map(Into::into).map_err(|cause| {
        let cause = cause.to_string();
        // The loader's message starts with the file that it could not find.
        if cause.starts_with(&format!("{}: cannot open", file.display())) {
            LoadFailure::NotFound(cause)
        } else {
            LoadFailure::Unusable(cause)
        }
    })
}

/// Where the Touch's driver keeps what its set-up program writes.
pub fn touch_settings_folder() -> Option<PathBuf> {
    let named = std::env::var_os("GTDD_HOME").filter(|folder| !folder.is_empty());
    named
        .map(PathBuf::from)
        .or_else(|| Some(std::env::home_dir()?.join(".3dsystems")))
}

pub fn has_haply_service() -> bool {
    Path::new("/etc/haply-inverse-service").is_dir()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_serial_port_is_found_under_its_device_by_its_lasting_name() {
        let root = tempfile::tempdir().unwrap();
        let root = root.path();
        for (device, product, port) in [("1-2", "0302", "ttyACM1"), ("1-3", "0303", "ttyACM11")] {
            let folder = root.join("sys/bus/usb/devices").join(device);
            fs::create_dir_all(folder.join(format!("{device}:1.0/tty/{port}"))).unwrap();
            for (name, text) in [
                ("idVendor", "2988"),
                ("idProduct", product),
                ("busnum", "1"),
                ("devnum", "12"),
            ] {
                fs::write(folder.join(name), format!("{text}\n")).unwrap();
            }
        }
        let link = root.join("dev/serial/by-id/usb-Touch_17-if00");
        fs::create_dir_all(link.parent().unwrap()).unwrap();
        std::os::unix::fs::symlink("../../ttyACM1", &link).unwrap();

        let mut found = usb_devices_under(root);
        found.sort_by_key(|device| device.id);
        assert_eq!(found[0].id, (0x2988, 0x0302));
        assert_eq!(found[0].path, root.join("dev/bus/usb/001/012"));
        assert_eq!(found[0].serial_ports, [link]);
        assert_eq!(found[1].serial_ports, [root.join("dev/ttyACM11")]);
    }
}
