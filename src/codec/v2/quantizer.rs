//! From a forecast and a residual to a value. Forecasts are small numbers of steps, in `f32`; values
//! are put together here in `f64`, so no bound is too tight.

use super::header::{Coding, GRAINS_IN_A_STEP, Header, Reference, pattern_of, value_of};
use crate::base::real::SampleType;
use crate::simd::Vector;
use crate::simd::lanes::{Lanes, each};

/// A value farther than this many steps from its prediction is an outlier, which must not drag its
/// neighbours along.
pub const FARTHEST: f32 = (1u64 << 50) as f32;
/// The range of a scale, which is the expected magnitude of a residual.
const LEAST_SCALE: f32 = 1.0 / (1 << 14) as f32;
const GREATEST_SCALE: f32 = (1u64 << 48) as f32;
/// Adding this rounds a number below 2⁵¹, and leaves the integer in the low bits.
pub const ROUNDER: f64 = (3u64 << 51) as f64;
/// Many vertices are predicted from a coarse one, so from this level up its steps are finer.
const LAST_PLAIN_LEVEL: usize = 3;
const FINEST_REFINEMENT: f32 = 0.5;

#[derive(Clone, Copy)]
pub struct Quantizer {
    pub coding: Coding,
    pub precision: SampleType,
    pub step: f64,
    pub inverse_step: f64,
    /// Where positions count from, unless there is a trend.
    pub origin: f64,
    /// The positions that forecasts stay between.
    pub bounds: [f32; 2],
    /// The values that results stay between.
    range: [f64; 2],
    /// How much finer the steps get with each level.
    tapering: f32,
}

/// What a group's residuals count from, and in what.
#[derive(Default)]
#[repr(C, align(64))]
pub struct Prediction {
    pub centers: Lanes<f64>,
    /// The expected magnitude of each residual.
    pub scales: Lanes<f32>,
    /// The length of a residual of 1.
    pub step: f64,
    /// The lanes of which so little is known that they are stored as they are.
    pub hopeless: u32,
}

impl Quantizer {
    pub fn new(header: &Header) -> Self {
        let in_values = |grains: i64| grains as f64 / GRAINS_IN_A_STEP as f64 * header.step;
        // Decoded values have slightly other limits than their originals. Rounding far outwards keeps
        // that from moving the predictions, so that they come through a second time unchanged.
        let [low, high] = header.limits;
        let unit = (((high - low) / 4).max(GRAINS_IN_A_STEP) as u64).next_power_of_two() as i64;
        let wide = [low & -unit, (high + unit - 1) & -unit];
        let origin = 0.clamp(wide[0], wide[1]);
        let position = |grains| ((grains - origin) / GRAINS_IN_A_STEP) as f32;
        let bounds = if header.trend.is_some() { [f32::MIN, f32::MAX] } else { wide.map(position) };
        let largest =
            if header.precision() == SampleType::Float { f32::MAX.into() } else { f64::MAX };
        Self {
            coding: header.coding,
            precision: header.precision(),
            step: header.step,
            inverse_step: 1.0 / header.step,
            origin: in_values(origin),
            bounds: bounds.map(|bound| bound.clamp(-FARTHEST, FARTHEST)),
            range: match header.coding {
                Coding::Exact => [-largest, largest],
                _ => header.range.unwrap_or(header.limits.map(in_values)),
            },
            tapering: match (header.coding, header.reference) {
                (Coding::Integer | Coding::Exact, _) => 0.0,
                (_, Reference::None) => 1.0 / 16.0,
                _ => 1.0 / 8.0,
            },
        }
    }

    /// The step at a level, as a fraction of the header's.
    pub fn refinement(&self, level: usize) -> f32 {
        (1.0 - self.tapering * level.saturating_sub(LAST_PLAIN_LEVEL) as f32).max(FINEST_REFINEMENT)
    }

    /// From `expected` values and the `scales` of their errors in steps.
    #[inline(always)]
    pub fn predict(
        &self,
        expected: &Lanes<f64>,
        scales: &Lanes<f32>,
        refinement: f32,
        prediction: &mut Prediction,
    ) {
        let coarseness = 1.0 / refinement;
        prediction.step = self.step * f64::from(refinement);
        prediction.scales =
            each(|lane| clamp(scales[lane] * coarseness, [LEAST_SCALE, GREATEST_SCALE]));
        match self.coding {
            Coding::Integer => {
                let rounded = |value: f64| (value * self.inverse_step + ROUNDER) - ROUNDER;
                prediction.centers = each(|lane| rounded(expected[lane]) * self.step);
            }
            Coding::Exact => self.predict_exactly(expected, scales, prediction),
            _ => prediction.centers = *expected,
        }
    }

