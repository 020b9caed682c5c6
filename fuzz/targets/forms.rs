#![no_main]

libfuzzer_sys::fuzz_target!(|data| barro_fuzz::forms(data));
