//! A private X server with a mouse and a keyboard.

use std::fs::File;
use std::io::{BufRead, BufReader};
use std::process::{Child, Command, Stdio};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::thread::sleep;
use std::time::{Duration, Instant};

use crate::frames;
use crate::pictures::Image;
use crate::support::{Outcome, Sandbox, require_program};

/// Only a hang takes this long, also on a busy machine without a GPU.
const PATIENCE: Duration = Duration::from_secs(120);
/// Patterns for the window's title.
pub const SAVED: &str = "^[^*]*.-.Barro";
pub const UNSAVED: &str = "[*].-.Barro";

#[track_caller]
pub fn wait_until(what: &str, mut is_there: impl FnMut() -> bool) {
    let start = Instant::now();
    while !is_there() {
        assert!(start.elapsed() < PATIENCE, "waited in vain for {what}");
        sleep(Duration::from_millis(20));
    }
}

/// Tests that need the processor in real time take turns, so that they cannot starve each other.
pub fn take_turn() -> MutexGuard<'static, ()> {
    static TURN: Mutex<()> = Mutex::new(());
    TURN.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Kills its process when dropped, so that a failed test leaves nothing running.
pub struct Process(pub Child);

impl Process {
    pub fn signal(&self, signal: i32) {
        // SAFETY: the call takes no pointers, and the process is a child that has not been reaped.
        unsafe { libc::kill(self.0.id() as i32, signal) };
    }

    /// Ends it as Ctrl+C would.
    pub fn interrupt(self, sandbox: &Sandbox) -> String {
        self.signal(libc::SIGINT);
        self.finish(sandbox)
    }

    /// Waits for it to end well and without a word from a validation layer. Returns its `.log`.
    pub fn finish(mut self, sandbox: &Sandbox) -> String {
        wait_until("Barro to end", || self.0.try_wait().unwrap().is_some());
        let log = sandbox.read(".log");
        assert!(
            self.0.wait().unwrap().success() && !log.contains(" validation"),
            "{log}"
        );
        log
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        self.0.kill().ok();
        self.0.wait().ok();
    }
}

pub struct Desktop {
    /// If Barro is to be a Wayland client. It fills the X server's screen.
    weston: Option<Weston>,
    _server: Process,
    pub display: String,
    _turn: MutexGuard<'static, ()>,
}

/// A Wayland compositor that shows each window full-screen.
pub struct Weston {
    _process: Process,
    folder: Sandbox,
}

impl Weston {
    /// It takes its mouse and keyboard from the X server of `display`. Without one, it has none.
    pub fn start(display: Option<&str>) -> Option<Self> {
        require_program("weston").then(|| {
            let (folder, mut command) = (Sandbox::new(), Command::new("weston"));
            let backend = if display.is_some() { "x11" } else { "headless" };
            command
                .arg(format!("--backend={backend}-backend.so"))
                .args([
                    "--shell=kiosk-shell.so",
                    "--socket=wayland",
                    "--use-pixman",
                    "--no-config",
                    "--idle-time=0",
                    "--width=1280",
                    "--height=800",
                ])
                .envs(display.map(|display| ("DISPLAY", display)))
                .env("XDG_RUNTIME_DIR", folder.path(""))
                .stderr(Stdio::null());
            let _process = Process(command.spawn().unwrap());
            wait_until("Weston", || folder.path("wayland").exists());
            Self { _process, folder }
        })
    }

    pub fn connect(&self, command: &mut Command) {
        command
            .env("XDG_RUNTIME_DIR", self.folder.path(""))
            .env("WAYLAND_DISPLAY", "wayland");
    }
}

impl Desktop {
    pub fn with_wayland() -> Option<Self> {
        let desktop = Self::start()?;
        Some(Self {
            weston: Some(Weston::start(Some(&desktop.display))?),
            ..desktop
        })
    }

    /// `None`, aloud, if a tool is missing.
    pub fn start() -> Option<Self> {
        ["Xvfb", "xdotool", "xwd"]
            .into_iter()
            .all(require_program)
            .then(|| {
                let _turn = take_turn();
                let mut server = Command::new("Xvfb");
                server.args([
                    "-displayfd",
                    "1",
                    "-screen",
                    "0",
                    "1280x800x24",
                    "-nolisten",
                    "tcp",
                    "-noreset",
                ]);
                let mut server = Process(
                    server
                        .stdout(Stdio::piped())
                        .stderr(Stdio::null())
                        .spawn()
                        .unwrap(),
                );
                let mut number = String::new();
                BufReader::new(server.0.stdout.take().unwrap())
                    .read_line(&mut number)
                    .unwrap();
                Self {
                    weston: None,
                    _server: server,
                    _turn,
                    display: format!(":{}", number.trim()),
                }
            })
    }

    /// Runs xdotool with the words of `command`.
    pub fn xdotool(&self, command: &str) -> Outcome {
        let words = command.split_whitespace();
        Outcome::of(
            Command::new("xdotool")
                .env("DISPLAY", &self.display)
                .args(words),
        )
    }

