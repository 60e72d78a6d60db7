//! The two types of value that a field can hold.

/// The type of the values in a stream.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SampleType {
    /// `f64`.
    Double,
    /// `f32`.
    Float,
}

/// What the codec needs of a sample. It cannot be named outside the crate, which seals `Real`.
pub trait Bits: Copy + Default + Send + Sync {
    const TYPE: SampleType;
    const BITS: u32;
    /// The spacing of values near 1.
    const SPACING: f64;
    const POSITIVE_INFINITY: u64;
    const NEGATIVE_INFINITY: u64;
    const QUIET_NAN: u64;

    fn widen(self) -> f64;
    fn narrow(value: f64) -> Self;
    fn pattern(self) -> u64;
    /// From the low `BITS` bits.
    fn from_pattern(pattern: u64) -> Self;

    /// The same value in a type at least as wide; in the same type, the same bits.
    #[inline(always)]
    fn convert<T: Bits>(self) -> T {
        if T::BITS == Self::BITS {
            T::from_pattern(self.pattern())
        } else {
            T::narrow(self.widen())
        }
    }
}

macro_rules! bits {
    ($float:ty, $pattern:ty, $name:ident, $quiet_nan:literal) => {
        impl Bits for $float {
            const TYPE: SampleType = SampleType::$name;
            const BITS: u32 = <$pattern>::BITS;
            const SPACING: f64 = <$float>::EPSILON as f64;
            const POSITIVE_INFINITY: u64 = <$float>::INFINITY.to_bits() as u64;
            const NEGATIVE_INFINITY: u64 = <$float>::NEG_INFINITY.to_bits() as u64;
            const QUIET_NAN: u64 = $quiet_nan;

            #[inline(always)]
            fn widen(self) -> f64 {
                self.into()
            }

            #[inline(always)]
            fn narrow(value: f64) -> Self {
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
        }
    };
}

bits!(f64, u64, Double, 0x7FF8_0000_0000_0000);
bits!(f32, u32, Float, 0x7FC0_0000);
