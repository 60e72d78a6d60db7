//! Plans: one orthonormal basis of a graph's signals, and the way into it and back.
//!
//! A method ([`classic`], [`weighted`]) gives each level of a hierarchy its orthogonal map
//! ([`level`]). Together they are a filter bank ([`bank`]), and a [`pruning`] of its tree of channels
//! is a basis. [`algorithm2`] hands both to the [`kernels`], and [`algorithm3`] finds the best pruning.
//! The [`smooth`] basis stands on the same hierarchy with maps and a kernel of its own.

mod algorithm2;
mod algorithm3;
mod bank;
mod batch;
mod classic;
mod kernels;
mod level;
mod operator;
mod plan;
mod pruning;
mod saved;
mod scales;
mod smooth;
mod tiling;
mod weighted;
mod workspace;

pub(crate) use algorithm2::{InBasis, all_finite, not_finite};
pub(crate) use batch::Direction;
pub use plan::{Basis, Plan};
