//! Thresholds of least Stein risk.

use crate::base::error::Result;
use crate::base::memory;

/// Shrinks a band's coefficients, whose noise has deviation `sigma`, by the garrote.
pub fn shrink_band(band: &mut [f64], sigma: f64) -> Result<()> {
    let mut squares = memory::collect(band.iter().map(|value| (value / sigma) * (value / sigma)))?;
    let threshold = least_risk(&mut squares);
    for value in band {
        let square = (*value / sigma) * (*value / sigma);
        *value = if square > threshold { *value * (1.0 - threshold / square) } else { 0.0 };
    }
    Ok(())
}

/// The squared threshold s at which the garrote, c ↦ c (1 − s / c²) above it and 0 below, has the least
/// estimated risk. With noise of variance 1, a coefficient adds c² − 2 to that below the threshold, and
/// (s² + 2s) / c² above it.
fn least_risk(squares: &mut [f64]) -> f64 {
    squares.sort_unstable_by(f64::total_cmp);
    // From the largest down. The risk is counted from that of zeroing all, apart from a constant.
    let universal = 2.0 * (squares.len().max(2) as f64).ln();
    let candidates = squares.partition_point(|&square| square <= universal);
    let mut reciprocals: f64 = squares[candidates..].iter().map(|square| 1.0 / square).sum();
    let (mut saved, mut best) = (0.0, ((universal + 2.0) * universal * reciprocals, universal));
    for &square in squares[..candidates].iter().rev().take_while(|&&square| square > 0.0) {
        let risk = saved + (square + 2.0) * square * reciprocals;
        if risk < best.0 {
            best = (risk, square);
        }
        (saved, reciprocals) = (saved - (square - 2.0), reciprocals + 1.0 / square);
    }
    best.1
}
