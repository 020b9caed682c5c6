//! What is done to the meshes on their way out: refining, hollowing and decimating. The clay stays as it is.

use std::ops::RangeInclusive;

use anyhow::{Context, Result, ensure};

use crate::clay::{Placement, Progress};
use crate::document::{Document, Piece};
use crate::files::model::Part;
use crate::shapes::limits::check_triangles;
use crate::shapes::{BlobField, Form, Mend, hollow};
use crate::surface::{Refinement, TriangleMesh};

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Finish {
    /// Any of these three asks for a [`Refinement`].
    pub refine_angle_deg: Option<f64>,
    pub refine_length_mm: Option<f64>,
    pub refine_depth: Option<u32>,
    /// The thickness of the wall that is left.
    pub hollow_mm: Option<f64>,
    /// The diameter of the holes through that wall.
    pub drain_mm: Option<f64>,
    /// Of all pieces together.
    pub max_triangles: Option<u32>,
    /// Decimates as far as this allows.
    pub max_error_mm: Option<f64>,
}

impl Finish {
    pub const ANGLES_DEG: RangeInclusive<f64> = 0.1..=180.0;
    pub const DEPTHS: RangeInclusive<u32> = 1..=12;
    /// When only a depth is given.
    pub const USUAL_ANGLE_DEG: f64 = 25.0;
    pub const USUAL_DEPTH: u32 = 5;

    fn refinement(&self) -> Option<Refinement> {
        let angle_deg = self
            .refine_angle_deg
            .or(self.refine_length_mm.map(|_| 180.0))
            .or(self.refine_depth.map(|_| Self::USUAL_ANGLE_DEG))?;
        Some(Refinement {
            angle_deg,
            length_mm: self.refine_length_mm.unwrap_or(f64::INFINITY),
            depth: self.refine_depth.unwrap_or(Self::USUAL_DEPTH),
        })
    }
}

fn refined(piece: &Piece, refinement: Refinement, progress: &Progress) -> Result<TriangleMesh> {
    // A field knows only where its piece stands, so the rest of the placement comes afterwards.
    let placement = piece.clay.placement();
    let clay = piece.clay.placed(Placement::at(placement.position_mm));
    let refinement = Refinement {
        length_mm: refinement.length_mm / placement.scale,
        ..refinement
    };
    let mut mesh = TriangleMesh::of_clay(&clay);
    progress.announce("Refining");
    if let Some(Form::Blobs(blobs)) = piece.form.as_deref() {
        let field = BlobField::new(blobs, piece.clay.lattice());
        mesh.settle(&field);
        mesh.refine(&field, refinement, progress, check_triangles)?;
    } else {
        mesh.refine(&clay, refinement, progress, check_triangles)?;
    }
    if mesh
        .triangles
        .iter()
        .map(|&triangle| mesh.corners(triangle))
        .any(|[a, b, _]| a.distance(b) > refinement.length_mm)
    {
        progress.note(format!(
            "{} keeps longer edges at a depth of {}; --refine-depth raises that",
            piece.name, refinement.depth
        ));
    }
    if placement.is_straight() {
        return Ok(mesh);
    }
    Ok(
        mesh.mapped(
            placement.to_model() * glam::DAffine3::from_translation(-placement.position_mm),
        ),
    )
}

/// The visible pieces that have any clay, in model coordinates.
pub fn parts(document: &Document, finish: Finish, progress: &Progress) -> Result<Vec<Part>> {
    let mut parts = Vec::new();
    for piece in document
        .visible_pieces()
        .filter(|piece| !piece.clay.is_empty())
    {
        // Holes must be cut in the clay. A sealed cavity is only added to the mesh, which leaves the outside as it is.
        let drained = finish
            .hollow_mm
            .zip(finish.drain_mm)
            .map(|(wall_mm, drain_mm)| {
                progress.announce("Hollowing");
                let mend = Mend::Hollow {
                    wall_mm: wall_mm as f32,
                    drain_mm: Some(drain_mm as f32),
                };
                anyhow::Ok(Piece::new(
                    &piece.name,
                    mend.applied_to(&piece.clay, &piece.name, progress)?,
                ))
            });
        let drained = drained.transpose()?;
        let piece = drained.as_ref().unwrap_or(piece);
        progress.announce("Meshing");
        let mut mesh = match finish.refinement() {
            Some(refinement) => {
                refined(piece, refinement, progress).context("the refinement is too fine")?
            }
            None => TriangleMesh::of_clay(&piece.clay),
        };
        progress.advance(0)?;
        if let Some(wall_mm) = finish.hollow_mm.filter(|_| drained.is_none()) {
            progress.announce("Hollowing");
            if !hollow(&mut mesh, wall_mm, progress)? {
                progress.note(format!(
                    "{} is nowhere two walls thick, so it stays solid",
                    piece.name
                ));
            }
        }
        parts.push(Part {
            name: piece.name.clone(),
            mesh,
        });
    }
    progress.announce("Decimating");
    decimate(&mut parts, finish, progress).map(|()| parts)
}

/// The pieces share the triangles as they do now. What a small one cannot give up, the larger ones do.
fn decimate(
    parts: &mut [Part],
    Finish {
        max_triangles,
        max_error_mm,
        hollow_mm,
        ..
    }: Finish,
    progress: &Progress,
) -> Result<()> {
    let mut meshes = Vec::from_iter(parts.iter_mut().map(|part| &mut part.mesh));
    meshes.sort_by_key(|mesh| mesh.triangles.len());
    // Both faces of a wall move, and must not meet.
    let wall_error_mm = hollow_mm
        .map(|wall_mm| wall_mm / 3.0)
        .filter(|&mm| max_error_mm.is_none_or(|asked| mm < asked));
    let most = max_triangles.unwrap_or(u32::MAX) as usize;
    let (mut waiting, mut kept) = (
        meshes
            .iter()
            .map(|mesh| mesh.triangles.len())
            .sum::<usize>(),
        0,
    );
    for mesh in meshes
        .into_iter()
        .filter(|_| max_triangles.is_some() || max_error_mm.is_some())
    {
        let share = most.saturating_sub(kept) * mesh.triangles.len() / waiting;
        waiting -= mesh.triangles.len();
        mesh.decimate(
            if max_error_mm.is_some() { 0 } else { share },
            wall_error_mm.or(max_error_mm),
            progress,
        )?;
        kept += mesh.triangles.len();
    }
    let cause = match (wall_error_mm, max_error_mm) {
        (Some(_), _) => "to keep its wall".into(),
        (None, Some(mm)) => format!("to stay within {mm} mm"),
        (None, None) => "to keep its parts and holes".into(),
    };
    ensure!(
        kept <= most,
        "the model needs {kept} triangles {cause}; allow that many"
    );
    Ok(())
}
