//! Shapes that stay editable. A form is the source of its piece's clay, which is made anew when it changes.
//!
//! Lengths are millimetres from the origin of the piece's lattice. Documents store a form as JSON, so its
//! fields may be added only with `#[serde(default)]`, and never renamed.

mod blobs;
mod lathe;
mod patches;
mod relief;

use anyhow::{Result, ensure};
use glam::{DVec3, Vec3};
use serde::{Deserialize, Serialize};

use super::Sampling;
use super::limits::{RESOLUTIONS, check_longest_side};
use crate::clay::{Clay, Lattice, Progress};
pub use blobs::{Blob, BlobField, Blobs, Falloff, Skeleton};
pub use lathe::Lathe;
pub use patches::{Patch, Patches};
pub use relief::Relief;

/// Single precision still places a point to a hundredth of a millimetre here.
pub const FARTHEST_MM: f32 = 1e5;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Form {
    Blobs(Blobs),
    Patches(Patches),
    Lathe(Lathe),
    Relief(Relief),
}

/// A point of a form that can be picked and dragged. Its number stays its own until the form loses a part.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Handle {
    pub number: usize,
    pub position_mm: Vec3,
}

impl Form {
    /// All that the other methods take for granted.
    pub fn check(&self) -> Result<()> {
        ensure!(
            self.handles().iter().all(|handle| handle
                .position_mm
                .abs()
                .cmple(Vec3::splat(FARTHEST_MM))
                .all()),
            "a point lies more than {FARTHEST_MM} mm from the origin"
        );
        match self {
            Self::Blobs(blobs) => blobs.check(),
            Self::Patches(patches) => patches.check(),
            Self::Lathe(lathe) => lathe.check(),
            Self::Relief(relief) => relief.check(),
        }
    }

    /// Roughly what it takes of the heap.
    pub fn bytes(&self) -> usize {
        match self {
            Self::Blobs(blobs) => size_of_val(&*blobs.components),
            Self::Patches(patches) => size_of_val(&*patches.patches),
            Self::Lathe(lathe) => size_of_val(&*lathe.profile_mm),
            // Its picture is shared by all its versions.
            Self::Relief(_) => 0,
        }
    }

    pub fn handles(&self) -> Vec<Handle> {
        let numbered = |points: &mut dyn Iterator<Item = Option<Vec3>>| {
            points
                .enumerate()
                .filter_map(|(number, point)| {
                    Some(Handle {
                        number,
                        position_mm: point?,
                    })
                })
                .collect()
        };
        match self {
            Self::Blobs(blobs) => numbered(&mut blobs.components.iter().flat_map(Blob::ends_mm)),
            Self::Patches(patches) => numbered(
                &mut patches
                    .patches
                    .iter()
                    .flat_map(|patch| patch.points_mm)
                    .map(Some),
            ),
            Self::Lathe(lathe) => numbered(
                &mut lathe
                    .profile_mm
                    .iter()
                    .map(|&point| Some(lathe.axis_mm + point.extend(0.0))),
            ),
            Self::Relief(_) => Vec::new(),
        }
    }

    pub fn move_handle(&mut self, number: usize, to_mm: Vec3) {
        match self {
            Self::Blobs(blobs) => {
                blobs.components[number / Blob::HANDLES].move_end(number % Blob::HANDLES, to_mm)
            }
            Self::Patches(patches) => {
                patches.patches[number / Patch::HANDLES].points_mm[number % Patch::HANDLES] = to_mm
            }
            Self::Lathe(lathe) => lathe.profile_mm[number] = lathe.in_profile(to_mm),
            Self::Relief(_) => {}
        }
    }

    /// The lines between the handles.
    pub fn net(&self) -> Vec<[Vec3; 2]> {
        match self {
            Self::Blobs(blobs) => blobs
                .components
                .iter()
                .filter_map(|blob| Some([blob.centre_mm, blob.ends_mm()[1]?]))
                .collect(),
            Self::Patches(patches) => patches.patches.iter().flat_map(Patch::net).collect(),
            Self::Lathe(_) => {
                let points =
                    Vec::from_iter(self.handles().into_iter().map(|handle| handle.position_mm));
                points
                    .iter()
                    .zip(points.iter().cycle().skip(1))
                    .map(|(from, to)| [*from, *to])
                    .collect()
            }
            Self::Relief(_) => Vec::new(),
        }
    }

