//! One node's orthogonal matrix, as Householder reflections found from its functions' moments.
//!
//! A reflection is I − 2 v vᵀ / vᵀv with v = (1, t₁, t₂, …), and only the *tail* t is stored. Any tail
//! gives an orthogonal matrix, so rounding one costs smoothness but never orthonormality.
//!
//! With m inputs, q of them kept and w = m − q wavelets:
//!
//! 1. q *splitting* reflections part the kept functions from the wavelets. Number k acts on rows k to
//!    k + w. That takes q·w doubles, the fewest that can name a subspace.
//! 2. w − 1 *ordering* reflections put the smoothest wavelets first. Number k acts on rows q + k to the
//!    last. No moment depends on their precision, so their tails are 16-bit fractions.

use super::dense::{add_multiple, combination, dominant, dot, multiply, subtract_along};
use super::merges::{MAX_INPUTS, Node};

/// The value of 1 in an ordering tail.
pub const ORDERING_UNIT: f64 = 1.0 / (1 << 14) as f64;
/// No entry of a splitting tail is larger. Only a root's exceed 1.
pub const LARGEST_TAIL: f64 = 1e18;
/// A polynomial is taken to depend on those before it if this share of it is left.
const DEPENDENT: f64 = 1e-12;
/// Below this, squares lose digits, and a vector counts as zero.
const SMALLEST_LEAD: f64 = 1e-150;

impl Node {
    #[inline(always)]
    pub fn splitting_len(self) -> usize {
        usize::from(self.kept) * self.wavelets()
    }

    #[inline(always)]
    pub fn ordering_len(self) -> usize {
        self.wavelets() * self.wavelets().saturating_sub(1) / 2
    }
}

/// The test functions, as the columns of a node's moments. Column 0 is the constant.
pub struct Tests<const WIDTH: usize> {
    /// This many leading columns are kept exactly.
    pub exact: usize,
    /// The random fields start here. Each is centred and scaled on every aggregate.
    pub first_field: usize,
    pub weights: [f64; WIDTH],
}

/// Finds the reflections of nodes with at most `ROWS` inputs.
pub struct Factoriser<const ROWS: usize, const WIDTH: usize> {
    tests: Tests<WIDTH>,
    /// What the functions chosen so far leave of the weighted moments.
    residual: [[f64; WIDTH]; ROWS],
    /// Orthonormal combinations of the inputs that span the kept functions.
    kept: [[f64; ROWS]; ROWS],
    pub splitting: [f64; MAX_INPUTS * MAX_INPUTS / 4],
    pub ordering: [i16; MAX_INPUTS * MAX_INPUTS / 2],
}

impl<const ROWS: usize, const WIDTH: usize> Factoriser<ROWS, WIDTH> {
    pub fn new(tests: Tests<WIDTH>) -> Self {
        Self {
            tests,
            residual: [[0.0; WIDTH]; ROWS],
            kept: [[0.0; ROWS]; ROWS],
            splitting: [0.0; _],
            ordering: [0; _],
        }
    }

    /// Finds the tails for a node whose inputs have these moments, and leaves the moments of its kept
    /// functions in the first rows.
    #[inline(always)]
    pub fn factorise(&mut self, node: Node, moments: &mut [[f64; WIDTH]]) {
        let (kept, wavelets) = (usize::from(node.kept), node.wavelets());
        if wavelets == 0 {
            return;
        }
        let weights = self.choose_kept(kept, moments);
        self.band_kept(kept, wavelets);
        for k in 0..kept {
            let (direction, later) = self.kept[k..kept].split_at_mut(1);
            let window = k..k + wavelets + 1;
            let mut x = [0.0; ROWS];
            x[window.clone()].copy_from_slice(&direction[0][window.clone()]);
            let v = if node.is_root() { householder_to_positive(x) } else { householder(x, k) };
            let factor = 2.0 / dot(&v, &v);
            for direction in later {
                add_multiple(direction, -factor * dot(&v, direction), &v);
            }
            self.splitting[k * wavelets..][..wavelets].copy_from_slice(&v[k + 1..window.end]);
            subtract_along(&v[window.clone()], factor, &mut moments[window]);
        }
        self.order_wavelets(&mut moments[kept..], &weights);
    }

