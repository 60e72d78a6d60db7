//! The transform itself, behind safe functions.
//!
//! The kernels index without checks. They trust a [`FilterBank`], whose tree is either built from a
//! graph or validated when loaded, and the lengths that are asserted here.

#![allow(unsafe_code)]

mod job;
mod modes;
mod packet;
mod rotate;
mod shared;
mod wavelet;

use super::bank::FilterBank;
use super::batch::{self, Direction, Orthogonal};
use super::pruning::Pruning;
use crate::base::error::Result;
use crate::base::real::{Real, SampleType};
use crate::base::strided::{InOut, Input, Output};
use job::Job;
use modes::Costs;
use shared::Shared;

/// Transforms every signal of a batch.
pub fn transform<T: Real>(
    bank: &FilterBank,
    pruning: &Pruning,
    signals: InOut<T>,
    direction: Direction,
) -> Result<()> {
    // Not generic, so that other crates do not compile the kernels again.
    #[inline(never)]
    fn doubles(
        bank: &FilterBank,
        pruning: &Pruning,
        signals: InOut<f64>,
        direction: Direction,
    ) -> Result<()> {
        batch::run(&Pruned { bank, pruning }, &bank.workspaces, &bank.volumes, signals, direction)
    }
    #[inline(never)]
    fn floats(
        bank: &FilterBank,
        pruning: &Pruning,
        signals: InOut<f32>,
        direction: Direction,
    ) -> Result<()> {
        batch::run(&Pruned { bank, pruning }, &bank.workspaces, &bank.volumes, signals, direction)
    }
    match T::TYPE {
        SampleType::Double => doubles(bank, pruning, signals.cast(), direction),
        SampleType::Float => floats(bank, pruning, signals.cast(), direction),
    }
}

/// One basis of a bank.
struct Pruned<'a> {
    bank: &'a FilterBank,
    pruning: &'a Pruning,
}

impl Pruned<'_> {
    fn job(&self, threads: usize, stride: usize) -> Job<'_> {
        Job { bank: self.bank, pruning: self.pruning, threads, stride }
    }
}

impl Orthogonal for Pruned<'_> {
    fn size(&self) -> usize {
        self.bank.tree.size()
    }

    fn workspace_len(&self, threads: usize) -> usize {
        self.job(threads, 1).workspace_len()
    }

    unsafe fn apply<T: Real>(
        &self,
        input: Input<T>,
        output: &Output<T>,
        direction: Direction,
        workspace: *mut f64,
        threads: usize,
    ) -> Result<()> {
        let job = self.job(threads, input.batch().stride);
        let [input, output, workspace] =
            [input.address(0), output.address(0), workspace.cast()].map(Shared);
        // SAFETY: the trait's contract is the job's.
        unsafe {
            match direction {
                Direction::Forward => job.forward(input, output, workspace),
                Direction::Inverse => job.inverse(input, output, workspace),
            }
        }
    }
}

/// Adds to `costs[node]` how much splitting that node raises the ℓ¹ norm of the signal's coefficients.
pub fn add_costs(bank: &FilterBank, signal: Input<f64>, costs: &mut [f64]) -> Result<()> {
    let depth = bank.tree.depth();
    assert!(
        signal.size() == bank.tree.size() && signal.batch().count == 1 && costs.len() == 1 << depth
    );
    let job =
        Job { bank, pruning: &Pruning::packet(depth), threads: 1, stride: signal.batch().stride };
    let (mode, input) = (Costs(Shared(costs.as_mut_ptr())), Shared(signal.address(0)));
    bank.workspaces.with(job.workspace_len(), |workspace| {
        // SAFETY: the signal has n values, there is a sum for every node, and one thread runs.
        unsafe { job.forward_apart(mode, input, Shared(workspace), job.top(Shared(workspace))) }
    })
}
