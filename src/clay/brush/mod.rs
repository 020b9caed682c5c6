//! The brushes: tools that work on the surface under a footprint which fades toward its edge.
//!
//! Lengths here are lattice units, unless a name says otherwise.

mod crease;
mod emboss;
mod flatten;
mod flow;
mod footprint;
mod inflate;
mod lanes;
mod padded;
mod paint;
mod press;
mod smooth;
mod stencil;
mod touch;
mod tug;
mod warp;

pub use self::press::Press;
use self::touch::Touch;
use super::{Brush, Clay, Dab, Symmetry};

impl Clay {
    pub(super) fn dab(&mut self, dab: &Dab, detail_mm: f32, symmetry: Symmetry) {
        let is_finite = dab.centre_mm.is_finite() && (dab.amount * dab.radius_mm).is_finite();
        if !(is_finite && dab.amount > 0.0 && dab.radius_mm > 0.0) {
            return;
        }
        let touch = Touch::of_dab(self, dab, detail_mm, symmetry);
        touch.prepare(self, dab.brush == Brush::Mask && !dab.inverted);
        match dab.brush {
            Brush::Smooth => smooth::apply(self, &touch, dab),
            Brush::Flatten => flatten::apply(self, &touch, dab),
            Brush::Inflate => inflate::apply(self, &touch, dab),
            Brush::Crease => crease::apply(self, &touch, dab),
            Brush::Paint(colour) => paint::colour(self, &touch, dab, colour),
            Brush::Mask => paint::mask(self, &touch, dab),
        }
    }
}

impl Dab {
    /// The amount, negative if inverted.
    fn signed_amount(&self) -> f32 {
        if self.inverted {
            -self.amount
        } else {
            self.amount
        }
    }
}
