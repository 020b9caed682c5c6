//! Which of the 9×9×9 cells that touch a leaf are its own, and which of those are seams.

use glam::IVec3;

use super::block::{BitRows, LAYER};
use crate::clay::{Direction, Fill, Neighbourhood};

/// For the cells on the face, edge or corner in each direction: the leaves that they touch.
const TOUCHED: [u32; 27] = {
    let mut touched = [0; 27];
    let mut entry = 0;
    while entry < 27 * 8 {
        let (at, corner) = (entry / 8, entry % 8);
        let step = IVec3::new(
            (at % 3 - 1) * (corner & 1),
            (at / 3 % 3 - 1) * (corner >> 1 & 1),
            (at / 9 - 1) * (corner >> 2),
        );
        touched[at as usize] |= Direction::from_step(step).bit();
        entry += 1;
    }
    touched
};

/// Leaves of the same level in these directions win a tie.
const EARLIER: u32 = Direction::CENTRE.bit() - 1;

/// Sets of directions, each standing for the cells on that face, edge or corner of the leaf.
pub struct Ownership {
    /// Owned cells among leaves of one level.
    pub regular: u32,
    /// Owned cells that touch a coarser leaf.
    pub seams: u32,
}

impl Ownership {
    /// `None` if the surface certainly crosses none of the leaf's cells.
    #[inline(always)]
    pub fn of(around: &Neighbourhood) -> Option<Self> {
        let coarser = around.coarser();
        let stronger = around.finer() | (EARLIER & !coarser);
        let (mut regular, mut seams, mut reached) = (0, 0, 0);
        for (at, touched) in TOUCHED.into_iter().enumerate() {
            let (owned, seam) = (touched & stronger == 0, touched & coarser != 0);
            regular |= u32::from(owned & !seam) << at;
            seams |= u32::from(owned & seam) << at;
            reached |= if owned { touched } else { 0 };
        }
        let shows = |fill| {
            around.centre().shows(fill, Direction::CENTRE)
                || around.uniform(fill) & reached != 0
                || Direction::among(around.bricks() & reached).any(|direction| {
                    let facing = if coarser & direction.bit() != 0 {
                        Direction::CENTRE
                    } else {
                        direction.opposite()
                    };
                    around.node(direction).shows(fill, facing)
                })
        };
        (shows(Fill::Air) && shows(Fill::Clay)).then_some(Self { regular, seams })
    }
}

/// Those of `cells` that lie in one of `directions`.
#[inline(always)]
pub fn select(cells: &BitRows, directions: u32) -> BitRows {
    /// Whether each of the nine cells along an axis is on the low face, inside, or on the high face.
    const SIDE: [usize; 9] = [0, 1, 1, 1, 1, 1, 1, 1, 2];
    const ALONG_X: [u16; 8] = [0, 0x001, 0x0FE, 0x0FF, 0x100, 0x101, 0x1FE, 0x1FF];
    let mut masks = [[0; LAYER]; 3];
    for (side_z, mask) in masks.iter_mut().enumerate() {
        for (y, side_y) in SIDE.into_iter().enumerate() {
            mask[y] = ALONG_X[(directions >> (9 * side_z + 3 * side_y) & 7) as usize];
        }
    }
    let mut selected = [0; _];
    for (z, side_z) in SIDE.into_iter().enumerate() {
        for y in 0..LAYER {
            selected[z * LAYER + y] = cells[z * LAYER + y] & masks[side_z][y];
        }
    }
    selected
}
