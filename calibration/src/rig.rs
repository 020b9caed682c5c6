//! A stereo display whose eyes and screens have been measured.

use std::fmt;

use glam::{Vec2, Vec3};

use crate::{Placement, Screen, View};

/// How far from square a screen's measured corners may be.
const MOST_SKEW_DEG: f32 = 5.0;
const SHORTEST_EDGE_MM: f32 = 10.0;
/// From an eye to a screen's plane.
const LEAST_DISTANCE_MM: f32 = 25.0;
/// A monitor may touch its mirror, and be measured this badly.
const MIRROR_SLACK_MM: f32 = 2.0;

/// How the two eyes' pictures reach the monitor. The first part named is the left eye's.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stereo {
    /// One picture, from midway between the eyes.
    Mono,
    /// The left and the right half, each of which the monitor stretches over its whole width.
    SideBySide,
    /// The upper and the lower half, stretched likewise.
    TopBottom,
    /// Even and odd rows, counted from 0 at the top.
    RowInterlaced,
    /// Even and odd columns, counted from 0 at the left.
    ColumnInterlaced,
    /// Pixels whose row and column add up to an even and to an odd number.
    Checkerboard,
    /// Red, and green with blue.
    Anaglyph,
    /// The two layers of a stereo swapchain.
    QuadBuffer,
    /// The first and the second screen.
    TwoScreens,
}

impl Stereo {
    /// With their names in a profile.
    pub const NAMED: &[(&str, Self)] = &[
        ("mono", Self::Mono),
        ("side-by-side", Self::SideBySide),
        ("top-bottom", Self::TopBottom),
        ("row-interlaced", Self::RowInterlaced),
        ("column-interlaced", Self::ColumnInterlaced),
        ("checkerboard", Self::Checkerboard),
        ("anaglyph", Self::Anaglyph),
        ("quad-buffer", Self::QuadBuffer),
        ("two-screens", Self::TwoScreens),
    ];
}

/// In the workspace's coordinates, which are where the hand and the clay are.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Rig {
    /// Midway between the eyes, which lie along X.
    pub eye_mm: Vec3,
    pub ipd_mm: f32,
    pub stereo: Stereo,
    /// Gives each eye's part of the monitor to the other.
    pub swap_eyes: bool,
    /// Two for [`Stereo::TwoScreens`], and otherwise one.
    pub screens: Vec<Screen>,
    /// `None` until it is calibrated.
    pub stylus: Option<Placement>,
}

/// Why no such rig can be built.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct RigError {
    screen: Option<usize>,
    problem: String,
}

impl RigError {
    /// The index of the screen at fault, if it is one.
    pub fn screen(&self) -> Option<usize> {
        self.screen
    }
}

impl fmt::Display for RigError {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(&self.problem)
    }
}

impl std::error::Error for RigError {}

impl Rig {
    /// With eyes 63 mm apart, as most adults' nearly are.
    pub fn new(eye_mm: Vec3, stereo: Stereo, screens: Vec<Screen>) -> Self {
        Self {
            eye_mm,
            ipd_mm: 63.0,
            stereo,
            swap_eyes: false,
            screens,
            stylus: None,
        }
    }

    /// The other methods need a rig that passes this.
    pub fn check(&self) -> Result<(), RigError> {
        let (needed, count) = (
            1 + usize::from(self.stereo == Stereo::TwoScreens),
            self.screens.len(),
        );
        if count != needed {
            let problem = match needed {
                2 => format!("two-screens stereo needs two screens, not {count}"),
                _ => format!(
                    "this stereo mode needs one screen, not {count}; only two-screens takes two"
                ),
            };
            return Err(RigError {
                screen: None,
                problem,
            });
        }
        for (at, screen) in self.screens.iter().enumerate() {
            let eyes_mm = [-0.5, 0.5].map(|side| self.eye_mm + Vec3::X * side * self.ipd_mm);
            if let Some(problem) = eyes_mm
                .into_iter()
                .find_map(|eye_mm| impossibility(screen, eye_mm))
            {
                return Err(RigError {
                    screen: Some(at),
                    problem,
                });
            }
        }
        Ok(())
    }

    /// The left and the right eye's views, or the one view of [`Stereo::Mono`].
    pub fn views(&self) -> Vec<View> {
        if self.stereo == Stereo::Mono {
            return vec![self.screens[0].view(self.eye_mm)];
        }
        let view = |eye: usize| {
            let screen = &self.screens[(eye ^ usize::from(self.swap_eyes)) % self.screens.len()];
            screen.view(self.eye_mm + Vec3::X * (eye as f32 - 0.5) * self.ipd_mm)
        };
        vec![view(0), view(1)]
    }
}

