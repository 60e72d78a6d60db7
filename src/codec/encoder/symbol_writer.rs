//! Collects symbols and raw bits. rANS decodes in the reverse of the order in which it encodes, so
//! symbols wait as intervals until the end.

use crate::base::error::Result;
use crate::base::memory;
use crate::codec::v1::entropy::{Distribution, Interval, LOWEST_STATE, MOST_BITS, PRECISION};

/// Multiplying by 2⁴⁵/f, rounded up, divides exactly any state that has room for a symbol of
/// frequency f, in a third of a division's time.
const RECIPROCAL_BITS: u32 = 32 + PRECISION;
static RECIPROCALS: [u64; 1 << PRECISION] = {
    let (mut table, mut frequency) = ([0; 1 << PRECISION], 1);
    while frequency < table.len() {
        table[frequency] = (1u64 << RECIPROCAL_BITS).div_ceil(frequency as u64);
        frequency += 1;
    }
    table
};

#[derive(Default)]
pub struct SymbolWriter {
    /// Both are longer than what has been written, by what was last reserved.
    intervals: Vec<Interval>,
    bytes: Vec<u8>,
    cursor: Cursor,
}

#[derive(Clone, Copy, Default)]
struct Cursor {
    symbols: usize,
    bytes: usize,
    /// Real that do not yet fill a byte.
    pending: u64,
    pending_count: u32,
}

/// Writes with a copy of the cursor, which can stay in registers until it is dropped.
pub struct BitWriter<'a> {
    intervals: &'a mut [Interval],
    bytes: &'a mut [u8],
    cursor: Cursor,
    home: &'a mut Cursor,
}

impl BitWriter<'_> {
    #[inline(always)]
    pub fn symbol(&mut self, distribution: &mut Distribution, symbol: usize) {
        self.token(distribution, symbol);
        distribution.tick();
    }

    /// [`Self::symbol`] for inner loops, which leaves it to the caller to refresh `distribution`.
    #[inline(always)]
    pub fn token(&mut self, distribution: &mut Distribution, symbol: usize) {
        self.intervals[self.cursor.symbols] = distribution.take(symbol);
        self.cursor.symbols += 1;
    }

    /// Writes `value`, which is below 2 to the power `count`.
    #[inline(always)]
    pub fn bits(&mut self, value: u64, count: u32) {
        debug_assert!(count <= MOST_BITS && value >> count == 0);
        let Cursor { bytes, pending, pending_count, .. } = &mut self.cursor;
        let (word, count) = (*pending | value << *pending_count, *pending_count + count);
        self.bytes[*bytes..*bytes + 8].copy_from_slice(&word.to_le_bytes());
        *bytes += count as usize / 8;
        (*pending, *pending_count) = (word >> (count & !7), count % 8);
    }
}

impl Drop for BitWriter<'_> {
    #[inline(always)]
    fn drop(&mut self) {
        *self.home = self.cursor;
    }
}

impl SymbolWriter {
    /// Makes room for what is written before the next call.
    pub fn reserve(&mut self, symbols: usize, bytes: usize) -> Result<()> {
        lengthen(&mut self.intervals, self.cursor.symbols + symbols)?;
        lengthen(&mut self.bytes, self.cursor.bytes + bytes + size_of::<u64>())
    }

    #[inline(always)]
    pub fn bit_writer(&mut self) -> BitWriter<'_> {
        let Self { intervals, bytes, cursor } = self;
        BitWriter { intervals, bytes, cursor: *cursor, home: cursor }
    }

    pub fn finish(mut self) -> Result<Vec<u8>> {
        self.reserve(0, 1)?;
        let padding = (8 - self.cursor.pending_count) % 8;
        self.bit_writer().bits(0, padding);
        let (mut bytes, mut end) = (self.bytes, self.cursor.bytes);
        let (mut state, mut other) = (LOWEST_STATE, LOWEST_STATE);
        for block in self.intervals[..self.cursor.symbols].rchunks(1024) {
            lengthen(&mut bytes, end + 2 * block.len())?;
            let room = &mut bytes[..];
            for &Interval { start, frequency } in block.iter().rev() {
                let reciprocal = RECIPROCALS[usize::from(frequency) % RECIPROCALS.len()];
                let frequency = u32::from(frequency);
                let is_full = other >= frequency << (32 - PRECISION);
                room[end..end + 2].copy_from_slice(&(other as u16).to_le_bytes());
                end += 2 * usize::from(is_full);
                let kept = std::hint::select_unpredictable(is_full, other >> 16, other);
                let quotient = ((u64::from(kept) * reciprocal) >> RECIPROCAL_BITS) as u32;
                let coded = kept + u32::from(start) + quotient * ((1 << PRECISION) - frequency);
                (state, other) = (coded, state);
            }
        }
        bytes.truncate(end);
        memory::reserve(&mut bytes, 8)?;
        bytes.extend([other, state].map(u32::to_le_bytes).as_flattened());
        Ok(bytes)
    }
}

fn lengthen<T: Copy + Default>(items: &mut Vec<T>, len: usize) -> Result<()> {
    if items.len() < len {
        let len = len.next_multiple_of(1024);
        memory::reserve(items, len - items.len())?;
        items.resize(len, T::default());
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::codec::v1::entropy::{SYMBOLS, SymbolReader};
    use rand::rngs::Xoshiro256PlusPlus;
    use rand::{Rng, SeedableRng};

    #[test]
    fn symbols_and_bits_come_back_at_close_to_their_entropy() {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
        // Symbol k has probability 2^-(k+1), which is two bits a symbol.
        let items: Vec<(usize, u32, u64)> = (0..50_000)
            .map(|_| {
                let symbol = random.next_u64().trailing_zeros().min(15) as usize;
                let count = random.next_u32() % (MOST_BITS + 1);
                (symbol, count, random.next_u64() & ((1 << count) - 1))
            })
            .collect();
        let mut distribution = Distribution::new(&[1.0; SYMBOLS], 1.0);
        let mut writer = SymbolWriter::default();
        for &(symbol, count, bits) in &items {
            writer.reserve(1, 8).unwrap();
            writer.bit_writer().symbol(&mut distribution, symbol);
            writer.bit_writer().bits(bits, count);
        }
        let bytes = writer.finish().unwrap();
        let raw: u32 = items.iter().map(|item| item.1).sum();
        let rate = (8 * bytes.len() as u32 - raw) as f64 / items.len() as f64;
        assert!((1.97..2.03).contains(&rate), "{rate} bits a symbol");

        let mut distribution = Distribution::new(&[1.0; SYMBOLS], 1.0);
        let mut reader = SymbolReader::new(&bytes);
        for &(symbol, count, bits) in &items {
            assert!(!reader.is_finished());
            assert_eq!((reader.symbol(&mut distribution), reader.bits(count)), (symbol, bits));
        }
        assert!(reader.is_finished());
    }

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
