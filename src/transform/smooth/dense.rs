//! Short vectors of a fixed length, a multiple of four. Plain loops over them vectorise, and their sums
//! have one order on every instruction set.

use std::ops::{Deref, DerefMut};

/// An array whose registers never straddle two cache lines. One that does is slow to read back.
#[derive(Clone, Copy)]
#[repr(align(32))]
pub struct Aligned<T, const N: usize>(pub [T; N]);

pub type Row<const N: usize> = Aligned<f64, N>;

impl<T, const N: usize> Deref for Aligned<T, N> {
    type Target = [T; N];

    #[inline(always)]
    fn deref(&self) -> &[T; N] {
        &self.0
    }
}

impl<T, const N: usize> DerefMut for Aligned<T, N> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [T; N] {
        &mut self.0
    }
}

#[inline(always)]
pub fn dot<const N: usize>(a: &Row<N>, b: &Row<N>) -> f64 {
    let mut sums = [0.0; 4];
    for chunk in 0..N / 4 {
        for lane in 0..4 {
            sums[lane] += a[4 * chunk + lane] * b[4 * chunk + lane];
        }
    }
    (sums[0] + sums[2]) + (sums[1] + sums[3])
}

#[inline(always)]
pub fn add_multiple<const N: usize>(sum: &mut Row<N>, factor: f64, x: &Row<N>) {
    for at in 0..N {
        sum[at] += factor * x[at];
    }
}

#[inline(always)]
pub fn multiply<const N: usize>(x: &mut Row<N>, factors: &Row<N>) {
    for at in 0..N {
        x[at] *= factors[at];
    }
}

#[inline(always)]
fn combination<const N: usize>(shares: &[f64], rows: &[Row<N>]) -> Row<N> {
    let mut sum = Aligned([0.0; N]);
    for (row, &share) in rows.iter().zip(shares) {
        add_multiple(&mut sum, share, row);
    }
    sum
}

/// Takes `factor` · v vᵀ times each column from it. That projects for a unit v and a factor of 1, and
/// reflects for a factor of 2 / vᵀv.
#[inline(always)]
pub fn subtract_along<const N: usize>(v: &[f64], factor: f64, rows: &mut [Row<N>]) {
    let along = combination(v, rows);
    for (row, &share) in rows.iter_mut().zip(v) {
        add_multiple(row, -factor * share, &along);
    }
}

/// Nearly the first left singular vector, not normalised: each row's share of the first of the
/// longest rows. That settles ties, and takes a fraction of the time of an SVD.
#[inline(always)]
pub fn dominant<const ROWS: usize, const N: usize>(rows: &[Row<N>]) -> Row<ROWS> {
    let (mut longest, mut length) = (0, 0.0);
    for (at, row) in rows.iter().enumerate() {
        let own = dot(row, row);
        (longest, length) =
            std::hint::select_unpredictable(own > length, (at, own), (longest, length));
    }
    let mut direction = Aligned([0.0; ROWS]);
    if length > f64::MIN_POSITIVE {
        let scale = 1.0 / length;
        for (x, row) in direction.iter_mut().zip(rows) {
            *x = dot(row, &rows[longest]) * scale;
        }
    }
    direction
}
