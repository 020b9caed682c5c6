//! Tools that are not balls.

mod contact;
mod cutting;
mod fields;
mod rig;
