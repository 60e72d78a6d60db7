//! The first pass: the all-`+` channel from level to level, shedding one band at each.
//!
//! The fine levels go a strip at a time: gather its vertices into a buffer, then split the buffer
//! level by level. What is left of all strips is the *top*, where the coarse levels are split whole.

use super::arithmetic::{Arithmetic, Shared, Signal, Split, in_direction};
use crate::base::real::Real;
use crate::simd::{CACHE_LINE, prefetch_all};
use crate::transform::bank::FilterBank;
use crate::transform::tiling::{Strip, Tile};
use std::mem::MaybeUninit;
use std::ops::Range;
use std::ptr::copy_nonoverlapping;

/// The memory of a first pass. All but the signal has rows of the arithmetic's fields, without gaps.
///
/// # Safety
/// To be run, the signal and each array of coefficients must have n rows, and `top` those of the level
/// `height`. What is written may overlap nothing else: forwards that is all but the signal, and in the
/// inverse the signal, the stars and `top`.
pub struct FirstPass<'a, T, A> {
    pub bank: &'a FilterBank,
    pub arithmetic: A,
    pub signal: Signal<T>,
    /// The number of levels that are split, and of those that strips split.
    pub depth: usize,
    pub height: usize,
    pub coefficients: Shared<T>,
    /// A second array that has the stars, and the `-` rows of each level with a bit in `in_scratch`.
    pub scratch: Shared<T>,
    pub in_scratch: u32,
    pub top: Shared<T>,
}

#[repr(align(64))]
struct Aligned<Buffer>(Buffer);

