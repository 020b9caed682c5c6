//! Barro: clay that you can feel. `docs/architecture.md` explains how the modules fit together.

mod clay;
mod cli;
mod display;
mod document;
mod files;
mod render;
mod shapes;
mod station;
mod surface;
#[cfg(test)]
mod testing;
mod ui;

/// Each leaf's mesh is several small blocks, made on one thread and freed on another. The C library's allocator
/// spends an eighth of the meshing on those.
#[cfg(not(test))]
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    cli::run()
}
