//! From a stream's body to a field. All that a header can show is checked before the first value is
//! written.

use super::fingerprint::Fingerprint;
use super::header::{Header, Layout, malformed};
use super::predictor::Predictor;
use super::segment_decoder::{Field, Task};
use crate::base::error::{Result, ensure};
use crate::base::real::{Real, SampleType};
use crate::base::strided::{Output, Typed, Write};
use crate::base::{memory, varint};
use crate::codec::saved::SavedMesh;
use crate::simd::dispatch;

/// All that it takes to read the streams of one mesh.
pub struct Decoder {
    pub size: usize,
    pub predictor: Predictor,
    pub fingerprint: Fingerprint,
}

impl Decoder {
    pub fn build(mesh: &SavedMesh) -> Result<Self> {
        let graph = mesh.graph()?;
        let predictor = Predictor::build(&graph)?;
        let digests = predictor.segments().map(|segment| segment.digest);
        let fingerprint = Fingerprint::new(&graph, mesh, digests);
        Ok(Self { size: graph.size(), predictor, fingerprint })
    }

    /// `output` has a place for each vertex.
    pub fn decode(&self, body: &[u8], output: Typed<Write>) -> Result<()> {
        let (Header { n, sample_type, fingerprint, layout, .. }, body) = Header::read(body)?;
        ensure!(
            n == self.size,
            Mismatch,
            "the stream was written by the codec of another mesh, with {n} vertices to this one's {}",
            self.size
        );
        self.fingerprint.check(fingerprint, "stream")?;
        ensure!(
            sample_type == SampleType::Float || matches!(output, Typed::Double(_)),
            Mismatch,
            "the stream holds doubles, and rounding them to float would break its bound; \
             decompress it as double"
        );
        let count = match layout {
            Layout::Constant => 1,
            Layout::Raw => n,
            Layout::Predicted { quantizer, has_missing, fill } => {
                let fill = has_missing.then_some(fill.unwrap_or(sample_type.quiet_nan()));
                let field = Field { output, sample_type, scaling: quantizer.scaling(), fill };
                return self.decode_segments(body, &field);
            }
        };
        match (sample_type, output) {
            (SampleType::Double, Typed::Double(output)) => copy::<f64, _>(body, count, output),
            (_, Typed::Double(output)) => copy::<f32, _>(body, count, output),
            (_, Typed::Float(output)) => copy::<f32, _>(body, count, output),
        }
    }

    fn decode_segments(&self, body: &[u8], field: &Field) -> Result<()> {
        let mut parts = memory::filled(self.predictor.segments().count(), &[][..])?;
        split(body, &mut parts).ok_or_else(malformed)?;
        self.predictor.run(&mut parts, |segment, bytes, earlier, later| {
            dispatch(Task { field, segment, bytes, earlier, later })
        })
    }
}

/// Fills the output from a body of `count` values of `T`: one for all vertices, or one for each.
fn copy<T: Real, Out: Real>(body: &[u8], count: usize, mut output: Output<Out>) -> Result<()> {
    if body.len() != count * size_of::<T>() {
        return Err(malformed());
    }
    let value = |bytes: &[u8]| {
        let mut pattern = [0; 8];
        pattern[..size_of::<T>()].copy_from_slice(bytes);
        T::from_pattern(u64::from_le_bytes(pattern)).convert()
    };
    match count {
        1 => output.fill(std::iter::repeat(value(body))),
        _ => output.fill(body.chunks_exact(size_of::<T>()).map(value)),
    }
    Ok(())
}

/// Finds each segment's bytes.
fn split<'a>(body: &'a [u8], parts: &mut [&'a [u8]]) -> Option<()> {
    let (last, others) = parts.split_last_mut()?;
    let (mut sizes, mut rest) = (body, body);
    for _ in 0..others.len() {
        varint::take(&mut rest)?;
    }
    for part in others {
        *part = rest.split_off(..usize::try_from(varint::take(&mut sizes)?).ok()?)?;
    }
    *last = rest;
    Some(())
}
