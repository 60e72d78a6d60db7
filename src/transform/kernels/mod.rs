//! The transform itself, behind safe functions.
//!
//! The kernels index without checks. They trust a [`Program`], whose layout is either built from a
//! graph or validated when loaded, and the lengths that are asserted here.

#![allow(unsafe_code)]

mod modes;
mod packet;
mod portable;
mod rotate;
mod vector;
mod wavelet;
mod workspace;
#[cfg(target_arch = "x86_64")]
mod x86;

pub use packet::CHUNK_STEPS;
pub use vector::Lanes;
pub use workspace::Workspaces;

use super::layout::MAX_LEVELS;
use super::pruning::Pruning;
use super::real::Element;
use super::{Arrays, Batch, Program};
use crate::error::Result;
use crate::isa::{Isa, isa};
use crate::parallel;
use modes::{Masked, Mode, Plain, Tally};
use packet::Band;
use std::ptr::copy_nonoverlapping;
use vector::dispatch;
use wavelet::{Base, Outlets, Pass, Summit};

/// A thread is worth starting for about this many values.
const VALUES_A_THREAD: usize = 1 << 16;

/// A pointer that threads share, each keeping to its own part.
#[derive(Clone, Copy)]
pub struct Shared<T>(*mut T);

// SAFETY: it gives out raw pointers only; each use of one says why it is sound.
unsafe impl<T: Send> Send for Shared<T> {}
// SAFETY: as for `Send`.
unsafe impl<T: Send> Sync for Shared<T> {}

impl<T> Shared<T> {
    #[inline(always)]
    fn at(self, offset: usize) -> *mut T {
        self.0.wrapping_add(offset)
    }

    fn skip(self, offset: usize) -> Self {
        Self(self.at(offset))
    }
}

/// Transforms every signal of a batch, which must fit the arrays without two values in one place.
pub fn transform<T: Element, const INVERSE: bool>(
    program: &Program,
    pruning: &Pruning,
    arrays: Arrays<T>,
    batch: Batch,
) -> Result<()> {
    let n = program.layout.size();
    let span = batch.span(n)?;
    let (input, output) = match arrays {
        Arrays::InPlace(values) => {
            let values = Shared(values[..span].as_mut_ptr());
            (values, values)
        }
        Arrays::Separate(input, output) => {
            (Shared(input[..span].as_ptr().cast_mut()), Shared(output[..span].as_mut_ptr()))
        }
    };
    if span == 0 {
        return Ok(());
    }
    let threads = parallel::threads().min(n.saturating_mul(batch.count) / VALUES_A_THREAD).max(1);
    let share = batch.count.div_ceil(threads * 4);
    let job = Job {
        program,
        pruning,
        isa: isa(),
        threads: if batch.count == 1 { threads } else { 1 },
        stride: batch.stride,
    };
    parallel::for_each(threads, (0..batch.count).step_by(share), |first| {
        program.workspaces.with(job.workspace_len(), |workspace| {
            for signal in first..batch.count.min(first + share) {
                let (input, output) =
                    (input.skip(signal * batch.distance), output.skip(signal * batch.distance));
                // SAFETY: `span` has checked that signals lie inside the arrays and share no value.
                unsafe {
                    if INVERSE {
                        job.inverse(input, output, workspace)?
                    } else {
                        job.forward(Plain, input, output, workspace)?
                    }
                }
            }
            Ok(())
        })
    })
}

/// Adds to `changes[node]` how much splitting that node raises the ℓ¹ norm of the signal's coefficients.
pub fn tally<T: Element>(program: &Program, signal: &[T], changes: &mut [f64]) -> Result<()> {
    let (n, depth) = (program.layout.size(), program.layout.depth());
    assert!(signal.len() == n && changes.len() == 1 << depth);
    let job = Job { program, pruning: &Pruning::packet(depth), isa: isa(), threads: 1, stride: 1 };
    let mode = Tally(Shared(changes.as_mut_ptr()));
    program.workspaces.with(job.workspace_len(), |workspace: Shared<f64>| {
        let mut widened = Vec::new();
        if T::pick(&[0.0], &[]).is_empty() {
            widened = crate::memory::collect(signal.iter().map(|&value| value.into()))?;
        }
        let input = if widened.is_empty() { signal.as_ptr().cast() } else { widened.as_ptr() };
        // SAFETY: `input` is n doubles, there is a sum for every node, and one thread runs.
        unsafe {
            job.forward_apart(mode, Shared(input.cast_mut()), 1, workspace, job.top(workspace))
        }
    })
}

/// What one signal's transform needs. Its workspace is n values and then the summit's rows.
///
/// # Safety
/// Each method needs its input and output to be valid for n values at the stride and to be the same
/// or apart, and a workspace of its own. It does not write to an input that is apart.
struct Job<'a> {
    program: &'a Program,
    pruning: &'a Pruning,
    isa: Isa,
    threads: usize,
    stride: usize,
}

