//! A register as a plain array, which compilers map to SSE2 or NEON.

use super::vector::{FIELD_BYTES, Kernel, Vector, each, zipped_place};
use crate::base::real::Real;
use std::ops;

#[derive(Clone, Copy)]
pub struct Array<T, const N: usize>([T; N]);

/// For code that has one double, and shares a formula with a kernel.
pub type Portable = Array<f64, 2>;

impl<T: Real, const N: usize> Array<T, N> {
    #[inline(always)]
    pub fn first(self) -> T {
        self.0[0]
    }

    #[inline(always)]
    fn each(lane: impl FnMut(usize) -> T) -> Self {
        Self(each(lane))
    }

    #[inline(always)]
    fn with(self, other: Self, apply: impl Fn(T, T) -> T) -> Self {
        Self::each(|i| apply(self.0[i], other.0[i]))
    }

    #[inline(always)]
    fn with_bits(self, other: Self, apply: impl Fn(u64, u64) -> u64) -> Self {
        self.with(other, |a, b| T::from_pattern(apply(a.pattern(), b.pattern())))
    }
}

macro_rules! operators {
    ($($trait:ident $method:ident $with:ident;)+) => {$(
        impl<T: Real, const N: usize> ops::$trait for Array<T, N> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                self.$with(other, ops::$trait::$method)
            }
        }
    )+};
}

operators! {
    Add add with;
    Sub sub with;
    Mul mul with;
    Div div with;
    BitAnd bitand with_bits;
    BitOr bitor with_bits;
    BitXor bitxor with_bits;
}

/// A method of the kernel, so that its code is generated in the kernel's own codegen unit.
trait Compiled<T: Real>: Kernel<T> {
    fn portable<V: Vector<T>>(self) -> Self::Output;
}

impl<T: Real, K: Kernel<T>> Compiled<T> for K {
    #[inline(never)]
    fn portable<V: Vector<T>>(self) -> K::Output {
        self.run::<V>()
    }
}

impl<T: Real, const N: usize> Vector<T> for Array<T, N> {
    const WIDTH: usize = N;

    #[inline(always)]
    fn call<K: Kernel<T>>(kernel: K) -> K::Output {
        kernel.portable::<Self>()
    }

    #[inline(always)]
    fn splat(value: T) -> Self {
        Self([value; N])
    }

    #[inline(always)]
    fn from_shorts(values: &[i16]) -> Self {
        Self::each(|i| T::from_f64(values[i].into()))
    }

    #[inline(always)]
    unsafe fn read(from: *const T) -> Self {
        // SAFETY: the caller has `N` values there, and an array is aligned as its items are.
        Self(unsafe { from.cast::<[T; N]>().read() })
    }

    #[inline(always)]
    unsafe fn write(self, to: *mut T) {
        // SAFETY: the caller has room for `N` values, and an array is aligned as its items are.
        unsafe { to.cast::<[T; N]>().write(self.0) }
    }

    #[inline(always)]
    unsafe fn gather(table: &[T], slots: &[u16]) -> Self {
        // SAFETY: the caller has checked the first `N` slots against the table.
        Self::each(|i| unsafe { *table.get_unchecked(usize::from(slots[i])) })
    }

    #[inline(always)]
    unsafe fn gather_quads(table: &[[T; 4]], places: &[u16]) -> [Self; 4] {
        let halves = table.as_ptr().cast::<[T; 2]>();
        // SAFETY: the caller has checked that a quad starts at each of the first `N` places.
        let quad = |i: usize| unsafe { halves.add(places[i].into()).cast::<[T; 4]>().read() };
        let quads: [[T; 4]; N] = each(quad);
        let field = |k: usize| Self::each(|i| quads[i][k]);
        [field(0), field(1), field(2), field(3)]
    }

    #[inline(always)]
    fn store_quads(registers: [Self; 4], quads: &mut [[T; 4]]) {
        for (i, quad) in quads[..N].iter_mut().enumerate() {
            *quad = each(|k| registers[k].0[i]);
        }
    }

