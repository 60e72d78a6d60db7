//! The arithmetic of several signals whose values lie side by side, as solvers store them.
//!
//! They stay so throughout: a row holds a value of each, and so they share the gather, the list of
//! rotations and the tables of reflections.

use super::arithmetic::{
    Arithmetic, Reflections, Rotations, Signal, Split, Steps, in_direction, rotate, splat_all,
};
use super::butterflies::{self, MOST_FUSED};
use super::modes::Plain;
use crate::base::real::Real;
use crate::simd::{Dispatcher, Kernel, Vector, prefetch};
use crate::transform::tiling::{MOST_FIELDS, STRIP_VERTICES};

/// How many rows ahead the signal is prefetched.
const ROWS_AHEAD: usize = 24;

#[derive(Clone, Copy)]
pub struct Interleaved {
    fields: usize,
    dispatcher: Dispatcher,
}

impl Interleaved {
    pub fn new(fields: usize, dispatcher: Dispatcher) -> Self {
        assert!((1..=MOST_FIELDS).contains(&fields));
        Self { fields, dispatcher }
    }

    fn is_whole_registers<T: Real>(self, step: usize) -> bool {
        (self.fields << step) & (self.dispatcher.width::<T>() - 1) == 0
    }
}

impl<T: Real> Arithmetic<T> for Interleaved {
    const STRIPS: usize = 1;
    type Buffer = [T; STRIP_VERTICES * MOST_FIELDS];

    #[inline(always)]
    fn fields(self) -> usize {
        self.fields
    }

    #[inline(always)]
    unsafe fn gather<const INVERSE: bool>(self, signal: Signal<T>, vertices: &[u32], rows: *mut T) {
        let copy = match self.fields {
            1 => gather::<T, INVERSE, 1>,
            2 => gather::<T, INVERSE, 2>,
            3 => gather::<T, INVERSE, 3>,
            4 => gather::<T, INVERSE, 4>,
            5 => gather::<T, INVERSE, 5>,
            6 => gather::<T, INVERSE, 6>,
            7 => gather::<T, INVERSE, 7>,
            _ => gather::<T, INVERSE, MOST_FIELDS>,
        };
        // SAFETY: the same promises, for this number of fields.
        unsafe { copy(signal, vertices, rows) }
    }

    #[inline(always)]
    unsafe fn split<const INVERSE: bool>(self, split: Split<T>) {
        let len = self.fields;
        self.dispatcher
            .within::<T>(len)
            .run(ForRowLength(SplitRows::<T, INVERSE> { split: &split, len }));
    }

    #[inline(always)]
    fn fusable(self, step: usize, most: usize) -> usize {
        if self.is_whole_registers::<T>(step) { most.min(MOST_FUSED) } else { 1 }
    }

    #[inline(always)]
    unsafe fn steps<const INVERSE: bool>(self, steps: Steps<T>) {
        let len = self.fields << steps.step;
        if self.is_whole_registers::<T>(steps.step) {
            // SAFETY: the mode is plain, the rows are whole registers, and `fusable` limits the steps.
            unsafe { butterflies::wide::<T, Plain, INVERSE>(Plain, self.dispatcher, &steps, len) }
        } else {
            self.dispatcher
                .within::<T>(len)
                .run(ForRowLength(OddStep::<T, INVERSE> { steps: &steps, len }));
        }
    }
}

/// # Safety
/// As [`Arithmetic::gather`], with rows of `FIELDS` values.
unsafe fn gather<T: Real, const INVERSE: bool, const FIELDS: usize>(
    signal: Signal<T>,
    vertices: &[u32],
    rows: *mut T,
) {
    for (at, &vertex) in vertices.iter().enumerate() {
        if let Some(&later) = vertices.get(at + ROWS_AHEAD) {
            prefetch(signal.row(later as usize));
            prefetch(signal.row(later as usize).wrapping_add(FIELDS - 1));
        }
        // SAFETY: the signal has this vertex's fields, and `rows` has a row for each vertex.
        unsafe {
            let (place, row) =
                (signal.row(vertex as usize).cast::<[T; FIELDS]>(), rows.add(at * FIELDS).cast());
            if INVERSE {
                place.copy_from_nonoverlapping(row, 1)
            } else {
                place.copy_to_nonoverlapping(row, 1)
            }
        }
    }
}

/// Rows of `len` values, as registers. The last register overlaps the one before.
#[derive(Clone, Copy)]
struct Row {
    len: usize,
    /// 0 if the row is shorter than a register.
    registers: usize,
}

/// Work on rows that is compiled for each small number of registers, where a loop would cost as much
/// as the sums.
trait OnRows<T: Real> {
    fn len(&self) -> usize;
    fn on_rows<V: Vector<T>>(&self, row: Row);
}

struct ForRowLength<Work>(Work);

impl<T: Real, Work: OnRows<T>> Kernel<T> for ForRowLength<Work> {
    type Output = ();

    #[inline(always)]
    fn run<V: Vector<T>>(self) {
        let (work, len) = (&self.0, self.0.len());
        match len.div_ceil(V::WIDTH) {
            _ if len < V::WIDTH => work.on_rows::<V>(Row { len, registers: 0 }),
            1 => work.on_rows::<V>(Row { len: V::WIDTH, registers: 1 }),
            2 => work.on_rows::<V>(Row { len, registers: 2 }),
            3 => work.on_rows::<V>(Row { len, registers: 3 }),
            registers => work.on_rows::<V>(Row { len, registers }),
        }
    }
}

