//! The mirror rig: its pictures against rays that are bounced here, its profiles, and working in it.

use glam::{DVec2, DVec3, dvec2, dvec3};

use crate::desktop::{Desktop, SAVED, UNSAVED, wait_until};
use crate::pictures::{Image, draw, is_clay, mean};
use crate::puppet::Puppet;
use crate::support::{Sandbox, models};

pub const EYE: DVec3 = dvec3(10.0, 300.0, 350.0);
const IPD_MM: f64 = 64.0;
const BALL: DVec3 = dvec3(40.0, 35.0, 30.0);

#[derive(Clone, Copy)]
pub struct Monitor {
    /// Lower left, lower right and upper left.
    corners: [DVec3; 3],
    /// A point and a normal.
    mirror: Option<[DVec3; 2]>,
}

/// Face down over a level mirror, in which it appears tilted like a lectern.
pub const HUNG: Monitor = Monitor {
    corners: [
        dvec3(-200.0, 225.0, -100.0),
        dvec3(200.0, 225.0, -100.0),
        dvec3(-200.0, 375.0, 100.0),
    ],
    mirror: Some([dvec3(0.0, 150.0, 0.0), DVec3::Y]),
};
/// Seen directly, where that one appears.
pub const LECTERN: Monitor = Monitor {
    corners: [
        dvec3(-200.0, -75.0, 100.0),
        dvec3(200.0, -75.0, 100.0),
        dvec3(-200.0, 75.0, -100.0),
    ],
    mirror: None,
};
/// At the side of an upright beam splitter, so that its picture is reversed from left to right.
const ASIDE: Monitor = Monitor {
    corners: [
        dvec3(-150.0, -75.0, 650.0),
        dvec3(-150.0, -75.0, 250.0),
        dvec3(-350.0, 75.0, 650.0),
    ],
    mirror: Some([dvec3(0.0, 0.0, 250.0), dvec3(-1.0, 0.0, 1.0)]),
};

impl Monitor {
    /// Where the line of sight from `eye` to `point` ends, as shares of the image from its top left.
    pub fn struck(&self, eye: DVec3, point: DVec3) -> DVec2 {
        let meet = |from: DVec3, along: DVec3, [on, normal]: [DVec3; 2]| {
            from + along * (on - from).dot(normal) / along.dot(normal)
        };
        let (mut from, mut along) = (eye, point - eye);
        if let Some(mirror) = self.mirror {
            (from, along) = (
                meet(from, along, mirror),
                along.reflect(mirror[1].normalize()),
            );
        }
        let [lower_left, lower_right, upper_left] = self.corners;
        let (across, down) = (lower_right - lower_left, lower_left - upper_left);
        let offset = meet(from, along, [upper_left, across.cross(down)]) - upper_left;
        dvec2(
            offset.dot(across) / across.length_squared(),
            offset.dot(down) / down.length_squared(),
        )
    }
}

pub fn profile(stereo: &str, swap_eyes: bool, monitors: &[Monitor], pixels: [usize; 2]) -> String {
    let mut text = format!(
        "eye_mm = {EYE}\nipd_mm = {IPD_MM}\nstereo = \"{stereo}\"\nswap_eyes = {swap_eyes}\n"
    );
    for Monitor {
        corners: [a, b, c],
        mirror,
    } in monitors
    {
        text += &format!(
            "[[screen]]\nlower_left_mm = {a}\nlower_right_mm = {b}\nupper_left_mm = {c}\npixels = {pixels:?}\n"
        );
        if let Some([point, normal]) = mirror {
            text += &format!("mirror = {{ point_mm = {point}, normal = {normal} }}\n");
        }
    }
    text
}

fn render(sandbox: &Sandbox, profile: impl AsRef<[u8]>) -> Option<Image> {
    sandbox.write("rig.toml", profile);
    let arguments = [
        "render",
        "ball.obj",
        "out.png",
        "--rig",
        "rig.toml",
        "--plain",
        "--resolution",
        "32",
    ];
    draw(sandbox, &arguments).then(|| Image::read_png(&sandbox.path("out.png")))
}

