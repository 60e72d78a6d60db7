//! The AVX2 and AVX-512 registers.

use super::Register;
use std::arch::x86_64::*;

#[derive(Clone, Copy)]
pub struct Avx2(__m256d);

#[derive(Clone, Copy)]
pub struct Avx512(__m512d);

operators! {
    Avx2,
    Add add _mm256_add_pd;
    Sub sub _mm256_sub_pd;
    Mul mul _mm256_mul_pd;
    Div div _mm256_div_pd;
    BitAnd bitand _mm256_and_pd;
    BitOr bitor _mm256_or_pd;
    BitXor bitxor _mm256_xor_pd;
}

operators! {
    Avx512,
    Add add _mm512_add_pd;
    Sub sub _mm512_sub_pd;
    Mul mul _mm512_mul_pd;
    Div div _mm512_div_pd;
    BitAnd bitand _mm512_and_pd;
    BitOr bitor _mm512_or_pd;
    BitXor bitxor _mm512_xor_pd;
}

/// Methods whose bodies are intrinsics.
macro_rules! methods {
    ($(fn $name:ident($($parameters:tt)*) $(-> $output:ty)? $body:block)+) => {$(
        #[inline(always)]
        fn $name($($parameters)*) $(-> $output)? {
            // SAFETY: the type is used only where the CPU has been checked, and each pointer comes
            // from a slice of the length that is read or written.
            unsafe { $body }
        }
    )+};
}

/// `Register::call` with the given features.
macro_rules! call {
    ($features:literal) => {
        #[inline(never)]
        fn call<Output>(work: impl FnOnce() -> Output) -> Output {
            #[target_feature(enable = $features)]
            fn enabled<Output>(work: impl FnOnce() -> Output) -> Output {
                work()
            }
            // SAFETY: the type is used only where the CPU has been checked.
            unsafe { enabled(work) }
        }
    };
}

impl Register for Avx2 {
    const WIDTH: usize = 4;

    call!("avx2,bmi1,bmi2,lzcnt,popcnt");

    /// Plain loads take less than half as long as a gather instruction on AMD's Zen 4. They are
    /// volatile so that the compiler does not make one of them.
    #[inline(always)]
    unsafe fn gather(table: &[f64], slots: &[u16]) -> Self {
        let slots = &slots[..4];
        // SAFETY: the caller's contract, on a CPU that has been checked.
        unsafe {
            let at = |slot: u32| table.as_ptr().add(slot as usize).read_volatile();
            let [a, b] = slots.as_ptr().cast::<[u32; 2]>().read_unaligned();
            Self(_mm256_setr_pd(at(a & 0xFFFF), at(a >> 16), at(b & 0xFFFF), at(b >> 16)))
        }
    }

    methods! {
        fn splat(value: f64) -> Self { Self(_mm256_set1_pd(value)) }
        fn load(values: &[f64]) -> Self { Self(_mm256_loadu_pd(values[..4].as_ptr())) }
        fn store(self, values: &mut [f64]) { _mm256_storeu_pd(values[..4].as_mut_ptr(), self.0) }
        fn from_shorts(values: &[i16]) -> Self {
            let shorts = _mm_loadu_si64(values[..4].as_ptr().cast());
            Self(_mm256_cvtepi32_pd(_mm_cvtepi16_epi32(shorts)))
        }
        fn min(self, other: Self) -> Self { Self(_mm256_min_pd(self.0, other.0)) }
        fn max(self, other: Self) -> Self { Self(_mm256_max_pd(self.0, other.0)) }
        fn less(self, other: Self) -> Self { Self(_mm256_cmp_pd::<_CMP_LT_OQ>(self.0, other.0)) }
        fn to_float(self) -> Self { Self(_mm256_cvtps_pd(_mm256_cvtpd_ps(self.0))) }
        fn signs(self) -> u32 { _mm256_movemask_pd(self.0) as u32 }
        fn add_integers(self, other: Self) -> Self {
            let (a, b) = (_mm256_castpd_si256(self.0), _mm256_castpd_si256(other.0));
            Self(_mm256_castsi256_pd(_mm256_add_epi64(a, b)))
        }
        fn shift_right(self, count: u32) -> Self {
            let count = _mm_cvtsi32_si128(count as i32);
            Self(_mm256_castsi256_pd(_mm256_srl_epi64(_mm256_castpd_si256(self.0), count)))
        }
    }
}

impl Register for Avx512 {
    const WIDTH: usize = 8;

    call!("avx512f,avx512bw,avx512dq,avx512vl,bmi1,bmi2,lzcnt,popcnt");

    #[inline(always)]
    unsafe fn gather(table: &[f64], slots: &[u16]) -> Self {
        // SAFETY: the caller's contract, and AVX-512 includes AVX2.
        unsafe {
            let (low, high) = (Avx2::gather(table, slots), Avx2::gather(table, &slots[4..]));
            Self(_mm512_insertf64x4::<1>(_mm512_castpd256_pd512(low.0), high.0))
        }
    }

    methods! {
        fn splat(value: f64) -> Self { Self(_mm512_set1_pd(value)) }
        fn load(values: &[f64]) -> Self { Self(_mm512_loadu_pd(values[..8].as_ptr())) }
        fn store(self, values: &mut [f64]) { _mm512_storeu_pd(values[..8].as_mut_ptr(), self.0) }
        fn from_shorts(values: &[i16]) -> Self {
            let shorts = _mm_loadu_si128(values[..8].as_ptr().cast());
            Self(_mm512_cvtepi32_pd(_mm256_cvtepi16_epi32(shorts)))
        }
        fn min(self, other: Self) -> Self { Self(_mm512_min_pd(self.0, other.0)) }
        fn max(self, other: Self) -> Self { Self(_mm512_max_pd(self.0, other.0)) }
        fn less(self, other: Self) -> Self {
            let mask = _mm512_cmp_pd_mask::<_CMP_LT_OQ>(self.0, other.0);
            Self(_mm512_castsi512_pd(_mm512_movm_epi64(mask)))
        }
        fn to_float(self) -> Self { Self(_mm512_cvtps_pd(_mm512_cvtpd_ps(self.0))) }
        fn signs(self) -> u32 { _mm512_movepi64_mask(_mm512_castpd_si512(self.0)).into() }
        fn add_integers(self, other: Self) -> Self {
            let (a, b) = (_mm512_castpd_si512(self.0), _mm512_castpd_si512(other.0));
            Self(_mm512_castsi512_pd(_mm512_add_epi64(a, b)))
        }
        fn shift_right(self, count: u32) -> Self {
            let count = _mm_cvtsi32_si128(count as i32);
            Self(_mm512_castsi512_pd(_mm512_srl_epi64(_mm512_castpd_si512(self.0), count)))
        }
    }
}
