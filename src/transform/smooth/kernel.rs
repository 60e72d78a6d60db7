//! The smooth transform of one signal: tile by tile, and in each tile group by group.
//!
//! All arithmetic is in `f64`. The time goes into reading the tails, so `f32` would save little.

#![allow(unsafe_code)]

use super::merges::MAX_INPUTS;
use super::reflections::ORDERING_UNIT;
use super::tiles::{Group, LANES, Lanes, Tile, Tiles};
use crate::base::error::Result;
use crate::base::parallel;
use crate::base::real::Real;
use crate::base::strided::{Batch, InOut, Input, Output};
use crate::simd::{Kernel, Vector, dispatch, prefetch};
use crate::transform::batch::{Direction, Orthogonal};

/// The workspace holds the carried values, a tile's slots for each thread, and a copy of the input.
impl Orthogonal for Tiles {
    fn size(&self) -> usize {
        self.size
    }

    fn workspace_len(&self, threads: usize) -> usize {
        self.carried + threads * self.slot_count + self.size
    }

    unsafe fn apply<T: Real>(
        &self,
        mut input: Input<T>,
        output: &Output<T>,
        direction: Direction,
        workspace: *mut f64,
        threads: usize,
    ) -> Result<()> {
        let scratch_len = self.workspace_len(threads) - self.size;
        // SAFETY: the two parts of the workspace are apart, and each is written before it is read.
        let scratch = unsafe {
            if input.address(0) == output.address(0) {
                let copy = workspace.add(scratch_len).cast::<T>();
                Output::from_raw(copy, self.size, Batch::SINGLE).fill(input.values());
                input = Input::from_raw(copy, self.size, Batch::SINGLE);
            }
            Output::from_raw(workspace, scratch_len, Batch::SINGLE).cleared()
        };
        match direction {
            Direction::Forward => self.transform::<T, false>(input, output, scratch, threads),
            Direction::Inverse => self.transform::<T, true>(input, output, scratch, threads),
        }
    }
}

impl Tiles {
    /// Transforms one signal into an output that is apart from it.
    fn transform<T: Real, const INVERSE: bool>(
        &self,
        input: Input<T>,
        output: &Output<T>,
        scratch: &mut [f64],
        threads: usize,
    ) -> Result<()> {
        let (carried, buffers) = scratch.split_at_mut(self.carried);
        // SAFETY: the values are initialised, no slice of them is made, and a tier reads only those
        // that earlier tiers wrote.
        let (carried_in, carried_out) = unsafe { InOut::in_place(carried.into()).split() };
        let mut tiers = self.tiles.chunk_by(|a, b| a.tier == b.tier);
        while let Some(tier) = if INVERSE { tiers.next_back() } else { tiers.next() } {
            let shares = tier.chunks(tier.len().div_ceil(threads));
            let shares = shares.zip(buffers.chunks_exact_mut(self.slot_count));
            parallel::for_each(threads, shares, |(tiles, values)| {
                for tile in tiles {
                    // SAFETY: each vertex, coefficient and carried value is written by one tile only.
                    unsafe {
                        if INVERSE {
                            tile.read_results(input, carried_in, values);
                            dispatch(Groups::<true> { tile, values });
                            tile.write_sources(values, output, &carried_out);
                        } else {
                            tile.read_sources(input, carried_in, values);
                            dispatch(Groups::<false> { tile, values });
                            tile.write_results(values, output, &carried_out);
                        }
                    }
                }
                Ok(())
            })?;
        }
        Ok(())
    }
}

/// How many vertices ahead the signal is prefetched.
const AHEAD: usize = 96;
/// The same for the rows of the splitting tails, a cache line each.
const ROWS_AHEAD: isize = 64;

