//! A register as a plain array, which the compiler maps to whatever vectors the target has.

use super::vector::Vector;
use crate::transform::element::Element;
use std::array::from_fn;

#[derive(Clone, Copy)]
pub struct Portable<T, const N: usize>([T; N]);

impl<T: Element, const N: usize> Vector<T> for Portable<T, N> {
    const LANES: usize = N;

    #[inline(always)]
    unsafe fn load(from: *const T) -> Self {
        // SAFETY: the trait's contract.
        Self(unsafe { from.cast::<[T; N]>().read() })
    }

    #[inline(always)]
    unsafe fn store(self, to: *mut T) {
        // SAFETY: the trait's contract.
        unsafe { to.cast::<[T; N]>().write(self.0) }
    }

    #[inline(always)]
    unsafe fn load_first(from: *const T, count: usize) -> Self {
        // SAFETY: the trait's contract.
        Self(from_fn(|i| if i < count { unsafe { *from.add(i) } } else { T::default() }))
    }

    #[inline(always)]
    unsafe fn store_first(self, to: *mut T, count: usize) {
        for (i, value) in self.0.into_iter().enumerate() {
            if i < count {
                // SAFETY: the trait's contract.
                unsafe { to.add(i).write(value) }
            }
        }
    }

    #[inline(always)]
    unsafe fn splat(value: T) -> Self {
        Self([value; N])
    }

    #[inline(always)]
    unsafe fn add(self, other: Self) -> Self {
        Self(from_fn(|i| self.0[i] + other.0[i]))
    }

    #[inline(always)]
    unsafe fn sub(self, other: Self) -> Self {
        Self(from_fn(|i| self.0[i] - other.0[i]))
    }

    #[inline(always)]
    unsafe fn mul(self, other: Self) -> Self {
        Self(from_fn(|i| self.0[i] * other.0[i]))
    }

    #[inline(always)]
    unsafe fn abs(self) -> Self {
        Self(from_fn(|i| T::from_f64(self.0[i].into().abs())))
    }

    #[inline(always)]
    unsafe fn permute(self, source: impl Fn(usize) -> usize) -> Self {
        Self(from_fn(|i| self.0[source(i) % N]))
    }

    #[inline(always)]
    unsafe fn unzip(both: [Self; 2]) -> [Self; 2] {
        from_fn(|odd| Self(from_fn(|i| both[2 * i / N].0[(2 * i + odd) % N])))
    }

    #[inline(always)]
    unsafe fn zip(even_odd: [Self; 2]) -> [Self; 2] {
        from_fn(|half| Self(from_fn(|i| even_odd[i % 2].0[(half * N + i) / 2])))
    }

    #[inline(always)]
    unsafe fn select(self, bits: u32, other: Self) -> Self {
        Self(from_fn(|i| if bits >> i & 1 == 1 { self.0[i] } else { other.0[i] }))
    }
}
