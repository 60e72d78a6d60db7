//! What encoder and decoder both know of a segment's earlier vertices, and predict from.
//!
//! A slot is one word, so that a tap costs one load: a scaled value as an `f64` whose low 20 bits are
//! given up to notes, the vertex's activity (the log of its residual) and a flag for missing values.

#![allow(unsafe_code)]

use super::predictor::{CheckedSegment, LONG, SECOND, SHORT, TAPS};
use super::quantizer::Scaling;
use super::recipe::{fit::NEAR_TAPS, kriging::WEIGHT_ONE, schedule::Pass};
use crate::base::error::Result;
use crate::base::memory;
use crate::simd::lanes::{LANES, Lanes, prefetch, registers};
use crate::simd::{Portable, Vector};

/// Activity counts sixteenths of an octave, in 9 bits. Its sum over a stencil fits 14.
const ACTIVITY: u64 = (1 << 9) - 1;
const ACTIVITY_SUM: u64 = (1 << 14) - 1;
/// The bits of an activity that are a fraction of an octave.
const FRACTION_BITS: u32 = 4;
const MISSING: u64 = 1 << 14;
const NOTES: u64 = (1 << 20) - 1;
/// The weight of a stencil's sums.
pub const STENCIL_WEIGHT: u32 = 32;
/// Added to a scaled value's magnitude, so that its notes cannot make it subnormal.
const TINY: f64 = 1.0 / (1u128 << 100) as f64;
/// A residual of more steps belongs to an outlier, which must not drag its neighbours along.
pub const FARTHEST_RESIDUAL: f64 = (1u64 << 48) as f64;
/// The step at each level, in steps of the quantizer. Many vertices are predicted from a coarse one, so
/// it pays to place that one more exactly.
const REFINEMENT: [f64; 11] = [1.0, 1.0, 1.0, 1.0, 0.9375, 0.875, 0.8125, 0.75, 0.6875, 0.625, 0.5];
/// The variance of a residual where no value is missing, as a share of that of a missing value's guess.
const OWN_DOUBT: f64 = 0.1;
/// A recorded value is drawn towards its prediction by at most their ratio, in steps.
const SHRINKAGE: f64 = 40.0;
const SHRINKAGE_OFFSET: f64 = 128.0;
/// Each pass takes this part of all activity away, up to a limit.
const FADE_DIVISOR: u64 = 4;
const MOST_FADE: u64 = 8;
/// From here on an `f64`'s low bits are an integer.
const INTEGERS: f64 = (1u64 << 52) as f64;

pub struct Table<'a> {
    segment: &'a CheckedSegment,
    words: Vec<f64>,
    pub scaling: Scaling,
    /// The current pass's step, in steps of the quantizer.
    pub refinement: f64,
}

/// What a group's stencils say.
#[derive(Default)]
#[repr(C, align(64))]
pub struct Forecast {
    pub scaled: Lanes<f64>,
    pub notes: Notes,
}

/// The notes of a group's stencils, summed. Taps count 4, 2 and 1 times in tiers of 4, 4 and 8; with
/// short weights, 6 and 2 times.
#[derive(Default)]
pub struct Notes(Lanes<f64>);

impl Notes {
    #[inline(always)]
    pub fn activity(&self, lane: usize) -> u32 {
        (self.0[lane].to_bits() & ACTIVITY_SUM) as u32
    }

    #[inline(always)]
    pub fn missing(&self, lane: usize) -> u32 {
        ((self.0[lane].to_bits() & NOTES) / MISSING) as u32
    }

    #[inline(always)]
    pub fn total_activity<V: Vector>(&self) -> u32 {
        let mut total = V::bits(0);
        for at in registers::<f64, V>() {
            total = total.add_integers(V::load(&self.0[at..]) & V::bits(ACTIVITY_SUM));
        }
        sum_of(total) as u32
    }
}

impl<'a> Table<'a> {
    /// `earlier` holds the words of all earlier stages.
    pub fn new(segment: &'a CheckedSegment, earlier: &[f64], scaling: Scaling) -> Result<Self> {
        let mut words = memory::with_capacity(segment.table_len())?;
        words.resize(segment.slots(), 0.0);
        words.push(TINY);
        words.extend(segment.imports.iter().map(|&slot| earlier[slot as usize]));
        Ok(Self { segment, words, scaling, refinement: 1.0 })
    }

    /// Copies as many of the segment's own words as `later` has room for.
    pub fn export(&self, later: &mut [f64]) {
        later.copy_from_slice(&self.words[..later.len()]);
    }

