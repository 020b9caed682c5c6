//! Helpers shared by the unit tests.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

use glam::Vec3;

use crate::clay::{Capsule, Fill, SweptBall};

pub fn carve(start: impl Into<Vec3>, end: impl Into<Vec3>, radius: f32) -> SweptBall {
    SweptBall {
        capsule: Capsule::new(start.into(), end.into(), radius),
        fill: Fill::Air,
    }
}

pub fn add(start: impl Into<Vec3>, end: impl Into<Vec3>, radius: f32) -> SweptBall {
    SweptBall {
        fill: Fill::Clay,
        ..carve(start, end, radius)
    }
}

/// Uniform in the cube from −1 to 1.
pub fn random_point(random: &mut fastrand::Rng) -> Vec3 {
    Vec3::new(random.f32(), random.f32(), random.f32()) * 2.0 - 1.0
}

/// Counts each thread's calls to the allocator.
struct CountingAllocator;

thread_local! {
    static ALLOCATOR_CALLS: Cell<u64> = const { Cell::new(0) };
}

// SAFETY: every request is passed to the system's allocator as it is.
unsafe impl GlobalAlloc for CountingAllocator {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        ALLOCATOR_CALLS.set(ALLOCATOR_CALLS.get() + 1);
        // SAFETY: the caller keeps the same contract.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        ALLOCATOR_CALLS.set(ALLOCATOR_CALLS.get() + 1);
        // SAFETY: the caller keeps the same contract.
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: CountingAllocator = CountingAllocator;

/// The result of `work`, and how often it allocated or freed on this thread.
pub fn count_allocations<T>(work: impl FnOnce() -> T) -> (T, u64) {
    let before = ALLOCATOR_CALLS.get();
    let result = work();
    (result, ALLOCATOR_CALLS.get() - before)
}

/// Tells the user what was left out. The harness captures `eprintln!`, but not a direct write.
pub fn announce_skip(what: &str, need: &str) {
    let notice = format!("SKIPPED {what}: it needs {need}\n");
    std::io::Write::write_all(&mut std::io::stderr(), notice.as_bytes()).unwrap();
}

/// A public model from the folder that `BARRO_CORPUS` names.
pub fn corpus_model(name: &str) -> Option<std::path::PathBuf> {
    let folder = std::env::var_os("BARRO_CORPUS").filter(|folder| !folder.is_empty());
    if folder.is_none() {
        announce_skip(
            &format!("the work on {name}"),
            "models from the folder that BARRO_CORPUS names",
        );
    }
    Some(std::path::Path::new(&folder?).join("models").join(name))
}

/// Asks until there is an answer, for at most a minute.
#[track_caller]
pub fn wait_for<T>(mut answer: impl FnMut() -> Option<T>) -> T {
    let start = std::time::Instant::now();
    loop {
        if let Some(answer) = answer() {
            return answer;
        }
        assert!(start.elapsed().as_secs() < 60, "waited in vain");
        std::thread::sleep(std::time::Duration::from_millis(2));
    }
}
