//! A coarse copy that a large brush works on in place of fine clay, so that a dab costs what the brush's size needs.
//!
//! The copy is made as the brush comes to it. When the stroke ends, the detail is put back in one resampling: each point of the
//! new surface is matched with the point of the old one that it came from, and takes the detail that was there.

mod coarsen;
mod evening;
mod origins;
mod restore;
mod summaries;
mod ways;

pub use summaries::PendingSummaries;

use super::brush::Touch;
use super::node::Node;
use super::region::Region;
use super::tree::Clay;

/// A brush cannot keep up with the hand if each dab visits more bricks than this. A large one on plain clay visits 600.
const MOST_VISITS: usize = 3500;

/// What a stretch of a stroke has done to the detail, besides moving the surface that it lies on.
pub struct Wear {
    pub touch: Touch,
    /// At full weight, e to the power of minus this is left of the detail's height.
    pub erasing: f32,
    /// Whether it erases only on surfaces that face the way of the footprints' direction.
    pub is_one_sided: bool,
    /// How far it drags the detail along the footprints' heading at full weight, in lattice units.
    pub drag: f32,
}

pub struct StandIn {
    /// No leaf that the brush reaches is finer than this.
    level: i32,
    /// The clay as the brush found it.
    fine: Clay,
    /// The same with all coarsened that the brush has come to.
    unworked: Clay,
    /// That, as the brush has left it.
    pub worked: Clay,
}

impl StandIn {
    /// One for `clay`, if what is finer than its own level makes `touch` too slow. A brush that `moves_surface` takes twice the
    /// steps for each such level.
    pub fn if_needed(clay: &Clay, touch: &Touch, moves_surface: bool) -> Option<Self> {
        let (mut bricks, mut finer) = (0, 0);
        let is_too_slow = |(region, leaf): (Region, &Node)| {
            if matches!(leaf, Node::Brick(_)) {
                (bricks, finer) = (bricks + 1, (touch.level - region.level).clamp(finer, 16));
            }
            finer > 0 && bricks << (finer * i32::from(moves_surface)) > MOST_VISITS
        };
        touch.leaves(clay).any(is_too_slow).then(|| Self {
            level: touch.level,
            fine: clay.clone(),
            unworked: clay.clone(),
            worked: clay.clone(),
        })
    }

    pub fn level(&self) -> i32 {
        self.level
    }

    /// Coarsens what `touch` reaches, and as much around that as the balance needs. Call it before each dab.
    pub fn prepare(&mut self, touch: &Touch) {
        let root_level = self.worked.root_region().level;
        if self.unworked.root_region().level < root_level {
            self.unworked = self.unworked.wrapped(root_level);
        }
        for (region, leaf) in coarsen::under(&self.unworked, touch, self.level) {
            self.unworked.replace(region, leaf.clone());
            self.worked.replace(region, leaf);
        }
    }

    /// The clay as the brush has shaped it, with its detail. `wears` are in the order of the stroke.
    pub fn with_detail(&self, wears: &[Wear]) -> Clay {
        restore::restored(self, wears)
    }
}
