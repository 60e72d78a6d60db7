//! The first pass: the all-`+` channel from level to level, shedding one band at each.

use super::modes::{Mode, Run};
use super::rotate::{Rotations, reflect, turn_short_rows};
use super::shared::Shared;
use crate::base::real::Real;
use crate::hierarchy::MAX_LEVELS;
use crate::simd::{Kernel, Vector};
use crate::simd::{prefetch, prefetch_all};
use crate::transform::bank::FilterBank;
use crate::transform::level::LevelMap;
use crate::transform::tiling::{STRIP_VERTICES, Tile};
use std::f64::consts::FRAC_1_SQRT_2;
use std::mem::MaybeUninit;
use std::ops::Range;
use std::ptr::copy_nonoverlapping;

/// How far ahead the numbers of the vertices are prefetched.
const AHEAD_ROWS: usize = 512;

/// Where a level's results are. The inverse only reads them, except that it changes the stars.
#[derive(Clone, Copy)]
pub struct Outlets<T> {
    pub minus: Shared<T>,
    pub stars: Shared<T>,
    pub roots: Shared<T>,
}

/// One signal's first pass. To be run, every pointer must be valid for its part of the tree, and
/// no part that is written may overlap another.
pub struct Pass<'a, T, M> {
    pub bank: &'a FilterBank,
    pub mode: M,
    pub signal: Shared<T>,
    pub stride: usize,
    /// For each level that is split.
    pub outlets: [Outlets<T>; MAX_LEVELS],
    /// The level at which strips end, and its rows.
    pub height: usize,
    pub top: Shared<T>,
}

/// The levels below the pass's height, in one tile of the tiling.
pub struct Base<'a, T, M, const INVERSE: bool>(pub &'a Pass<'a, T, M>, pub Tile<'a>);

/// Whole levels from the pass's height up, in place in its top rows.
pub struct Summit<'a, T, M, const INVERSE: bool>(pub &'a Pass<'a, T, M>, pub Range<usize>);

#[repr(align(64))]
struct Buffer<T>([T; STRIP_VERTICES]);

impl<T: Real, M: Mode<T>, const INVERSE: bool> Kernel<T> for Base<'_, T, M, INVERSE> {
    type Output = ();

    #[inline(always)]
    fn run<V: Vector<T>>(self) {
        let Self(pass, Tile { strips, footprint }) = self;
        // In address order many more misses overlap than in the order of the rows.
        for &[start, end] in footprint.iter().filter(|_| pass.stride == 1) {
            prefetch_all(pass.signal.at(start as usize), (end - start) as usize + 7);
        }
        let mut buffer = MaybeUninit::<Buffer<T>>::uninit();
        let buffer = buffer.as_mut_ptr().cast::<T>();
        // Only the levels need reversing. Going up the rows both ways suits the prefetching.
        let mut levels = strips.chunk_by(|a, b| a.level == b.level);
        while let Some(strips) = if INVERSE { levels.next_back() } else { levels.next() } {
            for strip in strips {
                let height = pass.height.min(strip.level as usize);
                let tops = strip.rows_at(height);
                for (map, [start, end]) in pass.bank.maps[..height].iter().zip(strip.rotations) {
                    prefetch_all(
                        map.rotations.as_ptr().wrapping_add(start as usize),
                        (end - start) as usize,
                    );
                }
                // SAFETY: a strip's rows fit the buffer and exist at every level up to its own,
                // and the pass's contract covers the rest.
                unsafe {
                    let home = pass.home(height, tops.start);
                    if INVERSE {
                        copy_nonoverlapping(home, buffer, tops.len());
                    } else {
                        pass.exchange::<false>(strip.rows_at(0), buffer);
                    }
                    for level in in_direction::<INVERSE>(0..height) {
                        pass.step::<V, INVERSE>(
                            level,
                            strip.rows_at(level + 1),
                            strip.rotations[level],
                            buffer,
                        );
                    }
                    if INVERSE {
                        pass.exchange::<true>(strip.rows_at(0), buffer);
                    } else {
                        copy_nonoverlapping(buffer, home, tops.len());
                    }
                }
            }
        }
    }
}

