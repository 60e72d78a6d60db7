//! All that a segment learns from the values that it has decoded. The encoder learns the same, so a
//! stream holds no weights and no tables, and a series keeps them from frame to frame.

use super::labels::{LABEL_TAPS, LabelFlags};
use super::quantizer::clamp;
use super::regression::{Regression, accumulate, sums_for};
use super::residuals::{CODED_BLOCK_FLAGS, CodedBlockFlags};
use super::symbols::Flag;
use crate::simd::lanes::{LANES, Lanes, Words, registers, sum};
use crate::simd::{Kernel, Vector};

/// The number of features of a forecast: from the layer alone, with a reference, and with the layer
/// before as well. `forecast.rs` says what they are.
pub const ALONE: usize = 2;
pub const REFERENCED: usize = 6;
pub const LAYERED: usize = 10;
/// The gate has a bias for each candidate but the first, and two exponents.
pub const GATE_BIASES: usize = 3;
pub const GATE_TERMS: usize = GATE_BIASES + 2;
pub const SCALE_TERMS: usize = 7;

const FIRST_SCALE_WEIGHTS: [f32; SCALE_TERMS] = [0.003, 0.5, 0.1, 0.005, 0.2, 0.1, 0.05];
/// A scale's weight stays between these multiples of its first value, so that it can always recover.
const SCALE_WEIGHT_LIMITS: [f32; 2] = [1.0 / 32.0, 4096.0];
const SCALE_RATE: f32 = 0.2;
/// A residual counts as at most this many times its scale, and 1.
const LARGEST_SURPRISE: f32 = 12.0;
const LARGEST_WEIGHT: f32 = 16.0;
const BIAS_LIMITS: [f32; 2] = [-12.0, 6.0];
const EXPONENT_LIMITS: [f32; 2] = [0.0, 4.0];
/// The variance, in squared steps, that quantising adds to a sample.
const QUANTIZATION_NOISE: f32 = 0.3;

/// What a layer has to draw on besides itself.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Situation {
    Alone,
    AfterLayer,
    AfterStep,
    AfterBoth,
}

#[derive(Clone, Copy)]
pub struct Model {
    /// One for each [`Situation`].
    pub forecasters: [Forecaster; 4],
    pub coded_block: CodedBlockFlags,
    /// By whether the last group was unchanged, and whether this one was a step ago.
    pub unchanged: [[Flag; 2]; 2],
    /// Without a reference, and with one.
    pub labels: [LabelFlags; 2],
}

impl Model {
    pub const NEW: Self = Self {
        forecasters: [
            Forecaster::new([0.25, 0.2, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0]),
            Forecaster::new([0.25, 0.2, 0.0, 0.0, 0.2, 0.0, 0.0, 0.0, 0.0, 0.0]),
            Forecaster::new([0.25, 0.2, 0.0, 0.0, 0.2, 0.0, 0.0, 0.0, 0.0, 0.0]),
            Forecaster::new([0.25, 0.2, 0.0, 0.0, 0.2, 0.0, 0.8, -0.3, 0.0, 0.0]),
        ],
        coded_block: CODED_BLOCK_FLAGS,
        unchanged: [[Flag::EVEN; 2]; 2],
        labels: [LabelFlags::NEW; 2],
    };
}

#[derive(Clone, Copy)]
pub struct Forecaster {
    pub fit: Regression<LAYERED>,
    pub gate: Regression<GATE_TERMS>,
    pub scale: [f32; SCALE_TERMS],
}

/// A group's forecast, in steps, and how it came about.
#[derive(Default)]
#[repr(C, align(64))]
pub struct Forecast {
    /// From the reference, or from the origin if there is none.
    pub change: Lanes<f32>,
    /// The expected magnitude of its error.
    pub scale: Lanes<f32>,
    /// The position of the reference.
    pub start: Lanes<f32>,
    /// The change as fitted, as the layer alone has it, and as interpolated.
    pub fitted: Lanes<f32>,
    pub spatial: Lanes<f32>,
    pub interpolated: Lanes<f32>,
    pub features: [Lanes<f32>; LAYERED],
    /// The derivatives of `change` by the gate's weights.
    pub gate_slopes: [Lanes<f32>; GATE_TERMS],
    /// Each term of `scale`, with its weight.
    pub scale_terms: [Lanes<f32>; SCALE_TERMS],
    /// The nearest taps' labels.
    pub tap_labels: [Words; LABEL_TAPS],
}

/// What became of a forecast.
#[derive(Default)]
#[repr(C, align(64))]
pub struct Outcome {
    /// In steps from the forecast.
    pub error: Lanes<f32>,
    /// The magnitude of the residual.
    pub size: Lanes<f32>,
}

/// The sums over the samples since the last update.
#[derive(Clone, Copy)]
#[repr(C, align(64))]
pub struct Sums {
    fit: [Lanes<f32>; sums_for(LAYERED)],
    gate: [Lanes<f32>; sums_for(GATE_TERMS)],
    /// For each term, the residuals that it is answerable for, and those that it expected.
    scale: [[Lanes<f32>; 2]; SCALE_TERMS],
}

