//! Gains and energies by level, and denoising.
//!
//! A level's band spans the same space in every basis that has it, so the calls by level use the
//! cheapest, the wavelet basis, whatever the plan's own.

use crate::base::error::{Result, ensure};
use crate::base::memory;
use crate::base::real::Real;
use crate::base::strided::{Arrays, InOut, Output};
use crate::transform::{InBasis, Plan, all_finite, not_finite};

/// The median of |x| for a standard normal x.
const NORMAL_MEDIAN_MAGNITUDE: f64 = 0.674_489_750_196_081_7;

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

    /// The universal threshold σ √(2 ln n) for white noise, with σ estimated from the median
    /// magnitude of the finest wavelet coefficients. It is 0 on a graph with no edges.
    pub fn estimate_threshold<T: Real>(&self, signal: &[T]) -> Result<f64> {
        let mut coefficients = self.analyze(InBasis::Wavelet, signal.into())?;
        if self.levels() == 0 {
            return Ok(0.0);
        }
        let finest = &mut coefficients[self.band(0)];
        let magnitude = |value: &T| (*value).into().abs();
        let (_, median, _) =
            finest.select_nth_unstable_by_key(finest.len() / 2, |value| magnitude(value).to_bits());
        Ok(magnitude(median) / NORMAL_MEDIAN_MAGNITUDE * (2.0 * (self.size() as f64).ln()).sqrt())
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
        // In classic and adapted bases a mean is spread over many coefficients, so the means are
        // taken out first, and what shrinking does to them is undone after.
        let components = Components::of(self)?;
        let mut centred = signals.input().to_vec()?;
        let means = components.means(&centred)?;
        if !all_finite(&means) {
            return Err(not_finite(signals.input().values(), self.size()));
        }
        components.shift(&mut centred, |component| -means[component]);
        let mut coefficients = self.analyze(InBasis::Own, centred.as_slice().into())?;
        let step = if shrinkage == Shrinkage::Soft { threshold } else { 0.0 };
        for coefficient in &mut coefficients {
            let value: f64 = (*coefficient).into();
            *coefficient = T::from_f64(if value.abs() > threshold {
                value - step.copysign(value)
            } else {
                0.0
            });
        }
        self.synthesize(InBasis::Own, &coefficients, centred.as_mut_slice().into())?;
        let drift = components.means(&centred)?;
        components.shift(&mut centred, |component| means[component] - drift[component]);
        signals.into_output().fill(centred);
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

struct Components {
    of_vertex: Vec<u32>,
    sizes: Vec<f64>,
}

impl Components {
    fn of(plan: &Plan) -> Result<Self> {
        let mut of_vertex = memory::filled(plan.size(), 0)?;
        let mut sizes = memory::filled(plan.level_size(plan.levels())?, 0.0)?;
        plan.for_each_ancestor(plan.levels(), |vertex, component| {
            of_vertex[vertex] = component as u32;
            sizes[component] += 1.0;
        })?;
        Ok(Self { of_vertex, sizes })
    }

    /// A second round corrects the first for the rounding of long sums.
    fn means<T: Real>(&self, signal: &[T]) -> Result<Vec<f64>> {
        let mut means = memory::filled(self.sizes.len(), 0.0)?;
        for _ in 0..2 {
            let mut sums = memory::filled(self.sizes.len(), 0.0)?;
            for (&component, &value) in self.of_vertex.iter().zip(signal) {
                sums[component as usize] += value.into() - means[component as usize];
            }
            for ((mean, sum), size) in means.iter_mut().zip(sums).zip(&self.sizes) {
                *mean += sum / size;
            }
        }
        Ok(means)
    }

    fn shift<T: Real>(&self, signal: &mut [T], by: impl Fn(usize) -> f64) {
        for (&component, value) in self.of_vertex.iter().zip(signal) {
            *value = T::from_f64((*value).into() + by(component as usize));
        }
    }
}
