//! Smudge: drags the surface and its paint along with the brush, as a wet finger does.

use barro_haptics::simd::f32x8;

use super::dabs::{Brush, Centre, Dab};
use super::over_detail::OnDetail;
use super::row::{Edit, Tool};
use crate::clay::Clay;
use crate::clay::brush::lanes::Vectors;
use crate::clay::brush::{Footprint, Touch, Warp};

pub static SMUDGE: Tool = Tool {
    name: "smudge",
    label: "Smudge",
    icon: egui_phosphor::regular::HAND_SWIPE_RIGHT,
    key: Some("U"),
    help: "Drags the surface and its paint along.",
    edit: Edit::Dabs(Brush {
        centre: Centre::OverFirstSurface,
        apply,
        on_detail: OnDetail::Drags(length_mm),
    }),
    ..Tool::BRUSH
};

/// The longest drag of one dab, in radii. It stretches or squeezes the clay by less than half.
const LONGEST: f32 = 0.3;

/// How far a dab drags the clay under its middle. At a strength of 1 that keeps up with the brush.
fn length_mm(dab: &Dab) -> f32 {
    let way_mm = dab.travel_mm.reject_from_normalized(dab.normal).length();
    way_mm.min(dab.amount.min(LONGEST) * dab.radius_mm)
}

fn apply(clay: &mut Clay, dab: &Dab) {
    let length_mm = length_mm(dab);
    if length_mm > 0.0 {
        let mut footprint = dab.footprint(clay);
        footprint.direction = footprint.heading;
        let warp = Warp {
            touch: Touch::new(clay, &footprint, dab.symmetry, dab.detail_mm),
            length: length_mm / clay.lattice().spacing_at_mm(0),
            only: None,
            shares,
        };
        warp.apply(clay);
    }
}

#[inline(always)]
fn shares(_: usize, footprint: &Footprint, offsets: Vectors, weight: f32x8) -> f32x8 {
    footprint.patterned(offsets, weight)
}
