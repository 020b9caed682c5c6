//! Percentiles of durations in fixed memory. The `hdrhistogram` crate allocates when one is made or copied, which this
//! public type promises not to do.

use std::fmt;
use std::time::Duration;

/// Each doubling of nanoseconds is split into `1 << STEP_BITS` buckets.
const STEP_BITS: u32 = 5;
/// Times from 2^40 ns, about 18 minutes, share the last bucket.
const BUCKETS: usize = ((40 - STEP_BITS + 1) << STEP_BITS) as usize;

/// Counts durations in buckets about 3% wide. It never allocates.
#[derive(Clone)]
pub struct Histogram {
    counts: [u64; BUCKETS],
    max: Duration,
}

impl Histogram {
    /// Counts one duration.
    pub fn record(&mut self, duration: Duration) {
        let nanos = duration.as_nanos().min((1 << 40) - 1) as u64;
        let shift = (nanos | 1).ilog2().saturating_sub(STEP_BITS);
        self.counts[((shift << STEP_BITS) as u64 + (nanos >> shift)) as usize] += 1;
        self.max = self.max.max(duration);
    }

    /// The duration that `fraction` (0 to 1) of the records do not exceed, rounded up to the end
    /// of its bucket. Zero without records.
    pub fn quantile(&self, fraction: f64) -> Duration {
        let total: u64 = self.counts.iter().sum();
        let rank = ((total as f64 * fraction).ceil() as u64).max(1);
        let mut seen = 0;
        let bucket = self.counts[..BUCKETS - 1].iter().position(|count| {
            seen += count;
            seen >= rank
        });
        bucket.map_or(self.max, |bucket| {
            let shift = (bucket >> STEP_BITS).saturating_sub(1);
            let step = (bucket - (shift << STEP_BITS)) as u64;
            Duration::from_nanos(((step + 1) << shift) - 1).min(self.max)
        })
    }

    /// The longest duration, exactly.
    pub fn max(&self) -> Duration {
        self.max
    }
}

impl Default for Histogram {
    fn default() -> Self {
        Self {
            counts: [0; BUCKETS],
            max: Duration::ZERO,
        }
    }
}

impl fmt::Debug for Histogram {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Histogram")
            .field("p50", &self.quantile(0.5))
            .field("p99", &self.quantile(0.99))
            .field("max", &self.max)
            .finish()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn quantiles_round_up_by_at_most_a_bucket() {
        let mut histogram = Histogram::default();
        assert_eq!(histogram.quantile(0.5), Duration::ZERO);
        (1..=10_000).for_each(|us| histogram.record(Duration::from_micros(us)));
        for fraction in [0.001, 0.5, 0.99, 0.999, 1.0] {
            let ratio = histogram.quantile(fraction).as_secs_f64() / (fraction * 0.01);
            assert!((0.9999..1.032).contains(&ratio), "{fraction}: {ratio}");
        }
    }

    #[test]
    fn extremes_are_kept() {
        let mut histogram = Histogram::default();
        histogram.record(Duration::ZERO);
        histogram.record(Duration::MAX);
        assert_eq!(histogram.quantile(0.5), Duration::ZERO);
        assert_eq!(histogram.quantile(1.0), Duration::MAX);
    }
}
