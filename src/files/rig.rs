//! Rig profiles: where they are kept, reading them, and writing a calibration back into one.

use std::io::Write;
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use barro_calibration::{Mirror, PROFILES, Placement, Rig, Screen, Stereo};
use glam::{DVec3, Quat, UVec2, Vec2, Vec3};
use toml_edit::{Array, DocumentMut, Item, TableLike};

use super::table::{self, Table, Value};
use super::{atomic, text};
use crate::platform::Folder;

pub const DEFAULT_RIG: &str = "mirror";
/// The profile that holds only a stylus's place in a headset's space.
pub const DEFAULT_HEADSET: &str = "headset";
pub const EYE_DISTANCES_MM: RangeInclusive<f64> = 0.0..=120.0;

const MAX_BYTES: u64 = 1_000_000;
const KEYS: [&str; 7] = [
    "eye_mm",
    "ipd_mm",
    "stereo",
    "swap_eyes",
    "screen",
    "stylus",
    "head_tracker",
];
const CORNERS: [&str; 3] = ["lower_left_mm", "lower_right_mm", "upper_left_mm"];
const SCREEN_KEYS: [&str; 6] = [
    CORNERS[0], CORNERS[1], CORNERS[2], "pixels", "mirror", "monitor",
];
const STYLUS_KEYS: [&str; 4] = ["position_mm", "rotation_deg", "scale", "residual_mm"];
const TRACKER_KEYS: [&str; 3] = ["position_mm", "rotation_deg", "mirrored"];

/// Where a head tracker's axes are in a rig.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct TrackerMount {
    pub position_mm: Vec3,
    pub rotation: Quat,
    /// Its axes are left-handed, so X is reversed before they are turned.
    pub is_mirrored: bool,
}

impl TrackerMount {
    pub fn in_rig(self, reading_mm: Vec3) -> Vec3 {
        let x = if self.is_mirrored {
            -reading_mm.x
        } else {
            reading_mm.x
        };
        self.position_mm + self.rotation * reading_mm.with_x(x)
    }
}

/// The text of a profile.
pub struct Profile {
    /// For messages.
    name: String,
    text: String,
    /// Where a calibration of it belongs. `None` for a bundled one if there is no home folder.
    pub path: Option<PathBuf>,
}

impl Profile {
    /// A file; or else the user's own profile of that name; or else a bundled one.
    pub fn find(name_or_file: &Path) -> Result<Self> {
        let name = name_or_file.display().to_string();
        let is_name = name_or_file.extension().is_none() && name_or_file.components().count() == 1;
        let path = if is_name && !name_or_file.is_file() {
            own_path(name_or_file)
        } else {
            Some(name_or_file.to_owned())
        };
        if let Some(file) = path.as_ref().filter(|path| !is_name || path.exists()) {
            let (name, bytes) = (
                file.display().to_string(),
                text::read_bytes(file, MAX_BYTES)?,
            );
            let text = text::decode(&bytes)
                .with_context(|| format!("{name}: is not text, so it is no rig profile"))?;
            return Ok(Self {
                name,
                text: text.into_owned(),
                path,
            });
        }
        let mut bundled = PROFILES.iter().chain(&[(DEFAULT_HEADSET, "")]);
        let Some((_, text)) = bundled.find(|profile| profile.0 == name) else {
            let names = Vec::from_iter(PROFILES.iter().map(|profile| profile.0)).join(", ");
            bail!(
                "there is no rig named {}; give a profile's file, or one of {names}",
                text::quoted(&name)
            );
        };
        Ok(Self {
            name,
            text: (*text).to_owned(),
            path,
        })
    }

    pub fn rig(&self) -> Result<Rig> {
        let document = table::Document::parse(&self.text, &self.name, &KEYS)?;
        let root = document.root()?;
        let eye_mm = point(root.require("eye_mm", "eye_mm = [0, 300, 350]")?)?;
        let stereo = root.require("stereo", "stereo = \"side-by-side\"")?;
        let listed = root.require("screen", "a [[screen]] table")?;
        let listed = if listed.is_table() {
            vec![listed]
        } else {
            listed.list("[[screen]] tables")?
        };
        let screens = listed
            .iter()
            .map(|value| screen(&value.table(&SCREEN_KEYS)?));
        let mut rig = Rig::new(
            eye_mm,
            stereo.choice(Stereo::NAMED)?,
            screens.collect::<Result<_>>()?,
        );
        rig.ipd_mm = root
            .number("ipd_mm", EYE_DISTANCES_MM)?
            .map_or(rig.ipd_mm, |mm| mm as f32);
        rig.swap_eyes = root.flag("swap_eyes")?;
        rig.stylus = stylus(&root)?;
        match rig.check() {
            Ok(()) => Ok(rig),
            Err(error) => Err(match error.screen() {
                Some(at) => listed[at].fault(format!("is impossible: {error}")),
                None => stereo.fault(format!("does not suit the screens: {error}")),
            }),
        }
    }

