//! The transform itself, behind safe functions.
//!
//! The kernels index without checks. They trust a [`Program`], whose layout is either built from a
//! graph or validated when loaded, and the lengths that are asserted here.

#![allow(unsafe_code)]

mod job;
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

use super::element::Element;
use super::pruning::Pruning;
use super::{Arrays, Batch, Program};
use crate::base::error::Result;
use crate::base::isa::isa;
use crate::base::parallel;
use job::Job;
use modes::Tally;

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
                        job.forward(input, output, workspace)?
                    }
                }
            }
            Ok(())
        })
    })
}

/// Adds to `changes[node]` how much splitting that node raises the ℓ¹ norm of the signal's coefficients.
pub fn tally(program: &Program, signal: &[f64], changes: &mut [f64]) -> Result<()> {
    let (n, depth) = (program.layout.size(), program.layout.depth());
    assert!(signal.len() == n && changes.len() == 1 << depth);
    let job = Job { program, pruning: &Pruning::packet(depth), isa: isa(), threads: 1, stride: 1 };
    let (mode, input) = (Tally(Shared(changes.as_mut_ptr())), Shared(signal.as_ptr().cast_mut()));
    program.workspaces.with(job.workspace_len(), |workspace| {
        // SAFETY: the signal has n values, there is a sum for every node, and one thread runs.
        unsafe { job.forward_apart(mode, input, workspace, job.top(workspace)) }
    })
}
