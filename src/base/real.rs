//! The two types that signals come in.

use std::fmt::{Debug, Display};
use std::ops::{Add, Div, Mul, Sub};

/// The type of the values in a stream.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SampleType {
    /// `f64`.
    Double,
    /// `f32`.
    Float,
}

/// For code that learns the type at run time, and holds values as their bit patterns.
impl SampleType {
    #[inline(always)]
    pub(crate) const fn bits(self) -> u32 {
        match self {
            Self::Double => 64,
            Self::Float => 32,
        }
    }

    /// The spacing of values near 1.
    pub(crate) const fn epsilon(self) -> f64 {
        match self {
            Self::Double => f64::EPSILON,
            Self::Float => f32::EPSILON as f64,
        }
    }

    /// Rust leaves the bits of its own NaN open.
    pub(crate) const fn quiet_nan(self) -> u64 {
        match self {
            Self::Double => 0x7FF8_0000_0000_0000,
            Self::Float => 0x7FC0_0000,
        }
    }

    /// The pattern of this type's nearest value.
    #[inline(always)]
    pub(crate) fn pattern_of(self, value: f64) -> u64 {
        match self {
            Self::Double => value.pattern(),
            Self::Float => f32::from_f64(value).pattern(),
        }
    }

    /// The value that has this pattern in this type, converted to `T`.
    #[inline(always)]
    pub(crate) fn value_of<T: Real>(self, pattern: u64) -> T {
        match self {
            Self::Double => f64::from_pattern(pattern).convert(),
            Self::Float => f32::from_pattern(pattern).convert(),
        }
    }
}

/// Users cannot name it, so they cannot add types to [`Real`].
pub trait Sealed {}

/// The types that signals come in: `f32` and `f64`.
pub trait Real:
    Sealed
    + Copy
    + Default
    + PartialOrd
    + Debug
    + Display
    + Send
    + Sync
    + 'static
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + Into<f64>
{
    #[doc(hidden)]
    const TYPE: SampleType;

    /// The nearest value.
    #[doc(hidden)]
    fn from_f64(value: f64) -> Self;

    #[doc(hidden)]
    #[inline(always)]
    fn to_f64(self) -> f64 {
        self.into()
    }

    /// The bits, in the low end of a word.
    #[doc(hidden)]
    fn pattern(self) -> u64;

    /// From the low bits of a word.
    #[doc(hidden)]
    fn from_pattern(pattern: u64) -> Self;

    /// The nearest value of another type; in the same type, the same bits.
    #[doc(hidden)]
    #[inline(always)]
    fn convert<T: Real>(self) -> T {
        if const { size_of::<T>() == size_of::<Self>() } {
            T::from_pattern(self.pattern())
        } else {
            T::from_f64(self.to_f64())
        }
    }

    /// The copy of a table that has this type.
    #[doc(hidden)]
    fn pick<'a>(doubles: &'a [f64], floats: &'a [f32]) -> &'a [Self];
}

macro_rules! real {
    ($float:ty, $pattern:ty, $name:ident, $pick:tt) => {
        impl Sealed for $float {}

        impl Real for $float {
            const TYPE: SampleType = SampleType::$name;

            #[inline(always)]
            fn from_f64(value: f64) -> Self {
                value as $float
            }

            #[inline(always)]
            fn pattern(self) -> u64 {
                self.to_bits().into()
            }

            #[inline(always)]
            fn from_pattern(pattern: u64) -> Self {
                <$float>::from_bits(pattern as $pattern)
            }

            #[inline(always)]
            fn pick<'a>(doubles: &'a [f64], floats: &'a [f32]) -> &'a [Self] {
                (doubles, floats).$pick
            }
        }
    };
}

real!(f64, u64, Double, 0);
real!(f32, u32, Float, 1);
