//! Symbol frequencies that learn from what has been coded, so that a stream holds no tables.

use super::limits::PRECISION;
use crate::simd::lanes::first_above;

/// The largest alphabet.
pub const SYMBOLS: usize = 16;

const TOTAL: u32 = 1 << PRECISION;
/// What one occurrence adds to a count.
const OCCURRENCE: u16 = 16;
/// Counts are halved when their sum passes this, to follow a field from level to level.
const MEMORY: u32 = 1024 * OCCURRENCE as u32;
/// The most symbols between two refreshes of the frequencies.
const LONGEST_WAIT: u16 = 128;

/// A symbol's share of the points below the total.
#[derive(Clone, Copy, Default)]
#[repr(align(4))]
pub struct Interval {
    pub start: u16,
    pub frequency: u16,
}

#[derive(Clone, Copy)]
#[repr(C, align(32))]
pub struct Distribution {
    /// The sum of the frequencies up to and with each symbol.
    ends: [i16; SYMBOLS],
    intervals: [Interval; SYMBOLS],
    counts: [u16; SYMBOLS],
    timer: Timer,
    symbols: u16,
}

impl Distribution {
    /// Starts as if `strength` symbols had been seen, in the proportions of `prior`.
    pub fn new(prior: &[f32], strength: f32) -> Self {
        let scale = strength * f32::from(OCCURRENCE) / prior.iter().sum::<f32>();
        let mut counts = [0; SYMBOLS];
        for (count, share) in counts.iter_mut().zip(prior) {
            *count = (share * scale + 0.5) as u16;
        }
        let (ends, intervals) = Default::default();
        let symbols = prior.len() as u16;
        let mut fresh = Self { ends, intervals, counts, timer: Timer::default(), symbols };
        fresh.refresh();
        fresh
    }

    /// The symbol whose interval holds `point`. Those outside the alphabet have empty intervals.
    #[inline(always)]
    pub fn find(&self, point: u32) -> usize {
        first_above(&self.ends, point as i16)
    }

    /// Counts a symbol and returns its interval.
    #[inline(always)]
    pub fn take(&mut self, symbol: usize) -> Interval {
        self.counts[symbol % SYMBOLS] += OCCURRENCE;
        self.intervals[symbol % SYMBOLS]
    }

    /// Refreshes after each of the first symbols, and then ever more rarely.
    #[inline(always)]
    pub fn tick(&mut self) {
        if self.timer.is_due(LONGEST_WAIT) {
            self.refresh();
        }
    }

    /// Makes the frequencies follow the counts. Counts overflow unless it runs once in 1024 symbols.
    #[inline(never)]
    pub fn refresh(&mut self) {
        let symbols = usize::from(self.symbols);
        let sum: u32 = self.counts.iter().map(|&count| u32::from(count)).sum();
        // Every symbol keeps a frequency of 1, and the rest is shared out by count.
        let scale = ((TOTAL - symbols as u32) << 16).div_ceil(sum);
        let (mut counted, mut start) = (0, 0);
        for symbol in 0..SYMBOLS {
            counted += u32::from(self.counts[symbol]);
            let end = ((counted * scale) >> 16) + symbols.min(symbol + 1) as u32;
            self.ends[symbol] = end as i16;
            self.intervals[symbol] =
                Interval { start: start as u16, frequency: (end - start) as u16 };
            start = end;
        }
        if sum > MEMORY {
            self.counts = self.counts.map(|count| count.div_ceil(2));
        }
    }
}

/// Falls due at intervals that grow by a quarter, since the first symbols teach the most.
#[derive(Clone, Copy, Default)]
pub struct Timer {
    wait: u16,
    countdown: u16,
}

impl Timer {
    #[inline(always)]
    pub fn is_due(&mut self, longest_wait: u16) -> bool {
        let is_due = self.countdown == 0;
        if is_due {
            self.wait = (self.wait + self.wait / 4 + 1).min(longest_wait);
            self.countdown = self.wait;
        }
        self.countdown -= 1;
        is_due
    }
}
