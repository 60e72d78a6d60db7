//! One transform: which memory each pass works in, and on which threads.

use super::arithmetic::{Arithmetic, Shared, Signal};
use super::modes::Masked;
use super::packet::Band;
use super::single::Single;
use super::wavelet::FirstPass;
use crate::base::error::Result;
use crate::base::parallel;
use crate::base::real::Real;
use crate::simd::{CACHE_LINE, Dispatcher};
use crate::transform::bank::FilterBank;
use crate::transform::pruning::Pruning;
use std::ops::Range;

/// Both passes, for the fields that one arithmetic takes together.
///
/// # Safety
/// Each method needs its input and its output to have n rows, and to be the same or apart. The
/// workspace must have [`workspace_len`] rows that nobody else uses. No method writes to an input
/// that is apart.
pub struct Passes<'a, T, A> {
    pub bank: &'a FilterBank,
    pub pruning: &'a Pruning,
    pub arithmetic: A,
    pub threads: usize,
    pub workspace: Shared<T>,
}

/// A workspace has n rows of scratch, and from the next cache line the top of the first pass.
fn scratch_rows(bank: &FilterBank) -> usize {
    bank.tree.size().next_multiple_of(CACHE_LINE / size_of::<f32>())
}

pub fn workspace_len(bank: &FilterBank) -> usize {
    scratch_rows(bank) + bank.tree.levels[bank.tiling.height].count()
}

