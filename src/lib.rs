//! Orthonormal frequency bases, filters and error-bounded compression on graphs and meshes.
//!
//! Make a [`Graph`], then a [`Plan`] to transform and filter signals on it, or a [`Codec`] to compress
//! them. [`ffi`] is the same library for C.
//!
//! ```
//! use gfb::{Arrays, Basis, Graph, Method, Plan};
//!
//! let plan = Plan::build(&Graph::from_lattice(&[2, 2])?, Method::Default, Basis::Packet, 0)?;
//! let mut coefficients = [0f64; 4];
//! plan.forward(Arrays::Separate(&[3.0; 4], &mut coefficients))?;
//! assert!((coefficients[0] - 6.0).abs() < 1e-14 && coefficients[1..] == [0.0; 3]);
//! # Ok::<(), gfb::Error>(())
//! ```

mod analysis;
mod base;
mod codec;
pub mod ffi;
mod graph;
mod hierarchy;
mod simd;
mod transform;

pub use analysis::Shrinkage;
pub use base::error::{Error, ErrorKind, Result};
pub use base::isa::{Isa, isa, set_isa};
pub use base::parallel::{MAX_THREADS, set_threads, threads};
pub use base::real::{Real, SampleType};
pub use base::strided::{Arrays, Batch};
pub use codec::{Bound, Codec, FrameInfo, Series, StreamInfo, compress_bound};
pub use graph::{Graph, MAX_EDGES, MAX_VERTICES, Signals};
pub use hierarchy::Method;
pub use transform::{Basis, Plan};
