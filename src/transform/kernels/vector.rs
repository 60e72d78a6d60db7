//! What the kernels need of an instruction set, and the dispatch to one.

use crate::base::isa::Isa;
use crate::transform::element::Element;

/// A register of `T`s. No operation fuses a multiplication with an addition, so all instruction sets
/// give the same bits.
///
/// # Safety
/// Every method needs the CPU to have the type's instruction set, and its pointer to be valid for
/// the lanes that it touches. Pointers need only the alignment of `T`.
pub trait Vector<T>: Copy {
    /// A power of two from 2 to 16.
    const LANES: usize;

    unsafe fn load(from: *const T) -> Self;
    unsafe fn store(self, to: *mut T);
    /// Loads `count <= LANES` lanes and zeroes the rest.
    unsafe fn load_first(from: *const T, count: usize) -> Self;
    unsafe fn store_first(self, to: *mut T, count: usize);
    unsafe fn splat(value: T) -> Self;
    unsafe fn add(self, other: Self) -> Self;
    unsafe fn sub(self, other: Self) -> Self;
    unsafe fn mul(self, other: Self) -> Self;
    unsafe fn abs(self) -> Self;
    /// Lane i takes lane `source(i)`, which must fold to a constant to be fast.
    unsafe fn permute(self, source: impl Fn(usize) -> usize) -> Self;
    /// The even and the odd lanes of two registers.
    unsafe fn unzip(both: [Self; 2]) -> [Self; 2];
    unsafe fn zip(even_odd: [Self; 2]) -> [Self; 2];
    /// `self` in the lanes whose bit is set, and `other` elsewhere.
    unsafe fn select(self, bits: u32, other: Self) -> Self;

    /// Loads a whole register, or the `count` values that are left.
    #[inline(always)]
    unsafe fn load_up_to(from: *const T, count: usize) -> Self {
        // SAFETY: the trait's contract.
        unsafe {
            if count >= Self::LANES { Self::load(from) } else { Self::load_first(from, count) }
        }
    }

    #[inline(always)]
    unsafe fn store_up_to(self, to: *mut T, count: usize) {
        // SAFETY: the trait's contract.
        unsafe { if count >= Self::LANES { self.store(to) } else { self.store_first(to, count) } }
    }
}

/// The register of each instruction set for one element type.
pub trait Lanes: Sized {
    type Portable: Vector<Self>;
    #[cfg(target_arch = "x86_64")]
    type Avx2: Vector<Self>;
    #[cfg(target_arch = "x86_64")]
    type Avx512: Vector<Self>;
}

macro_rules! lanes {
    ($element:ty, $portable:literal, $avx2:ident, $avx512:ident) => {
        impl Lanes for $element {
            type Portable = super::portable::Portable<$element, $portable>;
            #[cfg(target_arch = "x86_64")]
            type Avx2 = std::arch::x86_64::$avx2;
            #[cfg(target_arch = "x86_64")]
            type Avx512 = std::arch::x86_64::$avx512;
        }
    };
}

lanes!(f64, 2, __m256d, __m512d);
lanes!(f32, 4, __m256, __m512);

/// Work that is written once and compiled for each instruction set. `run` and all that it calls on
/// vectors must be `#[inline(always)]`, or they are compiled without that set.
pub trait Kernel<T> {
    unsafe fn run<V: Vector<T>>(self);
}

/// # Safety
/// The CPU has `isa`, and the kernel's own contract holds.
#[inline]
pub unsafe fn dispatch<T: Element, K: Kernel<T>>(isa: Isa, kernel: K) {
    #[cfg(target_arch = "x86_64")]
    #[target_feature(enable = "avx2,bmi1,bmi2")]
    unsafe fn avx2<T: Element, K: Kernel<T>>(kernel: K) {
        // SAFETY: the caller's contract.
        unsafe { kernel.run::<T::Avx2>() }
    }

    #[cfg(target_arch = "x86_64")]
    #[target_feature(enable = "avx512f,avx512dq,avx512vl,bmi1,bmi2")]
    unsafe fn avx512<T: Element, K: Kernel<T>>(kernel: K) {
        // SAFETY: the caller's contract.
        unsafe { kernel.run::<T::Avx512>() }
    }

    // SAFETY: the contract above.
    unsafe {
        match isa {
            #[cfg(target_arch = "x86_64")]
            Isa::Avx512 => avx512(kernel),
            #[cfg(target_arch = "x86_64")]
            Isa::Avx2 => avx2(kernel),
            _ => kernel.run::<T::Portable>(),
        }
    }
}
