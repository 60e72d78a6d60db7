//! The symbols of a segment and the contexts that they are coded in.

use super::entropy::{Distribution, SYMBOLS, Timer};
use super::predictor::CHOICES;
use super::table::{Notes, STENCIL_WEIGHT};
use crate::base::error::Result;
use crate::base::memory;
use crate::simd::lanes::LANES;

/// A residual's token says which range holds its zigzag code, shifted, and raw bits say the rest.
/// These are each range's start and number of bits.
#[rustfmt::skip]
pub const RANGES: [(u32, u32); SYMBOLS] = [
    (0, 0), (1, 1), (3, 1), (5, 1), (7, 2), (11, 2), (15, 3), (23, 3),
    (31, 4), (47, 4), (63, 6), (127, 7), (255, 8), (511, 9), (1023, 0), (0, 0),
];
/// The token of larger residuals, whose length follows in [`LENGTH_BITS`] raw bits.
pub const LARGE: usize = 14;
pub const LENGTH_BITS: u32 = 6;
/// The token of a value that is stored exactly.
pub const ESCAPE: usize = 15;

const CONTEXTS: usize = 64;
const FLAG_CONTEXTS: usize = 5;
/// The most groups with residuals between two refreshes of their distributions.
const LONGEST_GROUP_WAIT: u16 = 64;
const KIND_CONTEXTS: usize = 10;
/// The kinds of vertex, in a field with missing values.
pub const VERTEX_KINDS: usize = 7;

/// Where each family of distributions starts. Flagged groups have their own for residuals, because
/// their flag has said that some token is not 0.
const RESIDUALS: usize = 0;
const FLAGGED_RESIDUALS: usize = RESIDUALS + CONTEXTS;
const EXACT_LENGTHS: usize = FLAGGED_RESIDUALS + CONTEXTS;
const CODED_BLOCK_FLAGS: usize = EXACT_LENGTHS + CONTEXTS;
const CHOICE: usize = CODED_BLOCK_FLAGS + FLAG_CONTEXTS;
const MISSING_FLAGS: usize = CHOICE + CHOICES;
const KINDS: usize = MISSING_FLAGS + 2;
const DISTRIBUTIONS: usize = KINDS + KIND_CONTEXTS;

/// How large a residual to expect: 8 times the root of its stencil's mean activity in octaves.
#[derive(Clone, Copy)]
pub struct Context {
    index: u8,
    shift: u8,
}

impl Context {
    const fn new(index: u32) -> Self {
        Self { index: index as u8, shift: (index * index / 64).saturating_sub(3) as u8 }
    }

    #[inline(always)]
    pub fn of(activity: u32) -> Self {
        static BY_EIGHTHS: [Context; 2048] = {
            let (mut contexts, mut eighths) = ([Context::new(0); 2048], 0);
            while eighths < contexts.len() {
                contexts[eighths] = Context::new(eighths.isqrt() as u32);
                eighths += 1;
            }
            contexts
        };
        BY_EIGHTHS[activity as usize / 8 % BY_EIGHTHS.len()]
    }

    #[inline(always)]
    pub fn index(self) -> usize {
        usize::from(self.index) % CONTEXTS
    }

    /// How many low bits of the residual are too random to model.
    #[inline(always)]
    pub fn shift(self) -> u32 {
        self.shift.into()
    }
}

/// A group whose stencils hold a few residuals of a step, or none, starts with a coded-block flag,
/// which says whether any of its tokens is not 0. This gives that flag's context.
#[inline(always)]
pub fn flag_context(total_activity: u32) -> Option<usize> {
    let context = (u32::BITS - (total_activity / STENCIL_WEIGHT).leading_zeros()) as usize;
    (context < FLAG_CONTEXTS).then_some(context)
}

/// The distributions of one segment.
pub struct Model {
    all: Vec<Distribution>,
    /// The residual contexts used since the last refresh, in groups without a flag and with one.
    used: [u64; 2],
    timer: Timer,
}

