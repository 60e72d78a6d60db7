//! From a stream to a field. All that a checksum and a header can show is checked before the first
//! value is written.

use super::Codec;
use super::field::Target;
use super::sample::{Bits, SampleType};
use crate::base::error::{Result, ensure, fail};
use crate::base::memory;
use crate::base::varint;
use crate::codec::v1::decode::{Job, Task};
use crate::codec::v1::stream::{Header, Layout, malformed};
use crate::simd::register::dispatch;

impl Codec {
    pub(crate) fn decompress_target<Out: Bits>(
        &self,
        stream: &[u8],
        target: Target<Out>,
    ) -> Result<()> {
        let (header, body) = Header::open(stream)?;
        ensure!(
            header.n == self.size,
            Mismatch,
            "the stream was written by the codec of another mesh, with {} vertices to this one's {}",
            header.n,
            self.size
        );
        self.fingerprint.check(header.fingerprint)?;
        match (header.sample_type, Out::TYPE) {
            (SampleType::Float, _) => self.decode::<f32, Out>(header.layout, body, target),
            (SampleType::Double, SampleType::Double) => {
                self.decode::<f64, Out>(header.layout, body, target)
            }
            (SampleType::Double, SampleType::Float) => fail!(
                Mismatch,
                "the stream holds doubles, and rounding them to float would break its bound; \
                 decompress it as double"
            ),
        }
    }

    fn decode<T: Bits, Out: Bits>(
        &self,
        layout: Layout,
        body: &[u8],
        mut target: Target<Out>,
    ) -> Result<()> {
        let value = |bytes: &[u8]| {
            let mut pattern = [0; 8];
            pattern[..size_of::<T>()].copy_from_slice(bytes);
            T::from_pattern(u64::from_le_bytes(pattern)).convert()
        };
        match layout {
            Layout::Constant if body.len() == size_of::<T>() => {
                target.fill(std::iter::repeat(value(body)));
            }
            Layout::Raw if body.len() == self.size * size_of::<T>() => {
                target.fill(body.chunks_exact(size_of::<T>()).map(value));
            }
            Layout::Predicted { grid, has_holes, fill } => {
                let holes = has_holes.then_some(T::from_pattern(fill.unwrap_or(T::QUIET_NAN)));
                let job = Job { target, scale: grid.scale(), holes };
                let mut parts = memory::filled(self.predictor.segments().count(), &[][..])?;
                split(body, &mut parts).ok_or_else(malformed)?;
                self.predictor.run(&mut parts, |segment, bytes, earlier, later| {
                    dispatch(Task { job: &job, segment, bytes, earlier, later })
                })?;
            }
            _ => return Err(malformed()),
        }
        Ok(())
    }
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
