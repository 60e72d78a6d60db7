//! The headers that quantise a field within a tolerance, or without loss.

use super::logarithm::log2_of_magnitude;
use super::sample::Sample;
use super::source::Source;
use super::statistics::Statistics;
use crate::base::real::SampleType;
use crate::codec::v2::header::{
    Coding, FARTHEST_LIMIT, GRAINS_IN_A_STEP, Header, LARGEST_STEP, STEP_BYTES, pattern_of,
    value_of,
};

/// The bits of mantissa that a header keeps of a step.
pub const FINE_STEPS: u32 = 8 * STEP_BYTES as u32 - 12;
/// Those of a step that follows from the field. A decoded field has a slightly smaller range, and most
/// often gets the same step again, which leaves its values where they are.
pub const COARSE_STEPS: u32 = 5;
/// Rounding to the type hardly matters to a tolerance of this many of its spacings.
const AMPLE: f64 = 16.0;
/// In exact coding, the step only sets the unit of forecasts.
const EXACT_STEPS: f64 = (1u64 << 44) as f64;
/// Integers and limits up to these are exact in the arithmetic of the format.
const MOST_INTEGERS: f64 = (1u64 << 46) as f64;
const EXACT_GRAINS: i64 = 1 << 52;

pub struct Quantization<'a> {
    pub source: &'a Source<'a>,
    pub statistics: &'a Statistics,
    pub sample: &'a Sample,
}

/// The distance between the values of a type near `value`.
pub fn spacing(value: f64, precision: SampleType) -> f64 {
    let smallest =
        if precision == SampleType::Float { f32::MIN_POSITIVE.into() } else { f64::MIN_POSITIVE };
    f64::from_bits(value.to_bits() & f64::INFINITY.to_bits()).max(smallest) * precision.epsilon()
}

/// Whether a float holds a value with all its bits.
pub fn is_float(value: f64) -> bool {
    value_of(pattern_of(value, SampleType::Float), SampleType::Float).to_bits() == value.to_bits()
        && (!value.is_nan() || pattern_of(value, SampleType::Float) << 41 != 0)
}

/// The greatest power of two that divides all of `values`; infinity if they are all 0.
pub fn common_divisor(values: impl Iterator<Item = f64>) -> f64 {
    let lowest_bit = |value: f64| {
        let has_mantissa = value.to_bits() << 12 != 0;
        let cleared = if has_mantissa { value.to_bits() & (value.to_bits() - 1) } else { 0 };
        value.abs() - f64::from_bits(cleared).abs()
    };
    values.filter(|&value| value != 0.0).map(lowest_bit).fold(f64::INFINITY, f64::min)
}

/// The greatest step below `wanted` that has `bits` of mantissa.
fn step_below(wanted: f64, bits: u32) -> f64 {
    let dropped = f64::MANTISSA_DIGITS - 1 - bits;
    let pattern = wanted.min(LARGEST_STEP).to_bits().saturating_sub(1) >> dropped << dropped;
    f64::from_bits(pattern).max(f64::MIN_POSITIVE)
}

fn grains(value: f64, step: f64, round: fn(f64) -> f64) -> i64 {
    (round(value / step * GRAINS_IN_A_STEP as f64) as i64).clamp(-FARTHEST_LIMIT, FARTHEST_LIMIT)
}

fn limits_around([min, max]: [f64; 2], step: f64) -> [i64; 2] {
    [grains(min, step, f64::floor), grains(max, step, f64::ceil)]
}

