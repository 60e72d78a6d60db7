//! Sixteen vertices at a time. Kernels are plain loops over [`Lanes`], compiled once for each
//! instruction set. Lanes never mix and nothing is fused, so every version gives the same bits.

#![allow(unsafe_code)]

use crate::isa::{Isa, isa};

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

/// A bit for each lane, lowest first.
#[inline(always)]
pub fn mask(flags: Lanes<bool>) -> u32 {
    let mut mask = 0u16;
    for (lane, flag) in flags.into_iter().enumerate() {
        mask |= u16::from(flag) << lane;
    }
    mask.into()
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

/// Runs `kernel` on this thread's instruction set. Only what is inlined into it gains from that, so
/// the closure and all that it calls are `#[inline(always)]`.
pub fn vectorized<R>(kernel: impl FnOnce() -> R) -> R {
    #[cfg(target_arch = "x86_64")]
    #[target_feature(enable = "avx2,bmi1,bmi2,lzcnt,popcnt")]
    fn avx2<R>(kernel: impl FnOnce() -> R) -> R {
        kernel()
    }

    #[cfg(target_arch = "x86_64")]
    #[target_feature(enable = "avx512f,avx512bw,avx512dq,avx512vl,bmi1,bmi2,lzcnt,popcnt")]
    fn avx512<R>(kernel: impl FnOnce() -> R) -> R {
        kernel()
    }

    match isa() {
        // SAFETY: `isa` returns only what this CPU supports.
        #[cfg(target_arch = "x86_64")]
        Isa::Avx2 => unsafe { avx2(kernel) },
        // SAFETY: as above.
        #[cfg(target_arch = "x86_64")]
        Isa::Avx512 => unsafe { avx512(kernel) },
        _ => kernel(),
    }
}
