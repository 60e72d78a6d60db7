//! What both widths of register have in common.

use crate::base::real::Real;
use crate::simd::vector::Vector;
use std::arch::x86_64::*;

/// Defines methods as `fn name(..) -> R = for doubles, for floats;`.
macro_rules! methods {
    ($($($keyword:ident)+ ($($parameters:tt)*) $(-> $result:ty)? = $doubles:expr, $floats:expr;)+) => {$(
        #[inline(always)]
        #[allow(unused_unsafe)]
        $($keyword)+($($parameters)*) $(-> $result)? {
            // SAFETY: only a `Dispatcher` names these types, and only if the CPU has them. The
            // branch taken is that of `T`. A pointer comes from a slice cut to the length that is
            // read, or from the caller of an unsafe method, who vouches for the lanes touched.
            unsafe { if const { size_of::<T>() == 8 } { $doubles } else { $floats } }
        }
    )+};
}

/// Defines a register, its views as doubles, floats and integers, and its operators.
macro_rules! register {
    ($name:ident($pd:ty, $ps:ty, $si:ty): $($trait:ident $method:ident $doubles:ident $floats:ident;)+) => {
        #[derive(Clone, Copy)]
        pub struct $name<T>($pd, PhantomData<T>);

        impl<T> $name<T> {
            register!(@view $pd, pd from_pd $pd);
            register!(@view $pd, ps from_ps $ps);
            register!(@view $pd, si from_si $si);
        }

        $(impl<T> std::ops::$trait for $name<T> {
            type Output = Self;

            methods! {
                fn $method(self, other: Self) -> Self =
                    Self::from_pd($doubles(self.pd(), other.pd())),
                    Self::from_ps($floats(self.ps(), other.ps()));
            }
        })+
    };
    (@view $own:ty, $into:ident $from:ident $view:ty) => {
        #[inline(always)]
        #[allow(clippy::useless_transmute)]
        pub(super) fn $into(self) -> $view {
            // SAFETY: both types are plain bits of one size.
            unsafe { transmute::<$own, $view>(self.0) }
        }

        #[inline(always)]
        #[allow(clippy::useless_transmute)]
        fn $from(view: $view) -> Self {
            // SAFETY: both types are plain bits of one size.
            Self(unsafe { transmute::<$view, $own>(view) }, PhantomData)
        }
    };
}

/// Defines `transposed`, which transposes the 4×4 floats in each 16 bytes of four registers.
macro_rules! transposition {
    ($name:ident: $low:ident $high:ident $shuffle:ident) => {
        impl<T: Real> $name<T> {
            #[inline(always)]
            fn transposed([a, b, c, d]: [Self; 4]) -> [Self; 4] {
                const { assert!(size_of::<T>() == 4) };
                // SAFETY: only a `Dispatcher` names the type, and only if the CPU has it.
                unsafe {
                    let (ab_low, ab_high) = ($low(a.ps(), b.ps()), $high(a.ps(), b.ps()));
                    let (cd_low, cd_high) = ($low(c.ps(), d.ps()), $high(c.ps(), d.ps()));
                    [
                        Self::from_ps($shuffle::<0b01_00_01_00>(ab_low, cd_low)),
                        Self::from_ps($shuffle::<0b11_10_11_10>(ab_low, cd_low)),
                        Self::from_ps($shuffle::<0b01_00_01_00>(ab_high, cd_high)),
                        Self::from_ps($shuffle::<0b11_10_11_10>(ab_high, cd_high)),
                    ]
                }
            }
        }
    };
}

/// # Safety
/// `place` is twice an index of `table`, which holds floats.
#[inline(always)]
pub unsafe fn quad<T>(table: &[[T; 4]], place: u16) -> __m128 {
    // SAFETY: 16 bytes of the table start there.
    unsafe { _mm_loadu_ps(table.as_ptr().cast::<[f32; 2]>().add(place.into()).cast()) }
}

/// The bit fields that end at `ends` after `first_bit`, where `word` picks 32-bit words. A field may
/// span two, and x86 shifts by 32 to 0.
#[inline(always)]
pub fn fields_of<T: Real, V: Vector<T>>(
    word: impl Fn(V) -> V,
    first_bit: u32,
    ends: V,
    lengths: V,
) -> V {
    const { assert!(size_of::<T>() == 4) };
    let starts = ends.subtract_integers(lengths).add_integers(V::bits(first_bit.into()));
    let (at, skipped) = (starts.shift_right(5), starts & V::bits(31));
    let low = word(at).shift_right_by(skipped);
    let high =
        word(at.add_integers(V::bits(1))).shift_left_by(V::bits(32).subtract_integers(skipped));
    (low | high) & V::bits(1).shift_left_by(lengths).subtract_integers(V::bits(1))
}
