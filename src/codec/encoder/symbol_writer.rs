//! Collects symbols and raw bits. rANS decodes in the reverse of the order in which it encodes, so
//! symbols wait as intervals until the end of their block. Nothing here allocates.

use crate::base::envelope::Writer;
use crate::base::error::Result;
use crate::base::memory::{self, held};
use crate::codec::v1::entropy::{Interval, MOST_BITS, PRECISION};
use crate::codec::v2::symbols::{BLOCK, Symbols, first_states};
use crate::simd::lanes::LANES;

/// A group has three symbols of its own and a flag for its labels, and each lane a token and four
/// flags. A lane's raw bits are a label, and then a long residual or a value.
const GROUP_SYMBOLS: usize = 4 + 5 * LANES;
const GROUP_BYTES: usize = 10 * LANES + size_of::<u64>();
/// Buffers are cleared this far ahead, so that most of their memory is never touched.
const CHUNK: usize = 4096;

/// Multiplying by 2⁴⁵/f, rounded up, divides exactly any state that has room for a symbol of
/// frequency f, in a third of a division's time. A symbol that is certain needs no quotient.
const RECIPROCAL_BITS: u32 = 32 + PRECISION;
static RECIPROCALS: [u64; 1 << PRECISION] = {
    let (mut table, mut frequency) = ([0; 1 << PRECISION], 1);
    while frequency < table.len() {
        table[frequency] = (1u64 << RECIPROCAL_BITS).div_ceil(frequency as u64);
        frequency += 1;
    }
    table
};

/// The symbols that a writer holds at once, for a segment of this many groups in all layers.
pub fn symbol_capacity(groups: usize) -> usize {
    groups.saturating_mul(GROUP_SYMBOLS).min(BLOCK) + GROUP_SYMBOLS
}

/// One segment's bytes, in the making.
pub struct CodedSegment {
    /// Longer than `bit_bytes` while they are written.
    bits: Vec<u8>,
    bit_bytes: usize,
    /// In the order in which they are read, which is from the end backwards.
    words: Vec<u16>,
    pub is_whole: bool,
    /// The sum of the squared errors, in steps.
    pub squared_error: f64,
}

impl CodedSegment {
    /// With room for as much as is worth writing of `values` values: a little more than they are raw.
    pub fn new(values: usize) -> Result<Self> {
        let bits = memory::with_capacity(values.saturating_mul(15) / 2 + 2 * GROUP_BYTES)?;
        let words = memory::with_capacity(values / 2 + 2 * GROUP_SYMBOLS)?;
        Ok(Self { bits, bit_bytes: 0, words, is_whole: false, squared_error: 0.0 })
    }

    pub fn size(&self) -> usize {
        self.bit_bytes + 2 * self.words.len()
    }

    pub fn write(&self, writer: &mut Writer) {
        writer.bytes(&self.bits[..self.bit_bytes]);
        writer.reversed_words(&self.words);
    }

    pub fn bytes(&self) -> usize {
        held(&self.bits) + held(&self.words)
    }
}

pub struct SymbolWriter<'a> {
    segment: &'a mut CodedSegment,
    /// The segment's raw bits and the block's symbols, held here so that their addresses can stay in
    /// registers. Both are longer than what has been written.
    bits: Vec<u8>,
    intervals: Vec<Interval>,
    lender: &'a mut Vec<Interval>,
    symbols: usize,
    bytes: usize,
    /// Bits that do not yet fill a byte.
    pending: u64,
    pending_count: u32,
    link: u32,
}

impl<'a> SymbolWriter<'a> {
    /// `intervals` has the segment's [`symbol_capacity`].
    pub fn new(segment: &'a mut CodedSegment, intervals: &'a mut Vec<Interval>, link: u32) -> Self {
        segment.words.clear();
        Self {
            bits: std::mem::take(&mut segment.bits),
            intervals: std::mem::take(intervals),
            segment,
            lender: intervals,
            symbols: 0,
            bytes: 0,
            pending: 0,
            pending_count: 0,
            link,
        }
    }

