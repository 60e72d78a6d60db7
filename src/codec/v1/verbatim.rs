//! Values that come back bit for bit: holes, and those that no step brings within the tolerance.

use super::entropy::{Distribution, Pen, SYMBOLS, SymbolReader};
use super::model::HOLE_KINDS;
use crate::base::varint::{fold, unfold};
use crate::codec::sample::Bits;
use std::marker::PhantomData;

/// The symbols of an exact value. Later ones give the length of its difference from the prediction.
const ZERO: usize = 0;
const REPEAT: usize = 1;
const FIRST_LENGTH: usize = 2;

/// The kinds of vertex. Between these two are the holes that need no more bits.
const VALUE: usize = 0;
const NEW_NAN: usize = HOLE_KINDS - 1;

/// What a segment remembers, so that repeated values are cheap.
pub struct Verbatim<T> {
    last_exact: u64,
    /// The fill value, the infinities and the last two NaNs.
    holes: [u64; HOLE_KINDS - 2],
    sample: PhantomData<T>,
}

impl<T: Bits> Verbatim<T> {
    pub fn new(fill: u64) -> Self {
        let negative_nan = T::QUIET_NAN | 1 << (T::BITS - 1);
        let holes = [fill, T::POSITIVE_INFINITY, T::NEGATIVE_INFINITY, negative_nan, T::QUIET_NAN];
        Self { last_exact: 0, holes, sample: PhantomData }
    }

    /// Lengths rise in sixteenths of the type to the whole of it.
    fn length(symbol: usize) -> u32 {
        (symbol as u32 + 1) * (T::BITS / SYMBOLS as u32)
    }

    pub fn write_exact(
        &mut self,
        pen: &mut Pen,
        lengths: &mut Distribution,
        value: T,
        predicted: T,
    ) {
        let pattern = value.pattern();
        if pattern == 0 || pattern == self.last_exact {
            return pen.symbol(lengths, if pattern == 0 { ZERO } else { REPEAT });
        }
        let spare = u64::BITS - T::BITS;
        let folded = fold((pattern.wrapping_sub(predicted.pattern()) << spare) as i64 >> spare);
        let sixteenths = (u64::BITS - folded.leading_zeros()).div_ceil(Self::length(0));
        let symbol = (sixteenths as usize).saturating_sub(1).max(FIRST_LENGTH);
        pen.symbol(lengths, symbol);
        write_wide(pen, folded, Self::length(symbol));
        self.last_exact = pattern;
    }

    pub fn read_exact(
        &mut self,
        reader: &mut SymbolReader,
        lengths: &mut Distribution,
        predicted: T,
    ) -> T {
        match reader.symbol(lengths) {
            ZERO => return T::from_pattern(0),
            REPEAT => {}
            symbol => {
                let difference = unfold(read_wide(reader, Self::length(symbol)));
                self.last_exact = predicted.pattern().wrapping_add_signed(difference);
            }
        }
        T::from_pattern(self.last_exact)
    }

    fn remember_nan(&mut self, pattern: u64) {
        let [.., older, newer] = &mut self.holes;
        (*older, *newer) = (*newer, pattern);
    }

    /// Says whether a vertex is a hole, and which.
    pub fn write_hole(&mut self, pen: &mut Pen, kinds: &mut Distribution, hole: Option<T>) {
        let Some(pattern) = hole.map(T::pattern) else { return pen.symbol(kinds, VALUE) };
        let kind =
            self.holes.iter().position(|&known| known == pattern).map_or(NEW_NAN, |at| at + 1);
        pen.symbol(kinds, kind);
        if kind == NEW_NAN {
            write_wide(pen, pattern, T::BITS);
            self.remember_nan(pattern);
        }
    }

    pub fn read_hole(&mut self, reader: &mut SymbolReader, kinds: &mut Distribution) -> Option<T> {
        let kind = reader.symbol(kinds);
        if kind == NEW_NAN {
            self.remember_nan(read_wide(reader, T::BITS));
        }
        (kind != VALUE).then(|| T::from_pattern(self.holes[kind.min(NEW_NAN - 1) - 1]))
    }
}

/// Writes an even number of bits, up to 64.
fn write_wide(pen: &mut Pen, value: u64, count: u32) {
    let half = count / 2;
    pen.bits(value & ((1 << half) - 1), half);
    pen.bits(value >> half, half);
}

fn read_wide(reader: &mut SymbolReader, count: u32) -> u64 {
    let half = count / 2;
    reader.bits(half) | reader.bits(half) << half
}