    #[inline(always)]
    fn min(self, other: Self) -> Self {
        self.with(other, |a, b| if a < b { a } else { b })
    }

    #[inline(always)]
    fn max(self, other: Self) -> Self {
        self.with(other, |a, b| if a > b { a } else { b })
    }

    #[inline(always)]
    fn less(self, other: Self) -> Self {
        self.with(other, |a, b| T::from_pattern(u64::from(a < b).wrapping_neg()))
    }

    #[inline(always)]
    fn to_float(self) -> Self {
        Self::each(|i| T::from_f64(f64::from(self.0[i].to_f64() as f32)))
    }

    #[inline(always)]
    fn signs(self) -> u32 {
        let mut signs = 0;
        for i in 0..N {
            signs |= ((self.0[i].pattern() >> (T::TYPE.bits() - 1)) as u32) << i;
        }
        signs
    }

    #[inline(always)]
    fn add_integers(self, other: Self) -> Self {
        self.with_bits(other, u64::wrapping_add)
    }

    #[inline(always)]
    fn subtract_integers(self, other: Self) -> Self {
        self.with_bits(other, u64::wrapping_sub)
    }

    #[inline(always)]
    fn subtract_bytes(self, other: Self) -> Self {
        self.with_bits(other, |a, b| {
            let (a, b) = (a.to_le_bytes(), b.to_le_bytes());
            u64::from_le_bytes(each(|byte| a[byte].saturating_sub(b[byte])))
        })
    }

    #[inline(always)]
    fn shift_right(self, count: u32) -> Self {
        Self::each(|i| T::from_pattern(self.0[i].pattern() >> count))
    }

    #[inline(always)]
    fn shift_left(self, count: u32) -> Self {
        Self::each(|i| T::from_pattern(self.0[i].pattern() << count))
    }

    #[inline(always)]
    fn shift_right_by(self, counts: Self) -> Self {
        self.with_bits(counts, |bits, count| bits.wrapping_shr(count as u32))
    }

    #[inline(always)]
    fn shift_left_by(self, counts: Self) -> Self {
        self.with_bits(counts, |bits, count| bits.wrapping_shl(count as u32))
    }

    #[inline(always)]
    fn bit_fields(bytes: &[u8; FIELD_BYTES], first_bit: u32, lengths: Self) -> (Self, u32) {
        const { assert!(7 + N as u32 * super::LONGEST_FIELD <= u64::BITS) };
        let (word, mut end) = (u64::from_le_bytes(bytes.as_chunks().0[0]), first_bit);
        let fields = Self::each(|i| {
            let (start, length) = (end, lengths.0[i].pattern() as u32);
            end += length;
            T::from_pattern(word >> start & !(!0 << length))
        });
        (fields, end)
    }

    #[inline(always)]
    fn permute(self, source: impl Fn(usize) -> usize) -> Self {
        Self::each(|i| self.0[source(i) % N])
    }

    #[inline(always)]
    unsafe fn read_unzipped<const ROW: usize>(from: *const T) -> [Self; 2] {
        // SAFETY: every place is below twice `N`.
        let rows =
            |parity: usize| Self::each(|i| unsafe { *from.add(zipped_place::<ROW>(parity, i)) });
        [rows(0), rows(1)]
    }

    #[inline(always)]
    unsafe fn write_zipped<const ROW: usize>(even_odd: [Self; 2], to: *mut T) {
        let lane =
            |place: usize| even_odd[place / ROW % 2].0[place / (2 * ROW) * ROW + place % ROW];
        // SAFETY: the caller has room for two registers.
        unsafe {
            Self::each(lane).write(to);
            Self::each(|i| lane(N + i)).write(to.add(N));
        }
    }

    #[inline(always)]
    fn select(self, lanes: u32, other: Self) -> Self {
        Self::each(|i| if lanes >> i & 1 == 1 { self.0[i] } else { other.0[i] })
    }
}