impl Job<'_> {
    fn top<T>(&self, workspace: Shared<T>) -> Shared<T> {
        workspace.skip(self.program.layout.size().next_multiple_of(16))
    }

    fn workspace_len(&self) -> usize {
        let Program { layout, schedule, .. } = self.program;
        layout.size().next_multiple_of(16) + layout.levels[schedule.height].count()
    }

    unsafe fn forward<T: Element>(
        &self,
        mode: Plain,
        input: Shared<T>,
        output: Shared<T>,
        workspace: Shared<T>,
    ) -> Result<()> {
        let (n, top) = (self.program.layout.size(), self.top(workspace));
        // SAFETY: the job's contract.
        unsafe {
            if self.pruning.depth == 0 {
                copy_strided(input, self.stride, output, self.stride, n);
            } else if self.stride == 1 && input.0 != output.0 {
                self.forward_apart(mode, input, 1, output, top)?;
            } else {
                self.forward_apart(mode, input, self.stride, workspace, top)?;
                copy_strided(workspace, 1, output, self.stride, n);
            }
        }
        Ok(())
    }

    /// Into contiguous `coefficients` that are apart from the signal.
    unsafe fn forward_apart<T: Element, M: Mode<T>>(
        &self,
        mode: M,
        signal: Shared<T>,
        stride: usize,
        coefficients: Shared<T>,
        top: Shared<T>,
    ) -> Result<()> {
        let depth = self.pruning.depth;
        let pass = Pass { signal, stride, ..self.pass(mode, coefficients, coefficients, top) };
        // SAFETY: the outlets are the disjoint parts of the coefficients, and blocks share no row.
        unsafe {
            self.blocks::<T, M, false>(&pass)?;
            if depth > pass.height {
                dispatch(self.isa, Summit::<T, M, false>(&pass, pass.height..depth));
                copy_nonoverlapping(
                    top.at(0),
                    coefficients.at(0),
                    self.program.layout.levels[depth].count(),
                );
            }
            let bands = (0..depth).filter(|&band| self.is_split(band));
            parallel::for_each(self.threads, bands, |band| {
                self.band::<T, M, false>(mode, band, coefficients);
                Ok(())
            })
        }
    }

    unsafe fn inverse<T: Element>(
        &self,
        input: Shared<T>,
        output: Shared<T>,
        workspace: Shared<T>,
    ) -> Result<()> {
        let (layout, depth) = (&self.program.layout, self.pruning.depth);
        // SAFETY: the job's contract. Whatever the passes change is first copied to the workspace, as
        // is everything if the output would overwrite it or it is not contiguous.
        unsafe {
            if depth == 0 {
                copy_strided(input, self.stride, output, self.stride, layout.size());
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
            let mut pass =
                Pass { signal: output, ..self.pass(Plain, source, workspace, self.top(workspace)) };
            if copy_all {
                copy(0..layout.levels[depth].size());
            }
            let is_copied = |band| copy_all || self.is_split(band);
            for band in 0..depth {
                let part = layout.band(band);
                if is_copied(band) {
                    pass.outlets[band].minus = workspace.skip(part.start);
                }
            }
            let threads = if is_copied(0) { self.threads } else { 1 };
            parallel::for_each(threads, 0..depth, |band| {
                let part = layout.band(band);
                copy(if is_copied(band) {
                    part
                } else {
                    part.start + layout.levels[band].pairs..part.end
                });
                if self.is_split(band) {
                    self.band::<T, Plain, true>(Plain, band, workspace);
                }
                Ok(())
            })?;
            if depth > pass.height {
                copy_nonoverlapping(source.at(0), pass.top.at(0), layout.levels[depth].count());
                dispatch(self.isa, Summit::<T, Plain, true>(&pass, pass.height..depth));
            }
            self.blocks::<T, Plain, true>(&pass)
        }
    }

    /// A first pass over `coefficients`, with the stars at the same places in `stars`.
    fn pass<T: Element, M>(
        &self,
        mode: M,
        coefficients: Shared<T>,
        stars: Shared<T>,
        top: Shared<T>,
    ) -> Pass<'_, T, M> {
        let (layout, depth) = (&self.program.layout, self.pruning.depth);
        let mut outlets = [Outlets { minus: top, stars: top, roots: top }; MAX_LEVELS];
        for (level, outlets) in outlets[..depth].iter_mut().enumerate() {
            let start = layout.band(level).start;
            outlets.minus = coefficients.skip(start);
            outlets.stars = stars.skip(start + layout.levels[level].pairs);
            outlets.roots = coefficients.skip(layout.first_root_at(level, depth));
        }
        let height = self.program.schedule.height.min(depth);
        let top = if height == depth { coefficients } else { top };
        Pass { program: self.program, mode, signal: top, stride: self.stride, outlets, height, top }
    }

    unsafe fn blocks<T: Element, M: Mode<T>, const INVERSE: bool>(
        &self,
        pass: &Pass<T, M>,
    ) -> Result<()> {
        parallel::for_each(self.threads, self.program.schedule.blocks(), |block| {
            // SAFETY: the caller's pass is valid, and blocks share no row.
            unsafe { dispatch(self.isa, Base::<T, M, INVERSE>(pass, block)) };
            Ok(())
        })
    }

    fn is_split(&self, band: usize) -> bool {
        self.pruning.bands[band].any > band + 1
    }

    unsafe fn band<T: Element, M: Mode<T>, const INVERSE: bool>(
        &self,
        mode: M,
        band: usize,
        coefficients: Shared<T>,
    ) {
        let reach = self.pruning.bands[band];
        let values = coefficients.skip(self.program.layout.band(band).start);
        let (first_level, stages) = (band + 1, &self.program.stages[band + 1..reach.any]);
        // SAFETY: the band is the caller's alone, and a pruning that splits some channels has bits.
        unsafe {
            if reach.all == reach.any {
                dispatch(self.isa, Band::<T, M, INVERSE> { mode, values, first_level, stages });
            } else {
                let mode = Masked(&self.pruning.bits);
                dispatch(
                    self.isa,
                    Band::<T, Masked, INVERSE> { mode, values, first_level, stages },
                );
            }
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
