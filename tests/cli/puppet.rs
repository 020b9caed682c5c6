//! A force stylus in a hand that a test moves: the stand-in for Force Dimension's library.

use std::fs;
use std::process::Command;

use glam::DVec3;

use crate::desktop::wait_until;
use crate::frames;
use crate::hardware::compile;
use crate::support::Sandbox;

pub struct Puppet<'a> {
    sandbox: &'a Sandbox,
    position_mm: DVec3,
    /// The number of the last move.
    moves: u32,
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
            moves: 0,
        }
    }

    /// Starts the hand on its way, also before Barro runs.
    pub fn aim(&mut self, to_mm: impl Into<DVec3>, is_pressed: bool) {
        (self.position_mm, self.moves) = (to_mm.into(), self.moves + 1);
        let DVec3 { x, y, z } = self.position_mm;
        fs::remove_file(self.sandbox.path("arrived")).ok();
        self.sandbox.write(
            "hand.new",
            format!("{x} {y} {z} {} {}", u8::from(is_pressed), self.moves),
        );
        fs::rename(self.sandbox.path("hand.new"), self.sandbox.path("hand")).unwrap();
    }

    /// Returns once the hand has come to rest there.
    pub fn go(&mut self, to_mm: impl Into<DVec3>, is_pressed: bool) {
        self.aim(to_mm, is_pressed);
        let has_arrived = |number: String| number == self.moves.to_string();
        wait_until("the hand to arrive", || {
            fs::read_to_string(self.sandbox.path("arrived")).is_ok_and(has_arrived)
        });
    }

    pub fn click(&mut self) {
        frames::pass();
        for is_pressed in [true, false] {
            self.go(self.position_mm, is_pressed);
            frames::pass();
        }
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
