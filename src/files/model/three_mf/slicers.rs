//! Slicers store modifiers, support blockers and negative volumes as ordinary meshes, and mark them in a file beside.

use std::collections::{HashMap, HashSet};
use std::io::Read;

use super::xml;
use crate::files::model::fault::Fault;

/// PrusaSlicer's, and that of Bambu Studio and OrcaSlicer.
pub const SETTINGS: [&str; 2] = [
    "Metadata/Slic3r_PE_model.config",
    "Metadata/model_settings.config",
];

#[derive(Default)]
pub struct SlicerMarks {
    /// Of each object, the first and last triangle of each aid.
    pub ranges: HashMap<u32, Vec<[usize; 2]>>,
    pub objects: HashSet<u32>,
}

impl SlicerMarks {
    pub fn read(&mut self, settings: impl Read) -> Result<(), Fault> {
        let (mut object, mut range) = (0, [0; 2]);
        xml::for_each_tag(settings, |tag| {
            let id = || {
                tag.numbers(["id"])
                    .map(|[id]| id.unwrap_or_default() as u32)
            };
            match tag.name() {
                b"object" => object = id()?,
                b"volume" => {
                    range = tag
                        .numbers(["firstid", "lastid"])?
                        .map(|at| at.unwrap_or_default() as usize)
                }
                b"metadata"
                    if tag.text("key")?.as_deref() == Some("volume_type")
                        && tag.text("value")?.as_deref() != Some("ModelPart") =>
                {
                    self.ranges.entry(object).or_default().push(range);
                }
                b"part"
                    if tag
                        .text("subtype")?
                        .is_some_and(|kind| kind != "normal_part") =>
                {
                    self.objects.insert(id()?);
                }
                _ => {}
            }
            Ok(())
        })
    }

    pub fn count(&self) -> usize {
        self.objects.len() + self.ranges.values().map(Vec::len).sum::<usize>()
    }
}

pub fn remove(triangles: &mut Vec<[u32; 3]>, ranges: &[[usize; 2]]) {
    let mut ranges = ranges.to_vec();
    ranges.sort_unstable_by(|a, b| b.cmp(a));
    let mut at = 0;
    triangles.retain(|_| {
        while ranges.pop_if(|[_, last]| *last < at).is_some() {}
        at += 1;
        ranges.last().is_none_or(|[first, _]| *first >= at)
    });
}