impl Tile {
    fn read_sources<T: Real>(&self, signal: Input<T>, carried: Input<f64>, values: &mut [f64]) {
        let (own, imported) = values[1..].split_at_mut(self.vertices.len());
        for (at, (value, &vertex)) in own.iter_mut().zip(&self.vertices).enumerate() {
            if let Some(&later) = self.vertices.get(at + AHEAD) {
                prefetch(signal.address(later as usize));
            }
            *value = signal.get(vertex as usize).to_f64();
        }
        for (value, &place) in imported.iter_mut().zip(&self.imports) {
            *value = carried.get(place as usize);
        }
    }

    /// # Safety
    /// No other thread writes this tile's vertices and imports.
    unsafe fn write_sources<T: Real>(
        &self,
        values: &[f64],
        signal: &Output<T>,
        carried: &Output<f64>,
    ) {
        let (own, imported) = values[1..].split_at(self.vertices.len());
        for (at, (&value, &vertex)) in own.iter().zip(&self.vertices).enumerate() {
            if let Some(&later) = self.vertices.get(at + AHEAD) {
                prefetch(signal.address(later as usize));
            }
            // SAFETY: the vertex is this tile's.
            unsafe { signal.put(vertex as usize, T::from_f64(value)) };
        }
        for (&value, &place) in imported.iter().zip(&self.imports) {
            // SAFETY: the import is this tile's.
            unsafe { carried.put(place as usize, value) };
        }
    }

    /// Calls `visit(coefficient, slot)` for each coefficient that the tile finishes.
    #[inline(always)]
    fn for_each_result(&self, mut visit: impl FnMut(usize, usize)) {
        let mut slots = &self.finished[..];
        for run in &self.runs {
            let own;
            (own, slots) = slots.split_at(run.len());
            own.iter()
                .zip(run.start as usize..)
                .for_each(|(&slot, index)| visit(index, slot.into()));
        }
    }

    fn read_results<T: Real>(
        &self,
        coefficients: Input<T>,
        carried: Input<f64>,
        values: &mut [f64],
    ) {
        self.for_each_result(|index, slot| values[slot] = coefficients.get(index).to_f64());
        for &(slot, place) in &self.exports {
            values[usize::from(slot)] = carried.get(place as usize);
        }
    }

    /// # Safety
    /// No other thread writes this tile's coefficients and exports.
    unsafe fn write_results<T: Real>(
        &self,
        values: &[f64],
        coefficients: &Output<T>,
        carried: &Output<f64>,
    ) {
        // SAFETY: the coefficient is this tile's.
        self.for_each_result(|index, slot| unsafe {
            coefficients.put(index, T::from_f64(values[slot]))
        });
        for &(slot, place) in &self.exports {
            // SAFETY: the export is this tile's.
            unsafe { carried.put(place as usize, values[usize::from(slot)]) };
        }
    }
}

/// All the reflections of a tile.
struct Groups<'a, const INVERSE: bool> {
    tile: &'a Tile,
    values: &'a mut [f64],
}

impl<const INVERSE: bool> Kernel for Groups<'_, INVERSE> {
    type Output = ();

    #[inline(always)]
    fn run<V: Vector>(self) {
        let Self { tile, values } = self;
        let values = &mut values[..tile.slot_count];
        let mut rows = [[0.0; LANES]; MAX_INPUTS];
        let mut groups = tile.groups.iter();
        while let Some(&group) = if INVERSE { groups.next_back() } else { groups.next() } {
            let slots = &tile.slots[group.slot_rows()];
            for (row, slots) in rows.iter_mut().zip(slots) {
                for lane in (0..LANES).step_by(V::WIDTH) {
                    // SAFETY: a tile's slots are below its `slot_count`, the length of `values`.
                    unsafe { V::gather(values, &slots[lane..]) }.store(&mut row[lane..]);
                }
            }
            reflect_group::<V, INVERSE>(tile, group, &mut rows);
            for (row, slots) in rows.iter().zip(slots) {
                for (&value, &slot) in row.iter().zip(slots) {
                    // SAFETY: as for the gather.
                    *unsafe { values.get_unchecked_mut(usize::from(slot)) } = value;
                }
            }
        }
    }
}

