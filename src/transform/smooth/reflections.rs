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

use super::dense::{Aligned, Row, add_multiple, dominant, dot, multiply, subtract_along};
use super::merges::{MAX_INPUTS, Node};

/// The value of 1 in an ordering tail.
pub const ORDERING_UNIT: f64 = 1.0 / (1 << 14) as f64;
/// No entry of a splitting tail is larger. Only a root's exceed 1.
pub const LARGEST_TAIL: f64 = 1e18;
/// A polynomial is taken to depend on those before it if this share of it is left.
const DEPENDENT: f64 = 1e-12;
/// Below this, squares lose digits, and a vector counts as zero.
const SMALLEST_NORM: f64 = 1e-150;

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

/// Room for the tails of any node.
pub struct Tails {
    pub splitting: [f64; MAX_INPUTS * MAX_INPUTS / 4],
    pub ordering: [i16; MAX_INPUTS * MAX_INPUTS / 2],
}

/// Finds the tails of a node with at most `ROWS` inputs, which have these moments, and leaves the moments
/// of its kept functions in the first rows. The `SOFT` columns from `first_soft` on steer what the exact
/// ones leave open.
#[inline(always)]
pub fn factorise<const ROWS: usize, const SOFT: usize, const WIDTH: usize>(
    node: Node,
    tests: &Tests<WIDTH>,
    first_soft: usize,
    moments: &mut [Row<WIDTH>],
    tails: &mut Tails,
) {
    let (kept, wavelets) = (usize::from(node.kept), node.wavelets());
    let constant = column::<ROWS, WIDTH>(moments, 0);
    let norm = dot(&constant, &constant).sqrt();
    // Orthonormal combinations of the inputs that span the kept functions.
    let mut directions = [Aligned([0.0; ROWS]); ROWS];
    add_multiple(&mut directions[0], 1.0 / norm, &constant);
    let mut found = 1;
    for exact in 1..tests.exact {
        if found < kept {
            let candidate = column(moments, exact);
            found += usize::from(try_keep(&mut directions[..=found], candidate, DEPENDENT * norm));
        }
    }

    let mut soft = [Aligned([0.0; SOFT]); ROWS];
    let soft = &mut soft[..moments.len()];
    copy_columns(moments, first_soft, &Aligned([1.0; SOFT]), soft);
    subtract_along(&directions[0][..], 1.0, soft);
    let weights = tests.soft_weights(first_soft, soft, norm);
    if found < kept {
        for row in &mut *soft {
            multiply(row, &weights);
        }
        keep_dominant(&mut directions[..kept], found, soft);
    }

    band(&mut directions[..kept], wavelets);
    for k in 0..kept {
        let (direction, later) = directions[k..kept].split_at_mut(1);
        let (mut x, window) = (direction[0], k..k + wavelets + 1);
        for (row, x) in x.iter_mut().enumerate() {
            *x = if window.contains(&row) { *x } else { 0.0 };
        }
        let v = if node.is_root() { householder_to_positive(x) } else { householder(x, k) };
        let factor = 2.0 / dot(&v, &v);
        for direction in later {
            add_multiple(direction, -factor * dot(&v, direction), &v);
        }
        tails.splitting[k * wavelets..][..wavelets].copy_from_slice(&v[k + 1..window.end]);
        subtract_along(&v[window.clone()], factor, &mut moments[window]);
    }
    copy_columns(&moments[kept..], first_soft, &weights, soft);
    order::<ROWS, SOFT>(&mut soft[..wavelets], &mut tails.ordering);
}

impl<const WIDTH: usize> Tests<WIDTH> {
    /// Scales monomials by the constant's norm, and each field by its own.
    #[inline(always)]
    fn soft_weights<const SOFT: usize>(
        &self,
        first: usize,
        centred: &[Row<SOFT>],
        constant_norm: f64,
    ) -> Row<SOFT> {
        let mut energies = Aligned([0.0; SOFT]);
        for row in centred {
            for column in 0..SOFT {
                energies[column] += row[column] * row[column];
            }
        }
        let mut weights = Aligned([0.0; SOFT]);
        for (column, &weight) in self.weights[first..first + SOFT].iter().enumerate() {
            let norm = if first + column < self.first_field {
                constant_norm
            } else {
                energies[column].sqrt()
            };
            weights[column] = if norm > SMALLEST_NORM { weight / norm } else { 0.0 };
        }
        weights
    }
}

#[inline(always)]
fn column<const ROWS: usize, const WIDTH: usize>(rows: &[Row<WIDTH>], column: usize) -> Row<ROWS> {
    let mut entries = Aligned([0.0; ROWS]);
    for (entry, row) in entries.iter_mut().zip(rows) {
        *entry = row[column];
    }
    entries
}

