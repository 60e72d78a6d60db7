//! The units that prediction works in: steps of about twice the tolerance, counted from an origin.

use crate::codec::encoder::survey::Survey;
use crate::codec::sample::{Bits, SampleType};
use crate::simd::register::{Portable, Register};

/// A stream keeps this many leading bytes of the step.
pub const STEP_BYTES: usize = 3;
/// The most steps from 0 that the limits can be. Values beyond them are stored exactly.
pub const FARTHEST: i64 = 1 << 60;
/// Without a tolerance, the step only sets the scale of the contexts.
const LOSSLESS_STEPS: f64 = (1u64 << 30) as f64;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Grid {
    pub step: f64,
    /// In steps, at or outside the field's extremes. Predictions stay between them.
    pub low: i64,
    pub high: i64,
}

impl Grid {
    pub fn new<T: Bits>(survey: &Survey, tolerance: f64) -> Self {
        // Leaving room for the rounding to `T` is cheaper than storing the values that it spoils.
        let rounding = survey.magnitude() * T::SPACING / 2.0;
        let reach = if rounding < tolerance / 4.0 { tolerance - rounding } else { tolerance };
        let wanted =
            if tolerance > 0.0 { 2.0 * reach } else { survey.magnitude() / LOSSLESS_STEPS };
        // Strictly less than wanted, so that a value half a step off the grid is within tolerance.
        let dropped = 64 - 8 * STEP_BYTES;
        let bits = wanted.min(f64::MAX / 8.0).to_bits().saturating_sub(1) >> dropped << dropped;
        let step = f64::from_bits(bits).max(f64::MIN_POSITIVE);
        let limit = |steps: f64| (steps as i64).clamp(-FARTHEST, FARTHEST);
        let (low, high) = ((survey.min / step).floor(), (survey.max / step).ceil());
        Self { step, low: limit(low), high: limit(high) }
    }

    pub fn scale(&self) -> Scale {
        // The limit nearest 0: it removes a large offset, and an outlier cannot move it.
        let origin = 0.clamp(self.low, self.high);
        Scale {
            step: self.step,
            inverse_step: 1.0 / self.step,
            origin: origin as f64,
            low: (self.low - origin) as f64,
            high: (self.high - origin) as f64,
        }
    }
}

/// A [`Grid`] ready for arithmetic. A position is a number of steps from the origin.
#[derive(Clone, Copy)]
pub struct Scale {
    step: f64,
    inverse_step: f64,
    origin: f64,
    low: f64,
    high: f64,
}

impl Scale {
    #[inline(always)]
    pub fn position<R: Register>(&self, value: R) -> R {
        value * R::splat(self.inverse_step) - R::splat(self.origin)
    }

    /// The value at a position, rounded to `T`.
    #[inline(always)]
    pub fn value<T: Bits, R: Register>(&self, position: R) -> R {
        let value = (self.clamp(position) + R::splat(self.origin)) * R::splat(self.step);
        if T::TYPE == SampleType::Float { value.to_float() } else { value }
    }

    #[inline(always)]
    pub fn sample<T: Bits>(&self, position: f64) -> T {
        T::narrow(self.value::<T, _>(Portable::splat(position)).first())
    }

    #[inline(always)]
    pub fn clamp<R: Register>(&self, position: R) -> R {
        position.max(R::splat(self.low)).min(R::splat(self.high))
    }

    #[inline(always)]
    pub fn in_steps(&self, length: f64) -> f64 {
        length * self.inverse_step
    }
}
