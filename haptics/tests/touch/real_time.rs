//! A tick neither allocates nor frees.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

use barro_haptics::*;
use glam::Vec3;

use crate::driving::three_strokes;
use crate::support::clay::Clay;
use crate::support::meshes::slab;
use crate::support::rig::*;

thread_local! {
    static HEAP_CALLS: Cell<u64> = const { Cell::new(0) };
}

struct Counting;

// SAFETY: every call goes unchanged to the system allocator.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        HEAP_CALLS.set(HEAP_CALLS.get() + 1);
        // SAFETY: the caller's promises are passed on.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        HEAP_CALLS.set(HEAP_CALLS.get() + 1);
        // SAFETY: the caller's promises are passed on.
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

fn heap_calls(work: impl FnOnce()) -> u64 {
    let before = HEAP_CALLS.get();
    work();
    HEAP_CALLS.get() - before
}

#[test]
fn the_counter_sees_an_allocation_and_a_free() {
    assert_eq!(heap_calls(|| drop(std::hint::black_box(Box::new(1)))), 2);
}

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
