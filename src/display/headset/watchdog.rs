//! Notices a runtime that hangs. OpenXR's waits have no end, so the render thread cannot notice it itself.

use std::sync::atomic::{AtomicBool, AtomicI64, AtomicU64, Ordering::SeqCst};
use std::thread;
use std::time::Duration;

use openxr as xr;

use crate::display::Input;
use crate::render::vulkan::waiting;

const POLL: Duration = Duration::from_millis(5);
/// For how many polls one call may last: 70 ms. They are counted, so that a suspended process is not taken for a hang.
const PATIENCE: u32 = 14;
/// A processor that draws may take a second for a frame. Only the probe is timed closely then.
const SOFTWARE_PATIENCE: u32 = 1000;
/// A hang of a second is worth a message.
const POLLS_UNTIL_TOLD: u32 = 200;

/// One thread's calls of the runtime. The count is odd during a call.
#[derive(Default)]
pub struct Calls(AtomicU64);

impl Calls {
    pub fn during<T>(&self, call: impl FnOnce() -> T) -> T {
        self.0.fetch_add(1, SeqCst);
        let result = waiting(call);
        self.0.fetch_add(1, SeqCst);
        result
    }
}

#[derive(Default)]
pub struct Watchdog {
    pub frames: Calls,
    probes: Calls,
    /// The last frame's, and zero before the first.
    time_ns: AtomicI64,
    is_over: AtomicBool,
}

impl Watchdog {
    pub fn note_time(&self, time: xr::Time) {
        self.time_ns.store(time.as_nanos(), SeqCst);
    }

    /// Runs `serve`. Meanwhile one thread keeps asking the runtime where the first of `spaces` is in the second, and
    /// another tells `watch` whenever that or a frame's call starts or stops hanging.
    pub fn guard<T>(
        &self,
        spaces: [xr::Space; 2],
        is_software: bool,
        watch: &(impl Fn(&Input) + Sync),
        serve: impl FnOnce() -> T,
    ) -> T {
        struct EndOnDrop<'a>(&'a AtomicBool);
        impl Drop for EndOnDrop<'_> {
            fn drop(&mut self) {
                self.0.store(true, SeqCst);
            }
        }
        thread::scope(|scope| {
            let _end = EndOnDrop(&self.is_over);
            scope.spawn(|| self.probe(&spaces));
            scope.spawn(|| {
                self.time_calls(
                    if is_software {
                        SOFTWARE_PATIENCE
                    } else {
                        PATIENCE
                    },
                    watch,
                )
            });
            serve()
        })
    }

    fn probe(&self, [head, local]: &[xr::Space; 2]) {
        barro_haptics::request_real_time().ok();
        while !self.is_over.load(SeqCst) {
            let time_ns = self.time_ns.load(SeqCst);
            if time_ns != 0 {
                // A failure is an answer too, and the render thread meets it itself.
                self.probes
                    .during(|| head.locate(local, xr::Time::from_nanos(time_ns)))
                    .ok();
            }
            thread::sleep(2 * POLL);
        }
    }

    fn time_calls(&self, frame_patience: u32, watch: &impl Fn(&Input)) {
        barro_haptics::request_real_time().ok();
        let mut watched = [
            (&self.frames, frame_patience, 0, 0),
            (&self.probes, PATIENCE, 0, 0),
        ];
        let mut hung_polls = 0;
        while !self.is_over.load(SeqCst) {
            thread::sleep(POLL);
            let mut is_hung = false;
            for (calls, patience, last_count, polls) in &mut watched {
                let count = calls.0.load(SeqCst);
                *polls = if std::mem::replace(last_count, count) == count && count % 2 == 1 {
                    *polls + 1
                } else {
                    0
                };
                is_hung |= *polls >= *patience;
            }
            if is_hung != (hung_polls > 0) {
                watch(&Input::Hung(is_hung));
            }
            hung_polls = if is_hung { hung_polls + 1 } else { 0 };
            if hung_polls == POLLS_UNTIL_TOLD {
                tracing::warn!(
                    "the OpenXR runtime is not answering, so the force and the tool are off. If it does not recover, end it; the work is in the crash journal"
                );
            }
        }
        watch(&Input::Hung(false));
    }
}