    /// As [`Self::xdotool`]. At each word `settle` it does [`Self::settle`].
    #[track_caller]
    pub fn act(&self, command: &str) {
        for (at, part) in command.split("settle").enumerate() {
            if at > 0 {
                self.settle();
            }
            if !part.trim().is_empty() {
                self.xdotool(part).assert_success();
            }
        }
    }

    /// Waits until Barro, which must have the keyboard, has taken all input so far and shown what came of it.
    #[track_caller]
    pub fn settle(&self) {
        self.deliver_input();
        frames::settle();
    }

    /// Waits only until it has taken the input. A brush that is held goes on changing the clay, so Barro is never idle then.
    #[track_caller]
    pub fn deliver_input(&self) {
        // Neither key does anything.
        let has_had =
            |key| frames::last().is_none_or(|frame| frame.last_key.as_deref() == Some(key));
        let key = if has_had("F9") { "F10" } else { "F9" };
        // Any one that arrives will do, so a key that goes astray on a busy machine is sent again.
        wait_until("the input to arrive", || {
            self.act(&format!("key {key}"));
            frames::pass();
            has_had(key)
        });
    }

    #[track_caller]
    pub fn click(&self, control: &str) {
        self.settle();
        let middle = frames::find(control).as_ivec2();
        self.act(&format!(
            "mousemove {} {} settle click 1 settle",
            middle.x, middle.y
        ));
    }

    /// The pixel that is this far right and down from the middle of the clay's picture.
    pub fn on_clay(&self, offset: [i32; 2]) -> [i32; 2] {
        (frames::find("The clay").as_ivec2() + glam::IVec2::from(offset)).into()
    }

    /// A drag between two places [`Self::on_clay`].
    pub fn drag_on_clay(&self, button: u8, from: [i32; 2], to: [i32; 2]) {
        self.drag(button, self.on_clay(from), self.on_clay(to));
    }

    /// Waits for a window whose title matches the regular expression.
    #[track_caller]
    pub fn wait_for_title(&self, pattern: &str) {
        wait_until(pattern, || {
            self.xdotool(&format!("search --name {pattern}")).status == Some(0)
        });
    }

    /// Drags with `button` along a straight line, at a hand's pace.
    pub fn drag(&self, button: u8, from: [i32; 2], to: [i32; 2]) {
        let mut command = format!(
            "mousemove {} {} settle mousedown {button} settle",
            from[0], from[1]
        );
        for step in 1..=20 {
            let [x, y] = [0, 1].map(|axis| from[axis] + (to[axis] - from[axis]) * step / 20);
            command += &format!(" mousemove {x} {y} sleep 0.04");
        }
        self.act(&format!("{command} settle mouseup {button}"));
    }

    pub fn whole_screen(&self) -> Image {
        let arguments = ["-root", "-silent", "-display", &self.display];
        Image::from_xwd(&Command::new("xwd").args(arguments).output().unwrap().stdout)
    }

    /// The screen, black but for the part of the picture that no panel or notice covers.
    pub fn screenshot(&self) -> Image {
        self.whole_screen()
            .masked(|x, y| (80..1005).contains(&x) && (80..690).contains(&y))
    }

    /// Starts Barro here, under the validation layers and with its messages in the file `.log`. Waits for its first frame.
    pub fn start_barro(&self, sandbox: &Sandbox, mut command: Command) -> Process {
        match &self.weston {
            Some(weston) => weston.connect(&mut command),
            None => _ = command.env("DISPLAY", &self.display),
        }
        command
            .env("BARRO_VALIDATE", "1")
            .stderr(File::create(sandbox.path(".log")).unwrap());
        // In the runtime's tree, an earlier test's Barro had the same process number.
        std::fs::remove_file(frames::log_path()).ok();
        let mut barro = Process(command.spawn().unwrap());
        wait_until("a frame", || {
            assert!(
                barro.0.try_wait().unwrap().is_none(),
                "{}",
                sandbox.read(".log")
            );
            frames::last().is_some_and(|frame| frame.process == barro.0.id())
        });
        barro
    }

    /// The same, and gives its window the keyboard.
    pub fn open(&self, sandbox: &Sandbox, command: Command) -> Process {
        let barro = self.start_barro(sandbox, command);
        let window = if self.weston.is_some() {
            "--class Weston"
        } else {
            "--name .-.Barro"
        };
        let focus = format!("search {window} windowfocus --sync mousemove 640 785");
        wait_until("the window", || self.xdotool(&focus).status == Some(0));
        // Weston hands the keyboard on at a click, once the window is shown. This one is on the status line.
        if self.weston.is_some() {
            wait_until("the keyboard", || {
                self.act("click 1 key F9");
                frames::pass();
                frames::last().is_some_and(|frame| frame.last_key.is_some())
            });
        }
        barro
    }

    /// Waits for a screen that passes `is_expected` and has stopped changing.
    #[track_caller]
    pub fn wait_for(&self, what: &str, is_expected: impl Fn(&Image) -> bool) -> Image {
        let mut screen = self.screenshot();
        wait_until(what, || {
            frames::settle();
            let before = std::mem::replace(&mut screen, self.screenshot());
            screen.pixels == before.pixels && is_expected(&screen)
        });
        screen
    }
}
