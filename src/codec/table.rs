//! What encoder and decoder both know of a segment's earlier vertices, and predict from.
//!
//! A slot is one word, so that a tap costs one load: a position as an `f64` whose low 20 bits are
//! given up to the vertex's activity (the log of its residual) and a flag for holes.

#![allow(unsafe_code)]

use super::grid::Scale;
use super::lanes::{LANES, Lanes, each};
use super::predictor::{Pass, Segment, TAPS, WEIGHT_ONE, Weights};
use crate::error::Result;
use crate::memory;

/// Activity counts sixteenths of an octave. A sum over a stencil has weight 32 and fits 14 bits.
const MOST_ACTIVITY: u32 = 511;
const ACTIVITY_SUM: u64 = (1 << 14) - 1;
const HOLE: u64 = 1 << 14;
const NOTES: u64 = (1 << 20) - 1;
/// The weight of a stencil's sums.
pub const STENCIL_WEIGHT: u32 = 32;
/// Stands in for positions nearer 0, whose notes would make them subnormal.
const TINY: f64 = 1.0 / (1u128 << 100) as f64;
/// A residual of more steps belongs to an outlier, which must not drag its neighbours along.
pub const FARTHEST_RESIDUAL: f64 = (1u64 << 48) as f64;
/// The step at each level, in steps of the grid. Many vertices are predicted from a coarse one, so
/// it pays to place that one more exactly.
const REFINEMENT: [f64; 9] = [1.0, 1.0, 1.0, 1.0, 1.0, 0.875, 0.75, 0.625, 0.5];

pub struct Table<'a> {
    segment: &'a Segment,
    words: Vec<u64>,
    pub scale: Scale,
    /// The current pass's step, in steps of the grid.
    pub refinement: f64,
}

/// What a group's stencils say.
pub struct Forecast<const N: usize> {
    /// A position for each set of weights that was asked for.
    pub positions: [Lanes<f64>; N],
    /// Sums over the taps, in which the first four count four times and the next four twice.
    pub activity: Lanes<u32>,
    pub holes: Lanes<u32>,
}

impl<'a> Table<'a> {
    /// `earlier` holds the words of all earlier stages.
    pub fn new(segment: &'a Segment, earlier: &[u64], scale: Scale) -> Result<Self> {
        let mut words = memory::with_capacity(segment.table_len())?;
        words.resize(segment.slots(), 0);
        words.push(TINY.to_bits());
        words.extend(segment.imports.iter().map(|&slot| earlier[slot as usize]));
        Ok(Self { segment, words, scale, refinement: 1.0 })
    }

    /// Copies as many of the segment's own words as `later` has room for.
    pub fn export(&self, later: &mut [u64]) {
        later.copy_from_slice(&self.words[..later.len()]);
    }

    /// Residuals shrink from level to level, so the activity of earlier levels fades.
    #[inline(always)]
    pub fn begin(&mut self, pass: &Pass) {
        self.refinement = REFINEMENT[pass.level.min(REFINEMENT.len() - 1)];
        let (own, imported) = self.words.split_at_mut(self.segment.slots());
        for words in [&mut own[..pass.first_group * LANES], imported] {
            for word in words {
                *word -= u64::from(((*word as u32 & MOST_ACTIVITY) / 4).min(8));
            }
        }
    }

    #[inline(always)]
    fn gather(&self, slots: &Lanes<u16>) -> Lanes<u64> {
        debug_assert!(slots.iter().all(|&slot| usize::from(slot) < self.words.len()));
        // SAFETY: a segment's taps are below its `table_len`, which is the length of `words`.
        each(|lane| unsafe { *self.words.get_unchecked(usize::from(slots[lane])) })
    }

