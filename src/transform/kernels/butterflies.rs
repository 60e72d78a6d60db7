//! The steps of a band in vector registers. In each pair of rows, for every channel k:
//!
//! `(first[k], second[k]) = (c·first[k] + s·second[k], s·first[k] − c·second[k])`

use super::arithmetic::{Reflections, Steps, in_direction, reflect, rotate, splat_all};
use super::modes::Mode;
use crate::base::real::Real;
use crate::simd::{Dispatcher, Kernel, MOST_LANES, Vector, prefetch};
use crate::transform::level::LevelMap;
use crate::transform::pruning::first_node;

/// The most wide steps in one trip through memory: 2³ rows fill the registers.
pub const MOST_FUSED: usize = 3;
/// The most steps whose rows are narrower than a register.
const MOST_NARROW: usize = MOST_LANES.ilog2() as usize;
/// For each narrow step, the lanes that hold the first row of a pair.
const FIRST_ROWS: [u32; MOST_NARROW] = [0x5555, 0x3333, 0x0f0f, 0x00ff];

/// Rotates and reflects rows of `len` values.
///
/// # Safety
/// As `Arithmetic::steps`, with at most [`MOST_FUSED`] steps. `len` is a multiple of the mode's width,
/// and equals the number of channels unless the mode is plain.
#[inline(always)]
pub unsafe fn wide<T: Real, M: Mode<T>, const INVERSE: bool>(
    mode: M,
    dispatcher: Dispatcher,
    steps: &Steps<T>,
    len: usize,
) {
    M::run(dispatcher, Wide::<T, M, INVERSE> { mode, steps, len });
}

/// Reflects rows that are narrower than a register.
///
/// # Safety
/// As `Arithmetic::steps` for one field, with one such step or all of them.
#[inline(always)]
pub unsafe fn narrow<T: Real, M: Mode<T>, const INVERSE: bool>(
    mode: M,
    dispatcher: Dispatcher,
    steps: &Steps<T>,
) {
    M::run(dispatcher, Narrow::<T, M, INVERSE> { mode, steps });
}

/// Only [`wide`] makes one.
struct Wide<'a, T, M, const INVERSE: bool> {
    mode: M,
    steps: &'a Steps<'a, T>,
    len: usize,
}

impl<T: Real, M: Mode<T>, const INVERSE: bool> Kernel<T> for Wide<'_, T, M, INVERSE> {
    type Output = ();

    #[inline(always)]
    fn run<V: Vector<T>>(self) {
        let (maps, len) = (self.steps.maps, self.len);
        if !INVERSE {
            self.rotate::<V>();
        }
        match (maps.len(), maps.iter().all(LevelMap::is_even)) {
            (1, true) => self.reflect::<V, true, 2>(len),
            (2, true) => self.reflect::<V, true, 4>(len),
            (_, true) => self.reflect::<V, true, 8>(len),
            // On a mesh no steps fuse, and a loop over a short row costs as much as its sums.
            (1, _) if len == V::WIDTH => self.reflect::<V, false, 2>(V::WIDTH),
            (1, _) if len == 2 * V::WIDTH => self.reflect::<V, false, 2>(2 * V::WIDTH),
            (1, _) if len == 4 * V::WIDTH => self.reflect::<V, false, 2>(4 * V::WIDTH),
            (1, _) => self.reflect::<V, false, 2>(len),
            (2, _) => self.reflect::<V, false, 4>(len),
            _ => self.reflect::<V, false, 8>(len),
        }
        if INVERSE {
            self.rotate::<V>();
        }
    }
}

