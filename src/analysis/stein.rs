//! Thresholds of least Stein risk.

use crate::base::error::Result;
use crate::base::memory;

/// The estimate of the risk errs by about the root of the number of coefficients that are kept. A low
/// threshold must win by this multiple of that, or a band of pure noise would keep its outliers.
const CAUTION: f64 = 3.0;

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
/// estimated risk, up to the universal threshold. With noise of variance 1, a coefficient adds c² − 2 to
/// that risk below the threshold, and (s² + 2s) / c² above it.
fn least_risk(squares: &mut [f64]) -> f64 {
    let universal = 2.0 * (squares.len().max(2) as f64).ln();
    squares.sort_unstable_by(f64::total_cmp);
    let (candidates, above) =
        squares.split_at(squares.partition_point(|&square| square <= universal));
    // From the universal threshold down. `dropped` is the change in what the zeroed ones add.
    let (mut kept, mut dropped) = (above.len(), 0.0);
    let mut reciprocals: f64 = above.iter().map(|square| 1.0 / square).sum();
    let mut best = (f64::INFINITY, universal);
    for &square in
        [universal].iter().chain(candidates.iter().rev()).take_while(|&&square| square > 0.0)
    {
        let risk =
            dropped + (square + 2.0) * square * reciprocals + CAUTION * ((kept + 1) as f64).sqrt();
        if risk < best.0 {
            best = (risk, square);
        }
        if square < universal {
            (kept, dropped, reciprocals) =
                (kept + 1, dropped - (square - 2.0), reciprocals + 1.0 / square);
        }
    }
    best.1
}
