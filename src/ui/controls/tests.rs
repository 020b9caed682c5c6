use super::*;

const START: Vec2 = Vec2::new(300.0, 200.0);
const DRAG: Vec2 = Vec2::new(30.0, -10.0);
const CTRL: Input = Input::Modifiers {
    ctrl: true,
    shift: false,
};
const SHIFT: Input = Input::Modifiers {
    ctrl: false,
    shift: true,
};

/// The controls of a 100 mm cube after `inputs`, with the pointer at `START` before them.
fn after(inputs: &[Input]) -> Controls {
    let mut controls = Controls::new(
        Bounds::new(Vec3::splat(-50.0), Vec3::splat(50.0)),
        UVec2::new(800, 500),
    );
    controls.handle(Input::PointerMoved(START));
    inputs.iter().for_each(|&input| _ = controls.handle(input));
    controls
}

fn first_camera_after(change: impl FnOnce(&mut Camera)) -> Camera {
    let mut camera = *after(&[]).camera();
    change(&mut camera);
    camera
}

#[test]
fn a_left_drag_sculpts_along_the_pointer_and_leaves_the_camera() {
    let mut controls = after(&[
        Input::Pressed(Button::Left),
        Input::PointerMoved(START + DRAG),
        Input::Key('f'),
    ]);
    assert!(controls.is_sculpting());
    assert_eq!(
        controls.pointer_ray(),
        Some(after(&[]).camera().ray_through(START + DRAG))
    );
    controls.handle(Input::Released(Button::Left));
    assert!(!controls.is_sculpting());
}

#[test]
fn keys_choose_the_mode_and_ctrl_inverts_it() {
    assert_eq!(after(&[]).mode(), ToolMode::Carve);
    assert_eq!(after(&[CTRL]).mode(), ToolMode::Add);
    assert_eq!(after(&[Input::Key('a')]).mode(), ToolMode::Add);
    assert_eq!(after(&[Input::Key('a'), CTRL]).mode(), ToolMode::Carve);
    assert_eq!(
        after(&[Input::Key('a'), Input::Key('c')]).mode(),
        ToolMode::Carve
    );
}

#[test]
fn brackets_size_the_tool_within_limits() {
    assert_eq!(after(&[]).radius_mm(), 5.0);
    assert!((after(&[Input::Key(']')]).radius_mm() - 6.0).abs() < 1e-5);
    assert!((after(&[Input::Key('['); 99]).radius_mm() - 0.2).abs() < 1e-5);
    assert_eq!(after(&[Input::Key(']'); 99]).radius_mm(), 50.0);
}

#[test]
fn the_other_buttons_orbit_and_pan_and_put_the_tool_away() {
    let moved = Input::PointerMoved(START + DRAG);
    let orbiting = after(&[Input::Pressed(Button::Right), moved]);
    assert_eq!(
        *orbiting.camera(),
        first_camera_after(|camera| camera.orbit(DRAG))
    );
    assert_eq!(orbiting.pointer_ray(), None);
    let panned = first_camera_after(|camera| camera.pan(DRAG));
    assert_eq!(
        *after(&[Input::Pressed(Button::Middle), moved]).camera(),
        panned
    );
    assert_eq!(
        *after(&[SHIFT, Input::Pressed(Button::Right), moved]).camera(),
        panned
    );
}

#[test]
fn a_second_button_neither_starts_nor_ends_anything() {
    let (left, right) = (Button::Left, Button::Right);
    assert!(
        after(&[
            Input::Pressed(left),
            Input::Pressed(right),
            Input::Released(right)
        ])
        .is_sculpting()
    );
    assert!(
        !after(&[
            Input::Pressed(right),
            Input::Pressed(left),
            Input::Released(right)
        ])
        .is_sculpting()
    );
}

#[test]
fn losing_focus_lets_go_of_the_button_and_the_modifiers() {
    let controls = after(&[CTRL, Input::Pressed(Button::Left), Input::FocusLost]);
    assert!(!controls.is_sculpting());
    assert_eq!(controls.mode(), ToolMode::Carve);
}

#[test]
fn only_a_drag_keeps_the_pointer_outside_the_window() {
    assert_eq!(after(&[Input::PointerLeft]).pointer_ray(), None);
    assert!(
        after(&[Input::Pressed(Button::Left), Input::PointerLeft])
            .pointer_ray()
            .is_some()
    );
}

#[test]
fn the_wheel_approaches_the_clay_under_the_pointer() {
    let mut controls = after(&[]);
    let before = controls.pointer_ray().unwrap();
    let clay = before.origin + 200.0 * before.direction;
    controls.set_pointed_at(Some(clay));
    controls.handle(Input::Wheel(2.0));
    let expected = clay - before.direction * 200.0 / (ZOOM_PER_NOTCH * ZOOM_PER_NOTCH);
    assert!(
        controls
            .pointer_ray()
            .unwrap()
            .origin
            .abs_diff_eq(expected, 1e-3)
    );
}

#[test]
fn f_frames_the_model_as_it_is_now() {
    let mut controls = after(&[Input::Wheel(5.0), Input::Resized(UVec2::ZERO)]);
    let grown = Bounds::new(Vec3::splat(-50.0), Vec3::splat(150.0));
    controls.set_bounds(grown);
    controls.handle(Input::Key('f'));
    assert_eq!(
        *controls.camera(),
        first_camera_after(|camera| camera.frame(grown))
    );
}
