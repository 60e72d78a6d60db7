//! The codec through the Rust interface.

#[path = "../common/mod.rs"]
mod common;

mod bounds;
mod holes;
mod lasting;
mod meshes;
mod real_data;
mod saved;
mod streams;
mod support;
