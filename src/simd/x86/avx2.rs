//! Registers of 32 bytes.

use super::shared::{fields_of, quad};
use crate::base::real::Real;
use crate::simd::vector::{FIELD_BYTES, Kernel, Vector, each};
use std::arch::x86_64::*;
use std::marker::PhantomData;
use std::mem::transmute;

/// A method of the kernel, so that its code is generated in the kernel's own codegen unit.
trait Compiled<T: Real>: Kernel<T> {
    unsafe fn avx2(self) -> Self::Output;
}

impl<T: Real, K: Kernel<T>> Compiled<T> for K {
    #[target_feature(enable = "avx2,bmi1,bmi2,lzcnt,popcnt")]
    unsafe fn avx2(self) -> K::Output {
        self.run::<Avx2<T>>()
    }
}

register! {
    Avx2(__m256d, __m256, __m256i):
    Add add _mm256_add_pd _mm256_add_ps;
    Sub sub _mm256_sub_pd _mm256_sub_ps;
    Mul mul _mm256_mul_pd _mm256_mul_ps;
    Div div _mm256_div_pd _mm256_div_ps;
    BitAnd bitand _mm256_and_pd _mm256_and_ps;
    BitOr bitor _mm256_or_pd _mm256_or_ps;
    BitXor bitxor _mm256_xor_pd _mm256_xor_ps;
}

transposition!(Avx2: _mm256_unpacklo_ps _mm256_unpackhi_ps _mm256_shuffle_ps);

impl<T: Real> Avx2<T> {
    const WORDS_IN_A_LANE: usize = size_of::<T>() / 4;

    /// Eight 32-bit words.
    #[inline(always)]
    fn words(word: impl Fn(usize) -> usize) -> __m256i {
        // SAFETY: both types are 32 bytes of plain bits.
        unsafe { transmute::<[u32; 8], __m256i>(each(|i| word(i) as u32)) }
    }

    /// Moves bit i of `lanes` to the sign of lane i.
    #[inline(always)]
    fn from_signs(lanes: u32) -> Self {
        let shifts = Self::words(|i| 31 - i / Self::WORDS_IN_A_LANE);
        // SAFETY: the type is used only where the CPU has AVX2.
        Self::from_si(unsafe { _mm256_sllv_epi32(_mm256_set1_epi32(lanes as i32), shifts) })
    }

    /// Quarters `at` and `at + 2` of two registers' worth of memory. Reading and writing by halves
    /// leaves only shuffles within halves, which take a third of the time on AMD's Zen.
    ///
    /// # Safety
    /// `from` is valid for twice `WIDTH` reads, and `at` is 0 or 1.
    #[inline(always)]
    unsafe fn read_halves(from: *const T, at: usize) -> Self {
        let halves = from.cast::<__m128d>();
        // SAFETY: the caller has all four, the intrinsic needs no alignment, and the CPU has AVX2.
        Self::from_pd(unsafe {
            _mm256_loadu2_m128d(halves.add(at + 2).cast(), halves.add(at).cast())
        })
    }

    /// # Safety
    /// `to` is valid for twice `WIDTH` writes, and `at` is 0 or 1.
    #[inline(always)]
    unsafe fn write_halves(self, to: *mut T, at: usize) {
        let halves = to.cast::<__m128d>();
        // SAFETY: the caller has room for all four, the intrinsic needs no alignment, and the CPU has AVX2.
        unsafe { _mm256_storeu2_m128d(halves.add(at + 2).cast(), halves.add(at).cast(), self.pd()) }
    }

    /// The first 8 bytes of each half of both registers, and the second 8.
    #[inline(always)]
    fn unpack([a, b]: [Self; 2]) -> [Self; 2] {
        // SAFETY: the type is used only where the CPU has AVX2.
        unsafe {
            [
                Self::from_pd(_mm256_unpacklo_pd(a.pd(), b.pd())),
                Self::from_pd(_mm256_unpackhi_pd(a.pd(), b.pd())),
            ]
        }
    }
}

impl<T: Real> Vector<T> for Avx2<T> {
    const WIDTH: usize = 32 / size_of::<T>();

    // Without the features itself, this function keeps the kernel from being inlined into another.
    #[inline(never)]
    fn call<K: Kernel<T>>(kernel: K) -> K::Output {
        // SAFETY: the type is used only where the CPU has all the features of `Isa::Avx2`.
        unsafe { kernel.avx2() }
    }

