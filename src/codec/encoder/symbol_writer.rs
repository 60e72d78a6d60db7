//! Collects symbols and raw bits. ANS decodes in the reverse of the order in which it encodes, so
//! symbols wait as transitions until the end of their block. Nothing here allocates.

use crate::base::envelope::Writer;
use crate::base::error::Result;
use crate::base::memory::{self, held};
use crate::codec::v1::entropy::MOST_BITS;
use crate::codec::v2::ans::{BLOCK, Interval, PRECISION, STATES, TOTAL, Transition, first_states};
use crate::codec::v2::distributions::{Selection, state_at, transition_for};
use crate::codec::v2::symbols::Symbols;
use crate::simd::lanes::{LANES, Words, registers};
use crate::simd::{Vector, vectorized};

/// A group has three symbols of its own and two flags for its labels, and each lane a token and four
/// flags. A lane's raw bits are a label and a rare token, and then a long residual or a value.
const GROUP_SYMBOLS: usize = 5 + 5 * LANES;
const GROUP_BYTES: usize = 11 * LANES + size_of::<u64>();
/// Buffers are cleared this far ahead, so that most of their memory is never touched.
const CHUNK: usize = 4096;

/// The symbols that a writer holds at once, for a segment of this many groups in all layers.
pub fn symbol_capacity(groups: usize) -> usize {
    groups.saturating_mul(GROUP_SYMBOLS).min(BLOCK) + GROUP_SYMBOLS
}

/// One segment's bytes, in the making.
pub struct CodedSegment {
    /// Longer than `bit_bytes` while they are written.
    bits: Vec<u8>,
    bit_bytes: usize,
    /// The states' bits, in the order in which they are read, which is from the end backwards.
    tail: Vec<u8>,
    pub is_whole: bool,
    /// The sum of the squared errors, in steps.
    pub squared_error: f64,
}

impl CodedSegment {
    /// With room for as much as is worth writing of `values` values: a little more than they are raw.
    pub fn new(values: usize) -> Result<Self> {
        let bits = memory::with_capacity(values.saturating_mul(15) / 2 + 2 * GROUP_BYTES)?;
        let tail = memory::with_capacity(values + 4 * GROUP_SYMBOLS)?;
        Ok(Self { bits, bit_bytes: 0, tail, is_whole: false, squared_error: 0.0 })
    }

    pub fn size(&self) -> usize {
        self.bit_bytes + self.tail.len()
    }

    pub fn write(&self, writer: &mut Writer) {
        writer.bytes(&self.bits[..self.bit_bytes]);
        writer.reversed_bytes(&self.tail);
    }

    pub fn bytes(&self) -> usize {
        held(&self.bits) + held(&self.tail)
    }
}

pub struct SymbolWriter<'a> {
    segment: &'a mut CodedSegment,
    /// The segment's raw bits and the block's symbols, held here so that their addresses can stay in
    /// registers. Both are longer than what has been written.
    bits: Vec<u8>,
    transitions: Vec<Transition>,
    lender: &'a mut Vec<Transition>,
    symbols: usize,
    bytes: usize,
    /// Bits that do not yet fill a byte.
    pending: u64,
    pending_count: u32,
    link: u32,
}

