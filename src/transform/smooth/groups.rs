//! The reflections of a group of nodes, with one node in each vector lane.
//!
//! A node with w wavelets works on a window of w + 1 rows that slides down its inputs. The code is
//! compiled for each w, so that the window stays in registers.

#![allow(unsafe_code)]

use super::dense::Row;
use super::reflections::ORDERING_UNIT;
use super::tiles::{LANES, Lanes, Tile};
use crate::simd::{Kernel, MOST_LANES, Vector, prefetch, prefetch_all};

/// How many rows ahead the tables are prefetched.
const ROWS_AHEAD: isize = 64;

/// All the groups of a tile, on the values in its slots.
pub struct Groups<'a, const INVERSE: bool> {
    pub tile: &'a Tile,
    pub values: &'a mut [f64],
}

impl<const INVERSE: bool> Kernel for Groups<'_, INVERSE> {
    type Output = ();

    #[inline(always)]
    fn run<V: Vector>(self) {
        let Self { tile, values } = self;
        let values = &mut values[..tile.slot_count];
        let mut groups = tile.groups.iter();
        while let Some(&group) = if INVERSE { groups.next_back() } else { groups.next() } {
            let mut nodes = Nodes::<INVERSE> {
                values,
                slots: &tile.slots[group.slot_rows()],
                splitting: &tile.splitting[group.splitting_rows()],
                ordering: &tile.ordering[group.ordering_rows()],
            };
            prefetch_all(ahead::<_, INVERSE>(nodes.slots.as_ptr()), nodes.slots.len());
            prefetch_all(ahead::<_, INVERSE>(nodes.ordering.as_ptr()), nodes.ordering.len());
            macro_rules! by_wavelets {
                ($($count:literal)*) => {
                    match group.shape.wavelets() {
                        0 => {}
                        $($count => V::call(#[inline(always)] || nodes.reflect_all::<V, $count>()),)*
                        _ => unreachable!("no node has more than ten wavelets"),
                    }
                };
            }
            by_wavelets!(1 2 3 4 5 6 7 8 9 10);
        }
    }
}

#[inline(always)]
fn ahead<T, const INVERSE: bool>(row: *const T) -> *const T {
    row.wrapping_offset(if INVERSE { -ROWS_AHEAD } else { ROWS_AHEAD })
}

/// One group's part of a tile. Every slot is inside `values`.
struct Nodes<'a, const INVERSE: bool> {
    values: &'a mut [f64],
    slots: &'a [Lanes<u16>],
    splitting: &'a [Row<LANES>],
    ordering: &'a [Lanes<i16>],
}

impl<const INVERSE: bool> Nodes<'_, INVERSE> {
    /// A reflection is its own inverse, so the way back takes them in reverse order.
    #[inline(always)]
    fn reflect_all<V: Vector, const W: usize>(&mut self) {
        let Self { slots, splitting, ordering, .. } = *self;
        let (splitting, kept) = (splitting.as_chunks::<W>().0, slots.len() - W);
        for lane in (0..LANES).step_by(V::WIDTH) {
            let (first, last) = if INVERSE { (kept, 0) } else { (0, kept) };
            let mut window = [V::splat(0.0); W];
            for (row, slots) in window.iter_mut().zip(&slots[first..first + W]) {
                *row = self.gather(slots, lane);
            }
            let steps = splitting.iter().zip(slots.iter().zip(&slots[W..]));
            if INVERSE {
                order::<V, W, true>(&mut window, ordering, lane);
                for (tail, (top, bottom)) in steps.rev() {
                    let lead = split::<V, W, true>(self.gather(top, lane), &mut window, tail, lane);
                    self.scatter(window[W - 1], bottom, lane);
                    for row in (1..W).rev() {
                        window[row] = window[row - 1];
                    }
                    window[0] = lead;
                }
            } else {
                for (tail, (top, bottom)) in steps {
                    let lead = window[0];
                    for row in 1..W {
                        window[row - 1] = window[row];
                    }
                    window[W - 1] = self.gather(bottom, lane);
                    self.scatter(split::<V, W, false>(lead, &mut window, tail, lane), top, lane);
                }
                order::<V, W, false>(&mut window, ordering, lane);
            }
            for (&row, slots) in window.iter().zip(&slots[last..last + W]) {
                self.scatter(row, slots, lane);
            }
        }
    }

    #[inline(always)]
    fn gather<V: Vector>(&self, slots: &Lanes<u16>, lane: usize) -> V {
        // SAFETY: a tile's slots are below its `slot_count`, which is the length of `values`.
        unsafe { V::gather(self.values, &slots[lane..lane + V::WIDTH]) }
    }

    #[inline(always)]
    fn scatter<V: Vector>(&mut self, row: V, slots: &Lanes<u16>, lane: usize) {
        let mut values = [0.0; MOST_LANES];
        row.store(&mut values);
        for (&slot, value) in slots[lane..lane + V::WIDTH].iter().zip(values) {
            // SAFETY: as for `gather`.
            *unsafe { self.values.get_unchecked_mut(usize::from(slot)) } = value;
        }
    }
}

/// One splitting reflection. Returns the new leading row.
#[inline(always)]
fn split<V: Vector, const W: usize, const INVERSE: bool>(
    lead: V,
    window: &mut [V; W],
    rows: &[Row<LANES>; W],
    lane: usize,
) -> V {
    let mut tail = *window;
    for at in 0..W {
        tail[at] = V::load(&rows[at][lane..]);
        // The registers of a row share its prefetches, which spreads them evenly over time.
        if at % (LANES / V::WIDTH) == lane / V::WIDTH {
            prefetch(ahead::<_, INVERSE>(&raw const rows[at]));
        }
    }
    reflect(1.0, &tail, lead, window)
}

/// All the ordering reflections. Their v is scaled up to whole numbers, which changes nothing.
#[inline(always)]
fn order<V: Vector, const W: usize, const INVERSE: bool>(
    window: &mut [V; W],
    rows: &[Lanes<i16>],
    lane: usize,
) {
    let rows = &rows[..W * (W - 1) / 2];
    for step in 1..W {
        let len = if INVERSE { step } else { W - step };
        let mut tail = *window;
        for at in 0..len {
            tail[at] = V::from_shorts(&rows[rows.len() - len * (len + 1) / 2 + at][lane..]);
        }
        let (done, rest) = window.split_at_mut(W - len);
        done[W - len - 1] = reflect(1.0 / ORDERING_UNIT, &tail[..len], done[W - len - 1], rest);
    }
}

/// x ← x − v · 2 vᵀx / vᵀv, where v is `unit` and then `tail`, and x is `lead` and then `rest`. Returns
/// the new `lead`.
#[inline(always)]
fn reflect<V: Vector>(unit: f64, tail: &[V], lead: V, rest: &mut [V]) -> V {
    let mut norm = V::splat(unit * unit);
    // Two sums, since each reflection waits for the one before.
    let mut sums = [V::splat(unit) * lead, tail[0] * rest[0]];
    for at in 0..tail.len() {
        norm = norm + tail[at] * tail[at];
        if at > 0 {
            sums[(at + 1) % 2] = sums[(at + 1) % 2] + tail[at] * rest[at];
        }
    }
    let step = (sums[0] + sums[1]) * (V::splat(2.0) / norm);
    for at in 0..tail.len() {
        rest[at] = rest[at] - tail[at] * step;
    }
    lead - V::splat(unit) * step
}