    /// A residual counts the values of the type, whose spacing follows the magnitude.
    #[inline(never)]
    fn predict_exactly(
        &self,
        expected: &Lanes<f64>,
        scales: &Lanes<f32>,
        prediction: &mut Prediction,
    ) {
        let smallest = match self.precision {
            SampleType::Double => f64::MIN_POSITIVE,
            SampleType::Float => f32::MIN_POSITIVE.into(),
        };
        prediction.centers = self.rounded(each(|lane| clamp(expected[lane], self.range)));
        prediction.hopeless = 0;
        for (lane, &scale) in scales.iter().enumerate() {
            let binade =
                f64::from_bits(prediction.centers[lane].to_bits() & f64::INFINITY.to_bits());
            let relative = f64::from(scale) * self.step / binade.max(smallest);
            let scale = (relative / self.precision.epsilon()) as f32;
            prediction.scales[lane] = clamp(scale, [LEAST_SCALE, GREATEST_SCALE]);
            prediction.hopeless |= u32::from(relative > 1.0) << lane;
        }
    }

    /// What lies `steps` from the prediction: a value, or its logarithm. Not for exact coding.
    #[inline(always)]
    pub fn reconstruct(&self, prediction: &Prediction, steps: &Lanes<f64>) -> Lanes<f64> {
        each(|lane| prediction.centers[lane] + steps[lane] * prediction.step)
    }

    #[inline(never)]
    pub fn reconstruct_exactly(&self, prediction: &Prediction, steps: &Lanes<i64>) -> Lanes<f64> {
        each(|lane| self.of_rank(self.rank(prediction.centers[lane]).wrapping_add(steps[lane])))
    }

    /// The values that the caller gets. `negative` counts only for logarithms.
    #[inline(always)]
    pub fn finish(&self, reconstructed: &Lanes<f64>, negative: u32) -> Lanes<f64> {
        let mut values = *reconstructed;
        if self.coding == Coding::Logarithmic {
            values = signed_powers_of_two(reconstructed, negative);
        }
        self.rounded(each(|lane| clamp(values[lane], self.range)))
    }

    #[inline(always)]
    fn rounded(&self, values: Lanes<f64>) -> Lanes<f64> {
        match self.precision {
            SampleType::Double => values,
            SampleType::Float => each(|lane| f64::from(values[lane] as f32)),
        }
    }

    /// A value's place among those of its type: 0 for +0, −1 for −0.
    #[inline(always)]
    pub fn rank(&self, value: f64) -> i64 {
        let spare = u64::BITS - self.precision.bits();
        let bits = (pattern_of(value, self.precision) << spare) as i64;
        (bits ^ ((bits >> 63) & i64::MAX)) >> spare
    }

    #[inline(always)]
    fn of_rank(&self, rank: i64) -> f64 {
        let spare = u64::BITS - self.precision.bits();
        let bits = rank << spare;
        value_of((bits ^ ((bits >> 63) & i64::MAX)) as u64 >> spare, self.precision)
    }
}

/// Takes NaN to the lower end, on every platform.
#[inline(always)]
pub fn clamp<T: PartialOrd + Copy>(value: T, [low, high]: [T; 2]) -> T {
    let raised = if value > low { value } else { low };
    if raised < high { raised } else { high }
}

/// 2ˣ = 2ⁿ e^t with n the nearest integer and t = (x − n) ln 2, and e^t = Σ tᵏ/k! up to k = 12. The C
/// library's `exp2` differs from one machine to the next.
#[inline(always)]
fn signed_powers_of_two(exponents: &Lanes<f64>, negative: u32) -> Lanes<f64> {
    const RECIPROCAL_FACTORIALS: [f64; 13] = {
        let (mut terms, mut k) = ([1.0; 13], 1);
        while k < terms.len() {
            terms[k] = terms[k - 1] / k as f64;
            k += 1;
        }
        terms
    };
    each(|lane| {
        let x = clamp(exponents[lane], [-1022.0, 1023.25]);
        let rounded = x + ROUNDER;
        let t = (x - (rounded - ROUNDER)) * std::f64::consts::LN_2;
        let mut series = 0.0;
        for term in RECIPROCAL_FACTORIALS.iter().rev() {
            series = series * t + term;
        }
        let sign = u64::from(negative >> lane & 1) << 63;
        series * f64::from_bits(sign | (rounded.to_bits() << 52).wrapping_add(1f64.to_bits()))
    })
}

/// No farther from 0 than [`FARTHEST`].
#[inline(always)]
pub fn in_reach<V: Vector<f32>>(steps: V) -> V {
    steps.max(V::splat(-FARTHEST)).min(V::splat(FARTHEST))
}
