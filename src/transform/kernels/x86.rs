//! [`Vector`] for the AVX2 and AVX-512 registers. Every body is sound by that trait's contract.

use super::vector::Vector;
use std::arch::x86_64::*;
use std::array::from_fn;
use std::mem::transmute;

/// Defines the methods of [`Vector`], each as one expression.
macro_rules! methods {
    ($(fn $name:ident($($parameter:tt)*) $(-> $result:ty)? = $body:expr;)*) => {$(
        #[inline(always)]
        unsafe fn $name($($parameter)*) $(-> $result)? {
            // SAFETY: the trait's contract.
            unsafe { $body }
        }
    )*};
}

macro_rules! arithmetic {
    ($element:ty: $load:ident $store:ident $splat:ident $add:ident $sub:ident $mul:ident $andnot:ident) => {
        const LANES: usize = size_of::<Self>() / size_of::<$element>();
        methods! {
            fn load(from: *const $element) -> Self = $load(from);
            fn store(self, to: *mut $element) = $store(to, self);
            fn splat(value: $element) -> Self = $splat(value);
            fn add(self, other: Self) -> Self = $add(self, other);
            fn sub(self, other: Self) -> Self = $sub(self, other);
            fn mul(self, other: Self) -> Self = $mul(self, other);
            fn abs(self) -> Self = $andnot($splat(-0.0), self);
        }
    };
}

macro_rules! avx512_moves {
    ($element:ty, $index:ty: $load:ident $store:ident $permute:ident $permute2:ident $blend:ident) => {
        methods! {
            fn load_first(from: *const $element, count: usize) -> Self = $load(((1u32 << count) - 1) as _, from);
            fn store_first(self, to: *mut $element, count: usize) = $store(to, ((1u32 << count) - 1) as _, self);
            fn permute(self, source: impl Fn(usize) -> usize) -> Self = $permute(avx512_moves!(@indices $index, source), self);
            fn unzip(both: [Self; 2]) -> [Self; 2] = [
                $permute2(both[0], avx512_moves!(@indices $index, |i| 2 * i), both[1]),
                $permute2(both[0], avx512_moves!(@indices $index, |i| 2 * i + 1), both[1]),
            ];
            fn zip(both: [Self; 2]) -> [Self; 2] = [
                $permute2(both[0], avx512_moves!(@indices $index, |i| i % 2 * Self::LANES + i / 2), both[1]),
                $permute2(both[0], avx512_moves!(@indices $index, |i| i % 2 * Self::LANES + (Self::LANES + i) / 2), both[1]),
            ];
            fn select(self, bits: u32, other: Self) -> Self = $blend(bits as _, other, self);
        }
    };
    (@indices $index:ty, $source:expr) => {
        transmute::<[$index; Self::LANES], __m512i>(from_fn($source).map(|lane: usize| lane as $index))
    };
}

impl Vector<f64> for __m512d {
    arithmetic!(f64: _mm512_loadu_pd _mm512_storeu_pd _mm512_set1_pd
        _mm512_add_pd _mm512_sub_pd _mm512_mul_pd _mm512_andnot_pd);
    avx512_moves!(f64, u64: _mm512_maskz_loadu_pd _mm512_mask_storeu_pd
        _mm512_permutexvar_pd _mm512_permutex2var_pd _mm512_mask_blend_pd);
}

impl Vector<f32> for __m512 {
    arithmetic!(f32: _mm512_loadu_ps _mm512_storeu_ps _mm512_set1_ps
        _mm512_add_ps _mm512_sub_ps _mm512_mul_ps _mm512_andnot_ps);
    avx512_moves!(f32, u32: _mm512_maskz_loadu_ps _mm512_mask_storeu_ps
        _mm512_permutexvar_ps _mm512_permutex2var_ps _mm512_mask_blend_ps);
}

/// Eight 32-bit words.
#[inline(always)]
fn words(word: impl Fn(usize) -> usize) -> __m256i {
    // SAFETY: both types are 32 bytes of plain data.
    unsafe { transmute::<[u32; 8], __m256i>(from_fn(|i| word(i) as u32)) }
}

