//! A level's orthogonal map as a sparse matrix: the paper's π_j Q_{A_j}.

use super::level::Matrix2;
use super::plan::Plan;
use crate::base::error::{Result, error};
use crate::base::memory;
use sprs::CsMat;

/// Entries below this are what rounding leaves of an exact zero.
const ROUNDING: f64 = 1e-15;

/// Columns and values, ascending.
type Row = Vec<(usize, f64)>;

impl Plan {
    /// The orthogonal matrix, of order `level_size(level)` and in compressed rows, that takes the
    /// all-`+` channel of `level` to that of the next level followed by the level's wavelet band.
    /// Columns are vertices at level 0, and the aggregates of the level before above it. With
    /// volumes v, level 0 acts on √v·u.
    pub fn level_operator(&self, level: usize) -> Result<CsMat<f64>> {
        let (bank, _) = self.channels("matrix for each level")?;
        self.check_matching(level)?;
        let (tree, map) = (&bank.tree, &bank.maps[level]);
        let size = tree.levels[level].size();
        let mut rows: Vec<Row> = memory::with_capacity(size)?;
        for row in 0..size {
            let column = if level == 0 { tree.vertices[row] as usize } else { row };
            rows.push(memory::copied(&[(column, 1.0)])?);
        }
        for rotation in &map.rotations {
            rotate(
                &mut rows,
                rotation.rows.map(|row| row as usize),
                map.matrices[rotation.matrix as usize],
            )?;
        }
        for pair in 0..map.pairs {
            let (cos, sin) = map.reflection::<f64>(pair);
            rotate(&mut rows, [2 * pair, 2 * pair + 1], [cos, sin, sin, -cos])?;
        }

        let (first_star, first_root) = (2 * map.pairs, tree.levels[level].first_root());
        let (plus, minus) = ((0..first_star).step_by(2), (1..first_star).step_by(2));
        let count = rows.iter().map(Vec::len).sum();
        let mut offsets = memory::with_capacity(size + 1)?;
        let (mut columns, mut values) =
            (memory::with_capacity(count)?, memory::with_capacity(count)?);
        offsets.push(0);
        for row in plus.chain(first_root..size).chain(minus).chain(first_star..first_root) {
            columns.extend(rows[row].iter().map(|entry| entry.0));
            values.extend(rows[row].iter().map(|entry| entry.1));
            offsets.push(columns.len());
        }
        CsMat::try_new((size, size), offsets, columns, values)
            .map_err(|(.., cause)| error!(Internal, "the level operator is malformed: {cause}"))
    }
}

fn rotate(rows: &mut [Row], [a, b]: [usize; 2], matrix: Matrix2) -> Result<()> {
    (rows[a], rows[b]) = (
        combine(matrix[0], &rows[a], matrix[1], &rows[b])?,
        combine(matrix[2], &rows[a], matrix[3], &rows[b])?,
    );
    Ok(())
}

/// p·x + q·y.
fn combine(p: f64, x: &Row, q: f64, y: &Row) -> Result<Row> {
    let mut sum = memory::with_capacity(x.len() + y.len())?;
    let (mut x, mut y) = (&x[..], &y[..]);
    while let Some(column) = x.first().into_iter().chain(y.first()).map(|entry| entry.0).min() {
        let [x, y] = [&mut x, &mut y].map(|row| match **row {
            [(first, value), ..] if first == column => {
                *row = &row[1..];
                value
            }
            _ => 0.0,
        });
        let value = p * x + q * y;
        if value.abs() > ROUNDING * ((p * x).abs() + (q * y).abs()) {
            sum.push((column, value));
        }
    }
    Ok(sum)
}
