//! What encoder and decoder both know of a segment's earlier vertices, and predict from.
//!
//! A slot is one word, so that a tap costs one load: a position as an `f64` whose low 20 bits are
//! given up to notes, the vertex's activity (the log of its residual) and a flag for holes.

#![allow(unsafe_code)]

use super::grid::Scale;
use super::predictor::{CHOICES, LONG, NEAR_TAPS, Pass, SECOND, SHORT, Segment, TAPS, WEIGHT_ONE};
use crate::base::error::Result;
use crate::base::memory;
use crate::simd::lanes::{LANES, Lanes, prefetch, registers};
use crate::simd::register::{Portable, Register};

/// Activity counts sixteenths of an octave, in 9 bits. Its sum over a stencil fits 14.
const ACTIVITY: u64 = (1 << 9) - 1;
const ACTIVITY_SUM: u64 = (1 << 14) - 1;
const HOLE: u64 = 1 << 14;
const NOTES: u64 = (1 << 20) - 1;
/// The weight of a stencil's sums.
pub const STENCIL_WEIGHT: u32 = 32;
/// Added to a position's magnitude, so that its notes cannot make it subnormal.
const TINY: f64 = 1.0 / (1u128 << 100) as f64;
/// A residual of more steps belongs to an outlier, which must not drag its neighbours along.
pub const FARTHEST_RESIDUAL: f64 = (1u64 << 48) as f64;
/// The step at each level, in steps of the grid. Many vertices are predicted from a coarse one, so
/// it pays to place that one more exactly.
const REFINEMENT: [f64; 11] = [1.0, 1.0, 1.0, 1.0, 0.9375, 0.875, 0.8125, 0.75, 0.6875, 0.625, 0.5];
/// The variance of a residual where there are no holes, as a share of that of a hole's position.
const OWN_DOUBT: f64 = 0.1;
/// From here on an `f64`'s low bits are an integer.
const INTEGERS: f64 = (1u64 << 52) as f64;

pub struct Table<'a> {
    segment: &'a Segment,
    words: Vec<f64>,
    pub scale: Scale,
    /// The current pass's step, in steps of the grid.
    pub refinement: f64,
}

/// What a group's stencils say, under each set of weights that was asked for.
#[derive(Default)]
#[repr(C, align(64))]
pub struct Forecast {
    pub positions: [Lanes<f64>; CHOICES],
    pub notes: [Notes; CHOICES],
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
    pub fn holes(&self, lane: usize) -> u32 {
        ((self.0[lane].to_bits() & NOTES) / HOLE) as u32
    }

    #[inline(always)]
    pub fn total_activity<R: Register>(&self) -> u32 {
        let mut total = R::bits(0);
        for at in registers::<R>() {
            total = total.add_integers(R::load(&self.0[at..]) & R::bits(ACTIVITY_SUM));
        }
        sum_of(total) as u32
    }
}

