//! A field to compress.

use crate::base::real::Real;
use crate::base::strided::Input;
use crate::simd::Vector;
use crate::simd::lanes::{LANES, Lanes, each};

#[derive(Clone, Copy)]
pub struct Source<'a, T> {
    values: Input<'a, T>,
    pub n: usize,
    pub fill: Option<T>,
}

impl<'a, T: Real> Source<'a, T> {
    pub fn new(values: Input<'a, T>, fill: Option<f64>) -> Self {
        // NaN and the infinities are missing without being declared.
        Self {
            values,
            n: values.size(),
            fill: fill.filter(|fill| fill.is_finite()).map(T::from_f64),
        }
    }

    #[inline(always)]
    pub fn get(&self, vertex: usize) -> T {
        self.values.get(vertex)
    }

    /// Widens the values of `vertices` into the front of `values`.
    #[inline(never)]
    pub fn fetch(&self, vertices: &[u32], values: &mut [f64]) {
        for (value, &vertex) in values.iter_mut().zip(vertices) {
            *value = self.get(vertex as usize).to_f64();
        }
    }

    /// The values of the vertices from `first` on. Those past the last vertex are NaN.
    #[inline(always)]
    pub fn run(&self, first: usize) -> Lanes<f64> {
        match self.values.as_slice().and_then(|values| values[first..].first_chunk::<LANES>()) {
            Some(run) => each(|lane| run[lane].to_f64()),
            None => {
                let mut run = [f64::NAN; LANES];
                for (value, vertex) in run.iter_mut().zip(first..self.n) {
                    *value = self.get(vertex).to_f64();
                }
                run
            }
        }
    }

    /// The bits of the fill value, or else of some other value that is missing anyway.
    #[inline(always)]
    pub fn fill_pattern(&self) -> u64 {
        self.fill.map_or(T::TYPE.quiet_nan(), T::pattern)
    }

    /// All ones for the values that are not missing: neither NaN, nor infinite, nor the fill value.
    #[inline(always)]
    pub fn is_valid<V: Vector>(&self, values: V) -> V {
        // Bits are compared, because the zeros differ. Any that differs lifts 1 above itself.
        let difference = values ^ V::splat(self.fill.map_or(f64::NAN, T::to_f64));
        let differs = (difference | difference.shift_right(32)) & V::bits(u32::MAX.into());
        values.abs().less(V::splat(f64::INFINITY)) & V::splat(1.0).less(differs | V::splat(1.0))
    }
}
