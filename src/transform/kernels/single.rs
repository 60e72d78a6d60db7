//! The arithmetic of one signal.

use super::arithmetic::{
    Arithmetic, Reflections, Rotations, Signal, Split, Steps, in_direction, reflect, rotate,
    splat_all,
};
use super::butterflies::{self, MOST_FUSED};
use super::modes::Mode;
use crate::base::real::Real;
use crate::simd::{CACHE_LINE, Dispatcher, Kernel, Vector, prefetch};
use crate::transform::pruning::first_node;
use crate::transform::tiling::{MOST_JOINED, STRIP_VERTICES};

/// How far ahead the numbers of the vertices are prefetched.
const VERTICES_AHEAD: usize = 512;
const VERTICES_IN_A_LINE: usize = CACHE_LINE / size_of::<u32>();

#[derive(Clone, Copy)]
pub struct Single<M> {
    pub mode: M,
    pub dispatcher: Dispatcher,
}

impl<T: Real, M: Mode<T>> Arithmetic<T> for Single<M> {
    const STRIPS: usize = MOST_JOINED;
    type Buffer = [T; MOST_JOINED * STRIP_VERTICES];

    #[inline(always)]
    fn fields(self) -> usize {
        1
    }

    #[inline(always)]
    unsafe fn gather<const INVERSE: bool>(self, signal: Signal<T>, vertices: &[u32], rows: *mut T) {
        // SAFETY: the same promises. A known stride saves a multiplication.
        unsafe {
            match signal.stride {
                1 => gather::<T, INVERSE, true>(signal, vertices, rows),
                _ => gather::<T, INVERSE, false>(signal, vertices, rows),
            }
        }
    }

    #[inline(always)]
    unsafe fn split<const INVERSE: bool>(self, split: Split<T>) {
        let (node, places) = (1 << split.level, split.places(|| 1));
        let rotations = Rotations::<INVERSE>::of(split.map, split.rotations);
        let reflect = || M::run(self.dispatcher, ReflectPairs::<T, M, INVERSE>(self.mode, &split));
        if INVERSE {
            reflect();
        }
        if !rotations.is_empty() {
            // SAFETY: these aggregates' rotations name only their own rows, which `places` finds.
            unsafe { rotate_short_rows::<T, INVERSE, 1>(self.mode, node, rotations, places) };
        }
        if !INVERSE {
            reflect();
        }
    }

    /// Steps whose rows are narrower than a register go all together, or one by one.
    #[inline(always)]
    fn fusable(self, step: usize, most: usize) -> usize {
        let narrow_steps = M::width(self.dispatcher).ilog2() as usize;
        match step {
            0 if most >= narrow_steps => narrow_steps,
            _ if step < narrow_steps => 1,
            _ => most.min(MOST_FUSED),
        }
    }

    #[inline(always)]
    unsafe fn steps<const INVERSE: bool>(self, steps: Steps<T>) {
        let (Self { mode, dispatcher }, channels) = (self, 1 << steps.step);
        if channels >= M::width(dispatcher) {
            // SAFETY: both are powers of two, so a row is a whole number of registers.
            return unsafe {
                butterflies::wide::<T, M, INVERSE>(mode, dispatcher, &steps, channels)
            };
        }
        let (node, rotations) = (first_node(steps.level, channels), steps.rotations::<INVERSE>());
        let values = steps.values;
        // SAFETY: rows are narrower than a register, and `fusable` gave the number of steps. Rotations
        // name rows of the band, and each arm has that step's number of channels.
        unsafe {
            if INVERSE {
                butterflies::narrow::<T, M, INVERSE>(mode, dispatcher, &steps);
            }
            match channels {
                _ if rotations.is_empty() => {}
                1 => rotate_short_rows::<T, INVERSE, 1>(mode, node, rotations, move |row| {
                    values.add(row)
                }),
                2 => rotate_short_rows::<T, INVERSE, 2>(mode, node, rotations, move |row| {
                    values.add(2 * row)
                }),
                4 => rotate_short_rows::<T, INVERSE, 4>(mode, node, rotations, move |row| {
                    values.add(4 * row)
                }),
                _ => rotate_short_rows::<T, INVERSE, 8>(mode, node, rotations, move |row| {
                    values.add(8 * row)
                }),
            }
            if !INVERSE {
                butterflies::narrow::<T, M, INVERSE>(mode, dispatcher, &steps);
            }
        }
    }
}

/// `rows[i] = signal[vertices[i]]`, or the reverse.
///
/// # Safety
/// As [`Arithmetic::gather`], and `UNIT` only for a stride of 1.
#[inline(never)]
unsafe fn gather<T: Real, const INVERSE: bool, const UNIT: bool>(
    signal: Signal<T>,
    vertices: &[u32],
    rows: *mut T,
) {
    let exchange = |row: usize, vertex: u32| {
        let place =
            if UNIT { signal.start.at(vertex as usize) } else { signal.row(vertex as usize) };
        // SAFETY: the signal has the vertex, and `rows` has a value for each. The accesses are
        // volatile to keep them from becoming gather instructions, which are slower.
        unsafe {
            if INVERSE {
                place.write_volatile(*rows.add(row))
            } else {
                *rows.add(row) = place.read_volatile()
            }
        }
    };
    let (lines, rest) = vertices.as_chunks::<VERTICES_IN_A_LINE>();
    for (at, line) in lines.iter().enumerate() {
        prefetch(line.as_ptr().wrapping_add(VERTICES_AHEAD));
        for (offset, &vertex) in line.iter().enumerate() {
            exchange(at * VERTICES_IN_A_LINE + offset, vertex);
        }
    }
    (vertices.len() - rest.len()..).zip(rest).for_each(|(row, &vertex)| exchange(row, vertex));
}

