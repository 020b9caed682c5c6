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

fn main() -> std::process::ExitCode {
    cli::run()
}
