//! What a run leaves: the clay, and the figures of `report.json`.

use barro_haptics::{Histogram, Timing};
use serde_json::{Value, json};

use super::haptic::Haptic;
use super::surfaces::Surfaces;
use super::volume::Volume;
use crate::display::Shown;
use crate::document::Document;

pub struct Outcome {
    pub document: Document,
    pub surfaces: Surfaces,
    /// Why a command of the script could not be carried out.
    pub failure: Option<String>,
    timing: Timing,
    latency: Histogram,
}

impl Outcome {
    pub(super) fn new(haptic: &Haptic, mut volume: Volume) -> Self {
        volume.close();
        let (document, timing) = (
            volume.editor.document().clone(),
            haptic.clock.timing().clone(),
        );
        Self {
            document,
            surfaces: volume.surfaces,
            failure: volume.failure,
            timing,
            latency: volume.latency.histogram,
        }
    }

    pub fn report(
        &self,
        Shown {
            counters: picture,
            frame_times,
            headset,
        }: Shown,
    ) -> Value {
        json!({
            "ticks": self.timing.ticks,
            "missed_ticks": self.timing.missed_ticks,
            "tick_us": quantiles(&self.timing.tick, 1e3),
            "wake_late_us": quantiles(&self.timing.wake_late, 1e3),
            "edit_to_geometry_ms": quantiles(&self.latency, 1e6),
            "triangles": self.surfaces.triangle_count(),
            "volume_mm3": self.surfaces.volume_mm3(),
            "clay_bytes": self.document.clay_bytes(),
            "drawn_triangles": picture.triangles,
            "uploaded_bytes": picture.uploaded_bytes,
            "arena_bytes": picture.arena_bytes,
            "frames": picture.frames,
            "frame_cpu_ms": quantiles(&frame_times, 1e6),
            "device_ms": Value::from_iter(picture.pass_times.means_ms()),
            "validation_messages": picture.validation_messages,
            "headset": headset,
        })
    }
}

fn quantiles(histogram: &Histogram, unit_ns: f64) -> Value {
    let [p50, p99, p999] = [0.5, 0.99, 0.999].map(|fraction| histogram.quantile(fraction));
    let [p50, p99, p999, max] =
        [p50, p99, p999, histogram.max()].map(|time| time.as_nanos() as f64 / unit_ns);
    json!({ "p50": p50, "p99": p99, "p999": p999, "max": max })
}
