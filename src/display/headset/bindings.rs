//! Which control of each kind of controller does what. No system button is bound: those are the runtime's.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Control {
    Aim,
    Grip,
    Vibration,
    Trigger,
    Squeeze,
    /// Replaces `Squeeze` once it has been felt: an Index reports a full squeeze for a hand that merely holds it.
    SqueezeForce,
    Stick,
    /// Stands in for the stick while `PadClick` is held.
    Pad,
    PadClick,
    First,
    Second,
}

pub const HANDS: [&str; 2] = ["left", "right"];

/// A control's path under each hand.
type Binding = (Control, [&'static str; 2]);

const fn both(control: Control, path: &'static str) -> Binding {
    (control, [path, path])
}

const COMMON: [Binding; 3] = [
    both(Control::Aim, "input/aim/pose"),
    both(Control::Grip, "input/grip/pose"),
    both(Control::Vibration, "output/haptic"),
];
const TRIGGER: Binding = both(Control::Trigger, "input/trigger/value");
const STICK: Binding = both(Control::Stick, "input/thumbstick");
const SQUEEZE_BUTTON: Binding = both(Control::Squeeze, "input/squeeze/click");
const SQUEEZE_LEVER: Binding = both(Control::Squeeze, "input/squeeze/value");
const MENU: Binding = both(Control::First, "input/menu/click");

const PROFILES: [(&str, &[Binding]); 5] = [
    (
        "valve/index_controller",
        &[
            TRIGGER,
            SQUEEZE_LEVER,
            STICK,
            both(Control::SqueezeForce, "input/squeeze/force"),
            both(Control::First, "input/a/click"),
            both(Control::Second, "input/b/click"),
        ],
    ),
    (
        "oculus/touch_controller",
        &[
            TRIGGER,
            SQUEEZE_LEVER,
            STICK,
            (Control::First, ["input/x/click", "input/a/click"]),
            (Control::Second, ["input/y/click", "input/b/click"]),
        ],
    ),
    (
        "htc/vive_controller",
        &[
            TRIGGER,
            SQUEEZE_BUTTON,
            MENU,
            both(Control::Pad, "input/trackpad"),
            both(Control::PadClick, "input/trackpad/click"),
        ],
    ),
    (
        "microsoft/motion_controller",
        &[
            TRIGGER,
            SQUEEZE_BUTTON,
            STICK,
            MENU,
            both(Control::Second, "input/trackpad/click"),
        ],
    ),
    (
        "khr/simple_controller",
        &[
            both(Control::Trigger, "input/select/click"),
            both(Control::Squeeze, "input/menu/click"),
        ],
    ),
];

/// Offers each profile's path and its bindings to `suggest`, and returns the profiles that it took.
pub fn suggest_all<E: std::fmt::Display>(
    mut suggest: impl FnMut(&str, Vec<(Control, String)>) -> Result<(), E>,
) -> Vec<&'static str> {
    let paths = |&(control, paths): &Binding| {
        [0, 1].map(|hand| {
            (
                control,
                format!("/user/hand/{}/{}", HANDS[hand], paths[hand]),
            )
        })
    };
    let mut taken = Vec::new();
    for (profile, own) in PROFILES {
        let bindings = COMMON.iter().chain(own).flat_map(paths).collect();
        match suggest(&format!("/interaction_profiles/{profile}"), bindings) {
            Ok(()) => taken.push(profile),
            Err(cause) => tracing::warn!("the OpenXR runtime does not take {profile}: {cause}"),
        }
    }
    taken
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_rejected_profile_does_not_stop_the_rest_and_no_system_button_is_bound() {
        let taken = suggest_all(|profile, bindings| {
            assert!(bindings.iter().all(|(_, path)| !path.contains("system")));
            if profile.contains("valve") {
                Err("unsupported")
            } else {
                Ok(())
            }
        });
        assert_eq!(
            taken,
            [
                "oculus/touch_controller",
                "htc/vive_controller",
                "microsoft/motion_controller",
                "khr/simple_controller"
            ]
        );
    }
}
