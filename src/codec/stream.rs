//! What streams of every version share: the envelope, and what can be read without a codec.

use super::bound::Bound;
use super::v1::header::Header;
use crate::base::envelope::{Format, Framing, Opened};
use crate::base::error::{Result, error};
use crate::base::real::SampleType;
use crate::graph::check_vertex_count;

pub const STREAM: Format =
    Format { name: "gfb stream", magic: b"GFZ", framing: Framing::Compact, newest: 1 };

/// The most that a stream of raw values adds to them.
const LONGEST_OVERHEAD: usize = 40;

/// A size that no stream of `n` values exceeds, whatever their type and bound.
pub fn compress_bound(n: usize) -> Result<usize> {
    let size = check_vertex_count(n)?.checked_mul(size_of::<f64>());
    let size = size.and_then(|size| size.checked_add(LONGEST_OVERHEAD));
    size.ok_or_else(|| error!(Limit, "a stream of {n} values does not fit this address space"))
}

/// What a stream says of itself.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct StreamInfo {
    /// The number of values.
    pub n: usize,
    /// The type that was compressed.
    pub sample_type: SampleType,
    /// The bound, as it was asked for.
    pub bound: Bound,
    /// The version of the stream format.
    pub version: u32,
}

impl StreamInfo {
    /// Checks the stream's checksum and reads its header. It needs no codec.
    pub fn read(stream: &[u8]) -> Result<Self> {
        let Opened { version, body, .. } = STREAM.open(stream)?;
        let (Header { n, sample_type, bound, .. }, _) = Header::read(body.rest())?;
        Ok(Self { n, sample_type, bound, version })
    }
}