    pub fn tracker_mount(&self) -> Result<Option<TrackerMount>> {
        let document = table::Document::parse(&self.text, &self.name, &KEYS)?;
        let root = document.root()?;
        let mount = |value: Value| {
            let table = value.table(&TRACKER_KEYS)?;
            let (position_mm, rotation) = place(&table)?;
            let is_mirrored = table.flag("mirrored")?;
            Ok(TrackerMount {
                position_mm,
                rotation,
                is_mirrored,
            })
        };
        root.get("head_tracker").map(mount).transpose()
    }

    /// Only the stylus's place, which is all that a headset needs.
    pub fn headset_stylus(&self) -> Result<Option<Placement>> {
        let document = table::Document::parse(&self.text, &self.name, &KEYS)?;
        let root = document.root()?;
        if let Some(screen) = root.get("screen") {
            return Err(
                screen.fault("belongs to a mirror rig's profile; for a headset, leave out --rig")
            );
        }
        stylus(&root)
    }

    /// Writes the profile to `path` with these findings in it. Its comments and its layout stay.
    pub fn save(
        &self,
        path: &Path,
        rig: Option<&Rig>,
        stylus: Option<(Placement, f32)>,
        tracker: Option<TrackerMount>,
    ) -> Result<()> {
        let mut document: DocumentMut = self.text.parse().with_context(|| self.name.clone())?;
        if let Some(rig) = rig {
            let root = document.as_table_mut();
            set(root, "ipd_mm", rounded(rig.ipd_mm, 2));
            set(root, "swap_eyes", rig.swap_eyes);
            for (at, (now, before)) in rig.screens.iter().zip(self.rig()?.screens).enumerate() {
                let screens = &mut root["screen"];
                let item = if screens.is_table_like() {
                    screens
                } else {
                    &mut screens[at]
                };
                if let Some(table) = item.as_table_like_mut().filter(|_| now.pane != before.pane) {
                    for (key, place) in CORNERS.into_iter().zip([Vec2::Y, Vec2::ONE, Vec2::ZERO]) {
                        set(table, key, triple(now.pane.point_mm(place)));
                    }
                }
            }
        }
        if let Some((placement, residual_mm)) = stylus {
            let table = set_place(
                &mut document,
                "stylus",
                placement.position_mm,
                placement.rotation,
            )?;
            set(table, "scale", rounded(placement.scale, 5));
            set(table, "residual_mm", rounded(residual_mm, 2));
        }
        if let Some(mount) = tracker {
            let table = set_place(
                &mut document,
                "head_tracker",
                mount.position_mm,
                mount.rotation,
            )?;
            set(table, "mirrored", mount.is_mirrored);
        }
        prepare_to_save(path)?;
        atomic::write_file(path, |out| write!(out, "{document}"))
    }
}

fn own_folder() -> Option<PathBuf> {
    Some(Folder::Config.path()?.join("rigs"))
}

/// Where the user's own profile of this name is kept.
pub fn own_path(name: &Path) -> Option<PathBuf> {
    Some(own_folder()?.join(name).with_added_extension("toml"))
}

/// Fails if no profile can be written at `path`. Barro's own folder for them is made if need be.
pub fn prepare_to_save(path: &Path) -> Result<()> {
    if let Some(folder) = own_folder().filter(|folder| path.starts_with(folder)) {
        atomic::prepare_folder(&folder)?;
    }
    atomic::check_writable(path)
}

fn point(value: Value) -> Result<Vec3> {
    Ok(DVec3::from(value.numbers(-100_000.0..=100_000.0, "[0, 300, 350]")?).as_vec3())
}

fn screen(table: &Table) -> Result<Screen> {
    let corner = |at: usize| {
        point(table.require(CORNERS[at], &format!("{} = [-200, 250, -50]", CORNERS[at]))?)
    };
    let pixels = table.require("pixels", "pixels = [1920, 1080]")?;
    let expected = "a width and a height, such as [1920, 1080]";
    let [width, height] = pixels.list(expected)?[..] else {
        return Err(pixels.mismatch(expected));
    };
    let pixels = UVec2::new(
        width.whole_number(2..=16_384)?,
        height.whole_number(2..=16_384)?,
    );
    let mut screen = Screen::new(corner(0)?, corner(1)?, corner(2)?, pixels);
    if let Some(mirror) = table.get("mirror") {
        let mirror = mirror.table(&["point_mm", "normal"])?;
        screen.mirror = Some(Mirror::new(
            point(mirror.require("point_mm", "point_mm = [0, 150, 0]")?)?,
            point(mirror.require("normal", "normal = [0, 1, 0]")?)?,
        ));
    }
    if let Some(monitor) = table.get("monitor") {
        let number = || {
            monitor
                .whole_number(1..=64)
                .map(|number| number.to_string())
        };
        let name = monitor.string().map(str::to_owned).or_else(|_| number());
        screen.monitor =
            Some(name.map_err(|_| monitor.mismatch("a name in quotes, or a number from 1"))?);
    }
    Ok(screen)
}

