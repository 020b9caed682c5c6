//! The pictures that tools press into the clay.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, OnceLock};

use parking_lot::Mutex;

use super::tips::{PICTURES, drawn};
use crate::clay::Heights;

static LOADED: Mutex<BTreeMap<u64, Arc<Heights>>> = Mutex::new(BTreeMap::new());

/// Names a picture, so that a tool can carry it through the haptic thread. The default is a rosette.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Stamp(u64);

impl Stamp {
    /// Those that come with Barro, with their names.
    pub fn presets() -> impl Iterator<Item = (&'static str, Self)> {
        PICTURES
            .into_iter()
            .zip(0..)
            .map(|((name, _), number)| (name, Self(number)))
    }

    /// Those of the rosette, if the picture has been freed.
    pub fn heights(self) -> Arc<Heights> {
        static DRAWN: [OnceLock<Arc<Heights>>; PICTURES.len()] = [const { OnceLock::new() }; _];
        let loaded = LOADED.lock().get(&self.0).cloned();
        let preset = if self.0 < PICTURES.len() as u64 {
            self.0 as usize
        } else {
            0
        };
        loaded.unwrap_or_else(|| {
            DRAWN[preset]
                .get_or_init(|| Arc::new(drawn(PICTURES[preset].1)))
                .clone()
        })
    }
}

/// A picture that a brush works through: fully where it is white, and not at all where it is black.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Tip {
    pub stamp: Stamp,
    /// Whether it runs on along the stroke as from a roller. Otherwise it is pressed in again and again.
    pub is_rolled: bool,
}

/// Owns a picture, and frees it when dropped.
#[derive(Debug, PartialEq)]
pub struct LoadedStamp(Stamp);

impl LoadedStamp {
    pub fn new(heights: Heights) -> Self {
        static NEXT: AtomicU64 = AtomicU64::new(PICTURES.len() as u64);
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
