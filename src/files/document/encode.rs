//! Turns a document, or its difference from an earlier one, into compressed bytes.

use std::io::Write;

use glam::{DVec3, Vec3};

use super::brick::{pack_paint, pack_samples};
use super::{FLIPPED, FORM_PIECE, LOCKED, OCTREE_PIECE, PLACED, VISIBLE, aids, tag};
use crate::clay::{Cancelled, Fill, Node, Placement, Progress};
use crate::document::{Document, Piece};

/// The fastest ordinary level, as the journal must keep up with the hand.
const ZSTD_LEVEL: i32 = 1;
const BATCH_BYTES: usize = 1 << 17;
const IN_MEMORY: &str = "compressing into memory cannot fail";

/// The bytes that [`super::apply_change`] turns into `after`, given a document equal to `before`.
/// Nodes that the two share cost neither time nor room.
pub fn encode_change(before: Option<&Document>, after: &Document) -> Vec<u8> {
    encode_change_with(before, after, &Progress::default()).expect("nobody else can cancel it")
}

pub fn encode_change_with(
    before: Option<&Document>,
    after: &Document,
    progress: &Progress,
) -> Result<Vec<u8>, Cancelled> {
    let bases: Vec<_> = after
        .pieces
        .iter()
        .map(|piece| base_of(piece, before?))
        .collect();
    let (mut branches, mut bricks) = (0u64, 0u64);
    for (piece, base) in after.pieces.iter().zip(&bases) {
        visit_changes(piece, *base, &mut |node| {
            branches += u64::from(matches!(node, Some(Node::Branch(_))));
            bricks += u64::from(matches!(node, Some(Node::Brick(_))));
            Ok(())
        })?;
    }
    progress.begin(branches + bricks);

    let mut compressor = zstd::Encoder::new(Vec::new(), ZSTD_LEVEL).expect(IN_MEMORY);
    let mut batch = [branches, bricks].map(u64::to_le_bytes).concat();
    put_point(&mut batch, after.origin_mm);
    batch.extend(after.active.0.to_le_bytes());
    batch.extend((after.pieces.len() as u32).to_le_bytes());
    for (piece, base) in after.pieces.iter().zip(bases) {
        put_piece(&mut batch, piece, base);
        visit_changes(piece, base, &mut |node| {
            put_node(&mut batch, node);
            if batch.len() >= BATCH_BYTES {
                compressor.write_all(&batch).expect(IN_MEMORY);
                batch.clear();
            }
            progress.advance(matches!(node, Some(Node::Branch(_) | Node::Brick(_))).into())
        })?;
    }
    aids::put(&mut batch, &after.aids, before.map(|before| &before.aids));
    compressor.write_all(&batch).expect(IN_MEMORY);
    Ok(compressor.finish().expect(IN_MEMORY))
}

/// The earlier piece that `piece` is a copy of, or else its own earlier self.
fn base_of<'a>(piece: &Piece, before: &'a Document) -> Option<&'a Piece> {
    let is_original = |other: &&Piece| other.clay.root().is(piece.clay.root());
    before
        .pieces
        .iter()
        .find(is_original)
        .or_else(|| before.piece(piece.id))
}

/// Visits nodes parents first, with `None` in place of all that is the same as in `base`.
fn visit_changes(
    piece: &Piece,
    base: Option<&Piece>,
    visit: &mut impl FnMut(Option<&Node>) -> Result<(), Cancelled>,
) -> Result<(), Cancelled> {
    fn descend(
        node: &Node,
        base: Option<&Node>,
        visit: &mut impl FnMut(Option<&Node>) -> Result<(), Cancelled>,
    ) -> Result<(), Cancelled> {
        if base.is_some_and(|base| base.is(node)) {
            return visit(None);
        }
        visit(Some(node))?;
        let bases = base.and_then(Node::children);
        let mut children = node.children().into_iter().flatten().enumerate();
        children.try_for_each(|(at, child)| descend(child, bases.map(|bases| &bases[at]), visit))
    }
    let base = base.map(|base| base.clay.root_at(piece.clay.root_region().level));
    descend(piece.clay.root(), base.as_ref(), visit)
}

fn put_point(out: &mut Vec<u8>, point: DVec3) {
    out.extend(point.to_array().into_iter().flat_map(f64::to_le_bytes));
}

fn put_piece(out: &mut Vec<u8>, piece: &Piece, base: Option<&Piece>) {
    let placement = piece.clay.placement();
    let is_placed =
        placement != Placement::at(placement.position_mm) || piece.mirror_mm != Vec3::ZERO;
    out.push(
        if piece.form.is_some() {
            FORM_PIECE
        } else {
            OCTREE_PIECE
        } + u8::from(is_placed) * PLACED,
    );
    out.extend(piece.id.0.to_le_bytes());
    out.push(
        (u8::from(piece.visible) * VISIBLE)
            | (u8::from(piece.locked) * LOCKED)
            | (u8::from(placement.is_flipped) * FLIPPED),
    );
    out.extend((piece.name.len() as u32).to_le_bytes());
    out.extend(piece.name.as_bytes());
    put_point(out, piece.clay.lattice().origin_mm);
    out.extend(piece.clay.lattice().spacing_mm.to_le_bytes());
    out.extend(piece.clay.root_region().level.to_le_bytes());
    if is_placed {
        out.extend(
            placement
                .rotation
                .to_array()
                .into_iter()
                .chain([placement.scale])
                .flat_map(f64::to_le_bytes),
        );
        put_point(out, piece.mirror_mm.as_dvec3());
    }
    out.push(base.is_some().into());
    if let Some(base) = base {
        out.extend(base.id.0.to_le_bytes());
    }
    if let Some(form) = &piece.form {
        let json = match base {
            Some(base) if base.has_form_of(piece) => Vec::new(),
            _ => serde_json::to_vec(form).expect("a form has only numbers and lists"),
        };
        out.extend((json.len() as u32).to_le_bytes());
        out.extend(json);
    }
}

fn put_node(out: &mut Vec<u8>, node: Option<&Node>) {
    match node {
        None => out.push(tag::UNCHANGED),
        Some(Node::Uniform(Fill::Air)) => out.push(tag::AIR),
        Some(Node::Uniform(Fill::Clay)) => out.push(tag::CLAY),
        Some(Node::Branch(_)) => out.push(tag::BRANCH),
        Some(Node::Brick(brick)) => {
            let tangents = brick.tangents();
            out.push(match (brick.paint(), tangents) {
                (None, []) => tag::BRICK,
                (Some(_), []) => tag::PAINTED_BRICK,
                (None, _) => tag::SHARP_BRICK,
                (Some(_), _) => tag::SHARP_PAINTED_BRICK,
            });
            out.extend_from_slice(&pack_samples(&brick.samples().unpacked()));
            if let Some(paint) = brick.paint() {
                out.extend_from_slice(&pack_paint(paint));
            }
            if !tangents.is_empty() {
                out.extend((tangents.len() as u16).to_le_bytes());
                out.extend(tangents.iter().flat_map(|tangent| tangent.to_bytes()));
            }
        }
    }
}
