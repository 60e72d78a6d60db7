//! What a series keeps of a step, for the next one to be predicted from.

use crate::simd::Vector;
use crate::simd::lanes::Lanes;

/// One group of one layer.
#[derive(Clone, Copy, Default)]
#[repr(C, align(32))]
pub struct History {
    /// The best guess at each original value, or at its logarithm.
    pub values: Lanes<f64>,
    /// In steps: the change from its own reference, and the part of it that interpolation missed.
    pub change: Lanes<f32>,
    pub detail: Lanes<f32>,
    /// The bits of the four candidates' [`error_code`]s, averaged over the past.
    pub errors: Lanes<f32>,
    pub labels: Lanes<u16>,
}

/// What a group tells the same group of the next layer, in steps.
#[derive(Clone, Copy, Default)]
#[repr(C, align(64))]
pub struct LayerBefore {
    pub interpolated: Lanes<f32>,
    /// How far the change was from the interpolated one, from the forecast, and from the spatial one.
    pub detail: Lanes<f32>,
    pub error: Lanes<f32>,
    pub spatial_error: Lanes<f32>,
}

/// Errors below this fraction of a step are all alike.
pub const ERROR_UNIT: f32 = 1.0 / 32.0;
pub const CODES_IN_AN_OCTAVE: u32 = 4;
/// The place of a code's lowest bit in an `f32`.
pub const CODE_SHIFT: u32 = 23 - CODES_IN_AN_OCTAVE.ilog2();

/// The byte near 4 log₂(1 + 32 |error|) that the exponent and the leading bits make.
#[inline(always)]
pub fn error_code<V: Vector<f32>>(error: V) -> V {
    let growth = (error.abs() * V::splat(1.0 / ERROR_UNIT) + V::splat(1.0)).min(V::splat(1e19));
    let rounding = (1u32 << (CODE_SHIFT - 1)).wrapping_sub(1f32.to_bits());
    growth.add_integers(V::bits(rounding.into())).shift_right(CODE_SHIFT)
}

/// The mean of each pair of bytes, rounded down.
#[inline(always)]
pub fn mean_codes<V: Vector<f32>>(a: V, b: V) -> V {
    (a & b).add_integers(((a ^ b) & V::bits(0xFEFE_FEFE)).shift_right(1))
}
