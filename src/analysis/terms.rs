//! k-term approximations: their terms, their errors, and the k that an error calls for.

use super::selection::{Cutoff, rank};
use crate::base::error::{Result, ensure};
use crate::base::memory;
use crate::base::real::Real;
use crate::base::strided::{Arrays, InOut, Output};
use crate::transform::{InBasis, Plan};

fn ranks<T: Real>(values: &[T]) -> Result<Vec<u64>> {
    memory::collect(values.iter().map(|&value| rank(value)))
}

/// A function from a rank to its square, in units of the largest so that sums stay in range.
fn energy_of(ranks: &[u64]) -> impl Fn(&u64) -> f64 + Copy + use<> {
    let unit = f64::from_bits(ranks.iter().copied().max().unwrap_or(0).max(1));
    move |&rank| {
        let scaled = f64::from_bits(rank) / unit;
        scaled * scaled
    }
}

impl Plan {
    /// The signal's `k` largest terms. Of equal magnitudes, the lower index is kept.
    pub fn filter<T: Real>(&self, arrays: Arrays<T>, k: usize) -> Result<()> {
        self.filter_into(self.one_signal(arrays)?, k)
    }

    pub(crate) fn filter_into<T: Real>(&self, signals: InOut<T>, k: usize) -> Result<()> {
        self.check_term_count(k)?;
        if k == self.size() {
            self.analyze(InBasis::Own, signals.input())?;
            signals.copy();
            return Ok(());
        }
        self.edit_coefficients(signals, &|coefficients| {
            Ok(Cutoff::find(coefficients, k)?.map(|cutoff| cutoff.apply(coefficients)).is_some())
        })
    }

    /// The k largest coefficients, in ascending order of index, where k is the length of `indices`
    /// and of `values`.
    pub fn terms<T: Real>(
        &self,
        signal: &[T],
        indices: &mut [i64],
        values: &mut [T],
    ) -> Result<()> {
        self.terms_into(signal, indices.into(), values.into())
    }

    pub(crate) fn terms_into<T: Real>(
        &self,
        signal: &[T],
        mut indices: Output<i64>,
        mut values: Output<T>,
    ) -> Result<()> {
        let k = self.check_terms(indices.size(), values.size())?;
        let coefficients = self.analyze(InBasis::Own, signal.into())?;
        let cutoff = Cutoff::find(&coefficients, k)?.expect("the coefficients are finite");
        let kept = coefficients
            .into_iter()
            .enumerate()
            .filter(|&(index, value)| cutoff.keeps(index, value));
        for (term, (index, value)) in kept.enumerate() {
            indices.set(term, index as i64);
            values.set(term, value);
        }
        Ok(())
    }

    /// The signal whose only coefficients are these, given in any order.
    pub fn from_terms<T: Real>(
        &self,
        indices: &[i64],
        values: &[T],
        signal: &mut [T],
    ) -> Result<()> {
        self.synthesize_terms(indices, values, signal.into())
    }

    pub(crate) fn synthesize_terms<T: Real>(
        &self,
        indices: &[i64],
        values: &[T],
        signal: Output<T>,
    ) -> Result<()> {
        self.check_terms(indices.len(), values.len())?;
        let n = self.size();
        let mut coefficients = memory::filled(n, T::default())?;
        let mut seen = memory::filled(n, false)?;
        for (at, (&index, &value)) in indices.iter().zip(values).enumerate() {
            ensure!(
                (0..n as i64).contains(&index),
                Argument,
                "indices[{at}] is {index}, out of range for {n} coefficients numbered from 0"
            );
            ensure!(
                !std::mem::replace(&mut seen[index as usize], true),
                Argument,
                "indices[{at}] repeats the index {index}"
            );
            coefficients[index as usize] = value;
        }
        self.synthesize(InBasis::Own, &coefficients, signal)
    }

    /// The smallest k for which ‖u − v‖ ≤ `error` · ‖u‖, where v is [`Plan::filter`] of the signal u.
    pub fn terms_needed<T: Real>(&self, signal: &[T], error: f64) -> Result<usize> {
        ensure!(error >= 0.0, Argument, "the error is {error}; it must be 0 or more");
        let mut ranks = ranks(&self.analyze(InBasis::Own, signal.into())?)?;
        if error >= 1.0 {
            return Ok(0);
        }
        let energy = energy_of(&ranks);
        let mut allowance = error * error * ranks.iter().map(energy).sum::<f64>();
        if allowance == 0.0 {
            return Ok(ranks.iter().filter(|&&rank| rank > 0).count());
        }
        // Halving the undecided coefficients each time takes linear time in all.
        let (mut needed, mut undecided) = (0, &mut ranks[..]);
        while !undecided.is_empty() {
            let (smaller, median, larger) = undecided.select_nth_unstable(undecided.len() / 2);
            let dropped = smaller.iter().map(energy).sum::<f64>() + energy(median);
            if dropped <= allowance {
                (allowance, undecided) = (allowance - dropped, larger);
            } else {
                (needed, undecided) = (needed + 1 + larger.len(), smaller);
            }
        }
        Ok(needed)
    }

    /// Sets `errors[k]` to ‖u − v‖ / ‖u‖ for every k from 0 to n, where v is [`Plan::filter`] of the
    /// signal u. A signal of zeros has no error at any k.
    pub fn error_curve<T: Real>(&self, signal: &[T], errors: &mut [T]) -> Result<()> {
        self.error_curve_into(signal, errors.into())
    }

    pub(crate) fn error_curve_into<T: Real>(
        &self,
        signal: &[T],
        mut errors: Output<T>,
    ) -> Result<()> {
        let n = self.size();
        ensure!(
            errors.size() == n + 1,
            Argument,
            "errors has {} entries; k from 0 to {n} takes {}",
            errors.size(),
            n + 1
        );
        let mut ranks = ranks(&self.analyze(InBasis::Own, signal.into())?)?;
        ranks.sort_unstable();
        let energy = energy_of(&ranks);
        let total = ranks.iter().map(energy).sum::<f64>().max(f64::MIN_POSITIVE);
        // Smallest first, so that small errors are not lost in cancellation.
        let mut dropped = 0.0;
        errors.set(n, T::default());
        for (k, rank) in (0..n).rev().zip(&ranks) {
            dropped += energy(rank);
            errors.set(k, T::from_f64((dropped / total).sqrt()));
        }
        Ok(())
    }

    /// The basis vector of one coefficient.
    pub fn basis_vector<T: Real>(&self, index: usize, vector: &mut [T]) -> Result<()> {
        self.basis_vector_into(index, vector.into())
    }

    pub(crate) fn basis_vector_into<T: Real>(&self, index: usize, vector: Output<T>) -> Result<()> {
        let n = self.size();
        ensure!(
            index < n,
            Argument,
            "index is {index}, out of range for {n} coefficients numbered from 0"
        );
        self.synthesize_terms(&[index as i64], &[T::from_f64(1.0)], vector)
    }

    pub(crate) fn check_term_count(&self, k: usize) -> Result<usize> {
        ensure!(k <= self.size(), Argument, "k is {k}; it must be from 0 to {}", self.size());
        Ok(k)
    }

    fn check_terms(&self, indices: usize, values: usize) -> Result<usize> {
        ensure!(indices == values, Argument, "there are {indices} indices and {values} values");
        self.check_term_count(indices)
    }
}
