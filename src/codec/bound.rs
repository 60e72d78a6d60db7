//! Error bounds.

use crate::base::error::{Result, ensure};

/// How far the decompressed values may be from the originals. NaN, infinities and the fill value
/// come back as they were, and count in no range or norm. No value leaves the range of the
/// originals, and a bound of 0 keeps every bit.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Bound {
    /// Each value is within this.
    Absolute(f64),
    /// Each value is within this fraction of the field's maximum less its minimum.
    Range(f64),
    /// The 2-norm of the errors is within this fraction of the field's 2-norm.
    L2(f64),
    /// Each value is within this fraction of its own magnitude. Zeros and signs are kept.
    Pointwise(f64),
}

impl Bound {
    /// The number of the mode, in streams and in C, and the bound's value.
    pub(crate) fn parts(self) -> (u8, f64) {
        match self {
            Bound::Absolute(value) => (0, value),
            Bound::Range(value) => (1, value),
            Bound::L2(value) => (2, value),
            Bound::Pointwise(value) => (3, value),
        }
    }

    pub(crate) fn from_parts(mode: i32, value: f64) -> Option<Self> {
        let modes = [Bound::Absolute, Bound::Range, Bound::L2, Bound::Pointwise];
        Some(modes.get(usize::try_from(mode).ok()?)?(value))
    }

    pub(super) fn check(self) -> Result<()> {
        let (_, value) = self.parts();
        ensure!(value >= 0.0, Argument, "the bound is {value}; it must be 0 or more");
        Ok(())
    }
}
