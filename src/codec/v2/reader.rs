//! The entropy decoder.

use super::ans::{BLOCK, Interval, PRECISION, STATES, TOTAL, first_states};
use super::distributions::Selection;
use super::symbols::Symbols;
use crate::codec::v1::entropy::window_or;
use crate::simd::Vector;
use crate::simd::lanes::{LANES, Words, registers};

/// A state and the bits that may follow it fill a word, and this many of those come after it.
const AHEAD: u32 = u64::BITS - (PRECISION + 1);

/// Any bytes at all decode to some symbols, and [`Reader::is_finished`] tells afterwards whether they
/// were a writer's.
pub struct Reader<'a> {
    bytes: &'a [u8],
    /// The next comes first.
    states: [u32; STATES],
    /// The raw bits that have been read, and where the states' bits that have been read start. That falls
    /// below 0 when they run out.
    raw_bits: usize,
    top: isize,
    link: u32,
    /// The symbols of this block so far.
    count: usize,
}

impl<'a> Reader<'a> {
    pub fn new(bytes: &'a [u8], link: u32) -> Self {
        let top = (bytes.len() as isize).saturating_mul(8) & !7;
        let mut reader = Self { bytes, states: [0; STATES], raw_bits: 0, top, link, count: 0 };
        reader.start_block();
        reader
    }

    pub fn is_finished(&self) -> bool {
        self.states == first_states(self.link)
            && self.raw_bits.next_multiple_of(8) as isize == self.top
    }

    /// A block's last byte is padded with zeros above a 1.
    #[inline(never)]
    fn start_block(&mut self) {
        self.top -= 1 + (self.ahead() << (PRECISION + 1)).leading_zeros() as isize;
        let mut ahead = self.ahead();
        self.states = [(); STATES].map(|()| renormalize(1, &mut ahead, &mut self.top));
        self.count = 0;
    }

    /// The next [`AHEAD`] bits for the states, the first highest.
    #[inline(always)]
    fn ahead(&self) -> u64 {
        let first = self.top - AHEAD as isize;
        u64::from_le_bytes(window(self.bytes, (first >> 3) as usize)) >> (first & 7)
            & ((1 << AHEAD) - 1)
    }
}

/// Shifts bits from `ahead` into a `state` until it is at least [`TOTAL`]. Its bits above 2 · `TOTAL` are
/// ignored.
#[inline(always)]
fn renormalize(state: u64, ahead: &mut u64, top: &mut isize) -> u32 {
    let word = state << AHEAD | *ahead;
    let count = word.leading_zeros();
    let word = word.wrapping_shl(count);
    (*ahead, *top) = (word & ((1 << AHEAD) - 1), *top - count as isize);
    (word >> AHEAD) as u32
}

impl Symbols for Reader<'_> {
    const IS_READER: bool = true;

    #[inline(always)]
    fn symbol(
        &mut self,
        _: usize,
        find: impl FnOnce(u32) -> usize,
        interval: impl FnOnce(usize) -> Interval,
    ) -> usize {
        let [state, second, third, fourth] = self.states;
        let symbol = find(state % TOTAL);
        let Interval { start, frequency } = interval(symbol);
        let state = frequency + state % TOTAL - start;
        self.states =
            [second, third, fourth, renormalize(state.into(), &mut self.ahead(), &mut self.top)];
        self.count += 1;
        symbol
    }

    #[inline(always)]
    fn tokens(&mut self, selection: &Selection, _: &Words, entries: &mut Words) {
        const { assert!(STATES as u32 * PRECISION <= AHEAD) };
        let mut states = self.states;
        for turn in 0..LANES / STATES {
            let (mut ahead, mut top) = (self.ahead(), self.top);
            for (lane, state) in (STATES * turn..).zip(&mut states) {
                let entry = selection.entry(lane, *state);
                entries.set(lane, entry.into());
                *state = renormalize(entry.into(), &mut ahead, &mut top);
            }
            self.top = top;
        }
        (self.states, self.count) = (states, self.count + LANES);
    }

    #[inline(always)]
    fn bit_fields<V: Vector<f32>>(&mut self, fields: &mut Words, lengths: &Words) {
        for at in registers::<f32, V>() {
            let (byte, bit) = (self.raw_bits / 8, self.raw_bits as u32 % 8);
            let (read, end) = V::bit_fields(&window(self.bytes, byte), bit, lengths.load(at));
            fields.store(at, read);
            self.raw_bits = 8 * byte + end as usize;
        }
    }

    #[inline(always)]
    fn bits(&mut self, _: u64, count: u32) -> u64 {
        let word = u64::from_le_bytes(window(self.bytes, self.raw_bits / 8)) >> (self.raw_bits % 8);
        self.raw_bits += count as usize;
        word & ((1 << count) - 1)
    }

    #[inline(always)]
    fn next_group(&mut self) -> bool {
        if self.count < BLOCK {
            return true;
        }
        let is_sound = self.states == first_states(self.link) && self.top % 8 == 0;
        self.start_block();
        is_sound
    }
}

/// The `N` bytes from `start` on, with zeros for those that are not there. `start` may have wrapped
/// around below 0.
#[inline(always)]
fn window<const N: usize>(bytes: &[u8], start: usize) -> [u8; N] {
    #[cold]
    #[inline(never)]
    fn padded<const N: usize>(bytes: &[u8], start: usize) -> [u8; N] {
        let (mut window, missing) = ([0; N], Some(start.wrapping_neg()).filter(|&count| count < N));
        let (from, to) = missing.map_or((start, 0), |count| (0, count));
        let there = bytes.get(from..).unwrap_or_default();
        let len = there.len().min(N - to);
        window[to..][..len].copy_from_slice(&there[..len]);
        window
    }
    window_or(bytes, start, || padded(bytes, start))
}
