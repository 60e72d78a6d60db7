//! The transform itself, behind safe functions. A signal goes through
//!
//! 1. [`calls`], which picks the arithmetic;
//! 2. [`passes`], which picks the memory that each pass works in;
//! 3. [`wavelet`], the first pass: it splits the all-`+` channel level by level, shedding a band at each;
//! 4. [`packet`], the second pass: it splits the channels of each band.
//!
//! The inverse takes the passes the other way round. They decide only the order of the work, and leave
//! the [`arithmetic`] to [`single`] for one signal and to [`interleaved`] for several side by side.
//!
//! The kernels index without checks. They trust a filter bank, whose tree is either built from a
//! graph or validated when loaded, and the lengths of the views.

#![allow(unsafe_code)]

mod arithmetic;
mod butterflies;
mod calls;
mod interleaved;
mod modes;
mod packet;
mod passes;
mod single;
mod wavelet;

pub use calls::{Edit, add_costs, edit, transform};
