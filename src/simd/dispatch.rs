//! From the thread's instruction set to a register type.

use super::portable::Array;
use super::vector::{Kernel, Vector};
#[cfg(target_arch = "x86_64")]
use super::x86::{Avx2, Avx512};
#[cfg(target_arch = "x86_64")]
use crate::base::isa::{Isa, isa};
use crate::base::real::Real;

/// Runs a kernel on the registers of this thread's instruction set.
#[inline]
pub fn dispatch<T: Real, K: Kernel<T>>(kernel: K) -> K::Output {
    #[cfg(target_arch = "x86_64")]
    match isa() {
        Isa::Avx512 => return Avx512::call(kernel),
        Isa::Avx2 => return Avx2::call(kernel),
        Isa::Portable => {}
    }
    if const { size_of::<T>() == 8 } {
        Array::<T, 2>::call(kernel)
    } else {
        Array::<T, 4>::call(kernel)
    }
}

/// Compiles plain loops for AVX2 as well. The closure must be `#[inline(always)]`. With AVX-512 the
/// compiler turns to gather and scatter instructions, and the loops get slower.
#[inline]
pub fn vectorized<Output>(work: impl FnOnce() -> Output) -> Output {
    #[cfg(target_arch = "x86_64")]
    if isa() != Isa::Portable {
        return Avx2::<f64>::call(work);
    }
    Array::<f64, 2>::call(work)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::isa::{Isa, set_isa};
    use crate::simd::MOST_LANES;
    use std::array::from_fn;

    /// Holds every operation against its definition, lane by lane.
    struct Definitions;

    impl<T: Real> Kernel<T> for Definitions {
        type Output = ();

        #[inline(always)]
        fn run<V: Vector<T>>(self) {
            let value = |at: usize| T::from_f64((at * 7 % 11) as f64 / 3.0 - 1.7);
            let values: [T; 2 * MOST_LANES] = from_fn(value);
            let (a, b) = (&values[..], &values[V::WIDTH..]);
            let (x, y) = (V::load(a), V::load(b));
            let check = |name: &str, register: V, lane: &dyn Fn(usize) -> T| {
                let mut lanes = [T::default(); MOST_LANES];
                register.store(&mut lanes);
                assert!((0..V::WIDTH).all(|i| lanes[i].pattern() == lane(i).pattern()), "{name}");
            };
            let bits = T::from_pattern;
            check("+ - *", (x + y) * (x - y), &|i| (a[i] + b[i]) * (a[i] - b[i]));
            check("/", x / y, &|i| T::from_f64(a[i].to_f64() / b[i].to_f64()));
            check("&", x & y, &|i| bits(a[i].pattern() & b[i].pattern()));
            check("|", x | y, &|i| bits(a[i].pattern() | b[i].pattern()));
            check("^", x ^ y, &|i| bits(a[i].pattern() ^ b[i].pattern()));
            check("min", x.min(y), &|i| if a[i] < b[i] { a[i] } else { b[i] });
            check("max", x.max(y), &|i| if a[i] > b[i] { a[i] } else { b[i] });
            check("less", x.less(y), &|i| bits(if a[i] < b[i] { u64::MAX } else { 0 }));
            check("sqrt", x.abs().sqrt(), &|i| T::from_f64(a[i].to_f64().abs().sqrt()));
            check("to_float", x.to_float(), &|i| T::from_f64((a[i].to_f64() as f32).into()));
            check("add", x.add_integers(y), &|i| bits(a[i].pattern().wrapping_add(b[i].pattern())));
            check("shift", x.shift_right(9), &|i| bits(a[i].pattern() >> 9));
            check("shift", x.shift_left(9), &|i| bits(a[i].pattern() << 9));
            check("permute", x.permute(|i| i ^ 1), &|i| a[i ^ 1]);
            check("select", x.select(0x9a5d, y), &|i| {
                if 0x9a5d >> i & 1 == 1 { a[i] } else { b[i] }
            });
            for (half, register) in V::unzip([x, y]).into_iter().enumerate() {
                check("unzip", register, &|i| a[2 * i + half]);
                check("zip", V::zip(V::unzip([x, y]))[half], &|i| a[half * V::WIDTH + i]);
            }
            let shorts: [i16; MOST_LANES] = from_fn(|i| 1000 * i as i16 - 999);
            check("from_shorts", V::from_shorts(&shorts), &|i| T::from_f64(shorts[i].into()));
            let negative = (0..V::WIDTH).map(|i| u32::from(a[i] < T::default()) << i);
            assert_eq!(x.signs(), negative.sum());

            let slots: [u16; MOST_LANES] = from_fn(|i| 31 - 2 * i as u16);
            // SAFETY: no slot is above 31, and `a` has 32 values.
            check("gather", unsafe { V::gather(a, &slots) }, &|i| a[31 - 2 * i]);
            let slots = slots.map(|slot| slot / 2);
            // SAFETY: no slot is above 15, and `a` has 16 pairs.
            let fields = unsafe { V::gather_pairs(a.as_chunks().0, &slots) };
            for (k, field) in fields.into_iter().enumerate() {
                check("gather_pairs", field, &|i| a[2 * usize::from(slots[i]) + k]);
            }
            for count in 0..=V::WIDTH {
                let mut written = values;
                // SAFETY: both arrays are longer than a register.
                let read = unsafe {
                    y.write_first(written.as_mut_ptr(), count);
                    V::read_first(a.as_ptr(), count)
                };
                check("read_first", read, &|i| if i < count { a[i] } else { T::default() });
                check("write_first", V::load(&written), &|i| if i < count { b[i] } else { a[i] });
            }
        }
    }

    #[test]
    fn every_register_follows_the_scalar_definitions() {
        for isa in Isa::available() {
            set_isa(Some(isa)).unwrap();
            dispatch::<f64, _>(Definitions);
            dispatch::<f32, _>(Definitions);
        }
    }
}
