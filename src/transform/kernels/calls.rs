//! From views to the passes, with the arithmetic that each call needs.

use super::arithmetic::{Arithmetic, Shared, Signal};
use super::interleaved::Interleaved;
use super::modes::{Costs, Plain};
use super::passes::{Passes, workspace_len};
use super::single::Single;
use crate::base::error::Result;
use crate::base::real::{Real, SampleType};
use crate::base::strided::{InOut, Input, Output, View, cast_mut};
use crate::simd::Dispatcher;
use crate::transform::bank::FilterBank;
use crate::transform::batch::{self, Direction, Orthogonal};
use crate::transform::pruning::Pruning;
use crate::transform::tiling::MOST_FIELDS;

/// Two fields fill no register, so they gain only once their rows are read from beyond the cache.
const FEWEST_VERTICES_FOR_TWO_FIELDS: usize = 1 << 15;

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

impl Orthogonal for Pruned<'_> {
    fn size(&self) -> usize {
        self.bank.tree.size()
    }

    fn most_interleaved(&self, count: usize) -> usize {
        let gains = count > 2 || self.size() >= FEWEST_VERTICES_FOR_TWO_FIELDS;
        if gains && self.pruning.splits_whole_levels() { MOST_FIELDS } else { 1 }
    }

    fn workspace_len(&self, _threads: usize) -> usize {
        workspace_len(self.bank)
    }

    unsafe fn apply<T: Real>(
        &self,
        input: Input<T>,
        output: &Output<T>,
        direction: Direction,
        workspace: *mut f64,
        threads: usize,
    ) -> Result<()> {
        let (bank, pruning, fields) = (self.bank, self.pruning, input.batch().count);
        let (input, output, dispatcher) = (rows_of(&input), rows_of(output), Dispatcher::current());
        let workspace = Shared(workspace.cast());
        // SAFETY: the views have n rows of `fields` consecutive values, and are the same or apart. The
        // workspace has its length for each field.
        unsafe {
            if fields == 1 {
                let arithmetic = Single { mode: Plain, dispatcher };
                run(
                    Passes { bank, pruning, arithmetic, threads, workspace },
                    input,
                    output,
                    direction,
                )
            } else {
                let arithmetic = Interleaved::new(fields, dispatcher);
                run(
                    Passes { bank, pruning, arithmetic, threads, workspace },
                    input,
                    output,
                    direction,
                )
            }
        }
    }
}

fn rows_of<T, Access>(view: &View<T, Access>) -> Signal<T> {
    Signal { start: Shared(view.address(0)), stride: view.batch().stride }
}

/// # Safety
/// As [`Passes`] says.
unsafe fn run<T: Real>(
    passes: Passes<T, impl Arithmetic<T>>,
    input: Signal<T>,
    output: Signal<T>,
    direction: Direction,
) -> Result<()> {
    // SAFETY: both directions need the same of the caller.
    unsafe {
        match direction {
            Direction::Forward => passes.forward(input, output),
            Direction::Inverse => passes.inverse(input, output),
        }
    }
}

/// Changes a signal's coefficients, or returns false if some are not finite.
pub type Edit<'a, T> = dyn Fn(&mut [T]) -> Result<bool> + 'a;

/// Takes one signal to its coefficients and, if the edit succeeds, back to the output.
pub fn edit<T: Real>(
    bank: &FilterBank,
    pruning: &Pruning,
    signals: &mut InOut<T>,
    edit: &Edit<T>,
) -> Result<bool> {
    // Not generic, so that other crates do not compile the kernels again.
    #[inline(never)]
    fn doubles(
        bank: &FilterBank,
        pruning: &Pruning,
        signals: InOut<f64>,
        edit: &Edit<f64>,
    ) -> Result<bool> {
        edit_in_workspace(bank, pruning, signals, edit)
    }
    #[inline(never)]
    fn floats(
        bank: &FilterBank,
        pruning: &Pruning,
        signals: InOut<f32>,
        edit: &Edit<f32>,
    ) -> Result<bool> {
        edit_in_workspace(bank, pruning, signals, edit)
    }
    match T::TYPE {
        SampleType::Double => {
            doubles(bank, pruning, signals.reborrow().cast(), &|values| edit(cast_mut(values)))
        }
        SampleType::Float => {
            floats(bank, pruning, signals.reborrow().cast(), &|values| edit(cast_mut(values)))
        }
    }
}

fn edit_in_workspace<T: Real>(
    bank: &FilterBank,
    pruning: &Pruning,
    signals: InOut<T>,
    edit: &Edit<T>,
) -> Result<bool> {
    // SAFETY: the kernels work through pointers, and make no slice of the input.
    let (input, output) = unsafe { signals.split() };
    let (n, arithmetic) =
        (bank.tree.size(), Single { mode: Plain, dispatcher: Dispatcher::current() });
    assert!(input.size() == n && input.batch().count == 1);
    bank.workspaces.with(workspace_len(bank), |workspace| {
        let scratch = Signal { start: Shared(workspace), stride: 1 };
        let passes = Passes {
            bank,
            pruning,
            arithmetic,
            threads: batch::threads_for(n),
            workspace: scratch.start,
        };
        // SAFETY: the views have n values, and the scratch rows are apart from both. The forward
        // transform writes all n of those rows, and nothing else uses them during the edit.
        unsafe {
            passes.forward(rows_of(&input), scratch)?;
            let is_finite = edit(std::slice::from_raw_parts_mut(workspace, n))?;
            if is_finite {
                passes.inverse(scratch, rows_of(&output))?;
            }
            Ok(is_finite)
        }
    })
}

/// Adds to `costs[node]` how much splitting that node raises the ℓ¹ norm of the signal's coefficients.
pub fn add_costs(bank: &FilterBank, input: Input<f64>, costs: &mut [f64]) -> Result<()> {
    let depth = bank.tree.depth();
    assert!(
        input.size() == bank.tree.size() && input.batch().count == 1 && costs.len() == 1 << depth
    );
    let arithmetic =
        Single { mode: Costs(Shared(costs.as_mut_ptr())), dispatcher: Dispatcher::current() };
    bank.workspaces.with(workspace_len(bank), |workspace| {
        let (pruning, workspace) = (&Pruning::packet(depth), Shared(workspace));
        let passes = Passes { bank, pruning, arithmetic, threads: 1, workspace };
        // SAFETY: the signal has n values, there is a sum for every node, and one thread runs.
        unsafe { passes.forward_apart(rows_of(&input), workspace) }
    })
}