impl<T: Real, M: Mode<T>, const INVERSE: bool> Kernel<T> for Summit<'_, T, M, INVERSE> {
    type Output = ();

    #[inline(always)]
    fn run<V: Vector<T>>(self) {
        let Self(pass, levels) = self;
        for level in in_direction::<INVERSE>(levels) {
            let (rows, outlets) = (&pass.bank.tree.levels[level], pass.outlets[level]);
            let rotations = pass.bank.maps[level].rotation_range(0..rows.pairs);
            let ends = [
                (rows.first_star(), outlets.stars, rows.stars.len()),
                (rows.first_root(), outlets.roots, rows.roots),
            ];
            // SAFETY: the top rows are at least as many as this level's, and the pass's contract holds.
            unsafe {
                if INVERSE {
                    pass.step::<V, true>(level, 0..rows.pairs, rotations, pass.top.at(0));
                }
                for (first, outlet, count) in ends {
                    let (row, outlet) = (pass.top.at(first), outlet.at(0));
                    if INVERSE {
                        copy_nonoverlapping(outlet, row, count)
                    } else {
                        copy_nonoverlapping(row, outlet, count)
                    }
                }
                if !INVERSE {
                    pass.step::<V, false>(level, 0..rows.pairs, rotations, pass.top.at(0));
                }
            }
        }
    }
}

/// The range, backwards for the inverse.
#[inline(always)]
pub fn in_direction<const INVERSE: bool>(range: Range<usize>) -> impl Iterator<Item = usize> {
    range.clone().map(move |at| if INVERSE { range.start + range.end - 1 - at } else { at })
}

impl<T: Real, M: Mode<T>> Pass<'_, T, M> {
    /// Where the top row of a strip is kept.
    #[inline(always)]
    fn home(&self, level: usize, row: usize) -> *mut T {
        let rows = &self.bank.tree.levels[level];
        if level == self.height {
            self.top.at(row)
        } else if row < rows.first_root() {
            self.outlets[level].stars.at(row - rows.first_star())
        } else {
            self.outlets[level].roots.at(row - rows.first_root())
        }
    }

    /// Gathers rows of level 0 from the signal into `buffer`, or scatters them back.
    #[inline(always)]
    unsafe fn exchange<const SCATTER: bool>(&self, rows: Range<usize>, buffer: *mut T) {
        // SAFETY: the caller's contract. The first call lets the compiler drop a multiplication.
        unsafe {
            if self.stride == 1 {
                self.exchange_at::<SCATTER>(rows, buffer, 1);
            } else {
                self.exchange_at::<SCATTER>(rows, buffer, self.stride);
            }
        }
    }

    #[inline(always)]
    unsafe fn exchange_at<const SCATTER: bool>(
        &self,
        rows: Range<usize>,
        buffer: *mut T,
        stride: usize,
    ) {
        let (vertices, signal) = (&self.bank.tree.vertices[..], self.signal);
        // SAFETY: the rows exist, the buffer has room for them, and the signal has every vertex. The
        // accesses are volatile to keep them from becoming gather instructions, which are slower.
        unsafe {
            let place = |row: usize| signal.at(*vertices.get_unchecked(row) as usize * stride);
            let exchange = |row: usize| {
                let slot = buffer.add(row - rows.start);
                if SCATTER {
                    place(row).write_volatile(*slot)
                } else {
                    *slot = place(row).read_volatile()
                }
            };
            let mut row = rows.start;
            while row + 16 <= rows.end {
                prefetch(vertices.as_ptr().wrapping_add(row + AHEAD_ROWS));
                for offset in 0..16 {
                    exchange(row + offset);
                }
                row += 16;
            }
            (row..rows.end).for_each(exchange);
        }
    }

    /// Turns the paired rows of some aggregates, at `rows`, into their `+` values there; or back.
    #[inline(always)]
    unsafe fn step<V: Vector<T>, const INVERSE: bool>(
        &self,
        level: usize,
        aggregates: Range<usize>,
        rotations: [u32; 2],
        rows: *mut T,
    ) {
        let map = &self.bank.maps[level];
        // SAFETY: `rows` holds two values an aggregate, and the pass's contract covers the rest.
        unsafe {
            if !INVERSE {
                self.rotation::<false>(level, aggregates.clone(), rotations, rows);
            }
            if map.is_even() {
                self.split::<V, INVERSE, true>(level, map, aggregates.clone(), rows);
            } else {
                self.split::<V, INVERSE, false>(level, map, aggregates.clone(), rows);
            }
            if INVERSE {
                self.rotation::<true>(level, aggregates, rotations, rows);
            }
        }
    }

    /// Not inlined: it is scalar, and runs out of registers inside the vector code.
    #[inline(never)]
    unsafe fn rotation<const INVERSE: bool>(
        &self,
        level: usize,
        aggregates: Range<usize>,
        rotations: [u32; 2],
        rows: *mut T,
    ) {
        let map = &self.bank.maps[level];
        let first_star = 2 * map.pairs;
        let paired = rows.wrapping_sub(2 * aggregates.start);
        let stars = self.outlets[level].stars.at(0).wrapping_sub(first_star);
        let place = |row| {
            std::hint::select_unpredictable(row < first_star, paired, stars).wrapping_add(row)
        };
        let mode = self.mode;
        let mut rotations = Rotations::<INVERSE>::of(map, rotations);
        while let Some(([a, b], turn)) = rotations.next() {
            // SAFETY: a rotation joins two different rows of its own aggregate.
            unsafe { turn_short_rows::<T, 1>(mode, 1 << level, [place(a), place(b)], turn) };
        }
    }

    /// The reflection of the pairs. Going in the direction of the transform, it overwrites only
    /// rows that it has read.
    #[inline(always)]
    unsafe fn split<V: Vector<T>, const INVERSE: bool, const EVEN: bool>(
        &self,
        level: usize,
        map: &LevelMap,
        aggregates: Range<usize>,
        rows: *mut T,
    ) {
        let (cosines, sines) = map.reflections::<T>();
        let (first, count) = (aggregates.start, aggregates.len());
        let minus = self.outlets[level].minus.at(first);
        let pairs = Pairs {
            rows,
            minus,
            cosines: cosines.as_ptr().wrapping_add(first),
            sines: sines.as_ptr().wrapping_add(first),
            ahead: count.min(STRIP_VERTICES),
        };
        let (whole, rest) = (count / V::WIDTH, count % V::WIDTH);
        // SAFETY: `rows` holds 2 * `count` values and `minus` holds `count`; the tables are padded.
        unsafe {
            let mut run = self.mode.begin::<V>(1 << level, 1);
            if INVERSE && rest > 0 {
                pairs.split::<V, true, EVEN>(self.mode, &mut run, count - rest, rest);
            }
            for register in in_direction::<INVERSE>(0..whole) {
                pairs.split::<V, INVERSE, EVEN>(self.mode, &mut run, register * V::WIDTH, V::WIDTH);
            }
            if !INVERSE && rest > 0 {
                pairs.split::<V, false, EVEN>(self.mode, &mut run, count - rest, rest);
            }
            self.mode.end(run);
        }
    }
}

