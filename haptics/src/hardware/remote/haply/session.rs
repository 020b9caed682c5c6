//! What is said to the service and what its answers mean, for one arm and its grip.

use std::collections::HashMap;

use glam::{Quat, Vec3, vec3};
use serde_json::{Value, json};

use super::NAME;
use super::basis::Basis;
use super::messages::{Config, Entry, GripState, Report};
use crate::hardware::DeviceError;
use crate::hardware::usb::printable;
use crate::{DeviceLimits, Reading, Status};

/// The maker publishes no ratings. These are within what its own examples and SOFA's plug-in use.
const INVERSE3: DeviceLimits = DeviceLimits {
    workspace_radius_mm: 100.0,
    ..DeviceLimits::rated(5.0, 0.8, 0.002)
};
const MINVERSE: DeviceLimits = DeviceLimits {
    workspace_radius_mm: 50.0,
    ..DeviceLimits::rated(2.0, 0.5, 0.001)
};
/// Where an Inverse3's tip usually is, from its base and in Barro's axes. A service that can centre it knows better.
const MIDDLE_MM: Vec3 = vec3(0.0, 150.0, 120.0);
/// Haply Hub can change a running program's axes, so the configuration is asked for again after this many messages.
const MESSAGES_PER_CONFIG: u64 = 250;

/// How an arm's positions and forces are to be understood.
#[derive(Clone, Copy, PartialEq)]
struct Frame {
    basis: Basis,
    is_centred: bool,
}

pub struct Session {
    arm: String,
    is_minverse: bool,
    /// Version 3.5 has presets, and calls a force `vector`. Earlier ones call it `values`.
    has_presets: bool,
    frame: Frame,
    is_powered: bool,
    was_calibrated: bool,
    /// The ids of the wired and of the wireless grips, which report only when they are asked.
    grips: [Vec<String>; 2],
    grip_bases: HashMap<String, Basis>,
    orientation: Quat,
    messages_sent: u64,
}

impl Session {
    /// With the first arm that the service lists.
    pub fn begin(greeting: &Report) -> Result<Self, DeviceError> {
        let arm = greeting.inverse3.first().ok_or_else(|| {
            DeviceError::absent(format!(
                "{NAME}: the service lists no Inverse3 or Minverse; check its USB cable"
            ))
        })?;
        let config = arm.config.as_ref();
        let model = config.and_then(|config| config.model.as_ref());
        let mut session = Self {
            arm: arm.device_id.clone(),
            is_minverse: model.is_some_and(|model| model == "minverse" || model == 6),
            has_presets: config
                .is_some_and(|config| config.preset.is_some() || config.mount.is_some())
                || (arm.state.as_ref())
                    .is_some_and(|state| state.control_mode.is_some() && state.mode.is_none()),
            frame: Frame {
                basis: Basis::OWN,
                is_centred: false,
            },
            is_powered: true,
            was_calibrated: arm.status.calibrated != Some(false),
            grips: Default::default(),
            grip_bases: HashMap::new(),
            orientation: Quat::IDENTITY,
            messages_sent: 0,
        };
        session.take(greeting)?;
        if session.has_presets {
            // As the first command asks. Its answer says whether that was granted.
            session.frame = Frame {
                basis: Basis::OWN,
                is_centred: true,
            };
        }
        Ok(session)
    }

    pub fn limits(&self) -> DeviceLimits {
        if self.is_minverse { MINVERSE } else { INVERSE3 }
    }

    pub fn notes(&self) -> Vec<String> {
        let notes = [
            (
                !self.was_calibrated,
                "to home it, touch the tip's magnet to the dock on its body until the light turns white",
            ),
            (
                !self.is_powered,
                "it has no force until its 24 V supply is plugged in",
            ),
            (
                self.grips.iter().all(Vec::is_empty),
                "it has no VerseGrip, so the keyboard stands in for the button",
            ),
        ];
        let notes = notes.into_iter().filter(|(applies, _)| *applies);
        notes.map(|(_, note)| format!("{NAME}: {note}")).collect()
    }