    /// Residuals shrink from level to level, so the activity of earlier levels fades.
    #[inline(always)]
    pub fn begin(&mut self, pass: &Pass) {
        self.refinement = REFINEMENT[pass.level.min(REFINEMENT.len() - 1)];
        let (own, imported) = self.words.split_at_mut(self.segment.slots());
        for words in [&mut own[..pass.first_group * LANES], imported] {
            for word in words {
                let bits = word.to_bits();
                *word = f64::from_bits(bits - ((bits & ACTIVITY) / FADE_DIVISOR).min(MOST_FADE));
            }
        }
    }

    /// Predicts a group with one set of weights.
    #[inline(always)]
    pub fn predict<V: Vector>(&self, group: usize, choice: usize, forecast: &mut Forecast) {
        match choice {
            SHORT => self.predict_with::<V, SHORT>(group, forecast),
            LONG => self.predict_with::<V, LONG>(group, forecast),
            _ => self.predict_with::<V, SECOND>(group, forecast),
        }
    }

    #[inline(always)]
    fn predict_with<V: Vector, const CHOICE: usize>(&self, group: usize, forecast: &mut Forecast) {
        V::call(
            #[inline(always)]
            || {
                let segment = self.segment;
                prefetch(&segment.near_taps, group + 2);
                if CHOICE == SHORT {
                    prefetch(&segment.short, group + 2);
                } else if CHOICE == SECOND {
                    prefetch(&segment.second, group + 2);
                } else {
                    prefetch(&segment.far_taps, group + 2);
                    prefetch(&segment.long, group + 2);
                }
                for at in registers::<f64, V>() {
                    self.predict_lanes::<V, CHOICE>(group, at, forecast);
                }
            },
        )
    }

    /// With x the taps' words and w their weights, which sum to `WEIGHT_ONE`:
    ///
    /// `prediction = x[0] + Σ w[t] · (x[t] − x[0]) / WEIGHT_ONE`, over t ≥ 1 in order.
    ///
    /// The same words, added as integers, sum the notes.
    #[inline(always)]
    fn predict_lanes<V: Vector, const CHOICE: usize>(
        &self,
        group: usize,
        at: usize,
        forecast: &mut Forecast,
    ) {
        let segment = self.segment;
        let (near, far) = (&segment.near_taps[group], &segment.far_taps[group]);
        let weights = segment.weights(group, CHOICE);
        let first = self.gather::<V>(&near[0][at..]);
        let (mut inner, mut middle, mut outer) = (first, V::bits(0), V::bits(0));
        let mut sum = V::splat(0.0);
        for tap in 1..NEAR_TAPS {
            let words = self.gather::<V>(&near[tap][at..]);
            let tier = if tap < NEAR_TAPS / 2 { &mut inner } else { &mut middle };
            *tier = tier.add_integers(words);
            sum = sum + V::from_shorts(&weights[tap - 1][at..]) * (words - first);
        }
        if CHOICE == LONG {
            for (slots, row) in far.iter().zip(&weights[NEAR_TAPS - 1..]) {
                let words = self.gather::<V>(&slots[at..]);
                outer = outer.add_integers(words);
                sum = sum + V::from_shorts(&row[at..]) * (words - first);
            }
        }

        let inner = inner.add_integers(inner);
        let near = inner.add_integers(middle);
        let notes =
            near.add_integers(near).add_integers(if CHOICE == LONG { outer } else { inner });
        notes.store(&mut forecast.notes.0[at..]);
        let rise = sum * V::splat(1.0 / f64::from(WEIGHT_ONE));
        self.scaling.clamp(first + rise).store(&mut forecast.scaled[at..]);
    }

    /// The words of some of the segment's taps.
    #[inline(always)]
    fn gather<V: Vector>(&self, taps: &[u16]) -> V {
        // SAFETY: a checked segment's taps are below its `table_len`, which is the length of `words`.
        unsafe { V::gather(&self.words, taps) }
    }

