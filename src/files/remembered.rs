//! What Barro keeps for the user between runs, in the XDG folders.

use std::io::Write;
use std::path::PathBuf;
use std::{env, fs};

use anyhow::{Context, Result};

use super::{atomic, text};

/// Barro's folder under the one that `variable` names, or else under `fallback` in the home folder.
fn folder(variable: &str, fallback: &str) -> Option<PathBuf> {
    let named = env::var_os(variable)
        .map(PathBuf::from)
        .filter(|path| path.is_absolute());
    Some(
        named
            .or_else(|| Some(env::home_dir()?.join(fallback)))?
            .join("barro"),
    )
}

fn config_folder() -> Option<PathBuf> {
    folder("XDG_CONFIG_HOME", ".config")
}

/// The stylus that was last chosen by name and opened.
pub fn device() -> Option<String> {
    let bytes = fs::read(config_folder()?.join("device")).ok()?;
    Some(text::decode(&bytes)?.trim().to_owned()).filter(|name| !name.is_empty())
}

pub fn store_device(name: &str) -> Result<()> {
    let store = || {
        let folder = config_folder().context("there is no home folder; set XDG_CONFIG_HOME")?;
        fs::create_dir_all(&folder).with_context(|| folder.display().to_string())?;
        atomic::write_file(&folder.join("device"), |out| writeln!(out, "{name}"))
    };
    store().context("the stylus cannot be remembered")
}
