//! Values that come back bit for bit: missing ones, and those that no step brings within the
//! tolerance. All are held as bit patterns of the stream's type.

use super::entropy::{Distribution, SYMBOLS, SymbolReader};
use super::model::VERTEX_KINDS;
use crate::base::real::SampleType;
use crate::base::varint::unzigzag;

/// The symbols of an exact value. Later ones give the length of its difference from the prediction.
pub const ZERO: usize = 0;
pub const REPEAT: usize = 1;

/// The kinds of vertex. Between these two are the missing values that need no more bits.
pub const PRESENT: usize = 0;
pub const NEW_NAN: usize = VERTEX_KINDS - 1;

/// What a segment remembers, so that repeated values are cheap.
pub struct Escapes {
    pub sample_type: SampleType,
    pub last_exact: u64,
    /// The fill value, the infinities and the last two NaNs.
    pub missing: [u64; VERTEX_KINDS - 2],
}

impl Escapes {
    pub fn new(sample_type: SampleType, fill: u64) -> Self {
        let [above, below] = [f64::INFINITY, f64::NEG_INFINITY].map(|x| sample_type.pattern_of(x));
        let (nan, sign) = (sample_type.quiet_nan(), 1 << (sample_type.bits() - 1));
        Self { sample_type, last_exact: 0, missing: [fill, above, below, nan | sign, nan] }
    }

    /// Lengths rise in sixteenths of the type to the whole of it.
    pub fn length(&self, symbol: usize) -> u32 {
        (symbol as u32 + 1) * (self.sample_type.bits() / SYMBOLS as u32)
    }

    pub fn remember_nan(&mut self, pattern: u64) {
        let [.., older, newer] = &mut self.missing;
        (*older, *newer) = (*newer, pattern);
    }

    #[inline]
    pub fn read_exact(
        &mut self,
        reader: &mut SymbolReader,
        lengths: &mut Distribution,
        predicted: u64,
    ) -> u64 {
        match reader.symbol(lengths) {
            ZERO => return 0,
            REPEAT => {}
            symbol => {
                let difference = unzigzag(read_wide(reader, self.length(symbol)));
                self.last_exact = predicted.wrapping_add_signed(difference);
            }
        }
        self.last_exact
    }

    /// A vertex's value, if it is a missing one.
    #[inline]
    pub fn read_missing(
        &mut self,
        reader: &mut SymbolReader,
        kinds: &mut Distribution,
    ) -> Option<u64> {
        let kind = reader.symbol(kinds);
        if kind == NEW_NAN {
            self.remember_nan(read_wide(reader, self.sample_type.bits()));
        }
        (kind != PRESENT).then(|| self.missing[kind.min(NEW_NAN - 1) - 1])
    }
}

/// Reads an even number of bits, up to 64.
#[inline]
fn read_wide(reader: &mut SymbolReader, count: u32) -> u64 {
    let half = count / 2;
    reader.bits(half) | reader.bits(half) << half
}