impl<T: Real, A: Arithmetic<T>> Passes<'_, T, A> {
    /// The output may be the scratch rows.
    pub unsafe fn forward(&self, input: Signal<T>, output: Signal<T>) -> Result<()> {
        let all = 0..self.bank.tree.size();
        // SAFETY: the passes write the output only if it has no gaps and is apart from the input, and
        // else the scratch rows, which are apart from both.
        unsafe {
            if self.pruning.depth == 0 {
                self.copy(input, output, all);
            } else if self.can_work_in(output, input) {
                self.forward_apart(input, output.start)?;
            } else {
                self.forward_apart(input, self.workspace)?;
                self.copy(self.without_gaps(self.workspace), output, all);
            }
        }
        Ok(())
    }

    /// Into `coefficients` that have no gaps and are apart from the signal. They may be the scratch rows.
    pub unsafe fn forward_apart(&self, signal: Signal<T>, coefficients: Shared<T>) -> Result<()> {
        let pass = self.first_pass(signal, coefficients, coefficients, 0);
        parallel::for_each(self.threads, self.bank.tiling.tiles(), |tile| {
            // SAFETY: the pass writes the coefficients and the top, which are apart. Tiles share no row.
            unsafe { pass.fine_levels::<false>(tile) };
            Ok(())
        })?;
        if pass.height < pass.depth {
            // SAFETY: all tiles are done.
            unsafe { pass.coarse_levels::<false>() };
        }
        let bands = (0..self.pruning.depth).filter(|&band| self.is_split(band));
        parallel::for_each(self.threads, bands, |band| {
            // SAFETY: bands share no coefficient.
            unsafe { self.second_pass::<false>(band, coefficients) };
            Ok(())
        })
    }

    /// The input may be the scratch rows, and is then used up.
    pub unsafe fn inverse(&self, input: Signal<T>, output: Signal<T>) -> Result<()> {
        let (tree, depth, scratch) =
            (&self.bank.tree, self.pruning.depth, self.without_gaps(self.workspace));
        if depth == 0 {
            // SAFETY: both have n rows.
            unsafe { self.copy(input, output, 0..tree.size()) };
            return Ok(());
        }
        // The passes change the stars and the bands that are split, so those go to the scratch rows. So
        // does everything, if the input has gaps or would be overwritten.
        let copies_all = !self.can_work_in(input, output);
        let is_copied = |band: usize| copies_all || self.is_split(band);
        if copies_all {
            // SAFETY: both have n rows, and the bands' come after these.
            unsafe { self.copy(input, scratch, 0..tree.levels[depth].size()) };
        }
        parallel::for_each(if is_copied(0) { self.threads } else { 1 }, 0..depth, |band| {
            let Range { start, end } = tree.band(band);
            let first = if is_copied(band) { start } else { start + tree.levels[band].pairs };
            // SAFETY: both have n rows, and bands share none.
            unsafe {
                self.copy(input, scratch, first..end);
                if self.is_split(band) {
                    self.second_pass::<true>(band, self.workspace);
                }
            }
            Ok(())
        })?;
        let in_scratch = (0..depth).map(|band| u32::from(is_copied(band)) << band).sum();
        let coefficients = if copies_all { self.workspace } else { input.start };
        let pass = self.first_pass(output, coefficients, self.workspace, in_scratch);
        if pass.height < pass.depth {
            // SAFETY: it writes the stars and the top, which are in the workspace.
            unsafe { pass.coarse_levels::<true>() };
        }
        parallel::for_each(self.threads, self.bank.tiling.tiles(), |tile| {
            // SAFETY: it writes the stars and the output, which is apart from all that is still read.
            // Tiles share no row.
            unsafe { pass.fine_levels::<true>(tile) };
            Ok(())
        })
    }

    fn first_pass(
        &self,
        signal: Signal<T>,
        coefficients: Shared<T>,
        scratch: Shared<T>,
        in_scratch: u32,
    ) -> FirstPass<'_, T, A> {
        let (bank, arithmetic, depth) = (self.bank, self.arithmetic, self.pruning.depth);
        let height = bank.tiling.height.min(depth);
        // Without coarse levels the strips end in the first coefficients.
        let top = if height == depth {
            coefficients
        } else {
            self.workspace.skip(scratch_rows(bank) * arithmetic.fields())
        };
        FirstPass {
            bank,
            arithmetic,
            signal,
            depth,
            height,
            coefficients,
            scratch,
            in_scratch,
            top,
        }
    }

    fn is_split(&self, band: usize) -> bool {
        self.pruning.bands[band].any > band + 1
    }

    /// # Safety
    /// The band is split, and its rows among the `coefficients` are the caller's alone.
    unsafe fn second_pass<const INVERSE: bool>(&self, band: usize, coefficients: Shared<T>) {
        let (reach, arithmetic) = (self.pruning.bands[band], self.arithmetic);
        let values = coefficients.skip(self.bank.tree.band(band).start * arithmetic.fields());
        let (first_level, maps) = (band + 1, &self.bank.maps[band + 1..reach.any]);
        if reach.all == reach.any {
            // SAFETY: `values` is the band's rows.
            unsafe { Band { arithmetic, values, first_level, maps }.run::<INVERSE>() }
        } else {
            assert!(arithmetic.fields() == 1);
            let arithmetic =
                Single { mode: Masked(&self.pruning.bits), dispatcher: Dispatcher::current() };
            // SAFETY: `values` is the band's rows, of one field.
            unsafe { Band { arithmetic, values, first_level, maps }.run::<INVERSE>() }
        }
    }

    fn without_gaps(&self, start: Shared<T>) -> Signal<T> {
        Signal { start, stride: self.arithmetic.fields() }
    }

    /// Whether the passes can use the caller's coefficients where they are.
    fn can_work_in(&self, coefficients: Signal<T>, signal: Signal<T>) -> bool {
        coefficients.stride == self.arithmetic.fields() && coefficients.start.0 != signal.start.0
    }

    /// # Safety
    /// Both sides have these rows, and are the same or apart.
    unsafe fn copy(&self, from: Signal<T>, to: Signal<T>, rows: Range<usize>) {
        let fields = self.arithmetic.fields();
        if from.start.0 == to.start.0 || rows.is_empty() {
            return;
        }
        // SAFETY: the sides are apart, and only the fields of these rows are touched.
        unsafe {
            if from.stride == fields && to.stride == fields {
                from.row(rows.start)
                    .copy_to_nonoverlapping(to.row(rows.start), rows.len() * fields);
            } else {
                rows.for_each(|row| from.row(row).copy_to_nonoverlapping(to.row(row), fields));
            }
        }
    }
}
