//! What a kernel may ask of a register.

use crate::base::real::Real;
use std::ops::{Add, BitAnd, BitOr, BitXor, Div, Mul, Sub};

/// The widest register has this many `f32`s.
pub const MOST_LANES: usize = 16;

/// Work that is written once and compiled for each instruction set. `run` and all that it calls on
/// registers must be `#[inline(always)]`, or they are compiled without that set.
pub trait Kernel<T: Real = f64> {
    type Output;

    fn run<V: Vector<T>>(self) -> Self::Output;
}

/// A closure is a kernel that names no register. It must be `#[inline(always)]` too.
impl<T: Real, Output, F: FnOnce() -> Output> Kernel<T> for F {
    type Output = Output;

    #[inline(always)]
    fn run<V: Vector<T>>(self) -> Output {
        self()
    }
}

/// A register whose lanes `+ - * /` treat as `T`, and `& | ^` as bits. Slices may be longer than
/// `WIDTH`, and pointers need only the alignment of `T`.
///
/// Every operation is exact or correctly rounded, and none fuses a multiplication with an addition,
/// so all instruction sets give the same bits. The wide types are private to this folder: other code
/// meets one only as the parameter of a [`Kernel`], after the CPU has been checked.
pub trait Vector<T: Real = f64>:
    Copy
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + BitAnd<Output = Self>
    + BitOr<Output = Self>
    + BitXor<Output = Self>
{
    /// The number of lanes: a power of two from 2 to [`MOST_LANES`].
    const WIDTH: usize;

    /// Runs a kernel on this type, as a function of its own.
    fn call<K: Kernel<T>>(kernel: K) -> K::Output;

    fn splat(value: T) -> Self;
    fn from_shorts(values: &[i16]) -> Self;
    /// # Safety
    /// `from` is valid for `WIDTH` reads.
    unsafe fn read(from: *const T) -> Self;
    /// # Safety
    /// `to` is valid for `WIDTH` writes.
    unsafe fn write(self, to: *mut T);
    /// Reads the first `count` lanes and zeroes the rest.
    ///
    /// # Safety
    /// `count` is at most `WIDTH`, and `from` is valid for that many reads.
    unsafe fn read_first(from: *const T, count: usize) -> Self;
    /// # Safety
    /// `count` is at most `WIDTH`, and `to` is valid for that many writes.
    unsafe fn write_first(self, to: *mut T, count: usize);
    /// Lane i is `table[slots[i]]`.
    ///
    /// # Safety
    /// Each of the first `WIDTH` slots is inside `table`.
    unsafe fn gather(table: &[T], slots: &[u16]) -> Self;
    /// Lane i of register k is `table[slots[i]][k]`.
    ///
    /// # Safety
    /// As [`Vector::gather`].
    unsafe fn gather_pairs(table: &[[T; 2]], slots: &[u16]) -> [Self; 2];

    /// `other` unless `self` is less, so NaN gives way in `self` only.
    fn min(self, other: Self) -> Self;
    /// `other` unless `self` is greater.
    fn max(self, other: Self) -> Self;
    /// All ones where `self` is less, and zeros elsewhere.
    fn less(self, other: Self) -> Self;
    #[allow(dead_code, reason = "no kernel takes a root yet")]
    fn sqrt(self) -> Self;
    /// Rounds to the nearest `f32`.
    fn to_float(self) -> Self;

    /// The sign bits, the first lane's lowest.
    fn signs(self) -> u32;
    /// The wrapping sum of the lanes' bit patterns.
    fn add_integers(self, other: Self) -> Self;
    /// Shifts each lane's bit pattern by less than its length.
    fn shift_right(self, count: u32) -> Self;
    fn shift_left(self, count: u32) -> Self;

    /// Lane i takes lane `source(i)`, which must fold to a constant to be fast.
    fn permute(self, source: impl Fn(usize) -> usize) -> Self;
    /// The even and the odd lanes of two registers.
    fn unzip(both: [Self; 2]) -> [Self; 2];
    /// The way back from [`Vector::unzip`].
    fn zip(even_odd: [Self; 2]) -> [Self; 2];
    /// `self` in the lanes whose bit is set, and `other` elsewhere.
    fn select(self, lanes: u32, other: Self) -> Self;

    /// The same bit pattern in every lane.
    #[inline(always)]
    fn bits(pattern: u64) -> Self {
        Self::splat(T::from_pattern(pattern))
    }

    #[inline(always)]
    fn abs(self) -> Self {
        self & Self::bits(u64::MAX >> (65 - T::TYPE.bits()))
    }

    #[inline(always)]
    fn load(values: &[T]) -> Self {
        // SAFETY: the slice has just been cut to `WIDTH` values.
        unsafe { Self::read(values[..Self::WIDTH].as_ptr()) }
    }

    #[inline(always)]
    fn store(self, values: &mut [T]) {
        // SAFETY: the slice has just been cut to `WIDTH` values.
        unsafe { self.write(values[..Self::WIDTH].as_mut_ptr()) }
    }

    /// Reads a whole register, or the `count` values that are left.
    ///
    /// # Safety
    /// `from` is valid for the lesser of `count` and `WIDTH` reads.
    #[inline(always)]
    unsafe fn read_up_to(from: *const T, count: usize) -> Self {
        // SAFETY: each branch reads the lesser number.
        unsafe {
            if count >= Self::WIDTH { Self::read(from) } else { Self::read_first(from, count) }
        }
    }

    /// # Safety
    /// `to` is valid for the lesser of `count` and `WIDTH` writes.
    #[inline(always)]
    unsafe fn write_up_to(self, to: *mut T, count: usize) {
        // SAFETY: each branch writes the lesser number.
        unsafe { if count >= Self::WIDTH { self.write(to) } else { self.write_first(to, count) } }
    }
}
