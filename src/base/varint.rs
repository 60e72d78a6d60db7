//! Integers in as many bytes as they need, seven bits to a byte, lowest first.

use crate::base::error::Result;
use crate::base::memory;

pub fn push(bytes: &mut Vec<u8>, mut value: u64) -> Result<()> {
    while value >= 0x80 {
        memory::push(bytes, value as u8 | 0x80)?;
        value >>= 7;
    }
    memory::push(bytes, value as u8)
}

/// Takes an integer from the front of `bytes`; `None` if it does not end within 63 bits.
pub fn take(bytes: &mut &[u8]) -> Option<u64> {
    let mut value = 0;
    for shift in (0..63).step_by(7) {
        let byte = *bytes.split_off_first()?;
        value |= u64::from(byte & 0x7F) << shift;
        if byte < 0x80 {
            return Some(value);
        }
    }
    None
}

/// Maps 0, -1, 1, -2, ... to 0, 1, 2, 3, ...
#[inline(always)]
pub fn fold(value: i64) -> u64 {
    ((value << 1) ^ (value >> 63)) as u64
}

#[inline(always)]
pub fn unfold(folded: u64) -> i64 {
    (folded >> 1) as i64 ^ -((folded & 1) as i64)
}
