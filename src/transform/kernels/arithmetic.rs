//! What the passes ask of the code that does the sums.
//!
//! A row of a level holds one value for each of its channels and each of the *fields*, the signals
//! that are transformed together. Every sum is c·x + s·y with both products rounded, in any kernel, so
//! all of them give the same bits.

use crate::base::real::Real;
use crate::simd::Vector;
use crate::transform::level::{LevelMap, Matrix2, Rotation};
use crate::transform::tiling::{MOST_JOINED, STRIP_VERTICES};
use std::f64::consts::FRAC_1_SQRT_2;
use std::hint::select_unpredictable;
use std::ops::{Add, Mul, Range, Sub};

pub trait Arithmetic<T: Real>: Copy + Sync {
    /// How many strips it takes at once.
    const STRIPS: usize;
    /// Has room for the rows of level 0 under so many strips.
    type Buffer;

    fn fields(self) -> usize;

    /// Copies the values of `vertices` from the signal to consecutive rows, or back if `INVERSE`.
    ///
    /// # Safety
    /// The signal has every one of the vertices, `rows` has a row for each, and the two are apart.
    unsafe fn gather<const INVERSE: bool>(self, signal: Signal<T>, vertices: &[u32], rows: *mut T);

    /// Applies a level's map, or its transpose, to the all-`+` channel.
    ///
    /// # Safety
    /// The pointers are as [`Split`] says, and no other thread uses these aggregates' rows.
    unsafe fn split<const INVERSE: bool>(self, split: Split<T>);

    /// How many steps of a band, from `step` on and up to `most`, can share a trip through memory.
    fn fusable(self, step: usize, most: usize) -> usize;

    /// Applies some levels' maps, or their transposes, to a band's channels.
    ///
    /// # Safety
    /// `steps` is as [`Steps`] says, and no other thread uses the band.
    unsafe fn steps<const INVERSE: bool>(self, steps: Steps<T>);
}

/// A pointer that threads share, each keeping to its own part.
#[derive(Clone, Copy)]
pub struct Shared<T>(pub *mut T);

// SAFETY: it gives out raw pointers only; each use of one says why it is sound.
unsafe impl<T: Send> Send for Shared<T> {}
// SAFETY: sharing it is no more than sending a copy.
unsafe impl<T: Send> Sync for Shared<T> {}

impl<T> Shared<T> {
    #[inline(always)]
    pub fn at(self, offset: usize) -> *mut T {
        self.0.wrapping_add(offset)
    }

    #[inline(always)]
    pub fn skip(self, offset: usize) -> Self {
        Self(self.at(offset))
    }
}

/// Rows at a stride, such as the caller's array. The fields of a row are consecutive.
#[derive(Clone, Copy)]
pub struct Signal<T> {
    pub start: Shared<T>,
    pub stride: usize,
}

impl<T> Signal<T> {
    #[inline(always)]
    pub fn row(self, row: usize) -> *mut T {
        self.start.at(row * self.stride)
    }
}

/// Some aggregates of one level, in the all-`+` channel. The three areas are apart.
pub struct Split<'a, T> {
    pub map: &'a LevelMap,
    pub level: usize,
    pub aggregates: Range<usize>,
    /// The range of their rotations.
    pub rotations: [u32; 2],
    /// Two rows for each of these aggregates, whose `+` rows replace the front half.
    pub rows: *mut T,
    /// A row for each of these aggregates.
    pub minus: *mut T,
    /// A row for each star of the level.
    pub stars: *mut T,
}

impl<T> Split<'_, T> {
    /// How many aggregates on to prefetch: the next strip's share, since runs are too short for the
    /// hardware to do it. It stays inside the level. A prefetch from a page that is not mapped walks
    /// the page tables every time, and takes longer than the sums.
    #[inline(always)]
    pub fn ahead(&self) -> usize {
        self.aggregates
            .len()
            .min(MOST_JOINED * STRIP_VERTICES)
            .min(self.map.pairs - self.aggregates.end)
    }

    /// Where a row of the level is, for those that these aggregates own. `fields` is a function so
    /// that a constant stays one.
    #[inline(always)]
    pub fn places(&self, fields: impl Fn() -> usize) -> impl Fn(usize) -> *mut T {
        let first_star = 2 * self.map.pairs;
        let paired = self.rows.wrapping_sub(2 * self.aggregates.start * fields());
        let stars = self.stars.wrapping_sub(first_star * fields());
        move |row| {
            select_unpredictable(row < first_star, paired, stars).wrapping_add(row * fields())
        }
    }
}

/// Consecutive steps of a band. At step t a row has 2^t channels.
pub struct Steps<'a, T> {
    /// One for each step. Those after the first have no rotations here, and pair all the rows that
    /// the one before makes.
    pub maps: &'a [LevelMap],
    /// The level and the step of the first.
    pub level: usize,
    pub step: usize,
    /// Of the first; each exists.
    pub aggregates: Range<usize>,
    /// The whole band.
    pub values: *mut T,
    /// From a value to the one worth prefetching, which is in the band too.
    pub ahead: isize,
}

