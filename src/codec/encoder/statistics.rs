//! A first look at a field, which turns a bound into a tolerance for each value.

use super::source::Source;
use crate::base::error::Result;
use crate::base::real::Real;
use crate::base::{memory, parallel};
use crate::codec::bound::Bound;
use crate::simd::lanes::{LANES, Lanes, registers};
use crate::simd::{Kernel, Vector, dispatch};
use std::ops::Range;

/// Covers the rounding in a range or a norm, ours and that of a caller who checks in `f32`.
const MARGIN: f64 = 1.0 - 1.0 / (1 << 20) as f64;
/// Fixed, so that sums do not depend on the number of threads.
const VALUES_PER_TASK: usize = 1 << 16;
/// Below this many values a scan takes less time than starting a thread.
const THREADED_SCAN: usize = 1 << 19;
/// Squares of values outside this range may leave that of `f64`.
const PLAIN_MAGNITUDES: Range<f64> = 1e-100..1e100;

/// Of the values that are not holes. The extremes are 0 if there are none.
#[derive(Clone, Copy)]
pub struct Statistics {
    pub min: f64,
    pub max: f64,
    pub count: usize,
    squares: f64,
}

impl Statistics {
    const EMPTY: Self = Self { min: f64::INFINITY, max: f64::NEG_INFINITY, count: 0, squares: 0.0 };

    pub fn of<T: Real>(source: &Source<T>) -> Result<Self> {
        Self::scaled(source, 1.0)
    }

    /// With the squares of the values times `scale`.
    fn scaled<T: Real>(source: &Source<T>, scale: f64) -> Result<Self> {
        let mut parts = memory::filled(source.n.div_ceil(VALUES_PER_TASK), Self::EMPTY)?;
        let threads = if source.n < THREADED_SCAN { 1 } else { parallel::threads() };
        parallel::for_each(threads, parts.iter_mut().enumerate(), |(task, part)| {
            let vertices = task * VALUES_PER_TASK..source.n.min((task + 1) * VALUES_PER_TASK);
            *part = dispatch(Scan { source: *source, vertices, scale });
            Ok(())
        })?;
        let whole = parts.into_iter().fold(Self::EMPTY, Self::merge);
        // Adding 0 settles which zero `min` and `max` return, which they leave open.
        let (min, max) =
            if whole.count == 0 { (0.0, 0.0) } else { (whole.min + 0.0, whole.max + 0.0) };
        Ok(Self { min, max, ..whole })
    }

    fn merge(self, other: Self) -> Self {
        Self {
            min: self.min.min(other.min),
            max: self.max.max(other.max),
            count: self.count + other.count,
            squares: self.squares + other.squares,
        }
    }

    pub fn magnitude(&self) -> f64 {
        self.max.max(-self.min)
    }

    /// An error that meets `bound` even if every value has it.
    pub fn tolerance<T: Real>(&self, source: &Source<T>, bound: Bound) -> Result<f64> {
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

    fn root_mean_square<T: Real>(&self, source: &Source<T>) -> Result<f64> {
        let (mut squares, mut unit) = (self.squares, 1.0);
        if !PLAIN_MAGNITUDES.contains(&self.magnitude()) {
            unit = self.magnitude().clamp(1e-300, 1e300);
            squares = Self::scaled(source, 1.0 / unit)?.squares;
        }
        Ok(((squares / self.count.max(1) as f64).sqrt() * unit).min(self.magnitude()))
    }
}

struct Scan<'a, T> {
    source: Source<'a, T>,
    vertices: Range<usize>,
    scale: f64,
}

impl<T: Real> Kernel for Scan<'_, T> {
    type Output = Statistics;

    #[inline(always)]
    fn run<V: Vector>(self) -> Statistics {
        let (mut min, mut max) = ([f64::INFINITY; LANES], [f64::NEG_INFINITY; LANES]);
        let (mut counts, mut squares): (Lanes<f64>, Lanes<f64>) = Default::default();
        for first in self.vertices.step_by(LANES) {
            let run = self.source.run(first);
            for at in registers::<V>() {
                let values = V::load(&run[at..]);
                let is_valid = self.source.is_valid(values);
                // All ones is a NaN, which `min` and `max` pass over.
                let or_nan = values | (is_valid ^ V::bits(u64::MAX));
                or_nan.min(V::load(&min[at..])).store(&mut min[at..]);
                or_nan.max(V::load(&max[at..])).store(&mut max[at..]);
                let scaled = (values & is_valid) * V::splat(self.scale);
                (V::load(&squares[at..]) + scaled * scaled).store(&mut squares[at..]);
                (V::load(&counts[at..]) + (V::splat(1.0) & is_valid)).store(&mut counts[at..]);
            }
        }
        let lane = |at: usize| Statistics {
            min: min[at],
            max: max[at],
            count: counts[at] as usize,
            squares: squares[at],
        };
        (0..LANES).map(lane).fold(Statistics::EMPTY, Statistics::merge)
    }
}
