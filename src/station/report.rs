//! What a run leaves: the clay, and the figures of `report.json`.

use barro_haptics::{Histogram, Timing};
use serde_json::{Value, json};

use super::TouchableSurface;
use super::haptic::Haptic;
use super::volume::Volume;
use crate::clay::Clay;
use crate::render::Counters;

pub struct Outcome {
    pub clay: Clay,
    pub surface: TouchableSurface,
    timing: Timing,
    latency: Histogram,
}

impl Outcome {
    pub(super) fn new(haptic: &Haptic, volume: Volume) -> Self {
        let Volume {
            clay,
            surface,
            latency,
            ..
        } = volume;
        Self {
            clay,
            surface,
            timing: haptic.clock.timing().clone(),
            latency,
        }
    }

    pub fn report(&self, picture: Counters) -> Value {
        json!({
            "ticks": self.timing.ticks,
            "missed_ticks": self.timing.missed_ticks,
            "tick_us": quantiles(&self.timing.tick, 1e3),
            "wake_late_us": quantiles(&self.timing.wake_late, 1e3),
            "edit_to_geometry_ms": quantiles(&self.latency, 1e6),
            "triangles": self.surface.triangle_count(),
            "volume_mm3": self.surface.volume_mm3(),
            "clay_bytes": self.clay.bytes(),
            "uploaded_bytes": picture.uploaded_bytes,
            "arena_bytes": picture.arena_bytes,
            "frames": picture.frames,
            "validation_messages": picture.validation_messages,
        })
    }
}

fn quantiles(histogram: &Histogram, unit_ns: f64) -> Value {
    let [p50, p99, p999] = [0.5, 0.99, 0.999].map(|fraction| histogram.quantile(fraction));
    let [p50, p99, p999, max] =
        [p50, p99, p999, histogram.max()].map(|time| time.as_nanos() as f64 / unit_ns);
    json!({ "p50": p50, "p99": p99, "p999": p999, "max": max })
}
