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
        let mut reader = Self { bytes, state: 0, other: 0, words: bytes.len(), bit_count: 0 };
        reader.take_states();
        reader
    }

    /// Starts both states from the next four words.
    pub fn take_states(&mut self) {
        self.words = self.words.wrapping_sub(8);
        let states = u64::from_le_bytes(window(self.bytes, self.words));
        (self.state, self.other) = ((states >> 32) as u32, states as u32);
    }

    pub fn states(&self) -> [u32; 2] {
        [self.state, self.other]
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
        let symbol = distribution.find(self.point());
        self.advance(distribution.take(symbol));
        symbol
    }

    /// The next symbol is the one whose interval holds this.
    #[inline(always)]
    pub fn point(&self) -> u32 {
        self.state % (1 << PRECISION)
    }

    /// Moves past the symbol whose interval holds [`Self::point`].
    #[inline(always)]
    pub fn advance(&mut self, Interval { start, frequency }: Interval) {
        let offset = self.point() - u32::from(start);
        let state = u32::from(frequency) * (self.state >> PRECISION) + offset;
        let is_low = state < LOWEST_STATE;
        let next = self.words.wrapping_sub(2);
        let refilled = state << 16 | u32::from(u16::from_le_bytes(window(self.bytes, next)));
        self.words = select_unpredictable(is_low, next, self.words);
        (self.state, self.other) = (self.other, select_unpredictable(is_low, refilled, state));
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
        self.states() == [LOWEST_STATE; 2] && self.has_met()
    }

    /// Whether the raw bits end where the words begin.
    pub fn has_met(&self) -> bool {
        self.bit_count.div_ceil(8) == self.words
    }
}

/// The `N` bytes from `start` on, or zeros if they are not all there. The two states at the end
/// keep a sound segment's last raw bits clear of that.
#[inline(always)]
fn window<const N: usize>(bytes: &[u8], start: usize) -> [u8; N] {
    window_or(bytes, start, missing_bytes)
}

/// The `N` bytes from `start` on, after one comparison, or `otherwise` if they are not all there.
#[inline(always)]
#[allow(unsafe_code)]
pub fn window_or<const N: usize>(
    bytes: &[u8],
    start: usize,
    otherwise: impl FnOnce() -> [u8; N],
) -> [u8; N] {
    if start < bytes.len().saturating_sub(N - 1) {
        // SAFETY: that leaves at least `N` bytes from `start` on.
        unsafe { bytes.as_ptr().add(start).cast::<[u8; N]>().read() }
    } else {
        otherwise()
    }
}

#[cold]
fn missing_bytes<const N: usize>() -> [u8; N] {
    [0; N]
}
