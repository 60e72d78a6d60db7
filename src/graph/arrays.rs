//! Graphs from compressed rows, lists of edges and sparse matrices.

use super::checks::{
    Numbering, check_edge_count, check_length, check_offsets, check_vertex_count, rebased, span,
};
use super::{Adjacency, Graph};
use crate::base::error::{Result, ensure, fail};
use sprs::{CsMatBase, SpIndex};
use std::ops::Deref;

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
        check_indices(&[("neighbors", neighbors)], count, n, base)?;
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
        check_indices(&[("sources", sources), ("targets", targets)], count, n, base)?;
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

/// Checks that each named array has `count` indices, each naming one of `n` vertices.
fn check_indices<I: Copy + Into<i64>>(
    arrays: &[(&str, &[I])],
    count: usize,
    n: usize,
    base: i32,
) -> Result<()> {
    let numbering = Numbering::new(n, base)?;
    for &(name, indices) in arrays {
        check_length(name, indices.len(), count)?;
        if let Some(at) = indices.iter().position(|&index| !numbering.contains(index.into())) {
            let index = indices[at].into();
            let all = arrays.iter().flat_map(|(_, indices)| *indices).map(|&index| index.into());
            fail!(
                Argument,
                "{name}[{at}] is {index}, out of range for {n} vertices numbered from {base}; it may be padding{}",
                numbering.base_hint(index, all)
            );
        }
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
