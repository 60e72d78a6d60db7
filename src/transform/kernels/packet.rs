//! The second pass: the channels of one band, split in place like a Walsh–Hadamard transform.
//!
//! After t of the band's levels a row is 2^t consecutive values, so the reflection of a pair of rows
//! leaves the `+` and the `-` channels side by side as one row of the next level. A star lies after
//! its aggregate, so working from the end of the band finishes it before it is needed.

use super::modes::Mode;
use super::rotate::{Rotations, reflect, turn_short_rows};
use super::shared::Shared;
use super::wavelet::in_direction;
use crate::base::real::Real;
use crate::simd::{Kernel, Vector};
use crate::simd::{prefetch, prefetch_all};
use crate::transform::level::LevelMap;
use crate::transform::pruning::first_node;
use crate::transform::tiling::CHUNK_STEPS;
use std::f64::consts::FRAC_1_SQRT_2;
use std::ops::Range;

/// The most levels done in one trip through memory: 2³ rows fill the registers.
const FUSED: usize = 3;
/// The steps whose rows are so short that their rotations and tables are worth prefetching.
const PREFETCHED_STEPS: usize = 4;

/// To be run, `values` must be valid for the whole band and used by nobody else.
#[derive(Clone, Copy)]
pub struct Band<'a, T, M, const INVERSE: bool> {
    pub mode: M,
    pub values: Shared<T>,
    /// The level at which the band has one channel.
    pub first_level: usize,
    /// The maps to apply, from that level on.
    pub maps: &'a [LevelMap],
}

impl<T: Real, M: Mode<T>, const INVERSE: bool> Kernel<T> for Band<'_, T, M, INVERSE> {
    type Output = ();

    #[inline(always)]
    fn run<V: Vector<T>>(self) {
        let steps = self.maps.len();
        let chunk_steps = (CHUNK_STEPS + (8 / size_of::<T>()).ilog2()) as usize;
        let tiers = 1 + steps.saturating_sub(chunk_steps).div_ceil(FUSED);
        let tier_end = |tier: usize| chunk_steps + FUSED * tier;
        let chunks = (2 * self.maps[0].pairs).div_ceil(1 << chunk_steps);
        for chunk in in_direction::<INVERSE>(0..chunks) {
            let start = (chunks - 1 - chunk) << chunk_steps;
            let next = if INVERSE {
                start + (1 << chunk_steps)
            } else {
                start.saturating_sub(1 << chunk_steps)
            };
            self.prefetch(0..steps.min(PREFETCHED_STEPS), next..next + (1 << chunk_steps));
            // A tier's span is complete when the chunk at its start is.
            let complete =
                (0..tiers).take_while(|&tier| start.is_multiple_of(1 << tier_end(tier))).count();
            for tier in in_direction::<INVERSE>(0..complete) {
                let first = if tier == 0 { 0 } else { tier_end(tier - 1) };
                let span = start..start + (1 << tier_end(tier));
                // SAFETY: the band's contract.
                unsafe { self.apply::<V>(first..tier_end(tier).min(steps), span) };
            }
        }
    }
}