fn with_ball(radius_mm: f64) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("ball.obj", models::obj(&models::ball(BALL, radius_mm)));
    sandbox
}

#[test]
fn a_ball_lands_where_each_eye_s_ray_meets_the_monitor_in_every_mode() {
    const PIXELS: [usize; 2] = [801, 501];
    let (sandbox, size) = (with_ball(4.0), dvec2(PIXELS[0] as f64, PIXELS[1] as f64));
    let one_screen = [
        "mono",
        "side-by-side",
        "top-bottom",
        "row-interlaced",
        "column-interlaced",
        "checkerboard",
        "anaglyph",
        "quad-buffer",
    ];
    let cases = one_screen
        .iter()
        .flat_map(|&mode| [(mode, false, vec![HUNG]), (mode, true, vec![LECTERN])]);
    let splitters = [
        ("two-screens", false, vec![LECTERN, ASIDE]),
        ("two-screens", true, vec![LECTERN, HUNG]),
    ];
    for (mode, swaps, monitors) in cases.chain(splitters) {
        let Some(picture) = render(&sandbox, profile(mode, swaps, &monitors, PIXELS)) else {
            return;
        };
        for part in 0..2 {
            let side = if mode == "mono" {
                0.0
            } else {
                (part ^ usize::from(swaps)) as f64 - 0.5
            };
            let place =
                monitors[part % monitors.len()].struck(EYE + DVec3::X * side * IPD_MM, BALL);
            let expected = size
                * match mode {
                    "side-by-side" => place.with_x((place.x + part as f64) / 2.0),
                    "top-bottom" => place.with_y((place.y + part as f64) / 2.0),
                    "quad-buffer" | "two-screens" => place + DVec2::X * part as f64,
                    _ => place,
                };
            let own = picture.masked(|x, y| {
                part == match mode {
                    "side-by-side" | "quad-buffer" | "two-screens" => 2 * x / picture.width,
                    "top-bottom" => 2 * y / PIXELS[1],
                    "row-interlaced" => y % 2,
                    "column-interlaced" => x % 2,
                    "checkerboard" => (x + y) % 2,
                    _ => part,
                }
            });
            let channel = if mode == "anaglyph" { part } else { 0 };
            let found = mean(&own.places(|colour| colour[channel] > 12));
            assert!(
                found.distance(expected) < 1.5,
                "{mode}, swapped {swaps}, part {part}: {found} is not {expected}"
            );
        }
    }
}

#[test]
fn a_reflected_picture_is_the_direct_one_flipped_with_the_same_faces_and_light() {
    let sandbox = with_ball(40.0);
    let picture = |monitors: &[Monitor]| {
        render(
            &sandbox,
            profile("two-screens", false, monitors, [400, 250]),
        )
    };
    let (Some(direct), Some(mixed), Some(both)) = (
        picture(&[LECTERN; 2]),
        picture(&[LECTERN, HUNG]),
        picture(&[HUNG; 2]),
    ) else {
        return;
    };
    for (reflected, first_column) in [(mixed, 400), (both, 0)] {
        let at = |x: usize, y: usize| {
            reflected.pixels[800 * if x < first_column { y } else { 249 - y } + x]
        };
        let flipped = Image {
            width: 800,
            pixels: (0..800 * 250)
                .map(|pixel| at(pixel % 800, pixel / 800))
                .collect(),
        };
        // Samples within a pixel are not symmetric, so the outline may differ.
        assert!(flipped.differences(&direct).len() < direct.places(is_clay).len() / 30);
    }
    let eye = direct.masked(|x, _| x < 400);
    let toward_the_lamp = mean(&eye.places(|[red, ..]| red > 190)) - mean(&eye.places(is_clay));
    assert!(
        toward_the_lamp.x < -2.0 && toward_the_lamp.y < -2.0,
        "{toward_the_lamp}"
    );
}

