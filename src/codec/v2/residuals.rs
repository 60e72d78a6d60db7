//! The residuals of a group, each coded with a fixed distribution that its expected size selects.

use super::header::{pattern_of, value_of};
use super::quantizer::Prediction;
use super::symbols::{Flag, Symbols, TOTAL};
use crate::base::real::SampleType;
use crate::base::varint::{unzigzag, zigzag};
use crate::codec::v1::entropy::{Interval, MOST_BITS, SYMBOLS};
use crate::codec::v1::model::{ESCAPE, LARGE, LENGTH_BITS, RANGES};
use crate::simd::lanes::{ALL_LANES, LANES, Lanes, each, first_above, lanes_of, mask_of, sum};

/// A residual must be smaller than this in magnitude.
pub const LARGEST_RESIDUAL: u64 = 1 << MOST_BITS;

/// Scales have four grades to an octave, from 2⁻⁸ up.
const OCTAVE: u32 = 4;
const FIRST_GRADE: f32 = 1.0 / 256.0;
/// The grades below a scale of 4 have a distribution each. Larger scales shift the residual's low
/// bits out, and so come down to the octave from 2 to 4.
const PLAIN_GRADES: u32 = 10 * OCTAVE;
/// The grades below a scale of 1, which also have a distribution for a residual that is not 0.
const QUIET_GRADES: usize = 8 * OCTAVE as usize;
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
    /// 0 in the lanes that have none.
    pub steps: Lanes<i64>,
    /// The values of the lanes in `escapes`, which are stored as they are.
    pub values: Lanes<f64>,
    pub escapes: u32,
}

impl Residuals {
    /// Writes or reads the lanes in `coded`. A reader passes residuals with no steps and no escapes.
    #[inline(always)]
    pub fn code(
        &mut self,
        symbols: &mut impl Symbols,
        flags: &mut CodedBlockFlags,
        prediction: &Prediction,
        coded: u32,
        precision: SampleType,
    ) {
        let mut lanes = coded & !prediction.hopeless;
        let mut scales = prediction.scales;
        if lanes != ALL_LANES {
            scales = each(|lane| if lanes & 1 << lane != 0 { scales[lane] } else { 0.0 });
        }
        let total = sum(&scales);
        if total < 1.0 && lanes != 0 {
            let nonzero = (self.escapes | mask_of(|lane| self.steps[lane] != 0)) & lanes;
            let below_one = ((1f32.to_bits() - 1 - total.to_bits()) >> 22) as usize;
            let flag = &mut flags[(QUIET_CONTEXTS - 1).saturating_sub(below_one)];
            if symbols.flag(flag, nonzero != 0) {
                let first = first_lane(symbols, &scales, total, lanes, nonzero);
                let distribution = &NONZERO[grade_of(scales[first]) as usize % QUIET_GRADES];
                self.code_lane(symbols, first, distribution, 0);
                lanes &= !1 << first;
            } else {
                lanes = 0;
            }
        }
        if lanes != 0 {
            let grades = each(|lane| grade_of(scales[lane]));
            let shifts =
                each(|lane| (grades[lane] / OCTAVE).saturating_sub(PLAIN_GRADES / OCTAVE - 1));
            let grades = each(|lane| grades[lane].min(PLAIN_GRADES + grades[lane] % OCTAVE));
            for lane in lanes_of(lanes) {
                let distribution = &DISTRIBUTIONS[grades[lane] as usize % DISTRIBUTIONS.len()];
                self.code_lane(symbols, lane, distribution, shifts[lane]);
            }
        }
        self.escapes |= coded & prediction.hopeless;
        for lane in lanes_of(self.escapes) {
            let pattern = pattern_of(self.values[lane], precision);
            self.values[lane] = value_of(symbols.wide_bits(pattern, precision.bits()), precision);
        }
    }

