//! Styluses, as far as they can be tested without one.

mod arm;
mod doctor;
mod trial;
mod vendors;

use std::fs;
use std::process::Command;

use crate::support::{Outcome, Sandbox};

const ROOT: &str = env!("CARGO_MANIFEST_DIR");
const STAND_INS: &str = "haptics/tests/hardware/stand_ins";

/// Compiles a C file of the repository into the sandbox.
pub fn compile(sandbox: &Sandbox, source: &str, output: &str, options: &[&str]) {
    let mut compiler = Command::new("cc");
    compiler
        .args(["-O1", "-Wall", "-Werror", "-o"])
        .arg(sandbox.path(output));
    Outcome::of(compiler.arg(format!("{ROOT}/{source}")).args(options)).assert_success();
}

/// A sandbox that holds `library.so`, which writes to `log`.
fn with_stand_in(name: &str, switches: &[&str]) -> Sandbox {
    let sandbox = Sandbox::new();
    let options = [
        &["-shared", "-fPIC", "-pthread", "-DLOG=\"log\"", "-lm"],
        switches,
    ]
    .concat();
    compile(
        &sandbox,
        &format!("{STAND_INS}/{name}.c"),
        "library.so",
        &options,
    );
    sandbox.write("log", "");
    sandbox
}

fn read(sandbox: &Sandbox, name: &str) -> String {
    fs::read_to_string(sandbox.path(name)).unwrap_or_else(|error| panic!("{name}: {error}"))
}

/// How much less than the uncut 100 mm ball, at a resolution of 64, a station's report says is left.
fn removed_mm3(sandbox: &Sandbox, report: &str) -> f64 {
    sandbox.write(
        "uncut.toml",
        "[stock]\nshape = \"sphere\"\nsize_mm = 100\nresolution = 64\n",
    );
    sandbox
        .run(&["play", "uncut.toml", "--out", "uncut", "--no-picture"])
        .assert_success();
    let volume = |name| sandbox.read_json(name)["volume_mm3"].as_f64().unwrap();
    volume("uncut/report.json") - volume(report)
}

/// The cross-section that a 5 mm ball cuts when it is `depth_mm` deep.
fn groove_mm2(depth_mm: f64) -> f64 {
    let half_angle = (1.0 - depth_mm / 5.0).acos();
    25.0 * (half_angle - half_angle.sin() * half_angle.cos())
}