impl<T: Real, A: Arithmetic<T>> FirstPass<'_, T, A> {
    /// The levels below the height, in one tile.
    ///
    /// # Safety
    /// The pass is fit to be run, and no other thread has this tile.
    pub unsafe fn fine_levels<const INVERSE: bool>(&self, tile: Tile) {
        // In address order many more misses overlap than in the order of the rows.
        let fields = self.arithmetic.fields();
        for &[start, end] in tile.footprint.iter().filter(|_| self.signal.stride == fields) {
            let values = (end - start) as usize * fields + CACHE_LINE / size_of::<f64>() - 1;
            prefetch_all(self.signal.row(start as usize), values);
        }
        let mut buffer = MaybeUninit::<Aligned<A::Buffer>>::uninit();
        // Only the levels need reversing. Going up the rows both ways suits the prefetching.
        let mut levels = tile.strips.chunk_by(|a, b| a.level == b.level);
        while let Some(strips) = if INVERSE { levels.next_back() } else { levels.next() } {
            let runs = strips.chunk_by(|_, next| next.continues);
            for strip in runs.flat_map(|run| run.chunks(A::STRIPS)).map(Strip::joined) {
                // SAFETY: the buffer has room for so many strips. The tiling puts a star's strip in the tile of
                // its aggregate and at a lower level, so it is ready when it is needed.
                unsafe { self.strip::<INVERSE>(&strip, buffer.as_mut_ptr().cast()) };
            }
        }
    }

    /// # Safety
    /// As [`Self::fine_levels`], and `buffer` has room for the strip's vertices.
    #[inline(always)]
    unsafe fn strip<const INVERSE: bool>(&self, strip: &Strip, buffer: *mut T) {
        let (FilterBank { tree, maps, .. }, arithmetic) = (self.bank, self.arithmetic);
        let height = self.height.min(strip.level as usize);
        for (map, [start, end]) in maps[..height].iter().zip(strip.rotations) {
            prefetch_all(
                map.rotations.as_ptr().wrapping_add(start as usize),
                (end - start) as usize,
            );
        }
        let (vertices, tops) = (&tree.vertices[strip.rows_at(0)], strip.rows_at(height));
        let (home, len) = (self.home(height, tops.start), tops.len() * arithmetic.fields());
        // SAFETY: the strip's rows exist at every level up to its own, and only halve in the buffer. Its
        // top rows are all stars, all roots or all in the top, so they are consecutive at their home.
        unsafe {
            if INVERSE {
                copy_nonoverlapping(home, buffer, len);
            } else {
                arithmetic.gather::<false>(self.signal, vertices, buffer);
            }
            for level in in_direction::<INVERSE>(0..height) {
                let aggregates = strip.rows_at(level + 1);
                arithmetic.split::<INVERSE>(self.split(
                    level,
                    aggregates,
                    strip.rotations[level],
                    buffer,
                ));
            }
            if INVERSE {
                arithmetic.gather::<true>(self.signal, vertices, buffer);
            } else {
                copy_nonoverlapping(buffer, home, len);
            }
        }
    }

    /// The levels from the height up, in place in the top. The last level's rows are the first
    /// coefficients.
    ///
    /// # Safety
    /// The pass is fit to be run, its height is below its depth, and no tile is being worked on.
    pub unsafe fn coarse_levels<const INVERSE: bool>(&self) {
        let (FilterBank { tree, maps, .. }, fields) = (self.bank, self.arithmetic.fields());
        let exchange = |first_row: usize, place: *mut T, count: usize| {
            let row = self.top.at(first_row * fields);
            let (from, to) = if INVERSE { (place, row) } else { (row, place) };
            if count > 0 {
                // SAFETY: each call names rows of a level at or above the height, which fit the top,
                // and their places among the coefficients.
                unsafe { copy_nonoverlapping(from, to, count * fields) };
            }
        };
        let exchange_last =
            || exchange(0, self.coefficients.at(0), tree.levels[self.depth].count());
        if INVERSE {
            exchange_last();
        }
        for level in in_direction::<INVERSE>(self.height..self.depth) {
            let rows = &tree.levels[level];
            let rotations = maps[level].rotation_range(0..rows.pairs);
            let split = || {
                let split = self.split(level, 0..rows.pairs, rotations, self.top.at(0));
                // SAFETY: the top starts with the rows of all the level's pairs, or their `+` rows.
                unsafe { self.arithmetic.split::<INVERSE>(split) }
            };
            if INVERSE {
                split();
            }
            exchange(rows.first_star(), self.stars(level), rows.stars.len());
            exchange(rows.first_root(), self.roots(level), rows.roots);
            if !INVERSE {
                split();
            }
        }
        if !INVERSE {
            exchange_last();
        }
    }

    #[inline(always)]
    fn split(
        &self,
        level: usize,
        aggregates: Range<usize>,
        rotations: [u32; 2],
        rows: *mut T,
    ) -> Split<'_, T> {
        let array =
            if self.in_scratch >> level & 1 == 1 { self.scratch } else { self.coefficients };
        let minus = array
            .at((self.bank.tree.band(level).start + aggregates.start) * self.arithmetic.fields());
        Split {
            map: &self.bank.maps[level],
            level,
            aggregates,
            rotations,
            rows,
            minus,
            stars: self.stars(level),
        }
    }

    #[inline(always)]
    fn stars(&self, level: usize) -> *mut T {
        let tree = &self.bank.tree;
        self.scratch
            .at((tree.band(level).start + tree.levels[level].pairs) * self.arithmetic.fields())
    }

    #[inline(always)]
    fn roots(&self, level: usize) -> *mut T {
        self.coefficients
            .at(self.bank.tree.first_root_at(level, self.depth) * self.arithmetic.fields())
    }

    /// Where a row is kept that no strip splits further.
    #[inline(always)]
    fn home(&self, level: usize, row: usize) -> *mut T {
        let (rows, fields) = (&self.bank.tree.levels[level], self.arithmetic.fields());
        if level == self.height {
            self.top.at(row * fields)
        } else if row < rows.first_root() {
            self.stars(level).wrapping_add((row - rows.first_star()) * fields)
        } else {
            self.roots(level).wrapping_add((row - rows.first_root()) * fields)
        }
    }
}
