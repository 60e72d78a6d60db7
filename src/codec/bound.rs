//! Error bounds, and the survey of a field that turns one into a tolerance for each value.

use super::field::Source;
use super::lanes::{LANES, each, vectorized};
use super::sample::Bits;
use crate::error::{Result, ensure};
use crate::{memory, parallel};

/// How far the decompressed values may be from the originals. NaN, infinities and the fill value
/// come back as they were, and count in no range or norm. A bound of 0 keeps every bit.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Bound {
    /// Each value is within this.
    Absolute(f64),
    /// Each value is within this fraction of the field's maximum less its minimum.
    Range(f64),
    /// The 2-norm of the errors is within this fraction of the field's 2-norm.
    L2(f64),
}

impl Bound {
    /// The number of the mode, in streams and in C, and the bound's value.
    pub(crate) fn parts(self) -> (u8, f64) {
        match self {
            Bound::Absolute(value) => (0, value),
            Bound::Range(value) => (1, value),
            Bound::L2(value) => (2, value),
        }
    }

    pub(crate) fn from_parts(mode: i32, value: f64) -> Option<Self> {
        let modes = [Bound::Absolute, Bound::Range, Bound::L2];
        Some(modes.get(usize::try_from(mode).ok()?)?(value))
    }

    pub(super) fn check(self) -> Result<()> {
        let (_, value) = self.parts();
        ensure!(value >= 0.0, Argument, "the bound is {value}; it must be 0 or more");
        Ok(())
    }
}

/// Covers the rounding in a range or a norm, ours and that of a caller who checks in `f32`.
const MARGIN: f64 = 1.0 - 1.0 / (1 << 20) as f64;
const VALUES_PER_TASK: usize = 1 << 16;
/// Below this many values a scan takes less time than starting a thread.
const THREADED_SCAN: usize = 1 << 19;

/// The extremes of the values that are not holes; both 0 if there are none.
#[derive(Clone, Copy, Default)]
pub struct Survey {
    pub min: f64,
    pub max: f64,
    pub holes: usize,
}

impl Survey {
    pub fn of<T: Bits>(source: &Source<T>) -> Result<Self> {
        let empty = Self { min: f64::INFINITY, max: f64::NEG_INFINITY, holes: 0 };
        let parts = scan(
            source,
            ([empty.min; LANES], [empty.max; LANES], [0; LANES]),
            #[inline(always)]
            |(min, max, valid), values| {
                *min = each(|lane| if values[lane] < min[lane] { values[lane] } else { min[lane] });
                *max = each(|lane| if values[lane] > max[lane] { values[lane] } else { max[lane] });
                *valid = each(|lane| valid[lane] + usize::from(!values[lane].is_nan()));
            },
        )?;
        let mut whole = Self { holes: source.n, ..empty };
        for (min, max, valid) in parts {
            whole.min = min.into_iter().fold(whole.min, f64::min);
            whole.max = max.into_iter().fold(whole.max, f64::max);
            whole.holes -= valid.iter().sum::<usize>();
        }
        // Adding 0 settles which zero `min` and `max` return, which they leave open.
        (whole.min, whole.max) = (whole.min + 0.0, whole.max + 0.0);
        Ok(if whole.holes == source.n {
            Self { holes: source.n, ..Self::default() }
        } else {
            whole
        })
    }

    pub fn magnitude(&self) -> f64 {
        self.max.max(-self.min)
    }

    /// An error that meets `bound` even if every value has it.
    pub fn tolerance<T: Bits>(&self, source: &Source<T>, bound: Bound) -> Result<f64> {
        let (fraction, size) = match bound {
            Bound::Absolute(tolerance) => (1.0, tolerance),
            Bound::Range(fraction) => match self.max - self.min {
                range if range.is_finite() => (fraction * MARGIN, range),
                _ => (2.0 * fraction * MARGIN, self.max / 2.0 - self.min / 2.0),
            },
            Bound::L2(fraction) => (fraction * MARGIN, self.root_mean_square(source)?),
        };
        // Subnormals round too coarsely for the margin. This test also takes infinity times 0 to 0.
        let is_normal = [fraction, size, fraction * size].iter().all(|&x| x >= f64::MIN_POSITIVE);
        Ok(if is_normal { (fraction * size).min(f64::MAX) } else { 0.0 })
    }

    fn root_mean_square<T: Bits>(&self, source: &Source<T>) -> Result<f64> {
        let scale = self.magnitude().clamp(1e-300, 1e300);
        let inverse = 1.0 / scale;
        let parts = scan(
            source,
            [0.0; LANES],
            #[inline(always)]
            |sums, values| {
                *sums = each(|lane| {
                    let scaled = if values[lane].is_nan() { 0.0 } else { values[lane] * inverse };
                    sums[lane] + scaled * scaled
                });
            },
        )?;
        let sum: f64 = parts.as_flattened().iter().sum();
        Ok((sum / (source.n - self.holes).max(1) as f64).sqrt() * scale)
    }
}

/// Folds each block of the field on its own, with NaN for every hole. The blocks do not depend on
/// the number of threads.
fn scan<T: Bits, State: Copy + Send>(
    source: &Source<T>,
    start: State,
    step: impl Fn(&mut State, [f64; LANES]) + Sync,
) -> Result<Vec<State>> {
    let mut parts = memory::filled(source.n.div_ceil(VALUES_PER_TASK), start)?;
    let threads = if source.n < THREADED_SCAN { 1 } else { parallel::threads() };
    parallel::for_each(threads, parts.iter_mut().enumerate(), |(task, part)| {
        let vertices = task * VALUES_PER_TASK..source.n.min((task + 1) * VALUES_PER_TASK);
        *part = vectorized(
            #[inline(always)]
            || {
                let mut state = *part;
                for first in vertices.step_by(LANES) {
                    let run: [T; LANES] = source.run(first, T::from_pattern(T::QUIET_NAN));
                    let value = |at: usize| run[at].widen();
                    step(
                        &mut state,
                        each(|at| if source.is_hole(run[at]) { f64::NAN } else { value(at) }),
                    );
                }
                state
            },
        );
        Ok(())
    })?;
    Ok(parts)
}