    /// Stores a group that lies `residuals` away from `predicted`, in steps of the quantizer. Where
    /// residuals are rare, a value lies nearer the prediction than its bin's middle, so
    ///
    /// ```text
    /// size   = max(|residual| − SHRINKAGE · refinement / (activity + SHRINKAGE_OFFSET), 0)
    /// scaled = predicted + sign(residual) · size
    /// ```
    #[inline(always)]
    pub fn record<V: Vector>(
        &mut self,
        group: usize,
        predicted: &Lanes<f64>,
        residuals: &Lanes<f64>,
        notes: &Notes,
    ) {
        let words = &mut self.words[group * LANES..][..LANES];
        for at in registers::<f64, V>() {
            let activity = V::load(&notes.0[at..]) & V::bits(ACTIVITY_SUM) | V::splat(INTEGERS);
            let shrinkage = V::splat(SHRINKAGE * self.refinement)
                / (activity - V::splat(INTEGERS - SHRINKAGE_OFFSET));
            let residual = V::load(&residuals[at..]);
            let size = (residual.abs() - shrinkage).max(V::splat(0.0));
            let scaled = V::load(&predicted[at..]) + (size | residual & V::splat(-0.0));
            (pack(scaled) | activity_of(size)).store(&mut words[at..]);
        }
    }

    /// [`Self::record`] for a group with no residuals.
    #[inline(always)]
    pub fn record_predicted<V: Vector>(&mut self, group: usize, predicted: &Lanes<f64>) {
        let words = &mut self.words[group * LANES..][..LANES];
        for at in registers::<f64, V>() {
            pack(V::load(&predicted[at..])).store(&mut words[at..]);
        }
    }

    /// Marks as missing a lane that has just been recorded at its prediction. It passes its
    /// neighbours' activity on.
    #[inline(always)]
    pub fn mark_missing(&mut self, group: usize, lane: usize, notes: &Notes) {
        let word = &mut self.words[group * LANES + lane];
        let activity = u64::from(notes.activity(lane) / STENCIL_WEIGHT);
        *word = f64::from_bits(word.to_bits() | MISSING | activity);
    }

    /// A missing value's slot holds only a guess. When a vertex that read such slots turns out
    /// elsewhere than predicted, they take the blame, and so come to continue the field smoothly:
    ///
    /// `guess[t] += residual · w[t] / (OWN_DOUBT + Σ w²)`, over the missing taps t with weights w.
    pub fn correct_missing(
        &mut self,
        group: usize,
        choice: usize,
        notes: &Notes,
        residuals: &Lanes<f64>,
    ) {
        let taps = self.segment.near_taps[group].iter().chain(&self.segment.far_taps[group]);
        let weights = self.segment.weights(group, choice);
        for lane in (0..LANES).filter(|&lane| notes.missing(lane) > 0 && residuals[lane] != 0.0) {
            let mut shares = [0.0; TAPS];
            shares[0] = 1.0;
            for (tap, row) in (1..).zip(weights) {
                shares[tap] = f64::from(row[lane]) / f64::from(WEIGHT_ONE);
                shares[0] -= shares[tap];
            }
            let slots = taps.clone().map(|row| usize::from(row[lane]));
            let mut doubt = OWN_DOUBT;
            for (slot, share) in slots.clone().zip(&mut shares) {
                *share = if self.words[slot].to_bits() & MISSING == 0 { 0.0 } else { *share };
                doubt += *share * *share;
            }
            for (slot, share) in slots.zip(shares).filter(|&(_, share)| share != 0.0) {
                let word = Portable::splat(self.words[slot]);
                let moved =
                    self.scaling.clamp(word + Portable::splat(residuals[lane] * share / doubt));
                self.words[slot] = (pack(moved) | word & Portable::bits(NOTES)).first();
            }
        }
    }
}

#[inline(always)]
fn pack<V: Vector>(scaled: V) -> V {
    (scaled + (V::splat(TINY) | scaled & V::splat(-0.0))) & V::bits(!NOTES)
}

/// The integer near 16 log₂(1 + 2 `size`) that the exponent and the leading bits make.
#[inline(always)]
pub fn activity_of<V: Vector>(size: V) -> V {
    let growth = (V::splat(1.0) + size + size).min(V::splat(u32::MAX.into()));
    growth
        .add_integers(V::bits(1f64.to_bits().wrapping_neg()))
        .shift_right(f64::MANTISSA_DIGITS - 1 - FRACTION_BITS)
}

/// The sum of lanes that hold integers.
#[inline(always)]
pub fn sum_of<V: Vector>(integers: V) -> u64 {
    let mut lanes = [0.0; LANES];
    integers.store(&mut lanes);
    lanes[..V::WIDTH].iter().map(|lane| lane.to_bits()).sum()
}

/// The residual to record for a value that is stored exactly.
#[inline(always)]
pub fn exact_residual(scaling: &Scaling, value: f64, predicted: f64) -> f64 {
    let residual = scaling.scale(Portable::splat(value)).first() - predicted;
    if residual.abs() < FARTHEST_RESIDUAL { residual } else { 0.0 }
}
