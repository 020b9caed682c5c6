//! What Barro keeps for the user between runs, in the system's usual folders.

use std::io::Write;
use std::ops::RangeInclusive;
use std::path::{self, Path, PathBuf};

use anyhow::{Context, Result};
use glam::UVec2;
use toml_edit::{Array, DocumentMut, Item, RawString, Value};

use super::{atomic, table, text};
use crate::platform::{self, Folder};

const MAX_RECENT: usize = 10;
const MAX_SETTINGS_BYTES: u64 = 1_000_000;
const KEYS: [&str; 8] = [
    "recent",
    "undo_budget_mb",
    "triangle_budget",
    "ui_scale",
    "merge_tolerance_mm",
    "seen_help",
    "seen_headset_guide",
    "left_handed",
];
const UNDO_BUDGETS_MB: RangeInclusive<u32> = 0..=1_000_000;
const TRIANGLE_BUDGETS: RangeInclusive<u32> = 50_000..=200_000_000;
const UI_SCALES: RangeInclusive<f64> = 0.25..=8.0;
pub(super) const MERGE_TOLERANCES_MM: RangeInclusive<f64> = 0.0..=100.0;

pub(super) fn find_folder(folder: Folder) -> Result<PathBuf> {
    folder
        .path()
        .with_context(|| format!("there is no home folder; set {}", folder.variable()))
}

pub(super) fn make_folder(folder: Folder) -> Result<PathBuf> {
    let path = find_folder(folder)?;
    atomic::prepare_folder(&path)?;
    Ok(path)
}

/// `None` if there is no such text.
pub(super) fn read_own_file(folder: Folder, name: &str) -> Option<String> {
    let bytes = text::read_bytes(&folder.path()?.join(name), MAX_SETTINGS_BYTES).ok()?;
    Some(text::decode(&bytes)?.trim().to_owned())
}

/// A new name for a copy of work that could not wait for the sculptor to choose one.
pub fn rescue_path() -> Result<PathBuf> {
    let folder = find_folder(Folder::State)?.join("rescued");
    atomic::prepare_folder(&folder)?;
    let mut paths = (1..).map(|number| folder.join(format!("work-{number}.barro")));
    Ok(paths
        .find(|path| !path.exists())
        .expect("there is no last number"))
}

/// The stylus that was last chosen by name and opened.
pub fn device() -> Option<String> {
    read_own_file(Folder::Config, "device").filter(|name| !name.is_empty())
}

pub fn store_device(name: &str) -> Result<()> {
    let store = || {
        atomic::write_file(&make_folder(Folder::Config)?.join("device"), |out| {
            writeln!(out, "{name}")
        })
    };
    store().context("the stylus cannot be remembered")
}

/// The size that the window last had, in logical pixels.
pub fn window_size() -> Option<UVec2> {
    let text = read_own_file(Folder::State, "window")?;
    let (width, height) = text.split_once('x')?;
    Some(UVec2::new(width.parse().ok()?, height.parse().ok()?))
}

pub fn store_window_size(size: UVec2) -> Result<()> {
    atomic::write_file(&make_folder(Folder::State)?.join("window"), |out| {
        writeln!(out, "{}x{}", size.x, size.y)
    })
}

/// The content of `settings.toml`, which people may edit.
#[derive(Clone, Debug, PartialEq)]
pub struct Preferences {
    /// Newest first.
    pub recent: Vec<PathBuf>,
    pub undo_budget_mb: u32,
    /// The most that a frame draws in each view.
    pub triangle_budget: u32,
    /// On top of the display's own scale.
    pub ui_scale: f32,
    /// `None` follows each stroke's sample spacing.
    pub merge_tolerance_mm: Option<f32>,
    pub seen_help: bool,
    pub seen_headset_guide: bool,
    /// Whether the left controller holds the tool.
    pub left_handed: bool,
}

impl Default for Preferences {
    fn default() -> Self {
        Self {
            recent: Vec::new(),
            undo_budget_mb: 1024,
            triangle_budget: 2_000_000,
            ui_scale: 1.0,
            merge_tolerance_mm: None,
            seen_help: false,
            seen_headset_guide: false,
            left_handed: false,
        }
    }
}

impl Preferences {
    /// The defaults, if there is no file yet.
    pub fn load() -> Result<Self> {
        Folder::Config.path().map_or_else(
            || Ok(Self::default()),
            |folder| Self::load_from(&folder.join("settings.toml")),
        )
    }

    /// Fails, and leaves the file alone, if [`Self::load`] cannot read it.
    pub fn store(&self) -> Result<()> {
        find_folder(Folder::Config)
            .and_then(|folder| self.store_in(&folder))
            .context("the settings are not stored")
    }

    pub fn undo_budget_bytes(&self) -> usize {
        self.undo_budget_mb as usize * 1_000_000
    }

