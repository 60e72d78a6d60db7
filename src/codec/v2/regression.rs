//! Weighted least squares that follows the data, a batch of samples at a time.

use crate::simd::Vector;
use crate::simd::lanes::{Lanes, sum};

/// Each batch leaves this share of what the earlier ones taught.
const FORGETTING: f64 = 0.92;
/// Damps each update: this share of the diagonal, and 1, are added to it.
const DAMPING: f64 = 1e-3;
/// Smaller moments count as 0, so that they never become subnormal.
const NEGLIGIBLE: f32 = 1e-12;

/// The number of sums in a batch for `n` features: the gradient, and the moments' lower triangle.
pub const fn sums_for(n: usize) -> usize {
    n * (n + 3) / 2
}

/// Fits up to `N` weights.
#[derive(Clone, Copy)]
pub struct Regression<const N: usize> {
    pub weights: [f32; N],
    moments: [[f32; N]; N],
}

/// For each feature i in turn: `sums += weight fᵢ error`, then `sums += weight fᵢ fⱼ` for j ≤ i. Each
/// lane has sums of its own, so the width of a register does not matter.
#[inline(always)]
pub fn accumulate<V: Vector<f32>, const N: usize>(
    sums: &mut [Lanes<f32>],
    features: &[Lanes<f32>],
    at: usize,
    weight: V,
    error: V,
) {
    let (sums, features) = (&mut sums[..sums_for(N)], &features[..N]);
    for i in 0..N {
        let weighted = weight * V::load(&features[i][at..]);
        let row = &mut sums[sums_for(i)..][..i + 2];
        (V::load(&row[0][at..]) + weighted * error).store(&mut row[0][at..]);
        for j in 0..=i {
            let product = weighted * V::load(&features[j][at..]);
            (V::load(&row[j + 1][at..]) + product).store(&mut row[j + 1][at..]);
        }
    }
}

impl<const N: usize> Regression<N> {
    pub const fn new(weights: [f32; N]) -> Self {
        Self { weights, moments: [[0.0; N]; N] }
    }

    /// One Gauss–Newton step on the first `n` weights: w += A⁻¹g, with g this batch's gradient and A
    /// the moments of all batches. Rounding and damping only slow it, and do not move its goal.
    #[inline(always)]
    pub fn update(&mut self, sums: &[Lanes<f32>], n: usize, limits: impl Fn(usize) -> [f32; 2]) {
        // A = L D Lᵀ, row by row, with the forward substitution beside it.
        let (mut lower, mut inverse_pivots, mut right) = ([[0.0f64; N]; N], [0.0; N], [0.0; N]);
        for i in 0..n {
            let row = &sums[sums_for(i)..][..i + 2];
            let mut entries = [0.0; N];
            for j in 0..=i {
                let moment = self.moments[i][j] + sum(&row[j + 1]);
                let kept = (f64::from(moment) * FORGETTING) as f32;
                let is_usable = kept.abs() > NEGLIGIBLE && kept.abs() < f32::INFINITY;
                self.moments[i][j] = if is_usable { kept } else { 0.0 };
                entries[j] = moment.into();
            }
            let mut pivot = entries[i] * (1.0 + DAMPING) + 1.0;
            right[i] = sum(&row[0]).into();
            for j in 0..i {
                for k in 0..j {
                    entries[j] -= entries[k] * lower[j][k];
                }
                lower[i][j] = entries[j] * inverse_pivots[j];
                pivot -= entries[j] * lower[i][j];
                right[i] -= lower[i][j] * right[j];
            }
            inverse_pivots[i] = 1.0 / pivot;
        }
        for i in (0..n).rev() {
            right[i] *= inverse_pivots[i];
            for j in i + 1..n {
                right[i] -= lower[j][i] * right[j];
            }
            if right[i].is_finite() {
                let [low, high] = limits(i);
                self.weights[i] = (self.weights[i] + right[i] as f32).clamp(low, high);
            }
        }
    }
}