impl<T: Real, M: Mode<T>, const INVERSE: bool> Wide<'_, T, M, INVERSE> {
    #[inline(always)]
    fn rotate<V: Vector<T>>(&self) {
        let (&Self { mode, len, .. }, &Steps { level, step, values, .. }) = (self, self.steps);
        let (node, mut rotations) =
            (first_node(level, 1 << step), self.steps.rotations::<INVERSE>());
        while let Some(([first, second], matrix)) = rotations.next() {
            let matrix = splat_all(matrix);
            for k in (0..len / V::WIDTH).map(|register| register * V::WIDTH) {
                // SAFETY: a rotation names two different rows of the band, each of `len` values.
                unsafe {
                    let rows = [values.add(first * len + k), values.add(second * len + k)];
                    let old = [V::read(rows[0]), V::read(rows[1])];
                    let [x, y] = mode.wide(node + k, old, rotate(matrix, old));
                    x.write(rows[0]);
                    y.write(rows[1]);
                }
            }
        }
    }

    /// Takes `ROWS` rows at a time through log₂ `ROWS` steps in registers. The aggregates over them
    /// form a binary heap: the last step's is entry 1, and the first step's are the back half.
    #[inline(always)]
    fn reflect<V: Vector<T>, const EVEN: bool, const ROWS: usize>(&self, len: usize) {
        let (mode, &Steps { maps, level, step, ref aggregates, values, .. }) =
            (self.mode, self.steps);
        let fused = ROWS.ilog2() as usize;
        let mut tables = [Reflections::<T>::of(&maps[0]); MOST_FUSED];
        for up in 1..fused {
            tables[up] = Reflections::of(&maps[up]);
        }
        for top in aggregates.start >> (fused - 1)..aggregates.end >> (fused - 1) {
            let mut reflections = [[V::splat(T::default()); 2]; ROWS];
            for (heap, reflection) in reflections.iter_mut().enumerate().skip(1) {
                let down = heap.ilog2() as usize;
                let pair = (top << down) + heap - (1 << down);
                // SAFETY: each step pairs all the rows of the one before, so this pair exists.
                *reflection = splat_all(unsafe { tables[fused - 1 - down].at::<EVEN>(pair) });
            }
            for k in (0..len / V::WIDTH).map(|register| register * V::WIDTH) {
                let first = values.wrapping_add(top * ROWS * len + k);
                let mut rows = [reflections[0][0]; ROWS];
                for (row, register) in rows.iter_mut().enumerate() {
                    // SAFETY: the rows under an aggregate are in the band, and have `len` values.
                    *register = unsafe { V::read(first.add(row * len)) };
                }
                for up in in_direction::<INVERSE>(0..fused) {
                    for butterfly in 0..ROWS / 2 {
                        // At this step a row is 2^up registers of `rows`, and `part` picks one.
                        let (pair, part) = (butterfly >> up, butterfly % (1 << up));
                        let a = (pair << (up + 1)) + part;
                        let b = a + (1 << up);
                        let old = [rows[a], rows[b]];
                        let new = reflect(reflections[(ROWS >> (up + 1)) + pair], old);
                        let node = first_node(level + up, 1 << (step + up)) + part * len + k;
                        // SAFETY: these are channels of this step, or the mode ignores nodes.
                        [rows[a], rows[b]] = unsafe { mode.wide(node, old, new) };
                    }
                }
                for (row, register) in rows.iter().enumerate() {
                    // SAFETY: the places that were just read.
                    unsafe { register.write(first.add(row * len)) };
                }
            }
        }
    }
}

/// Only [`narrow`] makes one.
struct Narrow<'a, T, M, const INVERSE: bool> {
    mode: M,
    steps: &'a Steps<'a, T>,
}

impl<T: Real, M: Mode<T>, const INVERSE: bool> Kernel<T> for Narrow<'_, T, M, INVERSE> {
    type Output = ();

    #[inline(always)]
    fn run<V: Vector<T>>(self) {
        let is_even = self.steps.maps.iter().all(LevelMap::is_even);
        match (self.steps.step, self.steps.maps.len()) {
            (0, 1) => self.one_step::<V, 1>(),
            (1, _) if const { V::WIDTH > 2 } => self.one_step::<V, 2>(),
            (2, _) if const { V::WIDTH > 4 } => self.one_step::<V, 4>(),
            (3, _) if const { V::WIDTH > 8 } => self.one_step::<V, 8>(),
            _ if const { V::WIDTH == 2 } => unreachable!("only the first step is narrow"),
            _ if is_even => self.all_steps::<V, true>(),
            _ => self.all_steps::<V, false>(),
        }
    }
}

