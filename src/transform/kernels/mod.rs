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
use super::pruning::Pruning;
use crate::base::error::Result;
use crate::base::parallel;
use crate::base::real::{Real, SampleType};
use crate::base::strided::{InOut, Input};
use job::Job;
use modes::Costs;
use shared::Shared;

/// A thread is worth starting for about this many values.
const VALUES_PER_THREAD: usize = 1 << 16;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Direction {
    Forward,
    Inverse,
}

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
        transform_batch(bank, pruning, signals, direction)
    }
    #[inline(never)]
    fn floats(
        bank: &FilterBank,
        pruning: &Pruning,
        signals: InOut<f32>,
        direction: Direction,
    ) -> Result<()> {
        transform_batch(bank, pruning, signals, direction)
    }
    match T::TYPE {
        SampleType::Double => doubles(bank, pruning, signals.cast(), direction),
        SampleType::Float => floats(bank, pruning, signals.cast(), direction),
    }
}

fn transform_batch<T: Real>(
    bank: &FilterBank,
    pruning: &Pruning,
    signals: InOut<T>,
    direction: Direction,
) -> Result<()> {
    // SAFETY: the kernels work through pointers, and make no slice.
    let (input, output) = unsafe { signals.split() };
    let (n, batch) = (bank.tree.size(), input.batch());
    assert!(input.size() == n && batch == output.batch());
    if n == 0 || batch.count == 0 {
        return Ok(());
    }
    let (input, output) = (Shared(input.address(0)), Shared(output.address(0)));
    let threads = parallel::threads().min(n.saturating_mul(batch.count) / VALUES_PER_THREAD).max(1);
    let share = batch.count.div_ceil(threads * 4);
    let job = Job {
        bank,
        pruning,
        threads: if batch.count == 1 { threads } else { 1 },
        stride: batch.stride,
    };
    if threads > 1 {
        bank.workspaces.reserve(threads.min(batch.count), job.workspace_len())?;
    }
    parallel::for_each(threads, (0..batch.count).step_by(share), |first| {
        bank.workspaces.with(job.workspace_len(), |workspace| {
            for signal in first..batch.count.min(first + share) {
                let (input, output) =
                    (input.skip(signal * batch.distance), output.skip(signal * batch.distance));
                // SAFETY: the views' signals share no value, and each goes to one task.
                unsafe {
                    match direction {
                        Direction::Forward => job.forward(input, output, Shared(workspace))?,
                        Direction::Inverse => job.inverse(input, output, Shared(workspace))?,
                    }
                }
            }
            Ok(())
        })
    })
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
