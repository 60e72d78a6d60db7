//! Vector registers, and the choice of an instruction set at run time.
//!
//! Work is written once, as a [`Kernel`] that is generic over a [`Vector`], and [`dispatch`] runs it
//! on the widest registers that the thread may use. [`vectorized`] does the same for plain loops.

#![allow(unsafe_code)]

mod dispatch;
pub mod lanes;
mod portable;
mod prefetch;
mod vector;
#[cfg(target_arch = "x86_64")]
mod x86;

pub use dispatch::{Dispatcher, dispatch, vectorized};
pub use portable::Portable;
pub use prefetch::{CACHE_LINE, prefetch, prefetch_all};
pub use vector::{Kernel, LONGEST_FIELD, MOST_LANES, Vector};