#[test]
fn a_profile_from_a_windows_editor_gives_the_same_picture() {
    let (sandbox, plain) = (
        with_ball(20.0),
        profile("side-by-side", false, &[HUNG], [160, 100]),
    );
    let saved = format!("\u{FEFF}# Espejo de Iñaki\n{plain}")
        .replace('\n', "\r\n")
        .replace("= 64", "= 64.0")
        .replace("160,", "160.0,");
    let wide: Vec<u8> = saved.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let Some(expected) = render(&sandbox, plain) else {
        return;
    };
    assert!(expected.clay_share() > 0.005);
    for bytes in [saved.as_bytes(), &wide] {
        assert!(render(&sandbox, bytes).unwrap().pixels == expected.pixels);
    }
}

#[test]
fn a_misspelt_key_or_an_impossible_rig_is_named() {
    let (sandbox, sound) = (
        with_ball(20.0),
        profile("anaglyph", false, &[HUNG], [160, 100]),
    );
    for (from, to, words) in [
        ("ipd_mm", "idp_mm", ["line 2", "did you mean `ipd_mm`"]),
        ("normal", "nromal", ["line 10", "did you mean `normal`"]),
        ("anaglyph", "anaglyf", ["line 3", "did you mean `anaglyph`"]),
        ("anaglyph", "two-screens", ["line 3", "two screens, not 1"]),
        ("= 64", "= 640", ["ipd_mm", "0 to 120"]),
        ("[160, 100]", "[160]", ["pixels", "a width and a height"]),
        (
            "[10, 300, 350]",
            "[10, 100, 350]",
            ["line 5", "behind the mirror"],
        ),
        (
            "[10, 300, 350]",
            "[10, 150, 350]",
            ["line 5", "mirror's plane"],
        ),
        ("[10, 300, 350]", "[10, 300, -400]", ["line 5", "edge-on"]),
        ("[10, 300, 350]", "[10, 300, nan]", ["line 1", "eye_mm"]),
        (
            "[200, 225, -100]",
            "[-200, 225, -100]",
            ["line 5", "three different corners"],
        ),
        (
            "[-200, 375, 100]",
            "[200, 375, 100]",
            ["line 5", "32 degrees"],
        ),
        ("[0, 1, 0]", "[0, 0, 0]", ["line 5", "no direction"]),
    ] {
        sandbox.write("rig.toml", sound.replace(from, to));
        sandbox
            .run(&["render", "ball.obj", "out.png", "--rig", "rig.toml"])
            .assert_failure(&["rig.toml", words[0], words[1]]);
    }
    sandbox.write(
        "rig.toml",
        profile("mono", false, &[LECTERN], [160, 100]).replace("300, 350", "-300, -350"),
    );
    sandbox
        .run(&["--rig", "rig.toml"])
        .assert_failure(&["behind the screen"]);
    sandbox
        .run(&["--rig", "miror"])
        .assert_failure(&["`miror`", "beam-splitter"]);
}

#[test]
fn quad_buffer_falls_back_aloud_and_the_mouse_carves_at_true_size() {
    let Some(desktop) = Desktop::start() else {
        return;
    };
    let sandbox = Sandbox::new();
    sandbox.write(
        "rig.toml",
        profile("quad-buffer", false, &[LECTERN], [1280, 800]),
    );
    sandbox
        .command(&["--rig", "rig.toml", "--monitor", "7"])
        .env("DISPLAY", &desktop.display)
        .output()
        .map(|output| {
            assert!(
                String::from_utf8_lossy(&output.stderr)
                    .contains("no monitor `7`; the desktop has 1: ")
            );
        })
        .unwrap();
    let barro = desktop.open(
        &sandbox,
        sandbox.command(&[
            "--rig",
            "rig.toml",
            "--device",
            "mouse",
            "--resolution",
            "64",
        ]),
    );
    let ball = desktop.wait_for("the ball", |screen| screen.clay_share() > 0.05);
    let columns = Vec::from_iter(
        ball.masked(|_, y| y < 560)
            .places(is_clay)
            .iter()
            .map(|place| place.x),
    );
    let width_px = columns.iter().copied().fold(0.0, f64::max)
        - columns.iter().copied().fold(f64::MAX, f64::min)
        + 1.0;
    // The tangents from the eye spread a little beyond the ball's 100 mm, at 3.2 pixels a millimetre.
    let expected_px = 320.0 / (1.0 - (50.0 / EYE.length()).powi(2)).sqrt();
    assert!(
        (width_px - expected_px).abs() < 4.0,
        "{width_px} is not {expected_px}"
    );
    desktop.drag(1, [560, 400], [720, 400]);
    desktop.wait_for_title(UNSAVED);
    desktop.act("mousemove 640 10");
    desktop.wait_for("a groove along the drag", |screen| {
        // The notices are lower down.
        let groove = Vec::from_iter(
            screen
                .differences(&ball)
                .into_iter()
                .filter(|[_, y]| *y < 560),
        );
        groove.len() > 500
            && groove
                .iter()
                .all(|[x, y]| x.abs_diff(640) < 130 && y.abs_diff(400) < 60)
    });
    assert!(barro.interrupt(&sandbox).contains("no quad-buffer stereo"));
}

