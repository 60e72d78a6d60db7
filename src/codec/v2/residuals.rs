//! The residuals of a group, each coded with a fixed distribution that its expected size selects.

use super::ans::{Interval, TOTAL};
use super::distributions::{ESCAPE_SIZE, LARGE_SIZE, Selection, range_of, token_of};
use super::header::{pattern_of, value_of};
use super::symbols::{Flag, Symbols};
use crate::base::real::SampleType;
use crate::base::varint::{unzigzag, zigzag};
use crate::codec::v1::entropy::{MOST_BITS, SYMBOLS};
use crate::codec::v1::model::{ESCAPE, LARGE, LENGTH_BITS, RANGES};
use crate::simd::lanes::{
    ALL_LANES, LANES, Lanes, Words, each, first_above, lanes_of, registers, sum,
};
use crate::simd::{LONGEST_FIELD, Vector};

/// A residual must be smaller than this in magnitude.
pub const LARGEST_RESIDUAL: u64 = 1 << MOST_BITS;

/// Adding this to a whole `f32` of up to [`LARGEST_NARROW`] leaves the integer in the low bits.
const ROUNDER: f32 = (3 << 22) as f32;
const LARGEST_NARROW: f32 = ((1 << 22) - 1) as f32;

/// A group is quiet if its scales sum to less than 1. Its coded-block flag has a context for each half
/// octave of that sum, from 2⁻¹⁰ up.
const QUIET_CONTEXTS: usize = 20;

pub type CodedBlockFlags = [Flag; QUIET_CONTEXTS];

/// Each starts at a chance of about 0.7 times the sum of the scales.
pub const CODED_BLOCK_FLAGS: CodedBlockFlags = {
    let (mut flags, mut context) = ([Flag::EVEN; QUIET_CONTEXTS], 0);
    while context < QUIET_CONTEXTS {
        flags[context] = Flag::new((14_000 + 5_000 * (context as u32 % 2)) << (context / 2), 16);
        context += 1;
    }
    flags
};

#[derive(Default)]
#[repr(C, align(64))]
pub struct Residuals {
    /// 0 in the lanes that have none. They are rounded if the group `is_wide`.
    pub steps: Lanes<f32>,
    /// The same, exactly. A reader has them only if the group `is_wide`.
    pub wide_steps: Lanes<i64>,
    /// The values of the lanes in `escapes`, which are stored as they are.
    pub values: Lanes<f64>,
    selection: Selection,
    sizes: Words,
    entries: Words,
    starts: Words,
    raw_bits: Words,
    raw_lengths: Words,
    pub escapes: u32,
    pub is_wide: bool,
}

impl Residuals {
    /// Writes or reads the lanes in `coded`. Those in `hopeless` are escapes with no token.
    #[inline(always)]
    pub fn code<V: Vector<f32>, S: Symbols>(
        &mut self,
        symbols: &mut S,
        flags: &mut CodedBlockFlags,
        scales: &Lanes<f32>,
        (coded, hopeless): (u32, u32),
        precision: SampleType,
    ) {
        if S::IS_READER {
            (self.steps, self.escapes) = ([0.0; LANES], 0);
        }
        self.is_wide = false;
        let (lanes, mut scales) = (coded & !hopeless, *scales);
        if lanes != ALL_LANES {
            for at in registers::<f32, V>() {
                V::load(&scales[at..]).select(lanes >> at, V::splat(0.0)).store(&mut scales[at..]);
            }
        }
        let total = sum(&scales);
        let (lanes, first) = match total < 1.0 && lanes != 0 {
            false => (lanes, None),
            true => {
                let nonzero = self.nonzero::<V>() & lanes;
                let below_one = ((1f32.to_bits() - 1 - total.to_bits()) >> 22) as usize;
                let flag = &mut flags[(QUIET_CONTEXTS - 1).saturating_sub(below_one)];
                if symbols.flag(flag, nonzero != 0) {
                    let first = first_lane(symbols, &scales, total, lanes, nonzero);
                    (lanes & !0 << first, Some(first))
                } else {
                    (0, None)
                }
            }
        };
        if lanes != 0 {
            self.selection.select::<V>(&scales, lanes);
            first.into_iter().for_each(|lane| self.selection.rule_out_zero(lane));
            self.code_lanes::<V, S>(symbols, lanes);
        }
        self.escapes |= coded & hopeless;
        for lane in lanes_of(self.escapes) {
            let pattern = pattern_of(self.values[lane], precision);
            self.values[lane] = value_of(symbols.wide_bits(pattern, precision.bits()), precision);
        }
    }

    #[inline(always)]
    fn nonzero<V: Vector<f32>>(&self) -> u32 {
        let mut lanes = self.escapes;
        for at in registers::<f32, V>() {
            lanes |= V::splat(0.0).less(V::load(&self.steps[at..]).abs()).signs() << at;
        }
        lanes
    }

