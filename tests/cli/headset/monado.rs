//! The Monado runtime, whose head and controllers a test moves. See `scripts/with-monado`.

use std::io::{Read, Write};
use std::net::TcpStream;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs, thread};

use glam::{DQuat, DVec3};

use crate::desktop::{take_turn, wait_until};
use crate::frames;
use crate::pictures::Image;
use crate::puppet::Puppet;
use crate::support::{Outcome, Sandbox, require};

pub const LEFT: usize = 136;
pub const RIGHT: usize = 256;
pub const HEAD: usize = 104;
/// Within a controller's part of the state.
pub const TRIGGER: usize = 72;
pub const SQUEEZE: usize = 76;
pub const STICK_X: usize = 84;
const ACTIVE: usize = 105;
pub const FIRST_BUTTON: usize = 108;

pub struct Monado {
    remote: TcpStream,
    state: [u8; 376],
    /// The puppet's library, which is built outside, where there is a compiler. The layers lie beside it, if they were asked for.
    pub library: PathBuf,
}

impl Monado {
    /// Outside the runtime's tree, this runs the calling test again inside it, and returns `None`.
    pub fn enter() -> Option<Self> {
        Self::enter_after(|_| {})
    }

    /// The same, for a test that inserts the layers.
    pub fn enter_with_layers() -> Option<Self> {
        Self::enter_after(crate::layers::build)
    }

    /// `prepare` runs only outside the tree.
    fn enter_after(prepare: fn(&Sandbox)) -> Option<Self> {
        if let Some(library) = env::var_os("BARRO_TEST_IN_MONADO") {
            let mut remote = None;
            wait_until("Monado's remote driver", || {
                remote = TcpStream::connect("127.0.0.1:4242").ok();
                remote.is_some()
            });
            let (mut remote, mut state) = (remote?, [0; _]);
            // The state that a reset gives, then the present one.
            (0..2).for_each(|_| remote.read_exact(&mut state).unwrap());
            remote.set_nodelay(true).unwrap();
            return Some(Self {
                remote,
                state,
                library: library.into(),
            });
        }
        let (_turn, sandbox) = (take_turn(), Sandbox::new());
        Puppet::build(&sandbox);
        prepare(&sandbox);
        let build = Path::new(env!("CARGO_TARGET_TMPDIR")).parent().unwrap();
        let mut command = Command::new(concat!(env!("CARGO_MANIFEST_DIR"), "/scripts/with-monado"));
        command
            .arg(env::current_exe().unwrap())
            .args(["--exact", thread::current().name().unwrap()]);
        command
            .current_dir(sandbox.path(""))
            .env("SHARE", build)
            .env("BARRO_TEST_IN_MONADO", sandbox.path("library.so"));
        let outcome = Outcome::of(&mut command);
        if require(
            outcome.status != Some(77),
            &format!("Monado ({})", outcome.stderr.trim()),
        ) {
            assert!(
                outcome.stdout.contains(" 1 passed"),
                "{}{}",
                outcome.stdout,
                outcome.stderr
            );
        }
        None
    }

    fn send(&mut self, at: usize, bytes: &[u8]) {
        self.state[at..][..bytes.len()].copy_from_slice(bytes);
        self.remote.write_all(&self.state).unwrap();
    }

    pub fn place(&mut self, part: usize, position_mm: DVec3, turn: DQuat) {
        let numbers = turn
            .to_array()
            .into_iter()
            .chain((position_mm / 1000.0).to_array());
        self.send(
            part,
            &Vec::from_iter(numbers.flat_map(|number| (number as f32).to_le_bytes())),
        );
    }

    pub fn set_tracked(&mut self, hand: usize, is_tracked: bool) {
        self.send(hand + ACTIVE, &[is_tracked.into()]);
    }

    /// Returns once Barro has seen it.
    pub fn set(&mut self, hand: usize, control: usize, value: f32) {
        self.send(hand + control, &value.to_le_bytes());
        frames::settle();
    }

    pub fn click(&mut self, hand: usize, button: usize) {
        for is_down in [1, 0] {
            self.send(hand + button, &[is_down]);
            frames::settle();
        }
    }

    pub fn recentre(&self) {
        Outcome::of(Command::new("monado-ctl").arg("-c")).assert_success();
    }

    pub fn signal(&self, signal: i32) {
        // SAFETY: the call takes no pointers, and the process is this test's own runtime.
        unsafe { libc::kill(env::var("MONADO_PID").unwrap().parse().unwrap(), signal) };
    }

    /// The left eye's picture beside the right eye's.
    pub fn picture(&self) -> Image {
        Image::from_xwd(&fs::read("/run/Xvfb_screen0").unwrap())
    }

    #[track_caller]
    pub fn wait_for(&self, what: &str, is_expected: impl Fn(&Image) -> bool) -> Image {
        let mut picture = self.picture();
        wait_until(what, || {
            frames::settle();
            let before = std::mem::replace(&mut picture, self.picture());
            picture.keep(what);
            is_expected(&before) && is_expected(&picture)
        });
        picture
    }
}
