use super::*;
use crate::display::Button::{Left, Middle, Right};
use crate::display::Input::{FocusLost, Key, PointerLeft, PointerMoved, Pressed, Released, Wheel};

const START: Vec2 = Vec2::new(300.0, 200.0);
const END: Vec2 = Vec2::new(380.0, 170.0);
/// A panel covers the picture's left edge.
const ON_PANEL: Vec2 = Vec2::new(50.0, 200.0);
const CTRL: Input = Input::Modifiers {
    ctrl: true,
    shift: false,
};
const SHIFT: Input = Input::Modifiers {
    ctrl: false,
    shift: true,
};
const NEITHER: Input = Input::Modifiers {
    ctrl: false,
    shift: false,
};

fn after(inputs: &[Input]) -> Controls {
    let mut controls = Controls::new(UVec2::new(800, 500));
    for input in [PointerMoved(START)].iter().chain(inputs) {
        controls.handle(input, |pixel| pixel.x < 100.0);
    }
    controls
}

#[test]
fn the_left_button_sculpts_until_it_is_released_or_the_focus_goes() {
    let controls = after(&[
        Pressed(Left),
        PointerMoved(END),
        Pressed(Right),
        PointerLeft,
    ]);
    assert!(controls.is_sculpting() && controls.camera == after(&[]).camera);
    assert_eq!(
        controls.pointer_ray(),
        Some(controls.camera.ray_through(END))
    );
    assert!(!after(&[Pressed(Left), Released(Left)]).is_sculpting());
    assert!(!after(&[Pressed(Left), FocusLost]).is_sculpting());
    assert_eq!(after(&[PointerLeft]).pointer(), None);
}

#[test]
fn a_stroke_keeps_the_modifiers_that_it_began_with() {
    assert!(after(&[CTRL, Pressed(Left), NEITHER]).modifiers().ctrl);
    assert!(!after(&[Pressed(Left), SHIFT]).modifiers().shift);
    assert!(!after(&[CTRL, FocusLost]).modifiers().ctrl);
}

#[test]
fn a_drag_belongs_to_where_it_began() {
    assert!(!after(&[PointerMoved(ON_PANEL), Pressed(Left), PointerMoved(END)]).is_sculpting());
    assert_eq!(
        after(&[Pressed(Left), PointerMoved(ON_PANEL)]).pointer(),
        Some(ON_PANEL)
    );
    assert_eq!(
        after(&[PointerMoved(ON_PANEL), Wheel(3.0)]).camera,
        after(&[]).camera
    );
}

#[test]
fn the_other_buttons_orbit_and_pan() {
    let [mut orbited, mut panned] = [after(&[]).camera; 2];
    orbited.orbit(END - START);
    panned.pan(END - START);
    assert_eq!(after(&[Pressed(Right), PointerMoved(END)]).camera, orbited);
    assert_eq!(after(&[Pressed(Middle), PointerMoved(END)]).camera, panned);
    assert_eq!(
        after(&[SHIFT, Pressed(Right), PointerMoved(END)]).camera,
        panned
    );
    assert_eq!(after(&[Pressed(Right)]).pointer(), None);
}

#[test]
fn the_wheel_zooms_about_the_pointer() {
    let (before, zoomed) = (after(&[]).camera, after(&[Wheel(2.0)]).camera);
    assert!((before.half_height_mm() / zoomed.half_height_mm() - 1.15 * 1.15).abs() < 1e-4);
    assert!(
        zoomed
            .project(before.on_pivot_plane(START))
            .unwrap()
            .distance(START)
            < 0.01
    );
}

#[test]
fn escape_and_space_stop_the_force_and_only_enter_resumes_it() {
    let requests = ['\x1b', ' ', '\r', 'a'].map(|key| stop_request(&Key(key)));
    assert_eq!(requests, [Some(true), Some(true), Some(false), None]);
}
