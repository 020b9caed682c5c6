//! Slicers store modifiers, support blockers and negative volumes as ordinary meshes, and each marks them in its own way.

use std::collections::HashMap;
use std::io::Read;

use super::xml::{self, Tag};
use crate::files::model::fault::Fault;
use crate::shapes::limits::GrowthCheck;

/// Cura's settings that make an object an aid, when they are true. Its cutting mesh changes settings, and cuts nothing.
const CURA_AIDS: [&str; 4] = [
    "anti_overhang_mesh",
    "support_mesh",
    "infill_mesh",
    "cutting_mesh",
];

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Role {
    #[default]
    Part,
    /// It is subtracted from the rest of its object.
    Negative,
    /// It only tells the slicer what to do.
    Aid,
}

#[derive(Default)]
pub struct ObjectMarks {
    /// PrusaSlicer's and its relatives': the first and the last triangle of each volume.
    volumes: Vec<([usize; 2], Role)>,
    /// Bambu Studio's and OrcaSlicer's: for each id, the roles of the components that have it, in their order.
    parts: HashMap<u32, Vec<Role>>,
}

/// Whether a part of the package, by its plain name, holds such marks.
pub fn is_settings(name: &str) -> bool {
    name.starts_with("metadata/")
        && (name.ends_with("_model.config") || name.ends_with("/model_settings.config"))
}

/// Whether a part of the package, by its plain name, lists the holes that PrusaSlicer drills to let resin out.
pub fn is_drain_holes(name: &str) -> bool {
    name.starts_with("metadata/") && name.ends_with("_drain_holes.txt")
}

/// Adds each object's marks, by its id.
pub fn read_marks(settings: impl Read, marks: &mut HashMap<u32, ObjectMarks>) -> Result<(), Fault> {
    let (mut object, mut tags, mut growth) = (0, 0, GrowthCheck::default());
    xml::for_each_tag(settings, |tag| {
        tags += 1;
        growth.check(tags)?;
        match tag.name() {
            b"object" => object = tag.id("id").unwrap_or_default(),
            b"volume" => {
                let range = tag
                    .numbers(["firstid", "lastid"])?
                    .map(|at| at.unwrap_or_default() as usize);
                marks
                    .entry(object)
                    .or_default()
                    .volumes
                    .push((range, Role::Part));
            }
            b"metadata" => {
                if let Some((_, role)) = marks
                    .get_mut(&object)
                    .and_then(|marks| marks.volumes.last_mut())
                {
                    match (tag.text("key")?.as_deref(), tag.text("value")?.as_deref()) {
                        (Some("volume_type"), Some(kind)) => *role = role_named(kind),
                        (Some("modifier"), Some("1")) if *role == Role::Part => *role = Role::Aid,
                        _ => {}
                    }
                }
            }
            b"part" => {
                let role = tag
                    .text("subtype")?
                    .as_deref()
                    .map_or(Role::Part, role_named);
                let parts = &mut marks.entry(object).or_default().parts;
                parts
                    .entry(tag.id("id").unwrap_or_default())
                    .or_default()
                    .push(role);
            }
            _ => {}
        }
        Ok(())
    })
}

fn role_named(kind: &str) -> Role {
    match kind {
        "ModelPart" | "normal_part" => Role::Part,
        "NegativeVolume" | "negative_part" => Role::Negative,
        _ => Role::Aid,
    }
}

impl ObjectMarks {
    /// For each of the object's triangles. Empty if they are all parts.
    pub fn triangle_roles(&self, count: usize) -> Vec<Role> {
        let mut marked =
            Vec::from_iter(self.volumes.iter().filter(|(_, role)| *role != Role::Part));
        marked.sort_by_key(|(range, _)| *range);
        let mut roles = Vec::new();
        for &([first, last], role) in marked {
            roles.resize(first.min(count).max(roles.len()), Role::Part);
            roles.resize(last.saturating_add(1).min(count).max(roles.len()), role);
        }
        roles.resize(if roles.is_empty() { 0 } else { count }, Role::Part);
        roles
    }

    pub fn aid_volumes(&self) -> usize {
        self.volumes
            .iter()
            .filter(|(_, role)| *role == Role::Aid)
            .count()
    }

    /// Of the component that has this id, after so many others that have it.
    pub fn component_role(&self, id: u32, earlier: usize) -> Role {
        let roles = self.parts.get(&id);
        roles
            .and_then(|roles| roles.get(earlier).or(roles.last()))
            .copied()
            .unwrap_or_default()
    }
}

/// Whether the tag opens one of Cura's settings that make its object an aid.
pub fn is_aid_setting(tag: &Tag) -> Result<bool, Fault> {
    let name = tag.text("name")?.or(tag.text("key")?).unwrap_or_default();
    Ok(CURA_AIDS.contains(&name.rsplit(':').next().unwrap_or_default()))
}

/// Whether a slicer has painted a filament on the triangle.
pub fn is_painted(triangle: &Tag) -> bool {
    // Their names have the only underscores that a triangle may have.
    triangle.contains(b'_')
        && ["paint_color", "mmu_segmentation"]
            .iter()
            .any(|key| matches!(triangle.text(key), Ok(Some(_))))
}
