//! From the thread's instruction set to a register type.

use super::portable::Array;
use super::vector::{Kernel, Vector};
#[cfg(target_arch = "x86_64")]
use super::x86::{Avx2, Avx512};
use crate::base::isa::{Isa, isa};
use crate::base::real::Real;

/// Runs a kernel on the registers of this thread's instruction set.
#[inline]
pub fn dispatch<T: Real, K: Kernel<T>>(kernel: K) -> K::Output {
    Dispatcher::current().run(kernel)
}

/// Compiles plain loops for AVX2 as well. The closure must be `#[inline(always)]`. With AVX-512 the
/// compiler turns to gather and scatter instructions, and the loops get slower.
#[inline]
pub fn vectorized<Output>(work: impl FnOnce() -> Output) -> Output {
    Dispatcher::current().run_at_fixed_width(work)
}

/// An instruction set that the CPU has, for code that runs many short kernels or must know their width.
#[derive(Clone, Copy)]
pub struct Dispatcher(Isa);

impl Dispatcher {
    /// The doubles in a register of [`Dispatcher::run_at_fixed_width`].
    pub const FIXED_WIDTH: usize = 4;

    #[inline]
    pub fn current() -> Self {
        Self(isa())
    }

    /// The lanes of the registers that [`Dispatcher::run`] uses.
    #[inline(always)]
    pub fn width<T: Real>(self) -> usize {
        let bytes = match self.0 {
            Isa::Portable => 16,
            Isa::Avx2 => 32,
            Isa::Avx512 => 64,
        };
        bytes / size_of::<T>()
    }

    /// Steps down until `len` values fill a register, as far as that goes. Each set includes the last.
    #[inline(always)]
    pub fn within<T: Real>(self, len: usize) -> Self {
        match self.0 {
            _ if len >= self.width::<T>() => self,
            Isa::Avx512 if len >= Self(Isa::Avx2).width::<T>() => Self(Isa::Avx2),
            _ => Self(Isa::Portable),
        }
    }

    #[inline(always)]
    pub fn run<T: Real, K: Kernel<T>>(self, kernel: K) -> K::Output {
        match self.0 {
            #[cfg(target_arch = "x86_64")]
            Isa::Avx512 => Avx512::call(kernel),
            #[cfg(target_arch = "x86_64")]
            Isa::Avx2 => Avx2::call(kernel),
            _ if const { size_of::<T>() == 8 } => Array::<T, 2>::call(kernel),
            _ => Array::<T, 4>::call(kernel),
        }
    }

    /// For kernels that add across lanes, whose rounding would otherwise follow the instruction set.
    #[inline(always)]
    pub fn run_at_fixed_width<K: Kernel>(self, kernel: K) -> K::Output {
        match self.0 {
            #[cfg(target_arch = "x86_64")]
            Isa::Avx2 | Isa::Avx512 => Avx2::call(kernel),
            _ => Array::<f64, { Self::FIXED_WIDTH }>::call(kernel),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::isa::set_isa;
    use crate::simd::MOST_LANES;
    use std::array::from_fn;

    #[inline(always)]
    fn check_zip<T: Real, V: Vector<T>, const ROW: usize>(values: &[T]) {
        let values = &values[..2 * V::WIDTH];
        if ROW < V::WIDTH {
            // SAFETY: `values` has two registers' worth.
            let both = unsafe { V::read_unzipped::<ROW>(values.as_ptr()) };
            let mut lanes = vec![T::default(); values.len()];
            for (parity, register) in both.into_iter().enumerate() {
                register.store(&mut lanes);
                assert!(
                    values.chunks(ROW).skip(parity).step_by(2).flatten().eq(&lanes[..V::WIDTH])
                );
            }
            // SAFETY: `lanes` is as long as `values`.
            unsafe { V::write_zipped::<ROW>(both, lanes.as_mut_ptr()) };
            assert_eq!(lanes, values);
        }
    }

    /// Holds every operation against its definition, lane by lane.
    struct Definitions;

    impl<T: Real> Kernel<T> for Definitions {
        type Output = ();

        #[inline(always)]
        fn run<V: Vector<T>>(self) {
            assert_eq!(V::WIDTH, Dispatcher::current().width::<T>());
            let value = |at: usize| T::from_f64((at * 7 % 37) as f64 / 3.0 - 5.7);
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
            for (half, register) in V::zip([x, y]).into_iter().enumerate() {
                check("zip", register, &|i| [a, b][i % 2][(half * V::WIDTH + i) / 2]);
            }
            check_zip::<T, V, 1>(&values);
            check_zip::<T, V, 2>(&values);
            check_zip::<T, V, 4>(&values);
            check_zip::<T, V, 8>(&values);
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
