//! Not a target: it writes the first files of `fuzz/corpus`. It is built with the targets, which spares
//! compiling everything a second time.

#![no_main]

libfuzzer_sys::fuzz_target!(
    init: barro_fuzz::write_seeds(concat!(env!("CARGO_MANIFEST_DIR"), "/corpus").as_ref()).unwrap(),
    |_data| {}
);
