//! Adaptive entropy coding. A segment's bytes are raw bits, read forwards, and then the words of two
//! interleaved rANS states, read backwards; the two meet in the middle and need no length between.

mod distribution;
mod reader;
mod writer;

pub use distribution::{Distribution, SYMBOLS, Timer};
pub use reader::SymbolReader;
pub use writer::{Pen, SymbolWriter};

/// Frequencies sum to 2 to this power.
const PRECISION: u32 = 13;
/// A state stays at or above this, and starts and ends here.
const LOWEST_STATE: u32 = 1 << 16;
/// The most raw bits that one call moves.
pub const MOST_BITS: u32 = 56;

#[cfg(test)]
mod tests {
    use super::*;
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
            writer.pen().symbol(&mut distribution, symbol);
            writer.pen().bits(bits, count);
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
}