    fn bounds_mm(&self) -> Result<(DVec3, DVec3)> {
        let mesh = match self {
            Self::Blobs(blobs) => return blobs.bounds_mm(),
            Self::Relief(relief) => return Ok(relief.bounds_mm()),
            Self::Patches(patches) => patches.mesh(),
            Self::Lathe(lathe) => lathe.mesh(f64::INFINITY),
        };
        Ok(mesh.bounds().unwrap_or_default())
    }

    /// Moves it, and then scales it about the origin.
    pub fn place(&mut self, by_mm: Vec3, scale: f32) {
        match self {
            Self::Blobs(blobs) => blobs
                .components
                .iter_mut()
                .for_each(|blob| blob.place(by_mm, scale)),
            Self::Patches(patches) => patches
                .patches
                .iter_mut()
                .flat_map(|patch| &mut patch.points_mm)
                .for_each(|point| *point = (*point + by_mm) * scale),
            Self::Lathe(lathe) => lathe.place(by_mm, scale),
            Self::Relief(relief) => relief.place(by_mm, scale),
        }
    }

    /// From a form in the model's coordinates: that form in its piece's, and its clay.
    pub fn into_piece(
        mut self,
        Sampling {
            mut resolution,
            size_mm,
            ..
        }: Sampling,
        progress: &Progress,
    ) -> Result<(Self, Clay)> {
        self.check()?;
        let (low, high) = self.bounds_mm()?;
        let (middle, longest) = (low.midpoint(high), (high - low).max_element());
        // Mirrors pass through the anchor, so it stays on each of the file's own planes that cuts well into the form.
        let anchor =
            DVec3::select(middle.abs().cmplt((high - low) / 4.0), DVec3::ZERO, middle).as_vec3();
        check_longest_side(longest)?;
        let size = size_mm.unwrap_or(longest);
        self.place(-anchor, (size / longest) as f32);
        self.check()?;
        if let Self::Patches(Patches {
            thickness_mm: Some(thickness_mm),
            ..
        }) = self
        {
            resolution = resolution
                .max((2.0 * size / f64::from(thickness_mm)).ceil() as u32)
                .min(*RESOLUTIONS.end());
        }
        let origin_mm = size_mm.map_or(anchor.as_dvec3(), |_| {
            (anchor.as_dvec3() - middle) * size / longest
        });
        progress.announce("Sampling");
        let clay = self.build(
            Lattice {
                origin_mm,
                spacing_mm: size / f64::from(resolution),
            },
            progress,
        )?;
        ensure!(
            !clay.is_empty(),
            "it is nowhere a sample thick; raise the resolution"
        );
        Ok((self, clay))
    }

    pub fn build(&self, lattice: Lattice, progress: &Progress) -> Result<Clay> {
        match self {
            Self::Blobs(blobs) => blobs.build(lattice, progress),
            Self::Patches(patches) => patches.build(lattice, progress),
            Self::Lathe(lathe) => {
                super::mesh_on_lattice(lathe.mesh(lattice.spacing_mm), None, lattice, progress)
            }
            Self::Relief(relief) => super::mesh_on_lattice(
                relief.mesh(lattice.spacing_at_mm(0)),
                None,
                lattice,
                progress,
            ),
        }
    }

    /// The clay of this form, given that of an earlier one. For blobs, only what differs is sampled.
    pub fn rebuild(&self, before: &Self, clay: &Clay) -> Result<Clay> {
        self.check()?;
        match (self, before) {
            (Self::Blobs(blobs), Self::Blobs(before)) => blobs.refill(clay.clone(), Some(before)),
            _ => self.build(clay.lattice(), &Progress::default()),
        }
    }
}

fn check_length(name: &str, mm: f32, least_mm: f32) -> Result<()> {
    ensure!(
        (least_mm..=FARTHEST_MM).contains(&mm),
        "{name} is {mm} mm, outside {least_mm} to {FARTHEST_MM}"
    );
    Ok(())
}