impl Model {
    pub fn new() -> Result<Self> {
        let mut all = memory::with_capacity(DISTRIBUTIONS)?;
        let residuals = |index| Distribution::new(&residual_prior(Context::new(index)), 32.0);
        all.extend((0..CONTEXTS as u32).map(residuals));
        all.extend_from_within(..);
        all.resize(CODED_BLOCK_FLAGS, Distribution::new(&[1.0; SYMBOLS], 2.0));
        all.resize(CHOICE, Distribution::new(&[1.0; 2], 2.0));
        all.resize(MISSING_FLAGS, Distribution::new(&[1.0; CHOICES], 2.0));
        all.resize(KINDS, Distribution::new(&[1.0; 2], 2.0));
        all.resize(DISTRIBUTIONS, Distribution::new(&[1.0; VERTEX_KINDS], 1.0));
        Ok(Self { all, used: [0; 2], timer: Timer::default() })
    }

    /// One for each [`Context::index`].
    #[inline(always)]
    pub fn residuals(&mut self, is_flagged: bool) -> &mut [Distribution] {
        &mut self.all[if is_flagged { FLAGGED_RESIDUALS } else { RESIDUALS }..][..CONTEXTS]
    }

    /// Ends a group's tokens, whose contexts have their bits in `used`.
    #[inline(always)]
    pub fn learn(&mut self, is_flagged: bool, used: u64) {
        self.used[usize::from(is_flagged)] |= used;
        if self.timer.is_due(LONGEST_GROUP_WAIT) {
            for (first, used) in [RESIDUALS, FLAGGED_RESIDUALS].into_iter().zip(&mut self.used) {
                while *used != 0 {
                    self.all[first + used.trailing_zeros() as usize].refresh();
                    *used &= *used - 1;
                }
            }
        }
    }

    #[inline(always)]
    pub fn coded_block_flag(&mut self, context: usize) -> &mut Distribution {
        &mut self.all[CODED_BLOCK_FLAGS + context]
    }

    #[inline(always)]
    pub fn choice(&mut self, previous: usize) -> &mut Distribution {
        &mut self.all[CHOICE + previous]
    }

    #[inline(always)]
    pub fn exact_length(&mut self, context: Context) -> &mut Distribution {
        &mut self.all[EXACT_LENGTHS + context.index()]
    }

    /// For the flag that says whether a group has missing values.
    #[inline(always)]
    pub fn missing_flag(&mut self, notes: &Notes) -> &mut Distribution {
        let missing: u32 = (0..LANES).map(|lane| notes.missing(lane)).sum();
        &mut self.all[MISSING_FLAGS + usize::from(missing > 0)]
    }

    /// By the weight of missing values in the stencil. None and all have contexts to themselves.
    #[inline(always)]
    pub fn missing_kind(&mut self, missing: u32) -> &mut Distribution {
        &mut self.all[KINDS + (missing.div_ceil(4) + missing / STENCIL_WEIGHT) as usize]
    }
}

/// A heavy-tailed guess: a residual passes t steps with probability (1 + t / 4s)⁻⁴.
fn residual_prior(context: Context) -> [f32; SYMBOLS] {
    let sixty_fourths = context.index() * (context.index() + 1);
    let power = (1u64 << (sixty_fourths / 64)) as f32 * (1.0 + (sixty_fourths % 64) as f32 / 64.0);
    let scale = 0.13 + 0.5 * (power - 1.0);
    let tail = |token: usize| {
        let steps = (1u64 << context.shift()) as f32 * RANGES[token].0 as f32 / 2.0;
        let root = 1.0 / (1.0 + steps / (4.0 * scale));
        (root * root) * (root * root)
    };
    std::array::from_fn(|token| if token < LARGE { tail(token) - tail(token + 1) } else { 0.0 })
}
