//! What drives the servo: scripts, the mouse, and bad input.

use barro_haptics::*;
use glam::Vec3;

use crate::support::assert_near;
use crate::support::clay::Clay;
use crate::support::rig::*;

fn block() -> Clay {
    Clay::block(Vec3::new(40.0, 12.0, 16.0), 1.0)
}

pub fn three_strokes() -> Vec<Stroke<u8>> {
    let settings = [
        (4.0, Action::Cut, 1.0),
        (2.0, Action::Add, -2.0),
        (3.0, Action::Touch, 1.0),
    ];
    let stroke = |(index, (radius, action, y))| {
        let tool = Tool::ball(radius, 1.0, action, index as u8).unwrap();
        let path = [[-8.0, 6.0, 0.0], [-6.0, y, 0.0], [8.0, y, 1.0]];
        stroke(tool, &path, 60.0, Hand::FIRM)
    };
    settings.into_iter().enumerate().map(stroke).collect()
}

#[test]
fn two_runs_give_identical_traces_and_edits() {
    let run = || {
        let mut rig = Rig::sculpting(block(), Material::CLAY, 7);
        rig.play_on(StylusProfile::TOUCH, three_strokes());
        (rig.rows, rig.events)
    };
    let first = run();
    assert!(first.1.len() > 100);
    assert!(first == run());
}

#[test]
fn each_stroke_starts_without_force_and_waits_for_the_last_one() {
    let mut rig = Rig::sculpting(block(), Material::CLAY, 300);
    rig.play_on(
        StylusProfile::named("woodenhaptics-2019").unwrap(),
        three_strokes(),
    );
    let strokes: Vec<_> = rig.rows.chunk_by(|a, b| a.stroke == b.stroke).collect();
    assert_eq!(strokes.len(), 3);
    for (index, rows) in strokes.into_iter().enumerate() {
        let first = rows[0].pose;
        assert_eq!((rows[0].stroke, first.force_n), (index, Vec3::ZERO));
        assert_eq!(first.radius_mm, [4.0, 2.0, 3.0][index]);
        assert!(
            first
                .proxy_mm
                .abs_diff_eq(Vec3::new(-8.0, 6.0, 0.0), 0.064 / 2.0)
        );
        let released = rows.iter().filter(|row| !row.pose.button).count();
        assert!(
            released >= 300 || index == 2,
            "stroke {index} waited {released} ticks"
        );
    }
    assert!(rig.servo.is_caught_up());
    assert!(
        rig.edits()
            .iter()
            .map(|edit| edit.tool.payload())
            .is_sorted()
    );
    assert_eq!(rig.rows[1234].time_s, 1.234);
}

#[test]
fn the_hand_keeps_its_speed_and_waits_two_seconds_at_most() {
    let path = [
        [0.0, 20.0, 0.0],
        [3.0, 20.0, 0.0],
        [3.0, 20.0, 0.0],
        [3.0, 24.0, 0.0],
    ];
    let tool = ball_tool(5.0, Action::Cut);
    let poses = Rig::fixed(None, Material::CLAY).play(stroke(tool, &path, 10.0, Hand::EXACT));
    assert!(
        poses[500]
            .stylus_mm
            .abs_diff_eq(Vec3::new(3.0, 22.0, 0.0), 1e-5)
    );
    assert!((700..800).contains(&poses.len()));

    // At 3.3 N stone gives 4.4 mm/s, so the tool is still sinking when time is up.
    let mut rig = Rig::sculpting(Clay::block(Vec3::splat(20.0), 1.25), Material::STONE, 0);
    let poses = rig.play(stroke(
        tool,
        &[[0.0, 5.0, 0.0], [0.0, -15.0, 0.0]],
        200.0,
        Hand::EXACT,
    ));
    assert_eq!(
        poses.iter().filter(|pose| pose.button).count(),
        1 + 100 + 2000
    );
    assert!(Performer::<u8>::new(StylusProfile::TOUCH, Vec::new()).is_finished());
}

#[test]
fn a_mouse_drag_cuts_close_behind_the_pointer() {
    for speed in [50.0, 300.0] {
        let mut rig = Rig::sculpting(block(), Material::CLAY, 4);
        rig.links.controls.set_tool(ball_tool(4.0, Action::Cut));
        let (mut device, mut pointer) = PointerDevice::new(Vec3::Y * 50.0);
        assert!(pointer.place(Vec3::new(-15.0, 4.0, 0.0)) && pointer.set_button(true));
        let mut x = -15.0;
        while x < 15.0 {
            x = (x + speed / 60.0_f32).min(15.0);
            pointer.move_to(Vec3::X * x, 16 * TICK);
            let pose = (0..17).map(|_| rig.tick(&mut device)).last().unwrap();
            // The law itself lags by the force over the stiffness; allow the hand 10 ms more.
            let lag = (0.3 + speed / 120.0) / 0.5 + speed * 0.01;
            assert!(x - pose.proxy_mm.x < lag, "{speed} mm/s: {x}, {pose:?}");
        }
        for _ in 0..100 {
            rig.tick(&mut device);
        }
        pointer.place(Vec3::Y * 50.0);
        let pose = (0..20).map(|_| rig.tick(&mut device)).last().unwrap();
        assert_eq!((pose.proxy_mm, pose.button), (Vec3::Y * 50.0, false));
        assert!(matches!(
            rig.events.last(),
            Some(ClayEvent::StrokeEnd { .. })
        ));
        assert_near(rig.edits().last().unwrap().to_mm.x, 15.0, 0.8);
        let surface = rig.clay.unwrap().surface().unwrap();
        let floor = surface
            .cast_ray(Vec3::new(5.0, 9.0, 0.0), Vec3::NEG_Y)
            .unwrap();
        assert_near(floor.position_mm.y, -4.0, 0.5);
    }
}

#[test]
fn clicks_between_two_ticks_all_count() {
    let mut rig = Rig::sculpting(block(), Material::CLAY, 0);
    rig.links.controls.set_tool(ball_tool(2.0, Action::Add));
    let (mut device, mut pointer) = PointerDevice::new(Vec3::ZERO);
    let spots = [Vec3::X, Vec3::X * 9.0];
    for spot in spots {
        assert!(pointer.place(spot) && pointer.set_button(true) && pointer.set_button(false));
    }
    assert!(!pointer.move_to(Vec3::NAN, TICK));
    for _ in 0..10 {
        rig.tick(&mut device);
    }
    assert!(rig.edits().iter().map(|edit| edit.to_mm).eq(spots));
    assert_eq!(rig.events.len(), 4);
}

#[test]
fn bad_settings_are_named() {
    let error = Tool::ball(-1.0, 1.0, Action::Cut, ()).unwrap_err();
    assert_eq!(
        error.to_string(),
        "radius_mm is -1, but must be from 0.01 to 1000"
    );
    assert_eq!(
        Material::WAX.with_friction(f32::NAN).unwrap_err().key(),
        "friction"
    );
    assert_eq!(
        DeviceLimits::new(-1.0, 1.0, 0.0).unwrap_err().key(),
        "max_force_n"
    );
    let tool = ball_tool(1.0, Action::Cut);
    let key = |path, speed| {
        Stroke::new(tool, path, speed, Hand::FIRM)
            .unwrap_err()
            .key()
    };
    assert_eq!(key(vec![Vec3::NAN], 1.0), "path_mm");
    assert_eq!(key(vec![Vec3::ZERO], 0.0), "speed_mm_s");
    assert!(key(Vec::new(), 1.0).contains("path_mm"));
}
