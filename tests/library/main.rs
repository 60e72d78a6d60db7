//! Graphs and plans through the Rust interface.

#[path = "../common/mod.rs"]
mod common;

mod adapt;
mod definition;
mod denoise;
mod files;
mod filters;
mod graphs;
mod meshes;
mod paper;
mod points;
mod real_data;
mod saved;
mod scales;
mod smooth;
mod terms;
mod transforms;
mod volumes;