    /// Puts `path` first among the recent files.
    pub fn note_recent(&mut self, path: impl AsRef<Path>) {
        let path = path.as_ref();
        let full = platform::real_path(path).or_else(|_| path::absolute(path));
        let path = full.unwrap_or_else(|_| path.to_owned());
        self.recent.retain(|other| *other != path);
        self.recent.insert(0, path);
        self.recent.truncate(MAX_RECENT);
    }

    pub fn load_from(path: &Path) -> Result<Self> {
        Self::parse(&Self::text_at(path)?, &path.display().to_string())
    }

    /// Empty if there is no file.
    fn text_at(path: &Path) -> Result<String> {
        if path.try_exists().is_ok_and(|exists| !exists) {
            return Ok(String::new());
        }
        let bytes = text::read_bytes(path, MAX_SETTINGS_BYTES)?;
        let text = text::decode(&bytes).with_context(|| {
            format!(
                "{}: is not text; delete it to get the defaults",
                path.display()
            )
        })?;
        Ok(text.replace("\r\n", "\n"))
    }

    fn store_in(&self, folder: &Path) -> Result<()> {
        let path = folder.join("settings.toml");
        let old_text = Self::text_at(&path)?;
        let stored = Self::parse(&old_text, &path.display().to_string())?;
        if stored == *self {
            return Ok(());
        }
        let text = self.written_into(old_text.parse()?, &stored).to_string();
        atomic::prepare_folder(folder)?;
        atomic::write_file(&path, |out| out.write_all(text.as_bytes()))
    }

    fn parse(text: &str, name: &str) -> Result<Self> {
        let file = table::Document::parse(text, name, &KEYS)?;
        let table = file.root()?;
        let mut read = Self::default();
        if let Some(recent) = table.get("recent") {
            for path in recent.list("a list of paths in quotes")? {
                read.recent.push(path.string()?.into());
            }
            read.recent.truncate(MAX_RECENT);
        }
        if let Some(budget) = table.get("undo_budget_mb") {
            read.undo_budget_mb = budget.whole_number(UNDO_BUDGETS_MB)?;
        }
        if let Some(budget) = table.get("triangle_budget") {
            read.triangle_budget = budget.whole_number(TRIANGLE_BUDGETS)?;
        }
        if let Some(scale) = table.number("ui_scale", UI_SCALES)? {
            read.ui_scale = scale as f32;
        }
        let tolerance_mm = table.number("merge_tolerance_mm", MERGE_TOLERANCES_MM)?;
        read.merge_tolerance_mm = tolerance_mm.map(|tolerance_mm| tolerance_mm as f32);
        if let Some(seen) = table.get("seen_help") {
            read.seen_help = seen.flag()?;
        }
        if let Some(seen) = table.get("seen_headset_guide") {
            read.seen_headset_guide = seen.flag()?;
        }
        if let Some(left) = table.get("left_handed") {
            read.left_handed = left.flag()?;
        }
        Ok(read)
    }

    /// `file`, which holds `stored`, with only the values that differ changed, so that the user's comments stay.
    fn written_into(&self, mut file: DocumentMut, stored: &Self) -> DocumentMut {
        for ((key, new), (_, old)) in self.values().into_iter().zip(stored.values()) {
            let is_same = new.as_ref().map(Value::to_string) == old.as_ref().map(Value::to_string);
            match (new, file.get_mut(key).and_then(Item::as_value_mut)) {
                (Some(_), Some(_)) if is_same => {}
                (Some(mut new), Some(written)) => {
                    new.decor_mut().clone_from(written.decor());
                    *written = new;
                }
                (Some(new), None) => file[key] = Item::Value(new),
                (None, _) => remove_keeping_comments(&mut file, key),
            }
        }
        file
    }

    fn values(&self) -> [(&'static str, Option<Value>); KEYS.len()] {
        // By way of text, or 1.1 would be written with the digits that it has as an `f64`.
        let number = |number: f32| format!("{number:?}").parse().ok();
        let whole = |number: u32| Some(i64::from(number).into());
        // TOML cannot spell a path that is not Unicode.
        let mut recent = Array::from_iter(self.recent.iter().filter_map(|path| path.to_str()));
        recent
            .iter_mut()
            .for_each(|path| path.decor_mut().set_prefix("\n    "));
        recent.set_trailing_comma(true);
        recent.set_trailing("\n");
        [
            ("undo_budget_mb", whole(self.undo_budget_mb)),
            ("ui_scale", number(self.ui_scale)),
            (
                "merge_tolerance_mm",
                self.merge_tolerance_mm.and_then(number),
            ),
            ("triangle_budget", whole(self.triangle_budget)),
            ("left_handed", Some(self.left_handed.into())),
            ("seen_help", Some(self.seen_help.into())),
            // Left out until it is true, so that an earlier Barro still reads the file.
            (
                "seen_headset_guide",
                self.seen_headset_guide.then(|| true.into()),
            ),
            ("recent", Some(recent.into())),
        ]
    }
}

/// Comments above and beside the key go to the end of the file.
fn remove_keeping_comments(file: &mut DocumentMut, key: &str) {
    let Some((key, item)) = file.remove_entry(key) else {
        return;
    };
    let parts = [
        key.leaf_decor().prefix(),
        item.as_value().and_then(|value| value.decor().suffix()),
        Some(file.trailing()),
    ];
    let lines = parts
        .into_iter()
        .flatten()
        .filter_map(RawString::as_str)
        .flat_map(str::lines);
    let comments = String::from_iter(
        lines
            .filter(|line| line.contains('#'))
            .map(|line| format!("{}\n", line.trim())),
    );
    file.set_trailing(comments);
}

#[cfg(test)]
mod tests {
    use std::fs;