impl Row {
    /// `(to[0][k], to[1][k]) = matrix · (from[0][k], from[1][k])` for every k.
    ///
    /// # Safety
    /// All four rows have `len` values. Any two are the same or apart, and those of `to` are apart.
    #[inline(always)]
    unsafe fn multiply<T: Real, V: Vector<T>>(
        self,
        matrix: [T; 4],
        from: [*mut T; 2],
        to: [*mut T; 2],
    ) {
        // SAFETY: every access ends at or before `len`. The last register is read before anything is
        // written, so no place is read after it has changed. Volatile stores keep the compiler from
        // vectorising a loop that is shorter than a register.
        unsafe {
            if self.registers == 0 {
                for k in 0..self.len {
                    let [x, y] = rotate(matrix, [*from[0].add(k), *from[1].add(k)]);
                    to[0].add(k).write_volatile(x);
                    to[1].add(k).write_volatile(y);
                }
                return;
            }
            let (matrix, last) = (splat_all::<T, V, 4>(matrix), self.len - V::WIDTH);
            let ends = rotate(matrix, [V::read(from[0].add(last)), V::read(from[1].add(last))]);
            for k in (0..self.registers - 1).map(|register| register * V::WIDTH) {
                let [x, y] = rotate(matrix, [V::read(from[0].add(k)), V::read(from[1].add(k))]);
                x.write(to[0].add(k));
                y.write(to[1].add(k));
            }
            ends[0].write(to[0].add(last));
            ends[1].write(to[1].add(last));
        }
    }

    /// # Safety
    /// `place` gives `len` values of its own for each row that the rotations name.
    #[inline(always)]
    unsafe fn rotate<T: Real, V: Vector<T>, const INVERSE: bool>(
        self,
        mut rotations: Rotations<INVERSE>,
        place: impl Fn(usize) -> *mut T,
    ) {
        while let Some(([first, second], matrix)) = rotations.next() {
            let rows = [place(first), place(second)];
            // SAFETY: a rotation's two rows differ, and each has `len` values.
            unsafe { self.multiply::<T, V>(matrix, rows, rows) };
        }
    }
}

/// A pair's reflection. Adding (−c)·y gives the bits of subtracting c·y.
#[inline(always)]
fn as_matrix<T: Real>([cos, sin]: [T; 2]) -> [T; 4] {
    [cos, sin, sin, cos * T::from_f64(-1.0)]
}

/// Only [`Interleaved::split`] makes one.
struct SplitRows<'a, T, const INVERSE: bool> {
    split: &'a Split<'a, T>,
    len: usize,
}

impl<T: Real, const INVERSE: bool> OnRows<T> for SplitRows<'_, T, INVERSE> {
    fn len(&self) -> usize {
        self.len
    }

    #[inline(always)]
    fn on_rows<V: Vector<T>>(&self, row: Row) {
        let (len, &Split { map, ref aggregates, rotations, rows, minus, .. }) =
            (row.len, self.split);
        let (table, first, count) = (Reflections::<T>::of(map), aggregates.start, aggregates.len());
        let ahead = self.split.ahead();
        // SAFETY: these aggregates' rotations name only their own rows, which `places` finds. Each
        // has a reflection, two rows and a `-`. Going in the direction of the transform overwrites only
        // rows that have been read.
        unsafe {
            if !INVERSE {
                row.rotate::<T, V, INVERSE>(
                    Rotations::of(map, rotations),
                    self.split.places(|| len),
                );
            }
            for at in in_direction::<INVERSE>(0..count) {
                prefetch(minus.wrapping_add((at + ahead) * len));
                let apart = [rows.add(at * len), minus.add(at * len)];
                let together = [rows.add(2 * at * len), rows.add((2 * at + 1) * len)];
                let (from, to) = if INVERSE { (apart, together) } else { (together, apart) };
                row.multiply::<T, V>(as_matrix(table.at::<false>(first + at)), from, to);
            }
            if INVERSE {
                row.rotate::<T, V, INVERSE>(
                    Rotations::of(map, rotations),
                    self.split.places(|| len),
                );
            }
        }
    }
}

/// One step of a band whose rows are no whole number of registers. Only [`Interleaved::steps`] makes one.
struct OddStep<'a, T, const INVERSE: bool> {
    steps: &'a Steps<'a, T>,
    len: usize,
}

impl<T: Real, const INVERSE: bool> OnRows<T> for OddStep<'_, T, INVERSE> {
    fn len(&self) -> usize {
        self.len
    }

    #[inline(always)]
    fn on_rows<V: Vector<T>>(&self, row: Row) {
        let (len, &Steps { maps, ref aggregates, values, ahead, .. }) = (row.len, self.steps);
        let (table, place) =
            (Reflections::<T>::of(&maps[0]), |row: usize| values.wrapping_add(row * len));
        // SAFETY: the rotations and the pairs name rows of the band, each of `len` values.
        unsafe {
            if !INVERSE {
                row.rotate::<T, V, INVERSE>(self.steps.rotations(), place);
            }
            for pair in aggregates.clone() {
                let rows = [place(2 * pair), place(2 * pair + 1)];
                for place in rows {
                    prefetch(place.wrapping_offset(ahead));
                }
                row.multiply::<T, V>(as_matrix(table.at::<false>(pair)), rows, rows);
            }
            if INVERSE {
                row.rotate::<T, V, INVERSE>(self.steps.rotations(), place);
            }
        }
    }
}
