//! Hints that bring memory into the cache.

/// The bytes in a cache line.
pub const CACHE_LINE: usize = 64;

/// Asks for a cache line ahead of its use. Any address will do.
#[inline(always)]
pub fn prefetch<T>(address: *const T) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: a prefetch never faults, and every x86-64 CPU has it.
    unsafe {
        use std::arch::x86_64::{_MM_HINT_T1, _mm_prefetch};
        _mm_prefetch::<_MM_HINT_T1>(address.cast());
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = address;
}

/// [`prefetch`] for `count` items, which need not exist.
#[inline(always)]
pub fn prefetch_all<T>(first: *const T, count: usize) {
    for line in 0..(count * size_of::<T>()).div_ceil(CACHE_LINE) {
        prefetch(first.wrapping_byte_add(CACHE_LINE * line));
    }
}
