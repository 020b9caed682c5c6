//! A force stylus in a hand that a test moves: the stand-in for Force Dimension's library.

use std::fs;
use std::process::Command;
use std::thread::sleep;
use std::time::Duration;

use glam::DVec3;

use crate::hardware::compile;
use crate::support::Sandbox;

pub struct Puppet<'a> {
    sandbox: &'a Sandbox,
    position_mm: DVec3,
}

impl<'a> Puppet<'a> {
    /// Writes `library.so`.
    pub fn build(sandbox: &Sandbox) {
        let options = [
            "-shared",
            "-fPIC",
            "-pthread",
            "-DLOG=\"forces\"",
            "-DPUPPET",
        ];
        compile(
            sandbox,
            "haptics/tests/hardware/stand_ins/dhd.c",
            "library.so",
            &options,
        );
    }

    /// Makes it the stylus of `command`.
    pub fn plug_into(
        command: &mut Command,
        sandbox: &'a Sandbox,
        library: &std::path::Path,
    ) -> Self {
        command
            .args(["--device", "dhd"])
            .env("BARRO_DHD_LIBRARY", library);
        Self {
            sandbox,
            position_mm: DVec3::new(10.0, 70.0, 30.0),
        }
    }

    /// Returns once the hand has had time to get there, also if many ticks are missed.
    pub fn go(&mut self, to_mm: impl Into<DVec3>, is_pressed: bool) {
        let to_mm @ DVec3 { x, y, z } = to_mm.into();
        self.sandbox
            .write("hand.new", format!("{x} {y} {z} {}", u8::from(is_pressed)));
        fs::rename(self.sandbox.path("hand.new"), self.sandbox.path("hand")).unwrap();
        let way_mm = (to_mm - std::mem::replace(&mut self.position_mm, to_mm))
            .abs()
            .max_element();
        sleep(Duration::from_secs_f64(0.3 + way_mm / 75.0));
    }

    pub fn click(&mut self) {
        self.go(self.position_mm, true);
        self.go(self.position_mm, false);
    }

    /// What the motors give now.
    pub fn force_n(&self) -> DVec3 {
        let log = self.sandbox.read("forces");
        let whole_lines = log.rsplit_once('\n').map_or("", |(whole, _)| whole);
        let last = whole_lines
            .lines()
            .rev()
            .find_map(|line| line.strip_prefix("force "))
            .unwrap_or("0 0 0");
        DVec3::from_slice(&Vec::from_iter(
            last.split(' ').map(|number| number.parse().unwrap()),
        ))
    }
}
