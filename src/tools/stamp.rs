//! The pictures that tools press into the clay.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, LazyLock};

use glam::UVec2;
use parking_lot::Mutex;

use crate::clay::Heights;

static LOADED: Mutex<BTreeMap<u64, Arc<Heights>>> = Mutex::new(BTreeMap::new());

/// Names a picture, so that a tool can carry it through the haptic thread. The default is a rosette.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Stamp(u64);

impl Stamp {
    /// Those of the rosette, if the picture has been freed.
    pub fn heights(self) -> Arc<Heights> {
        static ROSETTE: LazyLock<Arc<Heights>> = LazyLock::new(|| Arc::new(rosette()));
        let loaded = LOADED.lock().get(&self.0).cloned();
        loaded.unwrap_or_else(|| ROSETTE.clone())
    }
}

/// Owns a picture, and frees it when dropped.
#[derive(Debug, PartialEq)]
pub struct LoadedStamp(Stamp);

impl LoadedStamp {
    pub fn new(heights: Heights) -> Self {
        static NEXT: AtomicU64 = AtomicU64::new(1);
        let number = NEXT.fetch_add(1, Ordering::Relaxed);
        LOADED.lock().insert(number, Arc::new(heights));
        Self(Stamp(number))
    }

    pub fn stamp(&self) -> Stamp {
        self.0
    }
}

impl Drop for LoadedStamp {
    fn drop(&mut self) {
        LOADED.lock().remove(&self.0.0);
    }
}

fn rosette() -> Heights {
    const SIDE: u32 = 256;
    let level = |at: u32| {
        let place = UVec2::new(at % SIDE, at / SIDE).as_vec2() * 2.0 / (SIDE - 1) as f32 - 1.0;
        let outward = place.length() / (0.8 + 0.17 * (8.0 * place.to_angle()).cos());
        let petal = 4.0 * (outward - 0.25) * (1.0 - outward) / 0.5625;
        let height = petal.max(1.0 - 12.0 * place.length_squared());
        (height.clamp(0.0, 1.0) * f32::from(u16::MAX)) as u16
    };
    Heights {
        size: UVec2::splat(SIDE),
        levels: (0..SIDE * SIDE).map(level).collect(),
    }
}
