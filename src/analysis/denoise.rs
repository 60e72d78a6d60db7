//! Denoising: shrinking the coefficients that are mostly noise.

use super::components::Components;
use super::noise::{deviation, largest_magnitude, noisy_magnitudes};
use super::stein::shrink_band;
use crate::base::error::{Result, ensure};
use crate::base::memory;
use crate::base::real::Real;
use crate::base::strided::{Arrays, InOut};
use crate::transform::{InBasis, Plan, all_finite, not_finite};

/// What denoising does to a coefficient above the threshold. Those up to it become zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Shrinkage {
    /// Keeps it.
    Hard,
    /// Moves it towards zero by the threshold.
    Soft,
}

impl Plan {
    /// The universal threshold σ √(2 ln n) for white noise, with σ estimated from the median magnitude
    /// of the finest wavelet coefficients, apart from regions where the signal is constant. It is 0 on a
    /// graph with no edges.
    pub fn estimate_threshold<T: Real>(&self, signal: &[T]) -> Result<f64> {
        let signal = memory::collect(signal.iter().map(|value| value.to_f64()))?;
        let coefficients = self.analyze(InBasis::Wavelet, signal.as_slice().into())?;
        if self.levels() == 0 {
            return Ok(0.0);
        }
        let volumes = self.stored_volumes().iter().chain(std::iter::repeat(&1.0));
        let largest = largest_magnitude(signal.iter().zip(volumes).map(|(u, v)| u * v.sqrt()));
        let sigma = deviation(&mut noisy_magnitudes(&coefficients[self.band(0)], largest)?);
        Ok(sigma * (2.0 * (self.size() as f64).ln()).sqrt())
    }

    /// Shrinks the coefficients in this plan's basis, and keeps the mean of every component.
    pub fn denoise<T: Real>(
        &self,
        arrays: Arrays<T>,
        shrinkage: Shrinkage,
        threshold: f64,
    ) -> Result<()> {
        self.denoise_into(self.one_signal(arrays)?, shrinkage, threshold)
    }

    pub(crate) fn denoise_into<T: Real>(
        &self,
        signals: InOut<T>,
        shrinkage: Shrinkage,
        threshold: f64,
    ) -> Result<()> {
        ensure!(threshold >= 0.0, Argument, "the threshold is {threshold}; it must be 0 or more");
        let step = if shrinkage == Shrinkage::Soft { threshold } else { 0.0 };
        let mut signal = signals.input().to_vec()?;
        self.shrink(InBasis::Own, &mut signal, |coefficients| {
            for coefficient in coefficients {
                let value = coefficient.to_f64();
                let shrunk =
                    if value.abs() > threshold { value - step.copysign(value) } else { 0.0 };
                *coefficient = T::from_f64(shrunk);
            }
            Ok(())
        })?;
        signals.into_output().fill(signal);
        Ok(())
    }

    /// Removes white noise of unknown level, and keeps the mean of every component. A packet or an
    /// adapted plan uses its wavelet basis.
    pub fn denoise_auto<T: Real>(&self, arrays: Arrays<T>) -> Result<()> {
        self.denoise_auto_into(self.one_signal(arrays)?)
    }

    pub(crate) fn denoise_auto_into<T: Real>(&self, signals: InOut<T>) -> Result<()> {
        let mut signal = memory::collect(signals.input().values().map(T::to_f64))?;
        self.remove_noise(&mut signal)?;
        signals.into_output().fill(signal.into_iter().map(T::from_f64));
        Ok(())
    }

    fn remove_noise(&self, signal: &mut [f64]) -> Result<()> {
        let (gains, largest) = (self.noise_gains()?, largest_magnitude(signal.iter().copied()));
        self.shrink(InBasis::Wavelet, signal, |coefficients| {
            coefficients.iter_mut().zip(&gains).for_each(|(value, gain)| *value /= gain);
            let sigma = deviation(&mut noisy_magnitudes(&coefficients[self.band(0)], largest)?);
            for level in (0..self.levels()).filter(|_| sigma > 0.0) {
                shrink_band(&mut coefficients[self.band(level)], sigma)?;
            }
            coefficients.iter_mut().zip(&gains).for_each(|(value, gain)| *value *= gain);
            Ok(())
        })
    }

    /// Changes a signal's coefficients, and keeps the mean of every component. In classic and adapted
    /// bases a mean is spread over many coefficients, so the means are taken out first, and what the
    /// change does to them is undone after.
    fn shrink<T: Real>(
        &self,
        basis: InBasis,
        signal: &mut [T],
        change: impl FnOnce(&mut [T]) -> Result<()>,
    ) -> Result<()> {
        let components = Components::of(self)?;
        let means = components.means(signal)?;
        if !all_finite(&means) {
            return Err(not_finite(signal.iter().copied(), self.size()));
        }
        components.shift(signal, |component| -means[component]);
        let mut coefficients = self.analyze(basis, (&*signal).into())?;
        change(&mut coefficients)?;
        self.synthesize(basis, &coefficients, (&mut *signal).into())?;
        let drift = components.means(signal)?;
        components.shift(signal, |component| means[component] - drift[component]);
        Ok(())
    }
}
