//! A brush's stroke over clay that is much finer than the brush needs. It works on a [`StandIn`] until the stroke ends.

use super::dabs::{Brush, Dab, LONGEST_GAP};
use crate::clay::{Clay, StandIn, Wear};

/// What a brush does to detail that is too fine for its own samples.
#[derive(Clone, Copy)]
pub enum OnDetail {
    /// It rides on the surface.
    Carries,
    /// It is evened out. This gives [`Wear::erasing`].
    Erases(fn(&Dab) -> f32),
    /// The same, but only where the surface faces the brush.
    ErasesFacing(fn(&Dab) -> f32),
    /// It goes along with the brush, by this many millimetres in the middle.
    Drags(fn(&Dab) -> f32),
    /// No distance changes, so the stroke can be made again on the fine clay in a few large dabs.
    Recolours,
}

pub struct OverDetail {
    brush: Brush,
    stand_in: StandIn,
    /// The dabs so far, of which those that lie close together have become one.
    dabs: Vec<Dab>,
}

impl OverDetail {
    /// `None` if `dab` is quick enough on the clay itself.
    pub fn if_needed(brush: Brush, clay: &Clay, dab: &Dab) -> Option<Self> {
        Some(Self {
            brush,
            stand_in: StandIn::if_needed(
                clay,
                &dab.footprints(clay),
                !matches!(brush.on_detail, OnDetail::Recolours),
            )?,
            dabs: Vec::new(),
        })
    }

    pub fn stand_in(&self) -> &Clay {
        &self.stand_in.worked
    }

    /// False if `dab` asks for other detail than the stroke has had so far.
    pub fn suits(&self, dab: &Dab) -> bool {
        dab.footprints(self.stand_in()).level == self.stand_in.level()
    }

    pub fn dab(&mut self, dab: &Dab) {
        self.stand_in.prepare(&dab.footprints(self.stand_in()));
        self.brush.dab(&mut self.stand_in.worked, dab);
        match self
            .dabs
            .last_mut()
            .and_then(|last| Some((joined(last, dab)?, last)))
        {
            Some((both, last)) => *last = both,
            None => self.dabs.push(*dab),
        }
    }

    /// Gives the stroke's effect to `clay`, which must be as it was when this began.
    pub fn finish(self, clay: &mut Clay) {
        let none: fn(&Dab) -> f32 = |_| 0.0;
        let (erasing, is_one_sided, drag_mm) = match self.brush.on_detail {
            OnDetail::Carries => (none, false, none),
            OnDetail::Erases(erasing) => (erasing, false, none),
            OnDetail::ErasesFacing(erasing) => (erasing, true, none),
            OnDetail::Drags(drag_mm) => (none, false, drag_mm),
            OnDetail::Recolours => {
                return self.dabs.iter().for_each(|dab| self.brush.dab(clay, dab));
            }
        };
        let wear = |dab: &Dab| Wear {
            touch: dab.footprints(clay),
            erasing: erasing(dab),
            is_one_sided,
            drag: drag_mm(dab) / clay.lattice().spacing_at_mm(0),
        };
        *clay = (self.stand_in).with_detail(&Vec::from_iter(self.dabs.iter().map(wear)));
    }
}

/// One dab for two, if they are alike and lie close together.
fn joined(first: &Dab, second: &Dab) -> Option<Dab> {
    let settings = |dab: &Dab| {
        (
            dab.shape,
            dab.radius_mm,
            dab.strength,
            dab.tip,
            dab.inverted,
            dab.colour,
            dab.symmetry,
        )
    };
    let both = Dab {
        amount: first.amount + second.amount,
        travel_mm: first.travel_mm + second.travel_mm,
        early_way_mm: None,
        ..*second
    };
    let apart_mm = both
        .travel_mm
        .length()
        .max(first.centre_mm.distance(second.centre_mm));
    (settings(first) == settings(second)
        && both.amount <= 0.25
        && apart_mm <= LONGEST_GAP * both.radius_mm)
        .then_some(both)
}