    /// A token says which range holds the zigzagged residual over 2^shift, and raw bits say the rest.
    #[inline(always)]
    fn code_lane(
        &mut self,
        symbols: &mut impl Symbols,
        lane: usize,
        distribution: &Distribution,
        shift: u32,
    ) {
        let code = zigzag(self.steps[lane]);
        let token = match self.escapes >> lane & 1 {
            0 => TOKENS[(code >> shift).min(TOKENS.len() as u64 - 1) as usize].into(),
            _ => ESCAPE,
        };
        let find = |point| first_above(&distribution.ends, point as i16);
        let token = symbols.symbol(token, find, |token| distribution.intervals[token % SYMBOLS]);
        self.steps[lane] = unzigzag(if token < LARGE {
            let (start, bits) = (u64::from(RANGES[token].0) << shift, RANGES[token].1 + shift);
            start + symbols.bits(code.wrapping_sub(start), bits)
        } else if token == LARGE {
            let length = symbols.bits((code | 1).ilog2().into(), LENGTH_BITS).min(MOST_BITS.into());
            (1 << length) + symbols.bits(code.wrapping_sub(1 << length), length as u32)
        } else {
            self.escapes |= 1 << lane;
            0
        });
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
        Interval { start: start as u16, frequency: (ends[lane % LANES] - start) as u16 }
    };
    symbols.symbol(
        nonzero.trailing_zeros() as usize,
        |point| first_above(&ends, point as i16),
        interval,
    )
}

/// The exponent and the two leading bits of the mantissa.
#[inline(always)]
fn grade_of(scale: f32) -> u32 {
    (scale.to_bits() >> 21).saturating_sub(FIRST_GRADE.to_bits() >> 21)
}

/// The token of each size.
static TOKENS: [u8; 1024] = {
    let (mut tokens, mut size, mut token) = ([0; 1024], 0, 0);
    while size < tokens.len() {
        token += (size as u32 == RANGES[token + 1].0) as usize;
        tokens[size] = token as u8;
        size += 1;
    }
    tokens
};

#[derive(Clone, Copy)]
#[repr(C, align(128))]
struct Distribution {
    /// The sum of the frequencies up to and with each token.
    ends: [i16; SYMBOLS],
    intervals: [Interval; SYMBOLS],
}

#[derive(Clone, Copy)]
enum Family {
    Plain,
    Nonzero,
    Shifted,
}

/// The plain grades, then an octave of shifted ones. The rest only rounds the length up.
static DISTRIBUTIONS: [Distribution; 64] = distributions(false);
static NONZERO: [Distribution; QUIET_GRADES] = distributions(true);

const fn distributions<const N: usize>(are_nonzero: bool) -> [Distribution; N] {
    let empty = Interval { start: 0, frequency: 0 };
    let mut all = [Distribution { ends: [0; SYMBOLS], intervals: [empty; SYMBOLS] }; N];
    let mut at = 0;
    while at < N {
        let (family, grade) = match at as u32 {
            grade if are_nonzero => (Family::Nonzero, grade),
            grade if grade < PLAIN_GRADES => (Family::Plain, grade),
            grade => (Family::Shifted, PLAIN_GRADES - OCTAVE + grade % OCTAVE),
        };
        let octave = FIRST_GRADE as f64 * (1 << (grade / OCTAVE)) as f64;
        let scale = octave * (1.125 + (grade % OCTAVE) as f64 / 4.0);
        let (mut token, mut start) = (0, 0);
        while token < SYMBOLS {
            let beyond = if token < LARGE { tail(family, scale, RANGES[token + 1].0) } else { 0.0 };
            // Every token keeps a frequency of 1.
            let end =
                ((1.0 - beyond) * (TOTAL as usize - SYMBOLS) as f64) as u16 + token as u16 + 1;
            all[at].ends[token] = end as i16;
            all[at].intervals[token] = Interval { start, frequency: end - start };
            (token, start) = (token + 1, end);
        }
        at += 1;
    }
    all
}

/// The chance that a zigzagged residual is `start` or more: a Pareto tail of the sixth power.
const fn tail(family: Family, scale: f64, start: u32) -> f64 {
    let (nonzero, distance) = match family {
        Family::Plain => (scale * (1.0 + scale) / (1.0 + scale * (1.5 + scale)), start - 1),
        Family::Nonzero => (1.0, start - 1),
        Family::Shifted => (1.0, start),
    };
    let root = 1.0 / (1.0 + distance as f64 / (1.5 + 9.5 * scale));
    let cube = root * root * root;
    nonzero * (cube * cube)
}