    use super::*;

    #[test]
    fn preferences_come_back_as_they_were_stored() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("settings.toml");
        assert_eq!(
            Preferences::load_from(&path).unwrap(),
            Preferences::default()
        );
        let mut stored = Preferences {
            ui_scale: 1.1,
            merge_tolerance_mm: Some(1e-7),
            seen_help: true,
            seen_headset_guide: true,
            left_handed: true,
            triangle_budget: 300_000,
            undo_budget_mb: 7,
            recent: Vec::new(),
        };
        for number in (0..12).chain([5]) {
            stored.note_recent(format!("/a 'b' \"ñ\"\\\n/{number}"));
        }
        let names = stored.recent.iter().map(|path| path.file_name().unwrap());
        assert!(names.eq(["5", "11", "10", "9", "8", "7", "6", "4", "3", "2"]));
        stored.store_in(folder.path()).unwrap();
        assert_eq!(Preferences::load_from(&path).unwrap(), stored);
    }

    #[test]
    fn settings_from_a_windows_editor_are_read_and_left_alone() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("settings.toml");
        let text = "\u{FEFF}# mine\r\nui_scale = 2\r\nrecent = ['/año.barro']\r\n";
        let wide: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
        for bytes in [text.as_bytes(), &wide] {
            fs::write(&path, bytes).unwrap();
            let read = Preferences::load_from(&path).unwrap();
            assert_eq!(
                (read.ui_scale, read.recent[0].to_str()),
                (2.0, Some("/año.barro"))
            );
            read.store_in(folder.path()).unwrap();
            assert_eq!(fs::read(&path).unwrap(), bytes);
        }
    }

    #[test]
    fn storing_keeps_every_comment_and_the_spelling_of_what_is_unchanged() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("settings.toml");
        let text = "# For the mirror\nui_scale = 2 # far away\n\n# Medals\nmerge_tolerance_mm = 0.001 # finest\ntriangle_budget = 1_000_000\n# The end\n";
        fs::write(&path, text).unwrap();
        let mut changed = Preferences::load_from(&path).unwrap();
        (
            changed.ui_scale,
            changed.merge_tolerance_mm,
            changed.seen_help,
        ) = (1.1, None, true);
        changed.store_in(folder.path()).unwrap();
        assert_eq!(Preferences::load_from(&path).unwrap(), changed);
        let stored = fs::read_to_string(&path).unwrap();
        for kept in [
            "# For the mirror\nui_scale = 1.1 # far away\n",
            "# Medals",
            "# finest",
            "1_000_000",
            "# The end",
        ] {
            assert!(stored.contains(kept), "{stored}");
        }
    }

    #[test]
    fn the_settings_of_the_first_release_are_read_whole() {
        let text = include_str!("../../tests/fixtures/released/753a1b8/settings.toml");
        let expected = Preferences {
            recent: vec!["head.barro".into()],
            undo_budget_mb: 512,
            ui_scale: 2.0,
            left_handed: true,
            seen_help: true,
            ..Preferences::default()
        };
        assert_eq!(Preferences::parse(text, "settings.toml").unwrap(), expected);
    }

    #[test]
    fn the_settings_of_the_second_release_are_read_whole() {
        let text = include_str!("../../tests/fixtures/released/33786d2/settings.toml");
        let expected = Preferences {
            recent: vec!["coin.barro".into()],
            undo_budget_mb: 256,
            triangle_budget: 500_000,
            ui_scale: 1.5,
            merge_tolerance_mm: Some(0.01),
            seen_help: true,
            seen_headset_guide: true,
            left_handed: true,
        };
        assert_eq!(Preferences::parse(text, "settings.toml").unwrap(), expected);
    }

    #[test]
    fn broken_settings_are_explained_and_never_overwritten() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("settings.toml");
        for (text, words) in [
            ("\nui_scal = 2", "did you mean `ui_scale`"),
            ("\nui_scale = 1,5", "not valid TOML"),
            ("\nui_scale = nan", "from 0.25 to 8"),
            ("\nseen_help = 'yes'", "true or false"),
        ] {
            fs::write(&path, text).unwrap();
            let message = Preferences::default()
                .store_in(folder.path())
                .unwrap_err()
                .to_string();
            assert!(
                message.contains("settings.toml, line 2") && message.contains(words),
                "{message}"
            );
            assert_eq!(fs::read_to_string(&path).unwrap(), text);
        }
    }
}