/// Consecutive pairs of one level.
struct Pairs<T> {
    rows: *mut T,
    minus: *mut T,
    cosines: *const T,
    sines: *const T,
    /// How many pairs on to prefetch. Runs are too short for the hardware to do it.
    ahead: usize,
}

impl<T: Real> Pairs<T> {
    /// Reflects up to a register of pairs, from pair `at` on.
    #[inline(always)]
    unsafe fn split<V: Vector<T>, const INVERSE: bool, const EVEN: bool>(
        &self,
        mode: impl Mode<T>,
        run: &mut Run<V>,
        at: usize,
        lanes: usize,
    ) {
        prefetch(self.minus.wrapping_add(at + self.ahead));
        // SAFETY: the pairs exist, and the tables may be read a whole register past them.
        unsafe {
            let (cos, sin) = if EVEN {
                let even = V::splat(T::from_f64(FRAC_1_SQRT_2));
                (even, even)
            } else {
                prefetch(self.cosines.wrapping_add(at + self.ahead));
                prefetch(self.sines.wrapping_add(at + self.ahead));
                (V::read(self.cosines.add(at)), V::read(self.sines.add(at)))
            };
            let apart = [(self.rows.add(at), lanes), (self.minus.add(at), lanes)];
            let together = [
                (self.rows.add(2 * at), V::WIDTH.min(2 * lanes)),
                (self.rows.wrapping_add(2 * at + V::WIDTH), (2 * lanes).saturating_sub(V::WIDTH)),
            ];
            let (from, to) = if INVERSE { (apart, together) } else { (together, apart) };
            let old = [V::read_up_to(from[0].0, from[0].1), V::read_up_to(from[1].0, from[1].1)];
            let new = if INVERSE {
                V::zip(reflect(cos, sin, old))
            } else {
                reflect(cos, sin, V::unzip(old))
            };
            mode.narrow(run, old[0], new[0]).write_up_to(to[0].0, to[0].1);
            mode.narrow(run, old[1], new[1]).write_up_to(to[1].0, to[1].1);
        }
    }
}
