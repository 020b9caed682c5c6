//! A sculptor's day in the window: tools, undo, files, pieces and crashes.

use std::f64::consts::PI;
use std::fs;

use glam::DVec3;

use crate::desktop::{Desktop, Process, UNSAVED, wait_until};
use crate::forms::euler_number;
use crate::frames;
use crate::pictures::Image;
use crate::support::{Sandbox, Stl, assert_within};
use crate::window::{BALL_MM3, PARK, wait_for_mark};

const SAVED_AS_HEAD: &str = "^head.-.Barro";

pub struct Studio {
    barro: Option<Process>,
    pub desktop: Desktop,
    pub sandbox: Sandbox,
}

impl Studio {
    /// On a 100 mm ball, with the picture of it.
    pub fn open() -> Option<(Self, Image)> {
        let mut studio = Self {
            barro: None,
            desktop: Desktop::start()?,
            sandbox: Sandbox::new(),
        };
        studio.start();
        let ball = studio
            .desktop
            .wait_for("the ball", |screen| screen.clay_share() > 0.1);
        Some((studio, ball))
    }

    fn start(&mut self) {
        self.start_with(&[]);
    }

    fn start_with(&mut self, file: &[&str]) {
        let command = self
            .sandbox
            .command(&[file, &["--resolution", "64", "--device", "mouse"]].concat());
        self.barro = Some(self.desktop.open(&self.sandbox, command));
        self.desktop.act(PARK);
    }

    /// Does `action`, and waits for the picture to change and come to rest.
    #[track_caller]
    pub fn change(&self, action: &str) -> Image {
        let before = self.desktop.screenshot();
        self.desktop.act(action);
        self.desktop
            .wait_for(action, |screen| screen.differences(&before).len() > 200)
    }

    /// Does `action`, and waits for the picture to be `expected`.
    #[track_caller]
    fn restore(&self, action: &str, expected: &Image) {
        self.desktop.act(action);
        self.desktop
            .wait_for(action, |screen| screen.differences(expected).len() < 20);
    }

    fn carve(&self, ball: &Image) -> Image {
        self.desktop.drag_on_clay(1, [-80, 0], [80, 0]);
        wait_for_mark(&self.desktop, ball);
        self.desktop.screenshot()
    }

    /// Answers a file dialog, whose suggested name is selected.
    pub fn name_file(&self, name: &str) {
        self.desktop.act(&format!("type {name}"));
        self.change("settle key Return");
    }

    pub fn choose_file(&self, name: &str) {
        self.desktop.click(name);
        self.desktop.act("key Return settle");
    }

    fn export(&self, name: &str) -> Stl {
        self.change("key ctrl+e");
        self.change("key Return");
        self.name_file(name);
        let path = self.sandbox.path(&format!("{name}.stl"));
        wait_until("the export", || path.exists());
        let model = Stl::read_upright(&path);
        model.assert_closed_manifold();
        model
    }

    fn log(&self) -> String {
        fs::read_to_string(self.sandbox.path(".log")).unwrap()
    }

    fn wait_for_exit(&mut self) {
        self.barro.take().unwrap().finish(&self.sandbox);
    }

    fn journals(&self) -> usize {
        self.sandbox.run(&["recover", "--json"]).json()["journals"]
            .as_array()
            .unwrap()
            .len()
    }
}

