//! The operating system's monotonic clock, and sleeping until a time on it.

pub(super) use system::{now, request_real_time, sharpen_timer, sleep_until};

#[cfg(target_os = "linux")]
mod system {
    use std::time::Duration;

    pub fn now() -> Duration {
        let mut time = libc::timespec::default();
        // SAFETY: `time` is a valid place for the result.
        unsafe { libc::clock_gettime(libc::CLOCK_MONOTONIC, &mut time) };
        Duration::new(time.tv_sec as u64, time.tv_nsec as u32)
    }

    pub fn sleep_until(deadline: Duration) {
        let time = libc::timespec {
            tv_sec: deadline.as_secs() as _,
            tv_nsec: deadline.subsec_nanos() as _,
        };
        let (clock, flags) = (libc::CLOCK_MONOTONIC, libc::TIMER_ABSTIME);
        // SAFETY: `time` outlives the call, and an absolute sleep writes no remainder.
        while unsafe { libc::clock_nanosleep(clock, flags, &time, std::ptr::null_mut()) }
            == libc::EINTR
        {}
    }

    pub fn request_real_time() -> std::io::Result<()> {
        // Below the 50 of threaded interrupts, which deliver the stylus's reports.
        let priority = libc::sched_param { sched_priority: 40 };
        // SAFETY: `priority` outlives the call, and 0 names the calling thread.
        match unsafe {
            libc::sched_setscheduler(0, libc::SCHED_FIFO | libc::SCHED_RESET_ON_FORK, &priority)
        } {
            0 => Ok(()),
            _ => Err(std::io::Error::last_os_error()),
        }
    }

    /// By default the kernel may wake an ordinary thread 50 µs late, to batch timers.
    pub fn sharpen_timer() {
        let slack_ns: libc::c_ulong = 1;
        // SAFETY: the call takes no pointers and affects only this thread. Refusal is harmless.
        unsafe { libc::prctl(libc::PR_SET_TIMERSLACK, slack_ns) };
    }
}

#[cfg(not(target_os = "linux"))]
mod system {
    use std::sync::LazyLock;
    use std::time::{Duration, Instant};

    static EPOCH: LazyLock<Instant> = LazyLock::new(Instant::now);

    pub fn now() -> Duration {
        EPOCH.elapsed()
    }

    pub fn sleep_until(deadline: Duration) {
        std::thread::sleep(deadline.saturating_sub(now()));
    }

    pub fn request_real_time() -> std::io::Result<()> {
        Err(std::io::ErrorKind::Unsupported.into())
    }

    pub fn sharpen_timer() {}
}
