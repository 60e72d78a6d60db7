//! How much white noise a signal has, and how much of it each coefficient gets.

use crate::base::error::Result;
use crate::base::memory;
use crate::transform::{InBasis, Plan};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{Rng, SeedableRng};

/// The median of |x| for a standard normal x.
const NORMAL_MEDIAN_MAGNITUDE: f64 = 0.674_489_750_196_081_7;
/// A band runs patch by patch through the graph, and is judged this many coefficients at a time.
const PATCH: usize = 128;
/// A coefficient below this share of the signal's largest value is what rounding leaves of zero.
const ROUNDING: f64 = 16.0 * f64::EPSILON;
/// The signals of random signs that measure the coefficients' deviations, each to about a tenth.
const PROBES: usize = 48;

/// The magnitudes among `coefficients` that can hold noise. Where a signal is constant, as on dry cells
/// or under a mask, they are zero and are left out. So are patches that are mostly zero: the rest of
/// such a patch is the edge of a clean step.
pub fn noisy_magnitudes(coefficients: &[f64], largest_value: f64) -> Result<Vec<f64>> {
    let mut magnitudes = memory::with_capacity(coefficients.len())?;
    for patch in coefficients.chunks(PATCH) {
        let before = magnitudes.len();
        magnitudes.extend(patch.iter().map(|c| c.abs()).filter(|&c| c > ROUNDING * largest_value));
        if 2 * (magnitudes.len() - before) < patch.len() {
            magnitudes.truncate(before);
        }
    }
    Ok(magnitudes)
}

/// The deviation of normal noise that has the median of these magnitudes; 0 if there are none.
pub fn deviation(magnitudes: &mut [f64]) -> f64 {
    if magnitudes.is_empty() {
        return 0.0;
    }
    let median = magnitudes.select_nth_unstable_by(magnitudes.len() / 2, f64::total_cmp).1;
    *median / NORMAL_MEDIAN_MAGNITUDE
}

pub fn largest_magnitude(values: impl Iterator<Item = f64>) -> f64 {
    values.fold(0.0, |largest, value| largest.max(value.abs()))
}

impl Plan {
    /// The deviation that each wavelet gets from noise of deviation 1 at every vertex: about the root of
    /// the volumes under it. Empty if all volumes are 1.
    pub(super) fn noise_gains(&self) -> Result<Vec<f64>> {
        let mut gains = memory::filled(self.stored_volumes().len(), 0.0)?;
        let mut probe = memory::copied(&gains)?;
        let mut generator = Xoshiro256PlusPlus::seed_from_u64(1);
        for _ in (0..PROBES).take_while(|_| !self.stored_volumes().is_empty()) {
            probe.fill_with(|| f64::from(generator.next_u32() >> 31) * 2.0 - 1.0);
            let coefficients = self.analyze(InBasis::Wavelet, probe.as_slice().into())?;
            gains.iter_mut().zip(coefficients).for_each(|(sum, value)| *sum += value * value);
        }
        gains
            .iter_mut()
            .for_each(|sum| *sum = (*sum / PROBES as f64).sqrt().max(f64::MIN_POSITIVE));
        Ok(gains)
    }
}
