//! How much memory there is.

use windows_sys::Win32::System::ProcessStatus::{K32GetProcessMemoryInfo, PROCESS_MEMORY_COUNTERS};
use windows_sys::Win32::System::SystemInformation::{GlobalMemoryStatusEx, MEMORYSTATUSEX};
use windows_sys::Win32::System::Threading::GetCurrentProcess;

/// The least of what the system has available, and what it would still promise to this process.
pub fn free_bytes() -> Option<u64> {
    let mut status = MEMORYSTATUSEX {
        dwLength: size_of::<MEMORYSTATUSEX>() as u32,
        ..Default::default()
    };
    // SAFETY: the status states its size.
    let is_filled = unsafe { GlobalMemoryStatusEx(&mut status) } != 0;
    is_filled.then(|| status.ullAvailPhys.min(status.ullAvailPageFile))
}

/// Windows has no limit on addresses alone.
pub fn spare_address_space() {}

/// The most memory that this process has had at once.
pub fn peak_bytes() -> Option<u64> {
    let mut counters = PROCESS_MEMORY_COUNTERS::default();
    let bytes = size_of_val(&counters) as u32;
    // SAFETY: the counters have the size given.
    let is_filled =
        unsafe { K32GetProcessMemoryInfo(GetCurrentProcess(), &mut counters, bytes) } != 0;
    is_filled.then_some(counters.PeakWorkingSetSize as u64)
}
