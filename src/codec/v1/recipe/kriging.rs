//! Ordinary kriging, one stencil in each lane.

use crate::simd::lanes::{LANES, Lanes, each};
use crate::simd::vectorized;

pub type Reals = Lanes<f32>;

pub const MOST_TAPS: usize = 16;
/// A vertex's weights are integers that sum to this.
pub const WEIGHT_ONE: i16 = 1 << 13;

/// Each tap's offset from the predicted vertex, in `D` dimensions. Unused taps are at 0.
pub type Offsets<const D: usize> = [[Reals; D]];

/// A tap that adds less variance than this to the nearer ones is left out.
const SMALLEST_PIVOT: f32 = 1e-3;
/// Weights whose magnitudes sum to more amplify noise; the nearest tap is used alone instead.
/// Since they sum to 1, this also keeps each below 4, which is what 16 bits hold.
const LARGEST_GAIN: f32 = 6.9;

/// A generalised covariance, from the distances in a stencil.
pub trait Covariance: Copy {
    /// Of taps i > j.
    fn between(self, distances: &Distances, i: usize, j: usize) -> Reals;
    fn to_vertex(self, distances: &Distances, i: usize) -> Reals;
    /// Of a tap with itself, noise included.
    fn own(self, distances: &Distances, i: usize) -> Reals;
}

/// The covariance r³ - `slope`·r² - `roughness`·r, with r in units of the stencil's RMS radius, and
/// noise of variance `nugget`·(1 + k/2)² on tap k.
#[derive(Clone, Copy)]
pub struct Variogram {
    pub slope: f32,
    pub roughness: f32,
    pub nugget: f32,
}

impl Covariance for Variogram {
    #[inline(always)]
    fn between(self, distances: &Distances, i: usize, j: usize) -> Reals {
        each(|lane| {
            let r = distances[i][j][lane];
            ((r - self.slope) * r - self.roughness) * r
        })
    }

    #[inline(always)]
    fn to_vertex(self, distances: &Distances, i: usize) -> Reals {
        self.between(distances, i, i)
    }

    #[inline(always)]
    fn own(self, _: &Distances, i: usize) -> Reals {
        let growth = 1.0 + 0.5 * i as f32;
        [self.nugget * growth * growth; LANES]
    }
}

/// The sum over taps of the product of two axes.
#[inline(always)]
fn moment<const D: usize>(offsets: &Offsets<D>, a: usize, b: usize) -> Reals {
    let mut sum = [0.0; LANES];
    for offset in offsets {
        sum = each(|lane| sum[lane] + offset[a][lane] * offset[b][lane]);
    }
    sum
}

/// Gives the stencil the same extent in every direction, as if its cells were not stretched. A direction
/// with less than `flatness` of the stencil's squared extent stays flat.
#[inline(always)]
pub fn whiten<const D: usize>(offsets: &mut Offsets<D>, flatness: f32) {
    // First into the middle of the range of `f32`, so that squares stay inside it.
    let mut extent = [f32::MIN_POSITIVE; LANES];
    for offset in offsets.as_flattened() {
        let size = each(|lane| offset[lane].abs());
        extent = each(|lane| if size[lane] > extent[lane] { size[lane] } else { extent[lane] });
    }
    let scale = each(|lane| 1.0 / extent[lane]);
    for offset in offsets.as_flattened_mut() {
        *offset = each(|lane| offset[lane] * scale[lane]);
    }

    let mut floor = [0.0; LANES];
    for axis in 0..D {
        let spread = moment(offsets, axis, axis);
        floor = each(|lane| floor[lane] + flatness * spread[lane]);
    }
    // Gram-Schmidt on the axes. Factoring their moments would lose thin directions to rounding.
    for axis in 0..D {
        for earlier in 0..axis {
            let overlap = moment(offsets, axis, earlier);
            for offset in offsets.iter_mut() {
                offset[axis] =
                    each(|lane| offset[axis][lane] - overlap[lane] * offset[earlier][lane]);
            }
        }
        let spread = moment(offsets, axis, axis);
        let scale = each(|lane| 1.0 / (spread[lane] + floor[lane]).sqrt());
        for offset in offsets.iter_mut() {
            offset[axis] = each(|lane| offset[axis][lane] * scale[lane]);
        }
    }
}

/// Distances in a stencil: `[i][j]` between taps i > j, and `[i][i]` from tap i to the vertex.
pub type Distances = [[Reals; MOST_TAPS]; MOST_TAPS];

#[inline(always)]
pub fn measure<const D: usize>(offsets: &Offsets<D>, used: &Reals, distances: &mut Distances) {
    let mut total = [0.0; LANES];
    for (i, own) in offsets.iter().enumerate() {
        let square = dot(own, own);
        total = each(|lane| total[lane] + square[lane]);
        distances[i][i] = square;
    }
    let taps = offsets.len() as f32;
    let scale = each(|lane| (if used[lane] < taps { used[lane] } else { taps }) / total[lane]);
    // From the last tap down, because a row reads the squares on the diagonal above it.
    for i in (0..offsets.len()).rev() {
        let own = distances[i][i];
        for j in 0..i {
            let (other, product) = (distances[j][j], dot(&offsets[i], &offsets[j]));
            distances[i][j] = each(|lane| {
                ((own[lane] + other[lane] - 2.0 * product[lane]).abs() * scale[lane]).sqrt()
            });
        }
        distances[i][i] = each(|lane| (own[lane] * scale[lane]).sqrt());
    }
}

