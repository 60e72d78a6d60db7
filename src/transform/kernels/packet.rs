//! The second pass: the channels of one band, split in place like a Walsh–Hadamard transform.
//!
//! After t steps a row is 2^t consecutive channels, so the reflection of a pair of rows leaves the `+`
//! and the `-` channels side by side, as one row of the next level:
//!
//! ```text
//! step 0:  [a] [b] [c] [d]       →  [a+b  a−b] [c+d  c−d]
//! step 1:  [p  q] [r  s]         →  [p+r  q+s  p−r  q−s]
//! ```
//!
//! The work goes depth-first. A *chunk* takes all the steps that fit in it while it is in the first
//! cache, and a longer span takes its next steps as soon as all its chunks are done. A star lies after
//! its aggregate, so working from the end of the band finishes it before it is needed.

use super::arithmetic::{Arithmetic, Shared, Steps, in_direction};
use crate::base::real::Real;
use crate::hierarchy::MAX_LEVELS;
use crate::simd::prefetch_all;
use crate::transform::level::LevelMap;
use crate::transform::tiling::chunk_steps;
use std::ops::Range;

/// The steps whose rows are so short that their rotations and tables are worth prefetching.
const PREFETCHED_STEPS: usize = 4;
/// The most steps that any arithmetic fuses.
const LONGEST_TRIP: usize = 4;

pub struct Band<'a, T, A> {
    pub arithmetic: A,
    pub values: Shared<T>,
    /// The level at which the band has one channel.
    pub first_level: usize,
    /// The maps to apply, from that level on; at least one.
    pub maps: &'a [LevelMap],
}

/// Where consecutive ranges of steps end.
struct Ends {
    ends: [u8; MAX_LEVELS + 1],
    count: usize,
}

impl Ends {
    /// Cuts `steps` into ranges whose lengths `length` gives from their starts, until it gives 0.
    #[inline(always)]
    fn cut(steps: Range<usize>, length: impl Fn(usize) -> usize) -> Self {
        let (mut ends, mut count, mut step) = ([steps.start as u8; MAX_LEVELS + 1], 0, steps.start);
        while step < steps.end {
            let length @ 1.. = length(step) else { break };
            (count, step) = (count + 1, step + length);
            ends[count] = step as u8;
        }
        Self { ends, count }
    }

    #[inline(always)]
    fn range(&self, at: usize) -> Range<usize> {
        self.ends[at].into()..self.ends[at + 1].into()
    }
}

impl<T: Real, A: Arithmetic<T>> Band<'_, T, A> {
    /// # Safety
    /// `values` has a row of the arithmetic's fields for each coefficient of the band, and no other
    /// thread uses them.
    pub unsafe fn run<const INVERSE: bool>(&self) {
        let (steps, chunk_steps) = (self.maps.len(), chunk_steps::<T>(self.arithmetic.fields()));
        // Tier 0 is the chunks. Each later tier is a trip through memory, where rotations are rare
        // enough that its steps are likely to fuse.
        let tiers = Ends::cut(0..steps, |step| match step {
            0 => chunk_steps,
            _ => self.fused(step..steps, |next| {
                self.maps[next].rotations.len() <= 1 + self.maps[next].pairs / 16
            }),
        });
        let chunk = 1 << chunk_steps;
        let chunks = (2 * self.maps[0].pairs).div_ceil(chunk);
        for start in in_direction::<INVERSE>(0..chunks).map(|at| (chunks - 1 - at) * chunk) {
            let next = if INVERSE { start + chunk } else { start.wrapping_sub(chunk) };
            let mut ahead = 0;
            if next >> chunk_steps < chunks {
                self.prefetch(next..next + chunk);
                // The last chunk may be short.
                if next >> chunk_steps < chunks - 1 {
                    ahead = (next as isize - start as isize) * self.arithmetic.fields() as isize;
                }
            }
            // A tier's span is complete when the chunk at its start is.
            let span = |tier: usize| 1usize << tiers.range(tier).end;
            let complete =
                (0..tiers.count).take_while(|&tier| start & (span(tier) - 1) == 0).count();
            for tier in in_direction::<INVERSE>(0..complete) {
                let Range { start: first, end } = tiers.range(tier);
                // SAFETY: the band is the caller's, and the span is aligned to the tier's last rows.
                unsafe {
                    self.apply::<INVERSE>(first..end.min(steps), start..start + span(tier), ahead)
                };
            }
        }
    }

    /// Runs some steps on a span of coefficients.
    ///
    /// # Safety
    /// As [`Self::run`], and the span is aligned to a chunk and to the rows that the last step makes.
    #[inline(always)]
    unsafe fn apply<const INVERSE: bool>(
        &self,
        steps: Range<usize>,
        span: Range<usize>,
        ahead: isize,
    ) {
        let trips = Ends::cut(steps.clone(), |step| match self.aggregates(step, &span).len() {
            0 => 0,
            _ => self.fused(step..steps.end, |next| self.follows_directly(next, &span)),
        });
        for trip in in_direction::<INVERSE>(0..trips.count).map(|at| trips.range(at)) {
            let (step, level) = (trip.start, self.first_level + trip.start);
            let (aggregates, values) = (self.aggregates(step, &span), self.values.at(0));
            // SAFETY: the aggregates exist, and each later step of the trip follows directly.
            unsafe {
                self.arithmetic.steps::<INVERSE>(Steps {
                    maps: &self.maps[trip],
                    level,
                    step,
                    aggregates,
                    values,
                    ahead,
                })
            };
        }
    }

    /// How many of `steps` share a trip with the first, itself included.
    #[inline(always)]
    fn fused(&self, steps: Range<usize>, follows: impl Fn(usize) -> bool) -> usize {
        let later = (steps.start + 1..steps.end.min(steps.start + LONGEST_TRIP))
            .take_while(|&next| follows(next));
        self.arithmetic.fusable(steps.start, 1 + later.count())
    }

    /// Whether a step pairs all the rows that the one before makes, and rotates none.
    #[inline(always)]
    fn follows_directly(&self, step: usize, span: &Range<usize>) -> bool {
        let aggregates = self.aggregates(step, span);
        2 * aggregates.len() == self.aggregates(step - 1, span).len() && {
            let [start, end] = self.maps[step].rotation_range(aggregates);
            start == end
        }
    }

    /// The aggregates of a step whose pairs lie in a span of coefficients.
    #[inline(always)]
    fn aggregates(&self, step: usize, span: &Range<usize>) -> Range<usize> {
        let pairs = self.maps[step].pairs;
        pairs.min(span.start >> (step + 1))..pairs.min(span.end >> (step + 1))
    }

    #[inline(always)]
    fn prefetch(&self, span: Range<usize>) {
        for (step, map) in self.maps.iter().enumerate().take(PREFETCHED_STEPS) {
            let aggregates = self.aggregates(step, &span);
            let [start, end] = map.rotation_range(aggregates.clone());
            prefetch_all(
                map.rotations.as_ptr().wrapping_add(start as usize),
                (end - start) as usize,
            );
            if !map.is_even() {
                let (cosines, sines) = map.reflections::<T>();
                prefetch_all(cosines.as_ptr().wrapping_add(aggregates.start), aggregates.len());
                prefetch_all(sines.as_ptr().wrapping_add(aggregates.start), aggregates.len());
            }
        }
    }
}
