//! The C library's `log2` differs from one machine to the next, and streams must not.

use std::f64::consts::{FRAC_1_SQRT_2, LOG2_E};

/// log₂|x| = n + 2 log₂e · artanh z, with |x| = 2ⁿ m, m within √2 of 1, and z = (m − 1) / (m + 1).
/// Zero and subnormals give about −1023.
#[inline(always)]
pub fn log2_of_magnitude(value: f64) -> f64 {
    const INTEGERS: f64 = (1u64 << 52) as f64;
    let (bits, one) = (value.abs().to_bits(), 1f64.to_bits());
    let exponent = (bits + (one - FRAC_1_SQRT_2.to_bits())) >> 52;
    let mantissa = f64::from_bits((bits + one).wrapping_sub(exponent << 52));
    let z = (mantissa - 1.0) / (mantissa + 1.0);
    let mut series = 0.0;
    for term in (0..10).rev() {
        series = series * (z * z) + 1.0 / f64::from(2 * term + 1);
    }
    (f64::from_bits(INTEGERS.to_bits() | exponent) - (INTEGERS + 1023.0))
        + 2.0 * LOG2_E * z * series
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_agrees_with_the_c_library() {
        for power in -3000..3000 {
            let value = 1.263f64.powi(power);
            let (ours, theirs) = (log2_of_magnitude(-value), value.log2());
            assert!((ours - theirs).abs() <= 4.0 * f64::EPSILON * theirs.abs(), "at {value}");
        }
    }
}
