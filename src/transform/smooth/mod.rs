//! The smooth basis: each aggregate keeps several smooth functions, where the paper keeps one.
//!
//! [`merges`] turns the hierarchy into a binary tree of small orthogonal matrices. [`moments`] climbs
//! it with the test functions, which are [`polynomials`] and random [`fields`], and finds each matrix
//! as [`reflections`]. [`tiles`] lays those out in [`groups`] for the [`kernel`].

mod bank;
mod dense;
mod fields;
mod groups;
mod kernel;
mod merges;
mod moments;
mod multigrid;
mod polynomials;
mod reflections;
mod tiles;

pub use bank::SmoothBank;
