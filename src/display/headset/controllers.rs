//! The two controllers: reading them, and making them vibrate.

use glam::Vec2;
use openxr::{self as xr, Action, Binding};

use super::bindings::{Control, HANDS, suggest_all};
use super::tracking::{Fix, Tracking};
use crate::display::Controller;

/// Each frame renews a vibration, so this only ends one whose frames have stopped.
const VIBRATION_TIME_NS: i64 = 60_000_000;

/// A light grip gives this share of the greatest force, and counts as a whole squeeze.
const FULL_SQUEEZE_FORCE: f32 = 0.3;

type Session = xr::Session<xr::Vulkan>;

struct ControllerSpaces {
    path: xr::Path,
    aim: xr::Space,
    grip: xr::Space,
    fix: Fix,
    has_force_sensor: bool,
    is_vibrating: bool,
}

pub struct Controllers {
    hands: Vec<ControllerSpaces>,
    set: xr::ActionSet,
    vibration: Action<xr::Haptic>,
    trigger: Action<f32>,
    squeeze: Action<f32>,
    squeeze_force: Action<f32>,
    stick: Action<xr::Vector2f>,
    pad: Action<xr::Vector2f>,
    pad_click: Action<bool>,
    buttons: [Action<bool>; 2],
    pub profiles: Vec<&'static str>,
}

impl Controllers {
    pub fn new(session: &Session) -> xr::Result<Self> {
        let instance = session.instance();
        let path_of = |hand: usize| instance.string_to_path(&format!("/user/hand/{}", HANDS[hand]));
        let paths = [path_of(0)?, path_of(1)?];
        let set = instance.create_action_set("sculpting", "Sculpting", 0)?;
        let aim = set.create_action::<xr::Posef>("aim", "Tool", &paths)?;
        let grip = set.create_action::<xr::Posef>("grip", "Hand", &paths)?;
        let mut this = Self {
            hands: Vec::new(),
            vibration: set.create_action("contact", "Contact", &paths)?,
            trigger: set.create_action(
                "sculpt",
                "Sculpt, or smooth with the other hand",
                &paths,
            )?,
            squeeze: set.create_action("grab", "Grab the work", &paths)?,
            squeeze_force: set.create_action("grab_force", "Grab the work, by force", &paths)?,
            stick: set.create_action("stick", "Undo and tool size", &paths)?,
            pad: set.create_action("pad", "Undo and tool size, on a pad", &paths)?,
            pad_click: set.create_action("pad_click", "Press the pad", &paths)?,
            buttons: [
                set.create_action("invert", "Do the opposite, or change the panel", &paths)?,
                set.create_action("lead", "Recentre, or lead with this hand", &paths)?,
            ],
            profiles: Vec::new(),
            set,
        };
        this.profiles = suggest_all(|profile, controls| {
            let bind = |(control, path): (Control, String)| {
                let path = instance.string_to_path(&path)?;
                Ok(match control {
                    Control::Aim => Binding::new(&aim, path),
                    Control::Grip => Binding::new(&grip, path),
                    Control::Vibration => Binding::new(&this.vibration, path),
                    Control::Trigger => Binding::new(&this.trigger, path),
                    Control::Squeeze => Binding::new(&this.squeeze, path),
                    Control::SqueezeForce => Binding::new(&this.squeeze_force, path),
                    Control::Stick => Binding::new(&this.stick, path),
                    Control::Pad => Binding::new(&this.pad, path),
                    Control::PadClick => Binding::new(&this.pad_click, path),
                    Control::First => Binding::new(&this.buttons[0], path),
                    Control::Second => Binding::new(&this.buttons[1], path),
                })
            };
            let bindings = controls
                .into_iter()
                .map(bind)
                .collect::<xr::Result<Vec<_>>>()?;
            instance
                .suggest_interaction_profile_bindings(instance.string_to_path(profile)?, &bindings)
        });
        session.attach_action_sets(&[&this.set])?;
        for path in paths {
            let space =
                |pose: &Action<xr::Posef>| pose.create_space(session, path, xr::Posef::IDENTITY);
            this.hands.push(ControllerSpaces {
                path,
                aim: space(&aim)?,
                grip: space(&grip)?,
                fix: Fix::default(),
                has_force_sensor: false,
                is_vibrating: false,
            });
        }
        Ok(this)
    }

    /// As they are predicted to be at `time`.
    pub fn read(
        &mut self,
        session: &Session,
        tracking: &Tracking,
        time: xr::Time,
    ) -> xr::Result<[Option<Controller>; 2]> {
        session.sync_actions(&[xr::ActiveActionSet::new(&self.set)])?;
        let mut controllers = [None; 2];
        for (
            ControllerSpaces {
                path,
                aim,
                grip,
                fix,
                has_force_sensor,
                ..
            },
            controller,
        ) in self.hands.iter_mut().zip(&mut controllers)
        {
            let (Some(grip_to_room), Some(aim_to_room)) = (
                tracking.locate(grip, fix, time)?,
                tracking.locate(aim, fix, time)?,
            ) else {
                continue;
            };
            let is_held = |button: &Action<bool>| {
                button
                    .state(session, *path)
                    .map(|state| state.current_state)
            };
            let level =
                |lever: &Action<f32>| lever.state(session, *path).map(|state| state.current_state);
            let stick = if is_held(&self.pad_click)? {
                &self.pad
            } else {
                &self.stick
            };
            let (stick, force) = (
                stick.state(session, *path)?.current_state,
                level(&self.squeeze_force)?,
            );
            *has_force_sensor |= force > 0.0;
            *controller = Some(Controller {
                aim_to_room,
                grip_to_room,
                is_hidden: !fix.is_sound,
                trigger: level(&self.trigger)?,
                squeeze: if *has_force_sensor {
                    (force / FULL_SQUEEZE_FORCE).min(1.0)
                } else {
                    level(&self.squeeze)?
                },
                stick: Vec2::new(stick.x, stick.y),
                buttons: [is_held(&self.buttons[0])?, is_held(&self.buttons[1])?],
            });
        }
        Ok(controllers)
    }

    pub fn vibrate(&mut self, session: &Session, amplitudes: [f32; 2]) -> xr::Result<()> {
        for (hand, amplitude) in self.hands.iter_mut().zip(amplitudes) {
            let was_vibrating = std::mem::replace(&mut hand.is_vibrating, amplitude > 0.0);
            if hand.is_vibrating {
                let vibration = xr::HapticVibration::new()
                    .amplitude(amplitude.min(1.0))
                    .frequency(xr::FREQUENCY_UNSPECIFIED)
                    .duration(xr::Duration::from_nanos(VIBRATION_TIME_NS));
                self.vibration
                    .apply_feedback(session, hand.path, &vibration)?;
            } else if was_vibrating {
                self.vibration.stop_feedback(session, hand.path)?;
            }
        }
        Ok(())
    }
}
