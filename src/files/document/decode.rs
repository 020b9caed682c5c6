//! Turns compressed bytes back into a document, trusting none of them.

use std::io::{BufReader, Read};
use std::sync::Arc;

use anyhow::{Context, Result, anyhow, bail, ensure};
use glam::{DQuat, DVec3};

use super::brick::{unpack_paint, unpack_samples};
use super::{
    FLIPPED, FORM_PIECE, Fault, LOCKED, MAX_FORM_BYTES, MAX_NAME_BYTES, MAX_PIECES, OCTREE_PIECE,
    PLACED, VISIBLE, aids, check_pieces, piece_label, tag,
};
use crate::clay::{Clay, Fill, Lattice, Node, Placement, Progress, Tangent};
use crate::document::{Document, Piece, PieceId};
use crate::shapes::Form;
use crate::shapes::limits::check_area_fits;

/// The decompressor's window is at most 8 MiB.
const MAX_WINDOW_LOG: u32 = 23;
/// The surface, in square samples, that takes as much memory as a painted brick, with some to spare.
const BRICK_AREA: f64 = 16.0;

/// The document that [`super::encode_change`] was given. An error's text continues a sentence that
/// begins with the file's name.
pub fn apply_change(before: Option<&Document>, bytes: &[u8]) -> Result<Document> {
    apply_change_with(before, bytes, &Progress::default())
}

pub fn apply_change_with(
    before: Option<&Document>,
    bytes: &[u8],
    progress: &Progress,
) -> Result<Document> {
    let mut decompressor = zstd::Decoder::with_buffer(bytes)?;
    decompressor.window_log_max(MAX_WINDOW_LOG)?;
    let mut decoder = Decoder {
        input: BufReader::new(decompressor),
        branches_left: 0,
        bricks_left: 0,
        progress,
    };
    decoder.document(before)
}

struct Decoder<'a, R> {
    input: R,
    /// Of the counts declared at the start, which bound the memory that a small file can claim.
    branches_left: u64,
    bricks_left: u64,
    progress: &'a Progress,
}

