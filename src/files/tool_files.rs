//! Models and pictures that have been read for tools to use.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Context, Result};
use barro_haptics::{MeshShape, Shape};

use super::form::read_heights;
use super::model::read_mesh;
use crate::shapes::mesh_to_tool;
use crate::tools::{LoadedStamp, Stamp};

/// Tools only name their shapes and stamps. These stay loaded until the last clone of this is dropped.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct ToolFiles {
    shapes: HashMap<PathBuf, Arc<MeshShape>>,
    stamps: HashMap<PathBuf, Arc<LoadedStamp>>,
}

impl ToolFiles {
    pub fn shape(&self, path: &Path) -> Option<Shape> {
        self.shapes.get(path).map(|loaded| loaded.shape())
    }

    pub fn stamp(&self, path: &Path) -> Option<Stamp> {
        self.stamps.get(path).map(|loaded| loaded.stamp())
    }

    /// Reads a model, unless that has been done.
    pub fn load_shape(&mut self, path: &Path) -> Result<Shape> {
        if !self.shapes.contains_key(path) {
            let loaded =
                mesh_to_tool(read_mesh(path)?).with_context(|| path.display().to_string())?;
            self.shapes.insert(path.into(), loaded.into());
        }
        Ok(self.shapes[path].shape())
    }

    /// Reads a picture, unless that has been done.
    pub fn load_stamp(&mut self, path: &Path) -> Result<Stamp> {
        if !self.stamps.contains_key(path) {
            let heights = read_heights(path).with_context(|| path.display().to_string())?;
            self.stamps
                .insert(path.into(), LoadedStamp::new(heights).into());
        }
        Ok(self.stamps[path].stamp())
    }
}
