//! The entropy coder's two sides behind one trait, so that the syntax of a group is written once.

use super::ans::{Interval, PRECISION, TOTAL};
use super::distributions::Selection;
use crate::simd::Vector;
use crate::simd::lanes::Words;

/// Each call is given what to write, which a reader ignores, and returns what was written or read.
pub trait Symbols {
    const IS_READER: bool;

    /// `find` gives the symbol whose `interval` holds a point below [`TOTAL`].
    fn symbol(
        &mut self,
        symbol: usize,
        find: impl FnOnce(u32) -> usize,
        interval: impl FnOnce(usize) -> Interval,
    ) -> usize;

    /// A token for each lane, from the lane's `sizes`. Their entries go to `entries`.
    fn tokens(&mut self, selection: &Selection, sizes: &Words, entries: &mut Words);

    /// Raw bits for each lane, at most [`LONGEST_FIELD`](crate::simd::LONGEST_FIELD), in place.
    fn bit_fields<V: Vector<f32>>(&mut self, fields: &mut Words, lengths: &Words);

    /// Up to 56 raw bits.
    fn bits(&mut self, value: u64, count: u32) -> u64;

    /// Comes before each group. It is false if there is no point in going on.
    fn next_group(&mut self) -> bool;

    /// An even number of raw bits, up to 64.
    fn wide_bits(&mut self, value: u64, count: u32) -> u64 {
        let half = count / 2;
        self.bits(value & ((1 << half) - 1), half) | self.bits(value >> half, half) << half
    }

    #[inline(always)]
    fn flag(&mut self, flag: &mut Flag, is_set: bool) -> bool {
        // Low states are the likelier, so a chance p takes about 2ᵖ − 1 of the points.
        let chance = flag.chance >> (Flag::PRECISION - PRECISION);
        let split = ((chance * (11 * TOTAL + 5 * chance)) >> (PRECISION + 4)).clamp(1, TOTAL - 1);
        let interval = |symbol| match symbol {
            1 => Interval { start: 0, frequency: split },
            _ => Interval { start: split, frequency: TOTAL - split },
        };
        let is_set = self.symbol(is_set.into(), |point| (point < split).into(), interval) == 1;
        flag.learn(is_set);
        is_set
    }
}

/// The chance that a yes or no is yes, learned from the earlier ones.
#[derive(Clone, Copy)]
pub struct Flag {
    chance: u32,
    count: u32,
}

impl Flag {
    const PRECISION: u32 = 24;
    pub const CERTAIN: u32 = 1 << Self::PRECISION;
    /// It forgets what lies about this many flags back.
    const MEMORY: u32 = 256;
    pub const EVEN: Self = Self::new(Self::CERTAIN / 2, 2);

    /// As if `count` flags had been seen.
    pub const fn new(chance: u32, count: u32) -> Self {
        Self { chance, count }
    }

    #[inline(always)]
    fn learn(&mut self, is_set: bool) {
        self.count = (self.count + 1).min(Self::MEMORY);
        let rate = self.count.ilog2();
        let (up, down) = ((Self::CERTAIN - self.chance) >> rate, self.chance >> rate);
        self.chance = if is_set { self.chance + up } else { self.chance - down };
    }
}
