//! What a shape names: a preset, or a mesh's form in a slot from which it can be freed.
//!
//! A tick copies and drops tools freely, so they cannot count references. They name a slot instead, and borrow it for each
//! use. Borrowing never waits: the only writer empties the slot, and then the shape is a ball.

use std::ops::Deref;
use std::sync::{Mutex, OnceLock, PoisonError, RwLock, RwLockReadGuard};

use super::field::Field;
use super::grid::Grid;
use super::hull::Hull;
use super::taper::Taper;

/// The radius of the presets' edges. The hand would catch on a sharper one.
const EDGE: f32 = 0.04;

pub(super) struct Form {
    pub field: Field,
    /// The widest sample spacing at which clay takes on the shape.
    pub detail: f32,
    hull: OnceLock<Hull>,
}

const fn preset(taper: Taper, samples_in_radius: f32) -> Form {
    Form {
        field: Field::Taper(taper),
        detail: 1.0 / samples_in_radius,
        hull: OnceLock::new(),
    }
}

static PRESETS: [Form; 5] = [
    preset(Taper::round([1.0, 1.0], 1.0), 6.0),
    preset(Taper::round([1.0, 1.0], EDGE), 10.0),
    preset(Taper::round([EDGE, 1.0], EDGE), 10.0),
    preset(Taper::flat(1.0, [0.12, 0.12], EDGE), 12.0),
    preset(Taper::flat(0.06, [EDGE, 0.5], EDGE), 25.0),
];

impl Form {
    /// Allocates on the first call.
    pub fn hull(&self) -> &Hull {
        self.hull.get_or_init(|| {
            // The ball is the one preset that is round all over.
            let is_ball = self.field.rounding() == 1.0;
            Hull::new(
                &self.field,
                if is_ball {
                    1.0
                } else {
                    self.field.half_extent().length()
                },
            )
        })
    }
}

/// A form, and how many the slot has held before it. A slot is a few words, and is used again rather than freed.
#[derive(Default)]
pub(super) struct Slot(RwLock<(u64, Option<Box<Form>>)>);

static EMPTY_SLOTS: Mutex<Vec<&Slot>> = Mutex::new(Vec::new());

#[derive(Clone, Copy)]
pub(super) enum Source {
    Preset(usize),
    Mesh(&'static Slot, u64),
}

impl Source {
    pub fn of_grid(grid: Grid) -> Self {
        let form = Form {
            // Three samples across the thickest part, for a mesh that is a blade.
            detail: (grid.depth() / 1.5).clamp(1.0 / 64.0, 1.0 / 16.0),
            field: Field::Grid(grid),
            hull: OnceLock::new(),
        };
        let empty = EMPTY_SLOTS
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .pop();
        let slot = empty.unwrap_or_else(|| Box::leak(Box::default()));
        Self::Mesh(slot, slot.replace(Some(Box::new(form))))
    }

    /// Call this at most once for a mesh.
    pub fn free(self) {
        if let Self::Mesh(slot, _) = self {
            slot.replace(None);
            EMPTY_SLOTS
                .lock()
                .unwrap_or_else(PoisonError::into_inner)
                .push(slot);
        }
    }

    #[inline(always)]
    pub fn form(self) -> BorrowedForm {
        match self {
            Self::Preset(index) => BorrowedForm::Preset(&PRESETS[index]),
            Self::Mesh(slot, serial) => match slot.0.try_read() {
                Ok(content) if content.0 == serial => BorrowedForm::Mesh(content),
                _ => BorrowedForm::Preset(&PRESETS[0]),
            },
        }
    }
}

impl PartialEq for Source {
    fn eq(&self, other: &Self) -> bool {
        match (*self, *other) {
            (Self::Preset(a), Self::Preset(b)) => a == b,
            (Self::Mesh(a, first), Self::Mesh(b, second)) => std::ptr::eq(a, b) && first == second,
            _ => false,
        }
    }
}

impl Slot {
    /// Returns the new serial number.
    fn replace(&self, form: Option<Box<Form>>) -> u64 {
        loop {
            // A writer that waited in the lock would have to be woken, by a system call in the reader's tick.
            if let Ok(mut content) = self.0.try_write() {
                *content = (content.0 + 1, form);
                return content.0;
            }
            std::thread::yield_now();
        }
    }
}

pub(super) enum BorrowedForm {
    Preset(&'static Form),
    Mesh(RwLockReadGuard<'static, (u64, Option<Box<Form>>)>),
}

impl Deref for BorrowedForm {
    type Target = Form;

    #[inline(always)]
    fn deref(&self) -> &Form {
        match self {
            Self::Preset(form) => form,
            Self::Mesh(content) => content.1.as_deref().unwrap_or(&PRESETS[0]),
        }
    }
}
