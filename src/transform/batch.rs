//! What every basis does around the transform of one signal: batches, threads, scratch space, volumes.
//!
//! A basis that is orthonormal in Σ vᵢuᵢwᵢ is a plainly orthonormal one for √v·u, so the forward
//! transform first multiplies by √v, and the inverse divides by it last.

#![allow(unsafe_code)]

use super::workspace::Workspaces;
use crate::base::error::Result;
use crate::base::parallel;
use crate::base::real::Real;
use crate::base::strided::{InOut, Input, Output};
use std::ops::Range;

/// A thread is worth starting for about this many values.
const VALUES_PER_THREAD: usize = 1 << 16;
/// Several tasks for each thread even out their ends.
const TASKS_PER_THREAD: usize = 4;
const RESCALED_AT_ONCE: usize = 256;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Direction {
    Forward,
    Inverse,
}

/// An orthogonal map of one signal.
pub trait Orthogonal: Sync {
    fn size(&self) -> usize;

    /// How many of `count` signals that lie side by side it takes at once.
    fn most_interleaved(&self, _count: usize) -> usize {
        1
    }

    /// The doubles of workspace that one signal needs on so many threads.
    fn workspace_len(&self, threads: usize) -> usize;

    /// # Safety
    /// The views are laid out alike and are the same or apart. They hold one signal of this size, or
    /// up to [`Orthogonal::most_interleaved`] at distance 1. The workspace has its length for each,
    /// is aligned to a cache line, and is the caller's alone.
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
    // A group is the signals that the map takes at once.
    let most = if batch.distance == 1 { map.most_interleaved(batch.count) } else { 1 };
    let groups = batch.count.div_ceil(most);
    let group_size = if most == 1 { 1 } else { batch.count.div_ceil(groups) };
    let threads = threads_for(n.saturating_mul(batch.count));
    let threads_per_group = if groups == 1 { threads } else { 1 };
    let workspace_len = map.workspace_len(threads_per_group).saturating_mul(group_size);
    let run_groups = |groups: Range<usize>| {
        workspaces.with(workspace_len, |workspace| {
            for first in groups.map(|group| group * group_size) {
                let group = first..batch.count.min(first + group_size);
                // SAFETY: the views' signals share no value, and each goes to one task. The output
                // is read as `written` only after all of it has been written.
                unsafe {
                    let (mut input, output) =
                        (inputs.signals(group.clone()), outputs.signals(group));
                    let written = Input::from_raw(output.address(0), n, output.batch());
                    if direction == Direction::Forward && !volumes.is_empty() {
                        rescale(input, &output, volumes, |value, root| value * root);
                        input = written;
                    }
                    map.apply(input, &output, direction, workspace, threads_per_group)?;
                    if direction == Direction::Inverse && !volumes.is_empty() {
                        rescale(written, &output, volumes, |value, root| value / root);
                    }
                }
            }
            Ok(())
        })
    };
    if threads == 1 || groups == 1 {
        return run_groups(0..groups);
    }
    workspaces.reserve(threads.min(groups), workspace_len)?;
    let share = groups.div_ceil(threads * TASKS_PER_THREAD);
    parallel::for_each(threads, (0..groups).step_by(share), |first| {
        run_groups(first..groups.min(first + share))
    })
}

/// How many threads are worth starting for so many values.
pub fn threads_for(values: usize) -> usize {
    match values / VALUES_PER_THREAD {
        0 | 1 => 1,
        most => parallel::threads().min(most),
    }
}

/// # Safety
/// No other thread uses the output.
unsafe fn rescale<T: Real>(
    input: Input<T>,
    output: &Output<T>,
    volumes: &[f64],
    by_root: impl Fn(f64, f64) -> f64,
) {
    // A run of vertices at a time, so that interleaved signals are read from memory once.
    for (run, volumes) in volumes.chunks(RESCALED_AT_ONCE).enumerate() {
        for signal in 0..input.batch().count {
            // SAFETY: the output is this thread's, and this is its only view in use.
            let (input, mut output) = (input.signal(signal), unsafe { output.signal(signal) });
            for (vertex, volume) in (run * RESCALED_AT_ONCE..).zip(volumes) {
                output.set(vertex, T::from_f64(by_root(input.get(vertex).to_f64(), volume.sqrt())));
            }
        }
    }
}