    /// It never holds a position, which would make the arm move by itself.
    pub fn command(&mut self, force_n: Vec3) -> Value {
        // An arm that got its power while it was being asked for a force would jerk.
        let Vec3 { x, y, z } = match self.is_powered {
            true => self.frame.basis.vector_out(force_n),
            false => Vec3::ZERO,
        };
        let key = if self.has_presets { "vector" } else { "values" };
        let mut message = json!({ "inverse3": [{
            "device_id": self.arm,
            "commands": { "set_cursor_force": { key: { "x": x, "y": y, "z": z } } },
        }] });
        for (kind, grips) in ["verse_grip", "wireless_verse_grip"]
            .into_iter()
            .zip(&self.grips)
        {
            let probe = |id| json!({ "device_id": id, "commands": { "probe_orientation": {} } });
            if !grips.is_empty() {
                message[kind] = grips.iter().map(probe).collect();
            }
        }
        if self.messages_sent == 0 && self.has_presets {
            // Without all three, the service may give no force.
            message["session"]["configure"] =
                json!({ "profile": { "name": "barro" }, "basis": { "permutation": "XYZ" } });
            message["inverse3"][0]["configure"] =
                json!({ "preset": { "preset": "arm_front_centered" } });
        }
        if self.messages_sent < 2 || self.messages_sent.is_multiple_of(MESSAGES_PER_CONFIG) {
            message["session"]["force_render_full_state"] = json!({});
        }
        self.messages_sent += 1;
        message
    }

    /// `None` if the report has no pose that can be trusted.
    pub fn take(&mut self, report: &Report) -> Result<Option<Reading>, DeviceError> {
        let arm = report.inverse3.iter().find(|arm| arm.device_id == self.arm);
        let arm = arm.ok_or_else(|| {
            DeviceError::absent(format!(
                "{NAME}: the stylus was unplugged; check its USB cable"
            ))
        })?;
        let before = (self.frame, self.is_powered);
        if let Some(config) = &arm.config {
            self.frame = Frame {
                basis: basis_of(config)?,
                is_centred: is_centred(config).unwrap_or(self.frame.is_centred),
            };
        }
        self.is_powered = arm.status.power_supply != Some(false);
        let (button, clutch) = self.take_grips(report)?;
        let status = match arm.status.calibrated {
            Some(false) => Status::Unhomed,
            _ if arm.status.ready == Some(false) => Status::Stale,
            _ => Status::Fresh,
        };
        let middle_mm = if self.frame.is_centred {
            Vec3::ZERO
        } else {
            MIDDLE_MM
        };
        let position_m = arm.state.as_ref().and_then(|state| state.cursor_position);
        Ok(position_m.map(|position_m| Reading {
            orientation: self.orientation,
            clutch,
            placed: before != (self.frame, self.is_powered),
            status,
            ..Reading::new(
                self.frame.basis.vector_in(position_m.into()) * 1000.0 - middle_mm,
                button,
            )
        }))
    }

    /// Returns the two buttons. A grip that is asleep or out of range holds none, and the tool keeps its direction.
    fn take_grips(&mut self, report: &Report) -> Result<(bool, bool), DeviceError> {
        let kinds = [&report.verse_grip, &report.wireless_verse_grip];
        self.grips = kinds.map(|grips| grips.iter().map(|grip| grip.device_id.clone()).collect());
        for grip in kinds.into_iter().flatten() {
            if let Some(config) = &grip.config {
                self.grip_bases
                    .insert(grip.device_id.clone(), basis_of(config)?);
            }
        }
        let is_live = |grip: &&Entry<GripState>| {
            ![grip.status.connected, grip.status.awake].contains(&Some(false))
        };
        let mut live = kinds.into_iter().flatten().filter(is_live);
        let Some((id, state)) = live.find_map(|grip| Some((&grip.device_id, grip.state.as_ref()?)))
        else {
            return Ok((false, false));
        };
        if let Some(rotation) = state.orientation.and_then(|rotation| rotation.unit()) {
            self.orientation = self
                .grip_bases
                .get(id)
                .unwrap_or(&self.frame.basis)
                .rotation_in(rotation);
        }
        Ok((state.button || state.buttons.a, state.buttons.b))
    }
}