/// Rotates rows of a few channels, the first of which is `node`. Not inlined: it needs all the scalar
/// registers, and no wide ones.
///
/// # Safety
/// `place` gives `CHANNELS` values of its own for each row that the rotations name.
#[inline(never)]
unsafe fn rotate_short_rows<T: Real, const INVERSE: bool, const CHANNELS: usize>(
    mode: impl Mode<T>,
    node: usize,
    mut rotations: Rotations<INVERSE>,
    place: impl Fn(usize) -> *mut T,
) {
    while let Some(([first, second], matrix)) = rotations.next() {
        let (first, second) =
            (place(first).cast::<[T; CHANNELS]>(), place(second).cast::<[T; CHANNELS]>());
        // SAFETY: the two rows differ, and each has `CHANNELS` values, whose nodes exist.
        unsafe {
            let (mut x, mut y) = (first.read(), second.read());
            for k in 0..CHANNELS {
                [x[k], y[k]] = mode.scalars(node + k, [x[k], y[k]], rotate(matrix, [x[k], y[k]]));
            }
            first.write(x);
            second.write(y);
        }
    }
}

/// `(rows[i], minus[i]) = reflect(rows[2i], rows[2i + 1])`, or the reverse. Going in the direction of
/// the transform, it overwrites only rows that it has read. Only [`Single::split`] makes one.
struct ReflectPairs<'a, T, M, const INVERSE: bool>(M, &'a Split<'a, T>);

impl<T: Real, M: Mode<T>, const INVERSE: bool> Kernel<T> for ReflectPairs<'_, T, M, INVERSE> {
    type Output = ();

    #[inline(always)]
    fn run<V: Vector<T>>(self) {
        let whole = self.1.aggregates.len() / V::WIDTH;
        if INVERSE {
            self.last_pairs(whole * V::WIDTH);
        }
        if self.1.map.is_even() {
            self.registers::<V, true>(whole)
        } else {
            self.registers::<V, false>(whole)
        }
        if !INVERSE {
            self.last_pairs(whole * V::WIDTH);
        }
    }
}

impl<T: Real, M: Mode<T>, const INVERSE: bool> ReflectPairs<'_, T, M, INVERSE> {
    /// The pairs that fill `count` registers.
    #[inline(always)]
    fn registers<V: Vector<T>, const EVEN: bool>(&self, count: usize) {
        let (mode, &Split { map, level, ref aggregates, rows, minus, .. }) = (self.0, self.1);
        let (table, first) = (Reflections::<T>::of(map), aggregates.start);
        let ahead = self.1.ahead();
        let mut run = mode.begin::<V>(1 << level, 1);
        for at in in_direction::<INVERSE>(0..count).map(|register| register * V::WIDTH) {
            prefetch(minus.wrapping_add(at + ahead));
            // SAFETY: a register of pairs from `at` on exists, so it has entries in the tables of an
            // uneven level, two rows each, and a `-` each.
            unsafe {
                let reflection = if EVEN {
                    splat_all(table.at::<true>(0))
                } else {
                    prefetch(table.cosines.wrapping_add(first + at + ahead));
                    prefetch(table.sines.wrapping_add(first + at + ahead));
                    [V::read(table.cosines.add(first + at)), V::read(table.sines.add(first + at))]
                };
                let (pairs, plus, minus) = (rows.add(2 * at), rows.add(at), minus.add(at));
                let old = if INVERSE {
                    [V::read(plus), V::read(minus)]
                } else {
                    V::read_unzipped::<1>(pairs)
                };
                let new = mode.narrow_pair(&mut run, old, reflect(reflection, old));
                if INVERSE {
                    V::write_zipped::<1>(new, pairs);
                } else {
                    new[0].write(plus);
                    new[1].write(minus);
                }
            }
        }
        // SAFETY: the level's all-`+` channel is a node.
        unsafe { mode.end(run) };
    }

    /// The pairs from `start` on, one by one. Masked stores would take longer on AMD's CPUs.
    #[inline(always)]
    fn last_pairs(&self, start: usize) {
        let (mode, &Split { map, level, ref aggregates, rows, minus, .. }) = (self.0, self.1);
        let table = Reflections::<T>::of(map);
        for at in in_direction::<INVERSE>(start..aggregates.len()) {
            // SAFETY: the pair exists, so it has a reflection, two rows and a `-`. Volatile stores keep
            // the compiler from vectorising a loop this short.
            unsafe {
                let (apart, together) =
                    ([rows.add(at), minus.add(at)], [rows.add(2 * at), rows.add(2 * at + 1)]);
                let (from, to) = if INVERSE { (apart, together) } else { (together, apart) };
                let old = [*from[0], *from[1]];
                let new = mode.scalars(
                    1 << level,
                    old,
                    reflect(table.at::<false>(aggregates.start + at), old),
                );
                to[0].write_volatile(new[0]);
                to[1].write_volatile(new[1]);
            }
        }
    }
}
