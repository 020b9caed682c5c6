//! `barro doctor --device`: listens to a stylus for a second, with no force.

use std::thread;

use barro_haptics::hardware::{Choice, DeviceError};
use barro_haptics::{Action, Clock, ForceState, Material, Servo, Tool, request_real_time};
use serde_json::{Value, json};

use super::finding::Finding;
use crate::files::checked_arms;
use crate::station::describe;

const TICKS: u32 = 1000;

/// With the figures for a report.
pub fn listen(choice: &Choice) -> (Finding, Value) {
    let heard = thread::scope(|scope| scope.spawn(|| hear(choice)).join());
    match heard.unwrap_or_else(|payload| std::panic::resume_unwind(payload)) {
        Ok(heard) => heard,
        Err(error) => (
            Finding::fault("stylus", format!("cannot use {choice}"), error.to_string()),
            Value::Null,
        ),
    }
}

fn hear(choice: &Choice) -> Result<(Finding, Value), DeviceError> {
    let tool = Tool::ball(1.0, 1.0, Action::Touch, ()).expect("a millimetre is in range");
    let (mut servo, _links) = Servo::new(tool, Material::CLAY, None);
    servo.limit_force(0.0);
    request_real_time().ok();
    let (mut connection, mut clock) = (choice.open()?, Clock::real_time());
    let (mut ticks, mut silent_ticks, mut ratings) = (0, 0, None);
    connection.drive(&mut clock, &mut |device| {
        servo.tick(device);
        ratings = Some((device.limits(), device.wiring()));
        silent_ticks += u32::from(servo.pose().state == ForceState::Silent);
        ticks += 1;
        ticks < TICKS
    })?;
    let (pose, timing) = (servo.pose(), clock.timing());
    let (limits, wiring) = ratings.expect("a drive that ends well has ticked");
    let figures = json!({
        "name": choice.to_string(),
        "notes": connection.notes(),
        "is_homed": pose.state != ForceState::Unhomed,
        "passed_motor_check": wiring.map(|wiring| checked_arms::wirings().contains(&wiring)),
        "position_mm": pose.stylus_mm,
        "orientation_xyzw": pose.orientation,
        "button": pose.button,
        "max_force_n": limits.max_force_n(),
        "max_stiffness_n_per_mm": limits.max_stiffness_n_per_mm(),
        "workspace_radius_mm": limits.workspace_radius_mm(),
        "ticks": timing.ticks,
        "missed_ticks": timing.missed_ticks,
        "silent_ticks": silent_ticks,
    });
    let detail = format!(
        "{choice} was silent in {silent_ticks} of {TICKS} ticks, and {} ticks were missed",
        timing.missed_ticks
    );
    let finding = match pose.state {
        _ if silent_ticks > TICKS / 10 => Finding::fault(
            "stylus",
            detail,
            "try another USB port or cable, and no hub",
        ),
        ForceState::Unhomed => Finding::warning(
            "stylus",
            format!("{choice} is open, and not homed"),
            "home it in the studio, as docs/devices.md says",
        ),
        state if state.is_off() => Finding::warning("stylus", detail, describe(state)),
        _ => Finding::ok("stylus", detail),
    };
    Ok((finding, figures))
}
