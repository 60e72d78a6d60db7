//! The paper's Algorithm 2: into the frequency domain and back.

use super::pruning::Pruning;
use super::{Arrays, Batch, Plan, Real, kernels};
use crate::base::error::{Error, Result, ensure, error};
use crate::base::memory;

/// Which basis on a plan's hierarchy some coefficients are in.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum InBasis {
    Own,
    /// The cheapest basis that has a band for each level.
    Wavelet,
}

impl Plan {
    /// The coefficients of a signal. NaN and infinity spread as they do in an FFT.
    pub fn forward<T: Real>(&self, arrays: Arrays<T>) -> Result<()> {
        self.check_arrays(&arrays)?;
        self.forward_batch(arrays, Batch::SINGLE)
    }

    /// The signal that has these coefficients.
    pub fn inverse<T: Real>(&self, arrays: Arrays<T>) -> Result<()> {
        self.check_arrays(&arrays)?;
        self.inverse_batch(arrays, Batch::SINGLE)
    }

    /// [`Plan::forward`] of each signal in a batch. The input and the output are laid out alike.
    pub fn forward_batch<T: Real>(&self, arrays: Arrays<T>, batch: Batch) -> Result<()> {
        self.check_batch(&arrays, batch)?;
        kernels::transform::<T, false>(&self.program, &self.pruning, arrays, batch)
    }

    /// [`Plan::inverse`] of each signal in a batch. The input and the output are laid out alike.
    pub fn inverse_batch<T: Real>(&self, arrays: Arrays<T>, batch: Batch) -> Result<()> {
        self.check_batch(&arrays, batch)?;
        kernels::transform::<T, true>(&self.program, &self.pruning, arrays, batch)
    }

    fn check_batch<T>(&self, arrays: &Arrays<T>, batch: Batch) -> Result<()> {
        let span = batch.span(self.size())?;
        for len in arrays.lengths() {
            ensure!(len >= span, Argument, "an array has {len} values, but the batch needs {span}");
        }
        Ok(())
    }

    /// The coefficients, which must be finite, for calls that rank or add them.
    pub(crate) fn analyze<T: Real>(&self, basis: InBasis, signal: &[T]) -> Result<Vec<T>> {
        self.check_size(signal.len())?;
        let wavelet = Pruning::wavelet(self.levels());
        let pruning = if basis == InBasis::Own { &self.pruning } else { &wavelet };
        let mut coefficients = memory::filled(signal.len(), T::default())?;
        let arrays = Arrays::Separate(signal, &mut coefficients);
        kernels::transform::<T, false>(&self.program, pruning, arrays, Batch::SINGLE)?;
        if all_finite(&coefficients) {
            Ok(coefficients)
        } else {
            Err(not_finite(signal, signal.len()))
        }
    }

    /// The way back from [`Plan::analyze`].
    pub(crate) fn synthesize<T: Real>(
        &self,
        basis: InBasis,
        coefficients: &[T],
        signal: &mut [T],
    ) -> Result<()> {
        self.check_size(signal.len())?;
        let wavelet = Pruning::wavelet(self.levels());
        let pruning = if basis == InBasis::Own { &self.pruning } else { &wavelet };
        kernels::transform::<T, true>(
            &self.program,
            pruning,
            Arrays::Separate(coefficients, signal),
            Batch::SINGLE,
        )
    }
}

pub(crate) fn all_finite<T: Real>(values: &[T]) -> bool {
    // No early exit, so that the loop is vectorised.
    values.iter().fold(true, |finite, &value| finite & value.into().is_finite())
}

/// Why a result computed from signals of `n` values each is not finite.
#[cold]
pub(crate) fn not_finite<T: Real>(signals: &[T], n: usize) -> Error {
    match signals.iter().position(|&value| !value.into().is_finite()) {
        Some(at) => error!(
            Argument,
            "signal {} is {} at vertex {} (both counted from 0); this call needs finite values",
            at / n,
            signals[at],
            at % n
        ),
        None => {
            error!(Argument, "the values are so large that their sums overflow; scale them down")
        }
    }
}
