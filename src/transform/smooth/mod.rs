//! The smooth basis: each aggregate keeps several smooth functions, where the paper keeps one.
//!
//! [`merges`] turns the hierarchy into a binary tree of small orthogonal matrices. [`moments`] climbs
//! it with the test functions, which are [`polynomials`] and random [`fields`], and finds each matrix
//! as [`reflections`]. [`tiles`] lays those out for the [`kernel`]. docs/formats.md has the recipe.

mod bank;
mod dense;
mod fields;
mod kernel;
mod merges;
mod moments;
mod multigrid;
mod polynomials;
mod reflections;
mod tiles;

pub use bank::SmoothBank;
