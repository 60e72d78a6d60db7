//! What every other folder stands on. Nothing here knows of graphs.

pub mod envelope;
pub mod error;
pub mod isa;
pub mod memory;
pub mod parallel;
pub mod real;
pub mod strided;
pub mod varint;
