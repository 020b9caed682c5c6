//! Reading and writing: one format a file.
//!
//! Readers check everything at the edge, and their errors name the file, the line and the way out.
//! Writers take any `Write`; [`atomic`] puts what they write on the disk whole or not at all.

pub mod atomic;
pub mod document;
pub mod form;
pub mod grid;
pub mod journal;
pub mod model;
pub mod picture;
pub mod plot;
pub mod povray;
pub mod recording;
pub mod remembered;
pub mod rig;
pub mod script;
mod settings;
pub mod stock;
mod text;
pub mod trace;