fn stylus(root: &Table) -> Result<Option<Placement>> {
    let Some(table) = root
        .get("stylus")
        .map(|value| value.table(&STYLUS_KEYS))
        .transpose()?
    else {
        return Ok(None);
    };
    let (position_mm, rotation) = place(&table)?;
    table.number("residual_mm", 0.0..=1000.0)?;
    Ok(Some(Placement {
        position_mm,
        rotation,
        scale: table.number("scale", 0.5..=2.0)?.unwrap_or(1.0) as f32,
    }))
}

fn place(table: &Table) -> Result<(Vec3, Quat)> {
    let vector = |key| table.get(key).map_or(Ok(Vec3::ZERO), point);
    Ok((
        vector("position_mm")?,
        Quat::from_scaled_axis(vector("rotation_deg")?.map(f32::to_radians)),
    ))
}

/// Returns the table of this `name`, which is made if need be.
fn set_place<'a>(
    document: &'a mut DocumentMut,
    name: &str,
    position_mm: Vec3,
    rotation: Quat,
) -> Result<&'a mut dyn TableLike> {
    let table = document
        .entry(name)
        .or_insert_with(toml_edit::table)
        .as_table_like_mut();
    let table = table.with_context(|| format!("`{name}` is not a table"))?;
    set(table, "position_mm", triple(position_mm));
    set(
        table,
        "rotation_deg",
        triple(rotation.to_scaled_axis().map(f32::to_degrees)),
    );
    Ok(table)
}

fn rounded(number: f32, decimals: i32) -> f64 {
    let unit = 10f64.powi(decimals);
    (f64::from(number) * unit).round() / unit
}

fn triple(vector: Vec3) -> Array {
    vector
        .to_array()
        .into_iter()
        .map(|number| rounded(number, 3))
        .collect()
}

/// Keeps the comments around a value that is there already.
fn set(table: &mut dyn TableLike, key: &str, value: impl Into<toml_edit::Value>) {
    let (item, mut value) = (table.entry(key).or_insert(Item::None), value.into());
    if let Some(before) = item.as_value() {
        *value.decor_mut() = before.decor().clone();
    }
    *item = Item::Value(value);
}

#[cfg(test)]
mod tests {
    use super::*;

    fn profile(text: &str) -> Profile {
        Profile {
            name: "rig.toml".into(),
            text: text.into(),
            path: None,
        }
    }

    #[test]
    fn every_bundled_profile_shows_the_workspace_s_middle_in_the_screen_s_middle() {
        for (name, text) in PROFILES {
            let rig = profile(text).rig().unwrap();
            for screen in &rig.screens {
                let middle_mm = screen.apparent_pane().point_mm(Vec2::splat(0.5));
                assert!(middle_mm.length() < 1.0, "{name}: {middle_mm}");
            }
        }
    }

    #[test]
    fn a_calibration_is_written_into_the_profile_and_its_comments_stay() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("rig.toml");
        let before = profile(
            &PROFILES[1]
                .1
                .replace("ipd_mm = 63", "ipd_mm = 63 # by ruler"),
        );
        let mut rig = before.rig().unwrap();
        (rig.ipd_mm, rig.swap_eyes) = (58.5, true);
        rig.screens[1].turn_image();
        let placement = Placement {
            position_mm: Vec3::new(1.5, -20.0, 7.0),
            rotation: Quat::from_rotation_y(2.5),
            scale: 1.02,
        };
        before
            .save(&path, Some(&rig), Some((placement, 0.4)), None)
            .unwrap();

        let after = Profile::find(&path).unwrap();
        assert!(
            after.text.contains("ipd_mm = 58.5 # by ruler")
                && after.text.contains("# The right eye sees")
        );
        let mut read = after.rig().unwrap();
        assert!(
            read.stylus
                .take()
                .unwrap()
                .device_to_world()
                .abs_diff_eq(placement.device_to_world(), 1e-4)
        );
        assert_eq!(read, rig);
    }
}