impl Sums {
    pub const EMPTY: Self = Self {
        fit: [[0.0; LANES]; sums_for(LAYERED)],
        gate: [[0.0; LANES]; sums_for(GATE_TERMS)],
        scale: [[[0.0; LANES]; 2]; SCALE_TERMS],
    };
}

pub const fn scale_terms_for(features: usize) -> usize {
    if features == ALONE { 4 } else { SCALE_TERMS }
}

/// Adds the `lanes` of a group with `N` features to a batch.
pub struct Accumulation<'a, const N: usize> {
    pub sums: &'a mut Sums,
    pub forecast: &'a Forecast,
    pub outcome: &'a Outcome,
    /// The scales that the residuals were coded with.
    pub scales: &'a Lanes<f32>,
    pub lanes: u32,
}

impl<const N: usize> Kernel<f32> for Accumulation<'_, N> {
    type Output = ();

    #[inline(always)]
    fn run<V: Vector<f32>>(self) {
        let Self { sums, forecast, outcome, scales, lanes } = self;
        for at in registers::<f32, V>() {
            let load = |lanes: &Lanes<f32>| V::load(&lanes[at..]);
            let one = V::splat(1.0).select(lanes >> at, V::splat(0.0));
            let (scale, error) = (load(&forecast.scale), load(&outcome.error));
            // A sample weighs 1 / variance, and less if it is far out.
            let variance = V::splat(QUANTIZATION_NOISE) + scale * scale;
            let weight = |error: V| one / (variance + V::splat(0.5) * error * error);
            let fit_error = (load(&forecast.change) - load(&forecast.fitted)) + error;
            accumulate::<V, N>(&mut sums.fit, &forecast.features, at, weight(fit_error), fit_error);
            if const { N > ALONE } {
                let slopes = &forecast.gate_slopes;
                accumulate::<V, GATE_TERMS>(&mut sums.gate, slopes, at, weight(error), error);
            }

            // The likelihood of a geometric distribution of mean s peaks where, for each term t of s,
            // Σ t/s · size/(1 + s) = Σ t/s · s/(1 + s).
            let mean = load(scales);
            let size = load(&outcome.size).min(V::splat(LARGEST_SURPRISE) * mean + V::splat(1.0));
            let weight = one / (scale * (V::splat(1.0) + mean));
            let (seen, expected) = (weight * size, weight * mean);
            for (pair, term) in
                sums.scale.iter_mut().zip(&forecast.scale_terms[..scale_terms_for(N)])
            {
                (load(&pair[0]) + load(term) * seen).store(&mut pair[0][at..]);
                (load(&pair[1]) + load(term) * expected).store(&mut pair[1][at..]);
            }
        }
    }
}

impl Forecaster {
    const fn new(fit: [f32; LAYERED]) -> Self {
        let gate = Regression::new([0.0, 0.0, 0.0, 1.0, 1.0]);
        Self { fit: Regression::new(fit), gate, scale: FIRST_SCALE_WEIGHTS }
    }
}

/// Learns from a batch of groups with `N` features, and empties it.
pub struct Update<'a, const N: usize> {
    pub forecaster: &'a mut Forecaster,
    pub sums: &'a mut Sums,
}

impl<const N: usize> Kernel<f32> for Update<'_, N> {
    type Output = ();

    #[inline(always)]
    fn run<V: Vector<f32>>(self) {
        let Self { forecaster: Forecaster { fit, gate, scale }, sums } = self;
        fit.update(&sums.fit, N, |_| [-LARGEST_WEIGHT, LARGEST_WEIGHT]);
        sums.fit[..sums_for(N)].fill([0.0; LANES]);
        if const { N > ALONE } {
            let limits = |term| if term < GATE_BIASES { BIAS_LIMITS } else { EXPONENT_LIMITS };
            gate.update(&sums.gate, GATE_TERMS, limits);
            sums.gate.fill([0.0; LANES]);
        }
        for term in 0..scale_terms_for(N) {
            let (seen, expected) = (sum(&sums.scale[term][0]), sum(&sums.scale[term][1]));
            let factor = 1.0 + SCALE_RATE * (seen - expected) / (expected.sqrt() + 0.3);
            let limits = SCALE_WEIGHT_LIMITS.map(|limit| limit * FIRST_SCALE_WEIGHTS[term]);
            scale[term] = clamp(scale[term] * clamp(factor, [0.5, 2.0]), limits);
            sums.scale[term] = [[0.0; LANES]; 2];
        }
    }
}

/// Whether a group is sampled, and whether the batch is learned from after it. The first groups of a
/// frame are coarse and cover the whole segment, and teach the most, above all where there is no past.
#[inline(always)]
pub fn lesson(groups_before: usize, has_past: bool) -> (bool, bool) {
    let (sampled, batch) = match groups_before {
        ..64 if !has_past => (1, 4),
        ..512 => (if has_past { 4 } else { 2 }, 16),
        _ => (8, 64),
    };
    ((groups_before + 1) & (sampled - 1) == 0, (groups_before + 1) & (batch - 1) == 0)
}
