//! Barro: clay that you can feel. `docs/architecture.md` explains how the modules fit together.

// A build for fuzzing starts in `fuzzing`, and leaves most of the program unused.
#![cfg_attr(fuzzing, no_main, allow(unused))]

mod clay;
mod cli;
mod display;
mod document;
mod files;
#[cfg(any(test, fuzzing))]
mod fuzzing;
mod platform;
mod render;
mod shapes;
mod station;
mod surface;
#[cfg(test)]
mod testing;
mod tools;
mod ui;

/// Each leaf's mesh is several small blocks, made on one thread and freed on another. The C library's allocator
/// spends an eighth of the meshing on those.
#[cfg(not(any(test, fuzzing)))]
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

#[cfg(not(fuzzing))]
fn main() -> std::process::ExitCode {
    platform::spare_address_space();
    cli::run()
}
