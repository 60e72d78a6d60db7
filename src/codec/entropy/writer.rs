//! Collects symbols and raw bits. rANS decodes in the reverse of the order in which it encodes, so
//! symbols wait as intervals until the end.

use super::{Distribution, LOWEST_STATE, MOST_BITS, PRECISION};
use crate::error::Result;
use crate::memory;

#[derive(Default)]
pub struct SymbolWriter {
    /// Both are longer than what has been written, by what was last reserved.
    intervals: Vec<[u16; 2]>,
    bytes: Vec<u8>,
    symbol_count: usize,
    byte_count: usize,
    /// Bits that do not yet fill a byte.
    pending: u64,
    pending_count: u32,
}

impl SymbolWriter {
    /// Makes room for what is written before the next call.
    #[inline(always)]
    pub fn reserve(&mut self, symbols: usize, bytes: usize) -> Result<()> {
        lengthen(&mut self.intervals, self.symbol_count + symbols)?;
        lengthen(&mut self.bytes, self.byte_count + bytes + size_of::<u64>())
    }

    #[inline(always)]
    pub fn symbol(&mut self, distribution: &mut Distribution, symbol: usize) {
        let (start, frequency) = distribution.take(symbol);
        self.intervals[self.symbol_count] = [start as u16, frequency as u16];
        self.symbol_count += 1;
    }

    /// Writes `value`, which is below 2 to the power `count`.
    #[inline(always)]
    pub fn bits(&mut self, value: u64, count: u32) {
        debug_assert!(count <= MOST_BITS && value >> count == 0);
        let (word, count) =
            (self.pending | value << self.pending_count, self.pending_count + count);
        self.bytes[self.byte_count..][..8].copy_from_slice(&word.to_le_bytes());
        self.byte_count += count as usize / 8;
        (self.pending, self.pending_count) = (word >> (count & !7), count % 8);
    }

    pub fn finish(mut self) -> Result<Vec<u8>> {
        self.reserve(0, 1)?;
        self.bits(0, (8 - self.pending_count) % 8);
        let (mut bytes, mut end) = (self.bytes, self.byte_count);
        let (mut state, mut other) = (LOWEST_STATE, LOWEST_STATE);
        for block in self.intervals[..self.symbol_count].rchunks(1024) {
            lengthen(&mut bytes, end + 2 * block.len())?;
            for &[start, frequency] in block.iter().rev() {
                let frequency = u32::from(frequency);
                let is_full = other >> (32 - PRECISION) >= frequency;
                bytes[end..][..2].copy_from_slice(&(other as u16).to_le_bytes());
                end += 2 * usize::from(is_full);
                let kept = std::hint::select_unpredictable(is_full, other >> 16, other);
                let coded = ((kept / frequency) << PRECISION) + kept % frequency + u32::from(start);
                (state, other) = (coded, state);
            }
        }
        bytes.truncate(end);
        memory::reserve(&mut bytes, 8)?;
        bytes.extend([other, state].map(u32::to_le_bytes).as_flattened());
        Ok(bytes)
    }
}

#[inline(always)]
fn lengthen<T: Copy + Default>(items: &mut Vec<T>, len: usize) -> Result<()> {
    if items.len() < len {
        let len = len.next_multiple_of(1024);
        memory::reserve(items, len - items.len())?;
        items.resize(len, T::default());
    }
    Ok(())
}
