//! Rectangular lattices.

use super::{Adjacency, Graph, check_edge_count, check_vertex_count};
use crate::base::error::Result;
use crate::base::memory;

impl Graph {
    /// The lattice of any number of axes, row-major (the last axis varies fastest), in which each
    /// point is joined to the next along every axis.
    pub fn from_lattice(shape: &[usize]) -> Result<Self> {
        let n = check_vertex_count(shape.iter().fold(1, |n: usize, &len| n.saturating_mul(len)))?;
        // Slowest axis first; an axis of one point has no edges.
        let mut axes = Vec::new();
        let (mut stride, mut edges) = (n, 0usize);
        for &len in shape.iter().filter(|&&len| len > 1 && n > 0) {
            stride /= len;
            edges = edges.saturating_add(n / len * (len - 1));
            memory::push(&mut axes, Axis { len, stride, at: 0 })?;
        }
        let mut neighbors = memory::with_capacity(2 * check_edge_count(edges)?)?;
        let mut offsets = memory::with_capacity(n + 1)?;
        offsets.push(0);
        for vertex in 0..n {
            let before = axes.iter().filter(|axis| axis.at > 0);
            neighbors.extend(before.map(|axis| (vertex - axis.stride) as u32));
            let after = axes.iter().rev().filter(|axis| axis.at + 1 < axis.len);
            neighbors.extend(after.map(|axis| (vertex + axis.stride) as u32));
            offsets.push(neighbors.len() as u32);
            for axis in axes.iter_mut().rev() {
                axis.at += 1;
                if axis.at < axis.len {
                    break;
                }
                axis.at = 0;
            }
        }
        Ok(Self::new(Adjacency { offsets, neighbors, weights: Vec::new() }))
    }
}

struct Axis {
    len: usize,
    stride: usize,
    at: usize,
}
