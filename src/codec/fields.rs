//! The codec of a mesh, and single fields through it.

use super::bound::Bound;
use super::encoder::{Encoder, Job, Source};
use super::saved;
use super::stream::STREAM;
use super::v1::{self, header::malformed};
use super::v2::decoder::decode;
use super::v2::predictor::Predictor;
use super::v2::prefix::StreamPrefix;
use super::v2::state::{Scratch, State};
use crate::base::envelope::Opened;
use crate::base::error::{Result, ensure};
use crate::base::memory;
use crate::base::parallel::lock;
use crate::base::real::Real;
use crate::base::strided::{Batch, Input, Output, Read, Typed, Write};
use crate::graph::Graph;
use std::sync::{Mutex, OnceLock};
use triomphe::Arc;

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
    /// Shared with the codec's series.
    pub(super) predictor: Arc<Predictor>,
    /// Built from the mesh when the first stream of version 1 comes, by the thread that has the lock.
    v1: OnceLock<v1::Decoder>,
    v1_builder: Mutex<()>,
}

impl Codec {
    /// Builds the codec of the graph's edges and, if it has them, its coordinates. Edge weights are
    /// not used.
    pub fn build(graph: &Graph) -> Result<Self> {
        let predictor = Arc::try_new(Predictor::build(graph)?)
            .map_err(|_| memory::exhausted::<Predictor>(1))?;
        Ok(Self { predictor, v1: OnceLock::new(), v1_builder: Mutex::new(()) })
    }

    /// The number of vertices.
    pub fn size(&self) -> usize {
        self.predictor.size()
    }

    /// The memory that the codec holds: its predictor, and the packed mesh that [`Self::save`] writes.
    /// It grows by a second predictor with the first stream of version 1.
    pub fn bytes(&self) -> usize {
        let v1 = self.v1.get().map_or(0, |decoder| decoder.predictor.bytes());
        size_of::<Self>() + size_of::<Predictor>() + self.predictor.bytes() + v1
    }

    /// Compresses one value a vertex into a stream that decompresses to within `bound`.
    pub fn compress<T: Real>(&self, signal: &[T], bound: Bound) -> Result<Vec<u8>> {
        self.compress_strided(signal, 1, None, bound)
    }

    /// Compresses `signal[0]`, `signal[stride]` and so on. Values equal to `fill`, or to its
    /// rounding to `f32`, are treated as NaN is: restored exactly and left out of the bound. No other
    /// value decompresses to either.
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
        let (predictor, source) = (&*self.predictor, Source::new(signal, fill));
        let (mut encoder, mut state) =
            (Encoder::new(predictor, 1)?, State::new(predictor, 1, false)?);
        let mut scratch = Scratch::new(predictor, 1, Encoder::symbols(predictor, 1))?;
        let job = Job { predictor, source: &source, last: None, step: 0 };
        encoder.encode(job, bound, &mut state, &mut scratch)?;
        STREAM.sealed(STREAM.newest, |writer| {
            StreamPrefix { mesh: predictor.id(), bound }.write(writer);
            encoder.write(job, &state, writer);
        })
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
        let (predictor, Opened { version, mut body, .. }) =
            (&*self.predictor, STREAM.open(stream)?);
        if version == 1 {
            return self.v1_decoder()?.decode(body.rest(), signal);
        }
        predictor
            .id()
            .check(StreamPrefix::read(&mut body).ok_or_else(malformed)?.mesh, "stream")?;
        let (mut state, mut scratch) =
            (State::new(predictor, 1, false)?, Scratch::new(predictor, 1, 0)?);
        decode(predictor, body, (None, &mut state), &mut scratch, signal)
    }

    fn v1_decoder(&self) -> Result<&v1::Decoder> {
        if let Some(decoder) = self.v1.get() {
            return Ok(decoder);
        }
        let _builder = lock(&self.v1_builder);
        match self.v1.get() {
            Some(decoder) => Ok(decoder),
            None => v1::Decoder::build(&self.predictor.mesh)
                .map(|decoder| self.v1.get_or_init(|| decoder)),
        }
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
        self.predictor.mesh.saved_size()
    }

    /// Writes all that [`Self::load`] needs to the front of `buffer`, and returns its size.
    pub fn save(&self, buffer: &mut [u8]) -> Result<usize> {
        self.predictor.mesh.save(buffer)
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
