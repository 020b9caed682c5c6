//! The pictures that tools press into the clay.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, OnceLock};

use parking_lot::Mutex;

use super::tips::{PICTURES, drawn};
use crate::clay::Heights;

static LOADED: Mutex<BTreeMap<u64, Picture>> = Mutex::new(BTreeMap::new());

/// With its [`Heights::samples_in_radius`].
#[derive(Clone)]
struct Picture(Arc<Heights>, f32);

impl From<Heights> for Picture {
    fn from(heights: Heights) -> Self {
        let samples = heights.samples_in_radius();
        Self(Arc::new(heights), samples)
    }
}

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
        self.picture().0
    }

    /// How many samples along its radius it needs.
    pub fn samples_in_radius(self) -> f32 {
        self.picture().1
    }

    fn picture(self) -> Picture {
        static DRAWN: [OnceLock<Picture>; PICTURES.len()] = [const { OnceLock::new() }; _];
        let loaded = LOADED.lock().get(&self.0).cloned();
        let preset = if self.0 < PICTURES.len() as u64 {
            self.0 as usize
        } else {
            0
        };
        loaded.unwrap_or_else(|| {
            DRAWN[preset]
                .get_or_init(|| drawn(PICTURES[preset].1).into())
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
        let picture = heights.into();
        LOADED.lock().insert(number, picture);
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
