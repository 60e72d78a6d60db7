//! The symbols of a segment and the contexts that they are coded in.

use super::entropy::{Distribution, SYMBOLS};
use super::lanes::{Lanes, each};
use super::predictor::CHOICES;
use super::table::STENCIL_WEIGHT;
use crate::error::Result;
use crate::memory;

/// A residual's token says which range holds its folded, shifted size; raw bits say the rest.
pub const RANGE_STARTS: [u32; SYMBOLS] =
    [0, 1, 3, 5, 7, 11, 15, 23, 31, 47, 63, 127, 255, 511, 1023, 0];
pub const RANGE_BITS: [u32; SYMBOLS] = [0, 1, 1, 1, 2, 2, 3, 3, 4, 4, 6, 7, 8, 9, 0, 0];
/// The token of larger residuals, whose length follows in [`LENGTH_BITS`] raw bits.
pub const LARGE: usize = 14;
pub const LENGTH_BITS: u32 = 6;
/// The token of a value that is stored exactly.
pub const EXACT: usize = 15;

pub static TOKENS: [u8; 1024] = {
    let (mut tokens, mut size, mut token) = ([0; 1024], 0, 0);
    while size < tokens.len() {
        token += (size as u32 == RANGE_STARTS[token + 1]) as usize;
        tokens[size] = token as u8;
        size += 1;
    }
    tokens
};

/// The contexts of activity.
const CONTEXTS: usize = 48;
/// The contexts that a calm group has to itself. Its flag has said that some token is not 0.
const CALM_CONTEXTS: usize = 16;
/// The grades of calm, in which a group first says whether all of its tokens are 0.
const CALM_GRADES: usize = 6;
const HOLE_CONTEXTS: usize = 10;
/// The kinds of vertex, in a field with holes.
pub const HOLE_KINDS: usize = 6;

/// Where each family of distributions starts.
const RESIDUALS: usize = 0;
const CALM_RESIDUALS: usize = RESIDUALS + CONTEXTS;
const EXACT_LENGTHS: usize = CALM_RESIDUALS + CALM_CONTEXTS;
const CALM_FLAGS: usize = EXACT_LENGTHS + CONTEXTS;
const CHOICE: usize = CALM_FLAGS + CALM_GRADES;
const HOLE_FLAGS: usize = CHOICE + CHOICES;
const HOLES: usize = HOLE_FLAGS + 2;
const DISTRIBUTIONS: usize = HOLES + HOLE_CONTEXTS;

/// How a group's residuals are coded.
pub struct Contexts {
    /// Each lane's context of activity, and the distribution of its token.
    pub own: Lanes<u32>,
    pub residual: Lanes<u32>,
    /// The low bits of each residual that are too random to model.
    pub shifts: Lanes<u32>,
    /// The distribution of the flag, if the group is calm.
    pub calm: Option<usize>,
}

impl Contexts {
    #[inline(always)]
    pub fn new(activity: &Lanes<u32>) -> Self {
        // The number of halvings, from where a group holds one residual of a step or so.
        let grade = (u32::BITS - (activity.iter().sum::<u32>() / 32).leading_zeros()) as usize;
        let calm = (grade < CALM_GRADES).then_some(CALM_FLAGS + grade);
        let own = each(|lane| context_of(activity[lane]));
        let (first, last) = match calm {
            Some(_) => (CALM_RESIDUALS, CALM_CONTEXTS - 1),
            None => (RESIDUALS, CONTEXTS - 1),
        };
        Self {
            own,
            residual: each(|lane| first as u32 + own[lane].min(last as u32)),
            shifts: each(|lane| shift_of(own[lane])),
            calm,
        }
    }
}

/// A context is 8 times the root of the mean activity in octaves.
#[inline(always)]
fn context_of(activity: u32) -> u32 {
    // Adding 2²³ leaves the nearest integer in the low bits.
    ((activity as i32 as f32 * 0.125).sqrt() + 8_388_608.0).to_bits() % 64
}

#[inline(always)]
fn shift_of(context: u32) -> u32 {
    (context * context / 64).saturating_sub(3)
}

/// The distributions of one segment.
pub struct Model(Vec<Distribution>);

impl Model {
    pub fn new() -> Result<Self> {
        let mut all = memory::with_capacity(DISTRIBUTIONS)?;
        let residuals = |context: usize, least: f32| {
            Distribution::new(&residual_prior(context as u32, least), 16.0)
        };
        all.extend((0..CONTEXTS).map(|context| residuals(context, 0.13)));
        all.extend((0..CALM_CONTEXTS).map(|context| residuals(context, 0.17)));
        all.resize(CALM_FLAGS, Distribution::new(&[1.0; SYMBOLS], 2.0));
        all.resize(HOLES, Distribution::new(&[1.0; 2], 2.0));
        all.resize(DISTRIBUTIONS, Distribution::new(&[1.0; HOLE_KINDS], 1.0));
        Ok(Self(all))
    }

    /// By a number from [`Contexts`].
    #[inline(always)]
    pub fn at(&mut self, index: usize) -> &mut Distribution {
        &mut self.0[index]
    }

    #[inline(always)]
    pub fn choice(&mut self, previous: usize) -> &mut Distribution {
        self.at(CHOICE + previous)
    }

    #[inline(always)]
    pub fn exact_length(&mut self, context: u32) -> &mut Distribution {
        self.at(EXACT_LENGTHS + context as usize)
    }

    /// For the flag that says whether a group has holes.
    #[inline(always)]
    pub fn hole_flag(&mut self, holes: &Lanes<u32>) -> &mut Distribution {
        self.at(HOLE_FLAGS + usize::from(*holes != Lanes::default()))
    }

    /// By the weight of holes in the stencil. None and all have contexts to themselves.
    #[inline(always)]
    pub fn hole_kind(&mut self, holes: u32) -> &mut Distribution {
        self.at(HOLES + (holes.div_ceil(4) + holes / STENCIL_WEIGHT) as usize)
    }
}

/// A heavy-tailed guess: a residual passes t steps with probability (1 + t / 4s)⁻⁴.
fn residual_prior(context: u32, least_scale: f32) -> [f32; SYMBOLS] {
    let sixty_fourths = context * context;
    let power = (1u64 << (sixty_fourths / 64)) as f32 * (1.0 + (sixty_fourths % 64) as f32 / 64.0);
    let scale = least_scale + 0.5 * (power - 1.0);
    let tail = |token: usize| {
        let steps = (u64::from(RANGE_STARTS[token]) << shift_of(context)) as f32 / 2.0;
        let root = 1.0 / (1.0 + steps / (4.0 * scale));
        (root * root) * (root * root)
    };
    std::array::from_fn(|token| if token < LARGE { tail(token) - tail(token + 1) } else { 0.0 })
}
