//! Graphs from the caller's index arrays, and the checks that all such arrays go through.

use super::{Adjacency, Graph, MAX_EDGES, MAX_VERTICES};
use crate::base::error::{Result, ensure, fail};
use sprs::{CsMatBase, SpIndex};
use std::ops::{Deref, Range};

impl Graph {
    /// From compressed rows: `offsets` has n + 1 entries. `base` is 0 or 1, for offsets and
    /// neighbours alike.
    pub fn from_csr<I: Copy + Into<i64>>(
        offsets: &[I],
        neighbors: &[I],
        weights: Option<&[f64]>,
        base: i32,
    ) -> Result<Self> {
        let n = check_vertex_count(offsets.len().saturating_sub(1))?;
        let count = check_offsets("offsets", offsets, base)?;
        check_indices("neighbors", neighbors, count, n, base)?;
        check_weights(weights, count)?;
        let edges = (0..n).flat_map(|vertex| {
            span(offsets, vertex, base).map(move |entry| {
                (vertex as u32, rebased(neighbors[entry], base), weight(weights, entry))
            })
        });
        Adjacency::from_edges(n, edges).map(Self::new)
    }

    /// From a list of edges, where edge e joins `sources[e]` and `targets[e]`.
    pub fn from_edges<I: Copy + Into<i64>>(
        n: usize,
        sources: &[I],
        targets: &[I],
        weights: Option<&[f64]>,
        base: i32,
    ) -> Result<Self> {
        check_vertex_count(n)?;
        let count = check_edge_count(sources.len())?;
        check_indices("sources", sources, count, n, base)?;
        check_indices("targets", targets, count, n, base)?;
        check_weights(weights, count)?;
        let edges = (0..count)
            .map(|e| (rebased(sources[e], base), rebased(targets[e], base), weight(weights, e)));
        Adjacency::from_edges(n, edges).map(Self::new)
    }

    /// From a square `sprs` matrix, such as an adjacency, Laplacian or stiffness matrix.
    pub fn from_sprs<N, I, P, Ptr, Ind, Data>(
        matrix: &CsMatBase<N, I, Ptr, Ind, Data, P>,
    ) -> Result<Self>
    where
        N: Copy + Into<f64>,
        I: SpIndex,
        P: SpIndex,
        Ptr: Deref<Target = [P]>,
        Ind: Deref<Target = [I]>,
        Data: Deref<Target = [N]>,
    {
        let (n, columns) = matrix.shape();
        ensure!(n == columns, Argument, "the matrix is {n} by {columns}; a graph's is square");
        check_vertex_count(n)?;
        check_edge_count(matrix.nnz())?;
        let (indices, values) = (matrix.indices(), matrix.data());
        let edges = (0..n).flat_map(|outer| {
            let entries = matrix.indptr().outer_inds_sz(outer);
            entries.map(move |e| (outer as u32, indices[e].index() as u32, values[e].into()))
        });
        if let Some((a, b, weight)) = edges.clone().find(|edge| !edge.2.is_finite()) {
            fail!(Argument, "the weight between {a} and {b} is {weight}; weights must be finite");
        }
        Adjacency::from_edges(n, edges).map(Self::new)
    }
}

fn weight(weights: Option<&[f64]>, entry: usize) -> f64 {
    weights.map_or(1.0, |weights| weights[entry])
}

/// A checked index, counted from 0.
pub(super) fn rebased(index: impl Into<i64>, base: i32) -> u32 {
    (index.into() - i64::from(base)) as u32
}

/// The entries of one row of checked offsets.
pub(super) fn span<I: Copy + Into<i64>>(offsets: &[I], row: usize, base: i32) -> Range<usize> {
    rebased(offsets[row], base) as usize..rebased(offsets[row + 1], base) as usize
}

pub(crate) fn check_vertex_count(n: usize) -> Result<usize> {
    ensure!(n <= MAX_VERTICES, Limit, "{n} vertices are more than the limit of {MAX_VERTICES}");
    Ok(n)
}

pub(crate) fn check_edge_count(count: usize) -> Result<usize> {
    ensure!(count <= MAX_EDGES, Limit, "{count} edges are more than the limit of {MAX_EDGES}");
    Ok(count)
}

fn check_base(base: i32) -> Result<i64> {
    ensure!(base == 0 || base == 1, Argument, "base is {base}; it must be 0 or 1");
    Ok(base.into())
}

fn base_hint(fits_other_base: bool, base: i64) -> &'static str {
    match (fits_other_base, base) {
        (false, _) => "",
        (true, 0) => "; if the arrays count from 1, pass base 1",
        (true, _) => "; if the arrays count from 0, pass base 0",
    }
}

/// Checks that offsets start at `base` and never fall, and returns the number of entries.
pub(crate) fn check_offsets<I: Copy + Into<i64>>(
    name: &str,
    offsets: &[I],
    base: i32,
) -> Result<usize> {
    let base = check_base(base)?;
    let first = offsets.first().map_or(base, |&offset| offset.into());
    ensure!(
        first == base,
        Argument,
        "{name}[0] is {first}, but base is {base}{}",
        base_hint(first == 1 - base, base)
    );
    let mut previous = first;
    for (at, &offset) in offsets.iter().enumerate() {
        let offset = offset.into();
        ensure!(
            offset >= previous,
            Argument,
            "{name}[{at}] is {offset}, below the {previous} before it; offsets must not fall"
        );
        previous = offset;
    }
    check_edge_count(usize::try_from(previous - base).unwrap_or(usize::MAX))
}

/// Checks that there are `count` indices, each naming one of `n` vertices.
pub(super) fn check_indices<I: Copy + Into<i64>>(
    name: &str,
    indices: &[I],
    count: usize,
    n: usize,
    base: i32,
) -> Result<()> {
    let base = check_base(base)?;
    check_length(name, indices.len(), count)?;
    let valid = base..n as i64 + base;
    if let Some(at) = indices.iter().position(|&index| !valid.contains(&index.into())) {
        let index = indices[at].into();
        fail!(
            Argument,
            "{name}[{at}] is {index}, out of range for {n} vertices numbered from {base}{}",
            base_hint(index == if base == 0 { n as i64 } else { 0 }, base)
        );
    }
    Ok(())
}

fn check_weights(weights: Option<&[f64]>, count: usize) -> Result<()> {
    let Some(weights) = weights else {
        return Ok(());
    };
    check_length("weights", weights.len(), count)?;
    if let Some(at) = weights.iter().position(|weight| !weight.is_finite()) {
        fail!(Argument, "weights[{at}] is {}; weights must be finite", weights[at]);
    }
    Ok(())
}

fn check_length(name: &str, len: usize, count: usize) -> Result<()> {
    ensure!(len == count, Argument, "{name} has {len} entries where {count} are needed");
    Ok(())
}