/// A reflection is its own inverse, so the way back takes them in reverse order.
#[inline(always)]
fn reflect_group<V: Vector, const INVERSE: bool>(
    tile: &Tile,
    group: Group,
    rows: &mut [Lanes<f64>],
) {
    let (kept, wavelets) = (usize::from(group.shape.kept), group.shape.wavelets());
    if wavelets == 0 {
        return;
    }
    let splitting = &tile.splitting[group.splitting_rows()];
    let ordering = &tile.ordering[group.ordering_rows()];
    let ahead = if INVERSE { -ROWS_AHEAD } else { ROWS_AHEAD };
    let steps = kept + wavelets - 1;
    for step in 0..steps {
        let k = if INVERSE { steps - 1 - step } else { step };
        if k < kept {
            let tail = &splitting[k * wavelets..][..wavelets];
            reflect::<V, f64>(
                tail,
                &mut rows[k..],
                1.0,
                #[inline(always)]
                |row, lane| {
                    if lane == 0 {
                        prefetch(std::ptr::from_ref(row).wrapping_offset(ahead));
                    }
                    V::load(&row[lane..])
                },
            );
        } else {
            let len = steps - k;
            let tail = &ordering[ordering.len() - len * (len + 1) / 2..][..len];
            reflect::<V, i16>(
                tail,
                &mut rows[k..],
                1.0 / ORDERING_UNIT,
                #[inline(always)]
                |row, lane| V::from_shorts(&row[lane..]),
            );
        }
    }
}

/// Unrolls the reflection for the usual lengths.
#[inline(always)]
fn reflect<V: Vector, Stored>(
    tail: &[Lanes<Stored>],
    rows: &mut [Lanes<f64>],
    lead: f64,
    load: impl Fn(&Lanes<Stored>, usize) -> V,
) {
    match tail.len() {
        1 => reflect_rows(&tail[..1], rows, lead, load),
        2 => reflect_rows(&tail[..2], rows, lead, load),
        3 => reflect_rows(&tail[..3], rows, lead, load),
        4 => reflect_rows(&tail[..4], rows, lead, load),
        5 => reflect_rows(&tail[..5], rows, lead, load),
        6 => reflect_rows(&tail[..6], rows, lead, load),
        _ => reflect_rows(tail, rows, lead, load),
    }
}

/// x ← x − v · 2 vᵀx / vᵀv, where v is `lead` and then the tail, and x is the leading rows. The
/// registers of a row take turns, so that their sums do not wait for each other.
#[inline(always)]
fn reflect_rows<V: Vector, Stored>(
    tail: &[Lanes<Stored>],
    rows: &mut [Lanes<f64>],
    lead: f64,
    load: impl Fn(&Lanes<Stored>, usize) -> V,
) {
    const MOST_REGISTERS: usize = LANES / 2;
    let registers = || (0..LANES / V::WIDTH).map(|register| (register, register * V::WIDTH));
    let (first, rest) =
        rows[..=tail.len()].split_first_mut().expect("a range to an index has a row");
    let mut norms = [V::splat(lead * lead); MOST_REGISTERS];
    let mut steps = norms;
    for (register, lane) in registers() {
        steps[register] = V::splat(lead) * V::load(&first[lane..]);
    }
    for (row, entries) in rest.iter().zip(tail) {
        for (register, lane) in registers() {
            let t = load(entries, lane);
            norms[register] = norms[register] + t * t;
            steps[register] = steps[register] + t * V::load(&row[lane..]);
        }
    }
    for (register, lane) in registers() {
        steps[register] = steps[register] * (V::splat(2.0) / norms[register]);
        (V::load(&first[lane..]) - V::splat(lead) * steps[register]).store(&mut first[lane..]);
    }
    for (row, entries) in rest.iter_mut().zip(tail) {
        for (register, lane) in registers() {
            (V::load(&row[lane..]) - load(entries, lane) * steps[register]).store(&mut row[lane..]);
        }
    }
}