impl<R: Read> Decoder<'_, R> {
    fn document(&mut self, before: Option<&Document>) -> Result<Document> {
        self.branches_left = u64::from_le_bytes(self.bytes()?);
        self.bricks_left = u64::from_le_bytes(self.bytes()?);
        check_area_fits(self.branches_left as f64 + self.bricks_left as f64 * BRICK_AREA).map_err(
            |error| anyhow!("is too large: {error}; close other programs, or use a larger machine"),
        )?;
        self.progress
            .begin(self.branches_left.saturating_add(self.bricks_left));

        let origin_mm = self.point()?;
        let active = PieceId(self.word()?);
        let count = self.word()? as usize;
        ensure!(
            count <= MAX_PIECES,
            Fault::damaged(format!("it has {count} pieces"))
        );
        let mut pieces = Vec::new();
        for _ in 0..count {
            pieces.push(self.piece(before)?);
        }
        let aids = aids::read(&mut self.input, before.map(|before| &before.aids))?;
        let surplus = self.input.read(&mut [0]).map_err(Fault::damaged)?;
        ensure!(
            (surplus, self.branches_left, self.bricks_left) == (0, 0, 0),
            Fault::damaged("its pieces do not match their counts")
        );
        let document = Document {
            origin_mm,
            pieces,
            active,
            aids,
        };
        check_pieces(&document).map_err(Fault::damaged)?;
        Ok(document)
    }

    fn piece(&mut self, before: Option<&Document>) -> Result<Piece> {
        let [kind] = self.bytes()?;
        ensure!(
            matches!(kind & !PLACED, OCTREE_PIECE | FORM_PIECE),
            Fault::Newer(format!("a piece of kind {kind}"))
        );
        let id = PieceId(self.word()?);
        let [flags] = self.bytes()?;
        let name = self.name()?;
        let lattice = Lattice {
            origin_mm: self.point()?,
            spacing_mm: f64::from_le_bytes(self.bytes()?),
        };
        let root_level = i32::from_le_bytes(self.bytes()?);
        let (mut placement, mut mirror_mm) = (Placement::at(lattice.origin_mm), DVec3::ZERO);
        if kind & PLACED != 0 {
            placement.rotation =
                DQuat::from_vec4(self.point()?.extend(f64::from_le_bytes(self.bytes()?)));
            (placement.scale, placement.is_flipped) =
                (f64::from_le_bytes(self.bytes()?), flags & FLIPPED != 0);
            mirror_mm = self.point()?;
        }
        placement
            .check()
            .map_err(|error| Fault::damaged(error.context(piece_label(&name))))?;
        let base = match self.bytes()? {
            [0] => None,
            _ => {
                let id = PieceId(self.word()?);
                let base = before.and_then(|before| before.piece(id));
                Some(base.ok_or_else(|| Fault::damaged("it builds on a piece that is missing"))?)
            }
        };
        let form = (kind & !PLACED == FORM_PIECE)
            .then(|| self.form(base))
            .transpose()?;
        let base = base.map(|base| &base.clay);
        let root = self.node(base.map(|base| base.root_at(root_level)).as_ref(), 0)?;
        let is_unchanged = |base: &&Clay| {
            base.root().is(&root)
                && (base.lattice().spacing_mm, base.root_region().level)
                    == (lattice.spacing_mm, root_level)
        };
        let clay = match base.filter(is_unchanged) {
            Some(base) => base.clone(),
            None => Clay::assemble(lattice, root_level, root)
                .map_err(|error| Fault::damaged(error.context(piece_label(&name))))?,
        };
        Ok(Piece {
            id,
            name,
            visible: flags & VISIBLE != 0,
            locked: flags & LOCKED != 0,
            clay: clay.placed(placement),
            form,
            mirror_mm: mirror_mm.as_vec3(),
        })
    }

    fn form(&mut self, base: Option<&Piece>) -> Result<Arc<Form>> {
        let length = self.word()?;
        if let Some(form) = base
            .and_then(|base| base.form.clone())
            .filter(|_| length == 0)
        {
            return Ok(form);
        }
        ensure!(
            length <= MAX_FORM_BYTES,
            Fault::damaged("a form is too long")
        );
        let form: Form =
            serde_json::from_reader(self.input.by_ref().take(length.into())).map_err(|error| {
                match error.is_data() {
                    true => Fault::Newer(format!("a form that it describes otherwise: {error}")),
                    false => Fault::damaged(error),
                }
            })?;
        // It may only lack memory, so it is not called damaged.
        form.check().context("has a form that cannot be made")?;
        Ok(Arc::new(form))
    }

    fn node(&mut self, base: Option<&Node>, depth: i32) -> Result<Node> {
        let [kind] = self.bytes()?;
        Ok(match (kind, base) {
            (tag::AIR, _) => Node::AIR,
            (tag::CLAY, _) => Node::Uniform(Fill::Clay),
            (tag::UNCHANGED, Some(base)) => base.clone(),
            (tag::BRANCH, _) => {
                ensure!(
                    depth < Clay::MAX_DEPTH,
                    Fault::damaged("a tree is too deep")
                );
                spend(&mut self.branches_left, self.progress)?;
                let bases = base.and_then(Node::children);
                let mut children = [Node::AIR; 8];
                for (at, child) in children.iter_mut().enumerate() {
                    *child = self.node(bases.map(|bases| &bases[at]), depth + 1)?;
                }
                Node::branch(children)
            }
            (tag::BRICK | tag::PAINTED_BRICK | tag::SHARP_BRICK | tag::SHARP_PAINTED_BRICK, _) => {
                spend(&mut self.bricks_left, self.progress)?;
                let samples = unpack_samples(&self.bytes()?);
                let paint = match kind {
                    tag::PAINTED_BRICK | tag::SHARP_PAINTED_BRICK => {
                        Some(unpack_paint(&self.bytes()?))
                    }
                    _ => None,
                };
                let tangents = match kind {
                    tag::SHARP_BRICK | tag::SHARP_PAINTED_BRICK => self.tangents()?,
                    _ => Vec::new(),
                };
                Node::leaf_with(&samples, paint.as_ref(), &tangents)
            }
            _ => bail!(Fault::damaged(format!("a node has the tag {kind}"))),
        })
    }

    fn tangents(&mut self) -> Result<Vec<Tangent>> {
        let mut tangents: Vec<Tangent> = Vec::new();
        for _ in 0..u16::from_le_bytes(self.bytes()?) {
            let is_in_order = |next: &Tangent| {
                tangents
                    .last()
                    .is_none_or(|last| last.sample() < next.sample())
            };
            let tangent = Tangent::from_bytes(self.bytes()?).filter(is_in_order);
            tangents.push(tangent.ok_or_else(|| Fault::damaged("a brick's edges make no sense"))?);
        }
        Ok(tangents)
    }

    fn name(&mut self) -> Result<String> {
        let length = self.word()? as usize;
        ensure!(
            length <= MAX_NAME_BYTES,
            Fault::damaged("a name is too long")
        );
        let mut bytes = vec![0; length];
        self.input.read_exact(&mut bytes).map_err(Fault::damaged)?;
        Ok(String::from_utf8(bytes).map_err(|_| Fault::damaged("a name is not UTF-8"))?)
    }

    fn point(&mut self) -> Result<DVec3> {
        Ok([self.bytes()?, self.bytes()?, self.bytes()?]
            .map(f64::from_le_bytes)
            .into())
    }

    fn word(&mut self) -> Result<u32> {
        self.bytes().map(u32::from_le_bytes)
    }

    fn bytes<const N: usize>(&mut self) -> Result<[u8; N]> {
        let mut bytes = [0; N];
        self.input.read_exact(&mut bytes).map_err(Fault::damaged)?;
        Ok(bytes)
    }
}

fn spend(left: &mut u64, progress: &Progress) -> Result<()> {
    ensure!(
        *left > 0,
        Fault::damaged("it has more nodes than it declares")
    );
    *left -= 1;
    Ok(progress.advance(1)?)
}
