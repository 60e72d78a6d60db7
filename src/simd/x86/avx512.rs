//! Registers of 64 bytes.

use super::avx2::Avx2;
use super::shared::{fields_of, quad};
use crate::base::real::Real;
use crate::simd::vector::{FIELD_BYTES, Kernel, Vector, each, zipped_place};
use std::arch::x86_64::*;
use std::marker::PhantomData;
use std::mem::transmute;

/// A method of the kernel, so that its code is generated in the kernel's own codegen unit.
trait Compiled<T: Real>: Kernel<T> {
    unsafe fn avx512(self) -> Self::Output;
}

impl<T: Real, K: Kernel<T>> Compiled<T> for K {
    #[target_feature(enable = "avx512f,avx512bw,avx512dq,avx512vl,bmi1,bmi2,lzcnt,popcnt")]
    unsafe fn avx512(self) -> K::Output {
        self.run::<Avx512<T>>()
    }
}

register! {
    Avx512(__m512d, __m512, __m512i):
    Add add _mm512_add_pd _mm512_add_ps;
    Sub sub _mm512_sub_pd _mm512_sub_ps;
    Mul mul _mm512_mul_pd _mm512_mul_ps;
    Div div _mm512_div_pd _mm512_div_ps;
    BitAnd bitand _mm512_and_pd _mm512_and_ps;
    BitOr bitor _mm512_or_pd _mm512_or_ps;
    BitXor bitxor _mm512_xor_pd _mm512_xor_ps;
}

transposition!(Avx512: _mm512_unpacklo_ps _mm512_unpackhi_ps _mm512_shuffle_ps);

impl<T: Real> Avx512<T> {
    methods! {
        fn indices(source: impl Fn(usize) -> usize) -> __m512i =
            transmute::<[u64; 8], __m512i>(each(|i| source(i) as u64)),
            transmute::<[u32; 16], __m512i>(each(|i| source(i) as u32));
        fn permute_both(both: [Self; 2], source: impl Fn(usize) -> usize) -> Self =
            Self::from_pd(_mm512_permutex2var_pd(both[0].pd(), Self::indices(source), both[1].pd())),
            Self::from_ps(_mm512_permutex2var_ps(both[0].ps(), Self::indices(source), both[1].ps()));
    }
}

impl<T: Real> Vector<T> for Avx512<T> {
    const WIDTH: usize = 64 / size_of::<T>();

    #[inline(never)]
    fn call<K: Kernel<T>>(kernel: K) -> K::Output {
        // SAFETY: the type is used only where the CPU has all the features of `Isa::Avx512`.
        unsafe { kernel.avx512() }
    }

    #[inline(always)]
    unsafe fn gather(table: &[T], slots: &[u16]) -> Self {
        // SAFETY: the two halves read the `WIDTH` slots that the caller has checked, and a CPU with
        // AVX-512 has AVX2.
        unsafe {
            let low = Avx2::gather(table, slots).pd();
            let high = Avx2::gather(table, &slots[Self::WIDTH / 2..]).pd();
            Self::from_pd(_mm512_insertf64x4::<1>(_mm512_castpd256_pd512(low), high))
        }
    }

    #[inline(always)]
    unsafe fn read_unzipped<const ROW: usize>(from: *const T) -> [Self; 2] {
        // SAFETY: the caller has two registers' worth.
        let both = unsafe { [Self::read(from), Self::read(from.add(Self::WIDTH))] };
        [
            Self::permute_both(both, |i| zipped_place::<ROW>(0, i)),
            Self::permute_both(both, |i| zipped_place::<ROW>(1, i)),
        ]
    }

    #[inline(always)]
    unsafe fn write_zipped<const ROW: usize>(even_odd: [Self; 2], to: *mut T) {
        let source =
            |place: usize| place / ROW % 2 * Self::WIDTH + place / (2 * ROW) * ROW + place % ROW;
        // SAFETY: the caller has room for two registers.
        unsafe {
            Self::permute_both(even_odd, source).write(to);
            Self::permute_both(even_odd, |i| source(Self::WIDTH + i)).write(to.add(Self::WIDTH));
        }
    }

    #[inline(always)]
    unsafe fn gather_quads(table: &[[T; 4]], places: &[u16]) -> [Self; 4] {
        let places = &places[..Self::WIDTH];
        // SAFETY: the caller has checked the places, and the type is used only where the CPU has AVX-512.
        unsafe {
            let mut rows = [Self::from_ps(_mm512_setzero_ps()); 4];
            for (lane, row) in rows.iter_mut().enumerate() {
                let mut quads = _mm512_castps128_ps512(quad(table, places[lane]));
                quads = _mm512_insertf32x4::<1>(quads, quad(table, places[lane + 4]));
                quads = _mm512_insertf32x4::<2>(quads, quad(table, places[lane + 8]));
                *row =
                    Self::from_ps(_mm512_insertf32x4::<3>(quads, quad(table, places[lane + 12])));
            }
            Self::transposed(rows)
        }
    }

    #[inline(always)]
    fn store_quads(registers: [Self; 4], quads: &mut [[T; 4]]) {
        // In this order of lanes, each row of the transpose has four consecutive quads.
        let mut ordered = registers;
        for register in &mut ordered {
            *register = register.permute(|lane| lane / 4 + lane % 4 * 4);
        }
        for (row, quads) in
            Self::transposed(ordered).into_iter().zip(quads[..16].chunks_exact_mut(4))
        {
            row.store(quads.as_flattened_mut());
        }
    }

