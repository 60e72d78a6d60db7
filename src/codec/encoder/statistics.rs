//! A first look at all of a field, which turns a bound into a tolerance for each value.

use super::source::Source;
use crate::base::real::Real;
use crate::base::strided::Typed;
use crate::codec::bound::Bound;
use crate::simd::lanes::{LANES, each};
use crate::simd::vectorized;
use std::ops::Range;

/// Covers the rounding in a range, a norm or a product: ours, and that of a caller who checks in `f32`.
const MARGIN: f64 = 1.0 - 1.0 / (1 << 20) as f64;
/// Squares of values outside this range may leave that of `f64`.
const PLAIN_MAGNITUDES: Range<f64> = 1e-100..1e100;

/// A value's error must be less than `absolute` + `relative` · |value|. At most one is not 0.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Tolerance {
    pub absolute: f64,
    pub relative: f64,
    /// Whether the squared errors are wanted, for a 2-norm bound.
    pub is_tallied: bool,
}

impl Tolerance {
    #[inline(always)]
    pub fn at(self, value: f64) -> f64 {
        self.absolute + self.relative * value.abs()
    }
}

/// Of the values that are not missing. The extremes are 0 if there are none.
#[derive(Clone, Copy)]
pub struct Statistics {
    pub min: f64,
    pub max: f64,
    pub count: usize,
}

impl Statistics {
    pub fn of(source: &Source) -> Self {
        Self::of_whole_field(source)
            .unwrap_or_else(|| Self::of_terms(source, |value| value, |_| true))
    }

    /// A quicker look, for a field whose range shows that nothing is missing.
    fn of_whole_field(source: &Source) -> Option<Self> {
        #[inline(always)]
        fn extremes<T: Real>(values: &[T]) -> Option<[f64; 2]> {
            let (runs, last) = (values.as_chunks::<LANES>().0, values.last_chunk::<LANES>()?);
            // NaN and the infinities all turn a product with 0 into NaN.
            let (mut min, mut max, mut zeros) =
                (*last, *last, each(|lane| last[lane] * T::default()));
            for run in runs {
                min = each(|lane| if min[lane] < run[lane] { min[lane] } else { run[lane] });
                max = each(|lane| if max[lane] > run[lane] { max[lane] } else { run[lane] });
                zeros = each(|lane| zeros[lane] * run[lane]);
            }
            let [min, max] = [min, max].map(|lanes| lanes.map(T::to_f64).into_iter());
            let extremes =
                [min.fold(f64::INFINITY, f64::min), max.fold(f64::NEG_INFINITY, f64::max)];
            zeros.iter().all(|&zero| zero == T::default()).then_some(extremes)
        }
        let (mut min, mut max) = (f64::INFINITY, f64::NEG_INFINITY);
        for layer in 0..source.layers {
            let [least, greatest] = vectorized(
                #[inline(always)]
                || match source.input {
                    Typed::Double(input) => extremes(input.signal(layer).as_slice()?),
                    Typed::Float(input) => extremes(input.signal(layer).as_slice()?),
                },
            )?;
            (min, max) = (min.min(least), max.max(greatest));
        }
        let has_fill = source.fills.iter().any(|fill| (min..=max).contains(fill));
        (!has_fill).then_some(Self { min: min + 0.0, max: max + 0.0, count: source.count() })
    }

    /// Of the magnitudes that are not 0.
    pub fn of_magnitudes(source: &Source) -> Self {
        Self::of_terms(source, f64::abs, |value| value != 0.0)
    }

    fn of_terms(
        source: &Source,
        term: impl Fn(f64) -> f64,
        is_counted: impl Fn(f64) -> bool,
    ) -> Self {
        let (min, max, counts) = vectorized(
            #[inline(always)]
            || {
                let (mut min, mut max) = ([f64::INFINITY; LANES], [f64::NEG_INFINITY; LANES]);
                let mut counts = [0u64; LANES];
                source.scan(
                    #[inline(always)]
                    |run| {
                        let is_present =
                            |lane: usize| source.is_present(run[lane]) & is_counted(run[lane]);
                        counts = each(|lane| counts[lane] + u64::from(is_present(lane)));
                        let terms =
                            each(|lane| if is_present(lane) { term(run[lane]) } else { f64::NAN });
                        min = each(
                            |lane| if terms[lane] < min[lane] { terms[lane] } else { min[lane] },
                        );
                        max = each(
                            |lane| if terms[lane] > max[lane] { terms[lane] } else { max[lane] },
                        );
                    },
                );
                (min, max, counts)
            },
        );
        match counts.iter().sum::<u64>() as usize {
            0 => Self { min: 0.0, max: 0.0, count: 0 },
            // Adding 0 settles which zero `min` and `max` return, which they leave open.
            count => Self {
                min: min.into_iter().fold(f64::INFINITY, f64::min) + 0.0,
                max: max.into_iter().fold(f64::NEG_INFINITY, f64::max) + 0.0,
                count,
            },
        }
    }

    pub fn magnitude(&self) -> f64 {
        self.max.max(-self.min)
    }

    /// Meets `bound` even if every value has the error that it allows.
    pub fn tolerance(&self, source: &Source, bound: Bound) -> Tolerance {
        let (fraction, size) = match bound {
            Bound::Absolute(tolerance) => (1.0, tolerance),
            Bound::Range(fraction) => match self.max - self.min {
                range if range.is_finite() => (fraction * MARGIN, range),
                _ => (2.0 * fraction * MARGIN, self.max / 2.0 - self.min / 2.0),
            },
            Bound::L2(fraction) => (fraction * MARGIN, self.root_mean_square(source)),
            // Below 1, so that no value changes its sign or becomes 0.
            Bound::Pointwise(fraction) => {
                return Tolerance {
                    absolute: 0.0,
                    relative: fraction.min(1.0) * MARGIN,
                    is_tallied: false,
                };
            }
        };
        // Subnormals round too coarsely for the margin. This test also takes infinity times 0 to 0.
        let is_normal = [fraction, size, fraction * size].iter().all(|&x| x >= f64::MIN_POSITIVE);
        Tolerance {
            absolute: if is_normal { (fraction * size).min(f64::MAX) } else { 0.0 },
            relative: 0.0,
            is_tallied: matches!(bound, Bound::L2(_)),
        }
    }

    fn root_mean_square(&self, source: &Source) -> f64 {
        let magnitude = self.magnitude();
        let unit = if PLAIN_MAGNITUDES.contains(&magnitude) {
            1.0
        } else {
            magnitude.clamp(1e-300, 1e300)
        };
        let (mut squares, scale) = ([0.0; LANES], 1.0 / unit);
        vectorized(
            #[inline(always)]
            || {
                source.scan(
                    #[inline(always)]
                    |run| {
                        let terms = each(|lane| {
                            if source.is_present(run[lane]) { run[lane] * scale } else { 0.0 }
                        });
                        squares = each(|lane| squares[lane] + terms[lane] * terms[lane]);
                    },
                );
            },
        );
        ((squares.iter().sum::<f64>() / self.count.max(1) as f64).sqrt() * unit).min(magnitude)
    }
}
