//! The crate through its public interface, on meshes made here.

mod adding;
mod contact;
mod cutting;
mod driving;
mod queries;
mod real_time;
mod safety;
mod shapes;
mod support;
mod workspace;
