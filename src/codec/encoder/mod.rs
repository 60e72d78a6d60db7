//! Writes format 2. It makes every choice that the format leaves open, so any release may change it.

mod differences;
mod logarithm;
mod palette;
mod quantization;
mod sample;
mod segment_encoder;
mod source;
mod statistics;
mod strategy;
mod symbol_writer;
mod trend;
mod trials;

pub use source::Source;
pub use strategy::Job;
pub use trials::Encoder;
