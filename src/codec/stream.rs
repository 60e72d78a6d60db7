//! What streams of every version share: the envelope, and what can be read without a codec.

use super::bound::Bound;
use super::v1::{self, header::malformed};
use super::v2::{self, prefix::StreamPrefix};
use crate::base::envelope::{Format, Framing, Opened};
use crate::base::error::{Result, error};
use crate::base::real::SampleType;
use crate::graph::check_vertex_count;

pub const STREAM: Format =
    Format { name: "gfb stream", magic: b"GFZ", framing: Framing::Compact, newest: 2 };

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
        let Opened { version, mut body, .. } = STREAM.open(stream)?;
        if version == 1 {
            let (header, _) = v1::header::Header::read(body.rest())?;
            return Ok(Self {
                n: header.n,
                sample_type: header.sample_type,
                bound: header.bound,
                version,
            });
        }
        let StreamPrefix { mesh, bound } = StreamPrefix::read(&mut body).ok_or_else(malformed)?;
        let (header, _) = v2::header::Header::read_flags(&mut body).ok_or_else(malformed)?;
        Ok(Self { n: mesh.n, sample_type: header.sample_type(), bound, version })
    }
}
