//! Reading the registry.

use std::ffi::OsString;
use std::os::windows::ffi::OsStringExt;
use std::ptr::null_mut;

use windows_sys::Win32::System::Registry::{HKEY_LOCAL_MACHINE, RRF_RT_REG_SZ, RegGetValueW};

/// A string under `HKEY_LOCAL_MACHINE`, with any variables in it expanded.
pub fn machine_text(key: &str, name: &str) -> Option<OsString> {
    let [key, name] = [key, name].map(|text| Vec::from_iter(text.encode_utf16().chain([0])));
    let mut text = [0u16; 2048];
    let mut bytes = size_of_val(&text) as u32;
    // SAFETY: both names end in a zero, and the buffer has the size given.
    let error = unsafe {
        RegGetValueW(
            HKEY_LOCAL_MACHINE,
            key.as_ptr(),
            name.as_ptr(),
            RRF_RT_REG_SZ,
            null_mut(),
            text.as_mut_ptr().cast(),
            &mut bytes,
        )
    };
    let text = text.split(|&unit| unit == 0).next();
    text.filter(|_| error == 0).map(OsString::from_wide)
}
