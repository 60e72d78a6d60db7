//! Graphs and plans through the Rust interface.

#[path = "../common/mod.rs"]
mod common;

mod adapt;
mod definition;
mod files;
mod filters;
mod graphs;
mod meshes;
mod paper;
mod points;
mod real_data;
mod saved;
mod terms;
mod transforms;
