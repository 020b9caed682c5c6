//! The sculptor's settings, and who has been told of them.

use anyhow::Result;

use super::errands::Errands;
use crate::files::remembered::Preferences;
use crate::station::threads::Order;

pub struct LivePreferences {
    pub now: Preferences,
    /// What the settings file holds; `None` if it is broken, and must be left alone.
    stored: Option<Preferences>,
    storing: Errands<Result<()>>,
    /// The undo budget and the merge tolerance that the volume thread was given last.
    tuned: Option<(usize, Option<f32>)>,
}

impl LivePreferences {
    /// A script has limits of its own, which stand until the sculptor changes one.
    pub fn new(stored: Option<Preferences>, is_playing_script: bool) -> Result<Self> {
        let mut preferences = Self {
            now: stored.clone().unwrap_or_default(),
            stored,
            storing: Errands::start("settings")?,
            tuned: None,
        };
        if is_playing_script {
            preferences.take_order();
        }
        Ok(preferences)
    }

    /// What the volume thread has yet to be told.
    pub fn take_order(&mut self) -> Option<Order> {
        let limits @ (undo_budget_bytes, merge_tolerance_mm) =
            (self.now.undo_budget_bytes(), self.now.merge_tolerance_mm);
        (self.tuned.replace(limits) != Some(limits)).then_some(Order::Tune {
            undo_budget_bytes,
            merge_tolerance_mm,
        })
    }

    /// Starts storing any change, once the last one is stored. A change that could not be stored is reported once.
    pub fn store(&mut self) -> Result<()> {
        let outcome = self.storing.take_result();
        if !self.storing.is_busy() {
            self.start_storing();
        }
        outcome.unwrap_or(Ok(()))
    }

    fn start_storing(&mut self) {
        if let Some(stored) = self.stored.as_mut().filter(|stored| **stored != self.now) {
            stored.clone_from(&self.now);
            let stored = stored.clone();
            self.storing.run(move || stored.store());
        }
    }

    /// Returns once every change is stored.
    pub fn close(mut self) -> Result<()> {
        self.start_storing();
        self.storing.finish().into_iter().collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_volume_thread_is_told_each_change_once_and_a_script_keeps_its_limits() {
        for is_playing_script in [false, true] {
            let mut preferences = LivePreferences::new(None, is_playing_script).unwrap();
            assert_eq!(preferences.take_order().is_none(), is_playing_script);
            preferences.now.ui_scale = 2.0;
            assert!(preferences.take_order().is_none());
            preferences.now.undo_budget_mb = 3;
            assert!(matches!(
                preferences.take_order(),
                Some(Order::Tune {
                    undo_budget_bytes: 3_000_000,
                    ..
                })
            ));
        }
    }
}
