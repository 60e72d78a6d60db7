//! The numbers of the entropy coder, a tabled asymmetric numeral system (tANS).
//!
//! A state x runs from T = [`TOTAL`] to 2T − 1, and x − T is its *point*. A symbol of frequency f owns f
//! points. Reading its i-th takes x to f + i, and then shifts bits in until x is at least T again.
//!
//! A segment's bytes are raw bits, read forwards, and then the states' bits, read backwards. Four states
//! take turns. They start afresh after each block of symbols, which bounds the writer's memory.

pub const PRECISION: u32 = 10;
/// The frequencies of an alphabet sum to this.
pub const TOTAL: u32 = 1 << PRECISION;
pub const STATES: usize = 4;
/// A block ends before the first group that finds this many symbols in it.
pub const BLOCK: usize = 1 << 14;

/// A symbol's share of the points.
#[derive(Clone, Copy)]
pub struct Interval {
    pub start: u32,
    pub frequency: u32,
}

/// How a writer goes back over a symbol, from the state after it to the one before.
#[derive(Clone, Copy, Default)]
#[repr(C, align(4))]
pub struct Transition {
    /// With the state added, it has the number of bits to shift out above the state's own.
    bits: i16,
    /// The place of the symbol's first state in a table, less its frequency.
    place: u16,
}

impl Transition {
    pub const NONE: Self = Self { bits: 0, place: 0 };

    /// For an interval of the table that starts at `first_place`.
    #[inline(always)]
    pub const fn new(first_place: usize, Interval { start, frequency }: Interval) -> Self {
        let most_bits = PRECISION - (frequency | 1).ilog2();
        Self {
            bits: ((most_bits << (PRECISION + 1)) as i32 - (frequency << most_bits) as i32) as i16,
            place: (first_place as u32 + start).wrapping_sub(frequency) as u16,
        }
    }

    /// The number of low bits that leave `state`, and the place of the state before.
    #[inline(always)]
    pub fn apply(self, state: u32) -> (u32, u16) {
        let bits = state.wrapping_add_signed(self.bits.into()) >> (PRECISION + 1);
        (bits, self.place.wrapping_add((state >> bits) as u16))
    }
}

/// Where the writer's states start in each block, and so where the reader's must end. That costs about
/// the same whatever they are, so they carry the checksum of the frame before.
pub fn first_states(link: u32) -> [u32; STATES] {
    link.to_le_bytes().map(|byte| TOTAL + u32::from(byte))
}
