//! Laplacian eigenvectors of the classic method's aggregates.
//!
//! Leftovers are never adjacent, so an aggregate is an edge with leaves next to its first end, its
//! second, or both. Once each class of leaves is merged into one row, a *core* of order 5 at most is
//! left: the two ends, then the classes that have leaves. Where the only leaves are two or more next
//! to both ends, their contrast is the lowest non-constant eigenvector, so it joins the core.

use super::stage::{Turn, merge};
use crate::base::error::Result;
use crate::base::memory;

const ORDER: usize = 5;
/// The dictionary keeps the aggregates with fewer leaves than this in each class.
const SMALL: u32 = 4;
/// Relative to the numbers compared, anything below this is rounding.
const NEGLIGIBLE: f64 = 4.0 * f64::EPSILON;
/// Eigenvalues this close are equal, and components this small decide no sign.
const TIE: f64 = 1e-12;

type Matrix = [[f64; ORDER]; ORDER];
/// A turn of two rows of the core.
pub type Factor = ([usize; 2], Turn);

pub struct Dictionary {
    /// The last entry holds the most recent large aggregate.
    entries: Vec<Vec<Factor>>,
}

impl Dictionary {
    pub fn new() -> Result<Self> {
        Ok(Self { entries: memory::filled(SMALL.pow(3) as usize + 1, Vec::new())? })
    }

    /// The turns that, followed by the even reflection of the first two rows, take the core to its
    /// eigenvectors in ascending order.
    pub fn factors(&mut self, leaves: [u32; 3]) -> Result<&[Factor]> {
        let is_small = leaves.iter().all(|&count| count < SMALL);
        let slot = if is_small {
            leaves.iter().fold(0, |slot, count| slot * SMALL + count)
        } else {
            SMALL.pow(3)
        };
        let entry = &mut self.entries[slot as usize];
        if entry.is_empty() || !is_small {
            let (mut vectors, order) = eigenvectors(leaves);
            turn_rows(&mut vectors, [0, 1], merge(1, 1));
            *entry = factorize(vectors, order)?;
        }
        Ok(entry)
    }
}

/// The core's eigenvectors as rows, and its order.
fn eigenvectors(leaves: [u32; 3]) -> (Matrix, usize) {
    let mut laplacian = Matrix::default();
    let mut join = |end: usize, row: usize, count: u32| {
        laplacian[end][end] += f64::from(count);
        laplacian[row][row] += 1.0;
        laplacian[end][row] = -f64::from(count).sqrt();
        laplacian[row][end] = laplacian[end][row];
    };
    join(0, 1, 1);
    let (mut order, mut class_rows) = (2, [0; 3]);
    for (class, ends) in
        [0..1, 1..2, 0..2].into_iter().enumerate().filter(|(class, _)| leaves[*class] > 0)
    {
        ends.for_each(|end| join(end, order, leaves[class]));
        class_rows[class] = order;
        order += 1;
    }
    if let [0, 0, 2..=u32::MAX] = leaves {
        laplacian[order][order] = 2.0;
        order += 1;
    }

    let mut vectors: Matrix = std::array::from_fn(|i| std::array::from_fn(|j| f64::from(i == j)));
    let mut rotate = |laplacian: &mut Matrix, rows, turn| {
        turn_rows(&mut vectors, rows, turn);
        turn_rows(laplacian, rows, turn);
        turn_columns(laplacian, rows, turn);
    };
    // The constant vector is known. Splitting it off first keeps it exact beside a hub's tiny gap.
    let [first, second] = [1 + leaves[0], 1 + leaves[1]];
    let merges = [
        ([0, class_rows[0]], 1, leaves[0]),
        ([1, class_rows[1]], 1, leaves[1]),
        ([0, 1], first, second),
        ([0, class_rows[2]], first + second, leaves[2]),
    ];
    for (rows, mass, other_mass) in merges.into_iter().filter(|merge| merge.2 > 0) {
        rotate(&mut laplacian, rows, merge(mass, other_mass));
    }
    // Jacobi's method converges quadratically; at order 4 it needs about five of these sweeps.
    for _ in 0..12 {
        for (p, q) in (1..order).flat_map(|p| (p + 1..order).map(move |q| (p, q))) {
            let (off, pp, qq) = (laplacian[p][q], laplacian[p][p], laplacian[q][q]);
            if off * off > NEGLIGIBLE * NEGLIGIBLE * (pp * qq).abs() {
                let ratio = (qq - pp) / (2.0 * off);
                let tangent = ratio.signum() / (ratio.abs() + (ratio * ratio + 1.0).sqrt());
                let cos = 1.0 / (tangent * tangent + 1.0).sqrt();
                rotate(&mut laplacian, [p, q], [cos, -tangent * cos, tangent * cos, cos]);
            }
        }
    }

    let mut values: [f64; ORDER] = std::array::from_fn(|i| laplacian[i][i]);
    for i in (2..order).flat_map(|end| (2..=end).rev()) {
        if values[i] < values[i - 1] * (1.0 - TIE) {
            values.swap(i, i - 1);
            vectors.swap(i, i - 1);
        }
    }
    for vector in &mut vectors {
        if vector.iter().find(|x| x.abs() > TIE).is_some_and(|&x| x < 0.0) {
            *vector = vector.map(|x| -x);
        }
    }
    (vectors, order)
}

/// Writes an orthogonal matrix as a product of turns, the first to be applied first.
fn factorize(mut matrix: Matrix, order: usize) -> Result<Vec<Factor>> {
    let mut factors = memory::with_capacity(order * (order - 1) / 2)?;
    for row in 0..order - 2 {
        for column in row + 1..order {
            let (diagonal, entry) = (matrix[row][row], matrix[row][column]);
            if entry.abs() > NEGLIGIBLE || diagonal < -NEGLIGIBLE {
                let length = (diagonal * diagonal + entry * entry).sqrt();
                let turn = [diagonal, entry, -entry, diagonal].map(|x| x / length);
                turn_columns(&mut matrix, [row, column], turn);
                factors.push(([row, column], turn));
            }
        }
    }
    let (a, b) = (order - 2, order - 1);
    factors.push(([a, b], [matrix[a][a], matrix[a][b], matrix[b][a], matrix[b][b]]));
    Ok(factors)
}

fn turned(turn: Turn, x: f64, y: f64) -> (f64, f64) {
    (turn[0] * x + turn[1] * y, turn[2] * x + turn[3] * y)
}

/// Multiplies by the turn from the left.
fn turn_rows(matrix: &mut Matrix, [a, b]: [usize; 2], turn: Turn) {
    let (first, second) = (matrix[a], matrix[b]);
    matrix[a] = std::array::from_fn(|i| turned(turn, first[i], second[i]).0);
    matrix[b] = std::array::from_fn(|i| turned(turn, first[i], second[i]).1);
}

/// Multiplies by the turn's transpose from the right.
fn turn_columns(matrix: &mut Matrix, [a, b]: [usize; 2], turn: Turn) {
    for row in matrix {
        (row[a], row[b]) = turned(turn, row[a], row[b]);
    }
}
