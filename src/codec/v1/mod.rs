//! Stream format 1, frozen at release 1.0: its predictor and its decoder. Any change to the arithmetic
//! here, or to its order, makes stored streams unreadable. docs/stream-format.md describes the format,
//! and tests/released pins it.

mod decoder;
pub mod entropy;
pub mod escape;
pub mod fingerprint;
pub mod header;
pub mod model;
pub mod predictor;
pub mod quantizer;
pub mod recipe;
mod segment_decoder;
pub mod table;

pub use decoder::Decoder;
