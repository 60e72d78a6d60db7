//! Dense matrices, row by row, for naive reference computations.

use gfb::Plan;

pub type Matrix = Vec<Vec<f64>>;

pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    assert_eq!(a.len(), b.len());
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

pub fn identity(n: usize) -> Matrix {
    (0..n).map(|i| (0..n).map(|j| f64::from(i == j)).collect()).collect()
}

pub fn apply(matrix: &[Vec<f64>], vector: &[f64]) -> Vec<f64> {
    matrix.iter().map(|row| dot(row, vector)).collect()
}

pub fn product(left: &[Vec<f64>], right: &[Vec<f64>]) -> Matrix {
    let entry = |row: &[f64], j: usize| row.iter().zip(right).map(|(x, other)| x * other[j]).sum();
    left.iter().map(|row| (0..right[0].len()).map(|j| entry(row, j)).collect()).collect()
}

pub fn level_operator(plan: &Plan, level: usize) -> Matrix {
    let sparse = plan.level_operator(level).unwrap();
    let mut dense = vec![vec![0.0; sparse.cols()]; sparse.rows()];
    for (&value, (row, column)) in &sparse {
        dense[row][column] = value;
    }
    dense
}

#[track_caller]
pub fn assert_orthonormal(rows: &[Vec<f64>]) {
    for (row, unit) in rows.iter().zip(identity(rows.len())) {
        super::assert_close(&apply(rows, row), &unit, 1e-13);
    }
}

/// Two orthonormal bases have the same vectors, up to order and sign.
#[track_caller]
pub fn assert_same_basis(actual: &[Vec<f64>], expected: &[Vec<f64>]) {
    assert_eq!(actual.len(), expected.len());
    assert_orthonormal(actual);
    assert_orthonormal(expected);
    for vector in expected {
        assert!(
            actual.iter().any(|other| dot(vector, other).abs() > 1.0 - 1e-13),
            "{vector:?} is missing"
        );
    }
}
