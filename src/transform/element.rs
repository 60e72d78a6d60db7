//! The arithmetic of the two types that signals come in.

use super::kernels::Lanes;
use crate::base::error::Result;
use crate::base::memory;
use std::borrow::Cow;
use std::fmt::{Debug, Display};
use std::ops::{Add, Mul, Sub};

/// What plans need of a `Real`. Users cannot name it, so they cannot add types.
pub trait Element:
    Copy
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
    + Into<f64>
    + Lanes
{
    /// The nearest value.
    fn from_f64(value: f64) -> Self;
    /// The values as doubles, which takes a copy only for floats.
    fn widened(values: &[Self]) -> Result<Cow<'_, [f64]>>;
    /// The copy of a table that has this type.
    fn pick<'a>(doubles: &'a [f64], floats: &'a [f32]) -> &'a [Self];
}

impl Element for f64 {
    #[inline(always)]
    fn from_f64(value: f64) -> Self {
        value
    }

    fn widened(values: &[Self]) -> Result<Cow<'_, [f64]>> {
        Ok(Cow::Borrowed(values))
    }

    #[inline(always)]
    fn pick<'a>(doubles: &'a [f64], _: &'a [f32]) -> &'a [Self] {
        doubles
    }
}

impl Element for f32 {
    #[inline(always)]
    fn from_f64(value: f64) -> Self {
        value as f32
    }

    fn widened(values: &[Self]) -> Result<Cow<'_, [f64]>> {
        memory::collect(values.iter().map(|&value| value.into())).map(Cow::Owned)
    }

    #[inline(always)]
    fn pick<'a>(_: &'a [f64], floats: &'a [f32]) -> &'a [Self] {
        floats
    }
}
