//! The fixed distributions of a residual's token, one for each grade of its expected size, and the
//! tables that code them.

#![allow(unsafe_code)]

use super::ans::{Interval, PRECISION, TOTAL, Transition};
use crate::codec::v1::entropy::SYMBOLS;
use crate::codec::v1::model::{ESCAPE, LARGE, RANGES};
use crate::simd::Vector;
use crate::simd::lanes::{ALL_LANES, Lanes, Words, registers};

const POINTS: usize = TOTAL as usize;

/// Scales have four grades to an octave, from 2⁻⁸ up.
const OCTAVE: u32 = 4;
const FIRST_GRADE: f32 = 1.0 / 256.0;
/// The grades below a scale of 4 have a distribution each. Larger scales shift the residual's low
/// bits out, and so come down to the octave from 2 to 4.
const PLAIN_GRADES: u32 = 10 * OCTAVE;
/// The octaves below a scale of 1 also have a distribution for a residual that is not 0.
const QUIET_OCTAVES: u32 = 8;
const FIRST_NONZERO: u32 = PLAIN_GRADES + OCTAVE;
/// A lane with no residual has a token that is certain.
const CERTAIN: u32 = FIRST_NONZERO + QUIET_OCTAVES;
const DISTRIBUTIONS: usize = CERTAIN as usize + 1;

/// A size is a zigzagged residual without its shift. From this one on they have the token [`LARGE`],
/// and the next stands for an escape.
pub const LARGE_SIZE: u32 = RANGES[LARGE].0;
pub const ESCAPE_SIZE: u32 = LARGE_SIZE + 1;

/// Later tokens are rare in every distribution. Rare tokens share one symbol.
const COMMON_TOKENS: usize = 12;

/// An *entry* has a symbol's range from this bit up: 4b + m for the 2ᵇ sizes from m·2ᵇ − 1 on, and 0 for
/// the rare tokens. Below it is the state that the symbol leaves.
const RANGE_SHIFT: u32 = PRECISION + 1;

/// The number of raw bits of each entry's range, and its start; −1 for a rare token.
#[inline(always)]
pub fn range_of<V: Vector<f32>>(entries: V) -> (V, V) {
    let (multiple, bits) =
        (entries.shift_right(RANGE_SHIFT) & V::bits(3), entries.shift_right(RANGE_SHIFT + 2));
    (bits, multiple.shift_left_by(bits).subtract_integers(V::bits(1)))
}

/// What a writer needs of a token.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct Token {
    pub transition: Transition,
    pub entry: u32,
}

#[inline(always)]
pub fn token_of(size: u32) -> usize {
    static TOKENS: [u8; 2 * ESCAPE_SIZE as usize] = {
        let (mut tokens, mut size, mut token) = ([ESCAPE as u8; 2 * ESCAPE_SIZE as usize], 0, 0);
        while size <= LARGE_SIZE {
            token += (size == RANGES[token + 1].0) as usize;
            tokens[size as usize] = token as u8;
            size += 1;
        }
        tokens
    };
    TOKENS[size as usize % TOKENS.len()].into()
}

/// The distribution and the shift of each lane of a group.
#[derive(Default)]
pub struct Selection {
    /// An index below [`DISTRIBUTIONS`], times [`SYMBOLS`] and times [`POINTS`].
    first_tokens: Words,
    first_entries: Words,
    pub shifts: Words,
}

impl Selection {
    /// For the residuals of `lanes`. The other lanes have no shift.
    #[inline(always)]
    pub fn select<V: Vector<f32>>(&mut self, scales: &Lanes<f32>, lanes: u32) {
        let number = |number: u32| V::bits(number.into());
        for at in registers::<f32, V>() {
            // A grade is the exponent and two bits of the mantissa. Any scale, NaN too, keeps it below
            // 256, and so the index below `FIRST_NONZERO`.
            let scale = V::load(&scales[at..]).max(V::splat(FIRST_GRADE)).min(V::splat(1e16));
            let grade = scale.subtract_integers(V::splat(FIRST_GRADE)).shift_right(21);
            let mut shift = grade.shift_right(2).subtract_bytes(number(PLAIN_GRADES / OCTAVE - 1));
            let mut index = grade.subtract_integers(shift.subtract_bytes(number(1)).shift_left(2));
            if lanes != ALL_LANES {
                index = index.select(lanes >> at, number(CERTAIN));
                shift = shift.select(lanes >> at, number(0));
            }
            self.first_tokens.store(at, index.shift_left(SYMBOLS.ilog2()));
            self.first_entries.store(at, index.shift_left(PRECISION));
            self.shifts.store(at, shift);
        }
    }

    /// For a lane whose scale is below 1, and whose residual is known not to be 0.
    #[inline(always)]
    pub fn rule_out_zero(&mut self, lane: usize) {
        let index = FIRST_NONZERO + self.first_entries.get(lane) / TOTAL / OCTAVE % QUIET_OCTAVES;
        self.first_tokens.set(lane, index * SYMBOLS as u32);
        self.first_entries.set(lane, index * TOTAL);
    }

    /// The entry that a state's point selects. The state in it is never 0.
    #[inline(always)]
    pub fn entry(&self, lane: usize, state: u32) -> u16 {
        let first = self.first_entries.get(lane) as usize;
        // SAFETY: `first` starts a distribution's entries, of which there is one for each point.
        unsafe { *TABLES.entries.as_flattened().get_unchecked(first + state as usize % POINTS) }
    }