#[test]
fn the_stylus_carves_where_it_is_seen_and_presses_undo_through_the_mirror() {
    let Some(desktop) = Desktop::start() else {
        return;
    };
    let sandbox = Sandbox::new();
    let mounted = "[stylus]\nposition_mm = [15, 0, 0]\nrotation_deg = [0, 90, 0]\n";
    let in_stylus = |point: DVec3| dvec3(-point.z, point.y, point.x - 15.0);
    sandbox.write(
        "rig.toml",
        profile("mono", false, &[HUNG], [1280, 800]) + mounted,
    );
    Puppet::build(&sandbox);
    let mut command = sandbox.command(&["--rig", "rig.toml", "--resolution", "64"]);
    let mut puppet = Puppet::plug_into(&mut command, &sandbox, &sandbox.path("library.so"));
    let barro = desktop.open(&sandbox, command);
    wait_until("the stylus", || {
        sandbox.read(".log").contains("using the stylus")
    });
    let aside = in_stylus(dvec3(-20.0, 70.0, -70.0));
    puppet.go(aside, false);
    let ball = desktop.wait_for("the ball", |screen| screen.clay_share() > 0.05);

    let dent = dvec3(15.0, 40.0, 26.0);
    puppet.go(in_stylus(dvec3(20.0, 70.0, 35.0)), false);
    puppet.go(in_stylus(dent * 1.08), false);
    wait_until("a force out of the ball", || {
        let force_n = puppet.force_n();
        force_n.length() > 0.5 && dvec3(force_n.z, force_n.y, -force_n.x).angle_between(dent) < 0.5
    });
    puppet.go(in_stylus(dent), true);
    desktop.wait_for_title(UNSAVED);
    puppet.go(in_stylus(dvec3(20.0, 70.0, 35.0)), false);
    puppet.go(aside, false);
    let expected = HUNG.struck(EYE, dent) * dvec2(1280.0, 800.0);
    desktop.wait_for("a dent where the stylus was", |screen| {
        let changed = Vec::from_iter(
            screen
                .differences(&ball)
                .iter()
                // The notices are higher up on this monitor.
                .filter(|[_, y]| *y > 200)
                .map(|&[x, y]| dvec2(x as f64, y as f64)),
        );
        changed.len() > 100 && mean(&changed).distance(expected) < 15.0
    });

    // The omega reaches 55 mm, and 0.62 of that spans half the panels.
    let (up, toward) = (dvec3(0.0, 0.6, -0.8), dvec3(0.0, 0.8, 0.6));
    let place = crate::frames::place_on_panels("Undo");
    let undo = (DVec3::X * place.x + up * place.y) * 0.62 * 55.0 + toward * 55.0;
    puppet.go(in_stylus(undo + DVec3::X * 15.0), false);
    desktop.wait_for("the pointer", |_| true);
    desktop.whole_screen().keep("rig-pointing");
    puppet.click();
    desktop.wait_for_title(SAVED);
    barro.interrupt(&sandbox);
}
