//! Sixteen vertices at a time.

#![allow(unsafe_code)]

use super::register::Register;

/// The vertices in a group. Part of the format, whatever the width of the CPU's registers.
pub const LANES: usize = 16;

pub type Lanes<T> = [T; LANES];

/// `std::array::from_fn`, but certain to be inlined into the caller's instruction set.
#[inline(always)]
pub fn each<T: Copy + Default>(mut value: impl FnMut(usize) -> T) -> Lanes<T> {
    let mut lanes = [T::default(); LANES];
    for (lane, slot) in lanes.iter_mut().enumerate() {
        *slot = value(lane);
    }
    lanes
}

/// The first lane of each register in a group.
#[inline(always)]
pub fn registers<R: Register>() -> impl Iterator<Item = usize> {
    (0..LANES / R::WIDTH).map(|register| register * R::WIDTH)
}

/// Asks for the cache lines of `items[index]`, if there is one.
#[inline(always)]
pub fn prefetch<T>(items: &[T], index: usize) {
    #[cfg(target_arch = "x86_64")]
    for offset in (0..size_of::<T>()).step_by(64) {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        let address = items.as_ptr().wrapping_add(index).cast::<i8>().wrapping_add(offset);
        // SAFETY: a prefetch of any address is harmless.
        unsafe { _mm_prefetch::<_MM_HINT_T0>(address) };
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = (items, index);
}

/// Stores the transpose of `rows` in `columns`.
#[inline(always)]
pub fn transpose(rows: &Lanes<Lanes<f32>>, columns: &mut Lanes<Lanes<f32>>) {
    #[cfg(target_arch = "x86_64")]
    for (first_row, first_column) in (0..LANES).map(|block| (block / 4 * 4, block % 4 * 4)) {
        use std::arch::x86_64::*;
        // SAFETY: x86-64 has SSE, and each pointer is to a slice of four values.
        unsafe {
            let load =
                |row: usize| _mm_loadu_ps(rows[first_row + row][first_column..][..4].as_ptr());
            let (mut a, mut b, mut c, mut d) = (load(0), load(1), load(2), load(3));
            _MM_TRANSPOSE4_PS(&mut a, &mut b, &mut c, &mut d);
            for (column, values) in columns[first_column..].iter_mut().zip([a, b, c, d]) {
                _mm_storeu_ps(column[first_row..][..4].as_mut_ptr(), values);
            }
        }
    }
    #[cfg(not(target_arch = "x86_64"))]
    for (at, column) in columns.iter_mut().enumerate() {
        *column = each(|lane| rows[lane][at]);
    }
}

/// How many of the ascending `values` are at most `limit`. The compiler makes scalar code of this.
#[inline(always)]
pub fn count_at_most(values: &Lanes<i16>, limit: i16) -> u32 {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: x86-64 has SSE2, and both types are 32 plain bytes.
    unsafe {
        use std::arch::x86_64::*;
        let ([low, high], limit) =
            (std::mem::transmute::<Lanes<i16>, [__m128i; 2]>(*values), _mm_set1_epi16(limit));
        let above = _mm_packs_epi16(_mm_cmpgt_epi16(low, limit), _mm_cmpgt_epi16(high, limit));
        (_mm_movemask_epi8(above) | 1 << LANES).trailing_zeros()
    }
    #[cfg(not(target_arch = "x86_64"))]
    values.iter().map(|&value| u16::from(value <= limit)).sum::<u16>().into()
}

/// The lanes whose bits are set in `mask`, ascending.
#[inline(always)]
pub fn lanes_of(mut mask: u32) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lane = (mask != 0).then_some(mask.trailing_zeros() as usize % LANES)?;
        mask &= mask - 1;
        Some(lane)
    })
}
