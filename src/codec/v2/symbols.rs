//! The entropy coder's two sides behind one trait, so that the syntax of a group is written once.
//!
//! A segment's bytes are raw bits, read forwards, and then the 16-bit words of two rANS states that
//! take turns, read backwards. The states start afresh after each block of symbols, which bounds the
//! writer's memory.

use crate::codec::v1::entropy::{Interval, LOWEST_STATE, PRECISION, SymbolReader};

/// The frequencies of an alphabet sum to at most this.
pub const TOTAL: u32 = 1 << PRECISION;
/// A block ends before the first group that finds this many symbols in it.
pub const BLOCK: usize = 1 << 14;

/// Each call is given what to write, which a reader ignores, and returns what was written or read.
pub trait Symbols {
    /// `find` gives the symbol whose `interval` holds a point below [`TOTAL`].
    fn symbol(
        &mut self,
        symbol: usize,
        find: impl FnOnce(u32) -> usize,
        interval: impl FnOnce(usize) -> Interval,
    ) -> usize;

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
        let split = (flag.chance >> (Flag::PRECISION - PRECISION)).clamp(1, TOTAL - 1);
        let interval = |symbol| match symbol {
            1 => Interval { start: 0, frequency: split as u16 },
            _ => Interval { start: split as u16, frequency: (TOTAL - split) as u16 },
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

/// Where the writer's states start in each block, and so where the reader's must end. That costs the
/// same whatever their low halves are, so they carry the checksum of the frame before.
pub fn first_states(link: u32) -> [u32; 2] {
    [LOWEST_STATE | link & 0xFFFF, LOWEST_STATE | link >> 16]
}

/// Any bytes at all decode to some symbols, and [`Reader::is_finished`] tells afterwards whether they
/// were a writer's.
pub struct Reader<'a> {
    rans: SymbolReader<'a>,
    link: u32,
    /// The symbols of this block so far.
    count: usize,
}

impl<'a> Reader<'a> {
    pub fn new(bytes: &'a [u8], link: u32) -> Self {
        Self { rans: SymbolReader::new(bytes), link, count: 0 }
    }

    pub fn is_finished(&self) -> bool {
        self.rans.states() == first_states(self.link) && self.rans.has_met()
    }
}

impl Symbols for Reader<'_> {
    #[inline(always)]
    fn symbol(
        &mut self,
        _: usize,
        find: impl FnOnce(u32) -> usize,
        interval: impl FnOnce(usize) -> Interval,
    ) -> usize {
        let symbol = find(self.rans.point());
        self.rans.advance(interval(symbol));
        self.count += 1;
        symbol
    }

    #[inline(always)]
    fn bits(&mut self, _: u64, count: u32) -> u64 {
        self.rans.bits(count)
    }

    #[inline(always)]
    fn next_group(&mut self) -> bool {
        if self.count < BLOCK {
            return true;
        }
        let is_sound = self.rans.states() == first_states(self.link);
        self.rans.take_states();
        self.count = 0;
        is_sound
    }
}