#[inline(always)]
fn dot<const D: usize>(a: &[Reals; D], b: &[Reals; D]) -> Reals {
    let mut sum = [0.0; LANES];
    for (a, b) in a.iter().zip(b) {
        sum = each(|lane| sum[lane] + a[lane] * b[lane]);
    }
    sum
}

/// The equations for the weights of least expected error, as LDLᵀ. Predicting differences from the
/// first tap makes the weights sum to one and the matrix positive definite, so it needs no pivoting.
///
/// With K the covariance, v the vertex and taps i, j ≥ 1, the system A w = b is
///
/// ```text
/// A[i][j] = K(i, j) − K(i, 0) − K(j, 0) + K(0, 0)
/// b[i]    = K(i, v) − K(i, 0) − K(0, v) + K(0, 0)
/// ```
pub struct System<'a> {
    multipliers: &'a mut Distances,
    inverse_pivots: [Reals; MOST_TAPS],
    /// The right-hand side, after forward substitution.
    right: [Reals; MOST_TAPS],
}

impl<'a> System<'a> {
    pub fn new(multipliers: &'a mut Distances) -> Self {
        Self { multipliers, inverse_pivots: Default::default(), right: Default::default() }
    }

    /// Factors the equations of the first `taps` taps.
    pub fn factor(
        &mut self,
        distances: &Distances,
        taps: usize,
        used: &Reals,
        covariance: impl Covariance,
    ) {
        vectorized(
            #[inline(always)]
            || {
                let (mut to_first, mut entries) =
                    ([[0.0; LANES]; MOST_TAPS], [[0.0; LANES]; MOST_TAPS]);
                let (vertex_to_first, shared) =
                    (covariance.to_vertex(distances, 0), covariance.own(distances, 0));
                for i in 1..taps.min(MOST_TAPS) {
                    to_first[i] = covariance.between(distances, i, 0);
                    let base = each(|lane| shared[lane] - to_first[i][lane]);
                    let own = covariance.own(distances, i);
                    let mut pivot = each(|lane| base[lane] - to_first[i][lane] + own[lane]);
                    let to_vertex = covariance.to_vertex(distances, i);
                    let mut right =
                        each(|lane| base[lane] + to_vertex[lane] - vertex_to_first[lane]);
                    for j in 1..i {
                        let between = covariance.between(distances, i, j);
                        let mut entry = each(|lane| base[lane] + between[lane] - to_first[j][lane]);
                        for (own, other) in entries[1..j].iter().zip(&self.multipliers[j][1..j]) {
                            entry = each(|lane| entry[lane] - own[lane] * other[lane]);
                        }
                        let multiplier = each(|lane| entry[lane] * self.inverse_pivots[j][lane]);
                        pivot = each(|lane| pivot[lane] - entry[lane] * multiplier[lane]);
                        right = each(|lane| right[lane] - multiplier[lane] * self.right[j][lane]);
                        (entries[j], self.multipliers[i][j]) = (entry, multiplier);
                    }
                    self.right[i] = right;
                    self.inverse_pivots[i] = each(|lane| {
                        let counts = (pivot[lane] > SMALLEST_PIVOT) & ((i as f32) < used[lane]);
                        if counts { 1.0 / pivot[lane] } else { 0.0 }
                    });
                }
            },
        )
    }

    /// The weights of taps 1 to `ROWS` when later ones are left out, which needs no new factors.
    pub fn weights<const ROWS: usize>(&self) -> [Lanes<i16>; ROWS] {
        vectorized(
            #[inline(always)]
            || {
                let mut solution = [[0.0; LANES]; MOST_TAPS];
                let (mut first, mut gain) = ([1.0f32; LANES], [0.0; LANES]);
                for i in (1..=ROWS).rev() {
                    let mut weight =
                        each(|lane| self.right[i][lane] * self.inverse_pivots[i][lane]);
                    for (row, later) in self.multipliers[..=ROWS].iter().zip(&solution).skip(i + 1)
                    {
                        weight = each(|lane| weight[lane] - row[i][lane] * later[lane]);
                    }
                    first = each(|lane| first[lane] - weight[lane]);
                    gain = each(|lane| gain[lane] + weight[lane].abs());
                    solution[i] = weight;
                }
                // A stencil with no extent has made NaN of everything, and fails this test too.
                let keep = each(|lane| -i16::from(gain[lane] + first[lane].abs() < LARGEST_GAIN));
                let mut weights = [[0; LANES]; ROWS];
                for (rounded, weight) in weights.iter_mut().zip(&solution[1..]) {
                    *rounded =
                        each(|lane| round(weight[lane] * f32::from(WEIGHT_ONE)) & keep[lane]);
                }
                weights
            },
        )
    }
}

/// Adding 1.5·2²³ leaves the nearest integer in the low bits, on any instruction set.
#[inline(always)]
fn round(value: f32) -> i16 {
    (value + (3 << 22) as f32).to_bits() as i16
}
