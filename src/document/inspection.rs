//! What has been found of a document's fitness to be made.

use std::sync::Arc;

use super::Document;
use crate::clay::{Cancelled, Progress};
use crate::shapes::{Findings, Questions, inspect};
use crate::surface::{LeafKey, LeafMesh};

pub struct Inspection {
    /// It holds only for as long as the work is this.
    pub document: Document,
    pub questions: Questions,
    /// Of the visible pieces, each taken by itself.
    pub findings: Findings,
    /// Their surfaces, in the colours of what was found.
    pub meshes: Vec<(LeafKey, Arc<LeafMesh>)>,
}

impl Inspection {
    pub fn of(
        document: Document,
        questions: Questions,
        progress: &Progress,
    ) -> Result<Self, Cancelled> {
        progress.announce("Inspecting");
        let (mut findings, mut meshes) = (Findings::default(), Vec::new());
        for piece in document.visible_pieces() {
            let (own, coloured) = inspect(&piece.clay, questions, progress)?;
            findings.add(own);
            meshes.extend(
                coloured
                    .into_iter()
                    .map(|(region, mesh)| ((piece.id.0, region), Arc::new(mesh))),
            );
        }
        Ok(Self {
            document,
            questions,
            findings,
            meshes,
        })
    }
}
