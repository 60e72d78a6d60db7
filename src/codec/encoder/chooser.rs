//! The encoder's choice of weights for each group. The stream records it, so this is not part of
//! the format. Comparing all sets takes up to three times as long as applying one, so it is done
//! only as often as it keeps paying.

use crate::codec::v1::predictor::{CHOICES, LONG, SHORT};
use crate::codec::v1::quantizer::Scaling;
use crate::codec::v1::table::{activity_of, sum_of};
use crate::simd::Vector;
use crate::simd::lanes::{Lanes, registers};

/// From this level up every group is compared: they are few, and many others depend on them.
const COARSE_LEVEL: usize = 4;
/// What a change of weights costs, in sixteenths of a bit.
const SWITCH_COST: u64 = 56;
/// At fine levels the short weights are taken whenever they miss no value by more steps than this.
const AMPLE: f64 = 0.375;
/// A group with residuals adds this to the doubt, and one that spent time on long weights adds 1.
const SURPRISE: u32 = 4;
/// Each comparison that changes nothing adds this to the patience, up to a limit.
const CALMING: u32 = 1;
const MOST_PATIENCE: u32 = 32;

#[derive(Default)]
pub struct Chooser {
    pub choice: usize,
    doubt: u32,
    patience: u32,
}

impl Chooser {
    #[inline(always)]
    pub fn wants_comparison(&self, level: usize) -> bool {
        self.doubt > self.patience || level >= COARSE_LEVEL
    }

    #[inline(always)]
    pub fn observe(&mut self, had_residuals: bool) {
        self.doubt += if had_residuals { SURPRISE } else { u32::from(self.choice == LONG) };
    }

    /// Picks the weights whose residuals have the smallest sum of logarithms.
    #[inline(always)]
    pub fn compare<V: Vector>(
        &mut self,
        level: usize,
        scaling: &Scaling,
        values: &Lanes<f64>,
        predictions: &[Lanes<f64>; CHOICES],
    ) {
        let (mut costs, mut short_miss) = ([V::bits(0); CHOICES], V::splat(0.0));
        for at in registers::<V>() {
            let position = scaling.scale(V::load(&values[at..]));
            for (choice, cost) in costs.iter_mut().enumerate() {
                let size = (position - V::load(&predictions[choice][at..])).abs();
                *cost = cost.add_integers(activity_of(size));
                if choice == SHORT {
                    short_miss = size.max(short_miss);
                }
            }
        }
        let mut best = (u64::MAX, SHORT);
        if level >= COARSE_LEVEL || V::splat(AMPLE).less(short_miss).signs() != 0 {
            for (choice, cost) in costs.into_iter().enumerate() {
                let switch = if choice == self.choice { 0 } else { SWITCH_COST };
                best = best.min((sum_of(cost) + switch, choice));
            }
        }
        let calmer = (self.patience + CALMING).min(MOST_PATIENCE);
        let patience = if best.1 == self.choice { calmer } else { 0 };
        *self = Self { choice: best.1, doubt: 0, patience };
    }
}
