//! What every reader of models has beside its file's bytes: the files that those name, and a place for notes.

use std::collections::HashMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Context as _, Result};

use super::omissions::Omissions;
use crate::files::picture::{MAX_PICTURE_BYTES, decode_texture};
use crate::files::text::{self, quoted};
use crate::shapes::Texture;

pub struct Context<'a> {
    /// The model's own file.
    pub path: &'a Path,
    pub omissions: Omissions,
    textures: HashMap<String, Option<Arc<Texture>>>,
}

impl<'a> Context<'a> {
    pub fn new(path: &'a Path) -> Self {
        Self {
            path,
            omissions: Omissions::default(),
            textures: HashMap::new(),
        }
    }

    pub fn folder(&self) -> &'a Path {
        self.path.parent().unwrap_or(Path::new(""))
    }

    /// The texture of this name, decoded once. One that cannot be had gets a note.
    pub fn texture(
        &mut self,
        name: &str,
        bytes: impl FnOnce() -> Result<Vec<u8>>,
    ) -> Option<Arc<Texture>> {
        if let Some(known) = self.textures.get(name) {
            return known.clone();
        }
        let texture = bytes().and_then(|bytes| decode_texture(&bytes));
        let texture = texture.map(Arc::new).inspect_err(|error| {
            let shown = quoted(name.rsplit(['/', '\\']).next().unwrap_or(name));
            self.omissions
                .note(format!("the texture {shown} is left out, as it {error:#}"));
        });
        self.textures
            .entry(name.into())
            .or_insert(texture.ok())
            .clone()
    }

    /// The texture that a file in `folder` names.
    pub fn texture_file(&mut self, folder: &Path, name: &str) -> Option<Arc<Texture>> {
        self.texture(&format!("{}/{name}", folder.display()), || {
            let path = find(folder, name).context("is missing; put it beside the model")?;
            text::read_named(&path, MAX_PICTURE_BYTES).context("cannot be read")
        })
    }
}

/// The file that `name` means. Models travel between systems, so its case, its slashes and its folders may be wrong.
pub fn find(folder: &Path, name: &str) -> Option<PathBuf> {
    let name = name.trim_matches('"').replace('\\', "/");
    if let Ok(stated) = text::path_named(folder, &name)
        && stated.is_file()
    {
        return Some(stated);
    }
    let child = |folder: &Path, name: &str| {
        let wanted = name.to_lowercase();
        let mut entries = fs::read_dir(Path::new(".").join(folder)).ok()?.flatten();
        let entry =
            entries.find(|entry| entry.file_name().to_string_lossy().to_lowercase() == wanted)?;
        Some(folder.join(entry.file_name()))
    };
    let mut steps = name.rsplit('/');
    let (file, last_folder) = (steps.next()?, steps.next().unwrap_or_default());
    let subfolders = [last_folder, "textures"]
        .into_iter()
        .filter_map(|name| child(folder, name));
    let folders = subfolders.chain([folder.to_owned()]);
    folders
        .filter_map(|folder| child(&folder, file))
        .find(|path| path.is_file())
}