    #[inline(always)]
    pub fn forecast<const N: usize>(&self, group: usize, choices: [usize; N]) -> Forecast<N> {
        let taps = &self.segment.taps[group];
        let mut weights: [&Weights; N] = [&self.segment.weights[0][group]; N];
        for (weights, choice) in weights.iter_mut().zip(choices) {
            *weights = &self.segment.weights[choice][group];
        }
        let first = self.gather(&taps[0]);
        let mut notes = first;
        let mut positions = [[0.0; LANES]; N];
        for tap in 1..TAPS {
            if tap == 4 || tap == 8 {
                notes = each(|lane| notes[lane] << 1);
            }
            let words = self.gather(&taps[tap]);
            notes = each(|lane| notes[lane].wrapping_add(words[lane]));
            let rise = each(|lane| f64::from_bits(words[lane]) - f64::from_bits(first[lane]));
            for (sum, weights) in positions.iter_mut().zip(weights) {
                *sum = each(|lane| sum[lane] + f64::from(weights[tap - 1][lane]) * rise[lane]);
            }
        }
        for sum in &mut positions {
            *sum = each(|lane| {
                let rise = sum[lane] * (1.0 / f64::from(WEIGHT_ONE));
                self.scale.clamp(f64::from_bits(first[lane]) + rise)
            });
        }
        Forecast {
            positions,
            activity: each(|lane| (notes[lane] & ACTIVITY_SUM) as u32),
            holes: each(|lane| ((notes[lane] & NOTES) / HOLE) as u32),
        }
    }

    /// Stores a group that lies `residuals` away from `predicted`, in steps of the grid.
    #[inline(always)]
    pub fn record(
        &mut self,
        group: usize,
        predicted: &Lanes<f64>,
        residuals: &Lanes<f64>,
        activity: &Lanes<u32>,
    ) {
        // Where residuals are rare, a value lies nearer the prediction than the middle of its bin.
        let shrinkage = each(|lane| f64::from(40.0 / (128 + activity[lane] as i32) as f32));
        let words = each(|lane| {
            let (residual, most) = (residuals[lane], shrinkage[lane] * self.refinement);
            let size = residual.abs();
            let kept = (if size > most { size - most } else { 0.0 }).copysign(residual);
            pack(predicted[lane] + kept) | u64::from(activity_of(size as f32))
        });
        self.words[group * LANES..][..LANES].copy_from_slice(&words);
    }

    /// Makes holes of the lanes in `mask`, which have just been recorded at their predictions. Each
    /// passes its neighbours' activity on.
    pub fn mark_holes(&mut self, group: usize, mask: u32, activity: &Lanes<u32>) {
        for (lane, word) in self.words[group * LANES..][..LANES].iter_mut().enumerate() {
            if mask >> lane & 1 == 1 {
                *word |= HOLE | u64::from(activity[lane] / STENCIL_WEIGHT);
            }
        }
    }

    /// A hole's position is only a guess. When a vertex that read holes turns out elsewhere than
    /// predicted, they take the blame, and so come to continue the field smoothly.
    pub fn correct_holes(
        &mut self,
        group: usize,
        choice: usize,
        holes: &Lanes<u32>,
        residuals: &Lanes<f64>,
    ) {
        let (taps, weights) = (&self.segment.taps[group], &self.segment.weights[choice][group]);
        for lane in (0..LANES).filter(|&lane| holes[lane] > 0 && residuals[lane] != 0.0) {
            let mut shares = [1.0; TAPS];
            for (tap, row) in (1..).zip(weights) {
                shares[tap] = f64::from(row[lane]) / f64::from(WEIGHT_ONE);
                shares[0] -= shares[tap];
            }
            let slots = taps.iter().map(|row| usize::from(row[lane]));
            let mut doubt = 0.1;
            for (slot, share) in slots.clone().zip(&mut shares) {
                *share = if self.words[slot] & HOLE == 0 { 0.0 } else { *share };
                doubt += *share * *share;
            }
            for (slot, share) in slots.zip(shares).filter(|&(_, share)| share != 0.0) {
                let word = self.words[slot];
                let moved = f64::from_bits(word) + residuals[lane] * share / doubt;
                self.words[slot] = pack(self.scale.clamp(moved)) | word & NOTES;
            }
        }
    }
}

#[inline(always)]
fn pack(position: f64) -> u64 {
    (if position.abs() > TINY { position } else { TINY }).to_bits() & !NOTES
}

/// About 16 log₂(1 + 2 `size`), read off the exponent and the leading bits.
#[inline(always)]
pub fn activity_of(size: f32) -> u32 {
    (((1.0 + 2.0 * size).to_bits() - 1f32.to_bits()) >> 19).min(MOST_ACTIVITY)
}

/// The residual to record for a value that is stored exactly.
#[inline(always)]
pub fn exact_residual(position: f64, predicted: f64) -> f64 {
    let residual = position - predicted;
    if residual.abs() < FARTHEST_RESIDUAL { residual } else { 0.0 }
}