impl<T: Real, M: Mode<T>, const INVERSE: bool> Band<'_, T, M, INVERSE> {
    /// The aggregates of a step whose pairs lie in a span of values.
    #[inline(always)]
    fn aggregates(&self, step: usize, span: &Range<usize>) -> Range<usize> {
        let pairs = self.maps[step].pairs;
        pairs.min(span.start >> (step + 1))..pairs.min(span.end >> (step + 1))
    }

    #[inline(always)]
    fn node(&self, step: usize) -> usize {
        first_node(self.first_level + step, 1 << step)
    }

    #[inline(always)]
    fn prefetch(&self, steps: Range<usize>, span: Range<usize>) {
        for step in steps {
            let (map, aggregates) = (&self.maps[step], self.aggregates(step, &span));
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

    /// Whether a step can share a trip with the one before: it pairs all the rows that that one
    /// makes, and rotations none.
    #[inline(always)]
    fn follows_directly(&self, step: usize, span: &Range<usize>) -> bool {
        let aggregates = self.aggregates(step, span);
        let [start, end] = self.maps[step].rotation_range(aggregates.clone());
        2 * aggregates.len() == self.aggregates(step - 1, span).len() && start == end
    }

    /// Runs some steps on a span that is aligned to the rows that the last of them makes.
    #[inline(always)]
    unsafe fn apply<V: Vector<T>>(&self, steps: Range<usize>, span: Range<usize>) {
        let narrow_steps = V::WIDTH.ilog2() as usize;
        let mut groups = [(0u8, 0u8); 16];
        let (mut count, mut step) = (0, steps.start);
        while step < steps.end && !self.aggregates(step, &span).is_empty() {
            let limit =
                steps.end.min(if step < narrow_steps { narrow_steps } else { step + FUSED });
            let mut fused = 1
                + (step + 1..limit).take_while(|&next| self.follows_directly(next, &span)).count();
            if step < narrow_steps && fused < narrow_steps {
                fused = 1;
            }
            groups[count] = (step as u8, fused as u8);
            (count, step) = (count + 1, step + fused);
        }
        for group in in_direction::<INVERSE>(0..count) {
            let (step, fused) = (usize::from(groups[group].0), usize::from(groups[group].1));
            let tops = self.aggregates(step + fused - 1, &span);
            // SAFETY: the aggregates exist, so their rows are in the band.
            unsafe {
                if !INVERSE {
                    self.rotation::<V>(step, self.aggregates(step, &span));
                }
                if self.maps[step..step + fused].iter().all(LevelMap::is_even) {
                    self.split::<V, true>(step, fused, tops);
                } else {
                    self.split::<V, false>(step, fused, tops);
                }
                if INVERSE {
                    self.rotation::<V>(step, self.aggregates(step, &span));
                }
            }
        }
    }

    #[inline(always)]
    unsafe fn rotation<V: Vector<T>>(&self, step: usize, aggregates: Range<usize>) {
        let map = &self.maps[step];
        let mut rotations = Rotations::<INVERSE>::of(map, map.rotation_range(aggregates));
        let node = self.node(step);
        // SAFETY: a rotation joins two different rows of the band.
        unsafe {
            match 1 << step {
                1 => self.twist_short::<1>(node, rotations),
                2 if const { V::WIDTH > 2 } => self.twist_short::<2>(node, rotations),
                4 if const { V::WIDTH > 4 } => self.twist_short::<4>(node, rotations),
                8 if const { V::WIDTH > 8 } => self.twist_short::<8>(node, rotations),
                width => {
                    while let Some(([a, b], turn)) = rotations.next() {
                        let turn = [
                            V::splat(turn[0]),
                            V::splat(turn[1]),
                            V::splat(turn[2]),
                            V::splat(turn[3]),
                        ];
                        for k in (0..width).step_by(V::WIDTH) {
                            let rows =
                                [self.values.at(a * width + k), self.values.at(b * width + k)];
                            let [x, y] = [V::read(rows[0]), V::read(rows[1])];
                            let new = [turn[0] * x + turn[1] * y, turn[2] * x + turn[3] * y];
                            let [x, y] = self.mode.wide(node + k, [x, y], new);
                            x.write(rows[0]);
                            y.write(rows[1]);
                        }
                    }
                }
            }
        }
    }

    #[inline(always)]
    unsafe fn twist_short<const WIDTH: usize>(
        &self,
        node: usize,
        mut rotations: Rotations<INVERSE>,
    ) {
        while let Some((rows, turn)) = rotations.next() {
            let rows = rows.map(|row| self.values.at(row * WIDTH));
            // SAFETY: a rotation joins two different rows of the band.
            unsafe { turn_short_rows::<T, WIDTH>(self.mode, node, rows, turn) };
        }
    }

    /// The reflections of `fused` steps, under the aggregates `tops` of the last of them.
    #[inline(always)]
    unsafe fn split<V: Vector<T>, const EVEN: bool>(
        &self,
        step: usize,
        fused: usize,
        tops: Range<usize>,
    ) {
        // SAFETY: the aggregates exist, and each call gets the row width that it is written for.
        unsafe {
            match (step, fused) {
                (_, 1) if 1 << step >= V::WIDTH => self.split_wide::<V, EVEN, 2>(step, tops),
                (_, 2) if 1 << step >= V::WIDTH => self.split_wide::<V, EVEN, 4>(step, tops),
                _ if 1 << step >= V::WIDTH => self.split_wide::<V, EVEN, 8>(step, tops),
                (0, 1) => self.split_narrow::<V, EVEN>(0..1, tops),
                (1, _) if const { V::WIDTH > 2 } => self.split_narrow::<V, EVEN>(1..2, tops),
                (2, _) if const { V::WIDTH > 4 } => self.split_narrow::<V, EVEN>(2..3, tops),
                (3, _) if const { V::WIDTH > 8 } => self.split_narrow::<V, EVEN>(3..4, tops),
                _ => self.split_narrow::<V, EVEN>(0..V::WIDTH.ilog2() as usize, tops),
            }
        }
    }

    /// Rows of a register or more: `ROWS` of them go through log₂ `ROWS` steps in registers.
    #[inline(always)]
    unsafe fn split_wide<V: Vector<T>, const EVEN: bool, const ROWS: usize>(
        &self,
        step: usize,
        tops: Range<usize>,
    ) {
        let (width, fused) = (1 << step, ROWS.ilog2() as usize);
        // SAFETY: the aggregates exist, and `width` is a multiple of the lanes.
        unsafe {
            let even = V::splat(T::from_f64(FRAC_1_SQRT_2));
            for top in tops {
                // A binary heap of the aggregates under `top`.
                let mut reflections = [(even, even); ROWS];
                for (heap, reflection) in
                    reflections.iter_mut().enumerate().skip(if EVEN { ROWS } else { 1 })
                {
                    let down = heap.ilog2() as usize;
                    let (cos, sin) = self.maps[step + fused - 1 - down]
                        .reflection((top << down) + heap - (1 << down));
                    *reflection = (V::splat(cos), V::splat(sin));
                }
                for k in (0..width).step_by(V::WIDTH) {
                    let first = self.values.at(top * ROWS * width + k);
                    let mut rows = [even; ROWS];
                    for (row, value) in rows.iter_mut().enumerate() {
                        *value = V::read(first.add(row * width));
                    }
                    for up in in_direction::<INVERSE>(0..fused) {
                        for pair in 0..ROWS / 2 {
                            let (aggregate, part) = (pair >> up, pair % (1 << up));
                            let a = (aggregate << (up + 1)) + part;
                            let b = a + (1 << up);
                            let (cos, sin) = reflections[(ROWS >> (up + 1)) + aggregate];
                            let old = [rows[a], rows[b]];
                            let node = self.node(step + up) + part * width + k;
                            [rows[a], rows[b]] = self.mode.wide(node, old, reflect(cos, sin, old));
                        }
                    }
                    for (row, value) in rows.iter().enumerate() {
                        value.write(first.add(row * width));
                    }
                }
            }
        }
    }

    /// Rows narrower than a register: each lane meets its partner by a permutation, and the cosine
    /// changes sign in the lanes of second rows. `steps` must fold to a constant.
    #[inline(always)]
    unsafe fn split_narrow<V: Vector<T>, const EVEN: bool>(
        &self,
        steps: Range<usize>,
        tops: Range<usize>,
    ) {
        let values = tops.start << steps.end..tops.end << steps.end;
        // SAFETY: the aggregates exist, the last register is cut to them, and the tables are padded.
        unsafe {
            let even = V::splat(T::from_f64(FRAC_1_SQRT_2));
            let mut runs = [self.mode.begin::<V>(self.node(steps.start), 1); 4];
            let mut signs = [even; 4];
            for step in steps.clone() {
                runs[step] = self.mode.begin(self.node(step), 1 << step);
                let first_rows = [0x5555, 0x3333, 0x0f0f, 0x00ff][step];
                signs[step] =
                    V::splat(T::from_f64(1.0)).select(first_rows, V::splat(T::from_f64(-1.0)));
            }
            for at in values.clone().step_by(V::WIDTH) {
                let (place, lanes) = (self.values.at(at), values.end - at);
                if steps.start == 0 {
                    // The same place in the next chunk.
                    prefetch(place.wrapping_byte_offset(if INVERSE {
                        8 << CHUNK_STEPS
                    } else {
                        -8 << CHUNK_STEPS
                    }));
                }
                let mut value = V::read_up_to(place, lanes);
                for step in in_direction::<INVERSE>(steps.clone()) {
                    let (cosines, sines) = self.maps[step].reflections::<T>();
                    let (cos, sin) = if EVEN || cosines.is_empty() {
                        (even, even)
                    } else {
                        let (pair, spread) = (at >> (step + 1), |lane| lane >> (step + 1));
                        let (cos, sin) = (
                            V::read(cosines.as_ptr().add(pair)),
                            V::read(sines.as_ptr().add(pair)),
                        );
                        (cos.permute(spread), sin.permute(spread))
                    };
                    let partner = value.permute(|lane| lane ^ 1 << step);
                    let new = cos * signs[step] * value + sin * partner;
                    value = self.mode.narrow(&mut runs[step], value, new);
                }
                value.write_up_to(place, lanes);
            }
            for step in steps {
                self.mode.end(runs[step]);
            }
        }
    }
}
