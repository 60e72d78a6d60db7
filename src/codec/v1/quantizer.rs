//! The units that prediction works in: steps of about twice the tolerance, counted from an origin.

use crate::base::real::SampleType;
use crate::simd::{Portable, Vector};

/// A stream keeps this many leading bytes of the step.
pub const STEP_BYTES: usize = 3;
/// The most steps from 0 that the limits can be. Values beyond them are stored exactly.
pub const FARTHEST: i64 = 1 << 60;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Quantizer {
    pub step: f64,
    /// In steps, at or outside the field's extremes. Predictions stay between them.
    pub low: i64,
    pub high: i64,
}

impl Quantizer {
    pub fn scaling(&self) -> Scaling {
        // The limit nearest 0: it removes a large offset, and an outlier cannot move it.
        let origin = 0.clamp(self.low, self.high);
        Scaling {
            step: self.step,
            inverse_step: 1.0 / self.step,
            origin: origin as f64,
            low: (self.low - origin) as f64,
            high: (self.high - origin) as f64,
        }
    }
}

/// A [`Quantizer`] ready for arithmetic. A *scaled value* is a number of steps from the origin.
#[derive(Clone, Copy)]
pub struct Scaling {
    step: f64,
    inverse_step: f64,
    origin: f64,
    low: f64,
    high: f64,
}

impl Scaling {
    #[inline(always)]
    pub fn scale<V: Vector>(&self, value: V) -> V {
        value * V::splat(self.inverse_step) - V::splat(self.origin)
    }

    /// The way back from [`Scaling::scale`], within the limits and rounded to the stream's type.
    #[inline(always)]
    pub fn value<V: Vector>(&self, scaled: V, sample_type: SampleType) -> V {
        let value = (self.clamp(scaled) + V::splat(self.origin)) * V::splat(self.step);
        if sample_type == SampleType::Float { value.to_float() } else { value }
    }

    /// The bits of one such value.
    #[inline(always)]
    pub fn pattern(&self, scaled: f64, sample_type: SampleType) -> u64 {
        sample_type.pattern_of(self.value(Portable::splat(scaled), sample_type).first())
    }

    #[inline(always)]
    pub fn clamp<V: Vector>(&self, scaled: V) -> V {
        scaled.max(V::splat(self.low)).min(V::splat(self.high))
    }
}