    /// Gives the buffers back. The segment is whole if the walk was, and there was room for it.
    pub fn finish(mut self, is_whole: bool, squared_error: f64) {
        self.segment.is_whole = is_whole && self.end_block();
        self.segment.bit_bytes = self.bytes + usize::from(self.pending_count > 0);
        self.segment.squared_error = squared_error;
        (self.segment.bits, *self.lender) = (self.bits, self.intervals);
    }

    /// False if the words do not fit.
    #[inline(never)]
    fn end_block(&mut self) -> bool {
        let (start, words) = (self.segment.words.len(), &mut self.segment.words);
        let [mut state, mut other] = first_states(self.link);
        for intervals in self.intervals[..self.symbols].rchunks(u8::MAX.into()) {
            // A symbol makes at most one word.
            let (mut made, mut count) = ([0; 256], 0u8);
            let mut encode = |state: u32, &Interval { start, frequency }: &Interval| {
                let frequency = u32::from(frequency);
                let is_full = state >> (32 - PRECISION) >= frequency;
                made[usize::from(count)] = state as u16;
                count += u8::from(is_full);
                let kept = std::hint::select_unpredictable(is_full, state >> 16, state);
                let reciprocal = RECIPROCALS[frequency as usize % RECIPROCALS.len()];
                let quotient = ((u64::from(kept) * reciprocal) >> RECIPROCAL_BITS) as u32;
                kept + u32::from(start) + quotient * ((1 << PRECISION) - frequency)
            };
            let (odd, pairs) = intervals.as_rchunks();
            for [first, second] in pairs.iter().rev() {
                other = encode(other, second);
                state = encode(state, first);
            }
            if let [interval] = odd {
                (state, other) = (encode(other, interval), state);
            }
            if words.len() + usize::from(count) > words.capacity() {
                return false;
            }
            words.extend_from_slice(&made[..count.into()]);
        }
        if words.len() + 4 > words.capacity() {
            return false;
        }
        words.extend([other, other >> 16, state, state >> 16].map(|half| half as u16));
        words[start..].reverse();
        self.symbols = 0;
        true
    }

    #[cold]
    fn make_room(&mut self) -> bool {
        fn lengthen<T: Copy + Default>(items: &mut Vec<T>, needed: usize) -> bool {
            items.resize((needed + CHUNK).max(items.len()).min(items.capacity()), T::default());
            items.len() >= needed
        }
        (self.symbols < BLOCK || self.end_block())
            && lengthen(&mut self.intervals, self.symbols + GROUP_SYMBOLS)
            && lengthen(&mut self.bits, self.bytes + GROUP_BYTES)
    }
}

impl Symbols for SymbolWriter<'_> {
    #[inline(always)]
    fn symbol(
        &mut self,
        symbol: usize,
        _: impl FnOnce(u32) -> usize,
        interval: impl FnOnce(usize) -> Interval,
    ) -> usize {
        self.intervals[self.symbols] = interval(symbol);
        self.symbols += 1;
        symbol
    }

    #[inline(always)]
    fn bits(&mut self, value: u64, count: u32) -> u64 {
        debug_assert!(count <= MOST_BITS && value >> count == 0);
        let (word, count) =
            (self.pending | value << self.pending_count, self.pending_count + count);
        self.bits[self.bytes..self.bytes + 8].copy_from_slice(&word.to_le_bytes());
        self.bytes += count as usize / 8;
        (self.pending, self.pending_count) = (word >> (count & !7), count % 8);
        value
    }

    #[inline(always)]
    fn next_group(&mut self) -> bool {
        let has_room = self.symbols + GROUP_SYMBOLS <= self.intervals.len()
            && self.bytes + GROUP_BYTES <= self.bits.len();
        (has_room && self.symbols < BLOCK) || self.make_room()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reciprocals_divide_the_largest_states_exactly() {
        for (frequency, &reciprocal) in (0u64..).zip(&RECIPROCALS).skip(1) {
            let end = frequency << (32 - PRECISION);
            for state in [end - 1, end - frequency, end - frequency - 1] {
                assert_eq!((state * reciprocal) >> RECIPROCAL_BITS, state / frequency);
            }
        }
    }
}
