//! Finding the k values of largest magnitude, in one pass over them.
//!
//! This is Floyd and Rivest's selection. A sample brackets the k-th magnitude, the pass counts the
//! values above the bracket and collects the few inside it, and only those are ranked. The sample
//! decides the time, never the result: if the bracket misses, all values are ranked.

use crate::base::error::Result;
use crate::base::memory;
use crate::base::real::Real;
use crate::simd::{Kernel, Vector, dispatch, vectorized};

/// Fewer values are simply all ranked.
const FEWEST_TO_SAMPLE: usize = 512;
/// The bracket reaches this many standard deviations of the sample to each side.
const DEVIATIONS: f64 = 3.5;
/// The pass takes one word of flags at a time.
const BLOCK: usize = u64::BITS as usize;
const EVERYTHING: [f64; 2] = [0.0, f64::INFINITY];

/// Finite magnitudes order as these integers do, and all others come after them.
pub fn rank<T: Real>(value: T) -> u64 {
    value.to_f64().abs().to_bits()
}

/// Parts the k largest values from the rest. Of equal magnitudes, the lower index is kept.
pub struct Cutoff {
    magnitude: f64,
    /// Values of exactly that magnitude are kept below this index.
    ties_end: usize,
}

impl Cutoff {
    /// `None` if some value is not finite. There are at least `k`.
    pub fn find<T: Real>(values: &[T], k: usize) -> Result<Option<Self>> {
        let mut found = dispatch(Scan { values, bracket: bracket(values, k)? })?;
        if k > 0 && !(found.above + 1..=found.above + found.inside.len()).contains(&k) {
            found = dispatch(Scan { values, bracket: EVERYTHING })?;
        }
        let Found { above, mut inside } = found;
        if inside.iter().any(|&inside| inside >= rank(f64::INFINITY)) {
            return Ok(None);
        }
        if k == 0 {
            return Ok(Some(Self { magnitude: f64::INFINITY, ties_end: 0 }));
        }
        let dropped = above + inside.len() - k;
        let (smaller, &mut kth, larger) = inside.select_nth_unstable(dropped);
        let mut ties_end = values.len();
        if smaller.contains(&kth) {
            let kept_ties = 1 + larger.iter().filter(|&&other| other == kth).count();
            let mut ties = (0..values.len()).filter(|&index| rank(values[index]) == kth);
            ties_end = ties.nth(kept_ties).unwrap_or(ties_end);
        }
        Ok(Some(Self { magnitude: f64::from_bits(kth), ties_end }))
    }

    pub fn keeps<T: Real>(&self, index: usize, value: T) -> bool {
        let magnitude = value.to_f64().abs();
        magnitude > self.magnitude || magnitude == self.magnitude && index < self.ties_end
    }

    /// Sets to zero all that is not kept.
    pub fn apply<T: Real>(&self, values: &mut [T]) {
        let (with_ties, without) = values.split_at_mut(self.ties_end);
        let [zero, above, below] = [0.0, self.magnitude, -self.magnitude].map(T::from_f64);
        vectorized(
            #[inline(always)]
            || {
                for value in with_ties {
                    *value = if (*value >= above) | (*value <= below) { *value } else { zero };
                }
                for value in without {
                    *value = if (*value > above) | (*value < below) { *value } else { zero };
                }
            },
        );
    }
}

/// Two magnitudes that very probably have the k-th largest between them.
fn bracket<T: Real>(values: &[T], k: usize) -> Result<[f64; 2]> {
    let n = values.len();
    if n < FEWEST_TO_SAMPLE {
        return Ok(EVERYTHING);
    }
    // One value from each run of about ∛n, at a scrambled place: magnitudes repeat with the channels.
    let run_bits = n.ilog2().div_ceil(3);
    let place = |run: usize| {
        let scrambled = (run as u32).wrapping_mul(0x9E37_79B9) >> (u32::BITS - run_bits);
        (run << run_bits) + scrambled as usize
    };
    let mut sample = memory::collect((0..n >> run_bits).map(|run| rank(values[place(run)])))?;
    let (size, share) = (sample.len() as f64, k as f64 / n as f64);
    let (expected, reach) =
        (size * (1.0 - share), 2.0 + DEVIATIONS * (size * share * (1.0 - share)).sqrt());
    let mut quantile = |position: f64, beyond: f64| match (0.0..size).contains(&position) {
        true => f64::from_bits(*sample.select_nth_unstable(position as usize).1),
        false => beyond,
    };
    Ok([quantile(expected - reach, 0.0), quantile(expected + reach, f64::INFINITY)])
}

struct Found {
    /// The number of finite magnitudes above the bracket.
    above: usize,
    /// The ranks of those inside it, and of all that are not finite.
    inside: Vec<u64>,
}

struct Scan<'a, T> {
    values: &'a [T],
    bracket: [f64; 2],
}

impl<T: Real> Kernel<T> for Scan<'_, T> {
    type Output = Result<Found>;

    #[inline(always)]
    fn run<V: Vector<T>>(self) -> Result<Found> {
        let splat = |bound: f64| V::splat(T::from_f64(bound));
        let (low, high, infinity) =
            (splat(self.bracket[0]), splat(self.bracket[1]), splat(f64::INFINITY));
        let (blocks, rest) = self.values.as_chunks::<BLOCK>();
        let mut last = [T::default(); BLOCK];
        last[..rest.len()].copy_from_slice(rest);
        let mut found = Found { above: 0, inside: Vec::new() };
        for at in 0..=blocks.len() {
            let (block, used) =
                blocks.get(at).map_or((&last, (1 << rest.len()) - 1), |block| (block, u64::MAX));
            let (mut is_above, mut is_below) = (0, 0);
            for lane in (0..BLOCK / V::WIDTH).map(|register| register * V::WIDTH) {
                let magnitude = V::load(&block[lane..]).abs();
                is_above |=
                    u64::from((high.less(magnitude) & magnitude.less(infinity)).signs()) << lane;
                is_below |= u64::from(magnitude.less(low).signs()) << lane;
            }
            found.above += is_above.count_ones() as usize;
            let mut is_inside = used & !(is_above | is_below);
            memory::reserve(&mut found.inside, BLOCK)?;
            while is_inside != 0 {
                found.inside.push(rank(block[is_inside.trailing_zeros() as usize % BLOCK]));
                is_inside &= is_inside - 1;
            }
        }
        Ok(found)
    }
}
