//! The smooth transform of one signal: tile by tile, and in each tile group by group.
//!
//! All arithmetic is in `f64`. The time goes into reading the tails, so `f32` would save little.

#![allow(unsafe_code)]

use super::groups::Groups;
use super::tiles::{Tile, Tiles};
use crate::base::error::Result;
use crate::base::parallel;
use crate::base::real::Real;
use crate::base::strided::{Batch, InOut, Input, Output};
use crate::simd::{dispatch, prefetch};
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