    #[inline(always)]
    unsafe fn read_unzipped<const ROW: usize>(from: *const T) -> [Self; 2] {
        // SAFETY: the caller has two registers' worth, and the CPU has AVX2.
        unsafe {
            let [a, b] = [Self::read_halves(from, 0), Self::read_halves(from, 1)];
            match const { ROW * size_of::<T>() } {
                4 => [
                    Self::from_ps(_mm256_shuffle_ps::<0b10_00_10_00>(a.ps(), b.ps())),
                    Self::from_ps(_mm256_shuffle_ps::<0b11_01_11_01>(a.ps(), b.ps())),
                ],
                8 => Self::unpack([a, b]),
                _ => [a, b],
            }
        }
    }

    #[inline(always)]
    unsafe fn write_zipped<const ROW: usize>([even, odd]: [Self; 2], to: *mut T) {
        // SAFETY: the caller has room for two registers, and the CPU has AVX2.
        unsafe {
            let [a, b] = match const { ROW * size_of::<T>() } {
                4 => [
                    Self::from_ps(_mm256_unpacklo_ps(even.ps(), odd.ps())),
                    Self::from_ps(_mm256_unpackhi_ps(even.ps(), odd.ps())),
                ],
                8 => Self::unpack([even, odd]),
                _ => [even, odd],
            };
            a.write_halves(to, 0);
            b.write_halves(to, 1);
        }
    }

    /// Plain loads take less than half as long as a gather instruction on AMD's Zen 4. They are
    /// volatile so that the compiler does not make one of them.
    #[inline(always)]
    unsafe fn gather(table: &[T], slots: &[u16]) -> Self {
        let pairs = slots[..Self::WIDTH].as_ptr().cast::<u32>();
        // SAFETY: `pairs` covers `WIDTH` slots, which the caller has checked against the table. The
        // branch taken is that of `T`, and the type is used only where the CPU has AVX2.
        unsafe {
            let at = |slot: u32| table.as_ptr().add(slot as usize).read_volatile();
            let two = |pair: usize| {
                let both = pairs.add(pair).read_unaligned();
                [at(both & 0xFFFF), at(both >> 16)]
            };
            if const { size_of::<T>() == 8 } {
                let ([a, b], [c, d]) = (two(0), two(1));
                Self::from_pd(_mm256_setr_pd(a.to_f64(), b.to_f64(), c.to_f64(), d.to_f64()))
            } else {
                Self::load([two(0), two(1), two(2), two(3)].as_flattened())
            }
        }
    }

    #[inline(always)]
    unsafe fn gather_quads(table: &[[T; 4]], places: &[u16]) -> [Self; 4] {
        let places = &places[..Self::WIDTH];
        // SAFETY: the caller has checked the places, and the type is used only where the CPU has AVX2.
        let row = |lane: usize| unsafe {
            let [low, high] = [quad(table, places[lane]), quad(table, places[lane + 4])];
            Self::from_ps(_mm256_set_m128(high, low))
        };
        Self::transposed([row(0), row(1), row(2), row(3)])
    }

    #[inline(always)]
    fn store_quads(registers: [Self; 4], quads: &mut [[T; 4]]) {
        let quads = quads[..Self::WIDTH].as_mut_ptr();
        for (lane, row) in Self::transposed(registers).into_iter().enumerate() {
            // SAFETY: there are eight quads of floats, and the CPU has AVX2.
            unsafe {
                _mm256_storeu2_m128(quads.add(lane + 4).cast(), quads.add(lane).cast(), row.ps())
            }
        }
    }

    #[inline(always)]
    fn bit_fields(bytes: &[u8; FIELD_BYTES], first_bit: u32, lengths: Self) -> (Self, u32) {
        // SAFETY: there are 32 bytes, and the type is used only where the CPU has AVX2.
        unsafe {
            let mut ends = _mm256_add_epi32(lengths.si(), _mm256_slli_si256::<4>(lengths.si()));
            ends = _mm256_add_epi32(ends, _mm256_slli_si256::<8>(ends));
            let low_half = _mm256_permute2x128_si256::<0x08>(ends, ends);
            ends = _mm256_add_epi32(ends, _mm256_shuffle_epi32::<0xFF>(low_half));
            let words = _mm256_loadu_si256(bytes.as_ptr().cast());
            let word = |at: Self| Self::from_si(_mm256_permutevar8x32_epi32(words, at.si()));
            let fields = fields_of(word, first_bit, Self::from_si(ends), lengths);
            (fields, first_bit + _mm256_extract_epi32::<7>(ends) as u32)
        }
    }