impl<'a, T> Steps<'a, T> {
    #[inline(always)]
    pub fn rotations<const INVERSE: bool>(&self) -> Rotations<'a, INVERSE> {
        Rotations::of(&self.maps[0], self.maps[0].rotation_range(self.aggregates.clone()))
    }
}

/// A range of a level's rotations; for the inverse, transposed and from the end.
pub struct Rotations<'a, const INVERSE: bool> {
    matrices: &'a [Matrix2],
    list: &'a [Rotation],
}

impl<'a, const INVERSE: bool> Rotations<'a, INVERSE> {
    #[inline(always)]
    pub fn of(map: &'a LevelMap, [start, end]: [u32; 2]) -> Self {
        Self { matrices: &map.matrices, list: &map.rotations[start as usize..end as usize] }
    }

    #[inline(always)]
    pub fn is_empty(&self) -> bool {
        self.list.is_empty()
    }

    /// The next rotation's matrix, and its rows: two different ones of one aggregate.
    #[inline(always)]
    pub fn next<T: Real>(&mut self) -> Option<([usize; 2], [T; 4])> {
        let rotation;
        (rotation, self.list) =
            if INVERSE { self.list.split_last()? } else { self.list.split_first()? };
        // SAFETY: a level's builder stores each matrix before a rotation names it.
        let [a, b, c, d] = unsafe { *self.matrices.get_unchecked(rotation.matrix as usize) };
        let [a, b, c, d] = [T::from_f64(a), T::from_f64(b), T::from_f64(c), T::from_f64(d)];
        let rows = [rotation.rows[0] as usize, rotation.rows[1] as usize];
        Some((rows, if INVERSE { [a, c, b, d] } else { [a, b, c, d] }))
    }
}

/// The (c, s) of each pair of a level, without a branch for even levels.
#[derive(Clone, Copy)]
pub struct Reflections<T> {
    pub cosines: *const T,
    pub sines: *const T,
    /// Clears the index of a pair where one entry serves all.
    mask: usize,
}

impl<T: Real> Reflections<T> {
    #[inline(always)]
    pub fn of(map: &LevelMap) -> Self {
        let even = T::pick(&[FRAC_1_SQRT_2], &[FRAC_1_SQRT_2 as f32]).as_ptr();
        match map.reflections::<T>() {
            ([], _) => Self { cosines: even, sines: even, mask: 0 },
            (cosines, sines) => {
                Self { cosines: cosines.as_ptr(), sines: sines.as_ptr(), mask: usize::MAX }
            }
        }
    }

    /// `EVEN` promises an even level, and lets the compiler see that c = s.
    ///
    /// # Safety
    /// The level's map is alive and has this pair.
    #[inline(always)]
    pub unsafe fn at<const EVEN: bool>(self, pair: usize) -> [T; 2] {
        if EVEN {
            return [T::from_f64(FRAC_1_SQRT_2); 2];
        }
        // SAFETY: the tables have an entry for each pair, or else the index is 0.
        unsafe { [*self.cosines.add(pair & self.mask), *self.sines.add(pair & self.mask)] }
    }
}

/// A scalar or a register.
pub trait Number: Copy + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self> {}

impl<N> Number for N where N: Copy + Add<Output = N> + Sub<Output = N> + Mul<Output = N> {}

/// The reflection of a pair, which is its own inverse. Where c and s are the same variable, the
/// compiler saves two products, and no bit changes.
///
/// ```text
/// [ c   s ] [ x ]
/// [ s  -c ] [ y ]
/// ```
#[inline(always)]
pub fn reflect<N: Number>([c, s]: [N; 2], [x, y]: [N; 2]) -> [N; 2] {
    [c * x + s * y, s * x - c * y]
}

/// ```text
/// [ a  b ] [ x ]
/// [ c  d ] [ y ]
/// ```
#[inline(always)]
pub fn rotate<N: Number>([a, b, c, d]: [N; 4], [x, y]: [N; 2]) -> [N; 2] {
    [a * x + b * y, c * x + d * y]
}

/// Each number in a register of its own.
#[inline(always)]
pub fn splat_all<T: Real, V: Vector<T>, const N: usize>(numbers: [T; N]) -> [V; N] {
    let mut registers = [V::splat(numbers[0]); N];
    for at in 1..N {
        registers[at] = V::splat(numbers[at]);
    }
    registers
}

/// The range, backwards for the inverse.
#[inline(always)]
pub fn in_direction<const INVERSE: bool>(range: Range<usize>) -> impl Iterator<Item = usize> {
    range.clone().map(move |at| if INVERSE { range.start + range.end - 1 - at } else { at })
}
