//! Sixteen vertices at a time.

use super::prefetch::prefetch_all;
use super::vector::{self, Vector};
use crate::base::real::Real;

/// The vertices in a group. Part of the format, whatever the width of the CPU's registers.
pub const LANES: usize = 16;

/// A mask has a bit for each lane, the first lane's lowest.
pub const ALL_LANES: u32 = (1 << LANES) - 1;

pub type Lanes<T> = [T; LANES];

/// A group from a function of its lanes, inlined into the caller's instruction set.
#[inline(always)]
pub fn each<T: Copy + Default>(value: impl FnMut(usize) -> T) -> Lanes<T> {
    vector::each(value)
}

/// The lanes for which `holds` is true.
#[inline(always)]
pub fn mask_of(mut holds: impl FnMut(usize) -> bool) -> u32 {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: x86-64 has SSE2, and both types are 64 plain bytes. The compiler finds no such code itself.
    unsafe {
        use std::arch::x86_64::*;
        let words = each(|lane| if holds(lane) { -1 } else { 0 });
        let [a, b, c, d] = std::mem::transmute::<Lanes<i32>, [__m128i; 4]>(words);
        _mm_movemask_epi8(_mm_packs_epi16(_mm_packs_epi32(a, b), _mm_packs_epi32(c, d))) as u32
    }
    #[cfg(not(target_arch = "x86_64"))]
    each(|lane| u32::from(holds(lane)) << lane).into_iter().fold(0, |mask, bit| mask | bit)
}

/// Adds the second half of the lanes to the first, until one is left.
#[inline(always)]
pub fn sum(lanes: &Lanes<f32>) -> f32 {
    let eight: [f32; 8] = vector::each(|lane| lanes[lane] + lanes[lane + 8]);
    let [a, b, c, d] = vector::each(|lane| eight[lane] + eight[lane + 4]);
    (a + c) + (b + d)
}

/// The first lane of each register in a group.
#[inline(always)]
pub fn registers<T: Real, V: Vector<T>>() -> impl Iterator<Item = usize> {
    (0..LANES / V::WIDTH).map(|register| register * V::WIDTH)
}

/// Asks for the cache lines of `items[index]`, which need not exist.
#[inline(always)]
pub fn prefetch<T>(items: &[T], index: usize) {
    prefetch_all(items.as_ptr().wrapping_add(index), 1);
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

/// The first of the ascending `values` that is above `limit`, as the last one is. The compiler would
/// make scalar code of this.
#[inline(always)]
pub fn first_above(values: &Lanes<i16>, limit: i16) -> usize {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: x86-64 has SSE2, and both types are 32 plain bytes.
    unsafe {
        use std::arch::x86_64::*;
        let ([low, high], limit) =
            (std::mem::transmute::<Lanes<i16>, [__m128i; 2]>(*values), _mm_set1_epi16(limit));
        let above = _mm_packs_epi16(_mm_cmpgt_epi16(low, limit), _mm_cmpgt_epi16(high, limit));
        _mm_movemask_epi8(above).trailing_zeros() as usize % LANES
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

/// Sixteen 32-bit integers, which registers of floats load and store.
#[derive(Clone, Copy, Default)]
#[repr(C, align(64))]
pub struct Words(Lanes<f32>);

impl Words {
    #[inline(always)]
    pub fn new(mut word: impl FnMut(usize) -> u32) -> Self {
        Self(each(|lane| f32::from_bits(word(lane))))
    }

    #[inline(always)]
    pub fn get(&self, lane: usize) -> u32 {
        self.0[lane].to_bits()
    }

    #[inline(always)]
    pub fn set(&mut self, lane: usize, word: u32) {
        self.0[lane] = f32::from_bits(word);
    }

    #[inline(always)]
    pub fn load<V: Vector<f32>>(&self, at: usize) -> V {
        V::load(&self.0[at..])
    }

    #[inline(always)]
    pub fn store<V: Vector<f32>>(&mut self, at: usize, register: V) {
        register.store(&mut self.0[at..]);
    }
}
