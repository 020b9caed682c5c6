//! The numbers that describe one arm.

use std::f64::consts::{FRAC_PI_2, TAU};
use std::fs::File;
use std::io::{ErrorKind, Read};
use std::path::{self, Path};

use glam::DVec3;

use super::kinematics::Linkage;
use super::settings::Settings;
use crate::DeviceLimits;
use crate::hardware::DeviceError;

const STOCK: [(&str, &str); 4] = [
    (
        "woodenhaptics-2015",
        include_str!("../../../profiles/woodenhaptics-2015.json"),
    ),
    (
        "woodenhaptics-2019",
        include_str!("../../../profiles/woodenhaptics-2019.json"),
    ),
    ("polhem-1", include_str!("../../../profiles/polhem-1.json")),
    (
        "aluhaptics-2",
        include_str!("../../../profiles/aluhaptics-2.json"),
    ),
];

const POLHEM_2_VARIANT: f64 = 3.0;
const POLHEM_REFUSAL: &str = "Polhem 2 and Polhem 3 are not supported over HID, as the equations of their \
    linkage are not published; use their serial firmware, with --device polhem-serial";

/// The firmware has no limit of its own. The amplifiers hold this for `PEAK_S`.
const PEAK_A: f64 = 2.0;
const PEAK_S: f32 = 4.0;
const CONTINUOUS_A: f64 = 0.5;
const LARGEST_FILE_BYTES: u64 = 1 << 20;

#[derive(Clone, Debug, PartialEq)]
pub struct Profile {
    /// A stock name or an absolute path.
    pub name: String,
    pub linkage: Linkage,
    /// Counters a to f in the home pose.
    pub home_counts: [i32; 6],
    /// It counts a to c backward, and cannot set its counters.
    pub is_older_board: bool,
    /// Motors a to c, against the way that the firmware usually drives them.
    pub reversed_motors: [bool; 3],
    pub peak_a: f64,
    pub limits: DeviceLimits,
}

impl Profile {
    pub fn stock_names() -> String {
        STOCK.map(|(name, _)| name).join(", ")
    }

    /// A stock profile, or else a file.
    pub fn named(name: &str) -> Result<Self, DeviceError> {
        let lower = name.to_lowercase();
        if let Some((name, text)) = STOCK.iter().find(|(stock, _)| *stock == lower) {
            return Self::parse(name, text.as_bytes());
        }
        let path = Path::new(name);
        if path.exists() || path.extension().is_some() || name.contains(path::is_separator) {
            return Self::read(path);
        }
        let model = lower
            .strip_prefix("polhem")
            .map(|rest| rest.trim_start_matches(['-', '_', ' ', 'v']));
        Err(DeviceError::new(match model {
            Some("2" | "3") => format!("{name}: {POLHEM_REFUSAL}"),
            _ => format!(
                "no device is called `{name}`; use openhaptics, dhd, {}, haply, polhem-serial, or the path of a woodenhaptics.json",
                Self::stock_names()
            ),
        }))
    }

    pub fn read(path: &Path) -> Result<Self, DeviceError> {
        let fail = |cause: &str| DeviceError::new(format!("{}: {cause}", path.display()));
        let mut bytes = Vec::new();
        let absolute = File::open(path)
            .and_then(|file| file.take(LARGEST_FILE_BYTES + 1).read_to_end(&mut bytes))
            .and_then(|_| path::absolute(path))
            .map_err(|error| match error.kind() {
                ErrorKind::NotFound => fail("no such file; check the name and the folder"),
                ErrorKind::IsADirectory => fail("is a folder; name the woodenhaptics.json in it"),
                _ => fail(&format!(
                    "cannot be read ({error}); check the file's permissions"
                )),
            })?;
        if bytes.len() as u64 > LARGEST_FILE_BYTES {
            return Err(fail(
                "is too large to describe an arm; check that it is the right file",
            ));
        }
        Self::parse(&absolute.to_string_lossy(), &bytes)
    }

    pub fn parse(name: &str, bytes: &[u8]) -> Result<Self, DeviceError> {
        Settings::parse(bytes)
            .and_then(|settings| Self::from_settings(name, &settings))
            .map_err(|cause| DeviceError::new(format!("{name}: {cause}")))
    }

    fn from_settings(name: &str, settings: &Settings) -> Result<Self, String> {
        if settings.optional("variant", 0.0..=100.0, "a number")? == Some(POLHEM_2_VARIANT) {
            return Err(format!("`variant` is 3: {POLHEM_REFUSAL}"));
        }
        let linkage = linkage(settings)?;
        let amperes = |key| settings.optional(key, 0.05..=100.0, "a current in amperes");
        let peak_a = amperes("current_for_10_v_signal")?.map_or(PEAK_A, |full| full.min(PEAK_A));
        let continuous_a = amperes("continuous_current")?.unwrap_or(CONTINUOUS_A);
        let [a, b, c] = MOTORS.map(|motor| settings.flag(&format!("reverse_motor_{motor}")));
        Ok(Self {
            name: name.to_owned(),
            reversed_motors: [a?, b?, c?],
            home_counts: home_counts(settings, &linkage)?,
            linkage,
            is_older_board: settings.flag("older_board")?,
            peak_a,
            limits: limits(settings, (continuous_a / peak_a).min(1.0))?.of_hardware(),
        })
    }
}

