//! A few values from all over a field. They show cheaply what is worth a look at all of it.

use super::source::Source;

const LARGEST: usize = 128;
const SMALLEST: usize = 32;
/// The values of a field for each one in its sample.
const SPARSENESS: usize = 32;

/// `len` places below `count`, spread evenly but out of step with any lattice.
pub fn places(len: usize, count: usize) -> impl Iterator<Item = usize> {
    const GOLDEN_RATIO: u64 = 0x9E37_79B9_7F4A_7C15;
    let len = len.min(count);
    let width = count.checked_div(len).unwrap_or(0) as u128;
    (0..len).map(move |at| {
        let jitter = (u128::from((at as u64 + 1).wrapping_mul(GOLDEN_RATIO)) * width) >> 64;
        (at as u64 * count as u64 / len as u64) as usize + jitter as usize
    })
}

/// Values that are not missing, ascending.
pub struct Sample {
    values: [f64; LARGEST],
    len: usize,
}

impl Sample {
    pub fn of(source: &Source) -> Self {
        let (mut values, mut len) = ([0.0; LARGEST], 0);
        for place in places((source.count() / SPARSENESS).clamp(SMALLEST, LARGEST), source.count())
        {
            values[len] = source.get(place / source.n, place % source.n);
            len += usize::from(source.is_present(values[len]));
        }
        values[..len].sort_unstable_by(f64::total_cmp);
        Self { values, len }
    }

    pub fn values(&self) -> &[f64] {
        &self.values[..self.len]
    }

    /// Each value, and how often it is there.
    pub fn runs(&self) -> impl Iterator<Item = (f64, usize)> {
        self.values().chunk_by(|a, b| a == b).map(|run| (run[0], run.len()))
    }

    /// The value that `share` of the sample is below, or 0.
    pub fn quantile(&self, share: f64) -> f64 {
        self.values().get((share * self.len as f64) as usize).copied().unwrap_or(0.0)
    }
}
