//! Error-bounded compression of fields on a mesh, by prediction along its hierarchy: one field as a
//! stream, or a run as a series of frames. docs/stream-format.md describes the method and the formats.

mod bound;
mod encoder;
mod fields;
mod frame;
mod saved;
mod series;
mod stream;
mod v1;
mod v2;

pub use bound::Bound;
pub use fields::Codec;
pub use frame::FrameInfo;
pub use series::Series;
pub use stream::{StreamInfo, compress_bound};
