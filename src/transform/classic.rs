//! The paper's method: each aggregate's map is the eigenvectors of its Laplacian.
//!
//! Leftovers are never adjacent, so an aggregate is an edge with leaves next to its first end, its
//! second, or both. Once each class of leaves is merged into one row, a *core* of order 5 at most is
//! left: the two ends, then the classes that have leaves. Where the only leaves are two or more next
//! to both ends, their contrast is the lowest non-constant eigenvector, so it joins the core.

use super::level::{Builder, LevelMap, Matrix2, merge};
use crate::base::error::Result;
use crate::base::memory;
use crate::hierarchy::Tree;

const ORDER: usize = 5;
/// The dictionary keeps the aggregates with fewer leaves than this in each class.
const SMALL: u32 = 4;
/// Relative to the numbers compared, anything below this is rounding.
const NEGLIGIBLE: f64 = 4.0 * f64::EPSILON;
/// Eigenvalues this close are equal, and components this small decide no sign.
const TIE: f64 = 1e-12;
/// Jacobi's method converges quadratically; at order 4 it needs about five.
const JACOBI_SWEEPS: usize = 12;

type Matrix = [[f64; ORDER]; ORDER];
/// A Givens rotation of two rows of the core.
type Factor = ([usize; 2], Matrix2);

/// One map for each matching. Contrasts among the leaves of one side are eigenvectors as they stand.
pub fn maps(tree: &Tree) -> Result<Vec<LevelMap>> {
    let mut maps = memory::with_capacity(tree.depth())?;
    let mut dictionary = Dictionary::new()?;
    for rows in &tree.levels[..tree.depth()] {
        let mut builder = Builder::new(rows)?;
        for aggregate in 0..rows.pairs {
            if builder.has_stars(aggregate) {
                diagonalize(&mut builder, aggregate, &mut dictionary)?;
            }
            builder.end_aggregate()?;
        }
        maps.push(builder.finish()?);
    }
    Ok(maps)
}

fn diagonalize(builder: &mut Builder, aggregate: usize, dictionary: &mut Dictionary) -> Result<()> {
    let sides = builder.stars_by_side(aggregate);
    let mut core = [2 * aggregate, 2 * aggregate + 1, 0, 0, 0];
    for (slot, side) in (2..).zip(sides.iter().filter(|side| !side.is_empty())) {
        builder.merge_tree(side.start, side.start + 1..side.end, &|_| 1.0)?;
        core[slot] = side.start;
        if slot == 2 {
            // The top contrast of these leaves, unless another side takes the slot.
            core[3] = side.start + 1 + (side.len() - 1) / 2;
        }
    }
    let factors = dictionary.factors(sides.map(|side| side.len() as u32))?;
    factors.iter().try_for_each(|&([a, b], givens)| builder.rotate(core[a], core[b], givens))
}

/// The factors of each shape of aggregate, found once.
struct Dictionary {
    /// The last entry holds the most recent large aggregate.
    entries: Vec<Vec<Factor>>,
}

impl Dictionary {
    fn new() -> Result<Self> {
        Ok(Self { entries: memory::filled(SMALL.pow(3) as usize + 1, Vec::new())? })
    }

    /// The rotations that, followed by the even reflection of the first two rows, take the core to its
    /// eigenvectors in ascending order.
    fn factors(&mut self, leaves: [u32; 3]) -> Result<&[Factor]> {
        let is_small = leaves.iter().all(|&count| count < SMALL);
        let slot = if is_small {
            leaves.iter().fold(0, |slot, count| slot * SMALL + count)
        } else {
            SMALL.pow(3)
        };
        let entry = &mut self.entries[slot as usize];
        if entry.is_empty() || !is_small {
            let (mut vectors, order) = eigenvectors(leaves);
            rotate_rows(&mut vectors, [0, 1], merge(1.0, 1.0));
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
    let mut rotate = |laplacian: &mut Matrix, rows, givens| {
        rotate_rows(&mut vectors, rows, givens);
        rotate_rows(laplacian, rows, givens);
        rotate_columns(laplacian, rows, givens);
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
        rotate(&mut laplacian, rows, merge(mass.into(), other_mass.into()));
    }
    for _ in 0..JACOBI_SWEEPS {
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

/// Writes an orthogonal matrix as a product of rotations, the first to be applied first.
fn factorize(mut matrix: Matrix, order: usize) -> Result<Vec<Factor>> {
    let mut factors = memory::with_capacity(order * (order - 1) / 2)?;
    for row in 0..order - 2 {
        for column in row + 1..order {
            let (diagonal, entry) = (matrix[row][row], matrix[row][column]);
            if entry.abs() > NEGLIGIBLE || diagonal < -NEGLIGIBLE {
                let length = (diagonal * diagonal + entry * entry).sqrt();
                let givens = [diagonal, entry, -entry, diagonal].map(|x| x / length);
                rotate_columns(&mut matrix, [row, column], givens);
                factors.push(([row, column], givens));
            }
        }
    }
    let (a, b) = (order - 2, order - 1);
    factors.push(([a, b], [matrix[a][a], matrix[a][b], matrix[b][a], matrix[b][b]]));
    Ok(factors)
}

fn rotated(givens: Matrix2, x: f64, y: f64) -> (f64, f64) {
    (givens[0] * x + givens[1] * y, givens[2] * x + givens[3] * y)
}

/// Multiplies by the rotation from the left.
fn rotate_rows(matrix: &mut Matrix, [a, b]: [usize; 2], givens: Matrix2) {
    let (first, second) = (matrix[a], matrix[b]);
    matrix[a] = std::array::from_fn(|i| rotated(givens, first[i], second[i]).0);
    matrix[b] = std::array::from_fn(|i| rotated(givens, first[i], second[i]).1);
}

/// Multiplies by the rotation's transpose from the right.
fn rotate_columns(matrix: &mut Matrix, [a, b]: [usize; 2], givens: Matrix2) {
    for row in matrix {
        (row[a], row[b]) = rotated(givens, row[a], row[b]);
    }
}