fn impossibility(screen: &Screen, eye_mm: Vec3) -> Option<String> {
    let pane = screen.pane;
    if !pane.size_mm().cmpge(Vec2::splat(SHORTEST_EDGE_MM)).all() {
        let [width, height] = pane.size_mm().to_array();
        return Some(format!(
            "the screen's corners make it {width:.1} by {height:.1} mm; give three different corners, in millimetres"
        ));
    }
    let angle_deg = pane.across_mm.angle_between(-pane.down_mm).to_degrees();
    if (angle_deg - 90.0).abs() > MOST_SKEW_DEG {
        return Some(format!(
            "the screen's edges meet at {angle_deg:.0} degrees at the lower left corner, not at 90; measure its corners again"
        ));
    }
    if let Some(mirror) = screen.mirror {
        if mirror.normal.try_normalize().is_none() {
            return Some(
                "the mirror's normal has no direction; a level mirror has [0, 1, 0]".into(),
            );
        }
        let eye_height_mm = mirror.distance_mm(eye_mm);
        let is_beyond = |place| {
            mirror.distance_mm(pane.point_mm(place)) * eye_height_mm.signum() < -MIRROR_SLACK_MM
        };
        if eye_height_mm.abs() < MIRROR_SLACK_MM {
            return Some("an eye lies in the mirror's plane, so it sees no reflection; check the eye and the mirror".into());
        }
        if [Vec2::ZERO, Vec2::X, Vec2::Y, Vec2::ONE]
            .into_iter()
            .any(is_beyond)
        {
            return Some("the screen reaches behind the mirror, where the eye cannot see its reflection; give the corners of the physical monitor, on the eye's side of the mirror".into());
        }
    }
    let apparent = screen.apparent_pane();
    let distance_mm = apparent.front().dot(eye_mm - apparent.top_left_mm);
    if distance_mm.is_nan() || distance_mm.abs() < LEAST_DISTANCE_MM {
        return Some("an eye lies in the screen's plane, so it sees the screen edge-on; check the eye and the corners".into());
    }
    // A reflected monitor may have been set to reverse its own image, so either side can be its face.
    (screen.mirror.is_none() && distance_mm < 0.0).then(|| {
        "the eye is behind the screen; check which corner is which, or add the mirror that it is seen in".into()
    })
}

#[cfg(test)]
mod tests {
    use glam::UVec2;

    use super::*;
    use crate::Mirror;

    const EYE_MM: Vec3 = Vec3::new(0.0, 300.0, 350.0);

    /// Face down over a level mirror, with corners that are a degree from square.
    fn hung_screen() -> Screen {
        let corners = [
            [-200.0, 250.0, -50.0],
            [200.0, 250.0, -50.0],
            [-196.0, 400.0, 150.0],
        ]
        .map(Vec3::from);
        let mut screen = Screen::new(corners[0], corners[1], corners[2], UVec2::new(1600, 1000));
        screen.mirror = Some(Mirror {
            point_mm: Vec3::Y * 150.0,
            normal: Vec3::Y * -3.0,
        });
        screen
    }

    #[test]
    fn a_point_behind_a_pixel_s_reflection_is_drawn_on_that_pixel() {
        let screen = hung_screen();
        let view = screen.view(EYE_MM);
        assert!(view.is_mirrored());
        for place in [Vec2::ZERO, Vec2::ONE, Vec2::new(0.2, 0.7)] {
            let on_monitor = screen.pane.point_mm(place);
            let reflected = on_monitor.with_y(300.0 - on_monitor.y);
            for share in [0.7, 1.0, 1.6] {
                let clip = (view.eye_to_clip * view.world_to_eye)
                    .project_point3(EYE_MM.lerp(reflected, share));
                assert!(
                    ((clip.truncate() + 1.0) / 2.0).abs_diff_eq(place, 1e-5),
                    "{clip}"
                );
            }
        }
    }

    #[test]
    fn turning_the_image_tries_every_way_and_text_reads_in_all_of_them() {
        let mut screen = hung_screen();
        let (readable, mut corners) = (screen.readable_pane(EYE_MM), Vec::new());
        assert!(readable.across_mm.x > 0.0 && readable.down_mm.y < 0.0);
        for _ in 0..4 {
            assert!(!corners.contains(&screen.pane.top_left_mm));
            corners.push(screen.pane.top_left_mm);
            screen.turn_image();
            assert_eq!(screen.readable_pane(EYE_MM), readable);
        }
        assert_eq!(screen, hung_screen());
    }
}
