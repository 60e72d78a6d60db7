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
    use crate::simd::vector::{FIELD_BYTES, LONGEST_FIELD, MOST_LANES};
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
            check("to_float", x.to_float(), &|i| T::from_f64((a[i].to_f64() as f32).into()));
            check("add", x.add_integers(y), &|i| bits(a[i].pattern().wrapping_add(b[i].pattern())));
            check("subtract", x.subtract_integers(y), &|i| {
                bits(a[i].pattern().wrapping_sub(b[i].pattern()))
            });
            let counts = V::load(&from_fn::<T, MOST_LANES, _>(|i| bits(2 * i as u64)));
            check("shift_by", x.shift_right_by(counts), &|i| bits(a[i].pattern() >> (2 * i)));
            check("shift_by", x.shift_left_by(counts), &|i| bits(a[i].pattern() << (2 * i)));
            check("subtract_bytes", x.subtract_bytes(y), &|i| {
                let [a, b] = [a[i], b[i]].map(|value| value.pattern().to_le_bytes());
                bits(u64::from_le_bytes(from_fn(|byte| a[byte].max(b[byte]) - b[byte])))
            });
            check("shift", x.shift_right(9), &|i| bits(a[i].pattern() >> 9));
            check("shift", x.shift_left(9), &|i| bits(a[i].pattern() << 9));
            check("permute", x.permute(|i| i ^ 1), &|i| a[i ^ 1]);
            check("select", x.select(0x9a5d, y), &|i| {
                if 0x9a5d >> i & 1 == 1 { a[i] } else { b[i] }
            });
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
        }
    }

    /// The same for the operations that only floats have.
    struct OfFloats;

    impl Kernel<f32> for OfFloats {
        type Output = ();

        #[inline(always)]
        fn run<V: Vector<f32>>(self) {
            let table: [[f32; 4]; 37] = from_fn(|quad| from_fn(|k| (4 * quad + k) as f32));
            let picks: [usize; MOST_LANES] = from_fn(|lane| (36 + 11 * lane) % 37);
            // SAFETY: each pick is an index of the table.
            let registers = unsafe { V::gather_quads(&table, &picks.map(|pick| 2 * pick as u16)) };
            for (k, register) in registers.into_iter().enumerate() {
                let mut lanes = [0.0; MOST_LANES];
                register.store(&mut lanes);
                assert_eq!(lanes[..V::WIDTH], picks.map(|pick| table[pick][k])[..V::WIDTH]);
            }
            let mut quads = [[0.0; 4]; MOST_LANES];
            V::store_quads(registers, &mut quads);
            assert_eq!(quads[..V::WIDTH], picks.map(|pick| table[pick])[..V::WIDTH]);

            let bytes: [u8; FIELD_BYTES] = from_fn(|at| (at * at * 37 + 101) as u8);
            let bit = |at: u32| u32::from(bytes[at as usize / 8] >> (at % 8) & 1);
            let varied: [u32; MOST_LANES] = from_fn(|lane| 5 * lane as u32 % (LONGEST_FIELD + 1));
            for (mut start, lengths) in [(0, varied), (7, [LONGEST_FIELD; MOST_LANES])] {
                let (fields, end) =
                    V::bit_fields(&bytes, start, V::load(&lengths.map(f32::from_bits)));
                let mut lanes = [0.0; MOST_LANES];
                fields.store(&mut lanes);
                for (field, length) in lanes[..V::WIDTH].iter().zip(lengths) {
                    assert_eq!(field.to_bits(), (0..length).map(|at| bit(start + at) << at).sum());
                    start += length;
                }
                assert_eq!(end, start);
            }
        }
    }

    #[test]
    fn every_register_follows_the_scalar_definitions() {
        for isa in Isa::available() {
            set_isa(Some(isa)).unwrap();
            dispatch::<f64, _>(Definitions);
            dispatch::<f32, _>(Definitions);
            dispatch(OfFloats);
        }
    }
}
