//! The line that is dragged with the mouse to cut by a plane.

use glam::{Quat, Vec2, Vec3};

use crate::tools::{HeldTool, Motion};
use crate::ui::Camera;

/// A shorter drag gives no direction to cut in.
const SHORTEST_PX: f32 = 12.0;

/// Its ends, in pixels.
#[derive(Default)]
pub struct SliceDrag(Option<[Vec2; 2]>);

impl SliceDrag {
    /// Running so that what goes is on its right.
    pub fn line(&self, is_inverted: bool) -> Option<[Vec2; 2]> {
        let [from, to] = self
            .0
            .filter(|[from, to]| from.distance(*to) >= SHORTEST_PX)?;
        Some(if is_inverted { [to, from] } else { [from, to] })
    }

    /// `pixel` is the pointer while it drags. Returns the cut when it lets go.
    pub fn follow(
        &mut self,
        pixel: Option<Vec2>,
        held: HeldTool,
        detail_mm: f32,
        camera: &Camera,
    ) -> Option<Motion> {
        let line = self.line(false).filter(|_| pixel.is_none());
        self.0 = pixel.map(|pixel| [self.0.map_or(pixel, |[from, _]| from), pixel]);
        let [from, to] = line?;
        let [start_mm, end_mm] = [from, to].map(|pixel| camera.on_pivot_plane(pixel));
        let normal = (end_mm - start_mm)
            .cross(-camera.ray_through(from).direction)
            .normalize();
        Some(Motion::instant(
            held,
            [start_mm; 2],
            Quat::from_rotation_arc(Vec3::Z, normal),
            detail_mm,
        ))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_drag_down_the_picture_cuts_off_its_own_right_side_and_a_click_nothing() {
        let camera = Camera::framing(
            [Vec3::ONE, Vec3::NEG_ONE].into_iter(),
            glam::UVec2::splat(400),
        );
        let (mut drag, held) = (
            SliceDrag::default(),
            HeldTool::new(&crate::tools::SLICE, 1.0),
        );
        let mut cut = |ys: [f32; 2]| {
            ys.iter().for_each(|&y| {
                assert!(
                    drag.follow(Some(Vec2::new(200.0, y)), held, 1.0, &camera)
                        .is_none()
                )
            });
            drag.follow(None, held, 1.0, &camera)
        };
        assert!(cut([100.0, 105.0]).is_none());
        let gone = cut([100.0, 300.0]).unwrap().orientation * Vec3::Z;
        assert!(
            gone.abs_diff_eq(camera.eye_to_world() * Vec3::NEG_X, 1e-3),
            "{gone}"
        );
    }
}
