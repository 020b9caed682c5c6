//! Which of the desktop's monitors each of a rig's screens is.

use anyhow::{Context, Result, bail};
use barro_calibration::Screen;
use glam::IVec2;

use super::desktop::{Monitor, Plan};

/// A screen that names no monitor takes a free one of its size, or else any free one.
pub fn plan(screens: &[Screen], monitors: &[Monitor]) -> Result<Vec<Plan>> {
    let mut chosen: Vec<Option<usize>> = screens
        .iter()
        .map(|screen| named(screen, monitors))
        .collect::<Result<_>>()?;
    // Some drivers join two monitors into one wide one.
    if let ([first, second], [both]) = (screens, monitors)
        && both.size.x == first.pixels.x + second.pixels.x
    {
        let part = |screen: &Screen, left_px: u32| {
            Plan::Part(both.corner_px + IVec2::X * left_px as i32, screen.pixels)
        };
        return Ok(vec![part(first, 0), part(second, first.pixels.x)]);
    }
    for must_fit in [true, false] {
        for (at, screen) in screens.iter().enumerate() {
            let suits = |free: &usize| {
                !chosen.contains(&Some(*free))
                    && (!must_fit || monitors[*free].size == screen.pixels)
            };
            chosen[at] = chosen[at].or((0..monitors.len()).find(suits));
        }
    }
    match chosen.into_iter().collect::<Option<Vec<_>>>() {
        Some(chosen) if chosen.first() != chosen.get(1) => {
            Ok(chosen.into_iter().map(Plan::FullScreen).collect())
        }
        _ => bail!(
            "the rig needs a monitor of its own for each screen, and the desktop has {}; connect another, extend the desktop to it, or choose with --monitor",
            listed(monitors)
        ),
    }
}

fn named(screen: &Screen, monitors: &[Monitor]) -> Result<Option<usize>> {
    let find = |name: &String| {
        let is_named = |at: &usize| {
            monitors[*at].name.eq_ignore_ascii_case(name) || *name == (at + 1).to_string()
        };
        (0..monitors.len()).find(is_named).with_context(|| {
            format!(
                "there is no monitor `{name}`; the desktop has {}",
                listed(monitors)
            )
        })
    };
    screen.monitor.as_ref().map(find).transpose()
}

fn listed(monitors: &[Monitor]) -> String {
    let describe = |(number, monitor): (usize, &Monitor)| {
        format!(
            "{number}: {} ({} x {})",
            monitor.name, monitor.size.x, monitor.size.y
        )
    };
    match monitors {
        [] => "none".into(),
        _ => Vec::from_iter((1..).zip(monitors).map(describe)).join(", "),
    }
}

#[cfg(test)]
mod tests {
    use glam::{UVec2, Vec3};

    use super::*;

    #[test]
    fn a_named_monitor_wins_then_one_of_the_right_size() {
        let monitor = |name: &str, width| Monitor {
            name: name.into(),
            corner_px: IVec2::ZERO,
            size: UVec2::new(width, 1080),
        };
        let monitors = [
            monitor("eDP-1", 1440),
            monitor("DP-1", 1920),
            monitor("HDMI-1", 1920),
        ];
        let assigned = |names: [Option<&str>; 2], monitors: &[Monitor]| {
            let screens = names.map(|name| {
                let mut screen = Screen::new(Vec3::ZERO, Vec3::X, Vec3::Y, UVec2::new(1920, 1080));
                screen.monitor = name.map(String::from);
                screen
            });
            plan(&screens, monitors).map_err(|error| error.to_string())
        };
        let full = |monitors: [usize; 2]| Ok(monitors.map(Plan::FullScreen).to_vec());
        assert_eq!(assigned([None, None], &monitors), full([1, 2]));
        assert_eq!(assigned([None, Some("dp-1")], &monitors), full([2, 1]));
        assert_eq!(assigned([Some("1"), None], &monitors), full([0, 1]));
        assert_eq!(assigned([None, None], &monitors[..2]), full([1, 0]));
        assert!(
            assigned([Some("VGA"), None], &monitors)
                .unwrap_err()
                .contains("3: HDMI-1 (1920 x 1080)")
        );
        assert!(assigned([Some("2"), Some("DP-1")], &monitors).is_err());
        assert!(assigned([None, None], &monitors[..1]).is_err());
    }
}