impl<'a> SymbolWriter<'a> {
    /// `transitions` has the segment's [`symbol_capacity`].
    pub fn new(
        segment: &'a mut CodedSegment,
        transitions: &'a mut Vec<Transition>,
        link: u32,
    ) -> Self {
        segment.tail.clear();
        Self {
            bits: std::mem::take(&mut segment.bits),
            transitions: std::mem::take(transitions),
            segment,
            lender: transitions,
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
        (self.segment.bits, *self.lender) = (self.bits, self.transitions);
    }

    /// False if the block does not fit.
    #[inline(never)]
    fn end_block(&mut self) -> bool {
        let (transitions, tail) = (&self.transitions[..self.symbols], &mut self.segment.tail);
        let (start, link) = (tail.len(), self.link);
        let fits = vectorized(
            #[inline(always)]
            || encode_block(transitions, link, tail),
        );
        tail[start..].reverse();
        self.symbols = 0;
        fits
    }

    #[cold]
    fn make_room(&mut self) -> bool {
        fn lengthen<T: Copy + Default>(items: &mut Vec<T>, needed: usize) -> bool {
            items.resize((needed + CHUNK).max(items.len()).min(items.capacity()), T::default());
            items.len() >= needed
        }
        (self.symbols < BLOCK || self.end_block())
            && lengthen(&mut self.transitions, self.symbols + GROUP_SYMBOLS)
            && lengthen(&mut self.bits, self.bytes + GROUP_BYTES)
    }
}

/// Appends the bits of a block, from its last symbol to its first, unless `tail` has no room for them.
#[inline(always)]
fn encode_block(transitions: &[Transition], link: u32, tail: &mut Vec<u8>) -> bool {
    /// The turns of all states whose bits fit 256 bytes.
    const TURNS: usize = 256 * 8 / (STATES * PRECISION as usize);
    let (mut states, mut pending, mut count) = (first_states(link), 0u64, 0);
    let go_back = |state: &mut u32, transition: &Transition, pending: &mut u64, count: &mut u32| {
        let (bits, place) = transition.apply(*state);
        *pending |= u64::from(*state & !u32::MAX.wrapping_shl(bits)).wrapping_shl(*count);
        (*state, *count) = (state_at(place), *count + bits);
    };
    let mut append = |bytes: &[u8]| {
        let fits = tail.len() + bytes.len() <= tail.capacity();
        tail.extend_from_slice(if fits { bytes } else { &[] });
        fits
    };
    let (first_symbols, turns) = transitions.as_rchunks::<STATES>();
    let mut made = [0; 256 + size_of::<u64>()];
    for turns in turns.rchunks(TURNS) {
        let mut len = 0;
        for turn in turns.iter().rev() {
            for (state, transition) in states.iter_mut().zip(turn).rev() {
                go_back(state, transition, &mut pending, &mut count);
            }
            made[len % 256..][..8].copy_from_slice(&pending.to_le_bytes());
            (len, pending, count) =
                (len + count as usize / 8, pending.wrapping_shr(count & !7), count % 8);
        }
        if !append(&made[..len]) {
            return false;
        }
    }
    for transition in first_symbols.iter().rev() {
        states = [states[3], states[0], states[1], states[2]];
        go_back(&mut states[0], transition, &mut pending, &mut count);
    }
    // The reader starts at the 1 above the states.
    let points =
        states.iter().fold(1, |points, state| points << PRECISION | u128::from(state - TOTAL));
    let last = points << count | u128::from(pending);
    append(&last.to_le_bytes()[..last.ilog2() as usize / 8 + 1])
}

impl Symbols for SymbolWriter<'_> {
    const IS_READER: bool = false;

    #[inline(always)]
    fn symbol(
        &mut self,
        symbol: usize,
        _: impl FnOnce(u32) -> usize,
        interval: impl FnOnce(usize) -> Interval,
    ) -> usize {
        self.transitions[self.symbols] = transition_for(interval(symbol));
        self.symbols += 1;
        symbol
    }

    #[inline(always)]
    fn tokens(&mut self, selection: &Selection, sizes: &Words, entries: &mut Words) {
        for (lane, transition) in self.transitions[self.symbols..][..LANES].iter_mut().enumerate() {
            let token = selection.token(lane, sizes.get(lane));
            *transition = token.transition;
            entries.set(lane, token.entry);
        }
        self.symbols += LANES;
    }

    #[inline(always)]
    fn bit_fields<V: Vector<f32>>(&mut self, fields: &mut Words, lengths: &Words) {
        // Each even lane takes in the next, and then two of those fit one call.
        let (mut pairs, mut pair_lengths) = (Words::default(), Words::default());
        for at in registers::<f32, V>() {
            let (own, length) = (fields.load::<V>(at), lengths.load::<V>(at));
            pairs.store(at, own | own.permute(|lane| lane | 1).shift_left_by(length));
            pair_lengths.store(at, length.add_integers(length.permute(|lane| lane | 1)));
        }
        for lane in (0..LANES / 4).map(|quad| 4 * quad) {
            let length = pair_lengths.get(lane);
            let bits = u64::from(pairs.get(lane)) | u64::from(pairs.get(lane + 2)) << length;
            self.bits(bits, length + pair_lengths.get(lane + 2));
        }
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
        let has_room = self.symbols + GROUP_SYMBOLS <= self.transitions.len()
            && self.bytes + GROUP_BYTES <= self.bits.len();
        (has_room && self.symbols < BLOCK) || self.make_room()
    }
}