    methods! {
        fn splat(value: T) -> Self =
            Self::from_pd(_mm256_set1_pd(value.to_f64())),
            Self::from_ps(_mm256_set1_ps(value.convert()));
        fn from_shorts(values: &[i16]) -> Self =
            Self::from_pd(_mm256_cvtepi32_pd(_mm_cvtepi16_epi32(_mm_loadu_si64(values[..4].as_ptr().cast())))),
            Self::from_ps(_mm256_cvtepi32_ps(_mm256_cvtepi16_epi32(_mm_loadu_si128(values[..8].as_ptr().cast()))));
        unsafe fn read(from: *const T) -> Self =
            Self::from_pd(_mm256_loadu_pd(from.cast())),
            Self::from_ps(_mm256_loadu_ps(from.cast()));
        unsafe fn write(self, to: *mut T) =
            _mm256_storeu_pd(to.cast(), self.pd()),
            _mm256_storeu_ps(to.cast(), self.ps());
        fn min(self, other: Self) -> Self =
            Self::from_pd(_mm256_min_pd(self.pd(), other.pd())),
            Self::from_ps(_mm256_min_ps(self.ps(), other.ps()));
        fn max(self, other: Self) -> Self =
            Self::from_pd(_mm256_max_pd(self.pd(), other.pd())),
            Self::from_ps(_mm256_max_ps(self.ps(), other.ps()));
        fn less(self, other: Self) -> Self =
            Self::from_pd(_mm256_cmp_pd::<_CMP_LT_OQ>(self.pd(), other.pd())),
            Self::from_ps(_mm256_cmp_ps::<_CMP_LT_OQ>(self.ps(), other.ps()));
        fn to_float(self) -> Self =
            Self::from_pd(_mm256_cvtps_pd(_mm256_cvtpd_ps(self.pd()))),
            self;
        fn signs(self) -> u32 =
            _mm256_movemask_pd(self.pd()) as u32,
            _mm256_movemask_ps(self.ps()) as u32;
        fn add_integers(self, other: Self) -> Self =
            Self::from_si(_mm256_add_epi64(self.si(), other.si())),
            Self::from_si(_mm256_add_epi32(self.si(), other.si()));
        fn subtract_integers(self, other: Self) -> Self =
            Self::from_si(_mm256_sub_epi64(self.si(), other.si())),
            Self::from_si(_mm256_sub_epi32(self.si(), other.si()));
        fn subtract_bytes(self, other: Self) -> Self =
            Self::from_si(_mm256_subs_epu8(self.si(), other.si())),
            Self::from_si(_mm256_subs_epu8(self.si(), other.si()));
        fn shift_right(self, count: u32) -> Self =
            Self::from_si(_mm256_srl_epi64(self.si(), _mm_cvtsi32_si128(count as i32))),
            Self::from_si(_mm256_srl_epi32(self.si(), _mm_cvtsi32_si128(count as i32)));
        fn shift_left(self, count: u32) -> Self =
            Self::from_si(_mm256_sll_epi64(self.si(), _mm_cvtsi32_si128(count as i32))),
            Self::from_si(_mm256_sll_epi32(self.si(), _mm_cvtsi32_si128(count as i32)));
        fn shift_right_by(self, counts: Self) -> Self =
            Self::from_si(_mm256_srlv_epi64(self.si(), counts.si())),
            Self::from_si(_mm256_srlv_epi32(self.si(), counts.si()));
        fn shift_left_by(self, counts: Self) -> Self =
            Self::from_si(_mm256_sllv_epi64(self.si(), counts.si())),
            Self::from_si(_mm256_sllv_epi32(self.si(), counts.si()));
        fn permute(self, source: impl Fn(usize) -> usize) -> Self =
            Self::from_ps(_mm256_permutevar8x32_ps(self.ps(), Self::words(|i| 2 * source(i / 2) + i % 2))),
            Self::from_ps(_mm256_permutevar8x32_ps(self.ps(), Self::words(source)));
        fn select(self, lanes: u32, other: Self) -> Self =
            Self::from_pd(_mm256_blendv_pd(other.pd(), self.pd(), Self::from_signs(lanes).pd())),
            Self::from_ps(_mm256_blendv_ps(other.ps(), self.ps(), Self::from_signs(lanes).ps()));
    }
}
