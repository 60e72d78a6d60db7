//! Vector registers, and the choice of an instruction set at run time.

pub mod lanes;
mod prefetch;
pub mod register;

pub(crate) use prefetch::{prefetch, prefetch_all};
