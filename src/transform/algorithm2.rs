//! The paper's Algorithm 2: into the frequency domain and back.

use super::batch::Direction;
use super::kernels::{self, Edit};
use super::plan::{Filters, Plan};
use super::pruning::Pruning;
use crate::base::error::{Error, Result, error};
use crate::base::memory;
use crate::base::real::Real;
use crate::base::strided::{Arrays, Batch, InOut, Input, Output};

/// Which basis on a plan's hierarchy some coefficients are in.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum InBasis {
    Own,
    /// The cheapest basis that has a band for each level. A smooth plan has only its own.
    Wavelet,
}

impl Plan {
    /// The coefficients of a signal. NaN and infinity spread as they do in an FFT.
    pub fn forward<T: Real>(&self, arrays: Arrays<T>) -> Result<()> {
        self.transform(self.one_signal(arrays)?, Direction::Forward, InBasis::Own)
    }

    /// The signal that has these coefficients.
    pub fn inverse<T: Real>(&self, arrays: Arrays<T>) -> Result<()> {
        self.transform(self.one_signal(arrays)?, Direction::Inverse, InBasis::Own)
    }

    /// [`Plan::forward`] of each signal in a batch. The input and the output are laid out alike.
    pub fn forward_batch<T: Real>(&self, arrays: Arrays<T>, batch: Batch) -> Result<()> {
        self.transform(InOut::new(arrays, self.size(), batch)?, Direction::Forward, InBasis::Own)
    }

    /// [`Plan::inverse`] of each signal in a batch. The input and the output are laid out alike.
    pub fn inverse_batch<T: Real>(&self, arrays: Arrays<T>, batch: Batch) -> Result<()> {
        self.transform(InOut::new(arrays, self.size(), batch)?, Direction::Inverse, InBasis::Own)
    }

    /// Every transform of every call passes through here.
    pub(crate) fn transform<T: Real>(
        &self,
        signals: InOut<T>,
        direction: Direction,
        basis: InBasis,
    ) -> Result<()> {
        match (&self.filters, basis) {
            (Filters::Smooth(bank), _) => bank.transform(signals, direction),
            (Filters::Channels(bank, pruning), InBasis::Own) => {
                kernels::transform(bank, pruning, signals, direction)
            }
            (Filters::Channels(bank, _), InBasis::Wavelet) => {
                kernels::transform(bank, &Pruning::wavelet(self.levels()), signals, direction)
            }
        }
    }

    /// The coefficients of one signal, for calls that rank or add them. Fails unless they are finite.
    pub(crate) fn analyze<T: Real>(&self, basis: InBasis, signal: Input<T>) -> Result<Vec<T>> {
        self.check_size(signal.size())?;
        let mut coefficients = memory::filled(self.size(), T::default())?;
        let both = InOut::apart(signal, coefficients.as_mut_slice().into());
        self.transform(both, Direction::Forward, basis)?;
        if all_finite(&coefficients) {
            Ok(coefficients)
        } else {
            Err(not_finite(signal.values(), self.size()))
        }
    }

    /// Transforms one signal, edits its coefficients and transforms them back. Fails as [`Plan::analyze`].
    pub(crate) fn edit_coefficients<T: Real>(
        &self,
        mut signals: InOut<T>,
        edit: &Edit<T>,
    ) -> Result<()> {
        match &self.filters {
            // This way stays in the plan's scratch space, which saves an allocation and a copy.
            Filters::Channels(bank, pruning) if bank.volumes.is_empty() => {
                match kernels::edit(bank, pruning, &mut signals, edit)? {
                    true => Ok(()),
                    false => Err(not_finite(signals.input().values(), self.size())),
                }
            }
            _ => {
                let mut coefficients = self.analyze(InBasis::Own, signals.input())?;
                edit(&mut coefficients)?;
                self.synthesize(InBasis::Own, &coefficients, signals.into_output())
            }
        }
    }

    /// The way back from [`Plan::analyze`].
    pub(crate) fn synthesize<T: Real>(
        &self,
        basis: InBasis,
        coefficients: &[T],
        signal: Output<T>,
    ) -> Result<()> {
        self.check_size(signal.size())?;
        self.transform(InOut::apart(coefficients.into(), signal), Direction::Inverse, basis)
    }
}

pub(crate) fn all_finite<T: Real>(values: &[T]) -> bool {
    // No early exit, so that the loop is vectorised.
    values.iter().fold(true, |finite, &value| finite & value.to_f64().is_finite())
}

/// Why a result computed from signals of `n` values each is not finite.
#[cold]
pub(crate) fn not_finite<T: Real>(signals: impl Iterator<Item = T>, n: usize) -> Error {
    match signals.enumerate().find(|(_, value)| !value.to_f64().is_finite()) {
        Some((at, value)) => error!(
            Argument,
            "signal {} is {value} at vertex {} (both counted from 0); this call needs finite values",
            at / n,
            at % n
        ),
        None => {
            error!(Argument, "the values are so large that their sums overflow; scale them down")
        }
    }
}
