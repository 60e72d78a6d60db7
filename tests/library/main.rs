//! Graphs and plans through the Rust interface.

#[path = "../common/mod.rs"]
mod common;

mod adapt;
mod definition;
mod files;
mod filters;
mod graphs;
mod paper;
mod real_data;
mod saved;
mod terms;
mod transforms;
