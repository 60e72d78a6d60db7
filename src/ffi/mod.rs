//! The C interface: pointers, statuses and nothing else. `build.rs` turns it into `gfb.h`.
//!
//! The safety contract of every function is C's usual one, stated once in the header: each pointer
//! is NULL or valid for the length given, and each handle is live. A safety comment says what that
//! means for its own call; `pointers` refuses NULL and misaligned pointers before any is used.

#![allow(unsafe_code, non_camel_case_types, clippy::missing_safety_doc)]

mod float_env;
mod pointers;

// The header follows this order.
pub mod status;

pub mod settings;

pub mod graph;

pub mod plan;

pub mod transform;

pub mod terms;

pub mod filters;

pub mod scales;

pub mod codec;

pub mod series;
