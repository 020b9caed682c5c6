//! How long the device takes for each pass, from timestamps that it writes between them.

use std::sync::Arc;

use anyhow::Result;
use ash::vk;

use super::vulkan::{Gpu, Owned, Recorder};

/// In the order in which they run.
#[derive(Clone, Copy)]
pub enum TimedPass {
    Upload,
    Panels,
    Geometry,
    Cavity,
    Shade,
    Deliver,
}

const NAMES: [&str; 6] = ["upload", "panels", "geometry", "cavity", "shade", "deliver"];
/// One before the first pass, and one after each.
const STAMPS: u32 = NAMES.len() as u32 + 1;

/// Totals over the frames that have finished.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct PassTimes {
    frames: u64,
    nanoseconds: [u64; NAMES.len()],
}

impl PassTimes {
    /// Each pass's name and its mean. Empty if the device has no clock.
    pub fn means_ms(&self) -> impl Iterator<Item = (&'static str, f64)> {
        let means = self
            .nanoseconds
            .map(|total| total as f64 / 1e6 / self.frames as f64);
        NAMES.into_iter().zip(means).filter(|_| self.frames > 0)
    }
}

/// Those of one frame at a time.
pub struct Timestamps {
    /// `None` if the device has no clock.
    pool: Option<Owned<vk::QueryPool>>,
    nanoseconds_per_step: f64,
    is_written: bool,
}

impl Timestamps {
    pub fn new(gpu: &Arc<Gpu>) -> Result<Self> {
        let limits = gpu.limits();
        let info = vk::QueryPoolCreateInfo::default()
            .query_type(vk::QueryType::TIMESTAMP)
            .query_count(STAMPS);
        // SAFETY: the description is whole, and the handle is new.
        let pool = || unsafe {
            gpu.device()
                .create_query_pool(&info, None)
                .map(|pool| Owned::new(gpu, pool))
        };
        Ok(Self {
            pool: (limits.timestamp_compute_and_graphics == vk::TRUE)
                .then(pool)
                .transpose()?,
            nanoseconds_per_step: limits.timestamp_period.into(),
            is_written: false,
        })
    }

    pub fn begin(&mut self, recorder: &Recorder) {
        self.is_written = true;
        if let Some(pool) = &self.pool {
            recorder.reset_queries(pool, STAMPS);
            recorder.timestamp(pool, 0);
        }
    }

    /// Call it for every pass, also for one that had nothing to do.
    pub fn end(&self, recorder: &Recorder, pass: TimedPass) {
        self.pool
            .iter()
            .for_each(|pool| recorder.timestamp(pool, pass as u32 + 1));
    }

    /// Call it once the frame has finished.
    pub fn add_to(&mut self, times: &mut PassTimes) {
        let Some(pool) = self
            .pool
            .as_ref()
            .filter(|_| std::mem::take(&mut self.is_written))
        else {
            return;
        };
        let mut stamps = [0u64; STAMPS as usize];
        // SAFETY: the pool has this many queries, and the frame that wrote them has finished.
        let read = unsafe {
            pool.gpu().device().get_query_pool_results(
                pool.handle(),
                0,
                &mut stamps,
                vk::QueryResultFlags::TYPE_64,
            )
        };
        // A clock of few bits may have wrapped.
        if read.is_ok() && stamps[0] <= stamps[NAMES.len()] {
            times.frames += 1;
            for (total, pair) in times.nanoseconds.iter_mut().zip(stamps.windows(2)) {
                *total +=
                    (pair[1].saturating_sub(pair[0]) as f64 * self.nanoseconds_per_step) as u64;
            }
        }
    }
}
