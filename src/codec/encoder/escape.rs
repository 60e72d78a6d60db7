//! Writes what `v1::escape` reads.

use super::symbol_writer::BitWriter;
use crate::base::varint::zigzag;
use crate::codec::v1::entropy::Distribution;
use crate::codec::v1::escape::{Escapes, NEW_NAN, PRESENT, REPEAT, ZERO};

impl BitWriter<'_> {
    pub fn exact(
        &mut self,
        escapes: &mut Escapes,
        lengths: &mut Distribution,
        pattern: u64,
        predicted: u64,
    ) {
        if pattern == 0 || pattern == escapes.last_exact {
            return self.symbol(lengths, if pattern == 0 { ZERO } else { REPEAT });
        }
        let spare = u64::BITS - escapes.sample_type.bits();
        let code = zigzag((pattern.wrapping_sub(predicted) << spare) as i64 >> spare);
        let sixteenths = (u64::BITS - code.leading_zeros()).div_ceil(escapes.length(0));
        let symbol = (sixteenths as usize).saturating_sub(1).max(REPEAT + 1);
        self.symbol(lengths, symbol);
        self.wide(code, escapes.length(symbol));
        escapes.last_exact = pattern;
    }

    /// Says whether a vertex's value is missing, and which it is.
    pub fn missing(
        &mut self,
        escapes: &mut Escapes,
        kinds: &mut Distribution,
        pattern: Option<u64>,
    ) {
        let Some(pattern) = pattern else { return self.symbol(kinds, PRESENT) };
        let known = escapes.missing.iter().position(|&known| known == pattern);
        let kind = known.map_or(NEW_NAN, |at| at + 1);
        self.symbol(kinds, kind);
        if kind == NEW_NAN {
            self.wide(pattern, escapes.sample_type.bits());
            escapes.remember_nan(pattern);
        }
    }

    /// Writes an even number of bits, up to 64.
    fn wide(&mut self, value: u64, count: u32) {
        let half = count / 2;
        self.bits(value & ((1 << half) - 1), half);
        self.bits(value >> half, half);
    }
}
