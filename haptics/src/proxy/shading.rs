//! Force shading: turning the reaction from the facets' normal to the smooth surface's.

use glam::Vec3;

use super::solver::{Solution, Support};
use crate::collision::SphereTree;

/// Normals that differ by less than this many radians are facets of one smooth surface. By twice
/// this they mark a true edge, which is left as it is.
const SMOOTH_RAD: f32 = 0.15;

/// What to add to the unit reaction of a tool to shade it. `touched` gives the point of the
/// surface behind a support.
pub(super) fn tilt(
    surface: &SphereTree,
    radius_mm: f32,
    touch: &Solution,
    touched: impl Fn(&Support) -> Vec3,
) -> Vec3 {
    let (mut tilt, mut total_load) = (Vec3::ZERO, 0.0);
    for support in touch.supports() {
        let (normal, load) = (support.normal.as_vec3(), support.load_mm as f32);
        total_load += load;
        // A stand-in's point lies a little off the true surface.
        if let Some(point) = surface.nearest(touched(support), 0.01 * radius_mm) {
            let turn = point.normal - normal;
            tilt += turn * load * (2.0 - turn.length() / SMOOTH_RAD).clamp(0.0, 1.0);
        }
    }
    tilt / total_load.max(f32::MIN_POSITIVE)
}
