//! From a field to a stream: the tolerance, the layout, and the segments.

use super::encode::{Coded, Job, Task};
use super::survey::Survey;
use crate::base::error::Result;
use crate::base::memory;
use crate::base::varint;
use crate::codec::Codec;
use crate::codec::bound::Bound;
use crate::codec::field::Source;
use crate::codec::sample::Bits;
use crate::codec::v1::grid::Grid;
use crate::codec::v1::stream::{Header, Layout};
use crate::simd::register::{Portable, Register, dispatch};

/// Errors spread evenly over ±t have an RMS of t/√3, so a 2-norm bound allows a tolerance nearly that
/// much wider. The errors are then measured, and the next factor is tried if they are too large.
/// The last is safe for any errors.
const L2_FACTORS: [f64; 3] = [1.71, 1.55, 1.0];

impl Codec {
    pub(in crate::codec) fn compress_source<T: Bits>(
        &self,
        source: Source<T>,
        bound: Bound,
    ) -> Result<Vec<u8>> {
        bound.check()?;
        let survey = Survey::of(&source)?;
        let tolerance = survey.tolerance(&source, bound)?;
        let (n, fingerprint) = (self.size, self.fingerprint);
        let header = |layout| Header { n, sample_type: T::TYPE, bound, fingerprint, layout };
        if let Some(value) = constant(&source, &survey, tolerance) {
            return seal_values(header(Layout::Constant), std::iter::once(value));
        }

        let has_holes = survey.count < n;
        let first_factor = if matches!(bound, Bound::L2(_)) { 0 } else { L2_FACTORS.len() - 1 };
        for &factor in &L2_FACTORS[first_factor..] {
            let widened = (tolerance * factor).min(f64::MAX);
            let grid = Grid::new::<T>(&survey, widened);
            let job = Job { source, scale: grid.scale(), tolerance: widened, has_holes };
            let segments = self.encode(&job)?;
            let allowed = job.scale.in_steps(tolerance);
            let squared_error: f64 = segments.iter().map(|coded| coded.squared_error).sum();
            if factor > 1.0 && squared_error > allowed * allowed * survey.count as f64 {
                continue;
            }
            let fill = source.fill.filter(|_| has_holes).map(T::pattern);
            let predicted = header(Layout::Predicted { grid, has_holes, fill });
            let stream = seal_segments(predicted, &segments)?;
            if stream.len() < header(Layout::Raw).stream_size(n * size_of::<T>())? {
                return Ok(stream);
            }
            break;
        }
        seal_values(header(Layout::Raw), (0..n).map(|vertex| source.get(vertex)))
    }

    fn encode<T: Bits>(&self, job: &Job<T>) -> Result<Vec<Coded>> {
        let count = self.predictor.segments().count();
        let mut segments = memory::collect((0..count).map(|_| Coded::default()))?;
        self.predictor.run(&mut segments, |segment, coded, earlier, later| {
            *coded = dispatch(Task { job: *job, segment, earlier, later })?;
            Ok(())
        })?;
        Ok(segments)
    }
}

/// One value that will do for the whole field, if there is one.
fn constant<T: Bits>(source: &Source<T>, survey: &Survey, tolerance: f64) -> Option<T> {
    let first = if source.n == 0 { T::default() } else { source.get(0) };
    if (0..source.n).all(|vertex| source.get(vertex).pattern() == first.pattern()) {
        return Some(first);
    }
    let middle = T::narrow(survey.min / 2.0 + survey.max / 2.0);
    let error = (survey.max - middle.widen()).max(middle.widen() - survey.min);
    // The middle is never farther than the largest number from either end.
    let is_within = error < tolerance || tolerance == f64::MAX;
    let is_valid = source.is_valid(Portable::splat(middle.widen())).signs() != 0;
    (is_within && is_valid && survey.count == source.n).then_some(middle)
}

fn seal_values<T: Bits>(
    header: Header,
    values: impl ExactSizeIterator<Item = T>,
) -> Result<Vec<u8>> {
    header.seal(values.len() * size_of::<T>(), |stream| {
        values.for_each(|value| stream.extend(&value.pattern().to_le_bytes()[..size_of::<T>()]));
    })
}

fn seal_segments(header: Header, segments: &[Coded]) -> Result<Vec<u8>> {
    let mut sizes = Vec::new();
    for coded in &segments[..segments.len() - 1] {
        varint::push(&mut sizes, coded.bytes.len() as u64)?;
    }
    let size = sizes.len() + segments.iter().map(|coded| coded.bytes.len()).sum::<usize>();
    header.seal(size, |stream| {
        stream.extend(sizes);
        segments.iter().for_each(|coded| stream.extend(&coded.bytes));
    })
}