#[test]
fn pick_a_tool_carve_undo_save_reopen_export_resize_and_minimise() {
    let Some((mut studio, ball)) = Studio::open() else {
        return;
    };
    let desktop = &studio.desktop;
    desktop.click("Add");
    desktop.drag_on_clay(1, [-80, 0], [80, 0]);
    wait_for_mark(desktop, &ball);
    assert!(studio.export("added").volume() > BALL_MM3);
    studio.restore("key ctrl+z", &ball);

    desktop.click("Carve");
    let carved = studio.carve(&ball);
    studio.restore("key ctrl+z", &ball);
    studio.restore("key ctrl+shift+z", &carved);
    desktop.wait_for_title(UNSAVED);
    studio.change("key ctrl+s");
    studio.name_file("head");
    desktop.wait_for_title(SAVED_AS_HEAD);

    studio.restore("key ctrl+z", &ball);
    studio.change("key ctrl+o");
    studio.choose_file("head.barro");
    studio.restore(&format!("key alt+n {PARK}"), &carved);
    desktop.wait_for_title(SAVED_AS_HEAD);
    let exported = studio.export("head");
    assert!(
        (400.0..3500.0).contains(&(BALL_MM3 - exported.volume())),
        "{}",
        exported.volume()
    );
    studio
        .sandbox
        .run(&["convert", "head.barro", "again.stl"])
        .assert_success();
    assert!(Stl::read(&studio.sandbox.path("again.stl")).triangles == exported.triangles);
    assert!(
        fs::read_to_string(studio.sandbox.path(".home/barro/settings.toml"))
            .unwrap()
            .contains("head.barro")
    );

    desktop.act("search --name Barro windowsize 800 500");
    desktop.wait_for("a smaller ball", |screen| {
        (0.02..0.6 * carved.clay_share()).contains(&screen.clay_share())
    });
    assert_eq!(
        studio
            .change("search --name Barro windowminimize windowunmap")
            .clay_share(),
        0.0
    );
    studio.restore(
        "search --name Barro windowmap --sync windowsize 1280 800 windowfocus --sync",
        &carved,
    );
    desktop.act("key ctrl+q");
    studio.wait_for_exit();
    assert_eq!(studio.journals(), 0);
}

#[test]
fn after_a_kill_the_work_is_offered_and_closing_asks_first() {
    let Some((mut studio, ball)) = Studio::open() else {
        return;
    };
    let carved = studio.carve(&ball);
    drop(studio.barro.take());
    studio
        .desktop
        .wait_for("no window", |screen| screen.clay_share() == 0.0);

    studio.start();
    frames::find("Recover the newest");
    studio.restore("key Return", &carved);
    studio.desktop.wait_for_title(UNSAVED);
    studio.change("key ctrl+q");
    studio.restore("key Escape", &carved);
    studio.change("key ctrl+q");
    studio.desktop.act("key Return");
    // It covers the ball.
    studio
        .desktop
        .wait_for("the file dialog", |screen| screen.clay_share() < 0.01);
    studio.desktop.act("type head");
    studio.desktop.act("settle key Return");
    studio.wait_for_exit();
    assert_eq!(studio.journals(), 0);
    let saved = studio
        .sandbox
        .run(&["convert", "head.barro", "head.stl", "--json"])
        .json();
    assert!(saved["volume_mm3"].as_f64().unwrap() < BALL_MM3 - 400.0);
}

#[test]
fn a_failed_open_or_save_leaves_the_work_alone_and_every_tool_saves_mid_stroke() {
    let Some((studio, ball)) = Studio::open() else {
        return;
    };
    let (desktop, path) = (&studio.desktop, studio.sandbox.path("head.barro"));
    let carved = studio.carve(&ball);
    studio.change("key ctrl+s");
    studio.name_file("head");
    desktop.wait_for_title(SAVED_AS_HEAD);

    let whole = fs::read(&path).unwrap();
    fs::write(&path, &whole[..whole.len() / 2]).unwrap();
    studio.change("key ctrl+o");
    studio.choose_file("head.barro");
    desktop.act(PARK);
    wait_until("a complaint about the file", || {
        studio.log().contains("head.barro")
    });
    fs::remove_file(&path).unwrap();
    fs::create_dir(&path).unwrap();
    desktop.act("key ctrl+s");
    wait_until("a complaint about the save", || {
        studio.log().matches("head.barro").count() >= 2
    });
    fs::remove_dir(&path).unwrap();
    desktop.wait_for("the same clay", |screen| {
        screen.differences(&carved).iter().all(|[_, y]| *y > 620)
    });

    let [x, y] = desktop.on_clay([-23, -70]);
    for key in "c a s t i r g k p m w e d j".split(' ') {
        desktop.act(&format!("key {key} mousemove {x} {y} settle"));
        for action in ["mousedown 1", "mousemove_relative 6 3", "key ctrl+s"] {
            desktop.act(action);
            desktop.deliver_input();
        }
        wait_until("a save", || path.exists());
        desktop.act("mouseup 1 settle");
        studio
            .sandbox
            .run(&["convert", "head.barro", "head.stl"])
            .assert_success();
        Stl::read(&studio.sandbox.path("head.stl")).assert_closed_manifold();
        fs::remove_file(&path).unwrap();
    }
}

