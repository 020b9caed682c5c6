//! The command line: one file a subcommand.

pub fn run() -> std::process::ExitCode {
    std::process::ExitCode::FAILURE
}