/// The values of three keys that differ in their last letter.
fn three(
    stem: &str,
    letters: [char; 3],
    read: impl Fn(&str) -> Result<f64, String>,
) -> Result<DVec3, String> {
    let [x, y, z] = letters.map(|letter| read(&format!("{stem}_{letter}")));
    Ok(DVec3::new(x?, y?, z?))
}

const MOTORS: [char; 3] = ['a', 'b', 'c'];
const GIMBAL: [char; 3] = ['d', 'e', 'f'];

fn linkage(settings: &Settings) -> Result<Linkage, String> {
    let metres = |stem, letters, least: f64| {
        three(stem, letters, |key| {
            settings.required(key, least..=1.0, "a length in metres")
        })
    };
    let signs = |stem, letters| {
        three(stem, letters, |key| {
            Ok(if settings.flag(key)? { 1.0 } else { -1.0 })
        })
    };
    let per_turn = "a number of counts a turn";

    let gearing = -signs("motor_and_body_aligned", MOTORS)?
        * metres("diameter_capstan", MOTORS, 0.001)?
        / metres("diameter_body", MOTORS, 0.001)?;
    let counts = three("cpr_encoder", MOTORS, |key| {
        settings.required(key, 16.0..=1e6, per_turn)
    })?;
    let torque_constants = three("torque_constant_motor", MOTORS, |key| {
        settings.required(key, 0.001..=5.0, "a torque constant in N·m/A")
    })?;
    let gimbal_counts = three("cpr_encoder", GIMBAL, |key| {
        Ok(settings.optional(key, 0.0..=1e6, per_turn)?.unwrap_or(0.0))
    })?;
    let gimbal_signs = signs("enc_and_body_aligned", GIMBAL)?;
    let lengths_m = three("length_body", MOTORS, |key| {
        let least = if key.ends_with('a') { 0.0 } else { 0.01 };
        settings.required(key, least..=1.0, "a length in metres")
    })?;
    Ok(Linkage {
        lengths_m,
        origin_m: metres("workspace_origin", ['x', 'y', 'z'], -1.0)?,
        radians_per_count: TAU * gearing / counts,
        amperes_per_newton_metre: gearing / torque_constants,
        gimbal_radians_per_count: (gimbal_counts.min_element() >= 1.0)
            .then(|| TAU * gimbal_signs / gimbal_counts),
    })
}

fn home_counts(settings: &Settings, linkage: &Linkage) -> Result<[i32; 6], String> {
    let (range, meaning) = (-1e6..=1e6, "a number of counts");
    let is_given = MOTORS
        .iter()
        .any(|motor| settings.has(&format!("calibrate_enc_{motor}")));
    let mut motors = if is_given || settings.has("variant") {
        three("calibrate_enc", MOTORS, |key| {
            settings.required(key, range.clone(), meaning)
        })?
    } else {
        DVec3::ZERO
    };
    if motors.y == 0.0 && motors.z == 0.0 {
        motors += unfolding_counts(linkage);
    }
    let gimbal = three("calibrate_enc", GIMBAL, |key| {
        Ok(settings
            .optional(key, -5000.0..=5000.0, meaning)?
            .unwrap_or(0.0))
    })?;
    Ok([motors.x, motors.y, motors.z, gimbal.x, gimbal.y, gimbal.z]
        .map(|count| count.round() as i32))
}

/// The earliest files give no home counts, and the vendor's library gives an AluHaptics zeros. At zero an arm would be
/// folded flat, which is no pose to home in: a WoodenHaptics has its forearm level, and an AluHaptics its upper arm. Each
/// one's own pose is the nearer to the middle of its workspace.
fn unfolding_counts(linkage: &Linkage) -> DVec3 {
    let [forearm, upper_arm] =
        [DVec3::Z, DVec3::Y].map(|joint| joint * FRAC_PI_2 / linkage.radians_per_count);
    let distance = |counts: DVec3| {
        linkage
            .pose([0, counts.y as i32, counts.z as i32, 0, 0, 0])
            .position_m
            .length()
    };
    if distance(upper_arm) < distance(forearm) {
        upper_arm
    } else {
        forearm
    }
}

fn limits(settings: &Settings, continuous_load: f64) -> Result<DeviceLimits, String> {
    let force_n = settings.required("max_linear_force", 0.0..=50.0, "a force in newtons")?;
    let stiffness = settings.required(
        "max_linear_stiffness",
        20.0..=50_000.0,
        "a stiffness in N/m",
    )?;
    let damping = settings.required("max_linear_damping", 0.0..=200.0, "a damping in N·s/m")?;
    let radius_m = settings.required("workspace_radius", 0.005..=1.0, "a length in metres")?;
    DeviceLimits::new(
        force_n as f32,
        (stiffness / 1000.0) as f32,
        (damping / 1000.0) as f32,
    )
    .and_then(|limits| limits.with_workspace_radius_mm((radius_m * 1000.0) as f32))
    .and_then(|limits| limits.with_heat_rating(continuous_load as f32, PEAK_S))
    .map_err(|error| error.to_string())
}
