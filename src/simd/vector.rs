//! What a kernel may ask of a register.

use crate::base::real::Real;
use std::ops::{Add, BitAnd, BitOr, BitXor, Div, Mul, Sub};

/// The widest register has this many `f32`s.
pub const MOST_LANES: usize = 16;

/// The limits of [`Vector::bit_fields`].
pub const LONGEST_FIELD: u32 = 12;
pub const FIELD_BYTES: usize = 32;

/// `std::array::from_fn`, but certain to be inlined and so compiled for the caller's instruction set.
#[inline(always)]
pub fn each<T: Copy + Default, const N: usize>(mut value: impl FnMut(usize) -> T) -> [T; N] {
    let (mut lanes, mut lane) = ([T::default(); N], 0);
    while lane < N {
        lanes[lane] = value(lane);
        lane += 1;
    }
    lanes
}

/// Where a lane of the even (0) or the odd (1) rows lies when the rows take turns.
#[inline(always)]
pub fn zipped_place<const ROW: usize>(parity: usize, lane: usize) -> usize {
    (2 * (lane / ROW) + parity) * ROW + lane % ROW
}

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
    /// Reads two registers' worth of rows that have `ROW` lanes each, and gives the even rows in one
    /// register and the odd rows in the other.
    ///
    /// # Safety
    /// `from` is valid for twice `WIDTH` reads. `ROW` is a power of two below `WIDTH`.
    unsafe fn read_unzipped<const ROW: usize>(from: *const T) -> [Self; 2];
    /// The way back from [`Vector::read_unzipped`].
    ///
    /// # Safety
    /// `to` is valid for twice `WIDTH` writes. `ROW` is a power of two below `WIDTH`.
    unsafe fn write_zipped<const ROW: usize>(even_odd: [Self; 2], to: *mut T);
    /// Lane i is `table[slots[i]]`.
    ///
    /// # Safety
    /// Each of the first `WIDTH` slots is inside `table`.
    unsafe fn gather(table: &[T], slots: &[u16]) -> Self;
    /// Lane i of register k is `table[places[i] / 2][k]`; for floats only. Places count half quads,
    /// the most that x86 can scale an index by.
    ///
    /// # Safety
    /// Each of the first `WIDTH` places is twice an index of `table`.
    unsafe fn gather_quads(table: &[[T; 4]], places: &[u16]) -> [Self; 4];
    /// `quads[i][k]` becomes lane i of register k; for floats only.
    fn store_quads(registers: [Self; 4], quads: &mut [[T; 4]]);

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
    /// The wrapping sum of the lanes' bit patterns.
    fn add_integers(self, other: Self) -> Self;
    fn subtract_integers(self, other: Self) -> Self;
    /// The difference of each pair of bytes, or 0 where it would be negative.
    fn subtract_bytes(self, other: Self) -> Self;
    /// Shifts each lane's bit pattern by less than its length.
    fn shift_right(self, count: u32) -> Self;
    fn shift_left(self, count: u32) -> Self;
    /// The same with a count for each lane.
    fn shift_right_by(self, counts: Self) -> Self;
    fn shift_left_by(self, counts: Self) -> Self;
    /// Cuts `bytes`, from `first_bit` < 8 on, into fields of `lengths` up to [`LONGEST_FIELD`] bits, and
    /// gives the bit after the last; for floats only.
    fn bit_fields(bytes: &[u8; FIELD_BYTES], first_bit: u32, lengths: Self) -> (Self, u32);

    /// Lane i takes lane `source(i)`, which must fold to a constant to be fast.
    fn permute(self, source: impl Fn(usize) -> usize) -> Self;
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
}
