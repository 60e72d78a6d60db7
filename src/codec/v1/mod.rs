//! Stream format 1, frozen at release 1.0.

pub mod decode;
pub mod entropy;
pub mod fingerprint;
pub mod grid;
pub mod model;
pub mod predictor;
pub mod recipe;
pub mod stream;
pub mod table;
pub mod verbatim;
