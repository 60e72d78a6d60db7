//! The choices that any release may change.

mod chooser;
mod compress;
mod escape;
mod header;
mod segment_encoder;
mod source;
mod statistics;
mod symbol_writer;

pub use compress::compress;
