//! Gains and energies by level.
//!
//! A level's band spans the same space in every basis that has it, so the calls by level use the
//! cheapest, the wavelet basis, whatever the plan's own.

use crate::base::error::{Result, ensure};
use crate::base::real::Real;
use crate::base::strided::{Arrays, InOut, Output};
use crate::transform::{InBasis, Plan};

impl Plan {
    /// Multiplies each level's part of the signal by its gain. `gains` has `levels() + 1` entries:
    /// the finest level first, and the components' roots last.
    pub fn filter_levels<T: Real>(&self, arrays: Arrays<T>, gains: &[f64]) -> Result<()> {
        self.filter_levels_into(self.one_signal(arrays)?, gains)
    }

    pub(crate) fn filter_levels_into<T: Real>(
        &self,
        signals: InOut<T>,
        gains: &[f64],
    ) -> Result<()> {
        self.check_band_count("gains", gains.len())?;
        let mut coefficients = self.analyze(InBasis::Wavelet, signals.input())?;
        for (level, &gain) in gains.iter().enumerate() {
            ensure!(gain.is_finite(), Argument, "gains[{level}] is {gain}; gains must be finite");
            for coefficient in &mut coefficients[self.band(level)] {
                *coefficient = T::from_f64((*coefficient).into() * gain);
            }
        }
        self.synthesize(InBasis::Wavelet, &coefficients, signals.into_output())
    }

    /// The sum of squares of each level's part of the signal, in the order of the gains of
    /// [`Plan::filter_levels`].
    pub fn level_energies<T: Real>(&self, signal: &[T], energies: &mut [f64]) -> Result<()> {
        self.level_energies_into(signal, energies.into())
    }

    pub(crate) fn level_energies_into<T: Real>(
        &self,
        signal: &[T],
        mut energies: Output<f64>,
    ) -> Result<()> {
        self.check_band_count("energies", energies.size())?;
        let coefficients = self.analyze(InBasis::Wavelet, signal.into())?;
        for level in 0..energies.size() {
            let band = coefficients[self.band(level)].iter();
            energies.set(level, band.fold(0.0, |sum, &value| sum + value.into() * value.into()));
        }
        Ok(())
    }

    pub(crate) fn check_band_count(&self, name: &str, count: usize) -> Result<usize> {
        let needed = self.levels() + 1;
        ensure!(
            count == needed,
            Argument,
            "{name} has {count} entries, but the plan needs {needed}: one a level, and one for the means"
        );
        Ok(count)
    }
}
