//! How signals lie in the caller's memory.

use crate::base::error::{Result, ensure, error};

/// The input and the output of a call that maps n values to n values.
#[derive(Debug)]
pub enum Arrays<'a, T> {
    /// An input, and an output apart from it.
    Separate(&'a [T], &'a mut [T]),
    /// One array that is overwritten.
    InPlace(&'a mut [T]),
}

impl<'a, T> Arrays<'a, T> {
    pub(crate) fn input(&self) -> &[T] {
        match self {
            Self::Separate(input, _) => input,
            Self::InPlace(values) => values,
        }
    }

    pub(crate) fn into_output(self) -> &'a mut [T] {
        let (Self::Separate(_, output) | Self::InPlace(output)) = self;
        output
    }

    /// The lengths of the input and the output.
    pub(crate) fn lengths(&self) -> [usize; 2] {
        match self {
            Self::Separate(input, output) => [input.len(), output.len()],
            Self::InPlace(values) => [values.len(); 2],
        }
    }
}

/// Several signals in one array: value i of signal s is at `s * distance + i * stride`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Batch {
    /// The number of signals.
    pub count: usize,
    /// From one value of a signal to its next.
    pub stride: usize,
    /// From one signal to the next.
    pub distance: usize,
}

impl Batch {
    pub(super) const SINGLE: Self = Self { count: 1, stride: 1, distance: 0 };

    /// The length of array that signals of `n` values take. Fails if two values share a place.
    pub(crate) fn span(self, n: usize) -> Result<usize> {
        let Self { count, stride, distance } = self;
        if n == 0 || count == 0 {
            return Ok(0);
        }
        ensure!(stride > 0, Argument, "stride is 0; it must be 1 or more");
        let (mut divisor, mut rest) = (stride, distance);
        while rest > 0 {
            (divisor, rest) = (rest, divisor % rest);
        }
        ensure!(
            distance / divisor >= n || stride / divisor >= count,
            Argument,
            "{count} signals of {n} values overlap at stride {stride} and distance {distance}"
        );
        let last = (n as u128 - 1) * stride as u128 + (count as u128 - 1) * distance as u128;
        usize::try_from(last + 1)
            .map_err(|_| error!(Argument, "the batch is longer than any array"))
    }
}
