//! Coarsening: each level groups its vertices into aggregates, the vertices of the next level.

mod aggregation;
mod algorithm1;
mod coarsen;
mod contraction;
mod mass_matching;
mod order;
mod tree;

pub use aggregation::Method;
pub(crate) use aggregation::Side;
pub(crate) use coarsen::coarsen;
pub(crate) use tree::{MAX_LEVELS, Members, Numbering, Rows, Star, Tree};