fn basis_of(config: &Config) -> Result<Basis, DeviceError> {
    config.basis.as_ref().map_or(Ok(Basis::OWN), |basis| {
        Basis::parse(&basis.permutation).ok_or_else(|| {
            DeviceError::new(format!(
                "{NAME}: the service gives its axes as `{}`, which Barro does not know; set the basis to XYZ in Haply Hub",
                printable(&basis.permutation)
            ))
        })
    })
}

fn is_centred(config: &Config) -> Option<bool> {
    let by_preset = config
        .preset
        .as_ref()
        .map(|preset| preset.to_string().contains("_centered"));
    by_preset.or(config
        .coordinate_origin
        .as_ref()
        .map(|origin| origin == "workspace_center"))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn report(change: impl FnOnce(&mut Value)) -> Report {
        let mut report = json!({
            "inverse3": [{
                "device_id": "04C3",
                "config": { "type": "inverse3", "basis": { "permutation": "XYZ" }, "coordinate_origin": "device_base" },
                "state": { "cursor_position": { "x": 0.01, "y": -0.14, "z": 0.18 }, "mode": "idle" },
                "status": { "calibrated": true, "power_supply": true, "ready": true },
            }],
            "wireless_verse_grip": [{
                "device_id": "1102",
                "state": { "buttons": { "a": true, "b": true }, "orientation": { "z": 0.7, "y": 0, "x": 0, "w": 0.7 } },
                "status": { "connected": true, "awake": true },
            }],
        });
        change(&mut report);
        serde_json::from_value(report).unwrap()
    }

    fn force(session: &mut Session) -> Value {
        session.command(vec3(1.0, 2.0, 3.0))["inverse3"][0]["commands"]["set_cursor_force"].take()
    }

    #[test]
    fn an_older_service_is_centred_here_and_sent_values() {
        let mut session = Session::begin(&report(|_| {})).unwrap();
        let reading = session.take(&report(|_| {})).unwrap().unwrap();
        assert!(
            reading
                .position_mm
                .abs_diff_eq(vec3(10.0, 30.0, 20.0), 1e-3)
        );
        assert!(reading.button && reading.clutch && !reading.placed);
        assert!((reading.orientation * Vec3::NEG_Z).abs_diff_eq(Vec3::NEG_X, 1e-6));
        assert_eq!(
            force(&mut session),
            json!({ "values": { "x": 1.0, "y": -3.0, "z": 2.0 } })
        );
    }

    #[test]
    fn a_grip_that_falls_asleep_lets_go_of_its_buttons() {
        let mut session = Session::begin(&report(|_| {})).unwrap();
        let asleep =
            report(|report| report["wireless_verse_grip"][0]["status"]["awake"] = false.into());
        let reading = session.take(&asleep).unwrap().unwrap();
        assert!(!reading.button && !reading.clutch && reading.orientation != Quat::IDENTITY);
    }

    #[test]
    fn an_arm_without_power_is_asked_for_no_force_and_starts_afresh_with_it() {
        let unpowered =
            report(|report| report["inverse3"][0]["status"]["power_supply"] = false.into());
        let mut session = Session::begin(&unpowered).unwrap();
        assert!(session.notes()[0].contains("24 V"));
        assert_eq!(
            force(&mut session)["values"],
            json!({ "x": 0.0, "y": 0.0, "z": 0.0 })
        );
        assert!(session.take(&report(|_| {})).unwrap().unwrap().placed);
    }

    #[test]
    fn new_axes_start_the_tool_afresh_and_unknown_ones_end_the_session() {
        let with = |axes: &str| {
            report(|report| report["inverse3"][0]["config"]["basis"]["permutation"] = axes.into())
        };
        let mut session = Session::begin(&with("XYZ")).unwrap();
        assert!(session.take(&with("XZY")).unwrap().unwrap().placed);
        assert_eq!(
            force(&mut session)["values"],
            json!({ "x": 1.0, "y": 2.0, "z": -3.0 })
        );
        assert!(
            session
                .take(&with("UVW"))
                .unwrap_err()
                .to_string()
                .contains("`UVW`")
        );
    }
}
