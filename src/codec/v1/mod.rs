//! Stream format 1, frozen at release 1.0: its predictor and its decoder. Any change to the arithmetic
//! here, or to its order, makes stored streams unreadable. docs/stream-format-1.md describes the format,
//! and tests/released pins it.

mod decoder;
pub mod entropy;
mod escape;
pub mod fingerprint;
pub mod header;
pub mod model;
mod predictor;
mod quantizer;
pub mod recipe;
mod segment_decoder;
mod table;

pub use decoder::Decoder;