#[test]
fn slice_duplicate_move_intersect_and_refine_through_the_interface() {
    let Some((studio, _)) = Studio::open() else {
        return;
    };
    // From the front, a line down the middle takes off the picture's left half.
    studio.desktop.act("key 1 k settle");
    studio.desktop.drag_on_clay(1, [0, -280], [0, 260]);
    studio.desktop.wait_for_title(UNSAVED);
    let half = studio.export("half");
    assert_within(half.volume(), BALL_MM3 / 2.0, 0.01);
    assert!(half.bounds()[0].x.abs() < 0.4);

    studio.desktop.act("key ctrl+d w settle");
    studio.desktop.drag_on_clay(1, [58, 0], [158, 0]);
    studio.desktop.act(&format!("{PARK} settle"));
    let both = studio.export("both");
    let moved_mm = both.bounds()[1].x - 50.0;
    assert!((15.0..30.0).contains(&moved_mm), "{moved_mm}");
    assert_within(both.volume(), BALL_MM3, 0.01);

    // What they share is a cap of the ball.
    studio.desktop.click("Intersect with");
    studio.desktop.click("Intersect with Sphere");
    let height_mm = 50.0 - moved_mm;
    let cap = studio.export("cap");
    assert_within(
        cap.volume(),
        PI * height_mm.powi(2) * (150.0 - height_mm) / 3.0,
        0.02,
    );

    // Refining halves the spacing, and so quadruples the triangles.
    studio.desktop.click("Refine");
    studio.desktop.act(PARK);
    let fine = studio.export("fine");
    assert_within(
        fine.triangles.len() as f64,
        4.0 * cap.triangles.len() as f64,
        0.25,
    );
    assert_within(fine.volume(), cap.volume(), 0.01);
}

#[test]
fn a_journal_that_cannot_be_written_is_reported_and_stops_nothing() {
    let sandbox = Sandbox::new();
    sandbox.write(".home", "a file where the folder should be");
    let outcome = sandbox.run(&[
        "--device",
        "mouse",
        "--display",
        "none",
        "--resolution",
        "16",
    ]);
    assert!(
        outcome
            .assert_success()
            .stderr
            .contains("not safe from a crash"),
        "{}",
        outcome.stderr
    );
}

#[test]
fn a_scan_is_opened_through_the_dialog_and_exported() {
    let Some((studio, _)) = Studio::open() else {
        return;
    };
    studio
        .sandbox
        .write("box_4x4x40.raw", [&[200; 16 * 39][..], &[0; 16]].concat());
    studio.change("key ctrl+o");
    studio.choose_file("box_4x4x40.raw");

    studio.desktop.act("key Return");
    studio.desktop.wait_for_title("^box_4x4x40");
    studio.change("key ctrl+e");
    studio.desktop.whole_screen().keep("export");
    studio.change("key Return");
    studio.name_file("box");
    wait_until("the export", || studio.sandbox.path("box.stl").exists());
    assert_within(
        Stl::read(&studio.sandbox.path("box.stl")).volume(),
        16.0 * 39.0,
        0.01,
    );
}