#[inline(always)]
fn copy_columns<const SOFT: usize, const WIDTH: usize>(
    from: &[Row<WIDTH>],
    first: usize,
    weights: &Row<SOFT>,
    to: &mut [Row<SOFT>],
) {
    for (to, from) in to.iter_mut().zip(from) {
        to.copy_from_slice(&from[first..first + SOFT]);
        multiply(to, weights);
    }
}

/// A step of Gram–Schmidt. Makes the candidate the last of the directions, and returns whether the
/// others left more of its norm than `least`.
#[inline(always)]
fn try_keep<const ROWS: usize>(
    directions: &mut [Row<ROWS>],
    mut candidate: Row<ROWS>,
    least: f64,
) -> bool {
    let (earlier, last) = directions.split_at_mut(directions.len() - 1);
    let mut energy = dot(&candidate, &candidate);
    // Where little is left, a second round removes what rounding left of the others.
    for _ in 0..2 {
        let (before, energy_before) = (candidate, energy);
        for direction in &*earlier {
            add_multiple(&mut candidate, -dot(&before, direction), direction);
        }
        energy = dot(&candidate, &candidate);
        if 16.0 * energy > energy_before {
            break;
        }
    }
    last[0] = Aligned([0.0; ROWS]);
    add_multiple(&mut last[0], 1.0 / energy.sqrt(), &candidate);
    energy.sqrt() > least
}

/// Fills the directions after the first `found` with those that hold most of the centred soft columns.
#[inline(always)]
fn keep_dominant<const ROWS: usize, const SOFT: usize>(
    directions: &mut [Row<ROWS>],
    found: usize,
    residual: &mut [Row<SOFT>],
) {
    for k in 1..directions.len() {
        if k > 1 {
            subtract_along(&directions[k - 1][..], 1.0, residual);
        }
        if k < found {
            continue;
        }
        let mut candidate = dominant(residual);
        // If the test functions are used up, one of the inputs themselves is sure to do.
        for input in 0..=residual.len() {
            let least = (dot(&candidate, &candidate) / (2 * MAX_INPUTS) as f64).sqrt();
            if try_keep(&mut directions[..=k], candidate, least) {
                break;
            }
            candidate = Aligned([0.0; ROWS]);
            candidate[input % residual.len()] = 1.0;
        }
    }
}

/// Rotates the directions among themselves until number k ends at row k + w.
#[inline(always)]
fn band<const ROWS: usize>(directions: &mut [Row<ROWS>], wavelets: usize) {
    for last in (1..directions.len()).rev() {
        let v = householder::<ROWS>(column(&directions[..=last], last + wavelets), last);
        subtract_along(&v[..], 2.0 / dot(&v, &v), &mut directions[..=last]);
    }
}

/// Finds the ordering tails from the wavelets' weighted moments.
#[inline(always)]
fn order<const ROWS: usize, const SOFT: usize>(moments: &mut [Row<SOFT>], tails: &mut [i16]) {
    let mut stored = tails.iter_mut();
    for first in 0..moments.len() - 1 {
        let rows = &mut moments[first..];
        let mut v = householder::<ROWS>(dominant(rows), 0);
        let mut energy = 1.0;
        for (t, stored) in v[1..rows.len()].iter_mut().zip(&mut stored) {
            *stored = (*t / ORDERING_UNIT + 0.5f64.copysign(*t)) as i16;
            *t = f64::from(*stored) * ORDERING_UNIT;
            energy += *t * *t;
        }
        if rows.len() > 2 {
            subtract_along(&v[..], 2.0 / energy, rows);
        }
    }
}

/// The v of the reflection that takes `x` to an axis. It is 1 there, and at most 1 elsewhere.
#[inline(always)]
fn householder<const ROWS: usize>(mut x: Row<ROWS>, axis: usize) -> Row<ROWS> {
    let lead = x[axis] + dot(&x, &x).sqrt().copysign(x[axis]);
    let scale = if lead.abs() > SMALLEST_NORM { 1.0 / lead } else { 0.0 };
    for (row, x) in x.iter_mut().enumerate() {
        *x = if row == axis { 1.0 } else { *x * scale };
    }
    x
}

/// The same for a unit vector and the positive half of the first axis, so that a mean keeps its sign.
fn householder_to_positive<const ROWS: usize>(mut x: Row<ROWS>) -> Row<ROWS> {
    if x[0].is_sign_negative() {
        return householder(x, 0);
    }
    let first = std::mem::take(&mut x[0]);
    let (rest, mut v) = (dot(&x, &x), Aligned([0.0; ROWS]));
    if rest.sqrt() * LARGEST_TAIL > 4.0 {
        // 1 / (x₀ − |x|), without cancellation.
        add_multiple(&mut v, -(first + (first * first + rest).sqrt()) / rest, &x);
    } else {
        v[1] = LARGEST_TAIL;
    }
    v[0] = 1.0;
    v
}
