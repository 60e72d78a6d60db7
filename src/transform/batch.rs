//! What every basis does around the transform of one signal: batches, threads, scratch space, volumes.
//!
//! A basis that is orthonormal in Σ vᵢuᵢwᵢ is a plainly orthonormal one for √v·u, so the forward
//! transform first multiplies by √v, and the inverse divides by it last.

#![allow(unsafe_code)]

use super::workspace::Workspaces;
use crate::base::error::Result;
use crate::base::parallel;
use crate::base::real::Real;
use crate::base::strided::{Batch, InOut, Input, Output};

/// A thread is worth starting for about this many values.
const VALUES_PER_THREAD: usize = 1 << 16;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Direction {
    Forward,
    Inverse,
}

/// An orthogonal map of one signal.
pub trait Orthogonal: Sync {
    fn size(&self) -> usize;

    /// The doubles of workspace that one signal needs on so many threads.
    fn workspace_len(&self, threads: usize) -> usize;

    /// # Safety
    /// The views hold one signal of this size at one stride, and are the same or apart. The workspace
    /// has its length, is aligned to a cache line, and is the caller's alone.
    unsafe fn apply<T: Real>(
        &self,
        input: Input<T>,
        output: &Output<T>,
        direction: Direction,
        workspace: *mut f64,
        threads: usize,
    ) -> Result<()>;
}

/// Transforms every signal of a batch. `volumes` is empty if all are 1.
pub fn run<T: Real>(
    map: &impl Orthogonal,
    workspaces: &Workspaces,
    volumes: &[f64],
    signals: InOut<T>,
    direction: Direction,
) -> Result<()> {
    // SAFETY: values are read and written one by one or through pointers, and no slice is made.
    let (inputs, outputs) = unsafe { signals.split() };
    let (n, batch) = (map.size(), inputs.batch());
    assert!(inputs.size() == n && batch == outputs.batch());
    if n == 0 || batch.count == 0 {
        return Ok(());
    }
    let threads = parallel::threads().min(n.saturating_mul(batch.count) / VALUES_PER_THREAD).max(1);
    let share = batch.count.div_ceil(threads * 4);
    let threads_per_signal = if batch.count == 1 { threads } else { 1 };
    let workspace_len = map.workspace_len(threads_per_signal);
    if threads > 1 {
        workspaces.reserve(threads.min(batch.count), workspace_len)?;
    }
    parallel::for_each(threads, (0..batch.count).step_by(share), |first| {
        workspaces.with(workspace_len, |workspace| {
            for signal in first..batch.count.min(first + share) {
                // SAFETY: the views' signals share no value, and each goes to one task. The output
                // is read as `written` only after all of it has been written.
                unsafe {
                    let (mut input, mut output) = (inputs.signal(signal), outputs.signal(signal));
                    let written =
                        Input::from_raw(output.address(0), n, Batch::single(batch.stride));
                    if direction == Direction::Forward && !volumes.is_empty() {
                        rescale(input, &mut output, volumes, |value, root| value * root);
                        input = written;
                    }
                    map.apply(input, &output, direction, workspace, threads_per_signal)?;
                    if direction == Direction::Inverse {
                        rescale(written, &mut output, volumes, |value, root| value / root);
                    }
                }
            }
            Ok(())
        })
    })
}

fn rescale<T: Real>(
    input: Input<T>,
    output: &mut Output<T>,
    volumes: &[f64],
    by_root: impl Fn(f64, f64) -> f64,
) {
    for (vertex, volume) in volumes.iter().enumerate() {
        output.set(vertex, T::from_f64(by_root(input.get(vertex).to_f64(), volume.sqrt())));
    }
}
