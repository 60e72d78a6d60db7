//! Orthonormal frequency bases, filters and error-bounded compression on graphs and meshes.

mod bytes;
mod codec;
mod error;
pub mod ffi;
mod graph;
mod hierarchy;
mod isa;
mod memory;
mod parallel;
mod transform;

pub use codec::{Bound, Codec, Sample, SampleType, StreamInfo, compress_bound};
pub use error::{Error, ErrorKind, Result};
pub use graph::{Graph, MAX_EDGES, MAX_VERTICES, Signals};
pub use hierarchy::Method;
pub use isa::{Isa, isa, set_isa};
pub use parallel::{MAX_THREADS, set_threads, threads};
pub use transform::{Arrays, Basis, Batch, Plan, Real, Shrinkage};
