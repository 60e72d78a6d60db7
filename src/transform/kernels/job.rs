//! One signal's transform: which memory each pass works in, and on which threads.

use super::modes::{Masked, Mode, Plain};
use super::packet::Band;
use super::shared::Shared;
use super::wavelet::{Base, Outlets, Pass, Summit};
use crate::base::error::Result;
use crate::base::parallel;
use crate::base::real::Real;
use crate::hierarchy::MAX_LEVELS;
use crate::simd::dispatch;
use crate::transform::bank::FilterBank;
use crate::transform::pruning::Pruning;
use std::ptr::copy_nonoverlapping;

/// What one signal's transform needs. Its workspace is n values and then the summit's rows.
///
/// # Safety
/// Each method needs its input and output to be valid for n values at the stride and to be the same
/// or apart, and a workspace of its own. It does not write to an input that is apart.
pub struct Job<'a> {
    pub bank: &'a FilterBank,
    pub pruning: &'a Pruning,
    pub threads: usize,
    pub stride: usize,
}

impl Job<'_> {
    pub fn top<T>(&self, workspace: Shared<T>) -> Shared<T> {
        workspace.skip(self.bank.tree.size().next_multiple_of(16))
    }

    pub fn workspace_len(&self) -> usize {
        let FilterBank { tree, tiling, .. } = self.bank;
        tree.size().next_multiple_of(16) + tree.levels[tiling.height].count()
    }

    pub unsafe fn forward<T: Real>(
        &self,
        input: Shared<T>,
        output: Shared<T>,
        workspace: Shared<T>,
    ) -> Result<()> {
        let (n, top) = (self.bank.tree.size(), self.top(workspace));
        // SAFETY: the job's contract.
        unsafe {
            if self.pruning.depth == 0 {
                copy_strided(input, self.stride, output, self.stride, n);
            } else if self.stride == 1 && input.0 != output.0 {
                self.forward_apart(Plain, input, output, top)?;
            } else {
                self.forward_apart(Plain, input, workspace, top)?;
                copy_strided(workspace, 1, output, self.stride, n);
            }
        }
        Ok(())
    }

    /// Into contiguous `coefficients` that are apart from the signal.
    pub unsafe fn forward_apart<T: Real, M: Mode<T>>(
        &self,
        mode: M,
        signal: Shared<T>,
        coefficients: Shared<T>,
        top: Shared<T>,
    ) -> Result<()> {
        let depth = self.pruning.depth;
        let pass = self.pass(mode, signal, coefficients, coefficients, top);
        // SAFETY: the outlets are the disjoint parts of the coefficients, and tiles share no row.
        unsafe {
            self.tiles::<T, M, false>(&pass)?;
            if depth > pass.height {
                dispatch(Summit::<T, M, false>(&pass, pass.height..depth));
                copy_nonoverlapping(
                    top.at(0),
                    coefficients.at(0),
                    self.bank.tree.levels[depth].count(),
                );
            }
            let bands = (0..depth).filter(|&band| self.is_split(band));
            parallel::for_each(self.threads, bands, |band| {
                self.band::<T, M, false>(mode, band, coefficients);
                Ok(())
            })
        }
    }

    pub unsafe fn inverse<T: Real>(
        &self,
        input: Shared<T>,
        output: Shared<T>,
        workspace: Shared<T>,
    ) -> Result<()> {
        let (tree, depth) = (&self.bank.tree, self.pruning.depth);
        // SAFETY: the job's contract. Whatever the passes change is first copied to the workspace, as
        // is everything if the output would overwrite it or it is not contiguous.
        unsafe {
            if depth == 0 {
                copy_strided(input, self.stride, output, self.stride, tree.size());
                return Ok(());
            }
            let copy = |part: std::ops::Range<usize>| {
                copy_strided(
                    input.skip(part.start * self.stride),
                    self.stride,
                    workspace.skip(part.start),
                    1,
                    part.len(),
                );
            };
            let copy_all = self.stride != 1 || input.0 == output.0;
            let source = if copy_all { workspace } else { input };
            let mut pass = self.pass(Plain, output, source, workspace, self.top(workspace));
            if copy_all {
                copy(0..tree.levels[depth].size());
            }
            let is_copied = |band| copy_all || self.is_split(band);
            for band in 0..depth {
                let part = tree.band(band);
                if is_copied(band) {
                    pass.outlets[band].minus = workspace.skip(part.start);
                }
            }
            let threads = if is_copied(0) { self.threads } else { 1 };
            parallel::for_each(threads, 0..depth, |band| {
                let part = tree.band(band);
                copy(if is_copied(band) {
                    part
                } else {
                    part.start + tree.levels[band].pairs..part.end
                });
                if self.is_split(band) {
                    self.band::<T, Plain, true>(Plain, band, workspace);
                }
                Ok(())
            })?;
            if depth > pass.height {
                copy_nonoverlapping(source.at(0), pass.top.at(0), tree.levels[depth].count());
                dispatch(Summit::<T, Plain, true>(&pass, pass.height..depth));
            }
            self.tiles::<T, Plain, true>(&pass)
        }
    }

    /// A first pass between `signal` and `coefficients`, with the stars at the same places in `stars`.
    fn pass<T: Real, M>(
        &self,
        mode: M,
        signal: Shared<T>,
        coefficients: Shared<T>,
        stars: Shared<T>,
        top: Shared<T>,
    ) -> Pass<'_, T, M> {
        let (tree, depth) = (&self.bank.tree, self.pruning.depth);
        let mut outlets = [Outlets { minus: top, stars: top, roots: top }; MAX_LEVELS];
        for (level, outlets) in outlets[..depth].iter_mut().enumerate() {
            let start = tree.band(level).start;
            outlets.minus = coefficients.skip(start);
            outlets.stars = stars.skip(start + tree.levels[level].pairs);
            outlets.roots = coefficients.skip(tree.first_root_at(level, depth));
        }
        let height = self.bank.tiling.height.min(depth);
        let top = if height == depth { coefficients } else { top };
        Pass { bank: self.bank, mode, signal, stride: self.stride, outlets, height, top }
    }

    unsafe fn tiles<T: Real, M: Mode<T>, const INVERSE: bool>(
        &self,
        pass: &Pass<T, M>,
    ) -> Result<()> {
        parallel::for_each(self.threads, self.bank.tiling.tiles(), |tile| {
            dispatch(Base::<T, M, INVERSE>(pass, tile));
            Ok(())
        })
    }

    fn is_split(&self, band: usize) -> bool {
        self.pruning.bands[band].any > band + 1
    }

    unsafe fn band<T: Real, M: Mode<T>, const INVERSE: bool>(
        &self,
        mode: M,
        band: usize,
        coefficients: Shared<T>,
    ) {
        let reach = self.pruning.bands[band];
        let values = coefficients.skip(self.bank.tree.band(band).start);
        let (first_level, maps) = (band + 1, &self.bank.maps[band + 1..reach.any]);
        if reach.all == reach.any {
            dispatch(Band::<T, M, INVERSE> { mode, values, first_level, maps });
        } else {
            let mode = Masked(&self.pruning.bits);
            dispatch(Band::<T, Masked, INVERSE> { mode, values, first_level, maps });
        }
    }
}

/// # Safety
/// Both sides are valid for `count` values, and are the same or apart.
unsafe fn copy_strided<T: Copy>(
    from: Shared<T>,
    from_stride: usize,
    to: Shared<T>,
    to_stride: usize,
    count: usize,
) {
    // SAFETY: the contract above.
    unsafe {
        if from_stride == 1 && to_stride == 1 {
            std::ptr::copy(from.at(0), to.at(0), count);
        } else {
            (0..count).for_each(|at| to.at(at * to_stride).write(from.at(at * from_stride).read()));
        }
    }
}