/// All ones in the first `count` words.
#[inline(always)]
unsafe fn first_words(count: usize) -> __m256i {
    // SAFETY: the caller has AVX2.
    unsafe { _mm256_cmpgt_epi32(_mm256_set1_epi32(count as i32), words(|i| i)) }
}

/// Moves bit i / `words_a_lane` of `bits` to the sign of word i.
#[inline(always)]
unsafe fn signs(bits: u32, words_a_lane: usize) -> __m256i {
    // SAFETY: the caller has AVX2.
    unsafe { _mm256_sllv_epi32(_mm256_set1_epi32(bits as i32), words(|i| 31 - i / words_a_lane)) }
}

/// Swaps the middle two 64-bit lanes, which undoes how AVX2 shuffles within halves.
#[inline(always)]
unsafe fn swap_middle(vector: __m256d) -> __m256d {
    // SAFETY: the caller has AVX2.
    unsafe { _mm256_permute4x64_pd::<0b11_01_10_00>(vector) }
}

impl Vector<f64> for __m256d {
    arithmetic!(f64: _mm256_loadu_pd _mm256_storeu_pd _mm256_set1_pd
        _mm256_add_pd _mm256_sub_pd _mm256_mul_pd _mm256_andnot_pd);
    methods! {
        fn load_first(from: *const f64, count: usize) -> Self = _mm256_maskload_pd(from, first_words(2 * count));
        fn store_first(self, to: *mut f64, count: usize) = _mm256_maskstore_pd(to, first_words(2 * count), self);
        fn permute(self, source: impl Fn(usize) -> usize) -> Self = {
            let halves = words(|i| 2 * source(i / 2) + i % 2);
            _mm256_castps_pd(_mm256_permutevar8x32_ps(_mm256_castpd_ps(self), halves))
        };
        fn unzip(both: [Self; 2]) -> [Self; 2] = {
            let [a, b] = both;
            [swap_middle(_mm256_unpacklo_pd(a, b)), swap_middle(_mm256_unpackhi_pd(a, b))]
        };
        fn zip(both: [Self; 2]) -> [Self; 2] = {
            let (a, b) = (swap_middle(both[0]), swap_middle(both[1]));
            [_mm256_unpacklo_pd(a, b), _mm256_unpackhi_pd(a, b)]
        };
        fn select(self, bits: u32, other: Self) -> Self =
            _mm256_blendv_pd(other, self, _mm256_castsi256_pd(signs(bits, 2)));
    }
}

impl Vector<f32> for __m256 {
    arithmetic!(f32: _mm256_loadu_ps _mm256_storeu_ps _mm256_set1_ps
        _mm256_add_ps _mm256_sub_ps _mm256_mul_ps _mm256_andnot_ps);
    methods! {
        fn load_first(from: *const f32, count: usize) -> Self = _mm256_maskload_ps(from, first_words(count));
        fn store_first(self, to: *mut f32, count: usize) = _mm256_maskstore_ps(to, first_words(count), self);
        fn permute(self, source: impl Fn(usize) -> usize) -> Self = _mm256_permutevar8x32_ps(self, words(source));
        fn unzip(both: [Self; 2]) -> [Self; 2] = {
            let even = _mm256_castps_pd(_mm256_shuffle_ps::<0b10_00_10_00>(both[0], both[1]));
            let odd = _mm256_castps_pd(_mm256_shuffle_ps::<0b11_01_11_01>(both[0], both[1]));
            [_mm256_castpd_ps(swap_middle(even)), _mm256_castpd_ps(swap_middle(odd))]
        };
        fn zip(both: [Self; 2]) -> [Self; 2] = {
            let a = _mm256_castpd_ps(swap_middle(_mm256_castps_pd(both[0])));
            let b = _mm256_castpd_ps(swap_middle(_mm256_castps_pd(both[1])));
            [_mm256_unpacklo_ps(a, b), _mm256_unpackhi_ps(a, b)]
        };
        fn select(self, bits: u32, other: Self) -> Self =
            _mm256_blendv_ps(other, self, _mm256_castsi256_ps(signs(bits, 1)));
    }
}
