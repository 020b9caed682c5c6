//! A tick neither allocates nor frees.

use barro_haptics::*;
use glam::Vec3;

use crate::driving::three_strokes;
use crate::support::clay::Clay;
use crate::support::heap::heap_calls;
use crate::support::meshes::slab;
use crate::support::rig::*;

#[test]
fn scripted_ticks_leave_the_heap_alone() {
    for (mut clock, delay) in [(Clock::lockstep(), 0), (Clock::real_time(), 60)] {
        let clay = Clay::block(Vec3::new(24.0, 8.0, 12.0), 0.4);
        let mut rig = Rig::sculpting(clay, Material::CLAY, delay);
        let mut performer = Performer::new(StylusProfile::TOUCH, three_strokes());
        while !performer.is_finished() {
            assert_eq!(
                heap_calls(|| clock.tick(|| performer.tick(&mut rig.servo))),
                0
            );
            rig.answer();
        }
        assert!(rig.edits().len() > 100);
        assert_eq!(clock.timing().ticks, rig.rows.len() as u64);
    }
}

#[test]
fn ticks_leave_the_heap_alone_when_channels_fill_and_their_other_ends_go() {
    let tool = ball_tool(2.0, Action::Add);
    let (mut servo, mut links) = Servo::new(tool, Material::CLAY, Some(slab(9.0, 1.0, 3.0)));
    let (mut device, mut pointer) = PointerDevice::new(Vec3::ZERO);
    let mut tick = |n: u32| {
        pointer.move_to(Vec3::X * (n as f32 * 0.01).sin(), TICK);
        pointer.set_button(n % 100 < 70);
        assert_eq!(heap_calls(|| servo.tick(&mut device)), 0);
    };
    for n in 0..17_000 {
        links
            .controls
            .set_tool(ball_tool(2.0 + (n % 3) as f32, Action::Add));
        if n % 1000 == 999 {
            (0..20).for_each(|_| links.clay.publish(Some(slab(9.0, 1.0, 3.0)), 0));
        }
        tick(n);
    }
    assert_eq!(links.trace.lost_rows(), 17_000 - 16_384);
    links.clay.publish(Some(slab(9.0, 1.0, 3.0)), 0);
    drop(links);
    (0..500).for_each(tick);
}
