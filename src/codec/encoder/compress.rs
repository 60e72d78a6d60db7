//! From a field to a stream: the tolerance, the layout, and the segments.

use super::header::write_header;
use super::segment_encoder::{Coded, Field, Task};
use super::source::Source;
use super::statistics::Statistics;
use crate::base::envelope::Writer;
use crate::base::error::Result;
use crate::base::memory;
use crate::base::real::Real;
use crate::base::strided::{Read, Typed};
use crate::codec::bound::Bound;
use crate::codec::stream::STREAM;
use crate::codec::v1::Decoder;
use crate::codec::v1::header::{Header, Layout};
use crate::codec::v1::quantizer::{FARTHEST, Quantizer, STEP_BYTES};
use crate::simd::{Portable, Vector, dispatch};

/// Without a tolerance, the step only sets the scale of the contexts.
const LOSSLESS_STEPS: f64 = (1u64 << 30) as f64;
/// Errors spread evenly over ±t have an RMS of t/√3, so a 2-norm bound allows a tolerance nearly that
/// much wider. The errors are then measured, and the next factor is tried if they are too large.
/// The last is safe for any errors.
const L2_FACTORS: [f64; 3] = [1.71, 1.55, 1.0];

pub fn compress(
    decoder: &Decoder,
    signal: Typed<Read>,
    fill: Option<f64>,
    bound: Bound,
) -> Result<Vec<u8>> {
    match signal {
        Typed::Double(signal) => compress_source(decoder, Source::new(signal, fill), bound),
        Typed::Float(signal) => compress_source(decoder, Source::new(signal, fill), bound),
    }
}

fn compress_source<T: Real>(decoder: &Decoder, source: Source<T>, bound: Bound) -> Result<Vec<u8>> {
    bound.check()?;
    let statistics = Statistics::of(&source)?;
    let tolerance = statistics.tolerance(&source, bound)?;
    let (n, fingerprint) = (decoder.size, decoder.fingerprint);
    let header = |layout| Header { n, sample_type: T::TYPE, bound, fingerprint, layout };
    if let Some(value) = constant(&source, &statistics, tolerance) {
        return seal_values(header(Layout::Constant), std::iter::once(value));
    }

    let has_missing = statistics.count < n;
    let first_factor = if matches!(bound, Bound::L2(_)) { 0 } else { L2_FACTORS.len() - 1 };
    for &factor in &L2_FACTORS[first_factor..] {
        let widened = (tolerance * factor).min(f64::MAX);
        let quantizer = quantizer_for::<T>(&statistics, widened);
        let field = Field { source, scaling: quantizer.scaling(), tolerance: widened, has_missing };
        let segments = encode(decoder, &field)?;
        let allowed = field.scaling.in_steps(tolerance);
        let squared_error: f64 = segments.iter().map(|coded| coded.squared_error).sum();
        if factor > 1.0 && squared_error > allowed * allowed * statistics.count as f64 {
            continue;
        }
        let fill = source.fill.filter(|_| has_missing).map(T::pattern);
        let predicted = header(Layout::Predicted { quantizer, has_missing, fill });
        let stream = seal_segments(predicted, &segments)?;
        let raw_header = Writer::count(|writer| write_header(writer, &header(Layout::Raw)));
        if stream.len() < STREAM.size(raw_header + n * size_of::<T>()) {
            return Ok(stream);
        }
        break;
    }
    seal_values(header(Layout::Raw), (0..n).map(|vertex| source.get(vertex)))
}

fn encode<T: Real>(decoder: &Decoder, field: &Field<T>) -> Result<Vec<Coded>> {
    let count = decoder.predictor.segments().count();
    let mut segments = memory::collect((0..count).map(|_| Coded::default()))?;
    decoder.predictor.run(&mut segments, |segment, coded, earlier, later| {
        *coded = dispatch(Task { field: *field, segment, earlier, later })?;
        Ok(())
    })?;
    Ok(segments)
}

fn quantizer_for<T: Real>(statistics: &Statistics, tolerance: f64) -> Quantizer {
    // Leaving room for the rounding to `T` is cheaper than storing the values that it spoils.
    let rounding = statistics.magnitude() * T::TYPE.epsilon() / 2.0;
    let reach = if rounding < tolerance / 4.0 { tolerance - rounding } else { tolerance };
    let wanted =
        if tolerance > 0.0 { 2.0 * reach } else { statistics.magnitude() / LOSSLESS_STEPS };
    // Strictly less than wanted, so that a value half a step off the quantizer is within tolerance.
    let dropped = 64 - 8 * STEP_BYTES;
    let bits = wanted.min(f64::MAX / 8.0).to_bits().saturating_sub(1) >> dropped << dropped;
    let step = f64::from_bits(bits).max(f64::MIN_POSITIVE);
    let limit = |steps: f64| (steps as i64).clamp(-FARTHEST, FARTHEST);
    let (low, high) = ((statistics.min / step).floor(), (statistics.max / step).ceil());
    Quantizer { step, low: limit(low), high: limit(high) }
}

/// One value that will do for the whole field, if there is one.
fn constant<T: Real>(source: &Source<T>, statistics: &Statistics, tolerance: f64) -> Option<T> {
    let first = if source.n == 0 { T::default() } else { source.get(0) };
    if (0..source.n).all(|vertex| source.get(vertex).pattern() == first.pattern()) {
        return Some(first);
    }
    let middle = T::from_f64(statistics.min / 2.0 + statistics.max / 2.0);
    let error = (statistics.max - middle.to_f64()).max(middle.to_f64() - statistics.min);
    // The middle is never farther than the largest number from either end.
    let is_within = error < tolerance || tolerance == f64::MAX;
    let is_valid = source.is_valid(Portable::splat(middle.to_f64())).signs() != 0;
    (is_within && is_valid && statistics.count == source.n).then_some(middle)
}

fn seal_values<T: Real>(
    header: Header,
    values: impl Iterator<Item = T> + Clone,
) -> Result<Vec<u8>> {
    STREAM.sealed(1, |writer| {
        write_header(writer, &header);
        values
            .clone()
            .for_each(|value| writer.bytes(&value.pattern().to_le_bytes()[..size_of::<T>()]));
    })
}

fn seal_segments(header: Header, segments: &[Coded]) -> Result<Vec<u8>> {
    STREAM.sealed(1, |writer| {
        write_header(writer, &header);
        segments[..segments.len() - 1]
            .iter()
            .for_each(|coded| writer.varint(coded.bytes.len() as u64));
        segments.iter().for_each(|coded| writer.bytes(&coded.bytes));
    })
}