    /// A token says which range holds the zigzagged residual over 2^shift, and raw bits say the rest.
    #[inline(always)]
    fn code_lanes<V: Vector<f32>, S: Symbols>(&mut self, symbols: &mut S, lanes: u32) {
        let (one, rounder) = (V::bits(1), V::splat(ROUNDER));
        let exceeds_a_field =
            |lengths: V| V::bits(LONGEST_FIELD.into()).subtract_integers(lengths).signs();
        if !S::IS_READER {
            let mut wide = self.escapes;
            for at in registers::<f32, V>() {
                let steps = V::load(&self.steps[at..]);
                let steps = steps.max(V::splat(-LARGEST_NARROW)).min(V::splat(LARGEST_NARROW));
                let steps = (steps + rounder).subtract_integers(rounder);
                let code =
                    steps.shift_left(1) ^ V::bits(0).subtract_integers(steps.shift_right(31));
                let shift = self.selection.shifts.load(at);
                let size = code.shift_right_by(shift & V::bits(31));
                wide |= (exceeds_a_field(shift)
                    | V::bits(LARGE_SIZE.into()).subtract_integers(size).signs())
                    << at;
                self.sizes.store(at, size);
                self.raw_bits.store(at, code);
            }
            for lane in lanes_of(wide & lanes) {
                let size = zigzag(self.wide_steps[lane]) >> self.selection.shifts.get(lane);
                let size = size.min(LARGE_SIZE.into()) as u32;
                self.sizes
                    .set(lane, if self.escapes >> lane & 1 == 1 { ESCAPE_SIZE } else { size });
            }
        }
        symbols.tokens(&self.selection, &self.sizes, &mut self.entries);

        let mut wide = 0;
        for at in registers::<f32, V>() {
            let ((bits, start), shift) =
                (range_of(self.entries.load::<V>(at)), self.selection.shifts.load(at));
            let length = bits.add_integers(shift);
            wide |= exceeds_a_field(length) | start.signs();
            self.raw_lengths.store(at, length);
            self.starts.store(at, start);
        }
        if wide != 0 {
            return self.code_wide_lanes(symbols, lanes);
        }
        for at in registers::<f32, V>().filter(|_| !S::IS_READER) {
            self.raw_bits
                .store(at, self.raw_bits.load::<V>(at).subtract_integers(self.first_codes(at)));
        }
        symbols.bit_fields::<V>(&mut self.raw_bits, &self.raw_lengths);
        for at in registers::<f32, V>().filter(|_| S::IS_READER) {
            let code = self.raw_bits.load::<V>(at).add_integers(self.first_codes(at));
            let steps = code.shift_right(1) ^ V::bits(0).subtract_integers(code & one);
            (steps.add_integers(rounder) - rounder).store(&mut self.steps[at..]);
        }
    }

    #[inline(always)]
    fn first_codes<V: Vector<f32>>(&self, at: usize) -> V {
        self.starts.load::<V>(at).shift_left_by(self.selection.shifts.load(at))
    }

    /// The same raw bits one lane at a time, which also takes rare tokens and long residuals.
    #[inline(always)]
    fn code_wide_lanes(&mut self, symbols: &mut impl Symbols, lanes: u32) {
        let mut steps = [0; LANES];
        for lane in lanes_of(lanes) {
            let (code, shift) = (zigzag(self.wide_steps[lane]), self.selection.shifts.get(lane));
            let (mut start, mut length) =
                (u64::from(self.starts.get(lane)) << shift, self.raw_lengths.get(lane));
            if self.starts.get(lane) == u32::MAX {
                let token = token_of(self.sizes.get(lane)) as u64;
                (start, length) = match symbols.bits(token, SYMBOLS.ilog2()) as usize {
                    ESCAPE => {
                        self.escapes |= 1 << lane;
                        continue;
                    }
                    LARGE => {
                        let length = symbols.bits((code | 1).ilog2().into(), LENGTH_BITS);
                        let length = length.min(MOST_BITS.into()) as u32;
                        (1 << length, length)
                    }
                    token => (u64::from(RANGES[token].0) << shift, RANGES[token].1 + shift),
                };
            }
            steps[lane] = unzigzag(start + symbols.bits(code.wrapping_sub(start), length));
        }
        (self.steps, self.wide_steps, self.is_wide) =
            (each(|lane| steps[lane] as f32), steps, true);
    }

    #[inline(always)]
    pub fn reals(&self) -> Lanes<f64> {
        match self.is_wide {
            true => each(|lane| self.wide_steps[lane] as f64),
            false => each(|lane| self.steps[lane].into()),
        }
    }

    #[inline(always)]
    pub fn integers(&self) -> Lanes<i64> {
        if self.is_wide { self.wide_steps } else { each(|lane| self.steps[lane] as i64) }
    }
}

/// The first of `lanes` whose residual is not 0. Each is as likely as its scale is large.
#[inline(always)]
fn first_lane(
    symbols: &mut impl Symbols,
    scales: &Lanes<f32>,
    total: f32,
    lanes: u32,
    nonzero: u32,
) -> usize {
    let share = (TOTAL - 2 * LANES as u32) as f32 / total;
    // Adding 2²³ rounds, and leaves the integer in the low bits.
    let rounded = |lane: usize| (scales[lane] * share + (1 << 23) as f32).to_bits() as i16;
    let mut ends = each(|lane| rounded(lane) + i16::from(scales[lane] > 0.0));
    for lane in 1..LANES {
        ends[lane] += ends[lane - 1];
    }
    let last = lanes.ilog2() as usize;
    ends = each(|lane| if lane < last { ends[lane] } else { TOTAL as i16 });
    let interval = |lane: usize| {
        let start = if lane == 0 { 0 } else { ends[(lane - 1) % LANES] };
        Interval { start: start as u32, frequency: (ends[lane % LANES] - start) as u32 }
    };
    symbols.symbol(
        nonzero.trailing_zeros() as usize,
        |point| first_above(&ends, point as i16),
        interval,
    )
}
