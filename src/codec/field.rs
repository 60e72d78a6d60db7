//! The caller's arrays: n values a stride apart.

#![allow(unsafe_code)]

use super::sample::Bits;
use crate::base::error::{Result, ensure, error};
use crate::simd;
use crate::simd::lanes::{LANES, Lanes, each};
use crate::simd::register::Register;
use std::marker::PhantomData;

/// The length of an array that holds `n` values `stride` apart.
pub fn span(n: usize, stride: usize) -> Result<usize> {
    ensure!(stride > 0, Argument, "the stride is 0; it must be 1 or more");
    let Some(gaps) = n.checked_sub(1) else { return Ok(0) };
    let len = gaps.checked_mul(stride).and_then(|last| last.checked_add(1));
    len.ok_or_else(|| error!(Argument, "no array holds {n} values at a stride of {stride}"))
}

fn check_len(len: usize, n: usize, stride: usize) -> Result<()> {
    span(n, stride)?;
    let count = len.div_ceil(stride);
    ensure!(count == n, Argument, "the signal has {count} values, but the codec has {n} vertices");
    Ok(())
}

/// A field to compress.
#[derive(Clone, Copy)]
pub struct Source<'a, T> {
    values: &'a [T],
    pub n: usize,
    stride: usize,
    pub fill: Option<T>,
}

impl<'a, T: Bits> Source<'a, T> {
    pub fn new(values: &'a [T], n: usize, stride: usize, fill: Option<T>) -> Result<Self> {
        check_len(values.len(), n, stride)?;
        // NaN and the infinities are holes without being declared.
        Ok(Self { values, n, stride, fill: fill.filter(|fill| fill.widen().is_finite()) })
    }

    #[inline(always)]
    pub fn get(&self, vertex: usize) -> T {
        self.values[vertex * self.stride]
    }

    /// Widens the values of `vertices` into the front of `values`.
    #[inline(never)]
    pub fn fetch(&self, vertices: &[u32], values: &mut [f64]) {
        for (value, &vertex) in values.iter_mut().zip(vertices) {
            *value = self.get(vertex as usize).widen();
        }
    }

    /// The values of the vertices from `first` on. Those past the last vertex are NaN.
    #[inline(always)]
    pub fn run(&self, first: usize) -> Lanes<f64> {
        match self.values[first * self.stride..].first_chunk::<LANES>() {
            Some(run) if self.stride == 1 => each(|lane| run[lane].widen()),
            _ => {
                let mut run = [f64::NAN; LANES];
                for (value, vertex) in run.iter_mut().zip(first..self.n) {
                    *value = self.get(vertex).widen();
                }
                run
            }
        }
    }

    /// The bits of the fill value, or else of some other value that is a hole anyway.
    #[inline(always)]
    pub fn fill_pattern(&self) -> u64 {
        self.fill.map_or(T::QUIET_NAN, T::pattern)
    }

    /// All ones for the values that are not holes: neither NaN, nor infinite, nor the fill value.
    #[inline(always)]
    pub fn is_valid<R: Register>(&self, values: R) -> R {
        // Bits are compared, because the zeros differ. Any that differs lifts 1 above itself.
        let difference = values ^ R::splat(self.fill.map_or(f64::NAN, T::widen));
        let differs = (difference | difference.shift_right(32)) & R::bits(u32::MAX.into());
        values.abs().less(R::splat(f64::INFINITY)) & R::splat(1.0).less(differs | R::splat(1.0))
    }
}

/// Where a field is decompressed to. Segments write scattered vertices of it from several threads,
/// and other threads of the host may be filling the gaps of a stride.
pub struct Target<'a, T> {
    start: *mut T,
    n: usize,
    stride: usize,
    borrow: PhantomData<&'a mut [T]>,
}

// SAFETY: it only writes, and `put` leaves it to the caller that no two threads write one value.
unsafe impl<T: Send> Sync for Target<'_, T> {}

impl<'a, T> Target<'a, T> {
    pub fn new(values: &'a mut [T], n: usize, stride: usize) -> Result<Self> {
        // SAFETY: the slice is borrowed for `'a`.
        unsafe { Self::from_raw(values.as_mut_ptr(), values.len(), n, stride) }
    }

    /// # Safety
    /// `start` points to `len` values, and nobody else uses every `stride`-th of them during `'a`.
    pub unsafe fn from_raw(start: *mut T, len: usize, n: usize, stride: usize) -> Result<Self> {
        check_len(len, n, stride)?;
        Ok(Self { start, n, stride, borrow: PhantomData })
    }

    /// Stores `values` in the vertices from the first on.
    pub fn fill(&mut self, values: impl Iterator<Item = T>) {
        for (vertex, value) in (0..self.n).zip(values) {
            // SAFETY: `self` is borrowed exclusively.
            unsafe { self.put(vertex, value) };
        }
    }

    #[inline(always)]
    pub fn prefetch(&self, vertex: usize) {
        simd::prefetch(self.start.wrapping_add(vertex * self.stride));
    }

    /// # Safety
    /// No other thread writes `vertex` at the same time.
    #[inline(always)]
    pub unsafe fn put(&self, vertex: usize, value: T) {
        assert!(vertex < self.n);
        // SAFETY: `check_len` found the first `n` strides inside the array.
        unsafe { self.start.add(vertex * self.stride).write(value) };
    }
}