    #[inline(always)]
    pub fn token(&self, lane: usize, size: u32) -> Token {
        let at = self.first_tokens.get(lane) as usize + token_of(size);
        // SAFETY: a lane's first starts a distribution's tokens, and `token_of` gives one of them.
        unsafe { *TABLES.tokens.as_flattened().get_unchecked(at) }
    }
}

/// The writer's step for a symbol that is not a token. Its points are those of its interval.
#[inline(always)]
pub fn transition_for(interval: Interval) -> Transition {
    Transition::new(CERTAIN as usize * POINTS, interval)
}

/// The state whose point is at a place that a [`Transition`] gave.
#[inline(always)]
pub fn state_at(place: u16) -> u32 {
    TABLES.states[usize::from(place)].into()
}

struct Tables {
    /// For each distribution and point.
    entries: [[u16; POINTS]; DISTRIBUTIONS],
    /// For each distribution, the states of each symbol in turn, ascending. It is as long as a place can
    /// count, which spares the writer a check.
    states: [u16; 1 << u16::BITS],
    tokens: [[Token; SYMBOLS]; DISTRIBUTIONS],
}

/// The plain grades, an octave of shifted ones, the quiet octaves without 0, and the certain one.
static TABLES: Tables = {
    let token = Token { transition: Transition::NONE, entry: 0 };
    let mut tables = Tables {
        entries: [[0; POINTS]; DISTRIBUTIONS],
        states: [0; 1 << u16::BITS],
        tokens: [[token; SYMBOLS]; DISTRIBUTIONS],
    };
    let mut index = 0;
    while index < DISTRIBUTIONS {
        let frequencies = match index as u32 {
            grade @ ..PLAIN_GRADES => frequencies(Family::Plain, grade),
            grade @ ..FIRST_NONZERO => frequencies(Family::Shifted, grade - OCTAVE),
            octave @ ..CERTAIN => {
                frequencies(Family::Nonzero, (octave - FIRST_NONZERO) * OCTAVE + 1)
            }
            _ => [POINTS, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0],
        };
        tables.spread(index, &frequencies);
        index += 1;
    }
    tables
};

/// Of the common tokens, and then of all rare ones together.
type Frequencies = [usize; COMMON_TOKENS + 1];

impl Tables {
    /// The i-th of a symbol's f points wants to be near (i + ½) / f of the way. Points go to the
    /// symbols in the order of those wishes, and where they tie, in that of the symbols.
    const fn spread(&mut self, index: usize, frequencies: &Frequencies) {
        let (mut next_point, mut symbol) = ([0; POINTS + 1], 0);
        while symbol < frequencies.len() {
            let (frequency, mut i) = (frequencies[symbol], 0);
            while i < frequency {
                next_point[(2 * i + 1) * POINTS / (2 * frequency) + 1] += 1;
                i += 1;
            }
            symbol += 1;
        }
        let mut wish = 0;
        while wish < POINTS {
            next_point[wish + 1] += next_point[wish];
            wish += 1;
        }

        let (mut symbol, mut start) = (0, 0);
        while symbol < frequencies.len() {
            let (frequency, (first_size, bits), mut i) = (frequencies[symbol], RANGES[symbol], 0);
            let range =
                if symbol < COMMON_TOKENS { 4 * bits + ((first_size + 1) >> bits) } else { 0 };
            while i < frequency {
                let point = &mut next_point[(2 * i + 1) * POINTS / (2 * frequency)];
                self.entries[index][*point] =
                    (range << RANGE_SHIFT) as u16 | (frequency + i) as u16;
                self.states[index * POINTS + start + i] = (POINTS + *point) as u16;
                (*point, i) = (*point + 1, i + 1);
            }
            // The last symbol also stands for every token that has no frequency.
            let mut token = 0;
            while frequency > 0 && token < SYMBOLS {
                let is_rare = token >= COMMON_TOKENS || frequencies[token] == 0;
                if if symbol < COMMON_TOKENS { token == symbol } else { is_rare } {
                    let interval = Interval { start: start as u32, frequency: frequency as u32 };
                    let transition = Transition::new(index * POINTS, interval);
                    self.tokens[index][token] = Token { transition, entry: range << RANGE_SHIFT };
                }
                token += 1;
            }
            (symbol, start) = (symbol + 1, start + frequency);
        }
        assert!(start == POINTS);
    }
}

#[derive(Clone, Copy)]
enum Family {
    Plain,
    Nonzero,
    Shifted,
}

const fn frequencies(family: Family, grade: u32) -> Frequencies {
    let octave = FIRST_GRADE as f64 * (1 << (grade / OCTAVE)) as f64;
    let scale = octave * (1.125 + (grade % OCTAVE) as f64 / 4.0);
    let (mut frequencies, mut token, mut left) = ([0; COMMON_TOKENS + 1], 0, POINTS);
    while token < COMMON_TOKENS {
        let beyond =
            (tail(family, scale, RANGES[token + 1].0) * (POINTS - 1) as f64 + 1.5) as usize;
        (frequencies[token], left) = (left - beyond, beyond);
        token += 1;
    }
    frequencies[COMMON_TOKENS] = left;
    frequencies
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