#[test]
fn the_teapot_is_reshaped_by_its_control_points_previewed_and_turned_into_clay() {
    let Some((teapot, desktop)) = crate::forms::teapot().zip(Desktop::start()) else {
        return;
    };
    let mut studio = Studio {
        barro: None,
        desktop,
        sandbox: Sandbox::new(),
    };
    studio.start_with(&[teapot]);
    let desktop = &studio.desktop;
    desktop.wait_for("the teapot", |screen| screen.clay_share() > 0.05);
    let upright = studio.change("key 7");
    // It stands 3.15 high over 317 pixels. The box takes in the lid, the rim and the tip of the spout.
    desktop.drag_on_clay(1, [-392, -270], [378, -75]);
    desktop.drag_on_clay(1, [-16, -159], [-16, -259]);
    desktop.wait_for_title(UNSAVED);
    let tall = studio.export("tall");
    let [low, high] = tall.bounds();
    assert_within(high.z - low.z, 3.15 * (1.0 + 100.0 / 317.0), 0.02);
    assert!(tall.volume() > 28.0);
    desktop.act(&format!("key ctrl+z key ctrl+shift+a {PARK}"));
    // The notes on the file have gone from under it.
    desktop.wait_for("the teapot as it was", |screen| {
        screen
            .differences(&upright)
            .iter()
            .filter(|[_, y]| *y <= 620)
            .count()
            < 20
    });

    studio.change("key ctrl+e");
    desktop.click("Use more triangles, for smoother curves");
    desktop.click("Divide where the surface bends by more than");
    desktop.click("Preview");
    let has_handles = |screen: &Image| {
        !screen
            .places(|[red, _, blue]| blue > 240 && red < 200)
            .is_empty()
    };
    desktop.wait_for("the preview, without handles", |screen| {
        screen.clay_share() > 0.1 && !has_handles(screen)
    });
    desktop.act("key ctrl+b");
    desktop.wait_for_title(UNSAVED);
    desktop.drag_on_clay(1, [-80, 0], [80, 0]);
    assert!((25.0..25.85).contains(&studio.export("carved").volume()));
}

#[test]
fn the_mouse_tugs_both_sides_lays_a_tube_along_a_curve_and_splits_the_work() {
    let Some((studio, _)) = Studio::open() else {
        return;
    };
    let desktop = &studio.desktop;
    desktop.act("key 1 x g settle");
    desktop.drag_on_clay(1, [170, 0], [290, 0]);
    desktop.wait_for_title(UNSAVED);
    let tugged = studio.export("tugged");
    let [low, high] = tugged.bounds();
    assert!(
        high.x > 58.0 && (high.x + low.x).abs() < 0.01,
        "{low}, {high}"
    );

    desktop.click("Add");
    desktop.click("Curve");
    for offset in [[0, -100], [0, 0], [0, 100], [0, 100]] {
        let [x, y] = desktop.on_clay(offset);
        desktop.act(&format!("mousemove {x} {y} settle click 1 settle"));
    }
    desktop.act(&format!("{PARK} settle"));
    let ridged = studio.export("ridged");
    let height =
        |model: &Stl, y: f64| -model.distance_along(DVec3::new(0.01, y, 100.0), DVec3::NEG_Z);
    let rises = [-15.0, -7.0, 0.0, 7.0, 15.0].map(|y| height(&ridged, y) - height(&tugged, y));
    assert!(
        rises
            .iter()
            .all(|rise| *rise > 2.0 && (rise / rises[2] - 1.0).abs() < 0.15),
        "{rises:?}"
    );

    desktop.act("key x y settle");
    desktop.drag_on_clay(1, [-300, 50], [300, 50]);
    desktop.act(&format!("{PARK} settle"));
    let split = studio.export("split");
    assert_eq!(euler_number(&split), 4);
    assert_within(split.volume(), ridged.volume(), 0.01);
}

#[test]
fn typed_letters_are_raised_found_too_thin_and_the_work_is_hollowed_and_drained() {
    let Some((studio, _)) = Studio::open() else {
        return;
    };
    let desktop = &studio.desktop;
    desktop.act("key 1 6 settle");
    desktop.click("Text");
    desktop.act("type l");
    let [x, y] = desktop.on_clay([0, 0]);
    desktop.act(&format!(
        "settle mousemove {x} {y} settle click 1 settle {PARK}"
    ));
    desktop.wait_for_title(UNSAVED);
    // The first letters are a hundredth as deep as the work is large.
    assert_within(studio.export("lettered").bounds()[1].z, 51.0, 0.001);

    desktop.act("key ctrl+e settle");
    frames::find("Thin walls");
    desktop.click("Show them");
    let whole = desktop.screenshot();
    desktop.click("Thin place 1");
    desktop.wait_for("a close-up", |screen| {
        screen.differences(&whole).len() > 50_000
    });

    desktop.click("Hollow");
    desktop.click("Close");
    let hollow = studio.export("hollow");
    assert_within(hollow.volume(), BALL_MM3 * (1.0 - 0.96_f64.powi(3)), 0.01);
    // A shell with two holes has the form of a ring.
    assert_eq!(euler_number(&hollow), 0);
}