impl Quantization<'_> {
    fn header(&self, coding: Coding, step: f64) -> Header {
        let limits = limits_around([self.statistics.min, self.statistics.max], step);
        Header { coding, is_float: self.source.is_float(), step, limits, ..Header::default() }
    }

    pub fn uniform(&self, tolerance: f64, step_bits: u32) -> Header {
        let (Statistics { min, max, .. }, step) =
            (*self.statistics, step_below(2.0 * self.reach(tolerance), step_bits));
        // Limits inside the field's range keep results there, in fewer bytes than the range itself.
        let value = |grains: i64| grains as f64 / GRAINS_IN_A_STEP as f64 * step;
        let (low, high) = (grains(min, step, f64::ceil), grains(max, step, f64::floor));
        let limits = [low + i64::from(value(low) < min), high - i64::from(value(high) > max)];
        let is_usable = |limit: i64| {
            let rounded = value_of(
                pattern_of(value(limit), self.source.sample_type()),
                self.source.sample_type(),
            );
            limit.abs() < EXACT_GRAINS
                && (min..=max).contains(&value(limit))
                && !self.source.is_fill(rounded)
        };
        let header = self.header(Coding::Uniform, step);
        if limits[0] <= limits[1] && limits.into_iter().all(is_usable) {
            Header { limits, ..header }
        } else {
            Header { range: Some([min, max]), ..header }
        }
    }

    /// How far from a value its reconstruction may be, and still round to within `tolerance` of it.
    fn reach(&self, tolerance: f64) -> f64 {
        let spacing = |value| spacing(value, self.source.sample_type());
        let mut unit = spacing(self.statistics.magnitude());
        if AMPLE * unit > tolerance {
            // A few larger values are cheaper to store as they are than a finer step for all.
            unit = spacing(self.sample.quantile(0.98).max(-self.sample.quantile(0.02)));
        }
        // Errors are whole spacings, so half of one beyond the last that is allowed will do.
        let (finest, mut reach) =
            (spacing(0f64.clamp(self.statistics.min, self.statistics.max)), f64::MAX);
        while AMPLE * unit > tolerance && unit >= finest {
            reach = reach.min(((tolerance / unit).ceil().max(1.0) - 0.5) * unit);
            unit /= 2.0;
        }
        if unit >= finest { reach.min(tolerance - unit) } else { reach }
    }

    /// For errors below `relative` times each value. `None` if that is too fine for the type, or for
    /// the logarithm.
    pub fn logarithmic(&self, relative: f64) -> Option<Header> {
        let magnitudes = Statistics::of_magnitudes(self.source);
        let logarithms = [magnitudes.min, magnitudes.max].map(log2_of_magnitude);
        let rounding = self.source.sample_type().epsilon() / 2.0
            + 4.0 * f64::EPSILON * (1.0 + logarithms[1].max(-logarithms[0]));
        let step = step_below(2.0 * log2_of_magnitude(1.0 + (relative - rounding)), FINE_STEPS);
        (relative > 2.0 * rounding).then(|| Header {
            limits: limits_around(logarithms, step),
            range: Some([self.statistics.min, self.statistics.max]),
            ..self.header(Coding::Logarithmic, step)
        })
    }

    /// Whether multiples of `divisor` are few enough to be coded as integers of this precision.
    pub fn are_integers(&self, divisor: f64, precision: SampleType) -> bool {
        let most = MOST_INTEGERS.min(2.0 / precision.epsilon());
        (f64::MIN_POSITIVE..LARGEST_STEP).contains(&divisor)
            && self.statistics.magnitude() < most * divisor
    }

    /// Keeps every bit.
    pub fn lossless(&self, is_widened: bool) -> Header {
        let precision = if is_widened { SampleType::Float } else { self.source.sample_type() };
        let mut divisor = common_divisor(self.sample.values().iter().copied());
        if divisor.is_infinite() || self.are_integers(divisor, precision) {
            divisor =
                common_divisor(self.source.values().filter(|&value| self.source.is_present(value)));
        }
        let header = match self.are_integers(divisor, precision) {
            true => self.header(Coding::Integer, divisor),
            false => {
                self.header(Coding::Exact, step_below(self.statistics.magnitude() / EXACT_STEPS, 0))
            }
        };
        Header { is_widened, ..header }
    }
}