    #[inline(always)]
    fn bit_fields(bytes: &[u8; FIELD_BYTES], first_bit: u32, lengths: Self) -> (Self, u32) {
        // SAFETY: there are 32 bytes, and the type is used only where the CPU has AVX-512.
        unsafe {
            let (mut ends, zero) = (lengths.si(), _mm512_setzero_si512());
            ends = _mm512_add_epi32(ends, _mm512_alignr_epi32::<15>(ends, zero));
            ends = _mm512_add_epi32(ends, _mm512_alignr_epi32::<14>(ends, zero));
            ends = _mm512_add_epi32(ends, _mm512_alignr_epi32::<12>(ends, zero));
            ends = _mm512_add_epi32(ends, _mm512_alignr_epi32::<8>(ends, zero));
            let words = _mm512_zextsi256_si512(_mm256_loadu_si256(bytes.as_ptr().cast()));
            let word = |at: Self| Self::from_si(_mm512_permutexvar_epi32(at.si(), words));
            let fields = fields_of(word, first_bit, Self::from_si(ends), lengths);
            (
                fields,
                first_bit + _mm_extract_epi32::<3>(_mm512_extracti32x4_epi32::<3>(ends)) as u32,
            )
        }
    }

    methods! {
        fn splat(value: T) -> Self =
            Self::from_pd(_mm512_set1_pd(value.to_f64())),
            Self::from_ps(_mm512_set1_ps(value.convert()));
        fn from_shorts(values: &[i16]) -> Self =
            Self::from_pd(_mm512_cvtepi32_pd(_mm256_cvtepi16_epi32(_mm_loadu_si128(values[..8].as_ptr().cast())))),
            Self::from_ps(_mm512_cvtepi32_ps(_mm512_cvtepi16_epi32(_mm256_loadu_si256(values[..16].as_ptr().cast()))));
        unsafe fn read(from: *const T) -> Self =
            Self::from_pd(_mm512_loadu_pd(from.cast())),
            Self::from_ps(_mm512_loadu_ps(from.cast()));
        unsafe fn write(self, to: *mut T) =
            _mm512_storeu_pd(to.cast(), self.pd()),
            _mm512_storeu_ps(to.cast(), self.ps());
        fn min(self, other: Self) -> Self =
            Self::from_pd(_mm512_min_pd(self.pd(), other.pd())),
            Self::from_ps(_mm512_min_ps(self.ps(), other.ps()));
        fn max(self, other: Self) -> Self =
            Self::from_pd(_mm512_max_pd(self.pd(), other.pd())),
            Self::from_ps(_mm512_max_ps(self.ps(), other.ps()));
        fn less(self, other: Self) -> Self =
            Self::from_si(_mm512_movm_epi64(_mm512_cmp_pd_mask::<_CMP_LT_OQ>(self.pd(), other.pd()))),
            Self::from_si(_mm512_movm_epi32(_mm512_cmp_ps_mask::<_CMP_LT_OQ>(self.ps(), other.ps())));
        fn to_float(self) -> Self =
            Self::from_pd(_mm512_cvtps_pd(_mm512_cvtpd_ps(self.pd()))),
            self;
        fn signs(self) -> u32 =
            _mm512_movepi64_mask(self.si()).into(),
            _mm512_movepi32_mask(self.si()).into();
        fn add_integers(self, other: Self) -> Self =
            Self::from_si(_mm512_add_epi64(self.si(), other.si())),
            Self::from_si(_mm512_add_epi32(self.si(), other.si()));
        fn subtract_integers(self, other: Self) -> Self =
            Self::from_si(_mm512_sub_epi64(self.si(), other.si())),
            Self::from_si(_mm512_sub_epi32(self.si(), other.si()));
        fn subtract_bytes(self, other: Self) -> Self =
            Self::from_si(_mm512_subs_epu8(self.si(), other.si())),
            Self::from_si(_mm512_subs_epu8(self.si(), other.si()));
        fn shift_right(self, count: u32) -> Self =
            Self::from_si(_mm512_srl_epi64(self.si(), _mm_cvtsi32_si128(count as i32))),
            Self::from_si(_mm512_srl_epi32(self.si(), _mm_cvtsi32_si128(count as i32)));
        fn shift_left(self, count: u32) -> Self =
            Self::from_si(_mm512_sll_epi64(self.si(), _mm_cvtsi32_si128(count as i32))),
            Self::from_si(_mm512_sll_epi32(self.si(), _mm_cvtsi32_si128(count as i32)));
        fn shift_right_by(self, counts: Self) -> Self =
            Self::from_si(_mm512_srlv_epi64(self.si(), counts.si())),
            Self::from_si(_mm512_srlv_epi32(self.si(), counts.si()));
        fn shift_left_by(self, counts: Self) -> Self =
            Self::from_si(_mm512_sllv_epi64(self.si(), counts.si())),
            Self::from_si(_mm512_sllv_epi32(self.si(), counts.si()));
        fn permute(self, source: impl Fn(usize) -> usize) -> Self =
            Self::from_pd(_mm512_permutexvar_pd(Self::indices(source), self.pd())),
            Self::from_ps(_mm512_permutexvar_ps(Self::indices(source), self.ps()));
        fn select(self, lanes: u32, other: Self) -> Self =
            Self::from_pd(_mm512_mask_blend_pd(lanes as u8, other.pd(), self.pd())),
            Self::from_ps(_mm512_mask_blend_ps(lanes as u16, other.ps(), self.ps()));
    }
}
