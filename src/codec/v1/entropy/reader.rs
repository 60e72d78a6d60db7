//! Reads symbols and raw bits. Any bytes at all decode to some symbols, and
//! [`SymbolReader::is_finished`] tells afterwards whether they were a writer's.

use super::distribution::{Distribution, Interval};
use super::limits::{LOWEST_STATE, PRECISION};
use std::hint::select_unpredictable;

#[derive(Clone, Copy)]
pub struct SymbolReader<'a> {
    bytes: &'a [u8],
    /// The states take turns; `state` is next.
    state: u32,
    other: u32,
    /// The start of the words that have been read. It wraps around when they run out.
    words: usize,
    bit_count: usize,
}

impl<'a> SymbolReader<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        let words = bytes.len().wrapping_sub(8);
        let states = u64::from_le_bytes(window(bytes, words));
        Self { bytes, state: (states >> 32) as u32, other: states as u32, words, bit_count: 0 }
    }

    #[inline(always)]
    pub fn symbol(&mut self, distribution: &mut Distribution) -> usize {
        let symbol = self.token(distribution);
        distribution.tick();
        symbol
    }

    /// [`Self::symbol`] for inner loops, which leaves it to the caller to refresh `distribution`.
    #[inline(always)]
    pub fn token(&mut self, distribution: &mut Distribution) -> usize {
        let point = self.state % (1 << PRECISION);
        let symbol = distribution.find(point);
        let Interval { start, frequency } = distribution.take(symbol);
        let state = u32::from(frequency) * (self.state >> PRECISION) + (point - u32::from(start));
        let is_low = state < LOWEST_STATE;
        let next = self.words.wrapping_sub(2);
        let refilled = state << 16 | u32::from(u16::from_le_bytes(window(self.bytes, next)));
        self.words = select_unpredictable(is_low, next, self.words);
        (self.state, self.other) = (self.other, select_unpredictable(is_low, refilled, state));
        symbol
    }

    #[inline(always)]
    pub fn bits(&mut self, count: u32) -> u64 {
        let word = u64::from_le_bytes(window(self.bytes, self.bit_count / 8));
        let value = (word >> (self.bit_count % 8)) & ((1 << count) - 1);
        self.bit_count += count as usize;
        value
    }

    /// Whether every byte has been used once, and the states are back where the writer began.
    pub fn is_finished(&self) -> bool {
        [self.state, self.other] == [LOWEST_STATE; 2] && self.bit_count.div_ceil(8) == self.words
    }
}

/// The `N` bytes from `start` on, or zeros if they are not all there. The two states at the end
/// keep a sound segment's last raw bits clear of that.
#[inline(always)]
fn window<const N: usize>(bytes: &[u8], start: usize) -> [u8; N] {
    bytes.get(start..start.wrapping_add(N)).and_then(<[u8]>::first_chunk).copied().unwrap_or([0; N])
}
