//! The AVX2 and AVX-512 registers. Each method has one body for doubles and one for floats.

#[macro_use]
mod shared;
mod avx2;
mod avx512;

pub use avx2::Avx2;
pub use avx512::Avx512;
