//! The first pass: the all-`+` channel from level to level, shedding one band at each.

use super::Shared;
use super::modes::Mode;
use super::rotate::{Twists, reflect, turn_short_rows};
use super::vector::{Kernel, Vector};
use crate::transform::Program;
use crate::transform::layout::MAX_LEVELS;
use crate::transform::real::Element;
use crate::transform::schedule::{SEGMENT_VERTICES, Segment};
use crate::transform::stage::Stage;
use std::f64::consts::FRAC_1_SQRT_2;
use std::mem::MaybeUninit;
use std::ops::Range;
use std::ptr::copy_nonoverlapping;

/// Where a level's results are. The inverse only reads them, except that it changes the stars.
#[derive(Clone, Copy)]
pub struct Outlets<T> {
    pub minus: Shared<T>,
    pub stars: Shared<T>,
    pub roots: Shared<T>,
}

/// One signal's first pass. To be run, every pointer must be valid for its part of the layout, and
/// no part that is written may overlap another.
pub struct Pass<'a, T, M> {
    pub program: &'a Program,
    pub mode: M,
    pub signal: Shared<T>,
    pub stride: usize,
    /// For each level that is split.
    pub outlets: [Outlets<T>; MAX_LEVELS],
    /// The level at which segments end, and its rows.
    pub height: usize,
    pub top: Shared<T>,
}

/// The levels below the pass's height, in one block of the schedule.
pub struct Block<'a, T, M, const INVERSE: bool>(pub &'a Pass<'a, T, M>, pub &'a [Segment]);

/// Whole levels from the pass's height up, in place in its top rows.
pub struct Summit<'a, T, M, const INVERSE: bool>(pub &'a Pass<'a, T, M>, pub Range<usize>);

#[repr(align(64))]
struct Buffer<T>([T; SEGMENT_VERTICES]);

impl<T: Element, M: Mode<T>, const INVERSE: bool> Kernel<T> for Block<'_, T, M, INVERSE> {
    #[inline(always)]
    unsafe fn run<V: Vector<T>>(self) {
        let Self(pass, segments) = self;
        let mut buffer = MaybeUninit::<Buffer<T>>::uninit();
        let buffer = buffer.as_mut_ptr().cast::<T>();
        for at in in_direction::<INVERSE>(0..segments.len()) {
            let Segment { level, first, count } = segments[at];
            let rows_at = |finer: usize| {
                let shift = level as usize - finer;
                (first as usize) << shift..((first + count) as usize) << shift
            };
            let height = pass.height.min(level as usize);
            let vertices = &pass.program.layout.vertices[rows_at(0)];
            // SAFETY: a segment's rows fit the buffer and exist at every level up to its own, its
            // vertices are below n, and the pass's contract covers the rest.
            unsafe {
                let home = pass.home(height, rows_at(height).start);
                if INVERSE {
                    copy_nonoverlapping(home, buffer, rows_at(height).len());
                } else {
                    gather(vertices, pass.signal.at(0), pass.stride, buffer);
                }
                for finer in in_direction::<INVERSE>(0..height) {
                    pass.step::<V, INVERSE>(finer, rows_at(finer + 1), buffer);
                }
                if INVERSE {
                    scatter(vertices, buffer, pass.signal.at(0), pass.stride);
                } else {
                    copy_nonoverlapping(buffer, home, rows_at(height).len());
                }
            }
        }
    }
}