    /// Gram–Schmidt on the exact columns, and then on what dominates the rest. Returns the columns'
    /// weights on this aggregate.
    #[inline(always)]
    fn choose_kept(&mut self, kept: usize, moments: &[[f64; WIDTH]]) -> [f64; WIDTH] {
        let column = |column: usize| {
            let mut entries = [0.0; ROWS];
            for (entry, row) in entries.iter_mut().zip(moments) {
                *entry = row[column];
            }
            entries
        };
        let constant = column(0);
        let norm = dot(&constant, &constant).sqrt();
        self.kept[0] = [0.0; ROWS];
        add_multiple(&mut self.kept[0], 1.0 / norm, &constant);
        let weights = self.weights(moments, norm);

        let mut found = 1;
        for exact in 1..self.tests.exact {
            if found < kept {
                found += usize::from(self.try_keep(found, column(exact), DEPENDENT * norm));
            }
        }
        if found < kept {
            let inputs = moments.len();
            self.residual[..inputs].copy_from_slice(moments);
            for row in &mut self.residual[..inputs] {
                multiply(row, &weights);
            }
            for k in 1..kept {
                subtract_along(&self.kept[k - 1], 1.0, &mut self.residual[..inputs]);
                if k >= found {
                    let mut candidate = dominant(&self.residual[..inputs]);
                    // If the test functions are used up, one of the inputs themselves is sure to do.
                    for input in 0..=inputs {
                        let least = (dot(&candidate, &candidate) / (2 * ROWS) as f64).sqrt();
                        if self.try_keep(k, candidate, least) {
                            break;
                        }
                        candidate = [0.0; ROWS];
                        candidate[input % inputs] = 1.0;
                    }
                }
            }
        }
        weights
    }

    /// Scales monomials by the constant's norm, and each field by its norm once it is centred.
    #[inline(always)]
    fn weights(&self, moments: &[[f64; WIDTH]], constant_norm: f64) -> [f64; WIDTH] {
        let (means, mut energies) = (combination(&self.kept[0], moments), [0.0; WIDTH]);
        for (row, &share) in moments.iter().zip(&self.kept[0]) {
            for column in 0..WIDTH {
                let centred = row[column] - share * means[column];
                energies[column] += centred * centred;
            }
        }
        energies[..self.tests.first_field].fill(constant_norm * constant_norm);
        let mut weights = self.tests.weights;
        for (weight, energy) in weights.iter_mut().zip(energies) {
            *weight = if energy > f64::MIN_POSITIVE { *weight / energy.sqrt() } else { 0.0 };
        }
        weights
    }

    /// Makes a candidate kept direction number `k`, if the earlier ones leave more of its norm than `least`.
    #[inline(always)]
    fn try_keep(&mut self, k: usize, mut candidate: [f64; ROWS], least: f64) -> bool {
        // The second round removes what rounding left in the first.
        for _ in 0..2 {
            let before = candidate;
            for earlier in &self.kept[..k] {
                add_multiple(&mut candidate, -dot(&before, earlier), earlier);
            }
        }
        let norm = dot(&candidate, &candidate).sqrt();
        self.kept[k] = [0.0; ROWS];
        add_multiple(&mut self.kept[k], 1.0 / norm, &candidate);
        norm > least
    }

    /// Rotates the kept directions among themselves until number k ends at row k + w.
    #[inline(always)]
    fn band_kept(&mut self, kept: usize, wavelets: usize) {
        for last in (1..kept).rev() {
            let mut entries = [0.0; ROWS];
            for (entry, direction) in entries.iter_mut().zip(&self.kept[..=last]) {
                *entry = direction[last + wavelets];
            }
            let v = householder(entries, last);
            subtract_along(&v, 2.0 / dot(&v, &v), &mut self.kept[..=last]);
        }
    }

    #[inline(always)]
    fn order_wavelets(&mut self, moments: &mut [[f64; WIDTH]], weights: &[f64; WIDTH]) {
        for row in &mut *moments {
            multiply(row, weights);
        }
        let mut stored = self.ordering.iter_mut();
        for first in 0..moments.len() - 1 {
            let rows = &mut moments[first..];
            let mut v = householder::<ROWS>(dominant(rows), 0);
            for (t, stored) in v[1..rows.len()].iter_mut().zip(&mut stored) {
                *stored = (*t / ORDERING_UNIT + 0.5f64.copysign(*t)) as i16;
                *t = f64::from(*stored) * ORDERING_UNIT;
            }
            if rows.len() > 2 {
                subtract_along(&v, 2.0 / dot(&v, &v), rows);
            }
        }
    }
}

/// The v of the reflection that takes `x` to an axis. It is 1 there, and at most 1 elsewhere.
#[inline(always)]
fn householder<const ROWS: usize>(x: [f64; ROWS], axis: usize) -> [f64; ROWS] {
    let (lead, mut v) = (x[axis] + dot(&x, &x).sqrt().copysign(x[axis]), [0.0; ROWS]);
    if lead.abs() > SMALLEST_LEAD {
        add_multiple(&mut v, 1.0 / lead, &x);
    }
    v[axis] = 1.0;
    v
}

/// The same for a unit vector and the positive half of the first axis, so that a mean keeps its sign.
fn householder_to_positive<const ROWS: usize>(mut x: [f64; ROWS]) -> [f64; ROWS] {
    if x[0].is_sign_negative() {
        return householder(x, 0);
    }
    let first = std::mem::take(&mut x[0]);
    let (rest, mut v) = (dot(&x, &x), [0.0; ROWS]);
    if rest.sqrt() * LARGEST_TAIL > 4.0 {
        // 1 / (x₀ − |x|), without cancellation.
        add_multiple(&mut v, -(first + (first * first + rest).sqrt()) / rest, &x);
    } else {
        v[1] = LARGEST_TAIL;
    }
    v[0] = 1.0;
    v
}
