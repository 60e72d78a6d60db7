//! The codec through the Rust interface.

#[path = "../common/mod.rs"]
mod common;

mod bounds;
mod frames;
mod holes;
mod independent;
mod lasting;
mod mending;
mod meshes;
mod properties;
mod real_data;
mod saved;
mod series;
mod streams;
mod support;
mod values;