impl<T: Element, M: Mode<T>, const INVERSE: bool> Kernel<T> for Summit<'_, T, M, INVERSE> {
    #[inline(always)]
    unsafe fn run<V: Vector<T>>(self) {
        let Self(pass, levels) = self;
        for level in in_direction::<INVERSE>(levels) {
            let (rows, outlets) = (&pass.program.layout.levels[level], pass.outlets[level]);
            let ends = [
                (rows.first_star(), outlets.stars, rows.stars.len()),
                (rows.first_root(), outlets.roots, rows.roots),
            ];
            // SAFETY: the top rows are at least as many as this level's, and the pass's contract holds.
            unsafe {
                if INVERSE {
                    pass.step::<V, true>(level, 0..rows.pairs, pass.top.at(0));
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
                    pass.step::<V, false>(level, 0..rows.pairs, pass.top.at(0));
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

impl<T: Element, M: Mode<T>> Pass<'_, T, M> {
    /// Where the top row of a segment is kept.
    #[inline(always)]
    fn home(&self, level: usize, row: usize) -> *mut T {
        let rows = &self.program.layout.levels[level];
        if level == self.height {
            self.top.at(row)
        } else if row < rows.first_root() {
            self.outlets[level].stars.at(row - rows.first_star())
        } else {
            self.outlets[level].roots.at(row - rows.first_root())
        }
    }

    /// Turns the paired rows of some aggregates, at `rows`, into their `+` values there; or back.
    #[inline(always)]
    unsafe fn step<V: Vector<T>, const INVERSE: bool>(
        &self,
        level: usize,
        aggregates: Range<usize>,
        rows: *mut T,
    ) {
        let stage = &self.program.stages[level];
        // SAFETY: `rows` holds two values an aggregate, and the pass's contract covers the rest.
        unsafe {
            if !INVERSE {
                self.twist::<false>(level, aggregates.clone(), rows);
            }
            if stage.is_even() {
                self.split::<V, INVERSE, true>(level, stage, aggregates.clone(), rows);
            } else {
                self.split::<V, INVERSE, false>(level, stage, aggregates.clone(), rows);
            }
            if INVERSE {
                self.twist::<true>(level, aggregates, rows);
            }
        }
    }

    #[inline(always)]
    unsafe fn twist<const INVERSE: bool>(
        &self,
        level: usize,
        aggregates: Range<usize>,
        rows: *mut T,
    ) {
        let stage = &self.program.stages[level];
        let first_star = 2 * stage.pairs;
        let paired = rows.wrapping_sub(2 * aggregates.start);
        let stars = self.outlets[level].stars.at(0).wrapping_sub(first_star);
        let place = |row| {
            std::hint::select_unpredictable(row < first_star, paired, stars).wrapping_add(row)
        };
        let mut twists = Twists::<INVERSE>::of(stage, aggregates);
        while let Some(([a, b], turn)) = twists.next() {
            // SAFETY: a twist joins two different rows of its own aggregate.
            unsafe { turn_short_rows::<T, 1>(self.mode, 1 << level, [place(a), place(b)], turn) };
        }
    }

    /// The reflection of the pairs. Going in the direction of the transform, it overwrites only
    /// rows that it has read.
    #[inline(always)]
    unsafe fn split<V: Vector<T>, const INVERSE: bool, const EVEN: bool>(
        &self,
        level: usize,
        stage: &Stage,
        aggregates: Range<usize>,
        rows: *mut T,
    ) {
        let (cosines, sines) = stage.reflections::<T>();
        let (count, minus) = (aggregates.len(), self.outlets[level].minus.at(aggregates.start));
        // SAFETY: `rows` holds 2 * `count` values and `minus` holds `count`; the tables are padded.
        unsafe {
            let even = V::splat(T::from_f64(FRAC_1_SQRT_2));
            let mut run = self.mode.begin::<V>(1 << level, 1);
            for register in in_direction::<INVERSE>(0..count.div_ceil(V::LANES)) {
                let at = register * V::LANES;
                let (cos, sin) = if EVEN {
                    (even, even)
                } else {
                    let pair = aggregates.start + at;
                    (V::load(cosines.as_ptr().add(pair)), V::load(sines.as_ptr().add(pair)))
                };
                let lanes = V::LANES.min(count - at);
                let (apart, together) = (
                    [rows.add(at), minus.add(at)],
                    [rows.add(2 * at), rows.wrapping_add(2 * at + V::LANES)],
                );
                let halves = [V::LANES.min(2 * lanes), (2 * lanes).saturating_sub(V::LANES)];
                let (from, to) = if INVERSE { (apart, together) } else { (together, apart) };
                let (reads, writes) =
                    if INVERSE { ([lanes; 2], halves) } else { (halves, [lanes; 2]) };

                let old = if lanes == V::LANES {
                    [V::load(from[0]), V::load(from[1])]
                } else {
                    [V::load_first(from[0], reads[0]), V::load_first(from[1], reads[1])]
                };
                let new = if INVERSE {
                    V::zip(reflect(cos, sin, old))
                } else {
                    reflect(cos, sin, V::unzip(old))
                };
                for side in 0..2 {
                    let value = self.mode.narrow(&mut run, old[side], new[side]);
                    if lanes == V::LANES {
                        value.store(to[side])
                    } else {
                        value.store_first(to[side], writes[side])
                    }
                }
            }
            self.mode.end(run);
        }
    }
}

#[inline(always)]
unsafe fn gather<T: Copy>(vertices: &[u32], signal: *const T, stride: usize, rows: *mut T) {
    // SAFETY: the signal has a value for each vertex, and `rows` has room for them.
    unsafe {
        for (row, &vertex) in vertices.iter().enumerate() {
            rows.add(row).write(signal.add(vertex as usize * stride).read_volatile());
        }
    }
}

#[inline(always)]
unsafe fn scatter<T: Copy>(vertices: &[u32], rows: *const T, signal: *mut T, stride: usize) {
    // SAFETY: as for `gather`.
    unsafe {
        for (row, &vertex) in vertices.iter().enumerate() {
            signal.add(vertex as usize * stride).write_volatile(rows.add(row).read());
        }
    }
}
