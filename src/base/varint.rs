//! Integers in as many bytes as they need, seven bits to a byte, lowest first.

use crate::base::error::Result;
use crate::base::memory;

#[inline]
pub fn bytes(value: u64) -> impl Iterator<Item = u8> {
    let rests = std::iter::successors(Some(value), |rest| Some(rest >> 7).filter(|&rest| rest > 0));
    rests.map(|rest| rest as u8 & 0x7F | u8::from(rest >= 0x80) << 7)
}

#[inline]
pub fn push(buffer: &mut Vec<u8>, value: u64) -> Result<()> {
    bytes(value).try_for_each(|byte| memory::push(buffer, byte))
}

/// Takes an integer from the front of `bytes`; `None` if it does not end within 63 bits.
#[inline]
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
pub fn zigzag(value: i64) -> u64 {
    ((value << 1) ^ (value >> 63)) as u64
}

#[inline(always)]
pub fn unzigzag(code: u64) -> i64 {
    (code >> 1) as i64 ^ -((code & 1) as i64)
}