impl<T: Real, M: Mode<T>, const INVERSE: bool> Narrow<'_, T, M, INVERSE> {
    /// The first rows of some pairs go to one register, and their second rows to another.
    #[inline(always)]
    fn one_step<V: Vector<T>, const CHANNELS: usize>(&self) {
        let (mode, &Steps { maps, level, ref aggregates, values, ahead, .. }) =
            (self.mode, self.steps);
        let pairs_at_once = V::WIDTH / CHANNELS;
        let (table, is_even) = (Reflections::<T>::of(&maps[0]), maps[0].is_even());
        let node = first_node(level, CHANNELS);
        let mut run = mode.begin::<V>(node, CHANNELS);
        let whole = aggregates.len() / pairs_at_once;
        for pair in (0..whole).map(|at| aggregates.start + at * pairs_at_once) {
            // SAFETY: these pairs exist, and fill two registers of the band. The tables of an uneven
            // level may be read a whole register past any pair.
            unsafe {
                let place = values.add(2 * pair * CHANNELS);
                if CHANNELS == 1 {
                    prefetch(place.wrapping_offset(ahead));
                }
                let reflection = match is_even {
                    true => splat_all(table.at::<true>(pair)),
                    false => [
                        V::read(table.cosines.add(pair)).permute(|lane| lane / CHANNELS),
                        V::read(table.sines.add(pair)).permute(|lane| lane / CHANNELS),
                    ],
                };
                let old = V::read_unzipped::<CHANNELS>(place);
                V::write_zipped::<CHANNELS>(
                    mode.narrow_pair(&mut run, old, reflect(reflection, old)),
                    place,
                );
            }
        }
        // SAFETY: the step's channels are nodes, and the remaining pairs exist. Volatile stores keep the
        // compiler from vectorising a loop this short.
        unsafe {
            mode.end(run);
            for pair in aggregates.start + whole * pairs_at_once..aggregates.end {
                for k in 0..CHANNELS {
                    let places = [
                        values.add(2 * pair * CHANNELS + k),
                        values.add((2 * pair + 1) * CHANNELS + k),
                    ];
                    let old = [*places[0], *places[1]];
                    let new = mode.scalars(node + k, old, reflect(table.at::<false>(pair), old));
                    places[0].write_volatile(new[0]);
                    places[1].write_volatile(new[1]);
                }
            }
        }
    }

    /// Each register goes through every narrow step. A lane meets its partner by a permutation, and
    /// the cosine changes sign in the lanes of second rows: `new = ±c·own + s·partner`.
    #[inline(always)]
    fn all_steps<V: Vector<T>, const EVEN: bool>(&self) {
        let (mode, &Steps { maps, level, ref aggregates, values, ahead, .. }) =
            (self.mode, self.steps);
        let steps = V::WIDTH.ilog2() as usize;
        let [plus, minus] = splat_all::<T, V, 2>([T::from_f64(1.0), T::from_f64(-1.0)]);
        let mut runs = [mode.begin::<V>(first_node(level, 1), 1); MOST_NARROW];
        let mut tables = [(Reflections::<T>::of(&maps[0]), EVEN); MOST_NARROW];
        for step in 0..steps {
            runs[step] = mode.begin(first_node(level + step, 1 << step), 1 << step);
            tables[step] = (Reflections::of(&maps[step]), maps[step].is_even());
        }
        for top in aggregates.start >> (steps - 1)..aggregates.end >> (steps - 1) {
            // SAFETY: an aggregate of the last narrow step is one register of the band. The tables of
            // an uneven level may be read a whole register past any pair.
            unsafe {
                let place = values.add(top * V::WIDTH);
                prefetch(place.wrapping_offset(ahead));
                let mut own = V::read(place);
                for step in in_direction::<INVERSE>(0..steps) {
                    let ((table, is_even), pair) = (tables[step], top << (steps - 1 - step));
                    let [cos, sin] = match EVEN || is_even {
                        true => splat_all(table.at::<true>(pair)),
                        false => [
                            V::read(table.cosines.add(pair)).permute(|lane| lane >> (step + 1)),
                            V::read(table.sines.add(pair)).permute(|lane| lane >> (step + 1)),
                        ],
                    };
                    let signed = cos * plus.select(FIRST_ROWS[step], minus);
                    let new = signed * own + sin * own.permute(|lane| lane ^ 1 << step);
                    own = mode.narrow(&mut runs[step], own, new);
                }
                own.write(place);
            }
        }
        for run in &runs[..steps] {
            // SAFETY: each step's channels are nodes.
            unsafe { mode.end(*run) };
        }
    }
}
