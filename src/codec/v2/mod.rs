//! Stream and frame format 2: its predictor, its syntax and its decoder. A stream is coded as a key
//! frame of one layer. Any change to the arithmetic here, or to its order, makes stored data
//! unreadable. docs/stream-format.md describes the format, and `group.rs` is the place to start reading.

pub mod ans;
mod copies;
pub mod decoder;
pub mod distributions;
pub mod field;
mod forecast;
pub mod group;
pub mod header;
mod history;
pub mod labels;
mod mending;
mod model;
pub mod predictor;
pub mod prefix;
pub mod quantizer;
mod reader;
mod regression;
pub mod residuals;
pub mod segment;
pub mod state;
pub mod symbols;
mod table;
pub mod walk;
mod weights;
