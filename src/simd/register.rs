//! One register of 64-bit lanes, in each instruction set, and the choice between them at run time.
//!
//! Every operation is exact or correctly rounded and lanes never mix, so all widths give the same
//! bits. The wide types are private: code meets one only as the parameter of a [`Kernel`], after the
//! CPU has been checked.

#![allow(unsafe_code)]

#[cfg(target_arch = "x86_64")]
use crate::base::isa::{Isa, isa};
use std::ops::{Add, BitAnd, BitOr, BitXor, Div, Mul, Sub};

/// Work that is written once for all registers. `run` and all that it calls on registers must be
/// `#[inline(always)]`, or they are compiled without the instruction set.
pub trait Kernel {
    type Output;
    fn run<R: Register>(self) -> Self::Output;
}

pub fn dispatch<K: Kernel>(kernel: K) -> K::Output {
    #[cfg(target_arch = "x86_64")]
    match isa() {
        Isa::Avx2 => {
            return x86::Avx2::call(
                #[inline(always)]
                || kernel.run::<x86::Avx2>(),
            );
        }
        Isa::Avx512 => {
            return x86::Avx512::call(
                #[inline(always)]
                || kernel.run::<x86::Avx512>(),
            );
        }
        Isa::Portable => {}
    }
    kernel.run::<Portable>()
}

/// Compiles plain loops for AVX2 as well. The closure must be `#[inline(always)]`. With AVX-512 the
/// compiler turns to gather and scatter instructions, and the loops get slower.
pub fn vectorized<Output>(work: impl FnOnce() -> Output) -> Output {
    #[cfg(target_arch = "x86_64")]
    if isa() != Isa::Portable {
        return x86::Avx2::call(work);
    }
    work()
}

/// Lanes that `+ - * /` treat as `f64`, and the other operators as bits. Slices may be longer than
/// `WIDTH`.
pub trait Register:
    Copy
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + BitAnd<Output = Self>
    + BitOr<Output = Self>
    + BitXor<Output = Self>
{
    const WIDTH: usize;

    /// Runs an `#[inline(always)]` closure as a function of its own, in this instruction set.
    fn call<Output>(work: impl FnOnce() -> Output) -> Output;
    fn splat(value: f64) -> Self;
    fn load(values: &[f64]) -> Self;
    fn store(self, values: &mut [f64]);
    fn from_shorts(values: &[i16]) -> Self;
    /// # Safety
    /// Each of the `slots` is inside `table`.
    unsafe fn gather(table: &[f64], slots: &[u16]) -> Self;
    /// `other` unless `self` is less, so NaN gives way in `self` only.
    fn min(self, other: Self) -> Self;
    /// `other` unless `self` is greater.
    fn max(self, other: Self) -> Self;
    /// All ones where `self` is less, and zeros elsewhere.
    fn less(self, other: Self) -> Self;
    /// Rounds to the nearest `f32`.
    fn to_float(self) -> Self;
    /// The sign bits, the first lane's lowest.
    fn signs(self) -> u32;
    fn add_integers(self, other: Self) -> Self;
    fn shift_right(self, count: u32) -> Self;

    #[inline(always)]
    fn bits(pattern: u64) -> Self {
        Self::splat(f64::from_bits(pattern))
    }

    #[inline(always)]
    fn abs(self) -> Self {
        self & Self::bits(u64::MAX >> 1)
    }
}

/// Implements the operators as `$apply(a, b)` on the wrapped values.
macro_rules! operators {
    ($type:ident, $($trait:ident $method:ident $apply:expr;)+) => {$(
        impl std::ops::$trait for $type {
            type Output = Self;
            #[inline(always)]
            #[allow(unused_unsafe)]
            fn $method(self, other: Self) -> Self {
                // SAFETY: a value of a wide type exists only where the CPU has been checked.
                Self(unsafe { $apply(self.0, other.0) })
            }
        }
    )+};
}

#[cfg(target_arch = "x86_64")]
mod x86;

/// Two lanes, which compilers map to SSE2 or NEON.
#[derive(Clone, Copy)]
pub struct Portable([f64; 2]);

impl Portable {
    /// For code that has one value, and shares a formula with a kernel.
    #[inline(always)]
    pub fn first(self) -> f64 {
        self.0[0]
    }
}

#[inline(always)]
fn floats(apply: impl Fn(f64, f64) -> f64) -> impl Fn([f64; 2], [f64; 2]) -> [f64; 2] {
    move |a, b| [apply(a[0], b[0]), apply(a[1], b[1])]
}

#[inline(always)]
fn integers(apply: impl Fn(u64, u64) -> u64) -> impl Fn([f64; 2], [f64; 2]) -> [f64; 2] {
    floats(move |a, b| f64::from_bits(apply(a.to_bits(), b.to_bits())))
}

operators! {
    Portable,
    Add add floats(f64::add);
    Sub sub floats(f64::sub);
    Mul mul floats(f64::mul);
    Div div floats(f64::div);
    BitAnd bitand integers(u64::bitand);
    BitOr bitor integers(u64::bitor);
    BitXor bitxor integers(u64::bitxor);
}

impl Register for Portable {
    const WIDTH: usize = 2;

    #[inline(never)]
    fn call<Output>(work: impl FnOnce() -> Output) -> Output {
        work()
    }

    #[inline(always)]
    fn splat(value: f64) -> Self {
        Self([value; 2])
    }

    #[inline(always)]
    fn load(values: &[f64]) -> Self {
        Self([values[0], values[1]])
    }

    #[inline(always)]
    fn store(self, values: &mut [f64]) {
        values[..2].copy_from_slice(&self.0);
    }

    #[inline(always)]
    fn from_shorts(values: &[i16]) -> Self {
        Self([values[0].into(), values[1].into()])
    }

    #[inline(always)]
    unsafe fn gather(table: &[f64], slots: &[u16]) -> Self {
        // SAFETY: the caller's contract.
        Self([0, 1].map(|lane| unsafe { *table.get_unchecked(usize::from(slots[lane])) }))
    }

    #[inline(always)]
    fn min(self, other: Self) -> Self {
        Self(floats(|a, b| if a < b { a } else { b })(self.0, other.0))
    }

    #[inline(always)]
    fn max(self, other: Self) -> Self {
        Self(floats(|a, b| if a > b { a } else { b })(self.0, other.0))
    }

    #[inline(always)]
    fn less(self, other: Self) -> Self {
        Self(floats(|a, b| f64::from_bits(u64::from(a < b).wrapping_neg()))(self.0, other.0))
    }

    #[inline(always)]
    fn to_float(self) -> Self {
        Self(self.0.map(|value| f64::from(value as f32)))
    }

    #[inline(always)]
    fn signs(self) -> u32 {
        u32::from(self.0[0].is_sign_negative()) | u32::from(self.0[1].is_sign_negative()) << 1
    }

    #[inline(always)]
    fn add_integers(self, other: Self) -> Self {
        Self(integers(u64::wrapping_add)(self.0, other.0))
    }

    #[inline(always)]
    fn shift_right(self, count: u32) -> Self {
        Self(self.0.map(|value| f64::from_bits(value.to_bits() >> count)))
    }
}
