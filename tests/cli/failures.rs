//! A stalled thread or a lost graphics device, in the middle of a stroke with a force stylus.

use std::f64::consts::PI;
use std::fs;
use std::process::Command;

use glam::DVec3;

use crate::convert::convert_file;
use crate::desktop::{Desktop, Process, wait_until};
use crate::hardware::compile;
use crate::puppet::Puppet;
use crate::support::{Outcome, Sandbox, require};

const MOST_FORCE_N: f64 = 2.0;

fn open<'a>(desktop: &Desktop, sandbox: &'a Sandbox) -> (Process, Puppet<'a>) {
    Puppet::build(sandbox);
    let mut command = sandbox.command(&["--resolution", "48", "--max-force", "2"]);
    command.env("LD_LIBRARY_PATH", sandbox.path(""));
    let mut puppet = Puppet::plug_into(&mut command, sandbox, &sandbox.path("library.so"));
    puppet.aim([0.0, 70.0, 0.0], false);
    let barro = desktop.open(sandbox, command);
    desktop.wait_for("the ball", |screen| screen.clay_share() > 0.05);
    (barro, puppet)
}

/// Lowers the stylus until it has cut a few millimetres in, and returns its height.
fn cut(puppet: &mut Puppet, sandbox: &Sandbox) -> f64 {
    let touches = |height_mm: &f64| {
        puppet.go(DVec3::Y * *height_mm, false);
        puppet.force_n().y > 0.3
    };
    let height_mm = (0..14)
        .map(|step| 70.0 - 5.0 * f64::from(step))
        .find(touches)
        .unwrap()
        - 6.0;
    puppet.go(DVec3::Y * height_mm, true);
    wait_until("the cut to reach the journal", || {
        // A copy is not locked, and so looks abandoned.
        let copy = Sandbox::new();
        let copied = Outcome::of(
            Command::new("cp")
                .arg("-r")
                .args([sandbox.path(".home"), copy.path(".home")]),
        );
        copied.status == Some(0) && recovers_the_cut(&copy)
    });
    height_mm
}

fn recovers_the_cut(sandbox: &Sandbox) -> bool {
    if sandbox.run(&["recover", "found.barro"]).status != Some(0) {
        return false;
    }
    let (ball, _) = convert_file(sandbox, "found.barro", &[]);
    ball.vertices().any(|vertex| vertex.length() < 47.0) && ball.volume() > 0.98 * PI / 6.0 * 1e6
}

/// Holds one thread still, as a debugger does, until the process dies. Returns its number if that is allowed.
fn stall(barro: &Process, name: &str) -> Option<i32> {
    let is_named = |task: &fs::DirEntry| {
        fs::read_to_string(task.path().join("comm")).is_ok_and(|own| own.trim() == name)
    };
    let tasks = fs::read_dir(format!("/proc/{}/task", barro.0.id()))
        .unwrap()
        .flatten()
        .filter(is_named);
    // Threads that it has started may bear its name too.
    let thread: i32 = tasks
        .map(|task| task.file_name().to_str().unwrap().parse().unwrap())
        .min()
        .unwrap();
    // SAFETY: neither request takes a pointer, and the thread is of a child of ours.
    let is_held = [libc::PTRACE_SEIZE, libc::PTRACE_INTERRUPT]
        .into_iter()
        .all(|request| unsafe { libc::ptrace(request, thread, 0_usize, 0_usize) } == 0);
    require(is_held, "the right to trace a child process").then_some(thread)
}

/// A held thread must be waited for by whoever holds it, or its process never ends.
struct Held(i32, Vec<i32>);

impl Drop for Held {
    fn drop(&mut self) {
        // SAFETY: the calls take no pointers but null, and the process is a child that has not been reaped.
        unsafe {
            libc::kill(self.0, libc::SIGKILL);
            self.1.iter().for_each(|&thread| {
                while libc::waitpid(thread, std::ptr::null_mut(), libc::__WALL) > 0 {}
            });
        }
    }
}

#[test]
fn with_the_render_and_then_the_volume_thread_stalled_the_clay_holds_the_hand_and_the_work_is_kept()
{
    let (Some(desktop), sandbox) = (Desktop::start(), Sandbox::new()) else {
        return;
    };
    let (barro, mut puppet) = open(&desktop, &sandbox);
    let Some(render) = stall(&barro, "render") else {
        return;
    };
    let mut held = Held(barro.0.id() as i32, vec![render]);
    let height_mm = cut(&mut puppet, &sandbox);
    held.1.extend(stall(&barro, "volume"));
    puppet.go(DVec3::Y * (height_mm - 20.0), true);
    wait_until("the clay to hold", || {
        (puppet.force_n().length() - MOST_FORCE_N).abs() < 0.01
    });
    puppet.go(DVec3::Y * 70.0, false);
    wait_until("the hand to be free", || puppet.force_n().length() < 0.05);
    drop(held);
    drop(barro);
    assert!(recovers_the_cut(&sandbox));
}

#[test]
fn a_lost_graphics_device_ends_the_force_and_leaves_the_work_to_recover() {
    let (Some(desktop), sandbox) = (Desktop::start(), Sandbox::new()) else {
        return;
    };
    let loader = Outcome::of(Command::new("cc").arg("-print-file-name=libvulkan.so.1")).stdout;
    compile(
        &sandbox,
        "tests/cli/failures/losing.c",
        "libvulkan.so.1",
        &["-shared", "-fPIC", &format!("-DLOADER={:?}", loader.trim())],
    );
    let (mut barro, mut puppet) = open(&desktop, &sandbox);
    let height_mm = cut(&mut puppet, &sandbox);
    assert!(puppet.force_n().y > 0.1);
    sandbox.write("lose", "");
    puppet.aim([3.0, height_mm - 3.0, 0.0], true);
    wait_until("Barro to end", || barro.0.try_wait().unwrap().is_some());
    let log = sandbox.read(".log");
    assert!(
        barro.0.wait().unwrap().code() == Some(1)
            && log.contains("lost")
            && log.contains("offers the unsaved work"),
        "{log}"
    );
    assert_eq!(puppet.force_n(), DVec3::ZERO);
    assert!(recovers_the_cut(&sandbox));
}