impl<'a> Table<'a> {
    /// `earlier` holds the words of all earlier stages.
    pub fn new(segment: &'a Segment, earlier: &[f64], scale: Scale) -> Result<Self> {
        let mut words = memory::with_capacity(segment.table_len())?;
        words.resize(segment.slots(), 0.0);
        words.push(TINY);
        words.extend(segment.imports.iter().map(|&slot| earlier[slot as usize]));
        Ok(Self { segment, words, scale, refinement: 1.0 })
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
                *word = f64::from_bits(bits - ((bits & ACTIVITY) / 4).min(8));
            }
        }
    }

    /// Predicts a group with one set of weights.
    #[inline(always)]
    pub fn predict<R: Register>(&self, group: usize, choice: usize, forecast: &mut Forecast) {
        match choice {
            SHORT => self.predict_with::<R, { 1 << SHORT }>(group, forecast),
            LONG => self.predict_with::<R, { 1 << LONG }>(group, forecast),
            _ => self.predict_with::<R, { 1 << SECOND }>(group, forecast),
        }
    }

    /// Predicts a group with each set of weights that has its bit in `SETS`.
    #[inline(always)]
    pub fn predict_with<R: Register, const SETS: u8>(&self, group: usize, forecast: &mut Forecast) {
        R::call(
            #[inline(always)]
            || {
                let segment = self.segment;
                prefetch(&segment.near_taps, group + 2);
                if SETS == 1 << SHORT {
                    prefetch(&segment.short, group + 2);
                } else if SETS == 1 << SECOND {
                    prefetch(&segment.second, group + 2);
                } else {
                    prefetch(&segment.far_taps, group + 2);
                    prefetch(&segment.long, group + 2);
                }
                for at in registers::<R>() {
                    self.predict_lanes::<R, SETS>(group, at, forecast);
                }
            },
        )
    }

    #[inline(always)]
    fn predict_lanes<R: Register, const SETS: u8>(
        &self,
        group: usize,
        at: usize,
        forecast: &mut Forecast,
    ) {
        let wants = |choice: usize| SETS >> choice & 1 == 1;
        let Segment { near_taps, far_taps, short, long, second, .. } = self.segment;
        let (near, far) = (&near_taps[group], &far_taps[group]);
        let weights: [&[Lanes<i16>]; CHOICES] = [&short[group], &long[group], &second[group]];
        let first = self.gather::<R>(&near[0][at..]);
        let (mut inner, mut middle, mut outer) = (first, R::bits(0), R::bits(0));
        let mut sums = [R::splat(0.0); CHOICES];
        for tap in 1..NEAR_TAPS {
            let words = self.gather::<R>(&near[tap][at..]);
            let tier = if tap < NEAR_TAPS / 2 { &mut inner } else { &mut middle };
            *tier = tier.add_integers(words);
            for choice in 0..CHOICES {
                if wants(choice) {
                    sums[choice] = sums[choice]
                        + R::from_shorts(&weights[choice][tap - 1][at..]) * (words - first);
                }
            }
        }
        if wants(LONG) {
            for (slots, row) in far.iter().zip(&weights[LONG][NEAR_TAPS - 1..]) {
                let words = self.gather::<R>(&slots[at..]);
                outer = outer.add_integers(words);
                sums[LONG] = sums[LONG] + R::from_shorts(&row[at..]) * (words - first);
            }
        }

        let inner = inner.add_integers(inner);
        let near = inner.add_integers(middle);
        for (choice, sum) in sums.into_iter().enumerate() {
            if wants(choice) {
                let notes = near.add_integers(near).add_integers(if choice == LONG {
                    outer
                } else {
                    inner
                });
                notes.store(&mut forecast.notes[choice].0[at..]);
                let rise = sum * R::splat(1.0 / f64::from(WEIGHT_ONE));
                self.scale.clamp(first + rise).store(&mut forecast.positions[choice][at..]);
            }
        }
    }

    /// The words of some of the segment's taps.
    #[inline(always)]
    fn gather<R: Register>(&self, taps: &[u16]) -> R {
        debug_assert!(taps[..R::WIDTH].iter().all(|&tap| usize::from(tap) < self.words.len()));
        // SAFETY: a segment's taps are below its `table_len`, which is the length of `words`.
        unsafe { R::gather(&self.words, taps) }
    }

    /// Stores a group that lies `residuals` away from `predicted`, in steps of the grid.
    #[inline(always)]
    pub fn record<R: Register>(
        &mut self,
        group: usize,
        predicted: &Lanes<f64>,
        residuals: &Lanes<f64>,
        notes: &Notes,
    ) {
        let words = &mut self.words[group * LANES..][..LANES];
        for at in registers::<R>() {
            // Where residuals are rare, a value lies nearer the prediction than its bin's middle.
            let activity = R::load(&notes.0[at..]) & R::bits(ACTIVITY_SUM) | R::splat(INTEGERS);
            let shrinkage =
                R::splat(40.0 * self.refinement) / (activity - R::splat(INTEGERS - 128.0));
            let residual = R::load(&residuals[at..]);
            let size = (residual.abs() - shrinkage).max(R::splat(0.0));
            let position = R::load(&predicted[at..]) + (size | residual & R::splat(-0.0));
            (pack(position) | activity_of(size)).store(&mut words[at..]);
        }
    }

    /// [`Self::record`] for a group with no residuals.
    #[inline(always)]
    pub fn record_predicted<R: Register>(&mut self, group: usize, predicted: &Lanes<f64>) {
        let words = &mut self.words[group * LANES..][..LANES];
        for at in registers::<R>() {
            pack(R::load(&predicted[at..])).store(&mut words[at..]);
        }
    }

    /// Makes a hole of a lane that has just been recorded at its prediction. It passes its
    /// neighbours' activity on.
    #[inline(always)]
    pub fn mark_hole(&mut self, group: usize, lane: usize, notes: &Notes) {
        let word = &mut self.words[group * LANES + lane];
        let activity = u64::from(notes.activity(lane) / STENCIL_WEIGHT);
        *word = f64::from_bits(word.to_bits() | HOLE | activity);
    }

    /// A hole's position is only a guess. When a vertex that read holes turns out elsewhere than
    /// predicted, they take the blame, and so come to continue the field smoothly.
    pub fn correct_holes(
        &mut self,
        group: usize,
        choice: usize,
        notes: &Notes,
        residuals: &Lanes<f64>,
    ) {
        let taps = self.segment.near_taps[group].iter().chain(&self.segment.far_taps[group]);
        let weights = self.segment.weights(group, choice);
        for lane in (0..LANES).filter(|&lane| notes.holes(lane) > 0 && residuals[lane] != 0.0) {
            let mut shares = [0.0; TAPS];
            shares[0] = 1.0;
            for (tap, row) in (1..).zip(weights) {
                shares[tap] = f64::from(row[lane]) / f64::from(WEIGHT_ONE);
                shares[0] -= shares[tap];
            }
            let slots = taps.clone().map(|row| usize::from(row[lane]));
            let mut doubt = OWN_DOUBT;
            for (slot, share) in slots.clone().zip(&mut shares) {
                *share = if self.words[slot].to_bits() & HOLE == 0 { 0.0 } else { *share };
                doubt += *share * *share;
            }
            for (slot, share) in slots.zip(shares).filter(|&(_, share)| share != 0.0) {
                let word = Portable::splat(self.words[slot]);
                let moved =
                    self.scale.clamp(word + Portable::splat(residuals[lane] * share / doubt));
                self.words[slot] = (pack(moved) | word & Portable::bits(NOTES)).first();
            }
        }
    }
}

#[inline(always)]
fn pack<R: Register>(position: R) -> R {
    (position + (R::splat(TINY) | position & R::splat(-0.0))) & R::bits(!NOTES)
}

/// The integer near 16 log₂(1 + 2 `size`) that the exponent and the leading bits make.
#[inline(always)]
pub fn activity_of<R: Register>(size: R) -> R {
    let growth = (R::splat(1.0) + size + size).min(R::splat(u32::MAX.into()));
    growth.add_integers(R::bits(1f64.to_bits().wrapping_neg())).shift_right(48)
}

/// The sum of lanes that hold integers.
#[inline(always)]
pub fn sum_of<R: Register>(integers: R) -> u64 {
    let mut lanes = [0.0; LANES];
    integers.store(&mut lanes);
    lanes[..R::WIDTH].iter().map(|lane| lane.to_bits()).sum()
}

/// The residual to record for a value that is stored exactly.
#[inline(always)]
pub fn exact_residual(scale: &Scale, value: f64, predicted: f64) -> f64 {
    let residual = scale.position(Portable::splat(value)).first() - predicted;
    if residual.abs() < FARTHEST_RESIDUAL { residual } else { 0.0 }
}
