//! Error-bounded compression of fields on a mesh, by prediction along its hierarchy.
//! docs/stream-format.md describes the method and the formats.

mod bound;
mod encoder;
mod saved;
mod stream;
mod v1;

pub use bound::Bound;
pub use stream::{StreamInfo, compress_bound};

use crate::base::error::{Result, ensure};
use crate::base::real::Real;
use crate::base::strided::{Batch, Input, Output, Read, Typed, Write};
use crate::graph::Graph;
use saved::SavedMesh;
use stream::STREAM;

/// A compressor for the fields of one mesh. Build it once; any number of threads may then use it.
///
/// ```
/// use gfb::{Bound, Codec, Graph};
///
/// let codec = Codec::build(&Graph::from_lattice(&[100, 100])?)?;
/// let field: Vec<f64> = (0..10_000).map(|v| f64::from(v / 100 * (v % 100)).sqrt()).collect();
/// let stream = codec.compress(&field, Bound::Absolute(0.05))?;
/// let mut restored = vec![0.0; field.len()];
/// codec.decompress(&stream, &mut restored)?;
/// assert!(field.iter().zip(&restored).all(|(a, b)| (a - b).abs() <= 0.05));
/// # Ok::<(), gfb::Error>(())
/// ```
pub struct Codec {
    v1: v1::Decoder,
    mesh: SavedMesh,
}

impl Codec {
    /// Builds the codec of the graph's edges and, if it has them, its coordinates. Edge weights are
    /// not used.
    pub fn build(graph: &Graph) -> Result<Self> {
        v1::Decoder::build(graph).map(|(v1, mesh)| Self { v1, mesh })
    }

    /// The number of vertices.
    pub fn size(&self) -> usize {
        self.v1.size
    }

    /// The memory that the codec holds: its predictor, and the packed mesh that [`Self::save`] writes.
    pub fn bytes(&self) -> usize {
        size_of::<Self>() + self.v1.predictor.bytes() + self.mesh.bytes()
    }

    /// Compresses one value a vertex into a stream that decompresses to within `bound`.
    pub fn compress<T: Real>(&self, signal: &[T], bound: Bound) -> Result<Vec<u8>> {
        self.compress_strided(signal, 1, None, bound)
    }

    /// Compresses `signal[0]`, `signal[stride]` and so on. Values with the bits of `fill` are treated
    /// as NaN is: restored exactly and left out of the bound. No other value decompresses to `fill`.
    pub fn compress_strided<T: Real>(
        &self,
        signal: &[T],
        stride: usize,
        fill: Option<T>,
        bound: Bound,
    ) -> Result<Vec<u8>> {
        let signal = Input::new(signal, self.size(), self.one_field(signal.len(), stride)?)?;
        self.compress_view(signal.typed(), fill.map(T::to_f64), bound)
    }

    pub(crate) fn compress_view(
        &self,
        signal: Typed<Read>,
        fill: Option<f64>,
        bound: Bound,
    ) -> Result<Vec<u8>> {
        encoder::compress(&self.v1, signal, fill, bound)
    }

    /// Decompresses a stream that this codec, or one of the same mesh, wrote. An `f32` stream can be
    /// read as `f64`, but not the reverse. Bytes after the stream's end are ignored.
    pub fn decompress<T: Real>(&self, stream: &[u8], signal: &mut [T]) -> Result<()> {
        self.decompress_strided(stream, signal, 1)
    }

    /// Decompresses into `signal[0]`, `signal[stride]` and so on, and leaves the rest alone.
    pub fn decompress_strided<T: Real>(
        &self,
        stream: &[u8],
        signal: &mut [T],
        stride: usize,
    ) -> Result<()> {
        let batch = self.one_field(signal.len(), stride)?;
        self.decompress_view(stream, Output::new(signal, self.size(), batch)?.typed())
    }

    pub(crate) fn decompress_view(&self, stream: &[u8], signal: Typed<Write>) -> Result<()> {
        self.v1.decode(STREAM.open(stream)?.body.rest(), signal)
    }

    /// Checks that an array of `len` entries holds one value for each vertex at this stride.
    fn one_field(&self, len: usize, stride: usize) -> Result<Batch> {
        ensure!(stride > 0, Argument, "the stride is 0; it must be 1 or more");
        let (count, n) = (len.div_ceil(stride), self.size());
        ensure!(
            count == n,
            Argument,
            "the signal has {count} values, but the codec has {n} vertices"
        );
        Ok(Batch::single(stride))
    }

    /// The bytes that [`Self::save`] needs.
    pub fn saved_size(&self) -> usize {
        self.mesh.saved_size()
    }

    /// Writes all that [`Self::load`] needs to the front of `buffer`, and returns its size.
    pub fn save(&self, buffer: &mut [u8]) -> Result<usize> {
        self.mesh.save(buffer)
    }

    /// The codec that was saved in `buffer`. It takes as long as [`Self::build`].
    pub fn load(buffer: &[u8]) -> Result<Self> {
        Self::build(&saved::load(buffer)?)
    }
}

impl std::fmt::Debug for Codec {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.debug_struct("Codec").field("size", &self.size()).finish_non_exhaustive()
    }
}
