//! Energies and gains by scale. On a graded mesh a level is no physical size, but a scale is.
//!
//! Like the calls by level, these use the wavelet basis of a packet or an adapted plan.

use crate::base::error::{Result, ensure};
use crate::base::memory;
use crate::base::real::Real;
use crate::base::strided::{Arrays, InOut, Output};
use crate::transform::{InBasis, Plan, all_finite, not_finite};

impl Plan {
    /// Adds up the squared coefficients of `count` signals, stored one after another, in bins of scale.
    /// Bin b runs from `edges[b]` to just below `edges[b + 1]`, and the last includes its upper edge.
    /// `terms` gets the number of one signal's coefficients in each bin. The means are in no bin.
    pub fn spectrum<T: Real>(
        &self,
        signals: &[T],
        count: usize,
        edges: &[f64],
        energies: &mut [f64],
        terms: Option<&mut [i64]>,
    ) -> Result<()> {
        self.spectrum_into(signals, count, edges, energies.into(), terms.map(Output::from))
    }

    pub(crate) fn spectrum_into<T: Real>(
        &self,
        signals: &[T],
        count: usize,
        edges: &[f64],
        mut energies: Output<f64>,
        terms: Option<Output<i64>>,
    ) -> Result<()> {
        let (n, bins) = (self.size(), energies.size());
        self.check_signals(signals.len(), count)?;
        check_edges(edges, bins)?;
        let lengths_agree = terms.as_ref().is_none_or(|terms| terms.size() == bins);
        ensure!(lengths_agree, Argument, "terms needs {bins} entries, as energies has");

        // One more bin takes what belongs to none.
        let (mut sums, mut counts) = (memory::filled(bins + 1, 0.0)?, memory::filled(bins + 1, 0)?);
        let (scales, means) = (self.scales_in(InBasis::Wavelet)?, self.band(self.levels()).end);
        let bin_of = |&scale: &f64| match (edges[0]..=edges[bins]).contains(&scale) {
            true => edges[1..bins].partition_point(|&edge| edge <= scale),
            false => bins,
        };
        let wavelets_bins = memory::collect(scales[means..].iter().map(bin_of))?;
        wavelets_bins.iter().for_each(|&bin| counts[bin] += 1);
        if !all_finite(signals) {
            return Err(not_finite(signals.iter().copied(), n));
        }
        for signal in signals.chunks(n.max(1)) {
            let coefficients = self.analyze(InBasis::Wavelet, signal.into())?;
            for (&bin, value) in wavelets_bins.iter().zip(&coefficients[means..]) {
                sums[bin] += value.to_f64() * value.to_f64();
            }
        }
        energies.fill(sums);
        terms.into_iter().for_each(|mut terms| terms.fill(counts.iter().copied()));
        Ok(())
    }

    /// Multiplies each coefficient by a gain that depends on its scale. The gain is `gains[i]` at
    /// `scales[i]`, linear in the logarithm of scale between those, and constant beyond the ends. A scale
    /// given twice is a step. The means take the last gain, so a low-pass filter keeps the integral.
    pub fn filter_scales<T: Real>(
        &self,
        arrays: Arrays<T>,
        scales: &[f64],
        gains: &[f64],
    ) -> Result<()> {
        self.filter_scales_into(self.one_signal(arrays)?, scales, gains)
    }

    pub(crate) fn filter_scales_into<T: Real>(
        &self,
        signals: InOut<T>,
        scales: &[f64],
        gains: &[f64],
    ) -> Result<()> {
        check_table(scales, gains)?;
        let mut coefficients = self.analyze(InBasis::Wavelet, signals.input())?;
        let mut own_scales = self.scales_in(InBasis::Wavelet)?;
        own_scales[self.band(self.levels())].fill(f64::INFINITY);
        for (coefficient, scale) in coefficients.iter_mut().zip(own_scales) {
            *coefficient = T::from_f64(coefficient.to_f64() * gain_at(scale, scales, gains));
        }
        self.synthesize(InBasis::Wavelet, &coefficients, signals.into_output())
    }
}

fn gain_at(scale: f64, scales: &[f64], gains: &[f64]) -> f64 {
    let above = scales.partition_point(|&point| point <= scale);
    let Some(below) = above.checked_sub(1) else { return gains[0] };
    if above == scales.len() || gains[below] == gains[above] {
        return gains[below];
    }
    let [from, at, to] = [scales[below], scale, scales[above]].map(f64::ln);
    // Scales an ulp apart can have one logarithm.
    let share = if at > from { (at - from) / (to - from) } else { 0.0 };
    (1.0 - share) * gains[below] + share * gains[above]
}

fn check_edges(edges: &[f64], bins: usize) -> Result<()> {
    ensure!(bins > 0, Argument, "bins is 0; a spectrum needs at least 1");
    let count = edges.len();
    ensure!(
        count == bins + 1,
        Argument,
        "there are {count} edges, but {bins} bins need {}",
        bins + 1
    );
    ensure!(edges[0] >= 0.0, Argument, "edges[0] is {}; edges must be 0 or more", edges[0]);
    for (at, pair) in (1..).zip(edges.windows(2)) {
        let [before, edge] = [pair[0], pair[1]];
        ensure!(edge > before, Argument, "edges[{at}] is {edge} after {before}; edges must ascend");
    }
    Ok(())
}

fn check_table(scales: &[f64], gains: &[f64]) -> Result<()> {
    let count = gains.len();
    ensure!(scales.len() == count, Argument, "there are {} scales and {count} gains", scales.len());
    ensure!(count > 0, Argument, "the table of gains is empty; it needs at least 1 point");
    let mut before = 0.0;
    for (at, (&scale, gain)) in scales.iter().zip(gains).enumerate() {
        ensure!(
            scale > 0.0 && scale.is_finite() && scale >= before,
            Argument,
            "scales[{at}] is {scale}; scales must be positive and finite, and never fall"
        );
        ensure!(gain.is_finite(), Argument, "gains[{at}] is {gain}; gains must be finite");
        before = scale;
    }
    Ok(())
}
